// SPDX-License-Identifier: GPL-2.0
/* Checks a screen, a screenshot or recorded frames against the test card. */
#include <errno.h>
#include <error.h>
#include <fcntl.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <linux/fb.h>

#include "../selftests/lib/card.h"
#include "../selftests/lib/testcard.h"

#define MAX_RECTS	64
#define EXIT_USAGE	2
/* How many looks a live screen gets, two fields apart. */
#define MOST_LOOKS	250
/* With --wait: the looks in a row that must find it right, and how often it may go again. */
#define STEADY_LOOKS	4
#define MOST_RELAPSES	2

static const char usage[] =
	"usage: cardcheck [OPTION...] /dev/fbN | FILE.ppm | RAW-FILE\n"
	"Prints a line for each frame. Exits with 0 if all are right, 1 if not.\n"
	"RECT is WxH+X+Y, counted from the corner of the screen or the file.\n"
	"  --window RECT       where the picture is (default: everywhere)\n"
	"  --input N           the input that it must show (default: 0)\n"
	"  --frame N|any|own   the frame that it must show; any: ignore what moves; own: the\n"
	"                      one in its stamps (default: own for raw files, else any)\n"
	"  --field NAME        any, top, bottom, interlaced, seq-tb or seq-bt\n"
	"  --standard NAME     as for cardctl (default: pal)\n"
	"  --crop RECT         the crop rectangle\n"
	"  --slack N           pixels by which the picture may be displaced\n"
	"  --tolerance N       further error allowed in each channel\n"
	"  --skip RECT         leave this out; may be repeated\n"
	"  --solid RECT=RRGGBB this must have that colour instead; may be repeated\n"
	"  --moving            the frame number must advance; on a screen, waits for that\n"
	"  --wait              on a screen, wait 500 fields for it to be right and stay so\n"
	"  --card N            whose fields those are (default: 0)\n"
	"  --format FOURCC     of a raw file, whose frames have the size --size WxH\n";

static struct testcard_view view;
static struct testcard_image image;
static struct v4l2_rect holes[MAX_RECTS];
static long hole_colours[MAX_RECTS];	/* negative if not checked */
static size_t hole_count;
static const char *frame_option;
static bool moving, waiting;
static int card;

static const char *const field_names[] = {
	[V4L2_FIELD_ANY] = "any",	[V4L2_FIELD_NONE] = "mixed",
	[V4L2_FIELD_TOP] = "top",	[V4L2_FIELD_BOTTOM] = "bottom",
	[V4L2_FIELD_INTERLACED] = "interlaced",
	[V4L2_FIELD_SEQ_TB] = "seq-tb",	[V4L2_FIELD_SEQ_BT] = "seq-bt",
};

static enum v4l2_field parse_field(const char *name)
{
	for (int field = 0; field <= V4L2_FIELD_SEQ_BT; field++)
		if (field != V4L2_FIELD_NONE && !strcmp(name, field_names[field]))
			return field;
	error(EXIT_USAGE, 0, "%s is not a field mode", name);
	return V4L2_FIELD_ANY;
}

static struct v4l2_rect parse_rect(const char *text)
{
	struct v4l2_rect rect = {};
	int words = sscanf(text, "%ux%u%d%d", &rect.width, &rect.height, &rect.left, &rect.top);

	if ((words != 2 && words != 4) || !rect.width || !rect.height)
		error(EXIT_USAGE, 0, "%s is not WxH+X+Y", text);
	return rect;
}

static int parse_number(const char *text, int base)
{
	char *end;
	long value = strtol(text, &end, base);

	if (end == text || *end || value < 0 || value > 0xffffff)
		error(EXIT_USAGE, 0, "%s is not a number", text);
	return value;
}

static void add_hole(const char *text, bool solid)
{
	const char *colour = strchr(text, '=');

	if (hole_count == MAX_RECTS || solid != !!colour)
		error(EXIT_USAGE, 0, "cannot take the rectangle %s", text);
	holes[hole_count] = parse_rect(text);
	hole_colours[hole_count++] = colour ? parse_number(colour + 1, 16) : -1;
}

