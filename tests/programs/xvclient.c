// SPDX-License-Identifier: GPL-2.0
/*
 * Makes the requests of X and Xv that its arguments name. Its windows, and the
 * video in them, outlive it, so that a test can look at the screen in between.
 */
#include <error.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <X11/Xlib.h>
#include <X11/extensions/Xvlib.h>

#include "../selftests/lib/card.h"

#define EXIT_USAGE	2
#define COUNT(array)	(sizeof(array) / sizeof((array)[0]))

static const char usage[] =
	"usage: xvclient COMMAND...\n"
	"Prints the name of any error and exits with 1. RECT is WxH+X+Y.\n"
	"  port N              use the Nth port for video input (default: 0)\n"
	"  use ID              use that drawable (default: the root window)\n"
	"  window RECT RRGGBB  make a child of the drawable, use it and print its ID\n"
	"  pixmap RECT         make a pixmap, use it and print its ID\n"
	"  show RECT           copy the drawable to the root window\n"
	"  configure RECT | map | unmap | clear | destroy\n"
	"  drag STEPS          move the window down and right, a pixel at a time\n"
	"  clean               destroy what earlier runs have made\n"
	"  clip RECT           add to the clip mask of the graphics context\n"
	"  dots RECT           add every other pixel of every other line to it\n"
	"  origin RECT         set its clip origin\n"
	"  inferiors           let it draw over children\n"
	"  put SOURCE RECT     XvPutVideo\n"
	"  stop                XvStopVideo\n"
	"  event               wait for an XvVideoNotify and print its reason\n"
	"  best RECT           XvQueryBestSize\n"
	"  get NAME | set NAME VALUE | encoding NAME\n"
	"  fuzz SEED COUNT     make random requests with extreme numbers, ignoring errors\n";

static Display *display;
static Window root;
static Drawable drawable;
static XvPortID port;
static GC gc;
static int first_event, errors;
static XRectangle clips[16384];
static size_t clip_count;

static int report_error(Display *from, XErrorEvent *event)
{
	char text[80];

	XGetErrorText(from, event->error_code, text, sizeof(text));
	error(EXIT_FAILURE, 0, "%s", text);
	return 0;
}

static int count_error(Display *, XErrorEvent *)
{
	return errors++;
}

static XRectangle parse_rect(const char *text)
{
	XRectangle rect;

	if (sscanf(text, "%hux%hu%hd%hd", &rect.width, &rect.height, &rect.x, &rect.y) != 4)
		error(EXIT_USAGE, 0, "%s is not WxH+X+Y", text);
	return rect;
}

static Atom atom(const char *name)
{
	return XInternAtom(display, name, False);
}

static XvPortID find_port(int index)
{
	const int wanted = XvInputMask | XvVideoMask;
	XvAdaptorInfo *adaptors;
	unsigned int count = 0;

	XvQueryAdaptors(display, root, &count, &adaptors);
	for (unsigned int i = 0; i < count; i++)
		if ((adaptors[i].type & wanted) == wanted && !index--)
			return adaptors[i].base_id;
	return None;
}

static void select_drawable(Drawable id)
{
	drawable = id;
	XvSelectVideoNotify(display, drawable, True);
}

/* Keeps a new drawable after the exit, until `clean`. */
static void retain(Drawable id)
{
	XSetCloseDownMode(display, RetainTemporary);
	select_drawable(id);
	printf("%lu\n", id);
}

static Window make_window(Window parent, XRectangle rect, unsigned long colour)
{
	XSetWindowAttributes attributes = { .background_pixel = colour, .override_redirect = True };
	Window window = XCreateWindow(display, parent, rect.x, rect.y, rect.width, rect.height, 0,
				      CopyFromParent, InputOutput, CopyFromParent,
				      CWBackPixel | CWOverrideRedirect, &attributes);

	XMapWindow(display, window);
	return window;
}

static void put_video(XRectangle from, XRectangle to)
{
	XvPutVideo(display, port, drawable, gc, from.x, from.y, from.width, from.height,
		   to.x, to.y, to.width, to.height);
}

static void move_resize(XRectangle rect)
{
	XMoveResizeWindow(display, drawable, rect.x, rect.y, rect.width, rect.height);
}

static void add_clip(XRectangle rect)
{
	if (clip_count == COUNT(clips))
		error(EXIT_USAGE, 0, "too many clips");
	clips[clip_count++] = rect;
}

static void apply_clips(void)
{
	XSetClipRectangles(display, gc, 0, 0, clips, clip_count, Unsorted);
}

static void do_port(char **args)
{
	port = find_port(atoi(args[0]));
}

