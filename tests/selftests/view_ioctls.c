// SPDX-License-Identifier: GPL-2.0
/*
 * The view ioctls: what they report, accept and refuse.
 *
 * boots: vesa16
 * boots-32: vesa16
 */
#include "lib/fixture.h"

#define INPUTS	4

OVERLAY_FIXTURE(views, V4L2_PIX_FMT_ABGR32)

/* The errno of a call whose argument is @valid with one member changed. */
#define with(request, valid, member, value) ({		\
	__auto_type changed = valid;			\
							\
	changed.member = value;				\
	harmless_ioctl(fd, request, &changed);		\
})

/* Sets each word of an array in turn, from the word @first on. */
#define EXPECT_ONLY_ZEROES(request, valid, array, first)			\
	for (size_t word = first; word < ARRAY_SIZE((valid).array); word++)	\
		EXPECT_EQ(EINVAL, with(request, valid, array[word], 1))

/* The numbers hold the sizes, so both kinds of program meet the same ones. */
TEST(layout_is_fixed)
{
	EXPECT_EQ(0xc03056c0, VIDIOC_ENUM_VIEWMODE);
	EXPECT_EQ(0xc0bc56c1, VIDIOC_G_VIEWMODE);
	EXPECT_EQ(0xc0bc56c2, VIDIOC_S_VIEWMODE);
	EXPECT_EQ(0xc0b856c3, VIDIOC_G_VIEWFBUF);
	EXPECT_EQ(0xc0b856c4, VIDIOC_S_VIEWFBUF);
	EXPECT_EQ(0xc03056c5, VIDIOC_G_VIEWWIN);
	EXPECT_EQ(0xc03056c6, VIDIOC_S_VIEWWIN);
	EXPECT_EQ(56u, offsetof(struct v4l2_viewfbuffer, base));
	EXPECT_EQ(104u, offsetof(struct v4l2_viewfbuffer, fd));
}

TEST_F(views, are_enumerated)
{
	const uint32_t all = V4L2_PLCAP_PRIORITY | V4L2_PLCAP_CHROMAKEY |
			     V4L2_PLCAP_PERPIXELALPHA | V4L2_PLCAP_CONSTALPHA;

	for (uint32_t view = 0; view < 4; view++) {
		struct v4l2_viewmodedesc seen = { view, ~0u, ~0u, ~0u, { 9, 9, 9, 9 }, {} };
		const struct v4l2_viewmodedesc expected = {
			.index = view,
			.capability = all,
			.extendedcap = BT8XX_VIEW_SRC_CHROMAKEY | BT8XX_VIEW_INV_ALPHA,
			.ordermask = 0xf,
			.extendeddesc[BT8XX_VIEWDESC_INPUTS] = INPUTS,
			.extendeddesc[BT8XX_VIEWDESC_BUFFERS] = 6,
		};

		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_ENUM_VIEWMODE, &seen));
		EXPECT_EQ(0, memcmp(&expected, &seen, sizeof(seen)));
	}
}

TEST_F(views, start_hidden_and_in_order)
{
	fixture_rebind();
	for (uint32_t view = 0; view < BT8XX_VIEWS; view++) {
		const struct v4l2_viewmode plain = { .index = view, .planeorder = view };
		struct v4l2_viewmode mode = view_get_mode(fd, view);

		EXPECT_EQ(0, memcmp(&plain, &mode, sizeof(mode)));
		EXPECT_EQ(0u, view_get_buffers(fd, view).buffers);
		EXPECT_EQ(0u, view_get_window(fd, view).show);
		EXPECT_EQ(EINVAL, view_set_window(fd, view, &video, true));
	}
}

TEST_F(views, keep_their_own_settings)
{
	struct layer layers[] = {
		{ .w = { -8, 4, 64, 48 }, .input = 3, .order = 2, .key = 0x123456, .alpha = 1 },
		{ .w = { 7, -9, 65, 49 }, .input = 2, .flags = CHROMAKEY | LOCAL_ALPHA, .key = ~0u },
		{ .w = { 300, 200, 66, 50 }, .order = 3, .flags = SRC_CHROMAKEY | INV_ALPHA },
		{ .w = { 0, 0, 67, 51 }, .input = 1, .order = 3, .flags = GLOBAL_ALPHA, .alpha = 255 },
	};

	for (int view = 0; view < BT8XX_VIEWS; view++) {
		ASSERT_EQ(0, view_set_mode(fd, view, &layers[view]));
		ASSERT_EQ(0, view_set_window(fd, view, &layers[view], false));
	}
	close(fd);
	fd = node_open();
	for (int view = 0; view < BT8XX_VIEWS; view++) {
		struct v4l2_viewmode mode = view_mode_for(view, &layers[view]);
		struct v4l2_viewwindow window = view_window_for(view, &layers[view], false);
		struct v4l2_viewmode seen_mode = view_get_mode(fd, view);
		struct v4l2_viewwindow seen_window = view_get_window(fd, view);

		EXPECT_EQ(0, memcmp(&mode, &seen_mode, sizeof(mode)));
		EXPECT_EQ(0, memcmp(&window, &seen_window, sizeof(window)));
	}
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
}

