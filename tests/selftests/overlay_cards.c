// SPDX-License-Identifier: GPL-2.0
/*
 * Four cards on two interrupt lines, and files that outlive their card.
 *
 * boots: crowd
 */
#include <poll.h>

#include "lib/fixture.h"

#define CARDS	4

OVERLAY_FIXTURE(cards, V4L2_PIX_FMT_BGR32)

static int nodes[CARDS];
static struct layer tiles[CARDS];

/* Card n shows its input n, and may write only its own tile. */
static void show_tiles(void)
{
	for (int card = 0; card < CARDS; card++) {
		struct card_area area;

		tiles[card] = (struct layer){
			.w = { 10 + card % 2 * 120, 10 + card / 2 * 72, 96, 64 },
			.input = card,
		};
		area = card_screen_area(tiles[card].w, screen.pitch, screen.bytes);
		area.space = CARD_PHYSICAL;
		area.start += screen.base;
		require(!card_clear(card) && !card_guard(card, CARD_GUARD_ALL, &area, 1));

		nodes[card] = card ? card_node_open(card, 0) : fd;
		require(!standard_set(nodes[card], V4L2_STD_PAL) && !input_set(nodes[card], card));
		require(!overlay_show(nodes[card], &screen, &tiles[card]));
	}
}

static struct card_stats stats_of(int card)
{
	struct card_stats stats;

	require(!card_stats(card, &stats));
	return stats;
}

static int line_of(int card)
{
	char device[48];

	snprintf(device, sizeof(device), PCI_DEVICES CARD_SLOTS, card);
	return sysfs_number(device, "irq");
}

/* A card that has the first one's interrupt line. */
static int neighbour(void)
{
	int card = CARDS - 1;

	while (line_of(card) != line_of(0))
		card--;
	require(card);
	return card;
}

static void await_frames(int node, int frames)
{
	struct v4l2_event event;

	while (view_event_is_pending(node))
		view_next_event(node, &event);
	while (frames--)
		view_next_event(node, &event);
}

TEST_F(cards, share_a_screen)
{
	struct v4l2_capability names[CARDS];

	show_tiles();
	EXPECT_TRUE(picture_runs(&screen, tiles, CARDS));
	for (int card = 0; card < CARDS; card++) {
		EXPECT_EQ(0u, stats_of(card).stray);
		ASSERT_EQ(0, ioctl_errno(nodes[card], VIDIOC_QUERYCAP, &names[card]));
		for (int other = 0; other < card; other++)
			EXPECT_STRNE((char *)names[other].bus_info, (char *)names[card].bus_info);
	}

	close(nodes[3]);
	surface_redraw(&screen);
	EXPECT_TRUE(picture_runs(&screen, tiles, 3));
}

TEST_F(cards, share_an_interrupt_line)
{
	struct v4l2_event first, last;
	int other = neighbour();
	uint64_t start;

	show_tiles();
	ASSERT_EQ(0, view_subscribe(nodes[other], 0, true));
	await_frames(nodes[other], 2);
	EXPECT_TRUE(card_works_alone());

	/* One that took its neighbour's interrupts for its own would count too many frames. */
	start = stats_of(0).fields;
	ASSERT_EQ(0, view_subscribe(fd, 0, true));
	view_next_event(fd, &first);
	await_frames(nodes[other], 12);
	await_frames(fd, 1);
	view_next_event(fd, &last);
	EXPECT_LE(last.sequence - first.sequence, (stats_of(0).fields - start) / 2 + 1);
	EXPECT_TRUE(picture_runs(&screen, tiles, CARDS));
}

TEST_F(cards, one_leaves_and_the_others_run_on)
{
	int other = neighbour();

	show_tiles();
	ASSERT_EQ(0, view_subscribe(fd, 0, true));
	ASSERT_EQ(0, view_subscribe(nodes[other], 0, true));
	await_frames(fd, 2);

	driver_unbind();
	surface_redraw(&screen);
	await_frames(nodes[other], 4);
	EXPECT_TRUE(picture_runs(&screen, tiles + 1, CARDS - 1));

	driver_bind();
	ASSERT_EQ(0, overlay_show(node_open(), &screen, &tiles[0]));
	await_frames(nodes[other], 4);
	EXPECT_TRUE(picture_runs(&screen, tiles, CARDS));
}

TEST_F(cards, an_old_file_has_no_hold_on_the_new_card)
{
	struct pollfd old = { .fd = fd, .events = POLLPRI };

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, view_subscribe(fd, 0, true));
	sysfs_write(CARD_DEVICE, "remove", "1");
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_EQ(1, poll(&old, 1, 0));
	EXPECT_TRUE(old.revents & POLLHUP);

	sysfs_write("/sys/bus/pci", "rescan", "1");
	fd = node_open();
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_EQ(ENODEV, overlay_switch(old.fd, 0));
	close(old.fd);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(cards, unbinding_wakes_a_reader_of_events)
{
	pid_t sleeper;
	int status;

	ASSERT_EQ(0, view_subscribe(fd, 1, true));
	sleeper = start_sleeper(fd, VIDIOC_DQEVENT, &(struct v4l2_event){});
	driver_unbind();
	driver_bind();
	ASSERT_EQ(sleeper, waitpid(sleeper, &status, 0));
	EXPECT_EQ(W_EXITCODE(ENODEV, 0), status);
}

TEST_F(cards, unbinding_puts_graphics_back)
{
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	video.flags = GLOBAL_ALPHA;
	video.alpha = 128;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	driver_unbind();
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
	driver_bind();
}

OVERLAY_TEST_MAIN
