// SPDX-License-Identifier: GPL-2.0
/*
 * Captured pictures in every format, field order, standard and crop.
 *
 * boots: capture
 */
#include <sys/time.h>

#include "lib/capture_fixture.h"

CAPTURE_FIXTURE(formats)

static const struct {
	uint32_t fourcc;
	unsigned int bits, first_plane_bits;
} encodings[] = {
	{ V4L2_PIX_FMT_GREY, 8, 8 },
	{ V4L2_PIX_FMT_HI240, 8, 8 },
	{ V4L2_PIX_FMT_RGB555, 16, 16 },
	{ V4L2_PIX_FMT_RGB555X, 16, 16 },
	{ V4L2_PIX_FMT_RGB565, 16, 16 },
	{ V4L2_PIX_FMT_RGB565X, 16, 16 },
	{ V4L2_PIX_FMT_BGR24, 24, 24 },
	{ V4L2_PIX_FMT_BGR32, 32, 32 },
	{ V4L2_PIX_FMT_RGB32, 32, 32 },
	{ V4L2_PIX_FMT_YUYV, 16, 16 },
	{ V4L2_PIX_FMT_UYVY, 16, 16 },
	{ V4L2_PIX_FMT_YUV422P, 16, 8 },
	{ V4L2_PIX_FMT_YUV420, 12, 8 },
	{ V4L2_PIX_FMT_YVU420, 12, 8 },
	{ V4L2_PIX_FMT_YUV411P, 12, 8 },
	{ V4L2_PIX_FMT_YUV410, 9, 8 },
	{ V4L2_PIX_FMT_YVU410, 9, 8 },
	{ V4L2_PIX_FMT_Y41P, 12, 12 },
};

static struct v4l2_pix_format try(uint32_t fourcc, uint32_t width, uint32_t height, uint32_t field)
{
	struct v4l2_format format = { CAPTURE, .fmt.pix = { width, height, fourcc, field } };

	require(!ioctl(fd, VIDIOC_TRY_FMT, &format));
	return format.fmt.pix;
}

/* The test card's checker lacks Y41P, so this sorts its samples into the planes of 411P. */
static bool y41p_works(void)
{
	static const int luma_at[8] = { 1, 3, 5, 7, 8, 9, 10, 11 };
	const size_t pixels = capture.format.width * capture.format.height;
	uint8_t *luma = malloc(capture.format.sizeimage), *cb = luma + pixels, *cr = cb + pixels / 4;
	struct capture planar = capture;
	const uint8_t *packed;

	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	packed = capture.data[capture_take(&capture).index];
	for (size_t i = 0; i < pixels; i++) {
		const uint8_t *group = packed + i / 8 * 12;

		luma[i] = group[luma_at[i % 8]];
		cb[i / 4] = group[i & 4];
		cr[i / 4] = group[(i & 4) + 2];
	}
	capture_stop(&capture);
	planar.format.pixelformat = V4L2_PIX_FMT_YUV411P;
	return capture_picture(&planar, luma, planar.format.field) >= 0;
}

TEST_F(formats, each_is_listed_and_right)
{
	struct v4l2_fmtdesc entry = { .type = CAPTURE };

	for_each(it, encodings) {
		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_ENUM_FMT, &entry));
		EXPECT_EQ(it->fourcc, entry.pixelformat);
		entry.index++;

		ASSERT_EQ(0, capture_format(&capture, it->fourcc, 208, 144, V4L2_FIELD_INTERLACED));
		EXPECT_EQ(it->fourcc, capture.format.pixelformat);
		EXPECT_EQ(208 * it->first_plane_bits / 8, capture.format.bytesperline);
		EXPECT_EQ(208 * 144 * it->bits / 8, capture.format.sizeimage);
		EXPECT_TRUE(it->fourcc == V4L2_PIX_FMT_Y41P ? y41p_works() : capture_works(&capture))
			TH_LOG("in %.4s", (const char *)&it->fourcc);
	}
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_ENUM_FMT, &entry));
}

TEST_F(formats, fields)
{
	static const struct {
		uint32_t fourcc, asked, field;
	} cases[] = {
		{ V4L2_PIX_FMT_YUYV, V4L2_FIELD_TOP, V4L2_FIELD_TOP },
		{ V4L2_PIX_FMT_YUYV, V4L2_FIELD_BOTTOM, V4L2_FIELD_BOTTOM },
		{ V4L2_PIX_FMT_YUYV, V4L2_FIELD_SEQ_TB, V4L2_FIELD_SEQ_TB },
		{ V4L2_PIX_FMT_YUYV, V4L2_FIELD_SEQ_BT, V4L2_FIELD_SEQ_TB },
		{ V4L2_PIX_FMT_YUYV, V4L2_FIELD_ANY, V4L2_FIELD_BOTTOM },
		{ V4L2_PIX_FMT_YUV420, V4L2_FIELD_TOP, V4L2_FIELD_TOP },
		{ V4L2_PIX_FMT_YUV410, V4L2_FIELD_BOTTOM, V4L2_FIELD_BOTTOM },
		{ V4L2_PIX_FMT_YUV422P, V4L2_FIELD_SEQ_TB, V4L2_FIELD_BOTTOM },
	};

	for_each(it, cases) {
		ASSERT_EQ(0, capture_format(&capture, it->fourcc, 160, 240, it->asked));
		EXPECT_EQ(it->field, capture.format.field);
		EXPECT_TRUE(capture_works(&capture))
			TH_LOG("case %td", it - cases);
	}
	EXPECT_EQ(V4L2_FIELD_INTERLACED, try(V4L2_PIX_FMT_YUYV, 160, 290, V4L2_FIELD_ANY).field);
}

