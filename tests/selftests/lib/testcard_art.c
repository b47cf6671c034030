// SPDX-License-Identifier: GPL-2.0
/* The test card as Documentation/card-model.rst describes it. */
#include "testcard_art.h"

#include <stdlib.h>

#define STEPS_BOTTOM	264
#define DETAIL_BOTTOM	408
#define COUNTER_BOTTOM	480
#define TRACK_BOTTOM	504

#define GLYPH_T		10
#define GLYPH_B		11

static const uint8_t glyphs[12][7] = {
	{ 14, 17, 19, 21, 25, 17, 14 }, { 4, 12, 4, 4, 4, 4, 14 },
	{ 14, 17, 1, 2, 4, 8, 31 },	{ 30, 1, 1, 14, 1, 1, 30 },
	{ 2, 6, 10, 18, 31, 2, 2 },	{ 31, 16, 30, 1, 1, 17, 14 },
	{ 6, 8, 16, 30, 17, 17, 14 },	{ 31, 1, 2, 4, 8, 8, 8 },
	{ 14, 17, 17, 14, 17, 17, 14 }, { 14, 17, 17, 15, 1, 2, 12 },
	{ 31, 4, 4, 4, 4, 4, 4 },	{ 30, 17, 17, 30, 17, 17, 30 },
};

static const struct art_colour bars[8] = {
	{ 180, 128, 128 }, { 162, 44, 142 }, { 131, 156, 44 }, { 112, 72, 58 },
	{ 84, 184, 198 },  { 65, 100, 212 }, { 35, 212, 114 }, { 16, 128, 128 },
};

static const struct art_colour tints[4] = {
	{ 70, 160, 112 }, { 80, 134, 96 }, { 68, 148, 152 }, { 88, 100, 152 },
};

static struct art_colour grey(int y)
{
	return (struct art_colour){ y, 128, 128 };
}

static struct art_colour ink(bool lit)
{
	return grey(lit ? 235 : 16);
}

/* @u and @v count from the glyph's corner, and @dot is the size of its dots. */
static bool glyph(int index, int u, int v, int dot)
{
	if (u < 0 || u >= 5 * dot || v < 0 || v >= 7 * dot)
		return false;
	return glyphs[index][v / dot] >> (4 - u / dot) & 1;
}

static bool number(int value, int digits, int u, int v, int dot)
{
	if (u < 0 || u >= digits * 6 * dot)
		return false;
	for (int place = u / (6 * dot) + 1; place < digits; place++)
		value /= 10;
	return glyph(value % 10, u % (6 * dot), v, dot);
}

static struct art_colour detail(int input, int u, int v)
{
	if (u < 216) {
		int digits = input < 10 ? 1 : 2;

		return ink(number(input, digits, u - 138 + 36 * digits, v - 294, 12));
	}
	if (u < 552) {
		int phase = ((u - 384) * (u - 384) + (v - 336) * (v - 336)) / 12 % 256;

		return grey(32 + abs(phase - 128) * 3 / 2);
	}
	return grey((u - 552) / (12 >> (v - STEPS_BOTTOM) / 48) % 2 ? 48 : 200);
}

static struct art_colour counter(const struct art_field *field, int u, int v)
{
	bool letter = field->bottom ? glyph(GLYPH_B, u - 640, v - 416, 8) :
				      glyph(GLYPH_T, u - 88, v - 416, 8);

	return ink(letter || number(field->frame, 5, u - 268, v - 416, 8));
}

static struct art_colour track(int frame, int u)
{
	int left = ART_LEFT + 8 * (78 - abs(frame % 156 - 78));

	return u >= left && u < left + 48 ? (struct art_colour){ 150, 60, 190 } : grey(48);
}

static bool in_stamp(int v)
{
	return (v >= ART_UPPER_STAMP && v < ART_UPPER_STAMP + ART_BLOCK) ||
	       (v >= ART_LOWER_STAMP && v < ART_LOWER_STAMP + ART_BLOCK);
}

uint32_t art_stamp(const struct art_field *field)
{
	return field->frame << ART_FRAME_SHIFT | field->input << ART_INPUT_SHIFT |
	       (field->bottom ? ART_BOTTOM_FIELD : ART_TOP_FIELD) |
	       (field->frame + 7 * field->input + 21) % 31;
}

bool art_row_moves(int v)
{
	return in_stamp(v) || (v >= DETAIL_BOTTOM && v < TRACK_BOTTOM);
}

struct art_colour art_colour(const struct art_field *field, int u, int v)
{
	struct art_colour ground = tints[field->input % 4];

	if (u >= ART_LEFT && u < ART_RIGHT) {
		int column = u - ART_LEFT;

		if (in_stamp(v))
			return ink(art_stamp(field) >> (ART_BLOCKS - 1 - column / ART_BLOCK) & 1);
		if (v >= ART_BARS_TOP && v < TRACK_BOTTOM) {
			if (v < ART_BARS_BOTTOM)
				return bars[column / ART_BAR_WIDTH];
			if (v < STEPS_BOTTOM)
				return grey(25 + 30 * (column / ART_BAR_WIDTH));
			if (v < DETAIL_BOTTOM)
				return detail(field->input, u, v);
			if (v < COUNTER_BOTTOM)
				return counter(field, u, v);
			return track(field->frame, u);
		}
	}
	/* The offset keeps the remainder positive left of the card and above it. */
	if ((u + 481) % 24 < 2 || (v + 481) % 24 < 2)
		ground.y += 48;
	return ground;
}