static void do_use(char **args)
{
	select_drawable(strtoul(args[0], NULL, 0));
}

static void do_window(char **args)
{
	unsigned long rgb = strtoul(args[1], NULL, 16);
	XColor colour = {
		.red = (rgb >> 16) * 257, .green = (rgb >> 8 & 255) * 257, .blue = (rgb & 255) * 257
	};

	XAllocColor(display, DefaultColormap(display, 0), &colour);
	retain(make_window(drawable, parse_rect(args[0]), colour.pixel));
}

static void do_pixmap(char **args)
{
	XRectangle rect = parse_rect(args[0]);

	retain(XCreatePixmap(display, root, rect.width, rect.height, DefaultDepth(display, 0)));
}

static void do_show(char **args)
{
	XRectangle rect = parse_rect(args[0]);

	XCopyArea(display, drawable, root, gc, 0, 0, rect.width, rect.height, rect.x, rect.y);
}

static void do_configure(char **args)
{
	move_resize(parse_rect(args[0]));
}

static void do_map(char **)
{
	XMapWindow(display, drawable);
}

static void do_unmap(char **)
{
	XUnmapWindow(display, drawable);
}

static void do_clear(char **)
{
	XClearWindow(display, drawable);
}

static void do_destroy(char **)
{
	XDestroyWindow(display, drawable);
}

static void do_drag(char **args)
{
	XWindowAttributes start;

	XGetWindowAttributes(display, drawable, &start);
	for (int step = 1; step <= atoi(args[0]); step++) {
		XMoveWindow(display, drawable, start.x + step, start.y + step);
		XSync(display, False);
	}
}

static void do_clean(char **)
{
	XKillClient(display, AllTemporary);
}

static void do_clip(char **args)
{
	add_clip(parse_rect(args[0]));
	apply_clips();
}

static void do_dots(char **args)
{
	XRectangle rect = parse_rect(args[0]);

	for (int y = 0; y < rect.height; y += 2)
		for (int x = 0; x < rect.width; x += 2)
			add_clip((XRectangle){ rect.x + x, rect.y + y, 1, 1 });
	apply_clips();
}

static void do_origin(char **args)
{
	XRectangle rect = parse_rect(args[0]);

	XSetClipOrigin(display, gc, rect.x, rect.y);
}

static void do_inferiors(char **)
{
	XSetSubwindowMode(display, gc, IncludeInferiors);
}

static void do_put(char **args)
{
	put_video(parse_rect(args[0]), parse_rect(args[1]));
}

static void do_stop(char **)
{
	XvStopVideo(display, port, drawable);
}

static void do_event(char **)
{
	static const char *const reasons[] = { "started", "stopped", "busy", "preempted", "error" };
	XvEvent event;

	do
		XNextEvent(display, (XEvent *)&event);
	while (event.type != first_event + XvVideoNotify);
	puts(reasons[event.xvvideo.reason]);
}

static void do_best(char **args)
{
	XRectangle rect = parse_rect(args[0]);
	unsigned int width, height;

	XvQueryBestSize(display, port, True, 768, 576, rect.width, rect.height, &width, &height);
	printf("%ux%u\n", width, height);
}

static void do_get(char **args)
{
	int value;

	/* Xlib reports a BadAlloc or BadAccess for a request with a reply to the caller alone. */
	if (XvGetPortAttribute(display, port, atom(args[0]), &value) != Success)
		error(EXIT_FAILURE, 0, "cannot get %s", args[0]);
	printf("%d\n", value);
}

static void do_set(char **args)
{
	XvSetPortAttribute(display, port, atom(args[0]), atoi(args[1]));
}

static void do_encoding(char **args)
{
	XvEncodingInfo *encodings;
	unsigned int count = 0;

	XvQueryEncodings(display, port, &count, &encodings);
	for (unsigned int i = 0; i < count; i++) {
		if (strcmp(encodings[i].name, args[0]))
			continue;
		XvSetPortAttribute(display, port, atom("XV_ENCODING"), encodings[i].encoding_id);
		return;
	}
	error(EXIT_FAILURE, 0, "no encoding %s", args[0]);
}

static int extreme(void)
{
	static const int numbers[] = {
		0, 1, 2, 3, 7, 9, 101, 320, 577, 4096, 4097, 32767, 32768, 65535, -1, -32767
	};

	return numbers[random() % COUNT(numbers)];
}

/* Half of the numbers are ordinary, or few requests would get as far as the card. */
static XRectangle random_rect(void)
{
	int n[4];

	for (size_t i = 0; i < COUNT(n); i++)
		n[i] = random() % 2 ? extreme() : random() % 300;
	return (XRectangle){ n[0], n[1], n[2], n[3] };
}

