// SPDX-License-Identifier: GPL-2.0
/*
 * What programs for surveillance ask of a chip that several cameras share.
 *
 * boots: capture
 */
#include "lib/capture_fixture.h"

#define CAMERAS	4

CAPTURE_FIXTURE(cameras)

static unsigned int request_buffers(unsigned int count)
{
	struct v4l2_requestbuffers request = {
		.count = count, .type = CAPTURE, .memory = V4L2_MEMORY_MMAP,
	};

	require(!ioctl(fd, VIDIOC_REQBUFS, &request));
	return request.count;
}

static struct v4l2_pix_format current_format(void)
{
	struct v4l2_format format = { .type = CAPTURE };

	require(!ioctl(fd, VIDIOC_G_FMT, &format));
	return format.fmt.pix;
}

static unsigned int rate(void)
{
	struct v4l2_streamparm parameters = { .type = CAPTURE };
	const struct v4l2_fract *interval = &parameters.parm.capture.timeperframe;
	int other = node_open();

	require(!ioctl(other, VIDIOC_G_PARM, &parameters));
	close(other);
	return (interval->denominator + interval->numerator / 2) / interval->numerator;
}

static void reopen(void)
{
	close(fd);
	capture.fd = fd = node_open();
}

/* The model stays paused, so that no further buffer is filled however slow the test is. */
static struct v4l2_buffer take_and_pause(void)
{
	struct v4l2_buffer buffer = { .type = CAPTURE, .memory = V4L2_MEMORY_MMAP };

	require(!fcntl(fd, F_SETFL, O_NONBLOCK));
	while (ioctl_errno(fd, VIDIOC_DQBUF, &buffer) == EAGAIN)
		require(!card_command(0, NULL, "step 1"));
	return buffer;
}

FIXTURE(zoneminder) {};

FIXTURE_VARIANT(zoneminder) {
	unsigned int buffers, captures_per_frame;
	v4l2_std_id odd_cameras;
};

FIXTURE_VARIANT_ADD(zoneminder, one_buffer) { 1, 1, V4L2_STD_PAL };
FIXTURE_VARIANT_ADD(zoneminder, two_captures) { 1, 2, V4L2_STD_PAL };
FIXTURE_VARIANT_ADD(zoneminder, two_standards) { 1, 1, V4L2_STD_NTSC };
FIXTURE_VARIANT_ADD(zoneminder, multi_buffer) { 2 * CAMERAS, 1, V4L2_STD_NTSC };

FIXTURE_SETUP(zoneminder)
{
	capture_fixture_begin();
}

FIXTURE_TEARDOWN(zoneminder)
{
	fixture_end(_metadata);
}

/* ZoneMinder takes a picture, sets the next camera's input and standard, and queues again. */
TEST_F(zoneminder, each_camera_gets_its_own_picture)
{
	const v4l2_std_id standards[] = { V4L2_STD_PAL, variant->odd_cameras };

	for (int camera = 0; camera < CAMERAS; camera++)
		ASSERT_EQ(0, card_standard(0, camera, standards[camera % 2]));
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 320, 240, current_format().field));
	ASSERT_EQ(variant->buffers, request_buffers(variant->buffers));
	capture_start(&capture, V4L2_MEMORY_MMAP, variant->buffers);

	for (int turn = 0; turn < 2 * CAMERAS; turn++) {
		struct v4l2_buffer buffer;

		for (unsigned int i = 1; i < variant->captures_per_frame; i++)
			ASSERT_EQ(0, capture_queue(&capture, capture_take(&capture).index));
		buffer = variant->buffers > 1 ? take_and_pause() : capture_take(&capture);
		EXPECT_LE(0, capture_frame(&capture, &buffer))
			TH_LOG("turn %d", turn);

		capture.view.input = (turn + 1) % CAMERAS;
		capture.view.std = standards[capture.view.input % 2];
		ASSERT_EQ(0, input_set(fd, capture.view.input));
		ASSERT_EQ(0, standard_set(fd, capture.view.std));
		ASSERT_EQ(0, capture_queue(&capture, buffer.index));
	}
	ASSERT_EQ(0, card_wait(0, 1));
}

