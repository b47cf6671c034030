// SPDX-License-Identifier: GPL-2.0
/* Calls about framebuffers, windows and views. */
#include <string.h>

#include "stress.h"

/* Valid ones never exceed the screen's, which is all that the model allows. */
static struct v4l2_pix_format some_layout(struct caller *caller, const struct screen *screen)
{
	struct v4l2_pix_format layout = {
		.width = SCREEN_WIDTH,
		.height = SCREEN_HEIGHT,
		.pixelformat = screen->fourcc,
		.bytesperline = screen->pitch,
	};

	switch (below(caller, 40)) {
	case 0:
		layout.width = below(caller, SCREEN_WIDTH);
		break;
	case 1:
		layout.height = below(caller, SCREEN_HEIGHT);
		break;
	case 2:
		layout.bytesperline = SCREEN_WIDTH / 2;
		break;
	case 3:
		layout.bytesperline = UINT32_MAX - 3;
		break;
	}
	return layout;
}

static uint32_t some_base(struct caller *caller, uint32_t valid)
{
	const uint32_t in_ram = 0x2000000, invalid[] = { in_ram, valid + 2, UINT32_MAX - 3 };

	return one_in(caller, 16) ? one_of(caller, invalid) : valid;
}

/* Half of the time none, so that both paths get their share. */
static uint32_t some_flags(struct caller *caller, uint32_t mask)
{
	uint32_t flags = below(caller, 0x100);

	return one_in(caller, 2) ? 0 : flags & below(caller, 0x100) & mask;
}

static int get_framebuffer(struct caller *caller)
{
	return call(caller, VIDIOC_G_FBUF, &(struct v4l2_framebuffer){});
}

static int set_framebuffer(struct caller *caller)
{
	const struct screen *screen = &caller->screens[below(caller, SCREENS - 1)];
	struct v4l2_pix_format layout = some_layout(caller, screen);
	struct v4l2_framebuffer fbuf = {
		.fmt.width = layout.width,
		.fmt.height = layout.height,
		.fmt.pixelformat = layout.pixelformat,
		.fmt.bytesperline = layout.bytesperline,
	};

	fbuf.flags = some_flags(caller, UINT32_MAX);
	if (!one_in(caller, 16))
		fbuf.base = (void *)(uintptr_t)some_base(caller, screen->base[0]);
	return call(caller, VIDIOC_S_FBUF, &fbuf);
}

static void add_clips(struct caller *caller, struct v4l2_window *window)
{
	unsigned int count = one_in(caller, 300) ? MAX_CLIPS : 1 + below(caller, 12);

	window->clips = caller->clips_end - count;
	window->clipcount = count + one_in(caller, 20);
	for (unsigned int i = 0; i < count; i++) {
		struct v4l2_rect *clip = &window->clips[i].c;

		*clip = some_rect(caller, SCREEN_WIDTH, SCREEN_HEIGHT);
		if (count == MAX_CLIPS) {
			clip->width %= 3;
			clip->height %= 8;
		}
	}
	if (one_in(caller, 8))
		race(caller, window->clips, count * sizeof(*window->clips));
}

/* That of a large window runs into the inaccessible page. */
static void add_bitmap(struct caller *caller, struct v4l2_window *window)
{
	static const uint8_t patterns[] = { 0x00, 0x55, 0x0f, 0xf7, 0xff };
	uint64_t bytes = (window->w.width + 7ull) / 8 * window->w.height;

	if (bytes > BITMAP_BYTES)
		bytes = BITMAP_BYTES;
	window->bitmap = memset(caller->bitmap_end - bytes, one_of(caller, patterns), bytes);
}

static int window_call(struct caller *caller, unsigned long request)
{
	struct v4l2_format format = {
		.type = caller->node == INPUT ? V4L2_BUF_TYPE_VIDEO_OVERLAY :
						V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY,
	};
	struct v4l2_window *window = &format.fmt.win;

	window->w = some_rect(caller, SCREEN_WIDTH * 3 / 2, SCREEN_HEIGHT * 3 / 2);
	window->field = mostly(caller, V4L2_FIELD_ANY, V4L2_FIELD_INTERLACED_BT);
	window->chromakey = mostly(caller, 0, 1);
	window->global_alpha = below(caller, 256);
	if (one_in(caller, 2))
		add_clips(caller, window);
	if (one_in(caller, 6))
		add_bitmap(caller, window);
	return call(caller, request, &format);
}

