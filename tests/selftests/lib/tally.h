/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Counts the frames of a moving test card that may be damaged, and their right
 * pixels. Pictures are interlaced, of input 0, and have 32 bits for B, G, R and
 * a spare byte.
 *
 * A field is new if its upper stamp has changed, other than back to an older one.
 * Pixels are sampled in every line, where the card is still and flat.
 */
#ifndef TALLY_H
#define TALLY_H

#include "testcard.h"

struct tally_field {
	int count;
	/* Of the last that was counted. The frame is -1 if its stamp could not be read. */
	uint32_t checksum;
	int frame;
};

struct tally {
	const struct samples *samples;
	struct tally_field fields[2];
	/* The right pixels of the new fields, in frames. */
	double right;
};

struct tally tally_new(v4l2_std_id std, int width, int height);
/* Looks at a picture, which may be one that it has seen. */
void tally_add(struct tally *tally, const uint8_t *pixels, int pitch);
/* Zeroes the counts, and remembers what it has seen. */
void tally_clear(struct tally *tally);
/* A frame needs both of its fields. */
int tally_frames(const struct tally *tally);

#endif
