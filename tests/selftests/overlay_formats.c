// SPDX-License-Identifier: GPL-2.0
/*
 * Opaque video in every framebuffer format, and the rules that depend on depth.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

#define KEYS	(CHROMAKEY | SRC_CHROMAKEY | GLOBAL_ALPHA)
#define ALL	(KEYS | LOCAL_ALPHA | INV_ALPHA)

FORMAT_FIXTURE(format, uint32_t methods; bool composed;)
ADD_FORMAT(format, BGR32, KEYS);
ADD_FORMAT(format, XBGR32, KEYS);
ADD_FORMAT(format, ABGR32, ALL);
ADD_FORMAT(format, RGB32);
ADD_FORMAT(format, BGR24, KEYS);
ADD_FORMAT(format, RGB24, .composed = true);
ADD_FORMAT(format, RGB565, KEYS);
ADD_FORMAT(format, RGB565X);
ADD_FORMAT(format, RGB555, KEYS);
ADD_FORMAT(format, XRGB555, KEYS);
ADD_FORMAT(format, ARGB555, ALL);
ADD_FORMAT(format, RGB555X);
ADD_FORMAT(format, RGB444, KEYS, .composed = true);
ADD_FORMAT(format, XRGB444, KEYS, .composed = true);
ADD_FORMAT(format, ARGB444, ALL, .composed = true);
ADD_FORMAT(format, YUYV);
ADD_FORMAT(format, UYVY);
ADD_FORMAT(format, HI240);
ADD_FORMAT(format, GREY);

TEST_F(format, serves_its_methods_and_shows_video)
{
	const uint32_t methods[] = { CHROMAKEY, SRC_CHROMAKEY, GLOBAL_ALPHA, LOCAL_ALPHA, INV_ALPHA };

	for_each(method, methods) {
		struct v4l2_framebuffer fbuf = overlay_fbuf_for(&screen, *method);

		if (variant->methods & *method) {
			EXPECT_EQ(0, ioctl_errno(fd, VIDIOC_S_FBUF, &fbuf));
			EXPECT_EQ(V4L2_FBUF_FLAG_PRIMARY | *method, overlay_get_fbuf(fd).flags);
		} else {
			EXPECT_EQ(EINVAL, harmless_ioctl(fd, VIDIOC_S_FBUF, &fbuf));
		}
	}

	video.clips = &(struct v4l2_clip){ .c = { 60, 40, 24, 9 } };
	video.clipcount = 1;
	video.spoils_alpha = variant->fourcc == V4L2_PIX_FMT_ARGB555;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(variant->composed ? BT8XX_PATH_COMPOSITOR : BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

FORMAT_FIXTURE(depth, struct v4l2_rect inward;)
ADD_FORMAT(depth, BGR32, { 41, 23, 98, 65 });
ADD_FORMAT(depth, BGR24, { 44, 23, 92, 65 });
ADD_FORMAT(depth, RGB565, { 42, 23, 96, 65 });
ADD_FORMAT(depth, RGB555, { 42, 23, 96, 65 });
ADD_FORMAT(depth, GREY, { 44, 23, 92, 65 });

static const struct v4l2_rect uneven = { 41, 23, 98, 65 };

TEST_F(depth, edges_move_inward_and_clips_grow)
{
	struct v4l2_clip clips[16];

	/* Each place of either edge in a dword. */
	for (int i = 0; i < 16; i++)
		clips[i] = (struct v4l2_clip){ .c = { 60 + i % 4, 26 + 3 * i, 1 + i / 4, 2 } };
	video.asked = uneven;
	video.w = variant->inward;
	video.clips = clips;
	video.clipcount = ARRAY_SIZE(clips);
	video.grain = surface_grain(&screen);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_RECT(video.w, overlay_get_window(fd).w);
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(depth, bitmap_is_exact)
{
	video.asked = uneven;
	video.w = variant->inward;
	layer_add_bitmap(&video, (uneven.width + 7) / 8);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

/* The last dword of a line is partly padding, so it cannot be written. */
TEST_F(depth, screen_edges_clip)
{
	int grain = surface_grain(&screen);

	screen = allow(surface_new(variant->fourcc, 81, 50));
	video.w = RECT(-12, -7, 128, 64);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	video.clips = &(struct v4l2_clip){ .c = { 81 / grain * grain, 0, 4, 50 } };
	video.clipcount = 1;
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
