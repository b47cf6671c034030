// SPDX-License-Identifier: GPL-2.0
/*
 * The OSD's pixels on the screen: each method in each format, scaling and panning.
 *
 * boots: vesa32
 */
#include "lib/output_fixture.h"

#define KEY	0x3c5a

static struct osd osd;
static struct outgoing picture;

/* Noise over noise. The view is as large as the signal, so the screen shows a part unscaled. */
static void prepare(uint32_t fourcc)
{
	osd = osd_open(output);
	require(!osd_set_format(&osd, fourcc));
	noise_fill(osd.memory, osd.fix.line_length * 2 * SCREEN_HEIGHT);
	picture = (struct outgoing){
		.window = { -9, -5, SIGNAL_WIDTH, SIGNAL_HEIGHT },
		.frame = output_send_noise(output, SIGNAL_WIDTH, SIGNAL_HEIGHT),
		.width = SIGNAL_WIDTH,
		.height = SIGNAL_HEIGHT,
		.osd = &osd,
		.source = { .w = { 31, 17, 151, 83 }, .chromakey = KEY, .global_alpha = 93 },
		.target = { 52, 40, 151, 83 },
	};
	require(!output_show(fd, 1, picture.window));
}

/* Gives the OSD and the video a patch of the key, with each bit wrong somewhere in it. */
static void paint_keys(void)
{
	const uint32_t alpha = ((1u << osd.var.transp.length) - 1) << osd.var.transp.offset;
	uint32_t *frame = (uint32_t *)picture.frame;

	osd_fill(&osd, RECT(40, 20, 70, 20), KEY);
	osd_fill(&osd, RECT(40, 40, 70, 20), KEY | alpha);
	for (int y = 70; y < 110; y++)
		for (int x = 90; x < 170; x++)
			frame[y * SIGNAL_WIDTH + x] = osd_widen(&osd, KEY);
	for (int bit = 0; bit < 32; bit++) {
		osd_fill(&osd, RECT(42 + 2 * bit, 30, 1, 3), KEY ^ 1u << bit);
		frame[80 * SIGNAL_WIDTH + 92 + 2 * bit] ^= 1u << bit;
	}
	output_send(output, frame, 4 * SIGNAL_WIDTH * SIGNAL_HEIGHT);
}

static bool shows(uint32_t flags)
{
	struct v4l2_window source = picture.source;
	struct v4l2_rect target = picture.target;

	picture.flags = flags;
	require(!osd_set_flags(output, flags) && !osd_set_window(output, &source) &&
		!osd_set_target(output, &target));
	if (outgoing_appears(&screen, &picture))
		return true;
	fprintf(stderr, "# with flags %#x\n", flags);
	return false;
}

FIXTURE_VARIANT(method) { uint32_t fourcc; };
OUTPUT_FIXTURE(method, prepare(variant->fourcc))
ADD_FORMAT(method, ABGR32);
ADD_FORMAT(method, ARGB555);
ADD_FORMAT(method, RGB565);

TEST_F(method, every_combination_and_the_memory_stays)
{
	const uint32_t keys[] = { 0, CHROMAKEY, SRC_CHROMAKEY };
	const uint32_t globals[] = { 0, GLOBAL_ALPHA };
	const uint32_t locals[] = { 0, LOCAL_ALPHA, INV_ALPHA };
	void *drawn = malloc(osd.fix.smem_len);

	paint_keys();
	memcpy(drawn, osd.memory, osd.fix.smem_len);
	for_each(key, keys)
		for_each(global, globals)
			for_each(local, locals)
				if (!*local || osd.var.transp.length) {
					ASSERT_TRUE(shows(*key | *global | *local));
				}
	EXPECT_TRUE(outgoing_stays(&screen, &picture));
	EXPECT_EQ(0, memcmp(drawn, osd.memory, osd.fix.smem_len));
}

TEST_F(method, clips_bitmap_and_scaling)
{
	struct v4l2_clip clips[] = { { .c = { 61, 41, 25, 9 } }, { .c = { 0, 45, 70, 30 } } };
	const size_t bitmap_size = (151 + 7) / 8 * 83;

	paint_keys();
	picture.source.clips = clips;
	picture.source.clipcount = ARRAY_SIZE(clips);
	EXPECT_TRUE(shows(0));
	picture.source.bitmap = alloc_before_hole(bitmap_size);
	noise_fill(picture.source.bitmap, bitmap_size);
	EXPECT_TRUE(shows(GLOBAL_ALPHA));

	picture.target = RECT(3, 20, 400, 111);
	EXPECT_TRUE(shows(CHROMAKEY));
	picture.tolerance = SCALING_ERROR;
	EXPECT_TRUE(shows(0));
	picture.target = RECT(70, 60, 90, 50);
	EXPECT_TRUE(shows(GLOBAL_ALPHA));
}

