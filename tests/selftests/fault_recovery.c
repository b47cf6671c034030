// SPDX-License-Identifier: GPL-2.0
/*
 * What a fault costs: which frames still arrive, and what the counters and the
 * sequence numbers say of those that do not.
 *
 * boots: capture
 */
#include <sys/param.h>
#include <time.h>

#include "lib/trouble.h"

#define FRAMES	16

#define TROUBLE_FIXTURE(name)						\
	FIXTURE(name) {};						\
	FIXTURE_SETUP(name) { trouble_begin(); }			\
	FIXTURE_TEARDOWN(name) { trouble_end(_metadata); }

static int counter(const char *name)
{
	return atoi(driver_state("counters", name));
}

static int64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ll + now.tv_nsec / 1000000;
}

/* Fills all buffers of a stream that has just started, and returns how many frames it lost. */
static int frames_lost(struct __test_metadata *_metadata)
{
	int first = -1, frame = -1;

	for (int i = 0; i < FRAMES; i++) {
		struct v4l2_buffer buffer = capture_take(&capture);

		frame = capture_frame(&capture, &buffer);
		ASSERT_GE(frame, 0);
		if (!i)
			first = frame;
	}
	return frames_between(first, frame) - (FRAMES - 1);
}

FIXTURE_VARIANT(recoverable) { const char *fault, *counter; };
TROUBLE_FIXTURE(recoverable)
FIXTURE_VARIANT_ADD(recoverable, overrun) { "overrun", "fifo_overruns" };
FIXTURE_VARIANT_ADD(recoverable, lost_line) { "lost-line", "fifo_overruns" };
FIXTURE_VARIANT_ADD(recoverable, short_field) { "short-field", "fifo_resyncs" };
FIXTURE_VARIANT_ADD(recoverable, scerr) { "scerr", "sync_errors" };
FIXTURE_VARIANT_ADD(recoverable, pperr) { "pperr", "parity_errors" };

TEST_F(recoverable, is_counted_and_the_frame_delivered)
{
	int errors = counter(variant->counter), restarts = counter("restarts");

	require(!card_fault(0, variant->fault, CARD_FOREVER) && !card_wait(0, 2));
	capture_start(&capture, V4L2_MEMORY_MMAP, 8);
	for (int i = 0; i < 8; i++) {
		struct v4l2_buffer buffer = capture_take(&capture);

		EXPECT_FALSE(buffer.flags & V4L2_BUF_FLAG_ERROR);
	}
	capture_stop(&capture);
	EXPECT_GE(counter(variant->counter) - errors, 8);

	/* Its events come only for frames that the compositor has drawn. */
	video.flags = GLOBAL_ALPHA;
	video.alpha = 100;
	ASSERT_EQ(0, view_show(fd, 1, &video));
	view_wait(1, 4);
	EXPECT_EQ(restarts, counter("restarts"));
}

TROUBLE_FIXTURE(recovery)

TEST_F(recovery, a_handler_that_is_a_field_late_loses_nothing)
{
	static const char *const readings[] = { "latch field", "latch line" };
	int late = counter("late_frames");

	require(!card_still(0, CARD_MOVING) && !card_command(0, NULL, "latency field"));
	for_each(reading, readings) {
		require(!card_command(0, NULL, "%s", *reading));
		capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
		EXPECT_EQ(0, frames_lost(_metadata));
		capture_stop(&capture);
	}
	EXPECT_EQ(late, counter("late_frames"));
}

TEST_F(recovery, a_later_one_loses_frames_and_counts_them)
{
	int late = counter("late_frames"), lost;

	require(!card_still(0, CARD_MOVING) && !card_command(0, NULL, "latency 1400"));
	capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
	lost = frames_lost(_metadata);
	EXPECT_GE(lost, FRAMES / 4);
	EXPECT_GE(counter("late_frames") - late, lost / 2);
}

TEST_F(recovery, a_halted_engine_costs_two_frames_at_most)
{
	static const char *const faults[] = { "ocerr", "riperr" };

	require(!card_still(0, CARD_MOVING));
	for_each(fault, faults) {
		int restarts = counter("restarts");

		/* The video pauses, so the fault strikes within the stream however slow this test is. */
		capture_allocate(&capture, V4L2_MEMORY_MMAP, FRAMES);
		capture_queue_all(&capture);
		require(!card_command(0, NULL, "step 1") && !capture_switch(&capture, true));
		require(!card_command(0, NULL, "step 8") && !card_fault(0, *fault, 1));
		require(!card_wait(0, 1));
		EXPECT_LE(frames_lost(_metadata), 2);
		EXPECT_LT(restarts, counter("restarts"));
		capture_stop(&capture);
	}
}

