// SPDX-License-Identifier: GPL-2.0
/*
 * "Loop Through" that ends with a handle.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include <signal.h>
#include <sys/wait.h>

#include "lib/output_fixture.h"

OUTPUT_FIXTURE(hold, (void)0)

static int holder_open(void)
{
	const int holder = output_open();

	require(!ioctl_errno(holder, VIDIOC_HOLD_LOOP_THROUGH, NULL));
	return holder;
}

static int loops_through(void)
{
	return control_get(output, BT8XX_CID_LOOP_THROUGH);
}

TEST_F(hold, ends_with_a_killed_process)
{
	const int holder = holder_open();
	const pid_t child = fork();

	if (!child)
		pause();
	close(holder);
	close(output_open());
	EXPECT_EQ(1, loops_through());
	EXPECT_NE(0u, card_activity(16).bytes);

	kill(child, SIGKILL);
	ASSERT_EQ(child, waitpid(child, NULL, 0));
	EXPECT_EQ(0, loops_through());
	EXPECT_EQ(0u, card_activity(4).bytes);
}

TEST_F(hold, leaves_an_earlier_choice)
{
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	close(holder_open());
	EXPECT_EQ(1, loops_through());
}

TEST_F(hold, leaves_a_later_choice)
{
	const int holder = holder_open();

	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 0));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	close(holder);
	EXPECT_EQ(1, loops_through());
}

TEST_F(hold, yields_to_a_higher_priority)
{
	uint32_t priority = V4L2_PRIORITY_RECORD;

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_PRIORITY, &priority));
	EXPECT_EQ(EBUSY, ioctl_errno(output, VIDIOC_HOLD_LOOP_THROUGH, NULL));
	EXPECT_EQ(0, loops_through());
}

OVERLAY_TEST_MAIN
