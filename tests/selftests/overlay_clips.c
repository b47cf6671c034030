// SPDX-License-Identifier: GPL-2.0
/*
 * Clip lists and clip bitmaps.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(clips, V4L2_PIX_FMT_BGR32)

#define SET_CLIPS(layer, list) ((layer).clips = (list), (layer).clipcount = ARRAY_SIZE(list))

/* Shows the window afresh, over clean graphics. */
static bool shows(const struct layer *asked, const struct layer *expected)
{
	require(!overlay_show(fd, &screen, asked));
	surface_redraw(&screen);
	return picture_runs(&screen, expected, 1);
}

TEST_F(clips, hide_their_union)
{
	struct v4l2_clip list[] = {
		{ .c = { 100, 60, 20, 20 } },
		{ .c = { 90, 50, 20, 20 } },	/* overlapping, and out of order */
		{ .c = { 95, 55, 3, 3 } },	/* inside another */
		{ .c = { 120, 60, 5, 20 } },	/* touching another */
		{ .c = { 60, 30, 1, 1 } },
		{ .c = { 0, 40, 256, 2 } },	/* whole lines */
		{ .c = { 40, 70, 1, 5 } },	/* the first and the last column */
		{ .c = { 135, 30, 1, 5 } },
		{ .c = { 70, 70, 0, 10 } },	/* empty */
		{ .c = { 70, 70, 10, 0 } },
		{ .c = { 200, 100, 20, 20 } },	/* beside the window */
	};

	SET_CLIPS(video, list);
	EXPECT_TRUE(shows(&video, &video));
	video.field = V4L2_FIELD_INTERLACED;
	EXPECT_TRUE(shows(&video, &video));
	EXPECT_TRUE(card_works_alone());
}

TEST_F(clips, may_be_extreme)
{
	struct v4l2_clip list[] = {
		{ .c = { INT_MIN, 30, (1u << 31) + 50, 5 } },
		{ .c = { 120, 40, UINT32_MAX, 5 } },
		{ .c = { 70, INT_MIN, 5, UINT32_MAX } },
		{ .c = { INT_MAX, INT_MAX, UINT32_MAX, UINT32_MAX } },
		{ .c = { INT_MIN, INT_MIN, 1, 1 } },
		{ .c = { -50, 0, 50, 160 } },
		{ .c = { 0, -50, 256, 50 } },
	};

	/* It touches the edges, where a clamped rectangle would hide something. */
	video.w = RECT(0, 0, 160, 64);
	SET_CLIPS(video, list);
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, may_hide_everything)
{
	struct layer hidden = video;
	struct v4l2_clip list[] = { { .c = video.w } };

	SET_CLIPS(hidden, list);
	ASSERT_TRUE(shows(&video, &video));
	ASSERT_EQ(0, overlay_set_window(fd, &hidden));
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, random_lists)
{
	const int counts[] = { 3, 16, 256, 2048 };
	static struct v4l2_clip list[2048];

	video = (struct layer){ .w = { 10, 10, 200, 130 }, .clips = list };
	for_each(count, counts) {
		int size = *count > 16 ? 5 : 50;

		video.clipcount = *count;
		for (int i = 0; i < *count; i++)
			list[i].c = RECT((int)noise_below(230) - 5, (int)noise_below(160) - 5,
					 1 + noise_below(size), 1 + noise_below(size));
		EXPECT_TRUE(shows(&video, &video))
			TH_LOG("%d clips", *count);
	}
}

TEST_F(clips, come_back_clamped)
{
	const unsigned long requests[] = { VIDIOC_TRY_FMT, VIDIOC_S_FMT };
	struct v4l2_clip *const nowhere = (void *)0x0eadbeef;

	for_each(request, requests) {
		struct v4l2_clip list[] = {
			{ { 50, 30, 20, 10 }, nowhere },
			{ { -5, -6, 20, 20 }, nowhere },
			{ { 250, 150, UINT32_MAX, 100 }, NULL },
		};
		struct v4l2_format format;

		SET_CLIPS(video, list);
		format = overlay_format_for(&video);
		ASSERT_EQ(0, ioctl_errno(fd, *request, &format));
		EXPECT_EQ(&list[0], format.fmt.win.clips);
		EXPECT_EQ(3u, format.fmt.win.clipcount);
		EXPECT_RECT(RECT(50, 30, 20, 10), list[0].c);
		EXPECT_RECT(RECT(0, 0, 15, 14), list[1].c);
		EXPECT_RECT(RECT(250, 150, 6, 10), list[2].c);
		EXPECT_EQ(nowhere, list[0].next);
	}
}

