// SPDX-License-Identifier: GPL-2.0
/*
 * Inputs, their signals, and the decoder's controls.
 *
 * boots: capture
 */
#include <poll.h>

#include "lib/capture_fixture.h"

#define BTTV_CID(n)	(V4L2_CID_USER_BTTV_BASE + (n))
#define VCR_HACK	BTTV_CID(4)

CAPTURE_FIXTURE(source)

static uint32_t input_status(uint32_t index)
{
	struct v4l2_input input = { .index = index };

	require(!ioctl(fd, VIDIOC_ENUMINPUT, &input));
	return input.status;
}

static v4l2_std_id detected(void)
{
	v4l2_std_id std;

	require(!ioctl(fd, VIDIOC_QUERYSTD, &std));
	return std;
}

static int subscribe(int handle, uint32_t type, uint32_t id)
{
	struct v4l2_event_subscription subscription = { .type = type, .id = id };

	return ioctl_errno(handle, VIDIOC_SUBSCRIBE_EVENT, &subscription);
}

static struct v4l2_event next_event(int handle)
{
	struct v4l2_event event;

	require(!ioctl(handle, VIDIOC_DQEVENT, &event));
	return event;
}

/* The next picture, in a stream that the test never stops. */
static struct testcard_image look(void)
{
	if (!capture.count) {
		require(!capture_format(&capture, V4L2_PIX_FMT_BGR32, 192, 144, V4L2_FIELD_TOP));
		capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
		require(!capture_switch(&capture, true));
	}
	require(!capture_queue(&capture, 0));
	require(!(capture_take(&capture).flags & V4L2_BUF_FLAG_ERROR));
	return capture_image(&capture, capture.data[0]);
}

static void look_at_bar(enum testcard_bar bar, uint8_t rgb[3])
{
	const struct testcard_image image = look();
	int x, y;

	testcard_find_bar(&capture.view, bar, &x, &y);
	require(testcard_read(&image, x, y, rgb));
}

TEST_F(source, inputs_switch_while_streaming)
{
	struct v4l2_buffer buffer;

	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	ASSERT_EQ(0, capture_switch(&capture, true));
	for (int input = 3; input >= 0; input--) {
		ASSERT_EQ(0, input_set(fd, input));
		ASSERT_EQ(0, capture_queue(&capture, 0));
		buffer = capture_take(&capture);
		capture.view.input = input;
		EXPECT_LE(0, capture_frame(&capture, &buffer));
	}
	EXPECT_EQ(EINVAL, input_set(fd, 4));
	EXPECT_EQ(EINVAL, input_set(fd, -1));
}

TEST_F(source, status_and_detection_follow_the_signal)
{
	ASSERT_EQ(0, card_standard(0, 1, V4L2_STD_NTSC_M));
	ASSERT_EQ(0, card_signal(0, 2, false));
	ASSERT_EQ(0, card_wait(0, 6));
	EXPECT_EQ(0u, input_status(0));
	EXPECT_EQ(V4L2_STD_625_50, detected());

	ASSERT_EQ(0, input_set(fd, 1));
	ASSERT_EQ(0, card_wait(0, 6));
	EXPECT_TRUE(detected() & V4L2_STD_NTSC_M);
	EXPECT_FALSE(detected() & V4L2_STD_625_50);

	ASSERT_EQ(0, input_set(fd, 2));
	ASSERT_EQ(0, card_wait(0, 6));
	EXPECT_EQ((uint32_t)V4L2_IN_ST_NO_SIGNAL | V4L2_IN_ST_NO_H_LOCK, input_status(2));
	EXPECT_EQ((v4l2_std_id)V4L2_STD_UNKNOWN, detected());
}

TEST_F(source, each_change_of_the_signal_is_an_event)
{
	struct pollfd pending = { .fd = fd, .events = POLLPRI };
	struct v4l2_event event;

	ASSERT_EQ(0, card_wait(0, 6));
	ASSERT_EQ(0, subscribe(fd, V4L2_EVENT_SOURCE_CHANGE, 0));
	for (int change = 0; change < 3; change++) {
		ASSERT_EQ(0, card_wait(0, 4));
		EXPECT_EQ(0, poll(&pending, 1, 0));
		ASSERT_EQ(0, change < 2 ? card_signal(0, 0, change) :
					  card_standard(0, 0, V4L2_STD_NTSC_M));

		event = next_event(fd);
		EXPECT_EQ((uint32_t)V4L2_EVENT_SOURCE_CHANGE, event.type);
		EXPECT_EQ((uint32_t)V4L2_EVENT_SRC_CH_RESOLUTION, event.u.src_change.changes);
	}
}

