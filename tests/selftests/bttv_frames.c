// SPDX-License-Identifier: GPL-2.0
/*
 * The same requests on the same still picture give the formats, the registers
 * and the bytes that bttv gives. bttv goes first, before the tests start.
 *
 * boots: peer
 * timeout: 900
 */
#include <sys/ioctl.h>

#include "lib/capture.h"
#include "lib/fixture.h"
#include "lib/peer.h"

#define MAX_REQUESTS	200
#define ODD_FIELD	0x80
#define STILL_FRAME	0x5a5a

#define TOP		V4L2_FIELD_TOP
#define BOTTOM		V4L2_FIELD_BOTTOM
#define INTERLACED	V4L2_FIELD_INTERLACED
#define FOURCC(text)	v4l2_fourcc(text[0], text[1], text[2], text[3])
#define BTTV_CID(n)	(V4L2_CID_USER_BTTV_BASE + (n))

enum topic { FORMATS, FIELDS, SIZES, CROPS, STANDARDS, CONTROLS };

struct request {
	const char *fourcc;
	uint32_t width, height, field;
	const char *standard;		/* NULL is PAL */
	struct v4l2_rect crop;		/* empty is the default */
	struct v4l2_control control;
};

struct outcome {
	struct v4l2_cropcap cropcap;
	struct v4l2_rect crop;
	struct v4l2_pix_format format;
	struct v4l2_buffer buffer;
	uint32_t registers[CARD_REGISTERS];
	void *frame;
};

static struct trial {
	enum topic topic;
	struct request request;
	struct outcome bttv;
} trials[MAX_REQUESTS], *trials_end = trials;

static const struct register_bits decoder[] = {
	{ "IFORM", 0x004, 0xff },	{ "TDEC", 0x008, 0xff },
	{ "BRIGHT", 0x028, 0xff },	{ "E_CONTROL", 0x02c, 0xff },
	{ "O_CONTROL", 0x0ac, 0xff },	{ "CONTRAST_LO", 0x030, 0xff },
	{ "SAT_U_LO", 0x034, 0xff },	{ "SAT_V_LO", 0x038, 0xff },
	{ "HUE", 0x03c, 0xff },		{ "E_SCLOOP", 0x040, 0xff },
	{ "O_SCLOOP", 0x0c0, 0xff },	{ "WC_UP", 0x044, 0xff },
	{ "OFORM", 0x048, 0xff },	{ "TEST", 0x054, 0xff },
	{ "ADELAY", 0x060, 0xff },	{ "BDELAY", 0x064, 0xff },
	{ "ADC", 0x068, 0xff },		{ "WC_DOWN", 0x078, 0xff },
	{ "TGCTRL", 0x084, 0xff },	{ "VTOTAL_LO", 0x0b0, 0xff },
	{ "VTOTAL_HI", 0x0b4, 0xff },	{ "COLOR_CTL", 0x0d8, 0xf0 },
	{ "PLL_F_LO", 0x0f0, 0xff },	{ "PLL_F_HI", 0x0f4, 0xff },
	{ "PLL_XCI", 0x0f8, 0xff },	{ "DVSIF", 0x0fc, 0xff },
	{ "GPIO_DMA_CTL", 0x10c, 0x3ffc },
	{},
};

static const struct register_bits scaler[] = {
	{ "CROP", 0x00c, 0xff },	{ "VDELAY_LO", 0x010, 0xff },
	{ "VACTIVE_LO", 0x014, 0xff },	{ "HDELAY_LO", 0x018, 0xff },
	{ "HACTIVE_LO", 0x01c, 0xff },	{ "HSCALE_HI", 0x020, 0xff },
	{ "HSCALE_LO", 0x024, 0xff },	{ "VSCALE_HI", 0x04c, 0xff },
	{ "VSCALE_LO", 0x050, 0xff },	{ "VTC", 0x06c, 0xff },
	{},
};

static const struct register_bits odd_format[] = {
	{ "COLOR_FMT", 0x0d4, 0xf0 }, { "COLOR_CTL", 0x0d8, 0x0a }, {},
};

static const struct register_bits even_format[] = {
	{ "COLOR_FMT", 0x0d4, 0x0f }, { "COLOR_CTL", 0x0d8, 0x05 }, {},
};

#define ASK(topic_, fourcc_, width_, height_, field_, ...) do {			\
	require(trials_end < trials + MAX_REQUESTS);				\
	trials_end->topic = topic_;						\
	trials_end++->request = (struct request){				\
		.fourcc = fourcc_, .width = width_, .height = height_,		\
		.field = field_, __VA_ARGS__					\
	};									\
} while (0)

