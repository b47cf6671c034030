// SPDX-License-Identifier: GPL-2.0
/* The reference for the outgoing picture, from the V4L2 specification and osd.rst. */
#include "output.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define REPORTED	6
/* Looks at a surface, a frame apart, before a picture counts as missing. */
#define PATIENCE	150

#define KEYS		(V4L2_FBUF_FLAG_CHROMAKEY | V4L2_FBUF_FLAG_SRC_CHROMAKEY)
#define LOCAL_ALPHAS	(V4L2_FBUF_FLAG_LOCAL_ALPHA | V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
#define ALPHAS		(LOCAL_ALPHAS | V4L2_FBUF_FLAG_GLOBAL_ALPHA)

typedef uint32_t reader(const struct outgoing *picture, int x, int y);

static uint32_t widen(uint32_t pixel, struct fb_bitfield field)
{
	uint32_t bits = pixel >> field.offset & ((1u << field.length) - 1), byte = 0;

	if (!field.length)
		return 255;
	for (int shift = 8 - field.length; shift > -(int)field.length; shift -= field.length)
		byte |= shift >= 0 ? bits << shift : bits >> -shift;
	return byte;
}

uint32_t osd_widen(const struct osd *osd, uint32_t pixel)
{
	return widen(pixel, osd->var.transp) << 24 | widen(pixel, osd->var.red) << 16 |
	       widen(pixel, osd->var.green) << 8 | widen(pixel, osd->var.blue);
}

/* The bits of an XRGB8888 pixel that the OSD's format has too. */
static uint32_t significant_bits(const struct osd *osd)
{
	return (0xff00 >> osd->var.red.length & 0xff) << 16 |
	       (0xff00 >> osd->var.green.length & 0xff) << 8 |
	       (0xff00 >> osd->var.blue.length & 0xff);
}

static uint32_t read_frame(const struct outgoing *picture, int x, int y)
{
	return picture->frame[y * picture->width + x];
}

/* @x and @y count from the corner of the source rectangle. */
static uint32_t read_osd(const struct outgoing *picture, int x, int y)
{
	const struct osd *osd = picture->osd;
	const int bytes = osd->var.bits_per_pixel / 8;
	uint32_t pixel = 0;

	x += picture->source.w.left + osd->var.xoffset;
	y += picture->source.w.top + osd->var.yoffset;
	memcpy(&pixel, osd->memory + y * osd->fix.line_length + x * bytes, bytes);
	return osd_widen(osd, pixel);
}

/* One direction of a scaling from @from pixels to @to, at target pixel @at. */
struct scale {
	int at, from, to;
};

static int nearest(struct scale scale)
{
	return (2 * scale.at + 1) * scale.from / (2 * scale.to);
}

static double position(struct scale scale)
{
	return fmin(fmax((scale.at + 0.5) * scale.from / scale.to - 0.5, 0), scale.from - 1);
}

static uint32_t bilinear(const struct outgoing *picture, reader *read, struct scale across,
			 struct scale down)
{
	double x, y, sums[4] = {};
	uint32_t result = 0;

	if (across.from == across.to && down.from == down.to)
		return read(picture, across.at, down.at);

	x = position(across);
	y = position(down);
	for (int row = floor(y); row <= ceil(y); row++) {
		for (int column = floor(x); column <= ceil(x); column++) {
			double weight = (1 - fabs(x - column)) * (1 - fabs(y - row));
			uint32_t pixel = read(picture, column, row);

			for (int i = 0; i < 4; i++)
				sums[i] += weight * (pixel >> 8 * i & 0xff);
		}
	}
	for (int i = 0; i < 4; i++)
		result |= (uint32_t)lround(sums[i]) << 8 * i;
	return result;
}

static bool contains(struct v4l2_rect rect, int x, int y)
{
	return x >= rect.left && x < (int64_t)rect.left + rect.width &&
	       y >= rect.top && y < (int64_t)rect.top + rect.height;
}

/* @x and @y count from the corner of the source rectangle. */
static bool osd_shows(const struct outgoing *picture, int x, int y)
{
	const struct v4l2_window *source = &picture->source;
	const struct v4l2_rect all = { 0, 0, picture->osd->var.xres, picture->osd->var.yres };
	const uint8_t *bitmap = source->bitmap;

	if (bitmap && !(bitmap[y * howmany(source->w.width, 8) + x / 8] >> x % 8 & 1))
		return false;
	x += source->w.left;
	y += source->w.top;
	for (unsigned int i = 0; i < source->clipcount; i++)
		if (contains(source->clips[i].c, x, y))
			return false;
	return contains(all, x, y);
}

