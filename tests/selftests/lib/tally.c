// SPDX-License-Identifier: GPL-2.0
#include "tally.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "picture.h"
#include "testcard_art.h"

#define COLUMN_STEP	17
/* A sample has the colour of its neighbours this far away, so that filters do not change it. */
#define REACH		2
/* One more than the test card's, for a blend's rounding. */
#define TOLERANCE	(TESTCARD_TOLERANCE + 1)

struct sample {
	uint16_t x, y;
	uint8_t rgb[3];
};

/* They take long to find, so they are kept. */
struct samples {
	struct testcard_view view;
	struct samples *next;
	int count[2];
	struct sample *of_field[2];
};

static bool is_flat(const struct testcard_view *view, struct sample *sample)
{
	uint8_t left[3], right[3];

	return testcard_rgb(view, sample->x, sample->y, sample->rgb) &&
	       testcard_rgb(view, sample->x - REACH, sample->y, left) &&
	       testcard_rgb(view, sample->x + REACH, sample->y, right) &&
	       !memcmp(left, sample->rgb, 3) && !memcmp(right, sample->rgb, 3);
}

static void find_samples(struct samples *samples, int field)
{
	const struct testcard_view *view = &samples->view;
	struct sample *found = calloc(view->height * (view->width / COLUMN_STEP + 1), sizeof(*found));
	int count = 0;

	require(found);
	for (int y = field; y < view->height; y += 2) {
		for (int x = REACH + 1; x < view->width - REACH; x += COLUMN_STEP) {
			found[count] = (struct sample){ .x = x, .y = y };
			count += is_flat(view, &found[count]);
		}
	}
	require(count > view->height);
	samples->of_field[field] = found;
	samples->count[field] = count;
}

struct tally tally_new(v4l2_std_id std, int width, int height)
{
	static struct samples *known;
	struct samples *samples = known;

	while (samples && (samples->view.std != std || samples->view.width != width ||
			   samples->view.height != height))
		samples = samples->next;
	if (!samples) {
		samples = calloc(1, sizeof(*samples));
		require(samples);
		samples->view = (struct testcard_view){
			.width = width,
			.height = height,
			.std = std,
			.field = V4L2_FIELD_INTERLACED,
			.frame = TESTCARD_ANY,
		};
		find_samples(samples, 0);
		find_samples(samples, 1);
		samples->next = known;
		known = samples;
	}
	return (struct tally){ .samples = samples, .fields = { { .frame = -1 }, { .frame = -1 } } };
}

/* Reads four lines of the upper stamp, since a few may be lost. */
static struct tally_field read_stamp(const struct testcard_view *view, const uint8_t *pixels,
				     int pitch, int field)
{
	const uint32_t field_bits = ART_TOP_FIELD | ART_BOTTOM_FIELD;
	int first = ((ART_UPPER_STAMP + ART_BLOCK / 4) * view->height / TESTCARD_HEIGHT & ~1) + field;
	struct tally_field stamp = { .frame = -1 };

	for (int y = first; y < first + 8; y += 2) {
		struct art_field shown = {};
		uint32_t bits = 0;

		for (int block = 0; block < ART_BLOCKS; block++) {
			int u = ART_LEFT + block * ART_BLOCK + ART_BLOCK / 2;

			bits = bits << 1 | pixels[y * pitch + u * view->width / TESTCARD_WIDTH * 4 + 1] >> 7;
		}
		stamp.checksum = stamp.checksum * 31 + bits;
		shown.frame = bits >> ART_FRAME_SHIFT;
		if (!((bits ^ art_stamp(&shown)) & ~field_bits) &&
		    (stamp.frame < 0 || frames_between(stamp.frame, shown.frame) > 0))
			stamp.frame = shown.frame;
	}
	return stamp;
}

static double right_share(const struct samples *samples, const uint8_t *pixels, int pitch, int field)
{
	const struct sample *sample = samples->of_field[field];
	int right = 0;

	for (int left = samples->count[field]; left--; sample++) {
		const uint8_t *bgr = pixels + sample->y * pitch + sample->x * 4;

		right += abs(bgr[2] - sample->rgb[0]) <= TOLERANCE &&
			 abs(bgr[1] - sample->rgb[1]) <= TOLERANCE &&
			 abs(bgr[0] - sample->rgb[2]) <= TOLERANCE;
	}
	return (double)right / samples->count[field];
}

void tally_add(struct tally *tally, const uint8_t *pixels, int pitch)
{
	for (int field = 0; field < 2; field++) {
		struct tally_field *last = &tally->fields[field];
		struct tally_field seen = read_stamp(&tally->samples->view, pixels, pitch, field);
		bool readable = last->frame >= 0 && seen.frame >= 0;

		if (readable ? frames_between(last->frame, seen.frame) <= 0 :
			       seen.checksum == last->checksum)
			continue;
		seen.count = last->count + 1;
		*last = seen;
		tally->right += right_share(tally->samples, pixels, pitch, field) / 2;
	}
}

void tally_clear(struct tally *tally)
{
	tally->fields[0].count = tally->fields[1].count = 0;
	tally->right = 0;
}

int tally_frames(const struct tally *tally)
{
	return MIN(tally->fields[0].count, tally->fields[1].count);
}
