// SPDX-License-Identifier: GPL-2.0
/*
 * VBI beside capture and views. A stream that starts with all its buffers
 * misses no frame, however slow the test is.
 *
 * boots: capture
 */
#include <pthread.h>

#include "lib/vbi_fixture.h"

#define FRAMES	10

VBI_FIXTURE(vbi)

static int64_t microseconds(const struct v4l2_buffer *buffer)
{
	return buffer->timestamp.tv_sec * 1000000ll + buffer->timestamp.tv_usec;
}

static void prime(struct capture *stream, unsigned int count)
{
	capture_allocate(stream, V4L2_MEMORY_MMAP, count);
	capture_queue_all(stream);
}

/* Takes all buffers, which must be of frames in a row. Returns the frame of sequence number 0. */
static int take_all(struct __test_metadata *_metadata, const struct capture *stream)
{
	int origin = -1, last = -1;

	for (unsigned int i = 0; i < stream->count; i++) {
		const struct v4l2_buffer buffer = capture_take(stream);
		int frame = (stream->is_vbi ? vbi_frame : capture_frame)(stream, &buffer);

		ASSERT_LE(0, frame);
		if (!i) {
			origin = (uint16_t)(frame - buffer.sequence);
			last = frame - 1;
		}
		EXPECT_EQ(1, frames_between(last, frame));
		EXPECT_EQ(frames_between(origin, frame), (int)buffer.sequence);
		last = frame;
	}
	return origin;
}

TEST_F(vbi, joins_a_capture_and_leaves_it_every_frame)
{
	int origin;

	prime(&vbi, FRAMES);
	capture_start(&capture, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	ASSERT_EQ(0, card_wait(0, 6));
	ASSERT_EQ(0, capture_switch(&vbi, true));
	origin = take_all(_metadata, &vbi);
	ASSERT_EQ(0, capture_switch(&vbi, false));
	EXPECT_EQ(origin, take_all(_metadata, &capture));
}

TEST_F(vbi, keeps_in_step_with_capture_over_a_change_of_standard)
{
	struct v4l2_buffer picture, lines;

	capture_start(&vbi, V4L2_MEMORY_MMAP, 2);
	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	require(!capture_queue(&capture, capture_take(&capture).index));
	capture.view.std = V4L2_STD_NTSC_M;
	ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, capture.view.std));
	ASSERT_EQ(0, standard_set(vbi.fd, capture.view.std));
	ASSERT_EQ(0, card_wait(0, 8));

	picture = capture_take_fresh(&capture);
	lines = capture_take_fresh(&vbi);
	ASSERT_TRUE(capture_frame(&capture, &picture) >= 0 && vbi_frame(&vbi, &lines) >= 0);
	EXPECT_EQ(frames_between(capture_frame(&capture, &picture), vbi_frame(&vbi, &lines)),
		  (int)(lines.sequence - picture.sequence));
}

TEST_F(vbi, is_joined_by_a_capture_and_an_overlay)
{
	struct card_stats card;
	int origin;

	video.field = V4L2_FIELD_TOP;
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUV420, 208, 160, V4L2_FIELD_BOTTOM));
	prime(&capture, FRAMES);
	capture_start(&vbi, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, capture_switch(&capture, true));
	origin = take_all(_metadata, &capture);
	EXPECT_EQ(origin, take_all(_metadata, &vbi));

	/* Neither stream has a buffer now. */
	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_EQ(0u, card.resyncs);
}

static void *step_on(void *)
{
	require(!card_command(0, NULL, "step 8"));
	return NULL;
}

/* The video goes on once the call waits for it: under SCHED_FIFO the thread cannot run before. */
static void stop_vbi_in_pause(void)
{
	pthread_t thread;

	set_realtime(true);
	require(!pthread_create(&thread, NULL, step_on, NULL));
	require(!capture_switch(&vbi, false) && !pthread_join(thread, NULL));
	set_realtime(false);
}

/*
 * The video stands still for each call, or a busy host could hold the driver up between two
 * register writes. A round has an odd number of fields, so each line is tried in both.
 */