static uint32_t mix(const struct outgoing *picture, uint32_t graphics, uint32_t video)
{
	const uint32_t key = osd_widen(picture->osd, picture->source.chromakey);
	const uint32_t bits = significant_bits(picture->osd), flags = picture->flags;
	uint32_t alpha = flags & LOCAL_ALPHAS ? graphics >> 24 : 255, result = 0;

	if (flags & V4L2_FBUF_FLAG_CHROMAKEY && (graphics ^ key) & bits)
		return graphics;
	if (flags & V4L2_FBUF_FLAG_SRC_CHROMAKEY && !((video ^ key) & bits))
		return graphics;
	if (!(flags & ALPHAS))
		return flags & KEYS ? video : graphics;

	if (flags & V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
		alpha = 255 - alpha;
	if (flags & V4L2_FBUF_FLAG_GLOBAL_ALPHA)
		alpha = alpha * picture->source.global_alpha / 255;
	for (int shift = 0; shift < 24; shift += 8)
		result |= ((graphics >> shift & 0xff) * alpha +
			   (video >> shift & 0xff) * (255 - alpha)) / 255 << shift;
	return result;
}

/* The OSD's scaling, whose target is @length pixels from @start in a signal of @signal. */
static struct scale osd_scale(int at, int source, int start, int length, int signal, int window)
{
	int first = (2 * start * window + signal - 1) / (2 * signal);
	int end = (2 * (start + length) * window + signal - 1) / (2 * signal);

	return (struct scale){ at - first, source, end - first };
}

/* @x and @y count from the corner of the window. */
static uint32_t expect(const struct outgoing *picture, int x, int y)
{
	const struct v4l2_rect window = picture->window, target = picture->target;
	struct scale across = { x, picture->width, window.width };
	struct scale down = { y, picture->height, window.height };
	uint32_t video = picture->frame ? bilinear(picture, read_frame, across, down) : 0;

	if (!picture->osd)
		return video;

	across = osd_scale(x, picture->source.w.width, target.left, target.width,
			   picture->osd->var.xres, window.width);
	down = osd_scale(y, picture->source.w.height, target.top, target.height,
			 picture->osd->var.yres, window.height);
	if (!contains((struct v4l2_rect){ 0, 0, across.to, down.to }, across.at, down.at) ||
	    !osd_shows(picture, nearest(across), nearest(down)))
		return video;
	if (picture->flags & V4L2_FBUF_FLAG_CHROMAKEY)
		return mix(picture, read_osd(picture, nearest(across), nearest(down)), video);
	return mix(picture, bilinear(picture, read_osd, across, down), video);
}

static bool is_near(uint32_t a, uint32_t b, int tolerance)
{
	for (int shift = 0; shift < 24; shift += 8)
		if (abs((int)(a >> shift & 0xff) - (int)(b >> shift & 0xff)) > tolerance)
			return false;
	return true;
}

/* Stops at the first wrong pixel, or after printing @report of them. */
static bool is_right(const struct surface *surface, const struct outgoing *picture, int report)
{
	bool right = true;

	for (int y = 0; y < surface->height; y++) {
		for (int x = 0; x < surface->width; x++) {
			uint32_t found = surface_get(surface, surface->pixels, x, y);
			uint32_t wanted = surface_get(surface, surface->graphics, x, y);
			bool inside = contains(picture->window, x, y);

			if (inside)
				wanted = expect(picture, x - picture->window.left,
						y - picture->window.top);
			if (inside ? is_near(found, wanted, picture->tolerance) : found == wanted)
				continue;
			right = false;
			if (!report--)
				return false;
			fprintf(stderr, "# at %d,%d: found %#x, expected %#x\n", x, y, found, wanted);
		}
	}
	return right;
}

bool outgoing_appears(const struct surface *surface, const struct outgoing *picture)
{
	require(surface->bytes == 4);
	for (int look = 0; look < PATIENCE; look++) {
		if (is_right(surface, picture, 0))
			return true;
		require(!card_wait(0, 2));
	}
	return is_right(surface, picture, REPORTED);
}

bool outgoing_stays(const struct surface *surface, const struct outgoing *picture)
{
	require(surface->bytes == 4 && !card_wait(0, 6));
	return is_right(surface, picture, REPORTED);
}
