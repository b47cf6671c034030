// SPDX-License-Identifier: GPL-2.0
/*
 * A signal that flickers, and cameras that are not in step with each other.
 *
 * boots: capture
 */
#include <poll.h>

#include "lib/capture_fixture.h"

CAPTURE_FIXTURE(flicker)

static int events_pending(void)
{
	struct pollfd pending = { fd, POLLPRI, 0 };
	struct v4l2_event event;
	int count = 0;

	/* The core merges these events, but numbers each. */
	while (poll(&pending, 1, 0) == 1) {
		require(!ioctl(fd, VIDIOC_DQEVENT, &event));
		count = event.sequence + 1;
	}
	return count;
}

static void subscribe(void)
{
	struct v4l2_event_subscription changes = { .type = V4L2_EVENT_SOURCE_CHANGE };

	require(!ioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &changes));
}

TEST_F(flicker, noise_is_one_loss_of_signal)
{
	struct v4l2_event event;
	struct card_stats card;

	subscribe();
	ASSERT_EQ(0, card_command(0, NULL, "signal 0 no-station"));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_DQEVENT, &event));
	card = card_activity(100);
	EXPECT_LT(300u, card.presence_changes);
	EXPECT_GT(card.presence_changes / 50, card.irqs);
	EXPECT_EQ(0, events_pending());

	ASSERT_EQ(0, card_signal(0, 0, true));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_DQEVENT, &event));
	EXPECT_EQ(1u, event.sequence);
}

TEST_F(flicker, drop_outs_are_no_news)
{
	subscribe();
	ASSERT_EQ(0, card_command(0, NULL, "signal 0 worn-tape"));
	EXPECT_LE(4u, card_activity(150).presence_changes);
	EXPECT_EQ(0, events_pending());
}

FIXTURE(cameras) {};

/* How long the old camera's picture lasts, and what a user would set for that. */
FIXTURE_VARIANT(cameras) { int relock, settle; };
FIXTURE_VARIANT_ADD(cameras, usual) { .relock = 3, .settle = -1 };
FIXTURE_VARIANT_ADD(cameras, slow) { .relock = 11, .settle = 10 };

FIXTURE_SETUP(cameras)
{
	capture_fixture_begin();
	require(!card_command(0, NULL, "signal all free-running"));
	require(!card_command(0, NULL, "relock %d", variant->relock));
	if (variant->settle >= 0)
		require(!control_set(fd, BT8XX_CID_SETTLE_FIELDS, variant->settle));
}

FIXTURE_TEARDOWN(cameras) { fixture_end(_metadata); }

TEST_F(cameras, each_buffer_shows_its_own)
{
	capture_allocate(&capture, V4L2_MEMORY_MMAP, 1);
	ASSERT_EQ(0, capture_switch(&capture, true));
	for (int turn = 1; turn <= 12; turn++) {
		struct testcard_image image = capture_image(&capture, capture.data[0]);
		struct testcard_stamp stamp;

		ASSERT_EQ(0, input_set(fd, turn % 4));
		ASSERT_EQ(0, capture_queue(&capture, 0));
		EXPECT_EQ(0u, capture_take(&capture).flags & V4L2_BUF_FLAG_ERROR);
		ASSERT_EQ(0, testcard_decode(&capture.view, &image, &stamp));
		EXPECT_EQ(turn % 4, stamp.input);
	}
}

TEST_F(cameras, each_tile_shows_its_own)
{
	struct layer tiles[2];

	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, 320, 120));
	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, 0));
	for (int i = 0; i < 2; i++) {
		tiles[i] = (struct layer){ .w = { i * 160, 0, 160, 120 }, .field = EITHER_FIELD, .input = i };
		ASSERT_EQ(0, view_show(fd, i, &tiles[i]));
	}
	view_wait(0, 1);
	for (int turn = 1; turn <= 8; turn++) {
		struct testcard_stamp stamp;

		view_wait(turn % 2, 1);
		ASSERT_EQ(0, picture_stamp(&screen, &tiles[turn % 2], &stamp));
		EXPECT_EQ(turn % 2, stamp.input);
	}
}

OVERLAY_TEST_MAIN
