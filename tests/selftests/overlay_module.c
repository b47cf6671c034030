// SPDX-License-Identifier: GPL-2.0
/*
 * What needs a freshly loaded module: its parameters and what it logs.
 *
 * boots: vesa16
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(module, V4L2_PIX_FMT_RGB565)

static void reload(const char *parameters)
{
	close(fd);
	driver_reload(parameters);
	fd = node_open();
	require(!standard_set(fd, V4L2_STD_PAL));
}

TEST_F(module, clip_origin_starts_at_the_window)
{
	int log;

	reload("clip_origin=1");
	log = log_open();
	EXPECT_EQ(BT8XX_CLIP_ORIGIN_WINDOW, control_get(fd, BT8XX_CID_CLIP_ORIGIN));
	video.clips = &(struct v4l2_clip){ .c = { 10, 5, 20, 10 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	video.clips->c = RECT(50, 29, 20, 10);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_EQ(0, log_count(log, "clip_origin"));
}

TEST_F(module, force_compositor_keeps_the_card_off_the_screen)
{
	reload("force_compositor=1");
	ASSERT_EQ(0, card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	video.clips = &(struct v4l2_clip){ .c = { 51, 29, 20, 10 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

/* The last test, so it leaves the module without parameters. */
TEST_F(module, logs_one_hint_and_some_refusals)
{
	int log;

	reload("");
	log = log_open();
	EXPECT_EQ(BT8XX_CLIP_ORIGIN_FRAMEBUFFER, control_get(fd, BT8XX_CID_CLIP_ORIGIN));
	video.w = RECT(120, 80, 96, 64);
	video.clips = &(struct v4l2_clip){ .c = { 130, 90, 20, 10 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(0, log_count(log, "clip_origin"));

	video.clips->c = RECT(10, 10, 20, 10);
	for (int i = 0; i < 3; i++)
		ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_EQ(1, log_count(log, "clip_origin"));

	screen.base = highest_ram().start;
	ASSERT_EQ(EINVAL, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_EQ(1, log_count(log, "RAM"));
	screen.base = pci_bar(DISPLAY_DEVICE, 0).start - 4;
	ASSERT_EQ(EINVAL, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_EQ(1, log_count(log, "video memory"));
	for (int i = 0; i < 200; i++)
		ASSERT_EQ(EINVAL, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_LT(log_count(log, ""), 50);
}

OVERLAY_TEST_MAIN
