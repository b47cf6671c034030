// SPDX-License-Identifier: GPL-2.0
/*
 * On each poor signal, bus and recoverable fault, capture and every kind of view
 * get as many frames and right pixels as bttv captures. bttv goes first, before
 * the tests start. Its handler is in time, and this driver's is a field late.
 *
 * The video goes on only when the guest has nothing left to do, a field at a
 * time, so the counts do not depend on the speed of the host.
 *
 * boots: rates
 * timeout: 900
 */
#include <poll.h>

#include "lib/capture.h"
#include "lib/output_fixture.h"
#include "lib/peer.h"
#include "lib/tally.h"

/* Wide enough to overrun on the busy bus. */
#define WIDTH		384
#define BUFFERS		3
/* Whatever recurs in a condition does so in this many frames. */
#define FRAMES		13
#define LEAD_IN_FIELDS	6
#define PATIENCE_FIELDS	200
#define BLANK_PIXEL	(CAPTURE_BLANK * 0x01010101u)

static struct condition {
	const char *name, *commands[2];
	bool ntsc, fields_vary;
	/* A driver may take a while to find that out. */
	bool one_parity;
	/* The input is switched away and back before the count. */
	bool switches;
	/* The frames that this driver may lose, even if bttv loses more. */
	int may_lose;
	struct tally bttv;
} conditions[] = {
	{ "pci", .commands = { "bus pci" } },
	{ "pcie", .commands = { "bus pcie" } },
	{ "busy", .commands = { "bus busy" } },
	{ "worn-tape", .commands = { "signal all worn-tape" }, .fields_vary = true },
	{ "no-station", .commands = { "signal all no-station" } },
	{ "288p alternate", .commands = { "signal all 288p alternate" } },
	{ "240p alternate", .commands = { "signal all 240p alternate" }, .ntsc = true },
	{ "free-running", .commands = { "signal all free-running" }, .switches = true },
	{ "lost-line", .commands = { "fault lost-line forever" } },
	{ "overrun", .commands = { "fault overrun forever" } },
	{ "short-field", .commands = { "fault short-field forever" } },
	{ "long-field", .commands = { "fault long-field forever" } },
	{ "pperr", .commands = { "fault pperr forever" } },
	{ "scerr", .commands = { "fault scerr forever" } },
	/* These strike twice in the count, once in each field. */
	{ "ocerr", .commands = { "fault ocerr forever every 13" }, .may_lose = 4 },
	{ "scerr, restart", .commands = { "fault scerr forever every 13", "fault restart forever" },
	  .may_lose = 2 },
	{ "ocerr, restart", .commands = { "fault ocerr forever every 13", "fault restart forever" },
	  .may_lose = 2 },
	/* Fields are paired as they come, so one frame may fall on either side of the count. */
	{ "288p odd", .commands = { "signal all 288p odd" }, .one_parity = true, .may_lose = 1 },
};

/* A way for video to reach memory. */
struct route {
	void (*start)(void);
	/* Adds the pictures that have come since the last call. */
	void (*collect)(struct tally *tally);
	void (*stop)(void);
};

static bool fields_vary;
static struct capture capture;
static struct surface buffers[BUFFERS];

static void start_capture(void)
{
	capture.fd = fd;
	require(!capture_format(&capture, V4L2_PIX_FMT_BGR32, WIDTH, video.w.height, video.field));
	capture_start(&capture, V4L2_MEMORY_MMAP, BUFFERS + 1);
}

static void collect_captured(struct tally *tally)
{
	while (poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0) == 1) {
		struct v4l2_buffer buffer = capture_take(&capture);
		const uint8_t *pixels = capture.data[buffer.index];

		/* After a time-out, bttv returns as good a buffer that the chip has not touched. */
		if (!(buffer.flags & V4L2_BUF_FLAG_ERROR) && *(uint32_t *)pixels != BLANK_PIXEL)
			tally_add(tally, pixels, capture.format.bytesperline);
		require(!capture_queue(&capture, buffer.index));
	}
}

static void stop_capture(void)
{
	capture_stop(&capture);
}

static const struct route capturing = { start_capture, collect_captured, stop_capture };

static void start_overlay(void)
{
	surface_redraw(&screen);
	require(!overlay_show(fd, &screen, &video));
	require(overlay_path(fd) == (video.flags ? BT8XX_PATH_COMPOSITOR : BT8XX_PATH_DMA));
}

static void collect_screen(struct tally *tally)
{
	tally_add(tally, screen.pixels, screen.pitch);
}

static void stop_overlay(void)
{
	require(!overlay_switch(fd, 0));
}

