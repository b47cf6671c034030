// SPDX-License-Identifier: GPL-2.0
/*
 * VBI formats and buffers are those of unmodified bttv, byte for byte.
 *
 * boots: peer
 */
#include <limits.h>
#include <poll.h>

#include "kselftest.h"
#include "lib/peer.h"
#include "lib/vbi.h"

#define BYTES		(32 * VBI_PITCH)
#define MAX_KINDS	14
#define MAX_FRAMES	1000

static const struct scene {
	const char *name;
	v4l2_std_id std;
	bool captures;
	/* How many different frames the source sends: a caption takes 13, and a pause one. */
	int kinds;
} scenes[] = {
	{ "PAL", V4L2_STD_PAL, false, 1 },
	{ "PAL beside a capture", V4L2_STD_PAL, true, 1 },
	{ "NTSC", V4L2_STD_NTSC_M, false, 14 },
	/* Beside an NTSC capture without buffers, bttv waits for a 14th line and times out. */
};

static const struct vbi_lines requests[] = {
	{ { 7, 320 }, { 16, 16 } },
	{ { 21, 284 }, { 1, 1 } },
	{ { 23, 336 }, { 1, 2 } },
	{ { 0, 0 }, { 0, 0 } },
	{ { 0, 0 }, { 12, 330 } },
	{ { 100, 400 }, { 1000, 1 } },
	{ { 312, 625 }, { 1, 1 } },
	{ { INT_MIN, INT_MAX }, { UINT_MAX, UINT_MAX } },
};

struct result {
	struct v4l2_vbi_format format;
	struct vbi_lines answers[ARRAY_SIZE(requests)];
	uint8_t frames[MAX_KINDS][BYTES];
	int kinds;
};

static bool has_frame(const struct result *result, const uint8_t *frame)
{
	for (int i = 0; i < result->kinds; i++)
		if (!memcmp(result->frames[i], frame, BYTES))
			return true;
	return false;
}

static void watch(int fd, bool is_bttv, const struct scene *scene, struct result *result)
{
	struct capture capture = { .fd = fd }, vbi = vbi_open();
	struct vbi_lines all;

	require(!card_standard(0, CARD_ALL_INPUTS, scene->std) && !standard_set(fd, scene->std));
	require(!card_still(0, 1234) && !card_wait(0, 4));
	result->format = vbi_get_format(&vbi);
	/* bttv lays its buffers out for the standard of the last VIDIOC_S_FMT. */
	memcpy(all.start, result->format.start, sizeof(all.start));
	memcpy(all.count, result->format.count, sizeof(all.count));
	require(!vbi_ask(&vbi, VIDIOC_S_FMT, &all) && vbi.format.sizeimage == BYTES);
	if (scene->captures) {
		require(!capture_format(&capture, V4L2_PIX_FMT_GREY, 192, 144, V4L2_FIELD_INTERLACED));
		capture_start(&capture, V4L2_MEMORY_MMAP, 4);
		for (unsigned int i = 0; i < capture.count; i++)
			capture_take(&capture);
		/* Without buffers, bttv's capture sets the picture's place and cannot race VBI. */
		if (!is_bttv)
			capture_queue_all(&capture);
	}
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		result->answers[i] = requests[i];
		require(!vbi_ask(&vbi, VIDIOC_TRY_FMT, &result->answers[i]));
	}

	capture_start(&vbi, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	for (int i = 0; i < MAX_FRAMES && result->kinds < scene->kinds; i++) {
		const struct v4l2_buffer buffer = capture_take(&vbi);

		require(vbi_frame(&vbi, &buffer) == 1234);
		if (!has_frame(result, vbi.data[buffer.index]))
			memcpy(result->frames[result->kinds++], vbi.data[buffer.index], BYTES);
		require(!capture_queue(&vbi, buffer.index));
		while (scene->captures && poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, 0) == 1)
			require(!capture_queue(&capture, capture_take(&capture).index));
	}
	capture_stop(&vbi);
	if (scene->captures)
		capture_stop(&capture);
	close(vbi.fd);
}

static void tour(const char *driver, struct result results[ARRAY_SIZE(scenes)])
{
	int fd;

	peer_load(driver, "");
	fd = peer_plug("pv143");
	for (size_t i = 0; i < ARRAY_SIZE(scenes); i++)
		watch(fd, !strcmp(driver, "bttv"), &scenes[i], &results[i]);
	close(fd);
	require(!card_reset(0));
}

static bool formats_agree(const struct result *bttv, const struct result *ours)
{
	bool agree = !memcmp(&bttv->format, &ours->format, sizeof(ours->format));

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		const struct vbi_lines *a = &ours->answers[i], *b = &bttv->answers[i];

		if (memcmp(a, b, sizeof(*a))) {
			ksft_print_msg("request %zu gives %d+%u, %d+%u; with bttv %d+%u, %d+%u\n", i,
				       a->start[0], a->count[0], a->start[1], a->count[1],
				       b->start[0], b->count[0], b->start[1], b->count[1]);
			agree = false;
		}
	}
	return agree;
}

static bool frames_agree(const struct result *bttv, const struct result *ours, int kinds)
{
	int equal = 0;

	for (int i = 0; i < ours->kinds; i++)
		equal += has_frame(bttv, ours->frames[i]);
	ksft_print_msg("%d of %d different frames are bttv's\n", equal, kinds);
	return equal == kinds;
}

int main(void)
{
	static struct result bttv[ARRAY_SIZE(scenes)], ours[ARRAY_SIZE(scenes)];

	ksft_print_header();
	ksft_set_plan(2 * ARRAY_SIZE(scenes));
	tour("bttv", bttv);
	tour("bt8xx_overlay", ours);
	for (size_t i = 0; i < ARRAY_SIZE(scenes); i++) {
		const char *name = scenes[i].name;

		ksft_test_result(formats_agree(&bttv[i], &ours[i]), "formats, %s\n", name);
		ksft_test_result(frames_agree(&bttv[i], &ours[i], scenes[i].kinds), "frames, %s\n", name);
	}
	driver_unbind();
	driver_bind();
	ksft_finished();
}
