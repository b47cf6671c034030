// SPDX-License-Identifier: GPL-2.0
/*
 * Suspend and resume. The card is a Fusion 878A, which loses its registers in D3.
 *
 * boots: power
 */
#include "lib/capture_fixture.h"

/* The driver leaves it alone. */
#define VBI_PACK_SIZE	0xe0

OVERLAY_FIXTURE(power, V4L2_PIX_FMT_BGR32)

/* Goes through all stages of a suspend that concern devices, and comes back at once. */
static void suspend(void)
{
	sysfs_write("/sys/module/suspend/parameters", "pm_test_delay", "0");
	sysfs_write("/sys/power", "pm_test", "platform");
	sysfs_write("/sys/power", "state", "freeze");
}

TEST_F(power, an_idle_card_keeps_its_settings)
{
	uint32_t before[CARD_REGISTERS], after[CARD_REGISTERS];
	volatile uint32_t *chip;
	int bar;

	capture.fd = fd;
	capture.view.input = 2;
	ASSERT_EQ(0, input_set(fd, 2));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_HUE, 0x4000));
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_UYVY, 192, 144, V4L2_FIELD_INTERLACED));
	ASSERT_TRUE(capture_works(&capture));

	/* A mark that the suspend must wipe, or this file would prove nothing. */
	bar = open(CARD_DEVICE "/resource0", O_RDWR);
	chip = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, bar, 0);
	ASSERT_EQ(0, card_registers(0, before));
	chip[VBI_PACK_SIZE / 4] = 0x5a;
	ASSERT_EQ(0x5au, (uint32_t)chip[VBI_PACK_SIZE / 4]);

	suspend();
	ASSERT_EQ(0, card_registers(0, after));
	for (int offset = 4; offset < 0x100; offset += 4) {
		EXPECT_EQ(before[offset / 4], after[offset / 4])
			TH_LOG("register %#x", offset);
	}
	EXPECT_TRUE(capture_works(&capture));
}

TEST_F(power, the_overlay_comes_back)
{
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_runs(&screen, &video, 1));
	suspend();
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());
}

TEST_F(power, capture_and_a_blended_overlay_come_back)
{
	struct v4l2_buffer buffer;

	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	video.flags = GLOBAL_ALPHA;
	video.alpha = 100;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	capture.fd = node_open();
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_INTERLACED));
	capture_start(&capture, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);

	suspend();
	buffer = capture_take_fresh(&capture);
	EXPECT_LE(0, capture_frame(&capture, &buffer));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