static void start_flipping(void)
{
	for_each(buffer, buffers)
		surface_redraw(buffer);
	require(!overlay_set_window(fd, &video) && !overlay_switch(fd, 1));
}

static void collect_flipped(struct tally *tally)
{
	struct v4l2_event event;

	while (view_event_is_pending(fd)) {
		const struct surface *buffer = &buffers[view_next_event(fd, &event)];

		tally_add(tally, buffer->pixels, buffer->pitch);
	}
}

static void start_osd(void)
{
	surface_redraw(&screen);
	require(!output_show(fd, 1, video.w) && !control_set(output, BT8XX_CID_LOOP_THROUGH, 1));
}

static void stop_osd(void)
{
	require(!view_set_window(fd, 1, &video, false));
	require(!control_set(output, BT8XX_CID_LOOP_THROUGH, 0));
}

/* Waits until no task but this one can run, which leaves the compositor time to finish. */
static void wait_until_idle(void)
{
	int load = open("/proc/loadavg", O_RDONLY), running;

	do {
		char text[64] = "";

		require(pread(load, text, sizeof(text) - 1, 0) > 0);
		require(sscanf(text, "%*s %*s %*s %d", &running) == 1);
	} while (running > 1 && !usleep(500));
	close(load);
}

static void step(const struct route *route, struct tally *tally, const char *how_far)
{
	require(!card_command(0, NULL, "step %s", how_far));
	wait_until_idle();
	route->collect(tally);
}

/*
 * After a short field, a handler that is a field late can come as the next frame's
 * last field begins. The stop within it gives the compositor its time for each frame.
 */
static void run(const struct route *route, struct tally *tally, int fields)
{
	while (fields--) {
		if (fields_vary)
			step(route, tally, "0 140");
		step(route, tally, "1");
	}
}

static void run_to_next_frame(const struct route *route, struct tally *tally)
{
	struct card_stats before, card;

	require(!card_stats(0, &before));
	do {
		run(route, tally, 1);
		require(!card_stats(0, &card));
	} while (card.frame == before.frame);
}

static void await_frame(const struct route *route, struct tally *tally)
{
	run(route, tally, LEAD_IN_FIELDS);
	tally_clear(tally);
	for (int field = 0; field < PATIENCE_FIELDS && !tally_frames(tally); field++)
		run(route, tally, 1);
}

/*
 * The count begins and ends in the middle of a frame. A frame that the driver's
 * watchdog finds before its late interrupt is then on the same side of both.
 */
static void count(const struct route *route, struct tally *tally)
{
	run(route, tally, LEAD_IN_FIELDS - 2);
	run_to_next_frame(route, tally);
	run(route, tally, 1);
	tally_clear(tally);
	run(route, tally, 2 * FRAMES);
}

/* Only this driver has the control. */
static int path(const struct route *route)
{
	return route == &capturing ? BT8XX_PATH_OFF : overlay_path(fd);
}

static struct tally measure(const struct route *route, const struct condition *condition)
{
	const v4l2_std_id std = testcard_standard(condition->ntsc ? "ntsc" : "pal");
	struct tally tally;
	int path_before;

	video.w = RECT(0, 0, WIDTH, condition->ntsc ? 480 : 576);
	video.field = V4L2_FIELD_INTERLACED;
	fields_vary = condition->fields_vary;
	tally = tally_new(std, WIDTH, video.w.height);
	require(!card_standard(0, CARD_ALL_INPUTS, std) && !standard_set(fd, std));
	route->start();
	run(route, &tally, 3);

	/* Both drivers meet a condition in the same field of a frame. */
	run_to_next_frame(route, &tally);
	for_each(command, condition->commands)
		require(!*command || !card_command(0, NULL, "%s", *command));
	for (int input = 1; condition->switches && input >= 0; input--) {
		require(!card_wait(0, 0) && !input_set(fd, input));
		run(route, &tally, LEAD_IN_FIELDS);
	}
	if (condition->one_parity)
		await_frame(route, &tally);
	/* An overlay that keeps overrunning moves to the compositor, once and by the clock. */
	do {
		path_before = path(route);
		count(route, &tally);
	} while (path_before == BT8XX_PATH_DMA && path(route) == BT8XX_PATH_COMPOSITOR);

	require(card_heal(0, CARD_FOREVER) >= 0 && !card_command(0, NULL, "bus ideal"));
	require(!card_wait(0, 0));
	route->stop();
	return tally;
}

/* Of all that the source has sent, in percent. */
static double right_pixels(const struct tally *tally)
{
	return 100 * tally->right / FRAMES;
}