TEST_F(vbi, leaves_an_overlay_every_frame_and_then_in_peace)
{
	const uint64_t field_bytes = video.w.width * video.w.height / 2 * 4;
	const int lines[] = { 1, 1, 150, 150, 305, 305 };
	struct card_stats card;

	video.field = V4L2_FIELD_INTERLACED;
	picture_next_still();
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_runs(&screen, &video, 1));
	capture_allocate(&vbi, V4L2_MEMORY_MMAP, FRAMES);

	/*
	 * The driver's watchdog may take an interrupt's work before the handler does, while the video
	 * runs. With just under a field, the model has stopped for it before the next one comes.
	 */
	require(!card_command(0, NULL, "latency 300"));
	require(!card_command(0, NULL, "step 1") && !card_clear(0));
	for_each(line, lines) {
		capture_queue_all(&vbi);
		require(!card_command(0, NULL, "step 1 %d", *line));
		ASSERT_EQ(0, capture_switch(&vbi, true));
		require(!card_command(0, NULL, "step %d", 2 * FRAMES + 9));
		for (int i = 0; i < FRAMES; i++)
			EXPECT_LE(0, vbi_take_frame());
		require(!card_command(0, NULL, "step 1 %d", *line));
		stop_vbi_in_pause();
	}
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_EQ(card.fields * field_bytes, card.video_bytes);

	ASSERT_EQ(0, card_wait(0, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());
}

TEST_F(vbi, gets_every_frame_beside_a_slow_capture)
{
	struct v4l2_buffer picture, lines[FRAMES];
	int frame;

	capture_interval(fd, 1, 5);
	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	capture_start(&vbi, V4L2_MEMORY_MMAP, FRAMES);
	take_all(_metadata, &vbi);

	/* With the video stopped, both streams get their buffers for the same frames. */
	ASSERT_EQ(0, capture_switch(&capture, false));
	ASSERT_EQ(0, card_command(0, NULL, "step 1"));
	capture_queue_all(&vbi);
	ASSERT_EQ(0, capture_queue(&capture, 0));
	ASSERT_EQ(0, capture_switch(&capture, true));
	ASSERT_EQ(0, card_wait(0, 0));
	for_each(buffer, lines)
		*buffer = capture_take(&vbi);
	picture = capture_take(&capture);

	frame = frames_between(vbi_frame(&vbi, lines), capture_frame(&capture, &picture));
	ASSERT_TRUE(frame >= 0 && frame < FRAMES);
	/* The picture ends a field after the last VBI line. */
	EXPECT_EQ(20000, microseconds(&picture) - microseconds(&lines[frame]));
}

TEST_F(vbi, has_only_the_current_inputs_turns_among_cameras)
{
	struct layer tiles[] = {
		{ .w = { 0, 0, 128, 96 }, .field = EITHER_FIELD, .input = 0 },
		{ .w = { 128, 0, 128, 96 }, .field = EITHER_FIELD, .input = 1 },
	};
	struct v4l2_buffer first, next;

	for (int view = 0; view < 2; view++)
		ASSERT_EQ(0, view_show(fd, view, &tiles[view]));
	capture_start(&vbi, V4L2_MEMORY_MMAP, 2);
	first = capture_take(&vbi);
	next = capture_take(&vbi);
	ASSERT_TRUE(vbi_frame(&vbi, &first) >= 0 && vbi_frame(&vbi, &next) >= 0);
	EXPECT_LT(1u, next.sequence - first.sequence);
	EXPECT_EQ(frames_between(vbi_frame(&vbi, &first), vbi_frame(&vbi, &next)),
		  (int)(next.sequence - first.sequence));

	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, tiles, 2));
}

TEST_F(vbi, must_begin_above_the_captured_picture)
{
	struct vbi_lines wss = { { 23, 0 }, { 1, 0 } };
	struct v4l2_rect crop = capture_selection(fd, V4L2_SEL_TGT_CROP);

	ASSERT_EQ(0, vbi_ask(&vbi, VIDIOC_S_FMT, &wss));
	capture_start(&vbi, V4L2_MEMORY_MMAP, 1);
	prime(&capture, 1);
	EXPECT_EQ(EBUSY, capture_switch(&capture, true));

	ASSERT_EQ(0, capture_switch(&vbi, false));
	ASSERT_EQ(0, capture_switch(&capture, true));
	ASSERT_EQ(0, capture_queue(&vbi, 0));
	EXPECT_EQ(EBUSY, capture_switch(&vbi, true));

	capture_stop(&capture);
	crop.top += 2;
	crop.height -= 2;
	ASSERT_EQ(0, capture_crop(fd, &crop));
	capture_start(&capture, V4L2_MEMORY_MMAP, 1);
	ASSERT_EQ(0, capture_switch(&vbi, true));
	capture_take(&vbi);
	/* The top of a WSS pulse. */
	EXPECT_NE(NULL, memchr(vbi.data[0], 149, VBI_PITCH));
}

OVERLAY_TEST_MAIN
