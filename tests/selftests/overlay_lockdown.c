// SPDX-License-Identifier: GPL-2.0
/*
 * A locked-down kernel takes no physical address. There is no way back, so this
 * has to be the last test of its boot.
 *
 * boots: crowd
 */
#include <sys/mount.h>

#include "lib/fixture.h"

#define SECURITY	"/sys/kernel/security"

OVERLAY_FIXTURE(lockdown, V4L2_PIX_FMT_BGR32)

TEST_F(lockdown, leaves_only_dmabufs)
{
	struct surface memory = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 200, 120);
	struct v4l2_framebuffer fbuf = overlay_fbuf_for(&screen, 0);
	struct v4l2_viewfbuffer buffers = view_buffers_for(1, &screen, 1);

	ASSERT_EQ(0, mount("security", SECURITY, "securityfs", 0, NULL));
	sysfs_write(SECURITY, "lockdown", "integrity");
	EXPECT_EQ(EPERM, harmless_ioctl(fd, VIDIOC_S_FBUF, &fbuf));
	EXPECT_EQ(EPERM, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &buffers));

	ASSERT_EQ(0, view_set_buffers(fd, 0, &memory, 1));
	ASSERT_EQ(0, overlay_show(fd, &memory, &video));
	EXPECT_TRUE(picture_runs(&memory, &video, 1));
}

OVERLAY_TEST_MAIN
