// SPDX-License-Identifier: GPL-2.0
/*
 * The guest's half of tests/bench/guest. Prints one "NAME VALUE" line for each
 * figure, whichever driver has the card.
 *
 * CPU is the number of instructions that the whole guest executes, as QEMU
 * counts them, less those of an idle guest. A busy host does not change that.
 */
#include <fcntl.h>
#include <inttypes.h>
#include <libyuv/scale_argb.h>
#include <pixman.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "lib/capture.h"

#define WIDTH		640
#define HEIGHT		480
#define FRAME_BYTES	(WIDTH * HEIGHT * 4)
#define FRAMES		25	/* in a round */
#define CALLS		10	/* in a round */
#define ROUNDS		7
#define MOVES		200
#define CLIP_SIZE	8
#define BUFFERS		4
#define HD_WIDTH	1920
#define HD_HEIGHT	1080
#define FIELD_RATE	50
#define KEY		0xff00ff

static int fd;
static FILE *monitor;
static char **program;
static struct surface screen;
static struct layer video = { .w = { 0, 0, WIDTH, HEIGHT }, .field = V4L2_FIELD_INTERLACED };
static double cost_of_asking, idle_per_second;

/* Returns the line that answers the command. */
static const char *ask_qemu(const char *command)
{
	static char line[512];

	dprintf(fileno(monitor), "{\"execute\": \"%s\", \"id\": \"%s\"}\n", command, command);
	do
		require(fgets(line, sizeof(line), monitor));
	while (!strstr(line, command));
	return line;
}

static uint64_t instructions(void)
{
	const char *count = strstr(ask_qemu("query-replay"), "\"icount\":");

	require(count);
	return strtoull(strchr(count, ':') + 1, NULL, 10);
}

