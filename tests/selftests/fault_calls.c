// SPDX-License-Identifier: GPL-2.0
/*
 * What programs and the log get from a card while it is faulty. A call that
 * blocks for ever runs into the test's time limit.
 *
 * boots: peer
 * timeout: 900
 */
#include <signal.h>
#include <sys/wait.h>
#include <time.h>

#include "lib/trouble.h"

FIXTURE(silent) {};
FIXTURE_SETUP(silent) { trouble_begin(); }
FIXTURE_TEARDOWN(silent) { trouble_end(_metadata); }

/* The faults under which the driver waits in vain for the chip. */
FIXTURE_VARIANT(silent) { const char *command; };
FIXTURE_VARIANT_ADD(silent, stall) { FAULT("stall") };
FIXTURE_VARIANT_ADD(silent, ocerr) { FAULT("ocerr") };
FIXTURE_VARIANT_ADD(silent, lost_irq) { FAULT("lost-irq") };
FIXTURE_VARIANT_ADD(silent, irq_storm) { FAULT("irq-storm") };
FIXTURE_VARIANT_ADD(silent, all_ones) { FAULT("all-ones") };

static void inject(const char *command)
{
	require(!card_command(0, NULL, "%s", command) && !card_wait(0, 2));
}

/* So that a call which returns only when the fault has worn off does not pass. */
static void heal_in_time(struct __test_metadata *_metadata)
{
	struct card_stats card;

	require(!card_stats(0, &card) && card_heal(0, CARD_FOREVER) >= 0);
	EXPECT_LT(card.fields, 3000u);
}

TEST_F(silent, window_moves_or_stays_whole)
{
	struct layer moved = video;
	int err;

	moved.w.left += 32;
	moved.w.top += 8;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	inject(variant->command);

	err = overlay_set_window(fd, &moved);
	EXPECT_TRUE(!err || err == EIO);
	surface_redraw(&screen);
	heal_in_time(_metadata);
	EXPECT_TRUE(picture_runs(&screen, err ? &video : &moved, 1));
}

TEST_F(silent, what_is_closed_stays_off)
{
	struct card_stats card;

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	inject(variant->command);

	capture_stop(&capture);
	close(fd);
	require(!card_guard(0, CARD_GUARD_ALL, NULL, 0));
	heal_in_time(_metadata);
	require(!card_wait(0, 20) && !card_stats(0, &card));
	ASSERT_EQ(0u, card.stray);

	fd = node_open();
	require(!card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	allow(screen);
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

static void read_frames(void)
{
	static char frame[160 * 120];

	while (read(fd, frame, sizeof(frame)) >= 0 || errno == EIO)
		;
}

static void move_window(void)
{
	overlay_show(fd, &screen, &video);
	do
		video.w.left ^= 16;
	while (overlay_set_window(fd, &video) != ENODEV);
}

TEST_F(silent, waits_can_be_killed)
{
	static void (*const jobs[])(void) = { read_frames, move_window };
	pid_t children[ARRAY_SIZE(jobs)];

	for_each(child, children) {
		*child = fork();
		require(*child >= 0);
		if (!*child) {
			fd = node_open();
			jobs[child - children]();
			_exit(1);
		}
	}
	require(!card_wait(0, 10));
	inject(variant->command);
	require(!card_wait(0, 6));
	for_each(child, children) {
		int status;

		require(!kill(*child, SIGKILL) && waitpid(*child, &status, 0) == *child);
		EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
	}
	heal_in_time(_metadata);
}

TEST_F(silent, card_can_be_unbound)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	inject(variant->command);

	driver_unbind();
	require(!card_guard(0, CARD_GUARD_ALL, NULL, 0));
	EXPECT_EQ(ENODEV, overlay_switch(fd, 1));
	heal_in_time(_metadata);
	require(!card_wait(0, 6));
	driver_bind();
	require(!card_wait(0, 4));
}

FIXTURE(faulty) {};
FIXTURE_SETUP(faulty) { trouble_begin(); }
FIXTURE_TEARDOWN(faulty) { trouble_end(_metadata); }

TEST_F(faulty, dead_card_gives_eio)
{
	static char frame[160 * 120];

	inject(FAULT("all-ones"));
	EXPECT_EQ(EIO, overlay_show(fd, &screen, &video));
	EXPECT_EQ(-1, read(fd, frame, sizeof(frame)));
	EXPECT_EQ(EIO, errno);
	heal_in_time(_metadata);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_EQ((ssize_t)sizeof(frame), read(fd, frame, sizeof(frame)));
}

/* A card that dropped off the bus comes back as it was after power-on. */
TEST_F(faulty, card_returns_without_its_registers)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	inject(FAULT("all-ones"));
	require(!card_wait(0, ONE_SECOND));
	require(!card_lose_registers(0));
	heal_in_time(_metadata);
	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(faulty, log_is_rate_limited)
{
	static const char *const faults[] = {
		FAULT("scerr"), FAULT("ocerr"), FAULT("pabort"), FAULT("riperr"), FAULT("pperr"),
		FAULT("overrun"), FAULT("irq-storm"),
	};
	struct card_stats card;
	int log = log_open(), lines;
	time_t start = time(NULL);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(fault, faults) {
		require(!card_command(0, NULL, "%s", *fault) && !card_wait(0, 30));
		require(card_heal(0, CARD_FOREVER) >= 0);
	}
	lines = log_count(log, "");
	require(!card_stats(0, &card));
	TH_LOG("%d lines in %d fields", lines, (int)card.fields);
	EXPECT_GT(lines, 0);
	/* The kernel's usual limit is ten lines in five seconds. */
	EXPECT_LE(lines, 10 * (2 + (time(NULL) - start) / 5));
}

OVERLAY_TEST_MAIN
