// SPDX-License-Identifier: GPL-2.0
/*
 * Views that share a surface: holes, plane order, keys and blends.
 *
 * boots: vesa16
 */
#include "lib/fixture.h"

FORMAT_FIXTURE(stack, )
ADD_FORMAT(stack, ABGR32);
ADD_FORMAT(stack, RGB565);

/* Each overlaps all the others. Their sizes differ, and so do their pixels. */
static struct layer layers[] = {
	{ .w = { 20, 16, 96, 64 }, .field = EITHER_FIELD, .order = 0 },
	{ .w = { 60, 30, 80, 56 }, .field = EITHER_FIELD, .order = 1 },
	{ .w = { 40, 50, 88, 48 }, .field = EITHER_FIELD, .order = 2 },
	{ .w = { 90, 40, 64, 72 }, .field = EITHER_FIELD, .order = 3 },
};

static void show(int count)
{
	for (int view = 0; view < count; view++)
		require(!view_show(fd, view, &layers[view]));
}

static void record(int count)
{
	for (int view = 0; view < count; view++)
		require(overlay_record(fd, &screen, &layers[view]));
}

/* @order names the visible views from back to front. Each must own its pixels for good. */
static bool stacked(const char *order)
{
	struct layer sorted[BT8XX_VIEWS];
	int count = strlen(order);

	for (int i = 0; i < count; i++)
		sorted[i] = layers[order[i] - '0'];
	return picture_runs(&screen, sorted, count) && picture_stays(&screen, sorted, count);
}

TEST_F(stack, two_opaque_views_run_by_dma_alone)
{
	struct card_stats work;
	/* The two windows, less their overlap of 56 x 50. */
	const uint64_t frame = (96 * 64 + 80 * 56 - 56 * 50) * screen.bytes;

	show(2);
	ASSERT_TRUE(stacked("01"));
	EXPECT_EQ(BT8XX_PATH_DMA, view_path(fd, 0));
	EXPECT_EQ(BT8XX_PATH_DMA, view_path(fd, 1));
	EXPECT_TRUE(card_works_alone());

	/* Both in every frame, and no pixel twice. DMA leaves an alpha channel out. */
	work = card_activity(40);
	EXPECT_GE(work.bytes, frame * (screen.alpha_mask ? 3 : 4) / 4 * (work.fields / 2 - 1));
	EXPECT_LE(work.bytes, frame * (work.fields / 2 + 1));
}

TEST_F(stack, plane_order_decides)
{
	show(4);
	EXPECT_TRUE(stacked("0123"));

	layers[0].order = 3;
	layers[3].order = 0;
	show(4);
	EXPECT_TRUE(stacked("3120"));

	/* Of equal orders, the higher index is in front. */
	layers[2].order = 0;
	layers[1].order = 3;
	show(4);
	EXPECT_TRUE(stacked("2301"));
}

TEST_F(stack, holes_follow_the_front_view)
{
	layers[0].clips = &(struct v4l2_clip){ .c = { 30, 20, 50, 20 } };
	layers[0].clipcount = 1;
	layers[0].order = 2;
	ASSERT_EQ(0, overlay_set_window(fd, &layers[0]));
	show(2);
	EXPECT_TRUE(stacked("10"));

	layers[0].w.left = 100;
	show(1);
	surface_redraw(&screen);
	EXPECT_TRUE(stacked("10"));

	ASSERT_EQ(0, view_set_window(fd, 0, &layers[0], false));
	surface_redraw(&screen);
	EXPECT_TRUE(stacked("1"));
}

TEST_F(stack, translucent_views_blend_in_order)
{
	record(3);
	layers[1].flags = GLOBAL_ALPHA;
	layers[1].alpha = 60;
	layers[2].flags = GLOBAL_ALPHA;
	layers[2].alpha = 190;
	show(3);
	EXPECT_TRUE(stacked("012"));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, view_path(fd, 0));

	layers[1].order = 3;
	show(3);
	EXPECT_TRUE(stacked("021"));

	/* An opaque view in front cuts them both. */
	layers[0].order = 3;
	layers[1].order = 1;
	show(3);
	EXPECT_TRUE(stacked("120"));
}

TEST_F(stack, hiding_blended_views_puts_graphics_back)
{
	record(2);
	for (int view = 0; view < 2; view++) {
		layers[view].flags = GLOBAL_ALPHA;
		layers[view].alpha = 128;
	}
	show(2);
	ASSERT_TRUE(stacked("01"));
	ASSERT_EQ(0, view_set_window(fd, 0, &layers[0], false));
	EXPECT_TRUE(stacked("1"));
	ASSERT_EQ(0, view_set_window(fd, 1, &layers[1], false));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

/* Video of the view behind is not graphics, so it neither matches a key nor has alpha. */
TEST_F(stack, every_flag_works_over_another_view)
{
	const struct {
		uint32_t flags;
		uint8_t alpha;
	} modes[] = {
		{ CHROMAKEY, 0 }, { SRC_CHROMAKEY, 0 }, { GLOBAL_ALPHA, 0 }, { GLOBAL_ALPHA, 255 },
		{ LOCAL_ALPHA, 0 }, { INV_ALPHA, 0 }, { CHROMAKEY | LOCAL_ALPHA | GLOBAL_ALPHA, 200 },
	};

	record(2);
	layers[1].key = layer_bar_colour(&layers[1], TESTCARD_CYAN);
	surface_fill(&screen, RECT(81, 45, 70, 50), layers[1].key);
	for_each(mode, modes) {
		if (mode->flags & (LOCAL_ALPHA | INV_ALPHA) && !screen.alpha_mask)
			continue;
		layers[1].flags = mode->flags;
		layers[1].alpha = mode->alpha;
		/* The front one first, so that the graphics are saved before DMA covers them. */
		ASSERT_EQ(0, view_show(fd, 1, &layers[1]));
		show(1);
		ASSERT_TRUE(picture_appears(&screen, layers, 2))
			TH_LOG("flags %#x, alpha %d", mode->flags, mode->alpha);
	}
}

TEST_F(stack, views_of_other_surfaces_do_not_count)
{
	struct surface other = new_screen(screen.fourcc);

	ASSERT_EQ(0, view_set_buffers(fd, 1, &other, 1));
	show(2);
	EXPECT_TRUE(stacked("0"));
	EXPECT_TRUE(picture_runs(&other, &layers[1], 1));

	/* The same memory makes a stack, however a view came by it. */
	ASSERT_EQ(0, view_set_buffers(fd, 1, &screen, 1));
	EXPECT_TRUE(picture_is_off(&other));
	EXPECT_TRUE(stacked("01"));
}

OVERLAY_TEST_MAIN
