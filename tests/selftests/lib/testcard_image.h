/* SPDX-License-Identifier: GPL-2.0 */
/* Pixel formats, for testcard.c. Tests use testcard.h. */
#ifndef TESTCARD_IMAGE_H
#define TESTCARD_IMAGE_H

#include "testcard.h"

enum image_kind { IMAGE_RGB, IMAGE_HI240, IMAGE_GREY, IMAGE_PACKED_YUV, IMAGE_PLANAR };

struct image_format {
	uint32_t fourcc;
	enum image_kind kind;
	int bytes;		/* per pixel, in the first plane */
	/* RGB: where the channels lie. YUV: the byte or the plane of Y, Cb and Cr. */
	int place[3];
	int bits[3];
	bool big_endian;
	int chroma_width, chroma_height;	/* of the pixels that share a sample */
};

const struct image_format *image_format(uint32_t fourcc);

static inline bool image_is_rgb(const struct image_format *format)
{
	return format->kind == IMAGE_RGB || format->kind == IMAGE_HI240;
}

/* R, G, B or Y, Cb, Cr of a pixel of the picture. False if the image lacks it. */
bool image_channels(const struct image_format *format, const struct testcard_image *image,
		    int x, int y, int channels[3]);

/* The most that storing a value in @channel changes it. */
int image_step(const struct image_format *format, int channel);

void image_yuv_to_rgb(int channels[3]);

#endif
