// SPDX-License-Identifier: GPL-2.0
/*
 * Capture and overlay at the same time.
 *
 * boots: capture
 */
#include "lib/capture_fixture.h"

#define FRAMES	6

FIXTURE(both) {};

FIXTURE_VARIANT(both) {
	enum v4l2_field captured, shown;
	/* Capture gets one frame of so many. */
	int period;
	bool one_handle, capture_first;
};

FIXTURE_VARIANT_ADD(both, a_field_each) { V4L2_FIELD_BOTTOM, V4L2_FIELD_TOP, 1, false, false };
FIXTURE_VARIANT_ADD(both, swapped_fields) { V4L2_FIELD_TOP, V4L2_FIELD_BOTTOM, 1, true, true };
FIXTURE_VARIANT_ADD(both, same_field) { V4L2_FIELD_BOTTOM, V4L2_FIELD_BOTTOM, 2, true, false };
FIXTURE_VARIANT_ADD(both, frames) { V4L2_FIELD_INTERLACED, V4L2_FIELD_INTERLACED, 2, false, true };

FIXTURE_SETUP(both)
{
	driver_unbind();
	driver_bind();
	fixture_begin(V4L2_PIX_FMT_BGR32);
	video.w = RECT(40, 24, 176, 128);
	video.field = variant->shown;
	capture.fd = variant->one_handle ? fd : node_open();
	/* A view cannot be drawn from another part of the picture, so the two have to take turns. */
	capture.view.crop = capture_selection(fd, V4L2_SEL_TGT_CROP_DEFAULT);
	capture.view.crop.height -= 16;
	require(!capture_crop(capture.fd, &capture.view.crop));
	require(!capture_format(&capture, V4L2_PIX_FMT_YUV420, 208, 160, variant->captured));

	if (variant->capture_first)
		capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
	require(!overlay_show(fd, &screen, &video));
	if (!variant->capture_first)
		capture_start(&capture, V4L2_MEMORY_MMAP, FRAMES);
}

FIXTURE_TEARDOWN(both)
{
	fixture_end(_metadata);
}

TEST_F(both, share_the_frames_and_stop_apart)
{
	const uint64_t window_bytes = video.w.width * video.w.height * 4;
	struct v4l2_buffer buffers[FRAMES];
	struct card_stats card;
	int first, last;

	EXPECT_EQ(variant->period > 1, control_get(fd, BT8XX_CID_TAKING_TURNS));

	/* While capture has no buffer. */
	for (int i = 0; i < FRAMES; i++)
		capture_take(&capture);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* A stream that starts with all its buffers misses no frame, however slow this test is. */
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	ASSERT_EQ(0, capture_switch(&capture, false));
	capture_queue_all(&capture);
	ASSERT_EQ(0, card_clear(0));
	ASSERT_EQ(0, capture_switch(&capture, true));
	for_each(buffer, buffers)
		*buffer = capture_take(&capture);
	ASSERT_EQ(0, card_stats(0, &card));

	first = capture_frame(&capture, &buffers[1]);
	last = capture_frame(&capture, &buffers[FRAMES - 1]);
	ASSERT_TRUE(first >= 0 && last >= 0);
	EXPECT_EQ((FRAMES - 2) * variant->period, frames_between(first, last));
	EXPECT_EQ(frames_between(first, last), (int)(buffers[FRAMES - 1].sequence - buffers[1].sequence));
	/* The overlay got every frame that capture left, bar those that the count cuts. */
	EXPECT_GE(card.video_bytes / window_bytes + 2,
		  card.fields / 2 - (variant->period - 1) * FRAMES);

	picture_next_still();
	capture_stop(&capture);
	EXPECT_EQ(0, control_get(fd, BT8XX_CID_TAKING_TURNS));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());

	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	ASSERT_EQ(0, overlay_switch(fd, 0));
	buffers[0] = capture_take_fresh(&capture);
	EXPECT_LE(0, capture_frame(&capture, &buffers[0]));
	EXPECT_TRUE(picture_is_off(&screen));
}

OVERLAY_TEST_MAIN