TEST_F(cameras, another_handle_changes_the_standard_of_a_stream)
{
	int other = node_open();
	struct v4l2_buffer before, after;

	capture_interval(fd, 1, 10);
	capture_start(&capture, V4L2_MEMORY_MMAP, 3);
	before = capture_take(&capture);
	EXPECT_LE(0, capture_frame(&capture, &before));
	ASSERT_EQ(0, capture_queue(&capture, before.index));

	ASSERT_EQ(0, card_standard(0, 0, V4L2_STD_NTSC));
	ASSERT_EQ(0, standard_set(other, V4L2_STD_NTSC));
	after = capture_take_fresh(&capture);
	capture.view.std = V4L2_STD_NTSC;
	EXPECT_LE(0, capture_frame(&capture, &after));
	EXPECT_LT(before.sequence, after.sequence);
	EXPECT_EQ(10u, rate());
}

TEST_F(cameras, a_rate_ends_with_the_handle_that_streamed_with_it)
{
	capture_interval(fd, 1, 5);
	EXPECT_TRUE(capture_works(&capture));
	EXPECT_EQ(5u, rate());
	reopen();
	EXPECT_EQ(25u, rate());

	/* This one is closed while it streams. */
	capture_interval(fd, 1, 5);
	request_buffers(2);
	ASSERT_EQ(0, capture_switch(&capture, true));
	reopen();
	EXPECT_EQ(25u, rate());
}

TEST_F(cameras, a_rate_that_is_only_set_stays)
{
	capture_interval(fd, 1, 5);
	reopen();
	EXPECT_TRUE(capture_works(&capture));
	reopen();
	EXPECT_EQ(5u, rate());
}

/* As motion does: a whole round of buffers is thrown away, and the next one is the picture. */
TEST_F(cameras, turns_lift_the_rate_and_skip_the_buffers_that_are_thrown_away)
{
	struct v4l2_buffer buffer;

	capture_interval(fd, 1, 5);
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	buffer = take_and_pause();

	for (int turn = 1; turn <= 2 * CAMERAS; turn++) {
		struct card_stats card;

		capture.view.input = turn % CAMERAS;
		ASSERT_EQ(0, card_clear(0));
		ASSERT_EQ(0, input_set(fd, capture.view.input));
		EXPECT_EQ(turn == 1 ? 5u : 25u, rate());
		for (unsigned int i = 0; i <= capture.count; i++) {
			ASSERT_EQ(0, capture_queue(&capture, buffer.index));
			buffer = take_and_pause();
			EXPECT_EQ(turn > 1 && i < capture.count, !!(buffer.flags & V4L2_BUF_FLAG_ERROR));
		}
		EXPECT_LE(0, capture_frame(&capture, &buffer));
		ASSERT_EQ(0, card_stats(0, &card));
		/* bttv fills all five buffers, which takes ten fields. */
		EXPECT_TRUE(turn == 1 || card.fields <= 10)
			TH_LOG("turn %d took %d fields", turn, (int)card.fields);
	}
	ASSERT_EQ(0, card_wait(0, 1));
}

TEST_F(cameras, a_chosen_field_caps_no_later_capture)
{
	struct v4l2_format tried = { CAPTURE, .fmt.pix = { 320, 240, V4L2_PIX_FMT_YUYV } };

	/* motion sets what it has tried. */
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_TRY_FMT, &tried));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &tried));
	EXPECT_EQ(V4L2_FIELD_BOTTOM, tried.fmt.pix.field);

	reopen();
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 640, 480, current_format().field));
	EXPECT_EQ(480u, capture.format.height);
	EXPECT_EQ(V4L2_FIELD_INTERLACED, capture.format.field);
	EXPECT_TRUE(capture_works(&capture));

	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 352, 288, V4L2_FIELD_ANY));
	ASSERT_EQ(0, standard_set(fd, V4L2_STD_NTSC));
	EXPECT_EQ(288u, current_format().height);
}

TEST_F(cameras, a_named_field_is_kept)
{
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 320, 240, V4L2_FIELD_ANY));
	reopen();
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 320, 240, V4L2_FIELD_BOTTOM));
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 640, 480, current_format().field));
	EXPECT_EQ(288u, capture.format.height);
	EXPECT_EQ(V4L2_FIELD_BOTTOM, capture.format.field);
}

TEST_F(cameras, a_chosen_field_caps_no_later_overlay)
{
	picture_next_still();
	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, 400, 320));
	video = (struct layer){ .w = { 0, 0, 400, 320 }, .field = overlay_get_window(fd).field };
	EXPECT_EQ(V4L2_FIELD_TOP, video.field);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));

	video.field = V4L2_FIELD_INTERLACED;
	EXPECT_EQ(video.field, overlay_get_window(fd).field);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
}

OVERLAY_TEST_MAIN
