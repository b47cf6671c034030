// SPDX-License-Identifier: GPL-2.0
#include "testcard.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "testcard_art.h"
#include "testcard_image.h"

#define DEFAULT_CROP_TOP	46
#define REPORTED_PIXELS		4

static const struct standard {
	const char *name;
	v4l2_std_id id;
	int total, delay, active;	/* in clocks: a line, before the picture, the picture */
	int width, scaled;		/* in pixels: the picture, if a line has @scaled */
	int lines;
} standards[] = {
	{ "pal", V4L2_STD_PAL, 1135, 186, 924, 924, 1135, 576 },
	{ "ntsc", V4L2_STD_NTSC_M | V4L2_STD_NTSC_M_KR, 910, 128, 768, 768, 910, 480 },
	{ "secam", V4L2_STD_SECAM, 1135, 186, 924, 924, 1135, 576 },
	{ "pal-nc", V4L2_STD_PAL_Nc, 910, 130, 747, 640, 780, 576 },
	{ "pal-m", V4L2_STD_PAL_M, 910, 135, 747, 640, 780, 480 },
	{ "pal-n", V4L2_STD_PAL_N, 1135, 186, 923, 768, 944, 576 },
	{ "ntsc-jp", V4L2_STD_NTSC_M_JP, 910, 135, 747, 640, 780, 480 },
	{ "pal-60", V4L2_STD_PAL_60, 1135, 186, 924, 924, 1135, 480 },
};

#define STANDARD_COUNT (sizeof(standards) / sizeof(standards[0]))

/* A view, and where in the signal its pixels are taken from. */
struct scaler {
	const struct testcard_view *view;
	const struct standard *standard;
	enum v4l2_field field;
	int first_clock, clock_step;	/* in 4096ths */
	int first_line;			/* of the frame */
	int line_step;			/* in 512ths of a field's line */
	bool taller;			/* than the source, which the chip cannot do */
};

static const struct standard *find_standard(v4l2_std_id id)
{
	for (size_t i = 0; i < STANDARD_COUNT; i++)
		if (standards[i].id & id)
			return &standards[i];
	return &standards[0];
}

v4l2_std_id testcard_standard(const char *name)
{
	for (size_t i = 0; i < STANDARD_COUNT; i++)
		if (!strcmp(standards[i].name, name))
			return standards[i].id;
	return 0;
}

const char *testcard_standard_name(v4l2_std_id std)
{
	return find_standard(std)->name;
}

/* The nearest multiple of @unit. */
static int nearest(double value, int unit)
{
	return lround(value / unit) * unit;
}

/*
 * V4L2 says that the crop rectangle fills the picture. The chip comes as near to that
 * as its units allow: a 4096th of a clock, a 512th of a line, and an even first pixel.
 */
static void place_crop(struct scaler *scaler, const struct v4l2_rect *crop, int lines)
{
	const struct testcard_view *view = scaler->view;
	double first_pixel = (double)crop->left * view->width / crop->width;

	scaler->clock_step = nearest(4096.0 * crop->width / view->width, 1);
	scaler->first_clock = nearest(first_pixel, 2) * scaler->clock_step;
	scaler->line_step = nearest(512.0 * lines / view->height, 1);
}

/*
 * An uncropped picture lies where bttv puts it, which follows the datasheet: a whole
 * line is scaled to a whole number of pixels, and every fraction is dropped. The test
 * bttv_frames holds this against what bttv captures.
 */
static void place_whole(struct scaler *scaler, int lines)
{
	const struct standard *std = scaler->standard;
	int width = scaler->view->width;

	scaler->clock_step = std->total * 4096 / (width * std->scaled / std->width);
	scaler->first_clock = (std->delay * width / std->width & ~1) * scaler->clock_step;
	scaler->line_step = lines * 512 / scaler->view->height;
}

