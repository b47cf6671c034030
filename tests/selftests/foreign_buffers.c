// SPDX-License-Identifier: GPL-2.0
/*
 * radeon moves its buffers under a mapping, and crashes when one in video memory
 * is mapped for a device. The driver refuses them before it touches them; the
 * boot fails if the kernel warns.
 *
 * boots: radeon
 */
#include "lib/fixture.h"
#include "lib/output.h"

static int queue_errno(int node, int type, const struct surface *surface)
{
	struct v4l2_format format = {
		.type = type,
		.fmt.pix = { .width = 320, .height = 240, .pixelformat = V4L2_PIX_FMT_BGR32 },
	};
	struct v4l2_requestbuffers request = {
		.count = 2,
		.type = type,
		.memory = V4L2_MEMORY_DMABUF,
	};
	struct v4l2_buffer buffer = {
		.type = type,
		.memory = V4L2_MEMORY_DMABUF,
		.m.fd = surface->dmabuf,
		.bytesused = 320 * 240 * 4,
	};
	int error;

	require(!ioctl_errno(node, VIDIOC_S_FMT, &format));
	require(!ioctl_errno(node, VIDIOC_REQBUFS, &request));
	error = ioctl_errno(node, VIDIOC_QBUF, &buffer);
	request.count = 0;
	require(!ioctl_errno(node, VIDIOC_REQBUFS, &request));
	return error;
}

TEST(only_memory_that_stays_is_taken)
{
	const struct surface moving = surface_in_dumb_buffer(V4L2_PIX_FMT_BGR32, 320, 240);
	const struct surface pinned = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 320, 240);
	const int output = output_open();

	fd = node_open();
	EXPECT_EQ(EOPNOTSUPP, view_set_buffers(fd, 0, &moving, 1));
	EXPECT_EQ(EOPNOTSUPP, queue_errno(fd, V4L2_BUF_TYPE_VIDEO_CAPTURE, &moving));
	EXPECT_EQ(EOPNOTSUPP, queue_errno(output, V4L2_BUF_TYPE_VIDEO_OUTPUT, &moving));

	EXPECT_EQ(0, view_set_buffers(fd, 0, &pinned, 1));
	EXPECT_EQ(0, queue_errno(fd, V4L2_BUF_TYPE_VIDEO_CAPTURE, &pinned));
	EXPECT_EQ(0, queue_errno(output, V4L2_BUF_TYPE_VIDEO_OUTPUT, &pinned));
}

TEST_HARNESS_MAIN