static void ask_for_formats(void)
{
	static struct v4l2_fmtdesc formats[32];

	for_each(format, formats) {
		format->type = CAPTURE;
		format->index = format - formats;
		if (ioctl(fd, VIDIOC_ENUM_FMT, format))
			break;
		ASK(FORMATS, (char *)&format->pixelformat, 176, 144, TOP);
		ASK(FORMATS, (char *)&format->pixelformat, 336, 304, INTERLACED);
	}
}

static void ask_for_fields(void)
{
	static const uint32_t fields[] = {
		V4L2_FIELD_ANY, V4L2_FIELD_NONE, BOTTOM, V4L2_FIELD_SEQ_TB, V4L2_FIELD_SEQ_BT,
		V4L2_FIELD_ALTERNATE, V4L2_FIELD_INTERLACED_BT,
	};

	for_each(field, fields) {
		ASK(FIELDS, "RGBP", 200, 150, *field);
		ASK(FIELDS, "YU12", 256, 320, *field);
	}
}

static void ask_for_sizes(void)
{
	static const struct v4l2_area sizes[] = {
		{ 60, 36 }, { 190, 98 }, { 385, 288 }, { 639, 290 }, { 720, 574 }, { 768, 576 },
		{ 4000, 4000 },
	};

	for_each(size, sizes) {
		ASK(SIZES, "BGR3", size->width, size->height, INTERLACED);
		ASK(SIZES, "GREY", size->width, size->height - 1, TOP);
	}
	ASK(SIZES, "422P", 359, 288, BOTTOM);
	ASK(SIZES, "422P", 360, 288, BOTTOM);
}

static void ask_for_crops(void)
{
	ASK(CROPS, "GREY", 1020, 4000, INTERLACED, .crop = { -100, -100, 4000, 4000 });
	ASK(CROPS, "YUYV", 0, 0, INTERLACED, .crop = { 4000, 4000, 1, 1 });
	ASK(CROPS, "YUYV", 768, 576, INTERLACED, .crop = { 400, 200, 200, 120 });
	for (int i = 0; i < 12; i++) {
		const struct v4l2_rect crop = {
			noise_below(700), noise_below(400),
			100 + noise_below(800), 100 + noise_below(500),
		};
		uint32_t width = 60 + noise_below(crop.width);
		uint32_t lines = 40 + noise_below(crop.height / 2);

		if (i % 2)
			ASK(CROPS, "UYVY", width, lines, BOTTOM, .crop = crop);
		else
			ASK(CROPS, "RGBO", width, 2 * lines, INTERLACED, .crop = crop);
	}
}

static void ask_for_standards(void)
{
	static const char *const standards[] = {
		"ntsc", "secam", "pal-nc", "pal-m", "pal-n", "ntsc-jp", "pal-60", "pal",
	};

	for_each(name, standards) {
		ASK(STANDARDS, "YUYV", 320, 240, TOP, .standard = *name);
		ASK(STANDARDS, "GREY", 4000, 4000, INTERLACED, .standard = *name);
		ASK(STANDARDS, "YUYV", 300, 200, INTERLACED, .standard = *name,
		    .crop = { 301, 121, 4000, 4000 });
	}
}

static void ask_for_controls(void)
{
	static const struct v4l2_control controls[] = {
		{ V4L2_CID_BRIGHTNESS, 0x5300 }, { V4L2_CID_CONTRAST, 0x9180 },
		{ V4L2_CID_SATURATION, 0x3280 }, { V4L2_CID_SATURATION, 0xff80 },
		{ V4L2_CID_HUE, 0xa700 },	 { V4L2_CID_CHROMA_AGC, 1 },
		{ V4L2_CID_COLOR_KILLER, 1 },	 { BTTV_CID(2), 1 },
		{ BTTV_CID(3), 0 },		 { BTTV_CID(4), 1 },
		{ BTTV_CID(5), 0x21 },		 { BTTV_CID(6), 0xe3 },
		{ BTTV_CID(7), 31 },		 { BTTV_CID(8), 1 },
		{ BTTV_CID(9), 3 },
	};
	static const uint32_t comb_widths[] = { 192, 196, 384, 388, 768, 772 };

	for_each(control, controls)
		ASK(CONTROLS, "YUYV", 160, 120, TOP, .standard = "ntsc", .control = *control);
	for_each(width, comb_widths)
		ASK(CONTROLS, "GREY", *width, 120, TOP, .control = { BTTV_CID(0), 1 });
}

static struct capture prepare(const struct request *request, struct outcome *outcome)
{
	v4l2_std_id std = testcard_standard(request->standard ?: "pal");
	struct capture capture = { .fd = fd };

