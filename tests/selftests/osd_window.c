// SPDX-License-Identifier: GPL-2.0
/*
 * The OSD's flags and rectangles, and what the driver makes of bad ones.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include "lib/output_fixture.h"

#define OSD_TYPE	V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY

OUTPUT_FIXTURE(window, )

static const struct {
	struct v4l2_rect asked, inside, overlapping;
} rectangles[] = {
	{ { 11, 13, 101, 51 }, { 11, 13, 101, 51 }, { 11, 13, 101, 51 } },
	{ { -30, 550, 100, 50 }, { 0, 526, 100, 50 }, { -30, 550, 100, 50 } },
	{ { 5, 5, 0, 0 }, { 5, 5, 1, 1 }, { 5, 5, 1, 1 } },
	{ { INT_MIN, INT_MAX, ~0u, ~0u }, { 0, 0, 768, 576 }, { -767, 575, 768, 576 } },
};

static struct v4l2_rect set_source(struct v4l2_rect rect)
{
	struct v4l2_window window = { .w = rect };

	require(!osd_set_window(output, &window));
	return window.w;
}

TEST_F(window, s_fbuf_reads_only_flags_and_needs_no_privilege)
{
	struct v4l2_framebuffer expected = overlay_get_fbuf(output), fbuf;

	set_capabilities(0);
	memset(&fbuf, 0xa5, sizeof(fbuf));
	fbuf.flags = expected.flags = CHROMAKEY | GLOBAL_ALPHA | INV_ALPHA;
	EXPECT_EQ(0, ioctl_errno(output, VIDIOC_S_FBUF, &fbuf));
	set_capabilities(~0ull);
	fbuf = overlay_get_fbuf(output);
	EXPECT_EQ(0, memcmp(&expected, &fbuf, sizeof(fbuf)));
}

TEST_F(window, bad_flags_change_nothing)
{
	const uint32_t bad[] = {
		CHROMAKEY | SRC_CHROMAKEY, LOCAL_ALPHA | INV_ALPHA, V4L2_FBUF_FLAG_PRIMARY, 0x80,
	};
	struct osd osd = osd_open(output);

	ASSERT_EQ(0, osd_set_flags(output, GLOBAL_ALPHA));
	for_each(flags, bad)
		EXPECT_EQ(EINVAL, osd_set_flags(output, *flags | RESTRICTED));
	ASSERT_EQ(0, osd_set_format(&osd, V4L2_PIX_FMT_RGB565));
	EXPECT_EQ(EINVAL, osd_set_flags(output, LOCAL_ALPHA));
	EXPECT_EQ(EINVAL, osd_set_flags(output, INV_ALPHA));
	EXPECT_EQ(EFAULT, ioctl_errno(output, VIDIOC_S_FBUF, NULL));
	EXPECT_EQ((uint32_t)GLOBAL_ALPHA, overlay_get_fbuf(output).flags);
}

TEST_F(window, the_overlay_flag_keeps_the_source_inside)
{
	for_each(it, rectangles) {
		ASSERT_EQ(0, osd_set_flags(output, RESTRICTED));
		EXPECT_RECT(it->inside, set_source(it->asked));
		ASSERT_EQ(0, osd_set_flags(output, 0));
		EXPECT_RECT(it->overlapping, set_source(it->asked));
		ASSERT_EQ(0, osd_set_flags(output, RESTRICTED));
		EXPECT_RECT(it->inside, osd_get_window(output).w);
	}
}

TEST_F(window, the_target_stays_inside_the_signal)
{
	struct v4l2_cropcap limits = { .type = OSD_TYPE };

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_CROPCAP, &limits));
	EXPECT_RECT(WHOLE_SIGNAL, limits.bounds);
	EXPECT_RECT(WHOLE_SIGNAL, limits.defrect);
	EXPECT_EQ(limits.pixelaspect.numerator, limits.pixelaspect.denominator);
	EXPECT_RECT(WHOLE_SIGNAL, osd_get_target(output));

	for_each(it, rectangles) {
		struct v4l2_rect target = it->asked;

		EXPECT_EQ(0, osd_set_target(output, &target));
		EXPECT_RECT(it->inside, target);
	}
}

TEST_F(window, try_fmt_changes_nothing_and_g_fmt_has_no_clips)
{
	struct v4l2_clip clip = { .c = { 1, 2, 3, 4 } };
	uint8_t bitmap[2 * 8] = {};
	struct v4l2_format format = {
		.type = OSD_TYPE,
		.fmt.win = {
			.w = { 760, 10, 16, 8 },
			.chromakey = 0x123456,
			.clips = &clip,
			.clipcount = 1,
			.bitmap = bitmap,
			.global_alpha = 77,
		},
	};
	struct v4l2_window window;

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_TRY_FMT, &format));
	EXPECT_RECT(RECT(752, 10, 16, 8), format.fmt.win.w);
	EXPECT_EQ(&clip, format.fmt.win.clips);
	EXPECT_RECT(WHOLE_SIGNAL, osd_get_window(output).w);

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_S_FMT, &format));
	window = osd_get_window(output);
	EXPECT_RECT(RECT(752, 10, 16, 8), window.w);
	EXPECT_EQ(0x123456u, window.chromakey);
	EXPECT_EQ(77, window.global_alpha);
	EXPECT_EQ(0u, window.clipcount);
	EXPECT_EQ(NULL, window.bitmap);
}

TEST_F(window, bad_clips_change_nothing)
{
	static struct v4l2_clip clips[2049];
	struct v4l2_window window = { .w = { 0, 0, 64, 64 }, .clips = clips, .clipcount = 2049 };

	EXPECT_EQ(EINVAL, osd_set_window(output, &window));
	window.clips = alloc_before_hole(sizeof(*clips));
	window.clipcount = 2;
	EXPECT_EQ(EFAULT, osd_set_window(output, &window));
	window.clipcount = 0;
	window.bitmap = alloc_before_hole(8 * 64 - 1);
	EXPECT_EQ(EFAULT, osd_set_window(output, &window));
	EXPECT_RECT(WHOLE_SIGNAL, osd_get_window(output).w);
}

TEST_F(window, priorities_hold)
{
	struct v4l2_rect target = { 0, 0, 64, 64 };
	struct v4l2_window window = { .w = target };

	ASSERT_EQ(0, ioctl_errno(output_open(), VIDIOC_S_PRIORITY, &(int){ V4L2_PRIORITY_RECORD }));
	EXPECT_EQ(EBUSY, osd_set_flags(output, 0));
	EXPECT_EQ(EBUSY, osd_set_window(output, &window));
	EXPECT_EQ(EBUSY, osd_set_target(output, &target));
	EXPECT_RECT(WHOLE_SIGNAL, osd_get_window(output).w);
}

OVERLAY_TEST_MAIN