static void parse_option(int option)
{
	struct v4l2_rect rect;

	switch (option) {
	case 'w':
		rect = parse_rect(optarg);
		view.width = rect.width;
		view.height = rect.height;
		image.left = rect.left;
		image.top = rect.top;
		break;
	case 'z':
		rect = parse_rect(optarg);
		image.width = rect.width;
		image.height = rect.height;
		break;
	case 'o':
		if (strlen(optarg) != 4)
			error(EXIT_USAGE, 0, "%s is not a four-character code", optarg);
		image.fourcc = v4l2_fourcc(optarg[0], optarg[1], optarg[2], optarg[3]);
		break;
	case 's':
		view.std = testcard_standard(optarg);
		if (!view.std)
			error(EXIT_USAGE, 0, "%s is not a standard", optarg);
		break;
	case 'i':
		view.input = parse_number(optarg, 10);
		break;
	case 'n':
		frame_option = optarg;
		break;
	case 'f':
		view.field = parse_field(optarg);
		break;
	case 'c':
		view.crop = parse_rect(optarg);
		break;
	case 'l':
		view.slack = parse_number(optarg, 10);
		break;
	case 't':
		view.tolerance = parse_number(optarg, 10);
		break;
	case 'k':
	case 'd':
		add_hole(optarg, option == 'd');
		break;
	case 'm':
		moving = true;
		break;
	case 'a':
		waiting = true;
		break;
	case 'r':
		card = parse_number(optarg, 10);
		break;
	default:
		fputs(usage, stderr);
		exit(EXIT_USAGE);
	}
}

/* Fills in the defaults that depend on the image. */
static void settle(const char *default_frame)
{
	if (!testcard_image_size(&image))
		error(EXIT_USAGE, 0, "the format or the size is missing or unknown");
	if (!view.width) {
		view.width = image.width;
		view.height = image.height;
	}
	frame_option = frame_option ?: default_frame;
	for (size_t i = 0; i < hole_count; i++) {
		holes[i].left -= image.left;
		holes[i].top -= image.top;
	}
}

static long count_unlike(const struct v4l2_rect *rect, long colour)
{
	long wrong = 0;

	for (int y = rect->top; y < rect->top + (int)rect->height; y++) {
		for (int x = rect->left; x < rect->left + (int)rect->width; x++) {
			uint8_t rgb[3];

			wrong += !testcard_read(&image, x, y, rgb) ||
				 (rgb[0] << 16 | rgb[1] << 8 | rgb[2]) != colour;
		}
	}
	return wrong;
}

/* Leaves the frame number in @frame, or -1 if the picture has no readable stamp. */
static bool check(int *frame)
{
	struct testcard_stamp stamp;
	int err = testcard_decode(&view, &image, &stamp);
	bool own = !strcmp(frame_option, "own");
	long wrong;

	*frame = err == -EBADMSG ? -1 : stamp.frame;
	if (own)
		view.frame = err ? TESTCARD_ANY : stamp.frame;
	else if (!strcmp(frame_option, "any"))
		view.frame = TESTCARD_ANY;
	else
		view.frame = parse_number(frame_option, 10);

	wrong = testcard_compare_except(&view, &image, NULL, holes, hole_count);
	for (size_t i = 0; wrong >= 0 && i < hole_count; i++)
		if (hole_colours[i] >= 0)
			wrong += count_unlike(&holes[i], hole_colours[i]);

	if (*frame < 0)
		printf("# no stamp wrong=%ld\n", wrong);
	else
		printf("# frame=%d input=%d field=%s%s wrong=%ld\n", stamp.frame, stamp.input,
		       field_names[stamp.field], err ? " torn" : "", wrong);
	return !wrong && !(own && err);
}

static bool advanced(int from, int to)
{
	return from >= 0 && to >= 0 && (int16_t)(to - from) > 0;
}

static uint32_t screen_format(const struct fb_var_screeninfo *var)
{
	switch (var->bits_per_pixel) {
	case 8:
		return V4L2_PIX_FMT_HI240;
	case 24:
		return V4L2_PIX_FMT_BGR24;
	case 32:
		return V4L2_PIX_FMT_BGR32;
	default:
		return var->green.length == 6 ? V4L2_PIX_FMT_RGB565 : V4L2_PIX_FMT_RGB555;
	}
}

