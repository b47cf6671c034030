// SPDX-License-Identifier: GPL-2.0
/*
 * Four small views of cameras that are not in step: how often each gets a
 * picture, and that it is always its own.
 *
 * boots: vesa16
 */
#include "lib/fixture.h"

#define WIDTH	160
#define HEIGHT	120
#define TURNS	24

OVERLAY_FIXTURE(cameras, V4L2_PIX_FMT_BGR32)

static struct layer tiles[BT8XX_VIEWS];
static int bottom_fields;

/* Returns the fields that a turn takes, in tenths. */
static int watch(struct __test_metadata *_metadata, const char *latency)
{
	int frames[BT8XX_VIEWS] = { -1, -1, -1, -1 };
	struct card_stats before, after;

	require(!card_command(0, NULL, "signal all free-running"));
	require(!card_command(0, NULL, "latency %s", latency) && !card_still(0, CARD_MOVING));
	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, BT8XX_VIEWS * WIDTH, HEIGHT));
	require(!overlay_set_fbuf(fd, &screen, 0));
	for (int i = 0; i < BT8XX_VIEWS; i++) {
		tiles[i] = (struct layer){
			.w = { i * WIDTH, 0, WIDTH, HEIGHT },
			.field = EITHER_FIELD,
			.input = i,
		};
		require(!view_show(fd, i, &tiles[i]));
	}
	for (int i = 0; i < BT8XX_VIEWS; i++)
		require(!view_subscribe(fd, i, true));

	require(!card_stats(0, &before));
	for (int turn = 0; turn < TURNS; turn++) {
		struct testcard_stamp stamp;
		struct v4l2_event event;

		view_next_event(fd, &event);
		/* A late look may find the next picture begun. The upper stamp is the last to lock. */
		ASSERT_NE(-EBADMSG, picture_stamp(&screen, &tiles[event.id], &stamp));
		ASSERT_EQ((int)event.id, stamp.input);
		ASSERT_LE(frames[event.id], stamp.frame);
		frames[event.id] = stamp.frame;
		bottom_fields += stamp.field == V4L2_FIELD_BOTTOM;
	}
	require(!card_stats(0, &after));
	TH_LOG("%d fields, %d of the pictures from bottom ones", (int)(after.fields - before.fields),
	       bottom_fields);
	for_each(frame, frames)
		EXPECT_LT((int)before.frame, *frame);
	return 10 * (after.fields - before.fields) * WIDTH * HEIGHT * 4 / (after.bytes - before.bytes);
}

/*
 * The switch cuts one field, the old picture lasts for two more, and the tile takes the
 * next, or the one after it if a parity came twice: four or five fields a turn.
 */
TEST_F(cameras, with_a_prompt_handler)
{
	EXPECT_GT(52, watch(_metadata, "0"));
	EXPECT_LE(TURNS / 6, bottom_fields);
	EXPECT_GE(TURNS - TURNS / 6, bottom_fields);
}

/* The switch then cuts the field after the picture, and the tile waits for a top one. */
TEST_F(cameras, with_a_handler_that_is_a_field_late)
{
	EXPECT_GT(65, watch(_metadata, "field"));
}

/* The switch then falls within the empty frame, which must not count. */
TEST_F(cameras, with_a_handler_that_is_later_still)
{
	EXPECT_GT(100, watch(_metadata, "400"));
}

OVERLAY_TEST_MAIN
