// SPDX-License-Identifier: GPL-2.0
/*
 * Where the outgoing picture appears, in each format, and the live input looped through.
 *
 * boots: vesa32
 */
#include "lib/output_fixture.h"

/* Odd, so that lines of RGB end inside a dword. */
#define WIDTH	75
#define HEIGHT	20

OUTPUT_FIXTURE(picture, )

static void reopen(void)
{
	close(output);
	output = output_open();
}

static struct outgoing send_noise(int width, int height)
{
	return (struct outgoing){
		.window = { 0, 0, width, height },
		.frame = output_send_noise(output, width, height),
		.width = width,
		.height = height,
	};
}

TEST_F(picture, in_the_corner_until_the_stream_ends)
{
	struct outgoing picture = send_noise(WIDTH, HEIGHT);

	ASSERT_TRUE(outgoing_appears(&screen, &picture));
	EXPECT_TRUE(outgoing_stays(&screen, &picture));

	noise_fill((void *)picture.frame, 4 * WIDTH * HEIGHT);
	output_send(output, picture.frame, 4 * WIDTH * HEIGHT);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));

	close(output);
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
	EXPECT_TRUE(picture_is_off(&screen));
}

/* Planar lines are fetched in pieces of 256 pixels. */
TEST_F(picture, from_wide_planes)
{
	enum { WIDE = 600, LOW = 6 };
	static uint8_t sent[WIDE * LOW * 3 / 2];
	static uint32_t colours[WIDE * LOW];
	const struct testcard_image image = { sent, V4L2_PIX_FMT_YUV420, WIDE, LOW, WIDE, 0, 0 };
	const struct outgoing picture = { { 0, 0, WIDE, LOW }, colours, WIDE, LOW, .tolerance = 1 };
	struct surface wide = allow(surface_new(V4L2_PIX_FMT_BGR32, WIDE, LOW));

	noise_fill(sent, sizeof(sent));
	for (int i = 0; i < WIDE * LOW; i++) {
		uint8_t rgb[3];

		ASSERT_TRUE(testcard_read(&image, i % WIDE, i / WIDE, rgb));
		colours[i] = rgb[0] << 16 | rgb[1] << 8 | rgb[2];
	}
	ASSERT_EQ(0, overlay_set_fbuf(fd, &wide, 0));
	output_set_format(output, V4L2_PIX_FMT_YUV420, WIDE, LOW);
	output_send(output, sent, sizeof(sent));
	EXPECT_TRUE(outgoing_appears(&wide, &picture));
}

TEST_F(picture, in_every_format)
{
	static uint32_t sent[WIDTH * HEIGHT], colours[WIDTH * HEIGHT];
	struct v4l2_fmtdesc entry = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT };

	for (; !ioctl(output, VIDIOC_ENUM_FMT, &entry); entry.index++) {
		struct v4l2_pix_format pix = output_set_format(output, entry.pixelformat, WIDTH, HEIGHT);
		const struct testcard_image image = {
			.data = sent,
			.fourcc = pix.pixelformat,
			.width = pix.width,
			.height = pix.height,
			.stride = pix.bytesperline,
		};
		const struct outgoing picture = {
			.window = { 0, 0, pix.width, pix.height },
			.frame = colours,
			.width = pix.width,
			.height = pix.height,
			.tolerance = 1,
		};

		ASSERT_EQ(entry.pixelformat, pix.pixelformat);
		noise_fill(sent, pix.sizeimage);
		for (unsigned int i = 0; i < pix.width * pix.height; i++) {
			uint8_t rgb[3];

			ASSERT_TRUE(testcard_read(&image, i % pix.width, i / pix.width, rgb));
			colours[i] = rgb[0] << 16 | rgb[1] << 8 | rgb[2];
		}
		output_send(output, sent, pix.sizeimage);
		EXPECT_TRUE(outgoing_appears(&screen, &picture))
			TH_LOG("%s", entry.description);
		reopen();
	}
	EXPECT_EQ(19u, entry.index);
}

TEST_F(picture, views_take_it_from_the_corner_and_scale_it)
{
	const struct v4l2_rect windows[] = {
		{ 90, 60, WIDTH, HEIGHT }, { -20, 30, 200, 90 }, { 100, 100, 50, 13 },
	};
	const struct outgoing corner = send_noise(WIDTH, HEIGHT);
	struct outgoing picture = corner;

	for_each(window, windows) {
		picture.window = *window;
		ASSERT_EQ(0, output_show(fd, 2, *window));
		EXPECT_TRUE(outgoing_appears(&screen, &picture));
		picture.tolerance = SCALING_ERROR;
	}
	EXPECT_EQ((uint32_t)BT8XX_SOURCE_OUTPUT, view_get_mode(fd, 2).source);
	close(fd);
	EXPECT_TRUE(outgoing_appears(&screen, &corner));
}

TEST_F(picture, is_black_without_frames)
{
	const struct outgoing black = { .window = { 30, 20, WIDTH, HEIGHT } };
	struct outgoing picture;

	ASSERT_EQ(0, output_show(fd, 1, black.window));
	EXPECT_TRUE(outgoing_appears(&screen, &black));
	picture = send_noise(WIDTH, HEIGHT);
	picture.window = black.window;
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
	close(output);
	EXPECT_TRUE(outgoing_appears(&screen, &black));
}

TEST_F(picture, waits_for_a_framebuffer)
{
	struct outgoing picture;

	fixture_rebind();
	reopen();
	picture = send_noise(WIDTH, HEIGHT);
	/* More than the queue holds, so it has to move with nobody watching. */
	for (int i = 0; i < 4; i++)
		output_send(output, picture.frame, 4 * WIDTH * HEIGHT);
	EXPECT_TRUE(picture_is_off(&screen));
	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

TEST_F(picture, loop_through_replaces_the_frames)
{
	struct outgoing picture = send_noise(video.w.width, video.w.height);

	picture.window = video.w;
	ASSERT_EQ(0, output_show(fd, 1, video.w));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	video.input = 2;
	ASSERT_EQ(0, input_set(fd, video.input));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 0));
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

TEST_F(picture, loop_through_fills_the_corner)
{
	const struct layer corner = { .w = WHOLE_SIGNAL };

	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	EXPECT_TRUE(picture_appears(&screen, &corner, 1));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 0));
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
}

TEST_F(picture, loop_through_is_dma_alone_while_the_osd_is_blanked)
{
	struct osd osd = osd_open(output);

	osd_fill(&osd, WHOLE_SIGNAL, 0xffff00ff);
	ASSERT_EQ(0, output_show(fd, 1, video.w));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, view_path(fd, 1));

	ASSERT_EQ(0, osd_blank(&osd, FB_BLANK_NORMAL));
	EXPECT_EQ(BT8XX_PATH_DMA, view_path(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());

	ASSERT_EQ(0, osd_blank(&osd, FB_BLANK_UNBLANK));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, view_path(fd, 1));
}

OVERLAY_TEST_MAIN