TEST_F(views, take_back_what_they_report)
{
	struct surface buffers[] = { new_screen(screen.fourcc), new_screen(screen.fourcc) };
	struct v4l2_viewfbuffer seen;
	struct v4l2_viewwindow window;
	struct v4l2_viewmode mode;

	ASSERT_EQ(0, view_set_buffers(fd, 2, buffers, 2));
	ASSERT_EQ(0, view_show(fd, 2, &video));
	seen = view_get_buffers(fd, 2);
	EXPECT_EQ(2u, seen.buffers);
	EXPECT_EQ(BT8XX_MEMORY_PHYSICAL, (int)seen.memory);
	EXPECT_EQ(buffers[0].base, seen.base[0]);
	EXPECT_EQ(buffers[1].base, seen.base[1]);
	EXPECT_EQ(0u, seen.base[2]);
	EXPECT_EQ(screen.fourcc, seen.fmt.pixelformat);
	EXPECT_EQ(screen.width, (int)seen.fmt.width);
	EXPECT_EQ(screen.height, (int)seen.fmt.height);
	EXPECT_EQ(screen.pitch, (int)seen.fmt.bytesperline);
	EXPECT_EQ(screen.pitch * screen.height, (int)seen.fmt.sizeimage);
	EXPECT_EQ(0, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &seen));

	mode = view_get_mode(fd, 2);
	EXPECT_EQ(BT8XX_PATH_DMA, (int)mode.extended[BT8XX_VIEWMODE_PATH]);
	EXPECT_EQ(0, harmless_ioctl(fd, VIDIOC_S_VIEWMODE, &mode));
	EXPECT_EQ(0, with(VIDIOC_S_VIEWMODE, mode, extended[BT8XX_VIEWMODE_PATH], 77));
	window = view_get_window(fd, 2);
	EXPECT_EQ(1u, window.show);
	EXPECT_EQ(0, harmless_ioctl(fd, VIDIOC_S_VIEWWIN, &window));
}

TEST_F(views, view_0_reports_the_overlay)
{
	const uint32_t flags[] = { CHROMAKEY, SRC_CHROMAKEY, GLOBAL_ALPHA, LOCAL_ALPHA, INV_ALPHA };

	video.input = 2;
	video.key = 0xc0ffee;
	video.alpha = 42;
	ASSERT_EQ(0, input_set(fd, video.input));
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	for_each(flag, flags) {
		struct v4l2_viewmode seen, expected;

		video.flags = *flag;
		ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, *flag));
		expected = view_mode_for(0, &video);
		seen = view_get_mode(fd, 0);
		EXPECT_EQ(0, memcmp(&expected, &seen, sizeof(seen)))
			TH_LOG("flag %#x", *flag);
	}
	EXPECT_EQ(1u, view_get_buffers(fd, 0).buffers);
	EXPECT_EQ(screen.base, view_get_buffers(fd, 0).base[0]);
	for (int on = 1; on >= 0; on--) {
		struct v4l2_viewwindow seen, expected = view_window_for(0, &video, on);

		ASSERT_EQ(0, overlay_switch(fd, on));
		seen = view_get_window(fd, 0);
		EXPECT_EQ(0, memcmp(&expected, &seen, sizeof(seen)));
		EXPECT_EQ(on ? BT8XX_PATH_COMPOSITOR : BT8XX_PATH_OFF, view_path(fd, 0));
	}
}

