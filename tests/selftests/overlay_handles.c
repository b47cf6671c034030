// SPDX-License-Identifier: GPL-2.0
/*
 * Starting and stopping, and who may do so.
 *
 * boots: vesa32
 */
#include <signal.h>

#include "lib/fixture.h"

OVERLAY_FIXTURE(handles, V4L2_PIX_FMT_BGR32)

static int set_priority(int handle, enum v4l2_priority priority)
{
	return ioctl_errno(handle, VIDIOC_S_PRIORITY, &priority);
}

/* Tries every call that would change view 0. */
static void expect_busy(struct __test_metadata *_metadata, int handle)
{
	const struct layer other = { .w = { 100, 50, 128, 96 }, .order = 2 };
	const struct surface surface = surface_new(V4L2_PIX_FMT_BGR32, 128, 96);
	struct v4l2_framebuffer fbuf = overlay_fbuf_for(&surface, 0);
	struct v4l2_format format = overlay_format_for(&other);
	struct v4l2_viewmode mode = view_mode_for(0, &other);
	struct v4l2_viewfbuffer buffers = view_buffers_for(0, &surface, 1);
	struct v4l2_viewwindow window = view_window_for(0, &other, false);

	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_S_FBUF, &fbuf));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_S_FMT, &format));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_OVERLAY, &(int){ 1 }));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_OVERLAY, &(int){ 0 }));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_S_VIEWMODE, &mode));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_S_VIEWFBUF, &buffers));
	EXPECT_EQ(EBUSY, harmless_ioctl(handle, VIDIOC_S_VIEWWIN, &window));
	EXPECT_EQ(0, harmless_ioctl(handle, VIDIOC_TRY_FMT, &format));
}

TEST_F(handles, start_and_stop_may_be_repeated)
{
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	for (int round = 0; round < 2; round++) {
		ASSERT_EQ(0, overlay_switch(fd, 0));
		ASSERT_EQ(0, overlay_switch(fd, 1));
		ASSERT_EQ(0, overlay_switch(fd, 1));
		EXPECT_TRUE(picture_runs(&screen, &video, 1));
		ASSERT_EQ(0, overlay_switch(fd, 0));
		EXPECT_TRUE(picture_is_off(&screen));
		EXPECT_EQ(BT8XX_PATH_OFF, overlay_path(fd));
	}
}

/* Xawtv repeats both calls whenever anything happens to its window. */
TEST_F(handles, repeating_a_request_leaves_the_card_alone)
{
	struct card_stats card;

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_runs(&screen, &video, 1));
	require(!card_clear(0));
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	require(!card_wait(0, 4) && !card_stats(0, &card));
	EXPECT_EQ(0u, card.irqs);
	EXPECT_NE(0u, card.video_bytes);
}

TEST_F(handles, nothing_is_written_after_a_stop)
{
	video.field = V4L2_FIELD_INTERLACED;
	for (int round = 0; round < 12; round++) {
		allow(screen);
		ASSERT_EQ(0, overlay_show(fd, &screen, &video));
		usleep(noise_below(80000));
		if (round % 2) {
			ASSERT_EQ(0, overlay_switch(fd, 0));
		}
		close(fd);
		surface_redraw(&screen);
		ASSERT_EQ(0, card_guard(0, CARD_GUARD_ALL, NULL, 0));
		ASSERT_EQ(0, card_wait(0, 2));
		ASSERT_TRUE(picture_is(&screen, NULL, 0));
		fd = node_open();
	}
}

TEST_F(handles, the_starter_owns_the_overlay)
{
	int other = node_open();

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	expect_busy(_metadata, other);
	close(other);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	other = node_open();
	ASSERT_EQ(0, overlay_switch(fd, 0));
	surface_redraw(&screen);
	ASSERT_EQ(0, overlay_switch(other, 1));
	expect_busy(_metadata, fd);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(handles, the_last_close_stops_it)
{
	int copy = dup(fd);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	close(fd);
	fd = node_open();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	close(copy);
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_EQ(BT8XX_PATH_OFF, overlay_path(fd));
	EXPECT_EQ(0, overlay_switch(fd, 1));
}

TEST_F(handles, killing_the_owner_stops_it)
{
	pid_t owner = fork();

	if (!owner) {
		require(!overlay_show(node_open(), &screen, &video));
		pause();
	}
	ASSERT_GT(owner, 0);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, kill(owner, SIGKILL));
	ASSERT_EQ(owner, waitpid(owner, NULL, 0));
	EXPECT_TRUE(picture_is_off(&screen));
}

TEST_F(handles, priorities_hold)
{
	int recorder = node_open();

	ASSERT_EQ(0, set_priority(recorder, V4L2_PRIORITY_RECORD));
	expect_busy(_metadata, fd);
	EXPECT_EQ(EBUSY, view_show(fd, 1, &video));
	EXPECT_EQ(0, overlay_show(recorder, &screen, &video));

	close(recorder);
	EXPECT_EQ(0, overlay_show(fd, &screen, &video));
}

TEST_F(handles, priority_does_not_take_a_running_overlay)
{
	int recorder = node_open();

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, set_priority(recorder, V4L2_PRIORITY_RECORD));
	expect_busy(_metadata, recorder);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	/* The owner can always let go. */
	close(fd);
	EXPECT_TRUE(picture_is_off(&screen));
}

TEST_F(handles, outlive_the_card)
{
	struct v4l2_format format = overlay_format_for(&video);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	driver_unbind();
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_EQ(ENODEV, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_EQ(ENODEV, ioctl_errno(fd, VIDIOC_G_FMT, &format));
	EXPECT_EQ(ENODEV, overlay_set_window(fd, &video));
	EXPECT_EQ(ENODEV, overlay_switch(fd, 1));
	EXPECT_EQ(ENODEV, view_set_window(fd, 1, &video, true));
	close(fd);
	driver_bind();
}

OVERLAY_TEST_MAIN
