// SPDX-License-Identifier: GPL-2.0
/*
 * The main job on each kind of machine: video on the real screen, by DMA alone.
 *
 * boots: vesa32 vesa16 drm iommu
 * boots-32: iommu
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(display, V4L2_PIX_FMT_BGR32)

TEST_F(display, clipped_video_without_interrupts)
{
	struct v4l2_clip clips[] = { { .c = { 360, 260, 60, 50 } }, { .c = { 560, 400, 200, 200 } } };
	struct card_area window;

	screen = surface_of_screen();
	video = (struct layer){ .w = { 300, 200, 320, 300 }, .clips = clips, .clipcount = 2 };
	window = card_screen_area(video.w, screen.pitch, screen.bytes);
	ASSERT_EQ(0, card_guard(0, CARD_GUARD_ALL, &window, 1));

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(screen.base, (uintptr_t)overlay_get_fbuf(fd).base);
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	ASSERT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());

	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_EQ(0u, card_activity(4).bytes);
}

TEST_F(display, blended_video)
{
	screen = allow(surface_of_screen());
	video.flags = GLOBAL_ALPHA;
	video.alpha = 100;
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(display, ram_is_refused)
{
	struct v4l2_viewfbuffer buffers = view_buffers_for(1, &screen, 1);

	buffers.base[0] = highest_ram().start;
	EXPECT_EQ(EINVAL, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &buffers));
	screen.base = 16 << 20;
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &screen, 0));
}

OVERLAY_TEST_MAIN