TEST_F(views, the_overlay_reports_view_0)
{
	const uint32_t flags[] = { CHROMAKEY, SRC_CHROMAKEY, GLOBAL_ALPHA, LOCAL_ALPHA, INV_ALPHA, 0 };
	struct surface other = new_screen(V4L2_PIX_FMT_ARGB555);
	int input;

	ASSERT_EQ(0, view_set_buffers(fd, 0, &other, 1));
	EXPECT_EQ(other.base, (uintptr_t)overlay_get_fbuf(fd).base);
	EXPECT_EQ(other.fourcc, overlay_get_fbuf(fd).fmt.pixelformat);

	video = (struct layer){ .w = video.w, .input = 3, .key = 0x7c1f, .alpha = 42 };
	for_each(flag, flags) {
		video.flags = *flag;
		ASSERT_EQ(0, view_set_mode(fd, 0, &video));
		EXPECT_EQ(V4L2_FBUF_FLAG_PRIMARY | *flag, overlay_get_fbuf(fd).flags);
	}
	ASSERT_EQ(0, view_set_window(fd, 0, &video, true));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_INPUT, &input));
	EXPECT_EQ(video.input, input);
	EXPECT_RECT(video.w, overlay_get_window(fd).w);
	EXPECT_EQ(video.key, overlay_get_window(fd).chromakey);
	EXPECT_EQ(video.alpha, overlay_get_window(fd).global_alpha);
	video.spoils_alpha = true;
	EXPECT_TRUE(picture_runs(&other, &video, 1));

	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is_off(&other));
}

TEST_F(views, clips_of_view_0_stay_on_the_screen)
{
	video.clips = &(struct v4l2_clip){ .c = { 70, 50, 90, 20 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	video.w = RECT(60, 40, 128, 64);
	ASSERT_EQ(0, view_set_window(fd, 0, &video, true));
	surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(views, windows_are_adjusted)
{
	const struct {
		struct v4l2_rect asked, given;
	} cases[] = {
		{ { 41, 23, 98, 65 }, { 42, 23, 96, 65 } },
		{ { 8, 8, 0, 0 }, { 8, 8, 4, 2 } },
		{ { 8, 8, -1, INT_MIN }, { 8, 8, 4, 2 } },
		{ { INT_MAX, INT_MIN, INT_MAX, INT_MAX }, { 16384, -16384, 4096, 4096 } },
	};

	screen = new_screen(V4L2_PIX_FMT_RGB565);
	ASSERT_EQ(0, view_set_buffers(fd, 3, &screen, 1));
	for_each(c, cases) {
		struct v4l2_viewwindow set = {
			3, c->asked.left, c->asked.top, c->asked.width, c->asked.height, 1, {}
		};
		struct v4l2_viewwindow seen;

		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_VIEWWIN, &set));
		seen = view_get_window(fd, 3);
		EXPECT_RECT(c->given, RECT(set.x, set.y, set.width, set.height));
		EXPECT_EQ(0, memcmp(&set, &seen, sizeof(seen)));
	}
}

TEST_F(views, refuse_bad_modes)
{
	const struct v4l2_viewmode mode = { .index = 1, .source = 2, .keycolor = 5 };
	struct v4l2_viewmode keyed = mode, blended = mode;
	struct surface without_alpha = new_screen(V4L2_PIX_FMT_RGB565);

	video.field = EITHER_FIELD;
	ASSERT_EQ(0, view_show(fd, 1, &video));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, source, INPUTS));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, source, BT8XX_SOURCE_OUTPUT + 1));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, planeorder, 4));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, planeorder, 256));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, constalpha, 256));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, modeflags, V4L2_PLCAP_PRIORITY));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, modeflags, 0x10));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, mode, extendedflags, 0x4));
	keyed.modeflags = V4L2_PLMODE_CHROMAKEY;
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, keyed, extendedflags, BT8XX_VIEW_SRC_CHROMAKEY));
	blended.modeflags = V4L2_PLMODE_PERPIXELALPHA;
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, blended, extendedflags, BT8XX_VIEW_INV_ALPHA));
	EXPECT_ONLY_ZEROES(VIDIOC_S_VIEWMODE, mode, extended, BT8XX_VIEWMODE_PATH + 1);
	EXPECT_ONLY_ZEROES(VIDIOC_S_VIEWMODE, mode, reserved, 0);

	ASSERT_EQ(0, view_set_buffers(fd, 2, &without_alpha, 1));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWMODE, blended, index, 2));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(views, refuse_bad_buffers)
{
	struct surface others[BT8XX_VIEW_BUFFERS];
	struct v4l2_viewfbuffer buffers;

	for_each(other, others)
		*other = surface_new(V4L2_PIX_FMT_RGB565, 128, 96);
	buffers = view_buffers_for(1, others, BT8XX_VIEW_BUFFERS);
	video.field = EITHER_FIELD;
	ASSERT_EQ(0, view_show(fd, 1, &video));

	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, buffers, BT8XX_VIEW_BUFFERS + 1));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, buffers, UINT32_MAX));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, memory, 2));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, fmt.width, 0));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, fmt.bytesperline, 252));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, fmt.pixelformat, V4L2_PIX_FMT_YUV420));
	for (int i = 0; i < BT8XX_VIEW_BUFFERS; i++)
		EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, base[i], highest_ram().start));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, base[5], others[5].base + 2));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, base[5], others[5].base + (1ull << 32)));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, base[5], UINT64_MAX - 3));
	EXPECT_ONLY_ZEROES(VIDIOC_S_VIEWFBUF, buffers, extended, 0);
	EXPECT_ONLY_ZEROES(VIDIOC_S_VIEWFBUF, buffers, reserved, 0);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* The format has to serve the mode that the view already has. */
	ASSERT_EQ(0, view_set_mode(fd, 2, &(struct layer){ .flags = LOCAL_ALPHA }));
	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWFBUF, buffers, view, 2));
	buffers.view = 3;
	EXPECT_EQ(0, ioctl_errno(fd, VIDIOC_S_VIEWFBUF, &buffers));
}