TEST_F(recovery, restarts_back_off)
{
	struct card_stats card;
	int64_t start = now_ms();

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	require(!card_fault(0, "ocerr", CARD_FOREVER) && !card_wait(0, 2 * ONE_SECOND));
	require(!card_stats(0, &card));
	EXPECT_GE(card.starts, 3u);
	EXPECT_LE((int64_t)card.starts, 5 + (now_ms() - start) / 500);
}

TEST_F(recovery, lost_registers_are_written_again)
{
	/* IFORM, CONTRAST_LO, ADELAY, PLL_XCI and INT_MASK. */
	static const int offsets[] = { 0x004, 0x030, 0x060, 0x0f8, 0x104 };
	uint32_t before[CARD_REGISTERS], after[CARD_REGISTERS];
	int losses = counter("register_losses"), log = log_open();

	/* While the card is idle. */
	require(!card_registers(0, before) && !card_lose_registers(0));
	require(!card_wait(0, 2 * ONE_SECOND) && !card_registers(0, after));
	for_each(offset, offsets)
		EXPECT_EQ(before[*offset / 4], after[*offset / 4]);

	/* And under an overlay that takes no interrupts. The engine stalls after two seconds. */
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	require(!card_lose_registers(0));
	surface_redraw(&screen);
	require(card_heal(0, 2 * ONE_SECOND) >= 0);
	EXPECT_TRUE(picture_appears(&screen, &video, 1));
	EXPECT_EQ(losses + 2, counter("register_losses"));
	EXPECT_EQ(2, log_count(log, "lost its registers"));
}

TEST_F(recovery, fields_of_one_parity_give_pictures)
{
	static const char *const signals[] = { "288p odd", "288p even" };

	for_each(signal, signals) {
		require(!card_command(0, NULL, "signal all %s", *signal));
		capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
		for (int i = 0; i < FRAMES; i++) {
			struct v4l2_buffer buffer = capture_take(&capture);
			const uint8_t *last = capture.data[buffer.index] + buffer.bytesused - 2 * 160;
			int blank = 0;

			/* The first may time out before a busy guest has seen what the fields are. */
			if (i < FRAMES / 2)
				continue;
			EXPECT_FALSE(buffer.flags & V4L2_BUF_FLAG_ERROR);
			for (int x = 0; x < 2 * 160; x++)
				blank += last[x] == CAPTURE_BLANK;
			EXPECT_LT(blank, 40);
		}
		capture_stop(&capture);
	}

	require(card_heal(0, CARD_FOREVER) >= 0 && !card_still(0, CARD_MOVING));
	/* The console's last field is even. Another even one may follow, and look like a frame's first. */
	require(!card_wait(0, 1));
	capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
	EXPECT_EQ(0, frames_lost(_metadata));
}

FIXTURE_VARIANT(sequence) { const char *command; };
TROUBLE_FIXTURE(sequence)
FIXTURE_VARIANT_ADD(sequence, storm) { FAULT("irq-storm") };
FIXTURE_VARIANT_ADD(sequence, stall) { FAULT("stall") };
FIXTURE_VARIANT_ADD(sequence, lost_irq) { FAULT("lost-irq") };
FIXTURE_VARIANT_ADD(sequence, dead_card) { FAULT("all-ones") };

/* Takes buffers up to the first that has a right picture of a frame after @frame. */
static struct v4l2_buffer take_after(int *frame)
{
	for (;;) {
		struct v4l2_buffer buffer = capture_take(&capture);
		int found = buffer.flags & V4L2_BUF_FLAG_ERROR ? -1 : capture_frame(&capture, &buffer);

		require(!capture_queue(&capture, buffer.index));
		if (found >= 0 && frames_between(*frame, found) > 0) {
			*frame = found;
			return buffer;
		}
	}
}

/* On a busy host the model runs slower than the clock, so the truth lies between the two. */
TEST_F(sequence, counts_the_frames_that_passed)
{
	struct v4l2_buffer before, after;
	int first, last, counted, by_clock;

	require(!card_still(0, CARD_MOVING));
	first = card_heal(0, CARD_FOREVER);
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	before = take_after(&first);
	require(!card_command(0, NULL, "%s", variant->command) && !card_wait(0, 2 * ONE_SECOND));
	last = card_heal(0, CARD_FOREVER) + 4;
	after = take_after(&last);

	counted = after.sequence - before.sequence;
	by_clock = (after.timestamp.tv_sec - before.timestamp.tv_sec) * 25 +
		   (after.timestamp.tv_usec - before.timestamp.tv_usec) / 40000;
	TH_LOG("%d frames, %d by the clock, %d counted", frames_between(first, last), by_clock, counted);
	EXPECT_GE(counted, frames_between(first, last) - 2);
	EXPECT_LE(counted, MAX(by_clock, frames_between(first, last)) + 2);
}

OVERLAY_TEST_MAIN