OUTPUT_FIXTURE(osd, prepare(V4L2_PIX_FMT_ABGR32))

TEST_F(osd, needs_no_ioctl_and_blanking_is_its_switch)
{
	const int levels[] = { FB_BLANK_NORMAL, FB_BLANK_POWERDOWN };

	picture.source.w = picture.target = WHOLE_SIGNAL;
	picture.flags = LOCAL_ALPHA;
	EXPECT_TRUE(outgoing_appears(&screen, &picture));

	for_each(level, levels) {
		ASSERT_EQ(0, osd_blank(&osd, *level));
		picture.osd = NULL;
		EXPECT_TRUE(outgoing_appears(&screen, &picture));
		ASSERT_EQ(0, osd_blank(&osd, FB_BLANK_UNBLANK));
		picture.osd = &osd;
		EXPECT_TRUE(outgoing_appears(&screen, &picture));
	}
}

TEST_F(osd, drawing_shows_without_new_frames)
{
	ASSERT_TRUE(shows(LOCAL_ALPHA));
	osd_fill(&osd, RECT(50, 30, 40, 40), 0xc0ff8000);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));

	close(output);
	picture.frame = NULL;
	ASSERT_TRUE(outgoing_appears(&screen, &picture));
	osd_fill(&osd, RECT(70, 50, 40, 40), 0x800080ff);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

TEST_F(osd, a_source_over_the_edge_is_clipped)
{
	picture.source.w.left = -40;
	picture.source.w.top = -21;
	EXPECT_TRUE(shows(0));
	picture.source.w.left = SIGNAL_WIDTH - 50;
	picture.source.w.top = SIGNAL_HEIGHT - 30;
	EXPECT_TRUE(shows(0));
}

TEST_F(osd, pans_within_a_wider_framebuffer)
{
	osd.var.xres_virtual = 801;
	osd.var.yres_virtual = 700;
	osd.var.yoffset = 50;
	ASSERT_EQ(0, ioctl_errno(osd.fd, FBIOPUT_VSCREENINFO, &osd.var));
	osd_refresh(&osd);
	EXPECT_TRUE(shows(0));
	ASSERT_EQ(0, osd_pan(&osd, 33, 124));
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

/* The page that was left is scribbled on at once, and that must never show. */
TEST_F(osd, flips_pages_cleanly)
{
	const uint32_t colours[] = { 0x00ff00, 0x0000ff }, scribble = 0xff0000;
	struct v4l2_rect page = picture.source.w;
	int spoilt = 0;

	osd_fill(&osd, page, colours[0]);
	ASSERT_TRUE(shows(0));
	for (int flip = 1; flip <= 12; flip++) {
		struct v4l2_rect old = page;

		page.top = picture.source.w.top + flip % 2 * SIGNAL_HEIGHT;
		osd_fill(&osd, page, colours[flip % 2]);
		ASSERT_EQ(0, osd_pan(&osd, 0, flip % 2 * SIGNAL_HEIGHT));
		ASSERT_EQ(0, osd_wait(&osd));
		osd_fill(&osd, old, scribble);
		ASSERT_EQ(0, osd_wait(&osd));
		for (int y = 35; y < 35 + 83; y++)
			spoilt += (surface_get(&screen, screen.pixels, 100, y) & 0xffffff) == scribble;
	}
	EXPECT_EQ(0, spoilt);
	EXPECT_TRUE(outgoing_appears(&screen, &picture));
}

TEST_F(osd, shrinks_with_the_view)
{
	picture.window = RECT(20, 10, SIGNAL_WIDTH / 4, SIGNAL_HEIGHT / 4);
	picture.source.w = RECT(0, 0, 300, 200);
	picture.target = RECT(101, 250, 600, 300);
	picture.tolerance = SCALING_ERROR + 1;
	ASSERT_EQ(0, output_show(fd, 1, picture.window));
	EXPECT_TRUE(shows(GLOBAL_ALPHA));
}

OUTPUT_FIXTURE(live, osd = osd_open(output))

TEST_F(live, is_blended_exactly)
{
	ASSERT_TRUE(overlay_record(fd, &screen, &video));
	noise_fill(osd.memory, osd.fix.line_length * video.w.height);
	picture = (struct outgoing){
		.window = video.w,
		.width = video.w.width,
		.height = video.w.height,
		.osd = &osd,
		.source.w = { 0, 0, video.w.width, video.w.height },
		.target = WHOLE_SIGNAL,
	};
	ASSERT_EQ(0, output_show(fd, 1, video.w));
	ASSERT_EQ(0, control_set(output, BT8XX_CID_LOOP_THROUGH, 1));

	for (int frame = 0; frame < 2; frame++) {
		picture_next_still();
		picture.frame = layer_video(&video);
		EXPECT_TRUE(shows(LOCAL_ALPHA));
	}
}

OVERLAY_TEST_MAIN
