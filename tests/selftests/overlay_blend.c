// SPDX-License-Identifier: GPL-2.0
/*
 * Keys and alpha, alone and together, exact to the specification's formulas.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

FORMAT_FIXTURE(blend, )
ADD_FORMAT(blend, BGR32);
ADD_FORMAT(blend, ABGR32);
ADD_FORMAT(blend, BGR24);
ADD_FORMAT(blend, RGB565);
ADD_FORMAT(blend, XRGB555);
ADD_FORMAT(blend, ARGB555);
ADD_FORMAT(blend, XRGB444);
ADD_FORMAT(blend, ARGB444);

/* The key is a colour of the video too, so that it serves both kinds of keying. */
static void prepare(void)
{
	const uint32_t spare_bits = ~screen.colour_mask;
	uint32_t key;
	int x = 50;

	require(overlay_record(fd, &screen, &video));
	key = layer_bar_colour(&video, TESTCARD_CYAN);
	video.key = (key & screen.colour_mask) | (0xa5a5a5a5 & spare_bits);

	/* It sticks out of the window, and each bit of a colour is wrong somewhere in it. */
	surface_fill(&screen, RECT(31, 15, 74, 50), key);
	for (uint32_t bit = 1; bit & screen.colour_mask; bit <<= 1, x += 2)
		surface_fill(&screen, RECT(x, 30, 1, 3), key ^ bit);
}

/* Starts and stops, and the graphics must then be back. */
static bool shows(uint32_t flags, uint8_t alpha)
{
	bool right;

	video.flags = flags;
	video.alpha = alpha;
	require(!overlay_show(fd, &screen, &video));
	right = picture_appears(&screen, &video, 1);
	require(!overlay_switch(fd, 0));
	if (right && picture_is(&screen, NULL, 0))
		return true;
	fprintf(stderr, "# flags %#x, alpha %d, %s\n", flags, alpha, right ? "stopped" : "running");
	surface_redraw(&screen);
	return false;
}

TEST_F(blend, every_combination)
{
	const uint32_t keys[] = { 0, CHROMAKEY, SRC_CHROMAKEY };
	const uint32_t globals[] = { 0, GLOBAL_ALPHA };
	const uint32_t locals[] = { 0, LOCAL_ALPHA, INV_ALPHA };

	prepare();
	for_each(key, keys)
		for_each(global, globals)
			for_each(local, locals)
				if ((*key || *global || *local) && (!*local || screen.alpha_mask)) {
					ASSERT_TRUE(shows(*key | *global | *local, 93));
				}
}

TEST_F(blend, with_clips_and_bitmap)
{
	uint32_t local = screen.alpha_mask ? LOCAL_ALPHA : 0;

	prepare();
	video.clips = &(struct v4l2_clip){ .c = { 61, 41, 25, 9 } };
	video.clipcount = 1;
	EXPECT_TRUE(shows(CHROMAKEY, 0));
	EXPECT_TRUE(shows(GLOBAL_ALPHA, 128));
	layer_add_bitmap(&video, video.w.width / 8);
	EXPECT_TRUE(shows(SRC_CHROMAKEY | GLOBAL_ALPHA | local, 200));
}

/* Without a new start, so the copy of the graphics has to last. */
TEST_F(blend, alpha_and_flags_change_while_running)
{
	const uint8_t alphas[] = { 1, 255, 0, 254, 127 };

	prepare();
	video.flags = GLOBAL_ALPHA;
	for_each(alpha, alphas) {
		video.alpha = *alpha;
		ASSERT_EQ(0, overlay_show(fd, &screen, &video));
		ASSERT_TRUE(picture_appears(&screen, &video, 1))
			TH_LOG("alpha %d", *alpha);
	}
	video.flags = CHROMAKEY;
	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, video.flags));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_FIXTURE(geometry, V4L2_PIX_FMT_BGR32)

TEST_F(geometry, key_and_alpha_need_their_flags)
{
	video.key = 0xff00ff;
	video.alpha = 255;
	surface_fill(&screen, RECT(50, 30, 20, 20), video.key);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
}

TEST_F(geometry, blends_in_each_field_and_off_the_screen)
{
	const enum v4l2_field fields[] = { V4L2_FIELD_BOTTOM, V4L2_FIELD_INTERLACED };

	for_each(field, fields) {
		video = (struct layer){ .w = { 3, 5, 97, 63 }, .field = *field };
		ASSERT_TRUE(overlay_record(fd, &screen, &video));
		video.w.left = -33;
		video.w.top = -11;
		EXPECT_TRUE(shows(GLOBAL_ALPHA, 60));
		video.w.left = SCREEN_WIDTH - 41;
		video.w.top = SCREEN_HEIGHT - 30;
		EXPECT_TRUE(shows(GLOBAL_ALPHA, 60));
	}
}

TEST_F(geometry, blends_enlarged_video)
{
	video.crop = RECT(300, 110, 64, 40);
	video.source = (struct v4l2_area){ 64, 40 };
	ASSERT_EQ(0, overlay_set_crop(fd, video.crop));
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	EXPECT_TRUE(shows(GLOBAL_ALPHA, 170));
}

OVERLAY_TEST_MAIN