TEST_F(source, other_handles_hear_of_a_control)
{
	int other = node_open();

	ASSERT_EQ(0, subscribe(other, V4L2_EVENT_CTRL, V4L2_CID_HUE));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_HUE, 0x1200));
	EXPECT_EQ(0x1200, next_event(other).u.ctrl.value);
}

TEST_F(source, picture_controls_change_the_picture)
{
	uint8_t plain[3], rgb[3];

	look_at_bar(TESTCARD_WHITE, plain);
	ASSERT_EQ(0, control_set(fd, V4L2_CID_BRIGHTNESS, 0x9000));
	look_at_bar(TESTCARD_WHITE, rgb);
	EXPECT_GT(rgb[1], plain[1] + 8);

	ASSERT_EQ(0, control_set(fd, V4L2_CID_BRIGHTNESS, 0x8000));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_CONTRAST, 0x3600));
	look_at_bar(TESTCARD_WHITE, rgb);
	EXPECT_LE(abs(rgb[1] - plain[1] / 2), 12);

	ASSERT_EQ(0, control_set(fd, V4L2_CID_CONTRAST, 0x6c00));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_SATURATION, 0));
	look_at_bar(TESTCARD_RED, rgb);
	EXPECT_TRUE(rgb[0] == rgb[1] && rgb[1] == rgb[2]);
}

/* The bits are the datasheet's. */
TEST_F(source, switches_reach_their_registers)
{
	static const struct {
		uint32_t id;
		int value;
		unsigned int offset, mask, bits;
	} cases[] = {
		{ V4L2_CID_HUE, 0x4000, 0x3c, 0xff, 0xc0 },
		{ V4L2_CID_CONTRAST, 0xff80, 0xac, 0x04, 0x04 },
		{ V4L2_CID_CHROMA_AGC, 1, 0x40, 0x60, 0x40 },
		{ V4L2_CID_COLOR_KILLER, 1, 0xc0, 0x60, 0x60 },
		{ BTTV_CID(0), 1, 0xcc, 0x40, 0x40 },
		{ BTTV_CID(2), 1, 0x2c, 0x20, 0x00 },
		{ BTTV_CID(3), 0, 0x68, 0xff, 0x80 },
		{ BTTV_CID(5), 0x12, 0x78, 0xff, 0x12 },
		{ BTTV_CID(6), 0x34, 0x44, 0xff, 0x34 },
		{ BTTV_CID(7), 25, 0x34, 0xff, 0x80 },
		{ BTTV_CID(8), 1, 0x48, 0xe0, 0x80 },
		{ BTTV_CID(9), 2, 0x48, 0xe0, 0xc0 },
	};
	uint32_t registers[CARD_REGISTERS];

	look();
	for_each(it, cases) {
		ASSERT_EQ(0, card_registers(0, registers));
		EXPECT_NE(it->bits, registers[it->offset / 4] & it->mask);
		ASSERT_EQ(0, control_set(fd, it->id, it->value));
		ASSERT_EQ(0, card_registers(0, registers));
		EXPECT_EQ(it->bits, registers[it->offset / 4] & it->mask)
			TH_LOG("control %#x", it->id);
	}
}

TEST_F(source, the_vcr_hack_leaves_out_four_lines)
{
	const size_t pitch = 192 * 4;
	uint8_t blank[pitch];

	memset(blank, CAPTURE_BLANK, pitch);
	for (int hack = 0; hack < 2; hack++) {
		int omitted = 0;

		ASSERT_EQ(0, control_set(fd, VCR_HACK, hack));
		look();
		while (omitted < 144 && !memcmp(capture.data[0] + (143 - omitted) * pitch, blank, pitch))
			omitted++;
		EXPECT_EQ(4 * hack, omitted);
	}
}

TEST_F(source, the_test_pattern_needs_no_signal)
{
	/* White, yellow, cyan, green, magenta, red, blue and black, with red as bit 2. */
	static const int colours[] = { 7, 6, 3, 2, 5, 4, 1, 0 };
	struct testcard_image image;
	uint8_t rgb[3];

	ASSERT_EQ(0, card_signal(0, 0, false));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_TEST_PATTERN, 1));
	image = look();
	for (int bar = 0; bar < 8; bar++) {
		ASSERT_TRUE(testcard_read(&image, 24 * bar + 12, 130, rgb));
		EXPECT_EQ(colours[bar], rgb[0] / 128 * 4 + rgb[1] / 128 * 2 + rgb[2] / 128);
	}
}

TEST_F(source, the_status_is_logged)
{
	int log;

	ASSERT_EQ(0, input_set(fd, 3));
	log = log_open();
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_LOG_STATUS, NULL));
	EXPECT_EQ(1, log_count(log, "input 3, PAL"));
}

OVERLAY_TEST_MAIN
