// SPDX-License-Identifier: GPL-2.0
/*
 * Measures how many of the model's lines pass between the arrival of the test card's top stamp
 * and its being on the screen, for a small picture in the screen's corner. Prints the median.
 *
 * The picture is small so that the emulated CPU's own time hardly counts.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "lib/capture.h"

#define WIDTH		192
#define HEIGHT		144
#define SAMPLES		51
#define FRAME_LINES	625
/* The line of a field that has the middle of the stamp. */
#define STAMP_LINE	34

static const char usage[] = "usage: delay dma|frames|fields|copy|watch\n";

static struct surface screen;
static struct layer video = { .w = { 0, 0, WIDTH, HEIGHT }, .field = V4L2_FIELD_INTERLACED };

/* What a program does without an overlay. */
static void *capture_and_copy(void *unused)
{
	struct capture capture = { .fd = node_open() };

	require(!capture_format(&capture, V4L2_PIX_FMT_BGR32, WIDTH, HEIGHT, video.field));
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	for (;;) {
		const int index = capture_take(&capture).index;

		for (int y = 0; y < HEIGHT; y++)
			memcpy(screen.pixels + y * screen.pitch, capture.data[index] + y * WIDTH * 4,
			       WIDTH * 4);
		require(!capture_queue(&capture, index));
	}
	return unused;
}

static struct card_stats position(void)
{
	struct card_stats now;

	require(!card_stats(0, &now));
	return now;
}

/* What the count of fields, less twice the frame's number, is in a top field. */
static int64_t top_field_offset(void)
{
	int64_t least = INT64_MAX;

	for (int i = 0; i < 20; i++) {
		struct card_stats now = position();

		least = MIN(least, (int64_t)(now.fields - 2 * now.frame));
		require(!card_wait(0, i % 2 + 1));
	}
	return least;
}

static int compare(const void *a, const void *b)
{
	return *(int *)a - *(int *)b;
}

static int median_delay(void)
{
	const int64_t offset = top_field_offset();
	int delays[SAMPLES], count = -5, last = -1;

	while (count < SAMPLES) {
		struct card_stats now = position();
		struct testcard_stamp stamp = { .frame = -1 };
		int shown;

		/* A picture that is being replaced still has its top stamp. */
		picture_stamp(&screen, &video, &stamp);
		shown = 2 * stamp.frame + (stamp.field == V4L2_FIELD_BOTTOM);
		if (stamp.frame < 0 || shown == last)
			continue;
		last = shown;
		now = position();
		delays[MAX(count, 0)] = (now.fields - offset - shown) * FRAME_LINES / 2 + now.line -
					STAMP_LINE;
		count++;
	}
	qsort(delays, SAMPLES, sizeof(delays[0]), compare);
	return delays[SAMPLES / 2];
}

int main(int argc, char **argv)
{
	const char *way = argc == 2 ? argv[1] : "";
	const bool by_fields = !strcmp(way, "fields");
	pthread_t copier;

	screen = surface_of_screen();
	require(!card_command(0, NULL, "latency 0"));
	if (!strcmp(way, "copy")) {
		require(!pthread_create(&copier, NULL, capture_and_copy, NULL));
	} else if (!strcmp(way, "watch")) {
		video.field = V4L2_FIELD_TOP;
	} else if (!strcmp(way, "dma") || !strcmp(way, "frames") || by_fields) {
		const int fd = node_open();

		/* Even an alpha of 0 takes the compositor. */
		video.flags = strcmp(way, "dma") ? V4L2_FBUF_FLAG_GLOBAL_ALPHA : 0;
		require(!control_set(fd, BT8XX_CID_DEINTERLACE, by_fields));
		require(!overlay_show(fd, &screen, &video));
		video.field = by_fields ? V4L2_FIELD_TOP : video.field;
	} else {
		fputs(usage, stderr);
		return 2;
	}
	printf("delay-%s %d\n", way, median_delay());
	return 0;
}
