// SPDX-License-Identifier: GPL-2.0
/*
 * Views that take turns on the multiplexer, among themselves and with capture.
 *
 * boots: vesa16
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(turns, V4L2_PIX_FMT_BGR32)

static struct layer tiles[BT8XX_VIEWS];

/* Shows input n in view n, large enough to read its stamps. */
static void show_cameras(int count)
{
	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, 320, 240));
	require(!overlay_set_fbuf(fd, &screen, 0));
	for (int i = 0; i < count; i++) {
		tiles[i] = (struct layer){
			.w = { i % 2 * 160, i / 2 * 120, 160, 120 },
			.field = EITHER_FIELD,
			.input = i,
		};
		require(!view_show(fd, i, &tiles[i]));
	}
}

/* The input that a tile shows from top to bottom, or -1. */
static int input_in(int tile)
{
	struct testcard_stamp stamp;

	return picture_stamp(&screen, &tiles[tile], &stamp) ? -1 : stamp.input;
}

/* A wrong picture would stay for a whole round, and this looks after each turn. */
static bool tiles_keep_their_inputs(int count, int rounds)
{
	for (int turn = 0; turn < count * rounds; turn++) {
		view_wait(turn % count, 1);
		for (int tile = 0; tile < count; tile++) {
			if (input_in(tile) != tile) {
				fprintf(stderr, "# tile %d shows input %d\n", tile, input_in(tile));
				return false;
			}
		}
	}
	return true;
}

TEST_F(turns, four_cameras_side_by_side)
{
	struct card_stats work;
	uint64_t pictures;

	/* These cameras are in step. */
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_SETTLE_FIELDS, 0));
	show_cameras(4);
	ASSERT_TRUE(picture_runs(&screen, tiles, 4));
	EXPECT_TRUE(tiles_keep_their_inputs(4, 3));

	work = card_activity(48);
	EXPECT_EQ(work.bytes, work.video_bytes);
	pictures = work.bytes / (160 * 120 * 4);
	/* A picture may share a frame with the wait before it, and has an interrupt of its own. */
	EXPECT_LE(work.irqs, work.fields / 2 + 1 + pictures);
	/* The decoder takes two frames to lock, so a picture may take three. */
	EXPECT_GE(pictures, work.fields / 6 - 1);
}

TEST_F(turns, a_slow_decoder_is_waited_for)
{
	ASSERT_EQ(0, card_command(0, NULL, "relock 8"));
	show_cameras(2);
	ASSERT_TRUE(picture_appears(&screen, tiles, 2));
	EXPECT_TRUE(tiles_keep_their_inputs(2, 3));
}

TEST_F(turns, a_new_view_never_shows_the_old_input)
{
	struct layer moved = { .w = { 0, 0, 160, 120 }, .field = EITHER_FIELD };

	ASSERT_EQ(0, card_command(0, NULL, "relock 8"));
	show_cameras(1);
	for (int round = 0; round < 6; round++) {
		ASSERT_EQ(0, view_set_window(fd, round ? 1 : 0, &moved, false));
		surface_redraw(&screen);
		moved.input = (round + 1) % 4;
		ASSERT_EQ(0, view_show(fd, 1, &moved));
		while (input_in(0) != moved.input) {
			/* The stamp at the top is the first to be written, and the last to lock. */
			struct testcard_stamp stamp = { .input = moved.input };

			picture_stamp(&screen, &moved, &stamp);
			ASSERT_EQ(moved.input, stamp.input);
			usleep(5000);
		}
	}
}

TEST_F(turns, a_dead_camera_does_not_hold_up_the_others)
{
	const uint32_t *middle;

	ASSERT_EQ(0, card_signal(0, 2, false));
	show_cameras(3);
	view_wait(2, 1);
	view_wait(1, 1);
	view_wait(0, 1);
	EXPECT_TRUE(tiles_keep_their_inputs(2, 2));

	/* Its own tile has the chip's blue, with nothing left of the input before. */
	middle = (uint32_t *)(screen.pixels + 180 * screen.pitch);
	EXPECT_GT(*middle & 0xff, 2 * (*middle >> 8 & 0xff));
	for (int i = 0; i < 160 * 120; i++)
		ASSERT_EQ(*middle & screen.colour_mask, screen.colour_mask &
			  surface_get(&screen, screen.pixels, i % 160, 120 + i / 160));

	ASSERT_EQ(0, card_signal(0, 2, true));
	EXPECT_TRUE(picture_appears(&screen, tiles, 3));
}