	require(!card_standard(0, CARD_ALL_INPUTS, std) && !standard_set(fd, std));
	outcome->cropcap.type = CAPTURE;
	require(!ioctl(fd, VIDIOC_CROPCAP, &outcome->cropcap));
	outcome->crop = request->crop.width ? request->crop : outcome->cropcap.defrect;
	require(!capture_crop(fd, &outcome->crop));
	require(!capture_format(&capture, FOURCC(request->fourcc), request->width, request->height,
				request->field));
	outcome->format = capture.format;
	return capture;
}

static void take(const struct request *request, struct outcome *outcome)
{
	const struct v4l2_control *control = &request->control;
	int before = control->id ? control_get(fd, control->id) : 0;
	struct capture capture;

	require(!control->id || !control_set(fd, control->id, control->value));
	capture = prepare(request, outcome);
	capture_allocate(&capture, V4L2_MEMORY_MMAP, 4);
	/* The fewest that bttv starts with. */
	require(!capture_queue(&capture, 0) && !capture_queue(&capture, 1));
	require(!capture_switch(&capture, true));

	outcome->buffer = capture_take(&capture);
	require(!card_registers(0, outcome->registers));
	outcome->frame = malloc(outcome->format.sizeimage);
	require(outcome->frame);
	memcpy(outcome->frame, capture.data[0], outcome->format.sizeimage);
	capture_stop(&capture);
	require(!control->id || !control_set(fd, control->id, before));
}

static bool registers_agree(const struct outcome *bttv, const struct outcome *ours)
{
	const uint32_t *theirs = bttv->registers, *mine = ours->registers;
	bool agree = peer_registers_agree(theirs, mine, decoder, 0);

	/* bttv sets both scalers alike. This driver leaves an unused one to the overlay. */
	if (bttv->buffer.field != BOTTOM) {
		agree &= peer_registers_agree(theirs, mine, scaler, ODD_FIELD);
		agree &= peer_registers_agree(theirs, mine, odd_format, 0);
	}
	if (bttv->buffer.field != TOP) {
		agree &= peer_registers_agree(theirs, mine, scaler, 0);
		agree &= peer_registers_agree(theirs, mine, even_format, 0);
	}
	return agree;
}

static void compare(struct __test_metadata *_metadata, const struct outcome *bttv,
		    const struct outcome *ours)
{
	const uint8_t *frame = ours->frame;

#define EXPECT_SAME(member) EXPECT_EQ(bttv->member, ours->member)
	EXPECT_RECT(bttv->cropcap.bounds, ours->cropcap.bounds);
	EXPECT_RECT(bttv->cropcap.defrect, ours->cropcap.defrect);
	EXPECT_SAME(cropcap.pixelaspect.numerator);
	EXPECT_SAME(cropcap.pixelaspect.denominator);
	EXPECT_RECT(bttv->crop, ours->crop);
	EXPECT_SAME(format.pixelformat);
	EXPECT_SAME(format.width);
	EXPECT_SAME(format.height);
	EXPECT_SAME(format.field);
	EXPECT_SAME(format.bytesperline);
	EXPECT_SAME(format.sizeimage);
	EXPECT_SAME(format.colorspace);
	EXPECT_SAME(buffer.bytesused);
	EXPECT_SAME(buffer.field);
	EXPECT_FALSE(ours->buffer.flags & V4L2_BUF_FLAG_ERROR);
	EXPECT_TRUE(registers_agree(bttv, ours));
	/* Two buffers that were never filled would be equal too. */
	EXPECT_NE(0, memcmp(frame, frame + 1, ours->format.sizeimage - 1));
	if (bttv->format.sizeimage == ours->format.sizeimage)
		EXPECT_EQ(0, memcmp(bttv->frame, frame, ours->format.sizeimage));
}

/* The other tests expect of this driver what is here required of bttv. */
static bool shows_test_card(const struct trial *trial)
{
	const struct v4l2_pix_format *format = &trial->bttv.format;
	const struct testcard_view view = {
		.width = format->width,
		.height = format->height,
		.std = testcard_standard(trial->request.standard ?: "pal"),
		.crop = trial->bttv.crop,
		.field = format->field,
		.frame = STILL_FRAME,
	};
	const struct testcard_image image = {
		.data = trial->bttv.frame,
		.fourcc = format->pixelformat,
		.width = format->width,
		.height = format->height,
	};

	return !testcard_compare(&view, &image, NULL);
}

static void repeat(struct __test_metadata *_metadata, enum topic topic)
{
	int count = 0;

	for (const struct trial *trial = trials; trial < trials_end; trial++) {
		const struct request *request = &trial->request;
		struct outcome ours = {};

		if (trial->topic != topic)
			continue;
		take(request, &ours);
		compare(_metadata, &trial->bttv, &ours);
		if (topic == SIZES || topic == CROPS || topic == STANDARDS)
			EXPECT_TRUE(shows_test_card(trial));
		ASSERT_TRUE(__test_passed(_metadata))
			TH_LOG("%.4s %ux%u, field %u, %s, crop %ux%u%+d%+d, control %#x",
			       request->fourcc, request->width, request->height, request->field,
			       request->standard ?: "pal", request->crop.width,
			       request->crop.height, request->crop.left, request->crop.top,
			       request->control.id);
		free(ours.frame);
		count++;
	}
	EXPECT_GT(count, 0);
	TH_LOG("%d requests", count);
}

