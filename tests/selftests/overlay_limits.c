// SPDX-License-Identifier: GPL-2.0
/*
 * The stated limits: all works up to them, and past them comes a refusal.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

#define MAX_CLIPS	2048
#define MAX_WINDOW	4096
#define MAX_SCREEN	16384

OVERLAY_FIXTURE(limits, V4L2_PIX_FMT_BGR32)

/* The pointers lead nowhere, so EINVAL shows that the driver did not start to read. */
TEST_F(limits, too_much_is_refused_unread)
{
	const unsigned long requests[] = { VIDIOC_TRY_FMT, VIDIOC_S_FMT };
	void *const hole = alloc_before_hole(0);
	const struct layer excessive[] = {
		{ .w = video.w, .clips = hole, .clipcount = MAX_CLIPS + 1 },
		{ .w = video.w, .clips = hole, .clipcount = UINT32_MAX },
		{ .w = { 0, 0, MAX_WINDOW + 1, 64 }, .bitmap = hole },
		{ .w = { 0, 0, 64, MAX_WINDOW + 1 }, .bitmap = hole },
		{ .w = { 0, 0, UINT32_MAX, UINT32_MAX }, .bitmap = hole },
	};

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(layer, excessive) {
		for_each(request, requests) {
			struct v4l2_format format = overlay_format_for(layer);

			EXPECT_EQ(EINVAL, harmless_ioctl(fd, *request, &format))
				TH_LOG("case %td", layer - excessive);
		}
	}
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(limits, largest_window_with_its_bitmap)
{
	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, 96, 64));
	video = (struct layer){ .w = { -1560, -990, MAX_WINDOW, MAX_WINDOW } };
	video.source = (struct v4l2_area){ 924, 576 };
	layer_add_bitmap(&video, MAX_WINDOW / 8);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_RECT(video.w, overlay_get_window(fd).w);
	EXPECT_TRUE(picture_appears(&screen, &video, 1));
}

TEST_F(limits, largest_framebuffers)
{
	struct surface wide = allow(surface_new(V4L2_PIX_FMT_GREY, MAX_SCREEN, 40));
	struct surface tall = allow(surface_new(V4L2_PIX_FMT_GREY, 64, MAX_SCREEN));

	video.w = RECT(MAX_SCREEN - 48, 0, 96, 64);
	ASSERT_EQ(0, overlay_show(fd, &wide, &video));
	EXPECT_TRUE(picture_appears(&wide, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	video.w = RECT(0, MAX_SCREEN - 48, 96, 64);
	ASSERT_EQ(0, overlay_show(fd, &tall, &video));
	EXPECT_TRUE(picture_appears(&tall, &video, 1));

	wide.width++;
	tall.height++;
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &wide, 0));
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &tall, 0));
}

/* The bytes of DMA program that the card reads in a frame, under @count small clips. */
static int program_size(int count)
{
	static struct v4l2_clip clips[MAX_CLIPS];
	struct card_stats work;

	for (int i = 0; i < count; i++)
		clips[i].c = RECT(2 + i % 32 * 7, i / 32 * 2, 3, 1);
	video = (struct layer){ .w = { 0, 0, 240, 128 }, .clips = clips, .clipcount = count };
	require(!overlay_show(fd, &screen, &video));
	surface_redraw(&screen);
	require(picture_appears(&screen, &video, 1) && overlay_path(fd) == BT8XX_PATH_DMA);
	work = card_activity(20);
	return work.fetched * 2 / work.fields;
}

TEST_F(limits, program_grows_no_faster_than_the_clips)
{
	int bare = program_size(0), some = program_size(256), most = program_size(MAX_CLIPS);

	/* A line needs one write of 8 bytes; a clip adds a skip of 4 and another write. */
	EXPECT_LE(bare, 128 * 8 * 3 / 2);
	EXPECT_LE(some - bare, 256 * 12 * 3 / 2);
	EXPECT_LE(most - bare, MAX_CLIPS * 12 * 3 / 2);
	EXPECT_GT(most, some);
}

TEST_F(limits, memory_is_a_small_multiple_of_the_window)
{
	const int64_t window = 640 * 480 * 4;
	int64_t idle, running;

	screen = allow(surface_of_screen());
	video = (struct layer){ .w = { 0, 0, 640, 480 }, .flags = GLOBAL_ALPHA, .alpha = 128 };
	idle = available_memory();
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	running = available_memory();
	EXPECT_GE(idle - running, window);
	/* Four frames and two copies. The debug kernel's records of them take one window more. */
	EXPECT_LE(idle - running, 29 * window / 4);

	/* Frames add nothing, and a stop gives it back. */
	view_wait(0, 10);
	EXPECT_LT(running - available_memory(), window);
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_LT(idle - available_memory(), window);
}

/* Each move makes two copies. KASAN keeps its shadow of the old ones, an eighth, for a while. */
TEST_F(limits, moves_keep_no_old_copies)
{
	const int64_t window = 640 * 480 * 4, moves = 6;
	int64_t running;

	screen = allow(surface_of_screen());
	video = (struct layer){ .w = { 0, 0, 640, 480 }, .flags = GLOBAL_ALPHA, .alpha = 128 };
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	running = available_memory();
	for (video.w.left = 1; video.w.left <= moves; video.w.left++)
		ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_LT(running - available_memory(), moves * window / 2);
}

OVERLAY_TEST_MAIN