static int get_window(struct caller *caller)
{
	return window_call(caller, VIDIOC_G_FMT);
}

static int try_window(struct caller *caller)
{
	return window_call(caller, VIDIOC_TRY_FMT);
}

static int set_window(struct caller *caller)
{
	return window_call(caller, VIDIOC_S_FMT);
}

static int switch_overlay(struct caller *caller)
{
	int on = below(caller, 2);

	return call(caller, VIDIOC_OVERLAY, &on);
}

static int get_view(struct caller *caller)
{
	static const uint32_t requests[] = {
		VIDIOC_ENUM_VIEWMODE, VIDIOC_G_VIEWMODE, VIDIOC_G_VIEWFBUF, VIDIOC_G_VIEWWIN,
	};
	uint32_t argument[64] = { mostly(caller, 0, BT8XX_VIEWS - 1) };
	uint32_t request = one_of(caller, requests);

	return call_sized(caller, request, argument, _IOC_SIZE(request));
}

static int set_view_mode(struct caller *caller)
{
	static const uint32_t sources[] = { 0, 0, 0, 0, 0, 0, 0, 1, 2, BT8XX_SOURCE_OUTPUT };
	struct v4l2_viewmode mode = { .index = mostly(caller, 0, BT8XX_VIEWS - 1) };

	mode.source = one_of(caller, sources);
	mode.modeflags = some_flags(caller, V4L2_PLMODE_CHROMAKEY | V4L2_PLMODE_PERPIXELALPHA |
					    V4L2_PLMODE_CONSTALPHA);
	mode.extendedflags = some_flags(caller, BT8XX_VIEW_SRC_CHROMAKEY | BT8XX_VIEW_INV_ALPHA);
	mode.planeorder = mostly(caller, 0, BT8XX_VIEWS - 1);
	mode.keycolor = mostly(caller, 0, 1);
	mode.constalpha = mostly(caller, 0, 255);
	return call(caller, VIDIOC_S_VIEWMODE, &mode);
}

static int set_view_buffers(struct caller *caller)
{
	const struct screen *screen = &caller->screens[below(caller, SCREENS)];
	struct v4l2_viewfbuffer buffers = { .view = mostly(caller, 0, BT8XX_VIEWS - 1) };

	buffers.fmt = some_layout(caller, screen);
	buffers.memory = screen->dmabuf[0] < 0 ? BT8XX_MEMORY_PHYSICAL : BT8XX_MEMORY_DMABUF;
	buffers.buffers = mostly(caller, 0, one_in(caller, 8) ? BT8XX_VIEW_BUFFERS : BUFFERS);
	for (unsigned int i = 0; i < buffers.buffers && i < BT8XX_VIEW_BUFFERS; i++) {
		buffers.base[i] = some_base(caller, screen->base[i % BUFFERS]);
		buffers.fd[i] = one_in(caller, 30) ? caller->fd : screen->dmabuf[i % BUFFERS];
	}
	return call(caller, VIDIOC_S_VIEWFBUF, &buffers);
}

static int set_view_window(struct caller *caller)
{
	struct v4l2_rect rect = some_rect(caller, SCREEN_WIDTH, SCREEN_HEIGHT);
	struct v4l2_viewwindow window = {
		.x = rect.left,
		.y = rect.top,
		.width = rect.width,
		.height = rect.height,
	};

	window.view = mostly(caller, 0, BT8XX_VIEWS - 1);
	window.show = mostly(caller, 0, 2) / 2;
	return call(caller, VIDIOC_S_VIEWWIN, &window);
}

const struct kind overlay_kinds[] = {
	KIND(get_framebuffer, INPUT | OUTPUT, 60),
	KIND(set_framebuffer, INPUT | OUTPUT, 16),
	KIND(get_window, INPUT | OUTPUT, 60),
	KIND(try_window, INPUT | OUTPUT, 400),
	KIND(set_window, INPUT | OUTPUT, 30),
	KIND(switch_overlay, INPUT, 12),
	KIND(get_view, INPUT, 120),
	KIND(set_view_mode, INPUT, 16),
	KIND(set_view_buffers, INPUT, 12),
	KIND(set_view_window, INPUT, 16),
	{}
};