static struct scaler scaler_for(const struct testcard_view *view)
{
	const struct standard *std = find_standard(view->std);
	const struct v4l2_rect whole = { std->delay, DEFAULT_CROP_TOP, std->active, std->lines };
	const struct v4l2_rect *crop = view->crop.width ? &view->crop : &whole;
	struct scaler scaler = { .view = view, .standard = std, .field = view->field };
	int lines = crop->height;

	if (scaler.field == V4L2_FIELD_ANY)
		scaler.field = view->height > lines / 2 ? V4L2_FIELD_INTERLACED : V4L2_FIELD_TOP;
	if (!V4L2_FIELD_HAS_BOTH(scaler.field))
		lines /= 2;
	scaler.first_line = crop->top - DEFAULT_CROP_TOP;
	scaler.taller = view->height > lines;

	if (!memcmp(crop, &whole, sizeof(whole)) && view->width <= std->width)
		place_whole(&scaler, lines);
	else
		place_crop(&scaler, crop, lines);
	/* The compositor, which enlarges, is not bound to even pixels. */
	if (view->width > (int)crop->width)
		scaler.first_clock = crop->left * 4096;
	return scaler;
}

static int divide_down(int dividend, int divisor)
{
	return dividend / divisor - (dividend % divisor < 0);
}

static int card_column(const struct scaler *scaler, int x)
{
	int clock = scaler->first_clock + x * scaler->clock_step - scaler->standard->delay * 4096;

	/* TESTCARD_WIDTH / 4096 is 3 / 16, which keeps the product small. */
	return divide_down(clock * 3, scaler->standard->active * 16);
}

static int card_row(const struct scaler *scaler, int y, bool *bottom)
{
	int half = scaler->view->height / 2, line;

	switch (scaler->field) {
	case V4L2_FIELD_TOP:
	case V4L2_FIELD_BOTTOM:
		*bottom = scaler->field == V4L2_FIELD_BOTTOM;
		break;
	case V4L2_FIELD_SEQ_TB:
	case V4L2_FIELD_SEQ_BT:
		*bottom = (y >= half) == (scaler->field == V4L2_FIELD_SEQ_TB);
		y -= y >= half ? half : 0;
		break;
	default:
		if (scaler->taller)
			y = y * scaler->line_step / 512;
		*bottom = y % 2;
		y /= 2;
	}
	if (!scaler->taller || !V4L2_FIELD_HAS_BOTH(scaler->field))
		y = y * scaler->line_step / 512;
	line = scaler->first_line + 2 * y + *bottom;
	return divide_down(line * TESTCARD_HEIGHT, scaler->standard->lines);
}

/* One line of the picture. */
struct row {
	const struct scaler *scaler;
	struct art_field field;
	int v;
	bool unknown;	/* inside the panel, for want of a frame number */
};

static struct row row_at(const struct scaler *scaler, int y)
{
	const struct testcard_view *view = scaler->view;
	struct row row = { .scaler = scaler, .field.input = view->input };

	row.v = card_row(scaler, y, &row.field.bottom);
	if (view->frame == TESTCARD_ANY)
		row.unknown = art_row_moves(row.v);
	else
		row.field.frame = view->frame % TESTCARD_FRAMES;
	return row;
}

static struct art_colour sample(const struct row *row, int x)
{
	return art_colour(&row->field, card_column(row->scaler, x), row->v);
}

/* Chroma is sampled at even pixels. For RGB, odd ones take the mean of both sides. */
static bool expect(const struct row *row, const struct image_format *format, int x, int out[3])
{
	bool rgb = image_is_rgb(format);
	int shared = rgb ? 2 : format->chroma_width;
	struct art_colour own = sample(row, x);
	struct art_colour left = x % shared ? sample(row, x - x % shared) : own;
	struct art_colour right = left;

	if (row->unknown && card_column(row->scaler, x + 1) >= ART_LEFT &&
	    card_column(row->scaler, x - x % shared) < ART_RIGHT)
		return false;
	if (rgb && x % 2 && x + 1 < row->scaler->view->width)
		right = sample(row, x + 1);
	out[0] = own.y;
	out[1] = (left.cb + right.cb) / 2;
	out[2] = (left.cr + right.cr) / 2;
	if (rgb)
		image_yuv_to_rgb(out);
	return true;
}