static void compare(struct __test_metadata *_metadata, const struct route *route)
{
	for_each(condition, conditions) {
		const struct tally ours = measure(route, condition), *bttv = &condition->bttv;

		TH_LOG("%-14s %2d frames, %5.1f %% right; bttv %2d, %5.1f %%", condition->name,
		       tally_frames(&ours), right_pixels(&ours), tally_frames(bttv),
		       right_pixels(bttv));
		EXPECT_GE(tally_frames(&ours), tally_frames(bttv));
		EXPECT_GE(tally_frames(&ours), FRAMES - condition->may_lose);
		/* The busy bus does not stall at the same pixels in each run. */
		EXPECT_TRUE(right_pixels(&ours) >= right_pixels(bttv) - 0.5);
	}
}

FIXTURE(rate) {};

FIXTURE_SETUP(rate)
{
	output_fixture_begin();
	screen = allow(surface_new(V4L2_PIX_FMT_BGR32, WIDTH, 576));
	require(!overlay_set_fbuf(fd, &screen, 0) && !card_still(0, CARD_MOVING));
}

FIXTURE_TEARDOWN(rate)
{
	struct card_stats card;

	require(!card_wait(0, 0));
	close_range(STDERR_FILENO + 1, ~0u, 0);
	require(!card_stats(0, &card));
	EXPECT_EQ(0u, card.stray);
	EXPECT_EQ(0u, card.bad_fetches);
}

/* It is no test to do as well as a bttv that gets nothing, or that nothing troubles. */
TEST(bttv_gets_what_the_model_sends)
{
	const struct {
		const char *name;
		int frames;
		double least, most;
		int may_lose;
	} known[] = {
		{ "pci", FRAMES, 100, 100, 0 },
		/* On this bus bttv loses a frame in some runs. */
		{ "busy", FRAMES, 90, 99.99, 1 },
		{ "no-station", FRAMES, 0, 5, 0 },
		{ "lost-line", FRAMES, 99, 99.99, 0 },
		{ "overrun", FRAMES, 70, 80, 0 },
		{ "scerr, restart", FRAMES - 2, 80, 90, 0 },
	};

	for_each(expected, known) {
		const struct condition *condition = conditions;

		while (strcmp(condition->name, expected->name))
			condition++;
		EXPECT_GE(expected->frames, tally_frames(&condition->bttv));
		EXPECT_LE(expected->frames - expected->may_lose, tally_frames(&condition->bttv));
		EXPECT_TRUE(right_pixels(&condition->bttv) >= expected->least &&
			    right_pixels(&condition->bttv) <= expected->most)
			TH_LOG("%s: %.2f %%", condition->name, right_pixels(&condition->bttv));
	}
}

TEST_F(rate, of_capture)
{
	compare(_metadata, &capturing);
}

TEST_F(rate, of_an_overlay_by_dma)
{
	compare(_metadata, &(struct route){ start_overlay, collect_screen, stop_overlay });
}

TEST_F(rate, of_a_view_that_flips_buffers)
{
	for_each(buffer, buffers)
		*buffer = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, WIDTH, 576);
	ASSERT_EQ(0, view_set_buffers(fd, 0, buffers, BUFFERS));
	ASSERT_EQ(0, view_subscribe(fd, 0, true));
	compare(_metadata, &(struct route){ start_flipping, collect_flipped, stop_overlay });
}

TEST_F(rate, of_a_keyed_view)
{
	video.flags = CHROMAKEY;
	video.key = 0xff00ff;
	surface_fill(&screen, RECT(0, 0, screen.width, screen.height), video.key);
	compare(_metadata, &(struct route){ start_overlay, collect_screen, stop_overlay });
}

/* So little of the graphics shows through that the test card is still within its tolerance. */
TEST_F(rate, of_a_blended_view)
{
	video.flags = GLOBAL_ALPHA;
	video.alpha = 1;
	compare(_metadata, &(struct route){ start_overlay, collect_screen, stop_overlay });
}

/* The OSD is transparent, but each frame is blended with it all the same. */
TEST_F(rate, of_a_view_under_the_osd)
{
	osd_open(output);
	compare(_metadata, &(struct route){ start_osd, collect_screen, stop_osd });
}

static void load(const char *driver)
{
	peer_load(driver, "");
	fd = peer_plug("pv143");
}

int main(int argc, char **argv)
{
	load("bttv");
	for_each(condition, conditions)
		condition->bttv = measure(&capturing, condition);
	close(fd);

	load("bt8xx_overlay");
	close(fd);
	atexit(leave_as_found);
	return test_harness_run(argc, argv);
}
