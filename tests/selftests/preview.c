// SPDX-License-Identifier: GPL-2.0
/*
 * A view costs a recording nothing: it is drawn from the captured pictures.
 *
 * boots: capture
 */
#include "lib/capture_fixture.h"

#define WIDTH	176
#define HEIGHT	128

FIXTURE(preview) {};

FIXTURE_VARIANT(preview) {
	uint32_t fourcc;
	enum v4l2_field captured, shown;
	enum v4l2_memory memory;
};

#define ADD(name, format, captured, shown, memory)				\
	FIXTURE_VARIANT_ADD(preview, name) { V4L2_PIX_FMT_##format, V4L2_FIELD_##captured,	\
					     V4L2_FIELD_##shown, V4L2_MEMORY_##memory }

ADD(rgb_frames, BGR32, INTERLACED, INTERLACED, MMAP);
ADD(one_field_of_two, BGR24, SEQ_TB, BOTTOM, USERPTR);
ADD(same_field, YUYV, BOTTOM, BOTTOM, MMAP);
ADD(planar_frames, YUV420, INTERLACED, INTERLACED, MMAP);
ADD(small_window, YVU420, INTERLACED, ANY, MMAP);

FIXTURE_SETUP(preview)
{
	/* The view then needs no scaling. */
	bool takes_half = V4L2_FIELD_HAS_BOTH(variant->captured) &&
			  variant->shown != V4L2_FIELD_INTERLACED;

	driver_unbind();
	driver_bind();
	fixture_begin(V4L2_PIX_FMT_BGR32);
	video.w = RECT(40, 24, WIDTH, HEIGHT);
	video.field = variant->shown;
	require(!overlay_show(fd, &screen, &video));
	capture.fd = node_open();
	require(!capture_format(&capture, variant->fourcc, WIDTH, HEIGHT << takes_half,
				variant->captured));
}

FIXTURE_TEARDOWN(preview)
{
	fixture_end(_metadata);
}

/*
 * Whether the window has the pixels of a buffer. Of interlaced ones it looks at the top field,
 * which is a picture with lines twice as far apart, in each plane.
 */
static bool shows_buffer(const uint8_t *data)
{
	const bool is_woven = capture.format.field == V4L2_FIELD_INTERLACED;
	const int step = video.field == V4L2_FIELD_INTERLACED ? 2 : 1;
	const struct testcard_image shown = {
		screen.pixels, screen.fourcc, screen.width, screen.height, screen.pitch,
		video.w.left, video.w.top,
	};
	struct testcard_image field = capture_image(&capture, data);
	uint8_t expected[3], found[3];

	field.stride = capture.format.bytesperline << is_woven;
	field.height >>= is_woven;
	field.top = capture.format.field == V4L2_FIELD_SEQ_TB ? HEIGHT : 0;
	for (int i = 0; i < WIDTH * HEIGHT / step; i++) {
		require(testcard_read(&field, i % WIDTH, i / WIDTH, expected) &&
			testcard_read(&shown, i % WIDTH, i / WIDTH * step, found));
		for (int channel = 0; channel < 3; channel++)
			if (abs(expected[channel] - found[channel]) > 2)
				return false;
	}
	return true;
}

/* Keeps the recording going until the window shows a buffer of the still @frame. */
static bool shows_while_recording(int frame)
{
	uint8_t *copy = malloc(capture.format.sizeimage);
	struct v4l2_buffer buffer;

	require(copy && !card_still(0, frame));
	buffer = capture_take_fresh(&capture);
	require(capture_frame(&capture, &buffer) == frame);
	memcpy(copy, capture.data[buffer.index], capture.format.sizeimage);
	for (int frames = 0; frames < 150; frames++) {
		require(!capture_queue(&capture, buffer.index));
		buffer = capture_take(&capture);
		if (shows_buffer(copy))
			return true;
	}
	return false;
}

TEST_F(preview, capture_gets_every_frame_and_the_view_shows_them)
{
	struct v4l2_buffer buffers[CAPTURE_BUFFERS];
	int first;

	/* A stream that starts with all its buffers misses no frame, however slow this test is. */
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	capture_start(&capture, variant->memory, ARRAY_SIZE(buffers));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_EQ(0, control_get(fd, BT8XX_CID_TAKING_TURNS));
	for_each(buffer, buffers)
		*buffer = capture_take(&capture);
	first = capture_frame(&capture, &buffers[0]);
	ASSERT_LE(0, first);
	for (int i = 1; i < (int)ARRAY_SIZE(buffers); i++) {
		EXPECT_EQ(i, frames_between(first, capture_frame(&capture, &buffers[i])));
		EXPECT_EQ(i, (int)buffers[i].sequence);
	}

	/* While capture has no buffer, the view has the fields to itself. */
	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* That is soon over, and a picture then reaches the view only through a buffer. */
	for_each(buffer, buffers)
		ASSERT_EQ(0, capture_queue(&capture, buffer->index));
	EXPECT_TRUE(shows_while_recording(0x1234));

	capture_stop(&capture);
	picture_next_still();
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());
}

OVERLAY_FIXTURE(beside, V4L2_PIX_FMT_BGR32)

static void record(uint32_t fourcc, enum v4l2_field field)
{
	capture.fd = node_open();
	require(!capture_format(&capture, fourcc, WIDTH, HEIGHT, field));
	capture_start(&capture, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);
}

/* The chip would give the view colours, so grey ones have come through the recording. */
TEST_F(beside, a_grey_recording_makes_a_grey_view)
{
	const struct testcard_view view = { .width = WIDTH, .height = HEIGHT };
	uint32_t yellow = 0xffff00;
	int x, y;

	video.w = RECT(0, 0, WIDTH, HEIGHT);
	testcard_find_bar(&view, TESTCARD_YELLOW, &x, &y);
	record(V4L2_PIX_FMT_GREY, V4L2_FIELD_INTERLACED);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for (int frames = 0; frames < 150 && yellow != (yellow & 0xff) * 0x010101; frames++) {
		ASSERT_EQ(0, capture_queue(&capture, capture_take(&capture).index));
		yellow = surface_get(&screen, screen.pixels, x, y) & 0xffffff;
	}
	/* 75 % yellow has a luma of 162, or 170 in full range. */
	EXPECT_EQ((yellow & 0xff) * 0x010101, yellow);
	EXPECT_TRUE((yellow & 0xff) >= 160 && (yellow & 0xff) <= 172);
}

TEST_F(beside, a_small_view_moves_to_the_free_field)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	record(V4L2_PIX_FMT_YUYV, V4L2_FIELD_TOP);
	video.field = V4L2_FIELD_BOTTOM;
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_EQ(0, control_get(fd, BT8XX_CID_TAKING_TURNS));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
