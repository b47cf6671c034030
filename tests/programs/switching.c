// SPDX-License-Identifier: GPL-2.0
/*
 * Measures the time between two pictures of one camera, among four on one chip
 * that are not in step. Prints "NAME MILLISECONDS" lines for tests/bench/guest.
 *
 * The time is the card model's, and only right pictures are accepted.
 */
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "lib/capture.h"

#define CAMERAS		4
#define ROUNDS		25
#define WIDTH		160
#define HEIGHT		120
#define MOST_DROPPED	6

static int fd;

static uint64_t microseconds(void)
{
	uint64_t time;
	char *reply;

	require(!card_command(0, &reply, "stats microseconds"));
	time = strtoull(reply, NULL, 10);
	free(reply);
	return time;
}

static int round_time(uint64_t start)
{
	return (microseconds() - start) / ROUNDS / 1000;
}

static int measure_views(void)
{
	struct surface screen = surface_of_screen();
	struct layer tiles[CAMERAS];
	uint64_t start = 0;

	require(!overlay_set_fbuf(fd, &screen, 0));
	for (int i = 0; i < CAMERAS; i++) {
		tiles[i] = (struct layer){
			.w = { i * WIDTH, 0, WIDTH, HEIGHT },
			.field = EITHER_FIELD,
			.input = i,
		};
		require(!view_show(fd, i, &tiles[i]));
	}
	for (int i = 0; i < CAMERAS; i++)
		require(!view_subscribe(fd, i, true));
	for (int turn = 0; turn <= ROUNDS * CAMERAS; turn++) {
		struct testcard_stamp stamp;
		struct v4l2_event event;

		view_next_event(fd, &event);
		start = start ?: microseconds();
		require(!picture_stamp(&screen, &tiles[event.id], &stamp));
		require(stamp.input == tiles[event.id].input);
	}
	return round_time(start);
}

/* The video stands still between fields, so the program is never late. */
static struct v4l2_buffer next_buffer(const struct capture *capture)
{
	while (poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 2) != 1)
		require(!card_command(0, NULL, "step 1"));
	return capture_take(capture);
}

/* Switches after each picture, and drops so many buffers. INT_MAX if a picture is wrong. */
static int measure_capture(enum v4l2_field field, int dropped)
{
	struct capture capture = { .fd = fd };
	uint64_t start = 0;
	bool right = true;
	int time;

	require(!capture_format(&capture, V4L2_PIX_FMT_BGR32, WIDTH, HEIGHT, field));
	capture_start(&capture, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);
	for (int turn = 0; right && turn <= ROUNDS * CAMERAS; turn++) {
		struct testcard_stamp stamp;
		struct testcard_image image;
		struct v4l2_buffer buffer;

		require(!input_set(fd, turn % CAMERAS));
		for (int i = 0; i < dropped; i++)
			require(!capture_queue(&capture, next_buffer(&capture).index));
		buffer = next_buffer(&capture);
		start = start ?: microseconds();
		capture.view.field = buffer.field;
		image = capture_image(&capture, capture.data[buffer.index]);
		right = !testcard_decode(&capture.view, &image, &stamp) &&
			stamp.input == turn % CAMERAS;
		require(!capture_queue(&capture, buffer.index));
	}
	time = right ? round_time(start) : INT_MAX;
	require(!card_wait(0, 0));
	capture_stop(&capture);
	return time;
}

/* For each kind of field, the program finds out how few buffers it can drop. */
static int best_capture(void)
{
	static const enum v4l2_field fields[] = {
		V4L2_FIELD_TOP, V4L2_FIELD_BOTTOM, V4L2_FIELD_ALTERNATE
	};
	int best = INT_MAX;

	for (size_t i = 0; i < sizeof(fields) / sizeof(fields[0]); i++) {
		int time = INT_MAX, dropped = 0;

		while (time == INT_MAX && dropped <= MOST_DROPPED)
			time = measure_capture(fields[i], dropped++);
		printf("cameras-field-%d-dropping-%d %d\n", fields[i], dropped - 1, time);
		best = MIN(best, time);
	}
	require(best != INT_MAX);
	return best;
}

int main(void)
{
	const bool is_bttv = !access("/sys/module/bttv", F_OK);

	fd = node_open();
	require(!standard_set(fd, V4L2_STD_PAL) && !input_set(fd, 0));
	require(!card_command(0, NULL, "signal all free-running"));
	/* Bttv cannot run with a late handler, so neither has one. */
	require(!card_command(0, NULL, "latency 0"));
	printf("cameras %d\n", is_bttv ? best_capture() : measure_views());
	return 0;
}
