// SPDX-License-Identifier: GPL-2.0
/*
 * Suspend and resume. The card is a Fusion 878A, which loses its registers in D3.
 *
 * boots: power
 */
#include <linux/vt.h>

#include "lib/capture_fixture.h"
#include "lib/output.h"
#include "lib/vbi.h"

#define TIMING_LOAD	0x80
#define FIELD_COUNTER	0xe8
#define MARK		0x5au

OVERLAY_FIXTURE(power, V4L2_PIX_FMT_BGR32)

/* Goes through all stages of a suspend that concern devices, and comes back at once. */
static void suspend(void)
{
	int console = open("/dev/tty0", O_RDWR);

	/* A switch of consoles would wipe the screen. */
	require(!ioctl(console, VT_LOCKSWITCH));
	sysfs_write("/sys/module/suspend/parameters", "pm_test_delay", "0");
	sysfs_write("/sys/power", "pm_test", "platform");
	sysfs_write("/sys/power", "state", "freeze");
	require(!ioctl(console, VT_UNLOCKSWITCH));
	close(console);
}

/* Writes a register that the driver leaves alone, to show that a suspend does reset the chip. */
static void mark_the_chip(void)
{
	int bar = open(CARD_DEVICE "/resource0", O_RDWR);
	uint32_t *chip;

	close(fd);
	driver_unbind();
	chip = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, bar, 0);
	require(chip != MAP_FAILED);
	chip[TIMING_LOAD / 4] = MARK;
	munmap(chip, 4096);
	driver_bind();
	fd = node_open();
}

TEST_F(power, an_idle_card_keeps_its_settings)
{
	uint32_t before[CARD_REGISTERS], after[CARD_REGISTERS];

	mark_the_chip();
	capture.fd = fd;
	capture.view.input = 2;
	ASSERT_EQ(0, input_set(fd, 2));
	ASSERT_EQ(0, control_set(fd, V4L2_CID_HUE, 0x4000));
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_UYVY, 192, 144, V4L2_FIELD_INTERLACED));
	ASSERT_TRUE(capture_works(&capture));

	ASSERT_EQ(0, card_registers(0, before));
	ASSERT_EQ(MARK, before[TIMING_LOAD / 4]);
	before[TIMING_LOAD / 4] = before[FIELD_COUNTER / 4] = 0;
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

TEST_F(power, vbi_comes_back_beside_an_overlay)
{
	struct capture vbi = vbi_open();
	struct v4l2_buffer buffer;

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	capture_start(&vbi, V4L2_MEMORY_MMAP, CAPTURE_BUFFERS);

	suspend();
	buffer = capture_take_fresh(&vbi);
	EXPECT_LE(0, vbi_frame(&vbi, &buffer));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(power, the_osd_comes_back_over_live_video_and_over_frames)
{
	const int output = output_open();
	const struct osd osd = osd_open(output);
	struct outgoing picture = {
		.window = video.w,
		.width = video.w.width,
		.height = video.w.height,
		.osd = &osd,
		.source.w = { 0, 0, video.w.width, video.w.height },
		.target = { 0, 0, SIGNAL_WIDTH, SIGNAL_HEIGHT },
		.flags = LOCAL_ALPHA,
	};

	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	noise_fill(osd.memory, osd.fix.line_length * video.w.height);
	ASSERT_EQ(0, osd_set_window(output, &picture.source));
	ASSERT_EQ(0, osd_set_flags(output, picture.flags));
	ASSERT_EQ(0, output_show(fd, 1, video.w));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	picture.frame = layer_video(&video);
	ASSERT_TRUE(outgoing_appears(&screen, &picture));

	suspend();
	picture_next_still();
	picture.frame = layer_video(&video);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));

	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 0));
	picture.frame = output_send_noise(output, video.w.width, video.w.height);
	ASSERT_TRUE(outgoing_appears(&screen, &picture));
	suspend();
	noise_fill(osd.memory, osd.fix.line_length * video.w.height);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

OVERLAY_TEST_MAIN