static void make_random_request(void)
{
	static const char *const names[] = {
		"XV_ENCODING", "XV_BRIGHTNESS", "XV_HUE", "XV_FREQ", "XV_MUTE", "WM_NAME"
	};
	const char *name = names[random() % COUNT(names)];
	XRectangle from = random_rect(), to = random_rect();
	int value = extreme();

	switch (random() % 16) {
	case 0:
		XDestroyWindow(display, drawable);
		drawable = make_window(root, (XRectangle){ 9, 9, 300, 200 }, 0);
		break;
	case 1:
		XMoveWindow(display, drawable, to.x, to.y);
		XMoveWindow(display, drawable, to.x % 500, to.y % 500);
		break;
	case 2:
		XSetClipRectangles(display, gc, from.x, from.y, &to, 1, Unsorted);
		break;
	case 3:
		XFreeGC(display, gc);
		gc = XCreateGC(display, root, 0, NULL);
		break;
	case 4:
		XvSetPortAttribute(display, port, atom(name), value);
		break;
	case 5:
		XvGetPortAttribute(display, port, atom(name), &value);
		break;
	case 6:
		XvStopVideo(display, port, drawable);
		break;
	case 7:
		XvPutStill(display, port, drawable, gc, 0, 0, 9, 9, 0, 0, 9, 9);
		XvGetVideo(display, port, drawable, gc, 0, 0, 9, 9, 0, 0, 9, 9);
		XvGetStill(display, port, drawable, gc, 0, 0, 9, 9, 0, 0, 9, 9);
		XFree(XvCreateImage(display, port, value, NULL, 9, 9));
		break;
	case 8:
		XvGrabPort(display, port, CurrentTime);
		XvUngrabPort(display, port, CurrentTime);
		break;
	default:
		put_video(from, to);
	}
}

static void do_fuzz(char **args)
{
	XSync(display, False);
	XSetErrorHandler(count_error);
	srandom(atoi(args[0]));
	drawable = make_window(root, (XRectangle){ 9, 9, 300, 200 }, 0);
	for (int i = 0; i < atoi(args[1]); i++) {
		make_random_request();
		XSync(display, False);
		/* Lets some of the requests come to a picture. */
		if (i % 8 == 0 && card_wait(0, 6))
			exit(EXIT_FAILURE);
	}
	XSetErrorHandler(report_error);
	printf("%d errors\n", errors);
}

#define COMMAND(name, arguments) { #name, arguments, do_##name }

static const struct command {
	const char *name;
	int arguments;
	void (*run)(char **args);
} commands[] = {
	COMMAND(port, 1),	COMMAND(use, 1),	COMMAND(window, 2),	COMMAND(pixmap, 1),
	COMMAND(show, 1),	COMMAND(configure, 1),	COMMAND(map, 0),	COMMAND(unmap, 0),
	COMMAND(clear, 0),	COMMAND(destroy, 0),	COMMAND(drag, 1),	COMMAND(clean, 0),
	COMMAND(clip, 1),	COMMAND(dots, 1),	COMMAND(origin, 1),	COMMAND(inferiors, 0),
	COMMAND(put, 2),	COMMAND(stop, 0),	COMMAND(event, 0),	COMMAND(best, 1),
	COMMAND(get, 1),	COMMAND(set, 2),	COMMAND(encoding, 1),	COMMAND(fuzz, 2),
};

/* The command that starts the @count @words. */
static const struct command *find_command(char **words, int count)
{
	for (size_t i = 0; count && i < COUNT(commands); i++)
		if (!strcmp(words[0], commands[i].name) && commands[i].arguments < count)
			return &commands[i];
	fputs(usage, stderr);
	exit(EXIT_USAGE);
}

int main(int argc, char **argv)
{
	unsigned int version, revision, opcode, events, first_error;

	find_command(argv + 1, argc - 1);
	setlinebuf(stdout);
	display = XOpenDisplay(NULL);
	if (!display || XvQueryExtension(display, &version, &revision, &opcode, &events, &first_error))
		error(EXIT_FAILURE, 0, "no display with Xv");
	XSetErrorHandler(report_error);
	first_event = events;
	root = DefaultRootWindow(display);
	gc = XCreateGC(display, root, 0, NULL);
	port = find_port(0);
	select_drawable(root);

	for (int i = 1; i < argc;) {
		const struct command *command = find_command(argv + i, argc - i);

		command->run(argv + i + 1);
		i += 1 + command->arguments;
	}
	XCloseDisplay(display);
	return 0;
}