static int compare(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

static double seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

/* The median instructions for each of the units that @round returns. */
static double cost_of(double (*round)(void))
{
	double costs[ROUNDS];

	round();
	for (int i = 0; i < ROUNDS; i++) {
		uint64_t first = instructions();
		double start = seconds(), units = round();
		double idle = idle_per_second * (seconds() - start);

		costs[i] = (instructions() - first - cost_of_asking - idle) / units;
	}
	qsort(costs, ROUNDS, sizeof(costs[0]), compare);
	return MAX(costs[ROUNDS / 2], 0);
}

static void report(const char *name, double value)
{
	printf("%s %.0f\n", name, value);
}

static double do_nothing(void)
{
	return 1;
}

static double sleep_a_second(void)
{
	sleep(1);
	return 1;
}

/* For an overlay by DMA, whose frames only the card can count. */
static double cost_per_frame(void)
{
	struct card_stats before, after;
	double start = seconds(), cost;

	require(!card_stats(0, &before));
	cost = cost_of(sleep_a_second);
	require(!card_stats(0, &after) && after.video_bytes > before.video_bytes);
	return cost * (seconds() - start) * 2 / (after.fields - before.fields);
}

static void start_overlay(void)
{
	require(!overlay_show(fd, &screen, &video) && !card_wait(0, 10));
}

static void stop_overlay(void)
{
	require(!overlay_switch(fd, 0) && !card_wait(0, 10));
}

static void measure_steady(void)
{
	struct card_stats work;

	start_overlay();
	work = card_activity(200);
	require(work.video_bytes);
	report("interrupts", 50.0 * work.irqs / work.fields);
	report("opaque", cost_per_frame());
	stop_overlay();
}

/* The same scatter of small clips for each driver. */
static void scatter_clips(unsigned int count)
{
	static struct v4l2_clip clips[2048];

	srand48(count);
	for (unsigned int i = 0; i < count; i++) {
		clips[i].c.left = lrand48() % (WIDTH - CLIP_SIZE);
		clips[i].c.top = lrand48() % (HEIGHT - CLIP_SIZE);
		clips[i].c.width = clips[i].c.height = CLIP_SIZE;
	}
	video.clips = count ? clips : NULL;
	video.clipcount = count;
}

/* Each call moves a clip, so that no driver can pass it over. */
static double count_window_calls(void)
{
	for (int i = 0; i < CALLS; i++) {
		struct v4l2_format format = overlay_format_for(&video);

		video.clips->c.left ^= 1;
		require(!ioctl(fd, VIDIOC_S_FMT, &format));
	}
	return CALLS;
}

static double count_moves(void)
{
	for (int i = 0; i < CALLS; i++) {
		video.w.left ^= 4;
		require(!overlay_set_window(fd, &video));
	}
	return CALLS;
}

static void measure_clips(unsigned int count)
{
	char name[32];

	scatter_clips(count);
	start_overlay();
	require(card_activity(4).video_bytes);
	snprintf(name, sizeof(name), "clips-%u", count);
	report(name, cost_of(count_window_calls));
	snprintf(name, sizeof(name), "moved-%u", count);
	report(name, cost_of(count_moves));
	stop_overlay();
	scatter_clips(0);
}

/* With RAM to spare above 4 GiB, only memory for the card is taken from below. */
static int64_t free_low_memory(void)
{
	int64_t pages = 0, count;
	bool is_low = false;
	char line[128], zone[16];
	FILE *zones;

	sysfs_write("/proc/sys/vm", "stat_refresh", "1");
	zones = fopen("/proc/zoneinfo", "r");
	require(zones && highest_ram().start >> 32);
	while (fgets(line, sizeof(line), zones)) {
		if (sscanf(line, "Node 0, zone %15s", zone) == 1)
			is_low = strcmp(zone, "Normal");
		if (is_low && (sscanf(line, " pages free %" SCNd64, &count) == 1 ||
			       sscanf(line, " count: %" SCNd64, &count) == 1))
			pages += count;
	}
	fclose(zones);
	return pages * getpagesize();
}

static void measure_memory(void)
{
	int64_t idle = free_low_memory();

	scatter_clips(256);
	start_overlay();
	report("memory", (idle - free_low_memory()) / 1024);
	stop_overlay();
	scatter_clips(0);
}

/* One move in each frame that the driver lets the program have. */
static void measure_dragging(void)
{
	struct card_stats before, after;
	double fields, shown;

	start_overlay();
	require(!card_stats(0, &before));
	for (video.w.left = 1; video.w.left <= MOVES; video.w.left++)
		require(!overlay_set_window(fd, &video) && !card_wait(0, 1));
	require(!card_stats(0, &after));
	video.w.left = 0;
	stop_overlay();

	fields = after.fields - before.fields;
	shown = (double)(after.video_bytes - before.video_bytes) / FRAME_BYTES;
	report("lost", MAX((int)(fields / 2 - shown), 0));
}

/* The left half has the key's colour, so half of a keyed window shows video. */
static void draw_graphics(void)
{
	surface_fill(&screen, (struct v4l2_rect){ 0, 0, WIDTH, HEIGHT }, 0x336699);
	surface_fill(&screen, (struct v4l2_rect){ 0, 0, WIDTH / 2, HEIGHT }, KEY);
}

/* Events that nobody takes are dropped but numbered, so counting wakes no program. */
static uint32_t frames_composed(void)
{
	static uint32_t latest;
	struct v4l2_event event;

	while (view_event_is_pending(fd) && !ioctl(fd, VIDIOC_DQEVENT, &event))
		latest = event.sequence;
	return latest;
}

static double count_composed_frames(void)
{
	uint32_t first = frames_composed();

	while (frames_composed() - first < FRAMES / 2)
		sleep(1);
	return frames_composed() - first;
}

static void measure_composed(const char *name, uint32_t flags, int tracking)
{
	bool by_dma;

	draw_graphics();
	video.flags = flags;
	video.key = KEY;
	video.alpha = 128;
	require(!control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, tracking));
	start_overlay();
	by_dma = overlay_path(fd) == BT8XX_PATH_DMA;
	require(by_dma || !view_subscribe(fd, 0, true));
	report(name, by_dma ? cost_per_frame() : cost_of(count_composed_frames));
	require(by_dma || !view_subscribe(fd, 0, false));
	stop_overlay();
}