TEST_F(views, refuse_bad_windows_and_questions)
{
	const struct v4l2_viewwindow window = view_window_for(1, &video, true);

	EXPECT_EQ(EINVAL, with(VIDIOC_S_VIEWWIN, window, show, 2));
	EXPECT_ONLY_ZEROES(VIDIOC_S_VIEWWIN, window, reserved, 0);
	EXPECT_ONLY_ZEROES(VIDIOC_G_VIEWWIN, window, reserved, 0);
	EXPECT_ONLY_ZEROES(VIDIOC_G_VIEWMODE, (struct v4l2_viewmode){}, reserved, 0);
	EXPECT_ONLY_ZEROES(VIDIOC_G_VIEWFBUF, (struct v4l2_viewfbuffer){}, reserved, 0);
	EXPECT_ONLY_ZEROES(VIDIOC_ENUM_VIEWMODE, (struct v4l2_viewmodedesc){}, reserved, 0);
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
}

TEST_F(views, refuse_bad_indices_and_pointers)
{
	const unsigned long requests[] = {
		VIDIOC_ENUM_VIEWMODE, VIDIOC_G_VIEWMODE, VIDIOC_S_VIEWMODE, VIDIOC_G_VIEWFBUF,
		VIDIOC_S_VIEWFBUF, VIDIOC_G_VIEWWIN, VIDIOC_S_VIEWWIN,
	};
	const uint32_t indices[] = { BT8XX_VIEWS, 256, UINT32_MAX };

	for_each(request, requests) {
		/* Each structure begins with its view. */
		uint32_t *argument = alloc_before_hole(_IOC_SIZE(*request));

		EXPECT_EQ(EFAULT, harmless_ioctl(fd, *request, NULL));
		EXPECT_EQ(EFAULT, harmless_ioctl(fd, *request, argument + 1));
		for_each(index, indices) {
			*argument = *index;
			EXPECT_EQ(EINVAL, harmless_ioctl(fd, *request, argument));
		}
		EXPECT_EQ(ENOTTY, harmless_ioctl(fd, *request - (4 << _IOC_SIZESHIFT), argument));
	}
}

TEST_F(views, each_has_its_own_owner)
{
	struct layer layers[] = {
		{ .w = { 10, 10, 96, 64 }, .field = EITHER_FIELD, .order = 1 },
		{ .w = { 130, 80, 96, 64 }, .field = EITHER_FIELD, .order = 2 },
	};
	struct v4l2_viewmode mode = view_mode_for(2, &layers[0]);
	struct v4l2_viewfbuffer buffers = view_buffers_for(2, &screen, 1);
	struct v4l2_viewwindow window = view_window_for(2, &layers[0], false);
	int other = node_open();

	ASSERT_EQ(0, view_show(fd, 1, &layers[0]));
	ASSERT_EQ(0, view_show(other, 2, &layers[1]));
	EXPECT_EQ(EBUSY, harmless_ioctl(fd, VIDIOC_S_VIEWMODE, &mode));
	EXPECT_EQ(EBUSY, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &buffers));
	EXPECT_EQ(EBUSY, harmless_ioctl(fd, VIDIOC_S_VIEWWIN, &window));
	EXPECT_TRUE(picture_runs(&screen, layers, 2));

	close(other);
	surface_redraw(&screen);
	EXPECT_EQ(0u, view_get_window(fd, 2).show);
	EXPECT_TRUE(picture_runs(&screen, layers, 1));

	/* Hiding lets go too. */
	ASSERT_EQ(0, view_set_window(fd, 1, &layers[0], false));
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_EQ(0, view_show(node_open(), 1, &layers[1]));
}

OVERLAY_TEST_MAIN
