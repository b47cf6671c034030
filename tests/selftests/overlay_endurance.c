// SPDX-License-Identifier: GPL-2.0
/*
 * A blend that runs for 40 seconds of video.
 *
 * boots: drm
 * timeout: 600
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(endurance, V4L2_PIX_FMT_RGB565)

TEST_F_TIMEOUT(endurance, frame_1000_is_like_the_first, 500)
{
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	video.flags = GLOBAL_ALPHA;
	video.alpha = 128;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));

	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	view_wait(0, 1000);
	picture_next_still();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

OVERLAY_TEST_MAIN