/* At field rate, in RAM, since the screen is smaller. */
static void measure_enlarged(void)
{
	const struct surface large = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, HD_WIDTH, HD_HEIGHT);
	const struct layer full = { .w = { 0, 0, HD_WIDTH, HD_HEIGHT } };

	require(!control_set(fd, BT8XX_CID_DEINTERLACE, BT8XX_DEINTERLACE_FIELD_RATE));
	require(!overlay_set_fbuf(fd, &screen, 0) && !view_set_buffers(fd, 0, &large, 1));
	require(!overlay_set_window(fd, &full) && !overlay_switch(fd, 1));
	require(!view_subscribe(fd, 0, true));
	report("enlarged", FIELD_RATE * cost_of(count_composed_frames));
	require(!view_subscribe(fd, 0, false) && !overlay_switch(fd, 0));
}

static struct capture fields;
static struct surface large;

/* The same from captured frames: each field is scaled straight to the screen. */
static double count_enlarged_fields(void)
{
	const int width = fields.format.width, height = fields.format.height / 2;

	for (int i = 0; i < FRAMES / 4; i++) {
		struct v4l2_buffer buffer = capture_take(&fields);

		for (int field = 0; field < 2; field++)
			require(!ARGBScale(fields.data[buffer.index] + field * 4 * width, 8 * width,
					   width, height, large.pixels, large.pitch, HD_WIDTH,
					   HD_HEIGHT, kFilterBilinear));
		require(!ioctl(fd, VIDIOC_QBUF, &buffer));
	}
	return FRAMES / 4 * 2;
}

static void measure_libyuv(void)
{
	large = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, HD_WIDTH, HD_HEIGHT);
	fields.fd = fd;
	/* As many pixels as the driver takes from the chip. */
	require(!capture_format(&fields, V4L2_PIX_FMT_BGR32, 924, 576, V4L2_FIELD_INTERLACED));
	capture_start(&fields, V4L2_MEMORY_MMAP, BUFFERS);
	report("enlarged", FIELD_RATE * cost_of(count_enlarged_fields));
	capture_stop(&fields);
}

static pixman_image_t *frames[BUFFERS], *graphics, *weight;

/* What a program does without an overlay: capture, blend in RAM if need be, and copy. */
static double count_copied_frames(void)
{
	for (int i = 0; i < FRAMES; i++) {
		struct v4l2_buffer buffer = {
			.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
			.memory = V4L2_MEMORY_MMAP,
		};
		pixman_image_t *frame;

		require(!ioctl(fd, VIDIOC_DQBUF, &buffer) && !(buffer.flags & V4L2_BUF_FLAG_ERROR));
		frame = frames[buffer.index];
		if (graphics)
			pixman_image_composite32(PIXMAN_OP_OVER, graphics, weight, frame,
						 0, 0, 0, 0, 0, 0, WIDTH, HEIGHT);
		for (int y = 0; y < HEIGHT; y++)
			memcpy(screen.pixels + y * screen.pitch,
			       pixman_image_get_data(frame) + y * WIDTH, WIDTH * 4);
		require(!ioctl(fd, VIDIOC_QBUF, &buffer));
	}
	return FRAMES;
}

static void start_capture(void)
{
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
		.fmt.pix = { WIDTH, HEIGHT, V4L2_PIX_FMT_BGR32, V4L2_FIELD_INTERLACED },
	};
	struct v4l2_requestbuffers request = {
		.count = BUFFERS,
		.type = format.type,
		.memory = V4L2_MEMORY_MMAP,
	};

	require(!ioctl(fd, VIDIOC_S_FMT, &format) && format.fmt.pix.sizeimage == FRAME_BYTES);
	require(!ioctl(fd, VIDIOC_REQBUFS, &request) && request.count == BUFFERS);
	for (int i = 0; i < BUFFERS; i++) {
		struct v4l2_buffer buffer = { .index = i, .type = format.type, .memory = request.memory };
		void *pixels;

		require(!ioctl(fd, VIDIOC_QUERYBUF, &buffer));
		pixels = mmap(NULL, FRAME_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, buffer.m.offset);
		require(pixels != MAP_FAILED && !ioctl(fd, VIDIOC_QBUF, &buffer));
		frames[i] = pixman_image_create_bits(PIXMAN_x8r8g8b8, WIDTH, HEIGHT, pixels, WIDTH * 4);
	}
	require(!ioctl(fd, VIDIOC_STREAMON, &format.type));
}

