// SPDX-License-Identifier: GPL-2.0
/*
 * Sequence numbers, timestamps, frame rates and damaged frames.
 *
 * boots: capture
 */
#include <poll.h>
#include <time.h>

#include "lib/capture_fixture.h"

CAPTURE_FIXTURE(timing)

static int64_t now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000ll + now.tv_nsec / 1000;
}

TEST_F(timing, sequence_numbers_count_the_frames_that_had_no_buffer)
{
	int first = -1;

	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	ASSERT_EQ(0, capture_switch(&capture, true));
	for (unsigned int i = 0; i < 4; i++) {
		struct v4l2_buffer buffer;
		int frame;

		ASSERT_EQ(0, capture_queue(&capture, 0));
		buffer = capture_take(&capture);
		frame = capture_frame(&capture, &buffer);
		ASSERT_LE(0, frame);
		if (i == 0)
			first = frame;
		EXPECT_EQ(frames_between(first, frame), (int)buffer.sequence);
		EXPECT_LE(3 * i, buffer.sequence);
		ASSERT_EQ(0, card_wait(0, 6));
	}
}

/* The guest has one CPU, so the interrupt falls between two looks at the queue. */
TEST_F(timing, a_timestamp_is_when_the_last_field_ended)
{
	static const enum v4l2_field fields[] = { V4L2_FIELD_INTERLACED, V4L2_FIELD_TOP };
	struct pollfd ready = { .fd = fd, .events = POLLIN };

	for_each(field, fields) {
		struct v4l2_buffer buffer;
		int64_t empty, filled, stamp;

		ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, *field));
		capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
		ASSERT_EQ(0, capture_switch(&capture, true));
		empty = now_us();
		ASSERT_EQ(0, capture_queue(&capture, 0));
		for (int64_t look = now_us(); !poll(&ready, 1, 0); look = now_us())
			empty = look;
		filled = now_us();
		ASSERT_EQ(0, card_wait(0, 2));

		buffer = capture_take(&capture);
		stamp = buffer.timestamp.tv_sec * 1000000ll + buffer.timestamp.tv_usec;
		EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
			  buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK);
		EXPECT_LE(empty, stamp);
		EXPECT_LE(stamp, filled);
		capture_stop(&capture);
	}
}

TEST_F(timing, intervals_are_rounded_to_whole_frames_a_second)
{
	static const struct {
		struct v4l2_fract asked;
		uint32_t rate;
	} cases[] = {
		{ { 1, 10 }, 10 }, { { 10, 123 }, 12 }, { { 1, 1000 }, 25 }, { { 0, 1 }, 25 },
		{ { 1, 0 }, 25 }, { { UINT_MAX, 1 }, 1 }, { { 1, UINT_MAX }, 25 },
	};

	for_each(it, cases) {
		struct v4l2_fract got =
			capture_interval(fd, it->asked.numerator, it->asked.denominator);

		EXPECT_EQ(it->rate * got.numerator, got.denominator);
	}
}

TEST_F(timing, frames_are_skipped_for_a_lower_rate)
{
	static const enum v4l2_field fields[] = { V4L2_FIELD_INTERLACED, V4L2_FIELD_BOTTOM };
	struct v4l2_buffer buffers[7];
	struct card_stats card;

	/* It would show any use of the chip's own decimation. */
	ASSERT_EQ(0, card_fault(0, "decimation-fdsr", CARD_FOREVER));
	capture_interval(fd, 1, 5);
	for_each(field, fields) {
		int first, last;

		ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, *field));
		ASSERT_EQ(0, card_clear(0));
		capture_start(&capture, V4L2_MEMORY_MMAP, ARRAY_SIZE(buffers));
		for_each(buffer, buffers)
			*buffer = capture_take(&capture);
		ASSERT_EQ(0, card_stats(0, &card));

		first = capture_frame(&capture, &buffers[1]);
		last = capture_frame(&capture, &buffers[6]);
		ASSERT_TRUE(first >= 0 && last >= 0);
		EXPECT_EQ(25, frames_between(first, last));
		EXPECT_EQ(5u, buffers[6].sequence - buffers[1].sequence);
		EXPECT_LE(card.irqs, card.fields / 10 + 2);
		EXPECT_STREQ("0", driver_state("counters", "fifo_resyncs"));
		capture_stop(&capture);
	}
}

TEST_F(timing, one_interrupt_a_frame_and_none_afterwards)
{
	static const enum v4l2_field fields[] = {
		V4L2_FIELD_INTERLACED, V4L2_FIELD_ALTERNATE, V4L2_FIELD_TOP,
	};
	struct card_stats card;

	for_each(field, fields) {
		ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, *field));
		capture_start(&capture, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);
		card = card_activity(16);
		EXPECT_LT(0u, card.irqs);
		EXPECT_LE(card.irqs, card.fields / 2 + 1);
		capture_stop(&capture);
	}
	card = card_activity(4);
	EXPECT_EQ(0u, card.irqs + card.bytes + card.running);
}

TEST_F(timing, a_buffer_that_was_not_filled_has_the_error_flag)
{
	static const char *const faults[] = { "stall", "no-dma", "pabort" };
	struct v4l2_buffer buffer;

	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	ASSERT_EQ(0, capture_switch(&capture, true));
	for_each(fault, faults) {
		ASSERT_EQ(0, card_fault(0, *fault, CARD_FOREVER));
		ASSERT_EQ(0, capture_queue(&capture, 0));
		EXPECT_TRUE(capture_take(&capture).flags & V4L2_BUF_FLAG_ERROR)
			TH_LOG("with %s", *fault);

		ASSERT_EQ(0, card_fault(0, *fault, 0));
		do {
			ASSERT_EQ(0, capture_queue(&capture, 0));
			buffer = capture_take(&capture);
		} while (buffer.flags & V4L2_BUF_FLAG_ERROR);
		EXPECT_LE(0, capture_frame(&capture, &buffer));
	}
}

OVERLAY_TEST_MAIN
