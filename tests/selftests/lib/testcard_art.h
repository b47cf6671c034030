/* SPDX-License-Identifier: GPL-2.0 */
/* The test card's drawing, in its own coordinates. Tests use testcard.h. */
#ifndef TESTCARD_ART_H
#define TESTCARD_ART_H

#include <stdbool.h>
#include <stdint.h>

/* The panel, which stands on a grid that has no end. */
#define ART_LEFT		48
#define ART_RIGHT		720

#define ART_BARS_TOP		72
#define ART_BARS_BOTTOM		216
#define ART_BAR_WIDTH		84

/* A stamp is a row of square blocks, white for 1, highest bit first. */
#define ART_UPPER_STAMP		24
#define ART_LOWER_STAMP		528
#define ART_BLOCK		24
#define ART_BLOCKS		28

#define ART_FRAME_SHIFT		12
#define ART_INPUT_SHIFT		7
#define ART_INPUT_MASK		0x1f
#define ART_TOP_FIELD		0x40
#define ART_BOTTOM_FIELD	0x20

struct art_colour {
	uint8_t y, cb, cr;
};

struct art_field {
	int frame, input;
	bool bottom;
};

uint32_t art_stamp(const struct art_field *field);
struct art_colour art_colour(const struct art_field *field, int u, int v);

/* Whether anything in row @v changes with the frame number. */
bool art_row_moves(int v);

#endif