TEST_F(formats, alternate_fields_come_in_pairs)
{
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_ALTERNATE));
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);

	for (unsigned int frame = 0; frame < 2; frame++) {
		struct v4l2_buffer top = capture_take(&capture), bottom = capture_take(&capture);

		EXPECT_EQ(V4L2_FIELD_TOP, top.field);
		EXPECT_EQ(V4L2_FIELD_BOTTOM, bottom.field);
		EXPECT_EQ(top.sequence, bottom.sequence);
		EXPECT_TRUE(timercmp(&top.timestamp, &bottom.timestamp, <));
		ASSERT_LE(0, capture_frame(&capture, &top));
		EXPECT_EQ(capture_frame(&capture, &top), capture_frame(&capture, &bottom));
	}

	/* They still alternate when there is only ever one buffer. */
	for (int i = 0; i < 3; i++) {
		struct v4l2_buffer buffer;

		ASSERT_EQ(0, capture_queue(&capture, 0));
		buffer = capture_take(&capture);
		EXPECT_EQ(i % 2 ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP, buffer.field);
		EXPECT_LE(0, capture_frame(&capture, &buffer));
	}
}

TEST_F(formats, full_size)
{
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_BGR32, 768, 576, V4L2_FIELD_ANY));
	EXPECT_EQ(768u * 576 * 4, capture.format.sizeimage);
	EXPECT_TRUE(capture_works(&capture));
}

TEST_F(formats, standards)
{
	static const struct {
		v4l2_std_id std;
		unsigned int lines;
	} standards[] = {
		{ V4L2_STD_NTSC_M, 480 }, { V4L2_STD_SECAM, 576 }, { V4L2_STD_PAL_Nc, 576 },
		{ V4L2_STD_PAL_M, 480 }, { V4L2_STD_PAL_N, 576 }, { V4L2_STD_NTSC_M_JP, 480 },
		{ V4L2_STD_PAL_60, 480 }, { V4L2_STD_PAL, 576 },
	};
	v4l2_std_id std;

	for_each(it, standards) {
		ASSERT_EQ(0, card_standard(0, 0, it->std));
		ASSERT_EQ(0, standard_set(fd, it->std));
		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_STD, &std));
		EXPECT_EQ(it->std, std);
		EXPECT_EQ(it->lines, capture_selection(fd, V4L2_SEL_TGT_CROP).height);
		EXPECT_EQ(it->lines == 576 ? 25u : 30000u, capture_interval(fd, 0, 0).denominator);

		ASSERT_EQ(0, card_wait(0, 4));
		capture.view.std = it->std;
		EXPECT_TRUE(capture_works(&capture))
			TH_LOG("in %s", testcard_standard_name(it->std));
	}
	EXPECT_EQ(EINVAL, standard_set(fd, V4L2_STD_ATSC));
}

TEST_F(formats, crop)
{
	const struct v4l2_rect area = { 300, 146, 400, 200 };
	struct v4l2_cropcap limits = { .type = CAPTURE };
	struct v4l2_crop legacy = { .type = CAPTURE, .c = area };
	struct testcard_image image;
	struct v4l2_buffer buffer;

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_CROPCAP, &limits));
	EXPECT_RECT(RECT(186, 46, 924, 576), limits.defrect);
	EXPECT_RECT(RECT(68, 16, 1063, 608), limits.bounds);
	EXPECT_EQ(1135u, limits.pixelaspect.numerator);
	EXPECT_EQ(944u, limits.pixelaspect.denominator);

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_CROP, &legacy));
	EXPECT_RECT(area, capture_selection(fd, V4L2_SEL_TGT_CROP));
	ASSERT_EQ(0, card_still(0, 7));
	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	buffer = capture_take(&capture);
	image = capture_image(&capture, capture.data[buffer.index]);
	capture.view.crop = area;
	capture.view.frame = 7;
	EXPECT_EQ(0, testcard_compare(&capture.view, &image, NULL));
	capture_stop(&capture);

	ASSERT_EQ(0, standard_set(fd, V4L2_STD_NTSC));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_CROP, &legacy));
	EXPECT_RECT(RECT(128, 46, 768, 480), legacy.c);
}