FIXTURE(beside_bttv) {};
FIXTURE_TEARDOWN(beside_bttv) {}

FIXTURE_SETUP(beside_bttv)
{
	fd = node_open();
}

TEST_F(beside_bttv, formats) { repeat(_metadata, FORMATS); }
TEST_F(beside_bttv, fields) { repeat(_metadata, FIELDS); }
TEST_F(beside_bttv, sizes) { repeat(_metadata, SIZES); }
TEST_F(beside_bttv, crops) { repeat(_metadata, CROPS); }
TEST_F(beside_bttv, standards) { repeat(_metadata, STANDARDS); }
TEST_F(beside_bttv, controls) { repeat(_metadata, CONTROLS); }

/* Requests for sizes that bttv grants but cannot fill. */
static const struct {
	struct request request;
	struct v4l2_area bttv, ours;
} refusals[] = {
	{ { "GREY", 48, 32, .field = INTERLACED }, { 48, 32 }, { 60, 36 } },
	{ { "GREY", 4000, 240, TOP, .crop = { 68, 16, 1063, 608 } }, { 1060, 240 }, { 1020, 240 } },
	{ { "GREY", 320, 301, .field = INTERLACED }, { 320, 301 }, { 320, 302 } },
	{ { "YU12", 320, 302, .field = INTERLACED }, { 320, 302 }, { 320, 304 } },
};
static struct v4l2_pix_format granted[ARRAY_SIZE(refusals)];

static void try_refusals(struct v4l2_pix_format *formats)
{
	for_each(refusal, refusals)
		*formats++ = prepare(&refusal->request, &(struct outcome){}).format;
}

TEST_F(beside_bttv, sizes_that_differ_on_purpose)
{
	struct v4l2_pix_format ours[ARRAY_SIZE(refusals)];

	try_refusals(ours);
	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
		EXPECT_EQ(refusals[i].bttv.width, granted[i].width);
		EXPECT_EQ(refusals[i].bttv.height, granted[i].height);
		EXPECT_EQ(refusals[i].ours.width, ours[i].width);
		EXPECT_EQ(refusals[i].ours.height, ours[i].height);
	}
}

struct pace {
	int dropped;
	struct card_stats card;
};

static struct pace bttv_pace;

/* All buffers are queued from the start, so that a slow test costs no frame. */
static struct pace measure_pace(void)
{
	const struct request request = { "GREY", 160, 120, .field = INTERLACED };
	struct capture capture = prepare(&request, &(struct outcome){});
	struct pace pace;
	int first, last;

	require(!card_still(0, CARD_MOVING));
	capture_start(&capture, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	require(!card_clear(0));
	for (int i = 0; i < VIDEO_MAX_FRAME; i++)
		capture_take(&capture);
	require(!card_stats(0, &pace.card));

	first = capture_picture(&capture, capture.data[0], INTERLACED);
	last = capture_picture(&capture, capture.data[VIDEO_MAX_FRAME - 1], INTERLACED);
	require(first >= 0 && last >= 0);
	capture_stop(&capture);
	pace.dropped = frames_between(first, last) + 1 - VIDEO_MAX_FRAME;
	return pace;
}

TEST_F(beside_bttv, drops_no_more_frames_and_interrupts_once_a_frame)
{
	struct pace ours = measure_pace();

	TH_LOG("%d frames: %d dropped, %d interrupts; bttv %d and %d", VIDEO_MAX_FRAME,
	       ours.dropped, (int)ours.card.irqs, bttv_pace.dropped, (int)bttv_pace.card.irqs);
	EXPECT_LE(ours.dropped, bttv_pace.dropped);
	EXPECT_LE(ours.card.irqs, ours.card.fields / 2 + 1);
}

static void load(const char *driver)
{
	peer_load(driver, "");
	fd = peer_plug("pv143");
	require(!card_still(0, STILL_FRAME) && !card_wait(0, 4));
}

int main(int argc, char **argv)
{
	load("bttv");
	ask_for_formats();
	ask_for_fields();
	ask_for_sizes();
	ask_for_crops();
	ask_for_standards();
	ask_for_controls();
	for (struct trial *trial = trials; trial < trials_end; trial++)
		take(&trial->request, &trial->bttv);
	try_refusals(granted);
	bttv_pace = measure_pace();
	close(fd);

	load("bt8xx_overlay");
	close(fd);
	return test_harness_run(argc, argv);
}
