// SPDX-License-Identifier: GPL-2.0
/*
 * Whatever the card does, video returns within a second of the fault's end.
 * The model keeps that time: it stalls for good when the second is over.
 *
 * boots: peer
 * timeout: 900
 */
#include "lib/trouble.h"

#define FAULT_FIELDS	16
/* Looks, a frame apart, before a picture counts as missing. */
#define PATIENCE	100

FIXTURE(fault) {};

FIXTURE_VARIANT(fault) {
	const char *command;
	bool changes_picture, loses_lines;
};

#define ADD_FAULT(name, ...) FIXTURE_VARIANT_ADD(fault, name) { .command = __VA_ARGS__ }

ADD_FAULT(no_signal, "signal all off", .changes_picture = true);
ADD_FAULT(other_standard, "standard all ntsc", .changes_picture = true);
ADD_FAULT(short_field, FAULT("short-field"), .loses_lines = true);
ADD_FAULT(long_field, FAULT("long-field"));
ADD_FAULT(overrun, FAULT("overrun"), .loses_lines = true);
ADD_FAULT(scerr, FAULT("scerr"));
ADD_FAULT(ocerr, FAULT("ocerr"));
ADD_FAULT(pabort, FAULT("pabort"));
ADD_FAULT(riperr, FAULT("riperr"));
ADD_FAULT(pperr, FAULT("pperr"));
ADD_FAULT(stall, FAULT("stall"));
ADD_FAULT(lost_irq, FAULT("lost-irq"));
ADD_FAULT(late_irq, FAULT("late-irq"));
ADD_FAULT(irq_storm, FAULT("irq-storm"));
ADD_FAULT(foreign_irq, FAULT("foreign-irq"));
ADD_FAULT(all_ones, FAULT("all-ones"));

FIXTURE_SETUP(fault) { trouble_begin(); }
FIXTURE_TEARDOWN(fault) { trouble_end(_metadata); }

static void suffer(const char *command)
{
	require(!card_still(0, CARD_MOVING) && !card_command(0, NULL, "%s", command));
	require(!card_wait(0, FAULT_FIELDS));
}

static int heal(int fields)
{
	int frame = card_heal(0, fields);

	require(frame >= 0);
	return frame;
}

/* Whether the screen gets a frame that is later than @healed, and then stays live and right. */
static bool screen_recovers(int healed)
{
	struct testcard_stamp stamp;
	int looks = PATIENCE;

	while (picture_stamp(&screen, &video, &stamp) || frames_between(healed, stamp.frame) <= 0) {
		if (!looks--)
			return false;
		require(!card_wait(0, 2));
	}
	heal(CARD_FOREVER);
	picture_next_still();
	return picture_appears(&screen, &video, 1);
}

static void expect_screen_to_survive(struct __test_metadata *_metadata, const char *command)
{
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	suffer(command);
	surface_redraw(&screen);
	EXPECT_TRUE(screen_recovers(heal(ONE_SECOND)));
}

TEST_F(fault, under_overlay)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	expect_screen_to_survive(_metadata, variant->command);
}

/* The OSD is transparent, but each frame is blended with it all the same. */
TEST_F(fault, under_osd)
{
	struct osd osd = osd_open(output);

	ASSERT_EQ(0, output_show(fd, 1, video.w));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	ASSERT_EQ(BT8XX_PATH_COMPOSITOR, view_path(fd, 1));
	expect_screen_to_survive(_metadata, variant->command);
	EXPECT_EQ(0, osd_wait(&osd));
}

/* Each line is right or untouched, and at least half of them are right. */
static bool has_only_lost_lines(const struct v4l2_buffer *buffer)
{
	const uint8_t *pixels = capture.data[buffer->index];
	const struct testcard_image image = capture_image(&capture, pixels);
	struct testcard_view view = capture.view;
	int lost = 0;

	view.frame = TESTCARD_ANY;
	for (int y = 0; y < view.height; y++, pixels += view.width) {
		if (*pixels == CAPTURE_BLANK && !memcmp(pixels, pixels + 1, view.width - 1))
			lost++;
		else if (testcard_compare(&view, &image, &RECT(0, y, view.width, 1)) > 0)
			return false;
	}
	return lost <= view.height / 2;
}

/*
 * Returns the number of the next frame, or -1 if it is marked as bad or is no whole
 * test card. @fault is what it may have suffered, if anything.
 */
static int take_frame(struct __test_metadata *_metadata, const FIXTURE_VARIANT(fault) *fault)
{
	struct v4l2_buffer buffer = capture_take(&capture);
	int frame = -1;

	if (!(buffer.flags & V4L2_BUF_FLAG_ERROR)) {
		frame = capture_frame(&capture, &buffer);
		ASSERT_TRUE(frame >= 0 || (fault && fault->changes_picture) ||
			    (fault && fault->loses_lines && has_only_lost_lines(&buffer)));
	}
	require(!capture_queue(&capture, buffer.index));
	return frame;
}

/* There are buffers for more than a second, so that a slow test does not hold the driver up. */
TEST_F(fault, under_capture)
{
	int healed, frame, looks = PATIENCE;

	require(!card_still(0, CARD_MOVING));
	capture_start(&capture, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	ASSERT_GE(take_frame(_metadata, NULL), 0);
	suffer(variant->command);
	for (int i = 0; i < VIDEO_MAX_FRAME && trouble_frame_comes(0); i++)
		take_frame(_metadata, variant);

	healed = heal(ONE_SECOND);
	do {
		ASSERT_TRUE(looks-- && trouble_frame_comes(BACKSTOP_MS));
		frame = take_frame(_metadata, variant);
	} while (frame < 0 || frames_between(healed, frame) <= 0);
	TH_LOG("capture is back after %d frames", frames_between(healed, frame));

	heal(CARD_FOREVER);
	while (take_frame(_metadata, NULL) < 0)
		ASSERT_TRUE(looks--);
}

OVERLAY_TEST_MAIN