bool testcard_rgb(const struct testcard_view *view, int x, int y, uint8_t rgb[3])
{
	struct scaler scaler = scaler_for(view);
	struct row row = row_at(&scaler, y);
	int channels[3];

	if (!expect(&row, image_format(V4L2_PIX_FMT_RGB24), x, channels))
		return false;
	for (int i = 0; i < 3; i++)
		rgb[i] = channels[i];
	return true;
}

static bool within(const struct testcard_view *view, const struct image_format *format,
		   const int found[3], const int low[3], const int high[3])
{
	for (int i = 0; i < 3; i++) {
		int margin = TESTCARD_TOLERANCE + view->tolerance + image_step(format, i);

		if (found[i] < low[i] - margin || found[i] > high[i] + margin)
			return false;
	}
	return true;
}

/* Lines that share chroma may take it from any of them, in either field. */
static bool fits_nearby(const struct scaler *scaler, const struct image_format *format,
			int x, int y, const int found[3])
{
	const struct testcard_view *view = scaler->view;
	int reach = view->slack + (format->chroma_height > 1 ? 2 * format->chroma_height : 0);
	int low[3] = { 255, 255, 255 }, high[3] = { 0, 0, 0 };

	for (int near_y = MAX(y - reach, 0); near_y <= y + reach; near_y++) {
		struct row row = row_at(scaler, near_y);

		for (int near_x = MAX(x - view->slack, 0); near_x <= x + view->slack; near_x++) {
			int wanted[3];

			if (!expect(&row, format, near_x, wanted))
				return true;
			for (int i = abs(near_y - y) > view->slack; i < 3; i++) {
				low[i] = MIN(low[i], wanted[i]);
				high[i] = MAX(high[i], wanted[i]);
			}
		}
	}
	return within(view, format, found, low, high);
}

bool testcard_matches(const struct testcard_view *view, const struct testcard_image *image,
		      int x, int y)
{
	const struct image_format *format = image_format(image->fourcc);
	struct scaler scaler = scaler_for(view);
	int found[3];

	return format && image_channels(format, image, x, y, found) &&
	       fits_nearby(&scaler, format, x, y, found);
}

static bool in_any(const struct v4l2_rect *rects, size_t count, int x, int y)
{
	for (const struct v4l2_rect *r = rects; count--; r++)
		if (x >= r->left && x - r->left < (int)r->width &&
		    y >= r->top && y - r->top < (int)r->height)
			return true;
	return false;
}

long testcard_compare_except(const struct testcard_view *view, const struct testcard_image *image,
			     const struct v4l2_rect *part,
			     const struct v4l2_rect *holes, size_t hole_count)
{
	const struct image_format *format = image_format(image->fourcc);
	const struct v4l2_rect area = part ? *part :
				      (struct v4l2_rect){ 0, 0, view->width, view->height };
	int right = MIN(area.left + (int)area.width, view->width);
	int bottom = MIN(area.top + (int)area.height, view->height);
	struct scaler scaler = scaler_for(view);
	long compared = 0, wrong = 0;

	for (int y = MAX(area.top, 0); format && y < bottom; y++) {
		struct row row = row_at(&scaler, y);

		for (int x = MAX(area.left, 0); x < right; x++) {
			int found[3], wanted[3];

			if (in_any(holes, hole_count, x, y) ||
			    !image_channels(format, image, x, y, found) ||
			    !expect(&row, format, x, wanted))
				continue;
			compared++;
			if (within(view, format, found, wanted, wanted) ||
			    fits_nearby(&scaler, format, x, y, found))
				continue;
			if (wrong++ < REPORTED_PIXELS)
				printf("# test card at %d,%d: found %d %d %d, expected %d %d %d\n",
				       x, y, found[0], found[1], found[2],
				       wanted[0], wanted[1], wanted[2]);
		}
	}
	return compared ? wrong : -1;
}