TEST_F(clips, list_may_be_read_only)
{
	static const struct v4l2_clip list[] = { { .c = { -5, 30, 70, 10 } } };
	struct v4l2_format format;

	video.clips = (struct v4l2_clip *)list;
	video.clipcount = 1;
	format = overlay_format_for(&video);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &format));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(clips, only_pointer_and_count_together_make_a_list)
{
	struct v4l2_clip list[] = { { { 50, 30, 20, 10 }, &list[1] }, { .c = video.w } };
	struct v4l2_format format = overlay_format_for(&video);

	format.fmt.win.clipcount = 5000;
	EXPECT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &format));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	video.clips = list;
	EXPECT_TRUE(shows(&video, &video));
	/* The link to the second rectangle is not followed. */
	video.clipcount = 1;
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, origin_may_be_the_window)
{
	struct v4l2_clip from_window[] = { { .c = { 10, 5, 20, 10 } }, { .c = { -4, 50, 9, 90 } } };
	struct v4l2_clip from_screen[] = { { .c = { 50, 29, 20, 10 } }, { .c = { 36, 74, 9, 90 } } };
	struct layer asked = video;

	SET_CLIPS(asked, from_window);
	SET_CLIPS(video, from_screen);
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_CLIP_ORIGIN, BT8XX_CLIP_ORIGIN_WINDOW));
	EXPECT_TRUE(shows(&asked, &video));

	/* The control is for later calls. */
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_CLIP_ORIGIN, BT8XX_CLIP_ORIGIN_FRAMEBUFFER));
	surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(shows(&asked, &asked));
}

TEST_F(clips, stay_in_place_when_the_window_is_adjusted)
{
	struct v4l2_clip from_window[] = { { .c = { 11, 6, 20, 10 } } };
	struct v4l2_clip from_screen[] = { { .c = { 48, 30, 20, 10 } } };
	struct layer asked = { .w = { 37, 24, 99, 64 } };

	screen = new_screen(V4L2_PIX_FMT_BGR24);
	SET_CLIPS(asked, from_window);
	SET_CLIPS(video, from_screen);
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_CLIP_ORIGIN, BT8XX_CLIP_ORIGIN_WINDOW));
	EXPECT_TRUE(shows(&asked, &video));
}

TEST_F(clips, bitmap_with_packed_rows)
{
	video.w = RECT(-13, -5, 101, 64);
	layer_add_bitmap(&video, 13);
	EXPECT_TRUE(shows(&video, &video));

	video.bitmap = NULL;
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, bitmap_with_the_specifications_rows)
{
	video.w.width = 101;
	layer_add_bitmap(&video, 101);
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_BITMAP_STRIDE, BT8XX_BITMAP_STRIDE_WIDTH));
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, bitmap_and_list_both_hide)
{
	struct v4l2_clip list[] = { { .c = { 60, 40, 31, 17 } } };

	SET_CLIPS(video, list);
	layer_add_bitmap(&video, video.w.width / 8);
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, that_are_given_again_hide_the_same_and_no_more)
{
	struct v4l2_clip list[] = { { .c = { 60, 40, 30, 20 } } };

	SET_CLIPS(video, list);
	layer_add_bitmap(&video, (video.w.width + 7) / 8);
	EXPECT_TRUE(shows(&video, &video));
	video.bitmap = NULL;
	EXPECT_TRUE(shows(&video, &video));
	video.w.left += 12;
	EXPECT_TRUE(shows(&video, &video));
	list[0].c.top++;
	EXPECT_TRUE(shows(&video, &video));
}

TEST_F(clips, are_copied)
{
	struct v4l2_clip list[] = { { .c = { 60, 40, 31, 17 } } };
	const size_t size = video.w.width / 8 * video.w.height;
	struct layer asked = video;
	struct v4l2_format format;

	SET_CLIPS(video, list);
	layer_add_bitmap(&video, video.w.width / 8);
	asked.clips = &(struct v4l2_clip){ .c = list[0].c };
	asked.clipcount = 1;
	asked.bitmap = memcpy(alloc_before_hole(size), video.bitmap, size);
	format = overlay_format_for(&asked);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &format));

	asked.clips->c = video.w;
	memset(asked.bitmap, 0, size);
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(clips, bad_pointers_change_nothing)
{
	const unsigned long requests[] = { VIDIOC_TRY_FMT, VIDIOC_S_FMT };
	struct v4l2_clip list[] = { { .c = { 60, 40, 31, 17 } } };
	const struct layer bad[] = {
		{ .w = { 0, 0, 64, 64 }, .clips = alloc_before_hole(0), .clipcount = 1 },
		{ .w = { 0, 0, 64, 64 }, .clips = alloc_before_hole(sizeof(list)), .clipcount = 2 },
		{ .w = { 0, 0, 64, 64 }, .clips = (void *)-4096l, .clipcount = 1 },
		{ .w = { 0, 0, 64, 64 }, .bitmap = alloc_before_hole(0) },
		{ .w = { 0, 0, 64, 64 }, .bitmap = alloc_before_hole(8 * 64 - 1) },
	};

	SET_CLIPS(video, list);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(layer, bad) {
		for_each(request, requests) {
			struct v4l2_format format = overlay_format_for(layer);

			EXPECT_EQ(EFAULT, harmless_ioctl(fd, *request, &format))
				TH_LOG("case %td", layer - bad);
		}
	}
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
