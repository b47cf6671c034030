// SPDX-License-Identifier: GPL-2.0
/*
 * The overlay window: its place, size and fields, and changes while it runs.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(window, V4L2_PIX_FMT_BGR32)

TEST_F(window, is_reported_as_set)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };
	struct v4l2_window *window = &format.fmt.win;

	video.field = V4L2_FIELD_BOTTOM;
	video.key = 0x123456;
	video.alpha = 77;
	video.clips = &(struct v4l2_clip){ .c = { 50, 30, 20, 20 } };
	video.clipcount = 1;
	layer_add_bitmap(&video, video.w.width / 8);
	ASSERT_EQ(0, overlay_set_window(fd, &video));

	/* v4l2-ctl offers room for both, and passes on what it gets back. */
	window->clips = video.clips;
	window->clipcount = 1;
	window->bitmap = video.bitmap;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_FMT, &format));
	EXPECT_RECT(video.w, window->w);
	EXPECT_EQ(video.field, window->field);
	EXPECT_EQ(video.key, window->chromakey);
	EXPECT_EQ(video.alpha, window->global_alpha);
	EXPECT_EQ(0u, window->clipcount);
	EXPECT_EQ(NULL, window->clips);
	EXPECT_EQ(NULL, window->bitmap);
}

TEST_F(window, shows_nothing_until_started)
{
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
	EXPECT_EQ(BT8XX_PATH_OFF, overlay_path(fd));
}

TEST_F(window, shows_the_field_asked_for)
{
	const enum v4l2_field fields[] = {
		V4L2_FIELD_TOP, V4L2_FIELD_BOTTOM, V4L2_FIELD_INTERLACED, V4L2_FIELD_ANY,
	};
	struct testcard_stamp stamp;

	video.w = RECT(41, 23, 161, 121);
	for_each(field, fields) {
		video.field = *field;
		ASSERT_EQ(0, overlay_show(fd, &screen, &video));
		surface_redraw(&screen);
		ASSERT_TRUE(picture_runs(&screen, &video, 1))
			TH_LOG("field %d", *field);
		ASSERT_EQ(0, picture_stamp(&screen, &video, &stamp));
		EXPECT_EQ(*field == V4L2_FIELD_BOTTOM, stamp.field == V4L2_FIELD_BOTTOM);
	}
}

TEST_F(window, chooses_a_field)
{
	const struct {
		uint32_t height, asked, given;
	} cases[] = {
		{ 288, V4L2_FIELD_ANY, V4L2_FIELD_TOP },
		{ 289, V4L2_FIELD_ANY, V4L2_FIELD_INTERLACED },
		{ 100, V4L2_FIELD_NONE, V4L2_FIELD_TOP },
		{ 100, V4L2_FIELD_ALTERNATE, V4L2_FIELD_TOP },
		{ 400, V4L2_FIELD_SEQ_TB, V4L2_FIELD_INTERLACED },
		{ 400, UINT32_MAX, V4L2_FIELD_INTERLACED },
		{ 100, V4L2_FIELD_INTERLACED, V4L2_FIELD_INTERLACED },
		{ 400, V4L2_FIELD_TOP, V4L2_FIELD_TOP },
		{ 400, V4L2_FIELD_BOTTOM, V4L2_FIELD_BOTTOM },
	};

	for_each(c, cases) {
		struct v4l2_format format = overlay_format_for(&video);

		format.fmt.win.w.height = c->height;
		format.fmt.win.field = c->asked;
		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &format));
		EXPECT_EQ(c->given, format.fmt.win.field);
		EXPECT_EQ(c->given, overlay_get_window(fd).field);
	}
}

