// SPDX-License-Identifier: GPL-2.0
/*
 * An overlay whose DMA does not work moves to the compositor, and no other does.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

/* In fields. */
#define TWO_SECONDS	100

OVERLAY_FIXTURE(watch, V4L2_PIX_FMT_BGR32)

static void expect_move(struct __test_metadata *_metadata, int log, const char *reason)
{
	ASSERT_EQ(0, card_wait(0, TWO_SECONDS));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* It stays there when it is moved, and says so once. */
	video.w.left += 8;
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_EQ(1, log_count(log, reason));

	ASSERT_EQ(0, overlay_switch(fd, 0));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
}

TEST_F(watch, rare_errors_are_counted_without_interrupts)
{
	int overruns = atoi(driver_state("counters", "fifo_overruns"));

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	ASSERT_EQ(0, card_command(0, NULL, "fault overrun forever every 40"));
	ASSERT_EQ(0, card_fault(0, "scerr", CARD_FOREVER));
	EXPECT_EQ(0u, card_activity(150).irqs);
	EXPECT_GE(atoi(driver_state("counters", "fifo_overruns")) - overruns, 2);
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
}

TEST_F(watch, a_slow_screen)
{
	int log = log_open();

	video.w = RECT(0, 0, 240, 128);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	ASSERT_EQ(0, card_command(0, NULL, "bus pci peer=5"));
	expect_move(_metadata, log, "keep overrunning");
}

TEST_F(watch, writes_that_never_arrive)
{
	int log = log_open();

	screen = new_screen(V4L2_PIX_FMT_RGB565);
	ASSERT_EQ(0, card_fault(0, "lost-peer-writes", CARD_FOREVER));
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	expect_move(_metadata, log, "do not reach the screen");
}

/* With no write arriving, whatever is on the screen afterwards is the CPU's doing. */
TEST_F(watch, a_view_that_ends_leaves_no_probe_behind)
{
	screen = new_screen(V4L2_PIX_FMT_RGB565);
	ASSERT_EQ(0, card_fault(0, "lost-peer-writes", CARD_FOREVER));
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(watch, writes_that_stop_arriving)
{
	int log = log_open();

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, card_wait(0, TWO_SECONDS / 2));
	ASSERT_EQ(0, card_fault(0, "lost-peer-writes", CARD_FOREVER));
	expect_move(_metadata, log, "do not reach the screen");
}

/* The model's bus is the judge of what the FIFO allows. */
TEST_F(watch, the_planner_leaves_to_dma_only_what_the_fifo_allows)
{
	static const struct { int teeth, pitch, path; } combs[] = {
		{ 4, 2, BT8XX_PATH_DMA }, { 12, 2, BT8XX_PATH_COMPOSITOR },
		{ 24, 24, BT8XX_PATH_DMA }, { 48, 8, BT8XX_PATH_COMPOSITOR },
	};
	struct v4l2_clip clips[48];
	struct card_stats card;

	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, 640, 64));
	ASSERT_EQ(0, card_command(0, NULL, "bus pci"));
	for_each(comb, combs) {
		for (int i = 0; i < comb->teeth; i++)
			clips[i] = (struct v4l2_clip){ .c = { 20 + comb->pitch * i, 0, 1, 64 } };
		video = (struct layer){ .w = { 0, 0, 640, 64 }, .clips = clips, .clipcount = comb->teeth };
		ASSERT_EQ(0, overlay_show(fd, &screen, &video));
		EXPECT_EQ(comb->path, overlay_path(fd));
		surface_redraw(&screen);
		EXPECT_TRUE(picture_appears(&screen, &video, 1));
		ASSERT_EQ(0, overlay_switch(fd, 0));
	}
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_EQ(0u, card.overruns);
}

OVERLAY_TEST_MAIN