static bool stays_right(void)
{
	const char *asked = frame_option;
	bool right = true;
	int frame;

	/* A moving picture is torn at times, and then has no frame of its own. */
	if (!strcmp(asked, "own"))
		frame_option = "any";
	for (int look = 1; right && look < STEADY_LOOKS; look++)
		right = !card_wait(card, 1) && check(&frame);
	frame_option = asked;
	return right;
}

static bool check_screen(const char *path)
{
	struct fb_fix_screeninfo fix;
	struct fb_var_screeninfo var;
	int fd = open(path, O_RDONLY), first = -1, relapses = 0;
	const uint8_t *memory;

	if (fd < 0 || ioctl(fd, FBIOGET_FSCREENINFO, &fix) || ioctl(fd, FBIOGET_VSCREENINFO, &var))
		error(EXIT_USAGE, errno, "%s", path);
	memory = mmap(NULL, fix.smem_len, PROT_READ, MAP_SHARED, fd, 0);
	if (memory == MAP_FAILED)
		error(EXIT_USAGE, errno, "%s", path);
	image.data = memory + var.yoffset * fix.line_length;
	image.fourcc = image.fourcc ?: screen_format(&var);
	image.width = var.xres;
	image.height = var.yres;
	image.stride = fix.line_length;
	settle("any");

	for (int look = 0; look < MOST_LOOKS; look++) {
		struct testcard_stamp stamp;
		int frame;

		/* A cheap look first, as long as the stamp is all that is waited for. */
		if (moving && testcard_decode(&view, &image, &stamp) == -EBADMSG) {
			first = -1;
		} else if (moving && !advanced(first, stamp.frame)) {
			first = stamp.frame;
		} else if (check(&frame)) {
			if (!waiting || stays_right())
				return true;
			/* A window system may still be repainting what lies under the video. */
			printf("# the picture came, but did not stay\n");
			if (++relapses > MOST_RELAPSES)
				return false;
		} else if (!waiting) {
			return false;
		}
		if (card_wait(card, 2))
			break;
	}
	printf("# gave up waiting for the picture\n");
	return false;
}

static bool read_ppm_header(FILE *file)
{
	image.fourcc = V4L2_PIX_FMT_RGB24;
	return fscanf(file, " P6 %d %d 255", &image.width, &image.height) == 2 &&
	       getc(file) != EOF;
}

static bool check_file(const char *path)
{
	FILE *file = fopen(path, "rb");
	bool ppm = !image.fourcc, right = true;
	int frames = 0, last = -1;
	size_t size, got;
	void *data;

	if (!file)
		error(EXIT_USAGE, errno, "%s", path);
	if (ppm && !read_ppm_header(file))
		error(EXIT_USAGE, 0, "%s is not a PPM file, and no --format is given", path);
	settle(ppm ? "any" : "own");
	size = testcard_image_size(&image);
	image.data = data = malloc(size);
	if (!data)
		error(EXIT_USAGE, errno, "%s", path);

	while ((got = fread(data, 1, size, file)) == size) {
		int frame;

		right &= check(&frame);
		if (moving && frames)
			right &= advanced(last, frame);
		last = frame;
		frames++;
	}
	if (got || frames < 1 + moving) {
		printf("# %s has %d frames and %zu more bytes\n", path, frames, got);
		return false;
	}
	return right;
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "window", required_argument, NULL, 'w' },
		{ "input", required_argument, NULL, 'i' },
		{ "frame", required_argument, NULL, 'n' },
		{ "field", required_argument, NULL, 'f' },
		{ "standard", required_argument, NULL, 's' },
		{ "crop", required_argument, NULL, 'c' },
		{ "slack", required_argument, NULL, 'l' },
		{ "tolerance", required_argument, NULL, 't' },
		{ "skip", required_argument, NULL, 'k' },
		{ "solid", required_argument, NULL, 'd' },
		{ "moving", no_argument, NULL, 'm' },
		{ "wait", no_argument, NULL, 'a' },
		{ "card", required_argument, NULL, 'r' },
		{ "format", required_argument, NULL, 'o' },
		{ "size", required_argument, NULL, 'z' },
		{},
	};
	const char *path;
	int option;

	while ((option = getopt_long(argc, argv, "", options, NULL)) != -1)
		parse_option(option);
	if (optind != argc - 1)
		parse_option('?');
	path = argv[optind];
	return !(strncmp(path, "/dev/fb", 7) ? check_file(path) : check_screen(path));
}
