// SPDX-License-Identifier: GPL-2.0
/*
 * The crop rectangle fills the picture, as the V4L2 specification has it. This
 * finds the edges of the colour bars in captured frames and holds them against
 * plain proportion, with no knowledge of the scaler.
 *
 * boots: capture
 */
#include <math.h>
#include <stdlib.h>

#include "lib/capture_fixture.h"
#include "lib/testcard_art.h"

/* The luma of the first and the last bar, which nothing beside them has. */
#define WHITE_BAR	180
#define BLACK_BAR	16

/*
 * In pixels. The chip starts a line only on an even pixel and a frame only on a
 * field's line, and an edge falls between two samples.
 */
#define MOST_ERROR	3

static const struct signal {
	const char *standard;
	/* Where its picture lies in a line, in clocks, and how many lines it has. */
	int left, width, lines;
	/* The clocks by which bttv starts an uncropped picture late. This driver must agree. */
	int late;
} signals[] = {
	{ "pal", 186, 924, 576, 0 },
	{ "secam", 186, 924, 576, 0 },
	{ "pal-60", 186, 924, 480, 0 },
	{ "ntsc", 128, 768, 480, 0 },
	{ "pal-n", 186, 923, 576, 37 },
	{ "pal-nc", 130, 747, 576, 22 },
	{ "pal-m", 135, 747, 480, 23 },
	{ "ntsc-jp", 135, 747, 480, 23 },
};

/* In crop coordinates, the picture starts on line 23 of each field. */
#define PICTURE_TOP	46

struct run {
	int first, end;
};

/* From the first to the last of @count pixels, @step bytes apart, that have @luma. */
static struct run find(const uint8_t *pixels, int step, int count, int luma)
{
	struct run run = { -100, -100 };

	for (int i = 0; i < count; i++) {
		if (abs(pixels[i * step] - luma) > TESTCARD_TOLERANCE)
			continue;
		if (run.first < 0)
			run.first = i;
		run.end = i + 1;
	}
	return run;
}

struct request {
	const struct signal *signal;
	struct v4l2_rect crop;
	int late;
};

static double column_of(const struct request *request, int u)
{
	double clock = request->signal->left + (double)u * request->signal->width / TESTCARD_WIDTH;

	return (clock - request->late - request->crop.left) * capture.format.width /
	       request->crop.width;
}

static double row_of(const struct request *request, int v)
{
	double line = PICTURE_TOP + (double)v * request->signal->lines / TESTCARD_HEIGHT;

	return (line - request->crop.top) * capture.format.height / request->crop.height;
}

static bool is_near(const char *edge, int found, double expected)
{
	if (fabs(found - expected) <= MOST_ERROR)
		return true;
	printf("# the bars' %s edge is at %d, not %.1f\n", edge, found, expected);
	return false;
}

static bool bars_are_in_place(struct request request, int width, int height)
{
	enum v4l2_field field = height > (int)request.crop.height / 2 ? V4L2_FIELD_INTERLACED :
								      V4L2_FIELD_TOP;
	const uint8_t *row, *column;
	struct run down;
	bool right;

	require(!capture_crop(fd, &request.crop));
	require(!capture_format(&capture, V4L2_PIX_FMT_GREY, width, height, field));
	width = capture.format.width;
	height = capture.format.height;
	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	row = column = capture.data[capture_take(&capture).index];

	row += lround(row_of(&request, (ART_BARS_TOP + ART_BARS_BOTTOM) / 2)) * width;
	column += lround(column_of(&request, ART_LEFT + ART_BAR_WIDTH / 2));
	down = find(column, width, height, WHITE_BAR);
	right = is_near("left", find(row, 1, width, WHITE_BAR).first, column_of(&request, ART_LEFT));
	right &= is_near("right", find(row, 1, width, BLACK_BAR).end, column_of(&request, ART_RIGHT));
	right &= is_near("top", down.first, row_of(&request, ART_BARS_TOP));
	right &= is_near("bottom", down.end, row_of(&request, ART_BARS_BOTTOM));
	if (!right)
		printf("# %s, %dx%d from %ux%u%+d%+d\n", request.signal->standard, width, height,
		       request.crop.width, request.crop.height, request.crop.left, request.crop.top);
	capture_stop(&capture);
	return right;
}

static void receive(const struct signal *signal)
{
	v4l2_std_id std = testcard_standard(signal->standard);

	require(!card_standard(0, CARD_ALL_INPUTS, std) && !standard_set(fd, std));
	require(!card_wait(0, 4));
}

CAPTURE_FIXTURE(geometry)

TEST_F(geometry, of_the_whole_picture)
{
	for_each(signal, signals) {
		const struct request whole = {
			signal, { signal->left, PICTURE_TOP, signal->width, signal->lines }, signal->late,
		};

		receive(signal);
		EXPECT_RECT(whole.crop, capture_selection(fd, V4L2_SEL_TGT_CROP_DEFAULT));
		EXPECT_TRUE(bars_are_in_place(whole, 640, signal->lines));
		for (int i = 0; i < 4; i++)
			EXPECT_TRUE(bars_are_in_place(whole, 160 + noise_below(480),
						      120 + noise_below(signal->lines - 120)));
	}
}

/* Each crop leaves the bars whole, and some way from its edges. */
TEST_F(geometry, of_a_crop)
{
	for_each(signal, signals) {
		receive(signal);
		for (int i = 0; i < 4; i++) {
			int margin = 1 + noise_below(20), top = 2 * noise_below(20);
			const struct request part = {
				.signal = signal,
				.crop = { signal->left + margin, PICTURE_TOP + top,
					  signal->width - margin - noise_below(20),
					  260 + 2 * noise_below(80) },
			};

			EXPECT_TRUE(bars_are_in_place(part, 160 + noise_below(part.crop.width - 160),
						      100 + noise_below(part.crop.height - 100)));
		}
	}
}

TEST_HARNESS_MAIN