TEST_F(formats, the_least_and_the_greatest_crop_keep_the_format)
{
	struct v4l2_rect least = { 68, 16, 0, 0 }, greatest = { 68, 16, UINT_MAX, UINT_MAX };

	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_GREY, 60, 100, V4L2_FIELD_TOP));
	/* A change of format would now be refused. */
	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	ASSERT_EQ(0, capture_crop(fd, &least));
	EXPECT_RECT(RECT(68, 16, 60, 200), least);
	ASSERT_EQ(0, capture_crop(fd, &greatest));
	EXPECT_RECT(RECT(68, 16, 960, 608), greatest);
}

TEST_F(formats, a_small_crop_shrinks_the_format)
{
	struct v4l2_format format = { .type = CAPTURE };

	ASSERT_EQ(0, capture_crop(fd, &RECT(300, 146, 100, 60)));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_FMT, &format));
	EXPECT_EQ(100u, format.fmt.pix.width);
	EXPECT_EQ(60u, format.fmt.pix.height);
}

TEST_F(formats, extreme_requests_are_adjusted)
{
	struct v4l2_rect crops[] = {
		{ INT_MIN, INT_MIN, UINT_MAX, UINT_MAX },
		{ INT_MAX, INT_MAX, UINT_MAX, UINT_MAX },
		{ INT_MAX, INT_MIN, 0, 0 },
	};
	struct v4l2_pix_format format = try(0, UINT_MAX, UINT_MAX, UINT_MAX);

	EXPECT_EQ(V4L2_PIX_FMT_BGR24, format.pixelformat);
	EXPECT_EQ(924u, format.width);
	EXPECT_EQ(576u, format.height);
	format = try(V4L2_PIX_FMT_YUV410, 0, 0, V4L2_FIELD_INTERLACED);
	EXPECT_EQ(64u, format.width);
	EXPECT_EQ(40u, format.height);

	for_each(crop, crops) {
		ASSERT_EQ(0, capture_crop(fd, crop));
		EXPECT_TRUE(crop->left >= 68 && crop->left + crop->width <= 68 + 1063);
		EXPECT_TRUE(crop->top >= 16 && crop->top + crop->height <= 16 + 608);
		ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUV410, -1, -1, V4L2_FIELD_ANY));
		capture_start(&capture, V4L2_MEMORY_MMAP, 2);
		EXPECT_FALSE(capture_take(&capture).flags & V4L2_BUF_FLAG_ERROR);
		capture_stop(&capture);
	}
}

TEST_F(formats, listed_sizes_are_granted)
{
	for_each(it, encodings) {
		struct v4l2_frmsizeenum entry = { .pixel_format = it->fourcc };
		const struct v4l2_frmsize_stepwise *sizes = &entry.stepwise;

		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_ENUM_FRAMESIZES, &entry));
		ASSERT_EQ(V4L2_FRMSIZE_TYPE_STEPWISE, entry.type);
		const uint32_t listed[][2] = {
			{ sizes->min_width, sizes->min_height },
			{ sizes->min_width + sizes->step_width,
			  sizes->min_height + sizes->step_height },
			{ sizes->max_width, sizes->max_height },
		};

		for_each(size, listed) {
			struct v4l2_pix_format format =
				try(it->fourcc, (*size)[0], (*size)[1], V4L2_FIELD_INTERLACED);

			EXPECT_EQ((*size)[0], format.width);
			EXPECT_EQ((*size)[1], format.height);
		}
		EXPECT_EQ(576u, sizes->max_height);
		entry.index = 1;
		EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_ENUM_FRAMESIZES, &entry));
	}
}

TEST_F(formats, buffers_pin_the_format)
{
	struct v4l2_streamparm parameters = { .type = CAPTURE };

	/* Too high for NTSC. */
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 288, V4L2_FIELD_TOP));
	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	EXPECT_EQ(EBUSY, capture_format(&capture, V4L2_PIX_FMT_GREY, 192, 144, V4L2_FIELD_TOP));
	EXPECT_EQ(EBUSY, capture_crop(fd, &RECT(300, 146, 100, 60)));

	ASSERT_EQ(0, capture_queue(&capture, 0));
	ASSERT_EQ(0, capture_switch(&capture, true));
	EXPECT_EQ(EBUSY, standard_set(fd, V4L2_STD_NTSC));
	EXPECT_EQ(0, standard_set(fd, V4L2_STD_PAL));
	EXPECT_EQ(EBUSY, ioctl_errno(fd, VIDIOC_S_PARM, &parameters));

	struct v4l2_buffer buffer = capture_take(&capture);

	EXPECT_LE(0, capture_frame(&capture, &buffer));
}

OVERLAY_TEST_MAIN
