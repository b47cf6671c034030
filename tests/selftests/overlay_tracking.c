// SPDX-License-Identifier: GPL-2.0
/*
 * The graphics under keyed and blended video: Live and Latched tracking.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

/* Neither is a colour of the test card, or of a blend with it, at either depth. */
#define KEY	0xff18f81f
#define MENU	0xff0807e0

FORMAT_FIXTURE(tracking, )
ADD_FORMAT(tracking, ABGR32);
ADD_FORMAT(tracking, RGB565);

static const struct v4l2_rect keyed = { 48, 30, 70, 40 }, menu = { 60, 40, 30, 20 };

static bool start(int tracking, uint32_t flags)
{
	video.flags = flags;
	video.key = KEY;
	video.alpha = 128;
	if (flags & GLOBAL_ALPHA)
		require(overlay_record(fd, &screen, &video));
	surface_fill(&screen, keyed, KEY);
	require(!control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, tracking));
	require(!overlay_show(fd, &screen, &video));
	return picture_appears(&screen, &video, 1);
}

/*
 * Live tracking may miss a write that races the driver's own. So this draws just
 * after a frame, and again if it was late for that.
 */
static void draw_between_frames(struct v4l2_rect rect, uint32_t colour)
{
	struct v4l2_event event;
	int watcher = node_open();

	require(!view_subscribe(watcher, 0, true));
	do {
		while (view_event_is_pending(watcher))
			view_next_event(watcher, &event);
		view_next_event(watcher, &event);
		surface_fill(&screen, rect, colour);
	} while (view_event_is_pending(watcher));
	close(watcher);
}

TEST_F(tracking, live_blend_does_not_fade)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LIVE, GLOBAL_ALPHA));
	/* Blending in place would halve the graphics in each of these. */
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	view_wait(0, 40);
	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(tracking, live_menu_stays_over_keyed_video)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LIVE, CHROMAKEY));
	draw_between_frames(menu, MENU);
	view_wait(0, 3);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* The menu closes, and key colour turns up where there was none. */
	draw_between_frames(menu, KEY);
	draw_between_frames(RECT(120, 72, 11, 11), KEY);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(tracking, live_drawing_is_blended_and_kept)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LIVE, GLOBAL_ALPHA));
	draw_between_frames(menu, MENU);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	close(fd);
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

static void expect_restoring(struct __test_metadata *_metadata, int tracking, uint32_t flags)
{
	struct surface other = new_screen(screen.fourcc);

	ASSERT_TRUE(start(tracking, flags));

	/* The new place overlaps the old, where the screen holds video. */
	video.w.left += 20;
	video.w.top += 11;
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	video.clips = &(struct v4l2_clip){ .c = menu };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	surface_fill(&other, keyed, KEY);
	ASSERT_EQ(0, overlay_set_fbuf(fd, &other, flags));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
	EXPECT_TRUE(picture_appears(&other, &video, 1));

	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&other, NULL, 0));
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
}

TEST_F(tracking, live_blend_puts_graphics_back)
{
	expect_restoring(_metadata, BT8XX_TRACKING_LIVE, GLOBAL_ALPHA);
}

TEST_F(tracking, live_key_puts_graphics_back)
{
	expect_restoring(_metadata, BT8XX_TRACKING_LIVE, CHROMAKEY);
}

TEST_F(tracking, latched_blend_puts_graphics_back)
{
	expect_restoring(_metadata, BT8XX_TRACKING_LATCHED, GLOBAL_ALPHA);
}

TEST_F(tracking, latched_key_puts_graphics_back)
{
	expect_restoring(_metadata, BT8XX_TRACKING_LATCHED, CHROMAKEY);
}

TEST_F(tracking, latched_key_runs_by_dma_alone)
{
	/* At 16 bpp the noise may hold a lone pixel of the key, which DMA cannot write. */
	surface_fill(&screen, video.w, MENU);
	ASSERT_TRUE(start(BT8XX_TRACKING_LATCHED, CHROMAKEY));
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());

	/* The chip writes one more frame, which the compositor must not take for graphics. */
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, BT8XX_TRACKING_LIVE));
	picture_next_still();
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(tracking, latched_key_is_read_on_request)
{
	const struct v4l2_rect by_button = { 120, 72, 10, 10 }, by_format = { 44, 76, 10, 10 };

	ASSERT_TRUE(start(BT8XX_TRACKING_LATCHED, CHROMAKEY));
	surface_fill(&screen, by_button, KEY);
	video.clips = &(struct v4l2_clip){ .c = by_button };
	video.clipcount = 1;
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	video.clipcount = 0;
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_LATCH_GRAPHICS, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	surface_fill(&screen, by_format, KEY);
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(tracking, latched_key_with_uneven_edges_is_exact)
{
	surface_fill(&screen, RECT(43, 75, 10, 5), KEY);
	ASSERT_TRUE(start(BT8XX_TRACKING_LATCHED, CHROMAKEY));
	EXPECT_EQ(screen.bytes == 4 ? BT8XX_PATH_DMA : BT8XX_PATH_COMPOSITOR, overlay_path(fd));
}

TEST_F(tracking, latched_blend_overwrites_drawing)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LATCHED, GLOBAL_ALPHA));
	memset(screen.pixels + menu.top * screen.pitch + menu.left * screen.bytes, 0x11, 40);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* What the driver wrote itself is not taken for graphics. */
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_LATCH_GRAPHICS, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(tracking, stopping_spares_newer_graphics)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LIVE, CHROMAKEY));
	draw_between_frames(menu, MENU);
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

OVERLAY_FIXTURE(alpha_bit, V4L2_PIX_FMT_ARGB555)

/* The chip cannot spare one bit of a byte. */
TEST_F(alpha_bit, survives_a_latched_key)
{
	ASSERT_TRUE(start(BT8XX_TRACKING_LATCHED, CHROMAKEY));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
}

OVERLAY_TEST_MAIN
