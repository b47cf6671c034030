// SPDX-License-Identifier: GPL-2.0
#include "testcard_image.h"

#define RGB(name, bytes, r, g, b, r_bits, g_bits, b_bits, big_endian)		\
	{ V4L2_PIX_FMT_##name, IMAGE_RGB, bytes, { r, g, b },			\
	  { r_bits, g_bits, b_bits }, big_endian, 1, 1 }
#define OTHER(name, kind, bytes, y, cb, cr, chroma_width, chroma_height)	\
	{ V4L2_PIX_FMT_##name, IMAGE_##kind, bytes, { y, cb, cr },		\
	  { 8, 8, 8 }, false, chroma_width, chroma_height }

static const struct image_format formats[] = {
	RGB(BGR32, 4, 16, 8, 0, 8, 8, 8, false),
	RGB(XBGR32, 4, 16, 8, 0, 8, 8, 8, false),
	RGB(ABGR32, 4, 16, 8, 0, 8, 8, 8, false),
	RGB(RGB32, 4, 16, 8, 0, 8, 8, 8, true),
	RGB(XRGB32, 4, 16, 8, 0, 8, 8, 8, true),
	RGB(ARGB32, 4, 16, 8, 0, 8, 8, 8, true),
	RGB(BGR24, 3, 16, 8, 0, 8, 8, 8, false),
	RGB(RGB24, 3, 16, 8, 0, 8, 8, 8, true),
	RGB(RGB565, 2, 11, 5, 0, 5, 6, 5, false),
	RGB(RGB565X, 2, 11, 5, 0, 5, 6, 5, true),
	RGB(RGB555, 2, 10, 5, 0, 5, 5, 5, false),
	RGB(XRGB555, 2, 10, 5, 0, 5, 5, 5, false),
	RGB(ARGB555, 2, 10, 5, 0, 5, 5, 5, false),
	RGB(RGB555X, 2, 10, 5, 0, 5, 5, 5, true),
	RGB(RGB444, 2, 8, 4, 0, 4, 4, 4, false),
	RGB(XRGB444, 2, 8, 4, 0, 4, 4, 4, false),
	RGB(ARGB444, 2, 8, 4, 0, 4, 4, 4, false),
	OTHER(HI240, HI240, 1, 0, 0, 0, 1, 1),
	OTHER(GREY, GREY, 1, 0, 0, 0, 1, 1),
	OTHER(YUYV, PACKED_YUV, 2, 0, 1, 3, 2, 1),
	OTHER(UYVY, PACKED_YUV, 2, 1, 0, 2, 2, 1),
	OTHER(YUV422P, PLANAR, 1, 0, 1, 2, 2, 1),
	OTHER(YUV420, PLANAR, 1, 0, 1, 2, 2, 2),
	OTHER(YVU420, PLANAR, 1, 0, 2, 1, 2, 2),
	OTHER(YUV411P, PLANAR, 1, 0, 1, 2, 4, 1),
	OTHER(YUV410, PLANAR, 1, 0, 1, 2, 4, 4),
	OTHER(YVU410, PLANAR, 1, 0, 2, 1, 4, 4),
};

const struct image_format *image_format(uint32_t fourcc)
{
	for (size_t i = 0; i < sizeof(formats) / sizeof(formats[0]); i++)
		if (formats[i].fourcc == fourcc)
			return &formats[i];
	return NULL;
}

static size_t stride_of(const struct image_format *format, const struct testcard_image *image)
{
	return image->stride ? image->stride : image->width * format->bytes;
}

static size_t chroma_plane_size(const struct image_format *format,
				const struct testcard_image *image)
{
	if (format->kind != IMAGE_PLANAR)
		return 0;
	return stride_of(format, image) / format->chroma_width *
	       (image->height / format->chroma_height);
}

size_t testcard_image_size(const struct testcard_image *image)
{
	const struct image_format *format = image_format(image->fourcc);

	if (!format)
		return 0;
	return stride_of(format, image) * image->height + 2 * chroma_plane_size(format, image);
}

static void unpack_rgb(const struct image_format *format, const uint8_t *pixel, int channels[3])
{
	uint32_t word = 0;

	for (int i = 0; i < format->bytes; i++)
		word = word << 8 | pixel[format->big_endian ? i : format->bytes - 1 - i];
	for (int i = 0; i < 3; i++) {
		int bits = format->bits[i];
		int value = word >> format->place[i] & ((1 << bits) - 1);

		channels[i] = value << (8 - bits) | value >> (2 * bits - 8);
	}
}

static int planar_chroma(const struct image_format *format, const struct testcard_image *image,
			 int x, int y, int channel)
{
	size_t stride = stride_of(format, image);
	const uint8_t *plane = (const uint8_t *)image->data + stride * image->height +
			       (format->place[channel] - 1) * chroma_plane_size(format, image);

	return plane[y / format->chroma_height * (stride / format->chroma_width) +
		     x / format->chroma_width];
}

bool image_channels(const struct image_format *format, const struct testcard_image *image,
		    int x, int y, int channels[3])
{
	const uint8_t *pixel;

	x += image->left;
	y += image->top;
	if (x < 0 || x >= image->width || y < 0 || y >= image->height)
		return false;
	pixel = (const uint8_t *)image->data + y * stride_of(format, image) + x * format->bytes;

	switch (format->kind) {
	case IMAGE_RGB:
		unpack_rgb(format, pixel, channels);
		break;
	case IMAGE_HI240:
		channels[0] = (*pixel - 16) / 5 % 5 * 255 / 4;
		channels[1] = (*pixel - 16) / 25 * 255 / 8;
		channels[2] = (*pixel - 16) % 5 * 255 / 4;
		break;
	case IMAGE_GREY:
		channels[0] = *pixel;
		channels[1] = 128;
		channels[2] = 128;
		break;
	case IMAGE_PACKED_YUV:
		channels[0] = pixel[format->place[0]];
		channels[1] = pixel[format->place[1] - x % 2 * 2];
		channels[2] = pixel[format->place[2] - x % 2 * 2];
		break;
	case IMAGE_PLANAR:
		channels[0] = *pixel;
		channels[1] = planar_chroma(format, image, x, y, 1);
		channels[2] = planar_chroma(format, image, x, y, 2);
		break;
	}
	return true;
}

int image_step(const struct image_format *format, int channel)
{
	if (format->kind == IMAGE_HI240)
		return channel == 1 ? 32 : 64;
	if (format->kind == IMAGE_GREY && channel)
		return 255;
	return (256 >> format->bits[channel]) - 1;
}

static int thousandths_to_byte(int value)
{
	return value < 0 ? 0 : value > 255000 ? 255 : (value + 500) / 1000;
}

void image_yuv_to_rgb(int channels[3])
{
	int y = 1164 * (channels[0] - 16), u = channels[1] - 128, v = channels[2] - 128;

	channels[0] = thousandths_to_byte(y + 1596 * v);
	channels[1] = thousandths_to_byte(y - 813 * v - 391 * u);
	channels[2] = thousandths_to_byte(y + 2018 * u);
}

bool testcard_read(const struct testcard_image *image, int x, int y, uint8_t rgb[3])
{
	const struct image_format *format = image_format(image->fourcc);
	int channels[3];

	if (!format || !image_channels(format, image, x, y, channels))
		return false;
	if (!image_is_rgb(format))
		image_yuv_to_rgb(channels);
	for (int i = 0; i < 3; i++)
		rgb[i] = channels[i];
	return true;
}
