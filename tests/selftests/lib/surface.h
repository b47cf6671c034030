/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Memory for the driver to draw in, with a private copy of what the test drew.
 *
 * A surface starts out as noise, and so do the padding of its lines and a margin
 * at either end. Any write to them shows, and blends meet all values.
 */
#ifndef SURFACE_H
#define SURFACE_H

#include <stddef.h>
#include <stdint.h>
#include <linux/videodev2.h>

#include "machine.h"

#define SURFACE_MARGIN	4096

struct surface {
	uint32_t fourcc;
	int width, height, pitch;
	int bytes;		/* per pixel */
	uint32_t colour_mask;	/* of a pixel, read as a little-endian number */
	uint32_t alpha_mask;

	uint8_t *pixels;
	uint8_t *graphics;	/* what the test drew, laid out as @pixels */
	int margin;

	int dmabuf;		/* -1 in video memory */
	uint64_t base;		/* the physical address, or the offset in @dmabuf */
};

/* A layout with padded lines and margins, and no memory yet. */
struct surface surface_layout(uint32_t fourcc, int width, int height);
/* The bytes that it needs, margins included. */
size_t surface_extent(const struct surface *surface);
/* Puts it in @memory, which the driver knows as @base, and draws the noise. */
void surface_place(struct surface *surface, void *memory, uint64_t base);

/* A new surface in the display's video memory, apart from all earlier ones. */
struct surface surface_new(uint32_t fourcc, int width, int height);
/* The one that the display shows, in its real layout. */
struct surface surface_of_screen(void);
/* Makes the screen black. */
void screen_clear(void);
/* Maps the video memory of an adapter, given by its directory in sysfs. */
void *adapter_map(const char *device, int bar);

struct surface surface_in_udmabuf(uint32_t fourcc, int width, int height);
struct surface surface_in_dumb_buffer(uint32_t fourcc, int width, int height);
/* A dma-buf that is open only for reading. */
int read_only_dmabuf(size_t bytes);

/* A pixel of @plane, which is the surface's pixels or its graphics. */
static inline uint32_t surface_get(const struct surface *surface, const uint8_t *plane,
				   int x, int y)
{
	const uint8_t *pixel = plane + y * surface->pitch + x * surface->bytes;
	uint32_t value = 0;

	for (int i = surface->bytes; i--;)
		value = value << 8 | pixel[i];
	return value;
}

/* Draws @colour, and leaves the noise in padding and alpha bits. */
void surface_fill(struct surface *surface, struct v4l2_rect rect, uint32_t colour);
/* Draws all the graphics again, as a window system does after an exposure. */
void surface_redraw(const struct surface *surface);

/* The pixels in the fewest that fill whole dwords. */
static inline int surface_grain(const struct surface *surface)
{
	return surface->bytes == 4 ? 1 : surface->bytes == 2 ? 2 : 4;
}

/* A fixed sequence of numbers below @limit, the same in every run. */
uint32_t noise_below(uint32_t limit);
void noise_fill(void *memory, size_t bytes);

#endif