TEST_F(window, is_clipped_not_moved)
{
	const struct v4l2_rect places[] = {
		{ -31, 20, 96, 64 }, { 201, 20, 96, 64 }, { 40, -17, 96, 64 }, { 40, 131, 96, 64 },
		{ -95, -63, 96, 64 }, { 255, 159, 96, 64 },
		/* Interlaced, with either field on the screen's first line. */
		{ -200, -201, 640, 480 }, { -200, -200, 640, 480 },
	};

	for_each(place, places) {
		video.w = *place;
		ASSERT_EQ(0, overlay_show(fd, &screen, &video));
		EXPECT_RECT(*place, overlay_get_window(fd).w);
		surface_redraw(&screen);
		EXPECT_TRUE(picture_appears(&screen, &video, 1))
			TH_LOG("place %td", place - places);
	}
}

TEST_F(window, may_lie_wholly_outside)
{
	const struct v4l2_rect places[] = {
		{ -96, 20, 96, 64 }, { SCREEN_WIDTH, 20, 96, 64 },
		{ 40, -64, 96, 64 }, { 40, SCREEN_HEIGHT, 96, 64 },
	};

	for_each(place, places) {
		ASSERT_EQ(0, overlay_show(fd, &screen, &(struct layer){ .w = *place }));
		EXPECT_RECT(*place, overlay_get_window(fd).w);
		EXPECT_TRUE(picture_stays(&screen, NULL, 0));
	}
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(window, extremes_are_adjusted)
{
	const struct {
		struct v4l2_rect asked, given;
	} cases[] = {
		{ { 8, 8, 0, 0 }, { 8, 8, 4, 2 } },
		{ { 8, 8, 3, 1 }, { 8, 8, 4, 2 } },
		{ { -1, -1, UINT32_MAX, 0 }, { -1, -1, 4096, 2 } },
		{ { 8, 8, 0, 1u << 31 }, { 8, 8, 4, 4096 } },
		{ { INT_MAX, INT_MAX, UINT32_MAX, UINT32_MAX }, { 16384, 16384, 4096, 4096 } },
		{ { INT_MIN, INT_MIN, UINT32_MAX, UINT32_MAX }, { -16384, -16384, 4096, 4096 } },
		{ { INT_MAX, 0, 96, 64 }, { 16384, 0, 96, 64 } },
		{ { 0, INT_MIN, 96, 64 }, { 0, -16384, 96, 64 } },
	};

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(c, cases) {
		struct v4l2_format set = overlay_format_for(&video), tried;

		set.fmt.win.w = c->asked;
		tried = set;
		ASSERT_EQ(0, harmless_ioctl(fd, VIDIOC_TRY_FMT, &tried));
		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FMT, &set));
		EXPECT_RECT(c->given, tried.fmt.win.w);
		EXPECT_RECT(c->given, set.fmt.win.w);
		EXPECT_RECT(c->given, overlay_get_window(fd).w);
		ASSERT_EQ(0, card_wait(0, 4));
	}
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(window, trying_changes_nothing)
{
	struct layer other = { .w = { 100, 50, 128, 96 }, .clipcount = 1 };
	struct v4l2_format format;

	other.clips = &(struct v4l2_clip){ .c = { 0, 0, 200, 100 } };
	format = overlay_format_for(&other);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(0, harmless_ioctl(fd, VIDIOC_TRY_FMT, &format));
	surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

/* The guard is narrowed as soon as each call returns, at any point of a field. */
TEST_F(window, gives_up_its_old_place_at_once)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for (int move = 0; move < 24; move++) {
		struct card_area place;

		usleep(noise_below(40000));
		video.w = RECT(noise_below(100), noise_below(60), 64 + noise_below(90),
			       40 + noise_below(60));
		video.field = move % 3 ? V4L2_FIELD_INTERLACED : V4L2_FIELD_BOTTOM;
		place = card_screen_area(video.w, screen.pitch, screen.bytes);
		place.space = CARD_PHYSICAL;
		place.start += screen.base;

		ASSERT_EQ(0, card_allow(0, &place));
		ASSERT_EQ(0, overlay_set_window(fd, &video));
		surface_redraw(&screen);
		ASSERT_EQ(0, card_guard(0, CARD_GUARD_ALL, &place, 1));
		if (move % 4 == 3) {
			ASSERT_TRUE(picture_appears(&screen, &video, 1));
		}
	}
}

OVERLAY_TEST_MAIN