static void measure_capture(void)
{
	const pixman_color_t opaque = { 0x3333, 0x6666, 0x9999, 0xffff }, half = { .alpha = 0x8080 };
	const pixman_box32_t right = { WIDTH / 2, 0, WIDTH, HEIGHT }, left = { 0, 0, WIDTH / 2, HEIGHT };

	measure_libyuv();
	start_capture();
	report("opaque", cost_of(count_copied_frames));

	/* Pixman has no keys. The nearest is graphics that are transparent where the key would be. */
	graphics = pixman_image_create_bits(PIXMAN_a8r8g8b8, WIDTH, HEIGHT, NULL, 0);
	require(graphics && pixman_image_fill_boxes(PIXMAN_OP_SRC, graphics, &opaque, 1, &right));
	report("keyed", cost_of(count_copied_frames));

	weight = pixman_image_create_solid_fill(&half);
	require(weight && pixman_image_fill_boxes(PIXMAN_OP_SRC, graphics, &opaque, 1, &left));
	report("blended", cost_of(count_copied_frames));
}

static void measure_overlay(void)
{
	measure_memory();
	measure_steady();
	measure_clips(16);
	measure_clips(256);
	measure_dragging();
}

/* Bttv has no keys or alpha, and Linux 6.1 panics when it gets 2048 clips. */
static void measure_all(void)
{
	measure_overlay();
	measure_clips(2048);
	measure_composed("keyed-live", V4L2_FBUF_FLAG_CHROMAKEY, BT8XX_TRACKING_LIVE);
	measure_composed("keyed-latched", V4L2_FBUF_FLAG_CHROMAKEY, BT8XX_TRACKING_LATCHED);
	measure_composed("blended-live", V4L2_FBUF_FLAG_GLOBAL_ALPHA, BT8XX_TRACKING_LIVE);
	measure_composed("blended-latched", V4L2_FBUF_FLAG_GLOBAL_ALPHA, BT8XX_TRACKING_LATCHED);
	measure_enlarged();
}

/* Any program that shows video. It is left running. A frame is what the card writes for one. */
static void measure_program(void)
{
	struct card_stats before, after;
	double start, cost;
	pid_t child;

	require(!posix_spawnp(&child, program[0], NULL, NULL, program, environ));
	/* A program may grab a single frame long before it streams. */
	start = seconds();
	for (uint64_t bytes = 0; bytes < 10 * FRAME_BYTES; bytes += card_activity(10).bytes)
		require(!waitpid(child, NULL, WNOHANG) && seconds() - start < 60);
	/* Lets it finish starting. */
	sleep(5);

	start = seconds();
	require(!card_stats(0, &before));
	cost = cost_of(sleep_a_second);
	require(!card_stats(0, &after) && after.bytes > before.bytes);
	report("second", cost);
	report("frame", cost * (seconds() - start) * FRAME_BYTES / (after.bytes - before.bytes));
	report("interrupts", 50.0 * (after.irqs - before.irqs) / (after.fields - before.fields));
}

int main(int argc, char **argv)
{
	const char *part = argc == 2 ? argv[1] : "";
	void (*measure)(void) = argc > 2 && !strcmp(argv[1], "program") ? measure_program :
				!strcmp(part, "all") ? measure_all :
				!strcmp(part, "overlay") ? measure_overlay :
				!strcmp(part, "capture") ? measure_capture : NULL;

	if (!measure) {
		fputs("usage: measure all|overlay|capture|program COMMAND...\n", stderr);
		return 2;
	}
	program = argv + 2;
	setlinebuf(stdout);
	monitor = fopen("/dev/virtio-ports/monitor", "r+e");
	require(monitor);
	ask_qemu("qmp_capabilities");

	screen = surface_of_screen();
	fd = node_open();
	require(!standard_set(fd, V4L2_STD_PAL) && !input_set(fd, 0));
	/* A guest that has just booted is not yet idle. */
	sleep(15);
	cost_of_asking = cost_of(do_nothing);
	idle_per_second = cost_of(sleep_a_second);
	report("asking", cost_of_asking);
	report("idle", idle_per_second);
	measure();
	return 0;
}