static int find_x(const struct scaler *scaler, int u)
{
	int clock = u * scaler->standard->active * 16 / 3 + scaler->standard->delay * 4096;

	return divide_down(clock - scaler->first_clock + scaler->clock_step / 2,
			   scaler->clock_step);
}

/* The line of one field that lies nearest to row @v, or -1 if none is within @reach. */
static int find_y(const struct scaler *scaler, int v, bool bottom, int reach)
{
	int best = -1;

	for (int y = 0; y < scaler->view->height; y++) {
		bool from_bottom;
		int distance = abs(card_row(scaler, y, &from_bottom) - v);

		if (from_bottom == bottom && distance < reach) {
			reach = distance;
			best = y;
		}
	}
	return best;
}

void testcard_find_bar(const struct testcard_view *view, enum testcard_bar bar, int *x, int *y)
{
	struct scaler scaler = scaler_for(view);

	*x = find_x(&scaler, ART_LEFT + ART_BAR_WIDTH * bar + ART_BAR_WIDTH / 2);
	*y = find_y(&scaler, (ART_BARS_TOP + ART_BARS_BOTTOM) / 2,
		    scaler.field == V4L2_FIELD_BOTTOM, TESTCARD_HEIGHT);
}

static bool read_stamp(const struct scaler *scaler, const struct testcard_image *image,
		       int top, bool bottom, struct testcard_stamp *stamp)
{
	const uint32_t field_bits = ART_TOP_FIELD | ART_BOTTOM_FIELD;
	int y = find_y(scaler, top + ART_BLOCK / 2, bottom, ART_BLOCK / 2);
	struct art_field field = {};
	uint32_t bits = 0;

	for (int block = 0; block < ART_BLOCKS; block++) {
		int x = find_x(scaler, ART_LEFT + block * ART_BLOCK + ART_BLOCK / 2);
		uint8_t rgb[3];

		if (y < 0 || x < 0 || x >= scaler->view->width || !testcard_read(image, x, y, rgb))
			return false;
		bits = bits << 1 | (rgb[1] >= 128);
	}
	stamp->frame = field.frame = bits >> ART_FRAME_SHIFT;
	stamp->input = field.input = bits >> ART_INPUT_SHIFT & ART_INPUT_MASK;
	stamp->field = (bits & field_bits) == ART_TOP_FIELD ? V4L2_FIELD_TOP :
		       (bits & field_bits) == ART_BOTTOM_FIELD ? V4L2_FIELD_BOTTOM :
		       V4L2_FIELD_NONE;
	return !((bits ^ art_stamp(&field)) & ~field_bits);
}

int testcard_decode(const struct testcard_view *view, const struct testcard_image *image,
		    struct testcard_stamp *stamp)
{
	struct scaler scaler = scaler_for(view);
	int first = scaler.field == V4L2_FIELD_BOTTOM, last = scaler.field != V4L2_FIELD_TOP;
	bool torn = false;

	for (int bottom = first; bottom <= last; bottom++) {
		struct testcard_stamp upper, lower;

		if (!read_stamp(&scaler, image, ART_UPPER_STAMP, bottom, &upper) ||
		    !read_stamp(&scaler, image, ART_LOWER_STAMP, bottom, &lower))
			return -EBADMSG;
		if (bottom == first)
			*stamp = upper;
		torn |= upper.frame != stamp->frame || upper.input != stamp->input ||
			lower.frame != stamp->frame || lower.input != stamp->input;
	}
	return torn ? -EAGAIN : 0;
}
