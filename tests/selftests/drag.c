// SPDX-License-Identifier: GPL-2.0
/*
 * A window that is being moved holds up no other call, and costs a recording no frame.
 *
 * boots: capture
 */
#include <pthread.h>
#include <stdatomic.h>

#include "lib/capture_fixture.h"

#define KEY	0xff00ff

FIXTURE(drag) {};

FIXTURE_VARIANT(drag) {
	uint32_t flags;
	int tracking;
	/* The view gets new buffers in each step. */
	bool resizes;
};

FIXTURE_VARIANT_ADD(drag, opaque) {};
FIXTURE_VARIANT_ADD(drag, latched_key) { CHROMAKEY, BT8XX_TRACKING_LATCHED };
FIXTURE_VARIANT_ADD(drag, blended) { GLOBAL_ALPHA, BT8XX_TRACKING_LIVE, true };

static bool resizes;
static atomic_int steps;
static atomic_bool dragging;

FIXTURE_SETUP(drag)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	video = (struct layer){
		.w = { 40, 24, 96, 64 },
		.field = V4L2_FIELD_BOTTOM,
		.flags = variant->flags,
		.key = KEY,
		.alpha = 100,
	};
	resizes = variant->resizes;
	require(variant->flags != GLOBAL_ALPHA || overlay_record(fd, &screen, &video));
	require(!control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, variant->tracking));
	surface_fill(&screen, RECT(32, 16, 80, 80), KEY);
	require(!overlay_show(fd, &screen, &video));
}

FIXTURE_TEARDOWN(drag)
{
	fixture_end(_metadata);
}

static void step(void)
{
	video.w.left ^= 4;
	video.w.width ^= 4 * resizes;
	require(!overlay_set_window(fd, &video));
	steps++;
}

static void *step_once(void *unused)
{
	step();
	return unused;
}

static void *keep_stepping(void *unused)
{
	while (dragging)
		step();
	return unused;
}

TEST_F(drag, costs_the_other_field_no_frame)
{
	struct v4l2_buffer buffers[CAPTURE_BUFFERS];
	pthread_t thread;

	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	capture.fd = node_open();
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_GREY, 176, 128, V4L2_FIELD_TOP));
	dragging = true;
	require(!pthread_create(&thread, NULL, keep_stepping, NULL));

	/* A stream that starts with all its buffers misses no frame, however slow this test is. */
	for (int moves = 0; moves < 12; capture_stop(&capture)) {
		int first;

		capture_start(&capture, V4L2_MEMORY_MMAP, ARRAY_SIZE(buffers));
		moves -= steps;
		for_each(buffer, buffers)
			*buffer = capture_take(&capture);
		moves += steps;
		first = capture_frame(&capture, &buffers[0]);
		ASSERT_LE(0, first);
		for (int i = 1; i < (int)ARRAY_SIZE(buffers); i++)
			ASSERT_EQ(i, frames_between(first, capture_frame(&capture, &buffers[i])));
	}
	dragging = false;
	require(!pthread_join(thread, NULL));
}

static bool window_has_moved(int handle, int left)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };

	require(!ioctl(handle, VIDIOC_G_FMT, &format));
	return format.fmt.win.w.left != left;
}

/* Returns whether the calls of @other have all ended while the step was still waiting. */
static bool calls_overtake_a_step(int other)
{
	const struct layer hidden = { .w = { 0, 0, 64, 48 } };
	const int before = steps, left = video.w.left;
	struct v4l2_viewmode mode = { .index = 1 };
	pthread_t thread;
	bool overtook;

	require(!card_wait(0, 4) && !card_command(0, NULL, "step 1"));
	require(!pthread_create(&thread, NULL, step_once, NULL));
	while (!window_has_moved(other, left))
		usleep(1000);
	control_get(other, V4L2_CID_HUE);
	require(!view_set_window(other, 1, &hidden, false));
	require(!ioctl(other, VIDIOC_S_VIEWMODE, &mode) && !input_set(other, 0));
	overtook = steps == before;
	require(!card_wait(0, 0) && !pthread_join(thread, NULL));
	return overtook;
}

/*
 * The video stands still, so a step waits until the driver gives up on its frame. A call that
 * waits for the step can never overtake it. Any other does, unless the host stalls the guest.
 */
TEST_F(drag, holds_up_no_other_call)
{
	const int other = node_open();
	int overtaken = 0;

	for (int i = 0; i < 4; i++)
		overtaken += calls_overtake_a_step(other);
	EXPECT_LE(3, overtaken);

	/* What the steps have uncovered is as it was, key and all. */
	if (!variant->flags)
		surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
