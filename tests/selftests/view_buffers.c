// SPDX-License-Identifier: GPL-2.0
/*
 * A view's buffers, and the event that names them.
 *
 * boots: vesa16
 * boots-32: vesa16
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(buffers, V4L2_PIX_FMT_RGB565)

static struct surface buffers[BT8XX_VIEW_BUFFERS];

static void make_buffers(void)
{
	for_each(buffer, buffers)
		*buffer = allow(surface_new(V4L2_PIX_FMT_RGB565, 176, 128));
	video.field = EITHER_FIELD;
}

static void drain_events(int handle)
{
	struct v4l2_event event;

	while (view_event_is_pending(handle))
		view_next_event(handle, &event);
}

/* Sequence numbers count the events that a slow reader has lost too. */
static void expect_rotation(struct __test_metadata *_metadata, uint32_t view, int count)
{
	struct v4l2_event first, event;
	int start;

	drain_events(fd);
	start = view_next_event(fd, &first);
	for (int i = 0; i <= count; i++) {
		int buffer = view_next_event(fd, &event);

		ASSERT_EQ(view, event.id);
		ASSERT_EQ((start + (int)(event.sequence - first.sequence)) % count, buffer);
	}
}

TEST_F(buffers, are_filled_in_turn)
{
	const int counts[] = { 1, 2, 3, 6 };

	make_buffers();
	ASSERT_EQ(0, view_subscribe(fd, 1, true));
	for_each(count, counts) {
		picture_next_still();
		ASSERT_EQ(0, view_set_buffers(fd, 1, buffers, *count));
		ASSERT_EQ(0, view_show(fd, 1, &video));
		expect_rotation(_metadata, 1, *count);
		for (int i = 0; i < BT8XX_VIEW_BUFFERS; i++)
			EXPECT_TRUE(picture_is(&buffers[i], &video, i < *count));
	}
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(buffers, rotate_without_a_subscriber)
{
	make_buffers();
	ASSERT_EQ(0, view_set_buffers(fd, 2, buffers, 3));
	ASSERT_EQ(0, view_show(fd, 2, &video));
	for (int i = 0; i < 3; i++)
		EXPECT_TRUE(picture_runs(&buffers[i], &video, 1));
}

TEST_F(buffers, the_named_one_holds_a_new_whole_frame)
{
	const enum v4l2_field fields[] = { V4L2_FIELD_TOP, V4L2_FIELD_INTERLACED };

	make_buffers();
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	ASSERT_EQ(0, view_set_buffers(fd, 0, buffers, 3));
	ASSERT_EQ(0, view_subscribe(fd, 0, true));
	for_each(field, fields) {
		struct card_stats card;

		video = (struct layer){ .w = { 8, 4, 160, 120 }, .field = *field };
		ASSERT_EQ(0, overlay_set_window(fd, &video));
		ASSERT_EQ(0, overlay_switch(fd, 1));
		for (int round = 0; round < 6; round++) {
			int frame;

			ASSERT_EQ(0, card_stats(0, &card));
			drain_events(fd);
			frame = picture_whole_frame(view_take_frame(fd, buffers, 3), &video);
			ASSERT_GE(frame, 0);
			/* Either of the other two buffers would be older. */
			EXPECT_GE(frames_between(card.frame, frame), -1);
		}
	}
}

TEST_F(buffers, each_is_blended_with_its_own_graphics)
{
	make_buffers();
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	video.flags = GLOBAL_ALPHA;
	video.alpha = 128;
	ASSERT_EQ(0, view_set_buffers(fd, 3, buffers, 3));
	ASSERT_EQ(0, view_subscribe(fd, 3, true));
	ASSERT_EQ(0, view_show(fd, 3, &video));
	expect_rotation(_metadata, 3, 3);
	for (int i = 0; i < 3; i++)
		EXPECT_TRUE(picture_runs(&buffers[i], &video, 1));

	ASSERT_EQ(0, view_set_window(fd, 3, &video, false));
	for (int i = 0; i < 3; i++)
		EXPECT_TRUE(picture_is(&buffers[i], NULL, 0));
}

TEST_F(buffers, a_view_without_any_follows_the_framebuffer)
{
	make_buffers();
	ASSERT_EQ(0, view_set_buffers(fd, 1, buffers, 1));
	ASSERT_EQ(0, view_show(fd, 1, &video));
	ASSERT_TRUE(picture_appears(&buffers[0], &video, 1));

	ASSERT_EQ(0, view_set_buffers(fd, 1, NULL, 0));
	EXPECT_EQ(0u, view_get_buffers(fd, 1).buffers);
	EXPECT_TRUE(picture_is_off(&buffers[0]));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	ASSERT_EQ(0, view_set_buffers(fd, 0, &buffers[1], 2));
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_TRUE(picture_runs(&buffers[1], &video, 1));
	EXPECT_TRUE(picture_runs(&buffers[2], &video, 1));
}

TEST_F(buffers, only_subscribers_cause_interrupts)
{
	int watchers[] = { node_open(), node_open() };
	struct card_stats work;

	ASSERT_EQ(0, view_show(fd, 1, &video));
	ASSERT_EQ(0, card_wait(0, 4));
	EXPECT_TRUE(card_works_alone());

	for_each(watcher, watchers)
		ASSERT_EQ(0, view_subscribe(*watcher, 1, true));
	ASSERT_EQ(0, view_subscribe(watchers[0], 1, false));
	work = card_activity(16);
	EXPECT_GT(work.irqs, 0u);
	EXPECT_LE(work.irqs, work.fields / 2 + 1);
	EXPECT_FALSE(view_event_is_pending(fd));
	EXPECT_FALSE(view_event_is_pending(watchers[0]));
	EXPECT_TRUE(view_event_is_pending(watchers[1]));

	/* The two frames that are armed still report their ends. */
	close(watchers[1]);
	ASSERT_EQ(0, card_wait(0, 8));
	EXPECT_TRUE(card_works_alone());
}

TEST_F(buffers, events_come_only_from_a_shown_view)
{
	struct v4l2_event event;

	EXPECT_EQ(EINVAL, view_subscribe(fd, BT8XX_VIEWS, true));
	ASSERT_EQ(0, view_subscribe(fd, 2, true));
	ASSERT_EQ(0, view_show(fd, 1, &video));
	view_wait(1, 3);
	EXPECT_FALSE(view_event_is_pending(fd));

	ASSERT_EQ(0, view_show(fd, 2, &(struct layer){ .w = { 150, 90, 96, 64 } }));
	EXPECT_EQ(0, view_next_event(fd, &event));
	EXPECT_EQ(2u, event.id);

	ASSERT_EQ(0, view_set_window(fd, 2, &video, false));
	drain_events(fd);
	view_wait(1, 3);
	EXPECT_FALSE(view_event_is_pending(fd));
}

/* This guest has no RAM that the card cannot reach. */
TEST_F(buffers, low_ram_is_written_by_dma)
{
	struct surface memory = surface_in_udmabuf(V4L2_PIX_FMT_BGR24, 200, 120);

	ASSERT_LE(highest_ram().start + highest_ram().size, 1ull << 32);
	ASSERT_EQ(0, view_set_buffers(fd, 0, &memory, 1));
	ASSERT_EQ(0, view_show(fd, 0, &video));
	EXPECT_EQ(BT8XX_PATH_DMA, view_path(fd, 0));
	EXPECT_TRUE(picture_runs(&memory, &video, 1));
	EXPECT_EQ(0u, card_activity(8).irqs);
}

OVERLAY_TEST_MAIN
