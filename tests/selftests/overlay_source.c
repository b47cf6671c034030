// SPDX-License-Identifier: GPL-2.0
/*
 * Changes of input, standard, crop and controls under a running overlay.
 *
 * boots: vesa32
 */
#include "lib/fixture.h"

OVERLAY_FIXTURE(source, V4L2_PIX_FMT_BGR32)

static const struct v4l2_rect crop = { 300, 110, 400, 300 };

TEST_F(source, input_changes_from_any_handle)
{
	int other = node_open();

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for (video.input = 3; video.input >= 0; video.input--) {
		ASSERT_EQ(0, input_set(video.input % 2 ? other : fd, video.input));
		EXPECT_TRUE(picture_runs(&screen, &video, 1));
	}
	EXPECT_TRUE(card_works_alone());
}

TEST_F(source, standard_changes)
{
	const v4l2_std_id standards[] = { V4L2_STD_NTSC_M, V4L2_STD_PAL_Nc, V4L2_STD_PAL };

	video.clips = &(struct v4l2_clip){ .c = { 60, 40, 24, 9 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(std, standards) {
		video.std = *std;
		ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, *std));
		ASSERT_EQ(0, standard_set(fd, *std));
		EXPECT_RECT(video.w, overlay_get_window(fd).w);
		EXPECT_TRUE(picture_runs(&screen, &video, 1));
	}
}

/* One field has 288 lines in PAL, but only 240 in NTSC. */
TEST_F(source, window_is_refitted_to_a_new_standard)
{
	video.w = RECT(-40, -60, 320, 280);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));

	video.std = V4L2_STD_NTSC_M;
	ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, video.std));
	ASSERT_EQ(0, standard_set(fd, video.std));
	EXPECT_RECT(video.w, overlay_get_window(fd).w);
	EXPECT_EQ(V4L2_FIELD_INTERLACED, (int)overlay_get_window(fd).field);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(source, crop_changes_apart_from_capture)
{
	const struct v4l2_rect whole = overlay_get_selection(fd, V4L2_SEL_TGT_CROP_DEFAULT);
	struct v4l2_selection capture = {
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.target = V4L2_SEL_TGT_CROP,
	};

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	video.crop = crop;
	ASSERT_EQ(0, overlay_set_crop(fd, crop));
	EXPECT_RECT(crop, overlay_get_selection(fd, V4L2_SEL_TGT_CROP));
	EXPECT_RECT(video.w, overlay_get_window(fd).w);
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_SELECTION, &capture));
	EXPECT_RECT(whole, capture.r);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_SELECTION, &capture));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(source, old_crop_ioctls_work)
{
	struct v4l2_cropcap limits = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };
	struct v4l2_crop request = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY, .c = crop };

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_CROPCAP, &limits));
	EXPECT_RECT(RECT(186, 46, 924, 576), limits.defrect);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_CROP, &request));
	request.c = limits.defrect;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_CROP, &request));
	EXPECT_RECT(crop, request.c);

	video.crop = crop;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(source, new_standard_resets_the_crop)
{
	ASSERT_EQ(0, overlay_set_crop(fd, crop));
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	video.std = V4L2_STD_NTSC_M;
	ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, video.std));
	ASSERT_EQ(0, standard_set(fd, video.std));
	EXPECT_RECT(RECT(128, 46, 768, 480), overlay_get_selection(fd, V4L2_SEL_TGT_CROP));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(source, controls_reach_the_picture)
{
	int saturation = control_get(fd, V4L2_CID_SATURATION), other = node_open();
	struct testcard_view view = { .width = video.w.width, .height = video.w.height };
	uint32_t pixel;
	int x, y;

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	ASSERT_EQ(0, control_set(other, V4L2_CID_SATURATION, 0));
	ASSERT_EQ(0, card_wait(0, 4));
	testcard_find_bar(&view, TESTCARD_RED, &x, &y);
	pixel = surface_get(&screen, screen.pixels, video.w.left + x, video.w.top + y);
	EXPECT_EQ((pixel & 0xff) * 0x010101, pixel & 0xffffff);

	ASSERT_EQ(0, control_set(other, V4L2_CID_SATURATION, saturation));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
