// SPDX-License-Identifier: GPL-2.0
/*
 * "Deinterlace": each field is shown by itself as it arrives, in its right place.
 *
 * boots: vesa16
 */
#include "lib/capture_fixture.h"

#define VSCALE_HI	(0x04c / 4)
#define ODD_BANK	(0x080 / 4)
#define VSFLDALIGN	0x80
#define INTERLACED	0x20

static struct surface buffers[BT8XX_VIEW_BUFFERS];

FIXTURE(field_rate) {};

FIXTURE_SETUP(field_rate)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	require(!control_set(fd, BT8XX_CID_DEINTERLACE, BT8XX_DEINTERLACE_FIELD_RATE));
	video.w = RECT(40, 24, 176, 128);
}

FIXTURE_TEARDOWN(field_rate)
{
	fixture_end(_metadata);
}

static void show_in_buffers(void)
{
	for_each(buffer, buffers)
		*buffer = new_screen(V4L2_PIX_FMT_BGR32);
	require(!view_set_buffers(fd, 0, buffers, ARRAY_SIZE(buffers)));
	require(!view_subscribe(fd, 0, true) && !view_set_window(fd, 0, &video, true));
}

/* The number of the field that fills the window, if every pixel is of that field; or -1. */
static int whole_field(const struct surface *surface)
{
	const struct layer either = { .w = video.w, .field = EITHER_FIELD };
	int frame = picture_whole_frame(surface, &either);
	struct testcard_stamp stamp;

	if (frame < 0 || picture_stamp(surface, &either, &stamp))
		return -1;
	return 2 * frame + (stamp.field == V4L2_FIELD_BOTTOM);
}

/* The first 64 lines of the bars and what lies above them, of which a field has 32. */
static void enlarge_a_part(void)
{
	video.crop = overlay_get_selection(fd, V4L2_SEL_TGT_CROP_DEFAULT);
	video.crop.top += 32;
	video.crop.height = 64;
	video.source = (struct v4l2_area){ video.w.width, 32 };
	require(!overlay_set_crop(fd, video.crop) && !overlay_set_window(fd, &video));
}

TEST_F(field_rate, a_small_window_takes_every_field_by_dma_alone)
{
	const uint64_t window = video.w.width * video.w.height * 4;
	uint32_t registers[CARD_REGISTERS];
	struct card_stats work;

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, card_wait(0, 20));
	EXPECT_EQ(BT8XX_PATH_DMA, overlay_path(fd));
	EXPECT_TRUE(card_works_alone());
	work = card_activity(40);
	EXPECT_GE(work.video_bytes, window * (work.fields - 1));
	EXPECT_LE(work.video_bytes, window * (work.fields + 1));

	ASSERT_EQ(0, card_registers(0, registers));
	EXPECT_EQ(VSFLDALIGN, registers[VSCALE_HI] & (VSFLDALIGN | INTERLACED));
	EXPECT_EQ(VSFLDALIGN, registers[ODD_BANK + VSCALE_HI] & (VSFLDALIGN | INTERLACED));

	/* Without the control it is the top field again. */
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_DEINTERLACE, BT8XX_DEINTERLACE_OFF));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(field_rate, a_view_that_names_one_field_keeps_to_it)
{
	video.field = V4L2_FIELD_BOTTOM;
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(field_rate, each_field_gets_a_buffer_and_an_event)
{
	const int count = ARRAY_SIZE(buffers);
	struct v4l2_event event;
	int newest, last;

	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	show_in_buffers();
	for (int i = 0; i < 2 * count; i++)
		newest = view_next_event(fd, &event);
	ASSERT_EQ(0, view_set_window(fd, 0, &video, false));
	while (view_event_is_pending(fd))
		newest = view_next_event(fd, &event);

	last = whole_field(&buffers[newest]);
	ASSERT_LE(0, last);
	for (int age = 1; age < count; age++)
		EXPECT_EQ(last - age, whole_field(&buffers[(newest + count - age) % count]));
}

TEST_F(field_rate, an_enlarged_field_lies_where_its_lines_belong)
{
	struct layer top, bottom;
	int tops = 0, bottoms = 0;

	enlarge_a_part();
	show_in_buffers();
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	video.placed = true;
	top = bottom = video;
	top.field = V4L2_FIELD_TOP;
	bottom.field = V4L2_FIELD_BOTTOM;

	/* The buffers' graphics differ, and only the window matters here. */
	view_wait(0, 2);
	for (int looks = 0; looks < 100 && !(tops && bottoms); looks++) {
		struct surface shown = *view_take_frame(fd, buffers, ARRAY_SIZE(buffers));

		shown.graphics = shown.pixels;
		shown.margin = 0;
		if (picture_is(&shown, &top, 1)) {
			tops++;
		} else {
			ASSERT_TRUE(picture_is(&shown, &bottom, 1));
			bottoms++;
		}
		ASSERT_EQ(0, card_wait(0, looks % 2 + 1));
	}
	EXPECT_TRUE(tops && bottoms);
}

TEST_F(field_rate, a_console_without_interlace_stands_steady)
{
	ASSERT_EQ(0, card_command(0, NULL, "signal 0 288p"));
	enlarge_a_part();
	ASSERT_EQ(0, overlay_switch(fd, 1));
	video.field = V4L2_FIELD_TOP;
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(picture_stays(&screen, &video, 1));
}

TEST_F(field_rate, alternate_capture_delivers_each_field_at_its_end)
{
	struct v4l2_buffer fields[CAPTURE_BUFFERS];
	struct card_stats card;
	int first;

	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	capture.fd = fd;
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_ALTERNATE));
	ASSERT_EQ(0, card_command(0, NULL, "latency 0"));
	ASSERT_EQ(0, card_clear(0));
	capture_start(&capture, V4L2_MEMORY_MMAP, ARRAY_SIZE(fields));
	for_each(field, fields)
		*field = capture_take(&capture);
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_GE(card.irqs, ARRAY_SIZE(fields));

	first = capture_frame(&capture, &fields[0]);
	ASSERT_LE(0, first);
	for (int i = 0; i < (int)ARRAY_SIZE(fields); i++) {
		EXPECT_EQ(i % 2 ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP, (int)fields[i].field);
		EXPECT_EQ(i / 2, (int)fields[i].sequence);
		EXPECT_EQ(i / 2, frames_between(first, capture_frame(&capture, &fields[i])));
	}
}

OVERLAY_TEST_MAIN
