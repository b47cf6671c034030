// SPDX-License-Identifier: GPL-2.0
/*
 * Where DMA cannot give the exact picture the compositor does, and the path
 * control says so.
 *
 * boots: vesa32
 */
#include <time.h>

#include "lib/fixture.h"

OVERLAY_FIXTURE(paths, V4L2_PIX_FMT_BGR32)

static bool runs_by(int path)
{
	require(!overlay_show(fd, &screen, &video));
	surface_redraw(&screen);
	if (overlay_path(fd) == path)
		return picture_runs(&screen, &video, 1);
	fprintf(stderr, "# the path is %d, not %d\n", overlay_path(fd), path);
	return false;
}

TEST_F(paths, controls_are_as_documented)
{
	const struct {
		uint32_t id, type;
		const char *name, *items[4];
	} controls[] = {
		{ BT8XX_CID_CLIP_ORIGIN, V4L2_CTRL_TYPE_MENU, "Clip Origin",
		  { "Framebuffer", "Window" } },
		{ BT8XX_CID_BITMAP_STRIDE, V4L2_CTRL_TYPE_MENU, "Bitmap Stride",
		  { "Packed", "Width" } },
		{ BT8XX_CID_GRAPHICS_TRACKING, V4L2_CTRL_TYPE_MENU, "Graphics Tracking",
		  { "Live", "Latched" } },
		{ BT8XX_CID_LATCH_GRAPHICS, V4L2_CTRL_TYPE_BUTTON, "Latch Graphics", {} },
		{ BT8XX_CID_OVERLAY_PATH, V4L2_CTRL_TYPE_MENU, "Overlay Path",
		  { "Off", "DMA", "Compositor" } },
	};

	for_each(control, controls) {
		struct v4l2_queryctrl query = { .id = control->id };
		struct v4l2_querymenu item = { .id = control->id };

		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_QUERYCTRL, &query));
		EXPECT_STREQ(control->name, (char *)query.name);
		EXPECT_EQ(control->type, query.type);
		EXPECT_EQ(0, query.default_value);
		for (; control->items[item.index]; item.index++) {
			ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_QUERYMENU, &item));
			EXPECT_STREQ(control->items[item.index], (char *)item.name);
		}
		EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_QUERYMENU, &item));
	}
	EXPECT_EQ(EACCES, control_set(fd, BT8XX_CID_OVERLAY_PATH, BT8XX_PATH_DMA));
}

TEST_F(paths, checkerboard_and_back)
{
	video.w = RECT(20, 20, 200, 64);
	layer_add_bitmap(&video, 25);
	for (int y = 0; y < 64; y++)
		memset(video.bitmap + 25 * y, y % 2 ? 0x55 : 0xaa, 25);
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));

	memset(video.bitmap, 0x0f, 25 * 64);
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
	EXPECT_TRUE(card_works_alone());
}

TEST_F(paths, dma_takes_128_instructions_in_a_line)
{
	struct v4l2_clip clips[64];

	for (int i = 0; i < 64; i++)
		clips[i] = (struct v4l2_clip){ .c = { 22 + 3 * i, 40, 1, 1 } };
	video.clips = clips;
	video.clipcount = 64;
	video.w = RECT(20, 20, 192, 64);
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
	/* One more write after the last skip. */
	video.w.width++;
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
}

TEST_F(paths, bitmap_edges_inside_a_dword)
{
	screen = new_screen(V4L2_PIX_FMT_RGB565);
	layer_add_bitmap(&video, 12);
	memset(video.bitmap, 0x3c, 12 * 64);
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
	video.bitmap[100] = 0x38;
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
}

TEST_F(paths, enlargement)
{
	video = (struct layer){ .w = { 20, 20, 120, 80 }, .crop = { 420, 400, 120, 80 } };
	ASSERT_EQ(0, overlay_set_crop(fd, video.crop));
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));

	video.source = (struct v4l2_area){ 120, 80 };
	video.w = RECT(20, 20, 200, 80);
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
	video.w = RECT(20, 20, 120, 130);
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
	video.w = RECT(20, 20, 120, 80);
	video.field = V4L2_FIELD_BOTTOM;
	video.source.height = 40;
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
}

/* Repeating pixels would give the edge of two flat bars no values in between. */
TEST_F(paths, enlargement_interpolates)
{
	int rising = 0;

	video = (struct layer){ .w = { 0, 0, 256, 64 }, .crop = { 314, 264, 64, 40 } };
	video.source = (struct v4l2_area){ 64, 40 };
	ASSERT_EQ(0, overlay_set_crop(fd, video.crop));
	ASSERT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
	for (int x = 1; x < 256; x++)
		rising += (surface_get(&screen, screen.pixels, x, 32) & 0xff) >
			  (surface_get(&screen, screen.pixels, x - 1, 32) & 0xff);
	EXPECT_GE(rising, 3);
}

TEST_F(paths, full_screen)
{
	screen = allow(surface_of_screen());
	video = (struct layer){ .w = { 0, 0, screen.width, screen.height }, .source = { 924, 576 } };
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	view_wait(0, 1);

	/* Checking is slow, and the compositor would take most of the emulated CPU. */
	screen.pixels = memcpy(malloc(surface_extent(&screen)), screen.pixels,
			       surface_extent(&screen));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, &video, 1));
}

TEST_F(paths, below_the_scalers_range)
{
	video = (struct layer){ .w = { 40, 24, 40, 12 }, .source = { 58, 18 } };
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
}

/* Keeps every ordinary task off the guest's one CPU. */
static void hog_cpu(long milliseconds)
{
	struct timespec start, now;

	set_realtime(true);
	clock_gettime(CLOCK_MONOTONIC, &start);
	do
		clock_gettime(CLOCK_MONOTONIC, &now);
	while ((now.tv_sec - start.tv_sec) * 1000 + (now.tv_nsec - start.tv_nsec) / 1000000 <
	       milliseconds);
	set_realtime(false);
}

/* The screen may be caught in the middle of a write, but a finished buffer may not. */
static void compose_into(struct surface buffers[4])
{
	for (int i = 0; i < 4; i++)
		buffers[i] = new_screen(V4L2_PIX_FMT_RGB24);
	video = (struct layer){ .w = { 20, 10, 200, 140 }, .field = V4L2_FIELD_INTERLACED };
	require(!card_still(0, CARD_MOVING));
	require(!view_set_buffers(fd, 0, buffers, 4) && !overlay_set_window(fd, &video));
	require(!view_subscribe(fd, 0, true) && !overlay_switch(fd, 1));
	require(overlay_path(fd) == BT8XX_PATH_COMPOSITOR);
}

TEST_F(paths, compositor_never_mixes_source_frames)
{
	struct surface buffers[4];

	compose_into(buffers);
	for (int round = 0; round < 16; round++) {
		usleep(noise_below(40000));
		hog_cpu(noise_below(130));
		ASSERT_GE(picture_whole_frame(view_take_frame(fd, buffers, 4), &video), 0);
	}
}

TEST_F(paths, compositor_drops_frames_when_behind)
{
	struct surface buffers[4];
	struct card_stats card;
	int frame = 0;

	compose_into(buffers);
	view_take_frame(fd, buffers, 4);
	hog_cpu(600);
	ASSERT_EQ(0, card_stats(0, &card));

	/* One frame may have been finished, one begun and one waiting; not fifteen. */
	for (int i = 0; i < 4; i++) {
		frame = picture_whole_frame(view_take_frame(fd, buffers, 4), &video);
		ASSERT_GE(frame, 0);
	}
	EXPECT_GE(frames_between(card.frame, frame), -1);
}

OVERLAY_TEST_MAIN