TEST_F(turns, blended_cameras)
{
	struct layer layers[] = {
		{ .w = { 20, 16, 96, 64 }, .field = EITHER_FIELD, .input = 3 },
		{ .w = { 60, 30, 96, 64 }, .field = EITHER_FIELD, .input = 1, .order = 1 },
	};

	for_each(layer, layers)
		ASSERT_TRUE(overlay_record(fd, &screen, layer));
	layers[1].flags = GLOBAL_ALPHA;
	layers[1].alpha = 100;
	ASSERT_EQ(0, view_show(fd, 2, &layers[1]));
	ASSERT_EQ(0, view_show(fd, 1, &layers[0]));
	EXPECT_TRUE(picture_runs(&screen, layers, 2));
}

TEST_F(turns, end_with_the_last_other_view)
{
	int input;

	show_cameras(2);
	ASSERT_TRUE(picture_appears(&screen, tiles, 2));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_INPUT, &input));
	EXPECT_EQ(0, input);

	/* The one that is left is not on the current input. */
	ASSERT_EQ(0, view_set_window(fd, 0, &tiles[0], false));
	surface_redraw(&screen);
	ASSERT_TRUE(picture_runs(&screen, &tiles[1], 1));
	EXPECT_TRUE(card_works_alone());
}

/* Reads a frame, which starts capture if need be, and returns the input in it. */
static int capture(int recorder)
{
	static uint8_t frame[320 * 480];
	const struct testcard_view view = { 320, 480, .field = V4L2_FIELD_INTERLACED };
	const struct testcard_image image = { frame, V4L2_PIX_FMT_GREY, 320, 480, 0, 0, 0 };
	struct testcard_stamp stamp;

	require(read(recorder, frame, sizeof(frame)) == sizeof(frame));
	return testcard_decode(&view, &image, &stamp) ? -1 : stamp.input;
}

TEST_F(turns, capture_keeps_its_input)
{
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.fmt.pix = { 320, 480, V4L2_PIX_FMT_GREY, V4L2_FIELD_INTERLACED },
	};
	struct v4l2_viewmode other_source = { .index = 0, .source = 3 };
	struct testcard_stamp before, after;
	int recorder = node_open();

	show_cameras(2);
	ASSERT_TRUE(picture_appears(&screen, tiles, 2));
	ASSERT_EQ(0, ioctl_errno(recorder, VIDIOC_S_FMT, &format));
	for (int frame = 0; frame < 8; frame++)
		ASSERT_EQ(0, capture(recorder));
	EXPECT_EQ(EBUSY, harmless_ioctl(fd, VIDIOC_S_VIEWMODE, &other_source));

	/* The view of that input runs on, and the other keeps its last picture. */
	ASSERT_EQ(0, picture_stamp(&screen, &tiles[1], &before));
	picture_next_still();
	for (int frame = 0, torn = 0; frame < 8; frame++) {
		int input = capture(recorder);

		/* The still may have changed between the fields of one frame. */
		ASSERT_TRUE(input == 0 || (input < 0 && !torn++));
	}
	view_wait(0, 2);
	EXPECT_NE(before.frame, picture_whole_frame(&screen, &tiles[0]));
	EXPECT_EQ(0, input_in(0));
	ASSERT_EQ(0, picture_stamp(&screen, &tiles[1], &after));
	EXPECT_EQ(before.frame, after.frame);
	EXPECT_EQ(1, after.input);

	close(recorder);
	EXPECT_TRUE(picture_appears(&screen, tiles, 2));
}

OVERLAY_TEST_MAIN
