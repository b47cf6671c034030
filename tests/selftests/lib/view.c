// SPDX-License-Identifier: GPL-2.0
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "overlay.h"

#define BACKSTOP_MS	30000

struct v4l2_viewmode view_mode_for(int view, const struct layer *layer)
{
	struct v4l2_viewmode mode = {
		.index = view,
		.source = layer->input,
		.planeorder = layer->order,
		.keycolor = layer->key,
		.constalpha = layer->alpha,
	};

	if (layer->flags & V4L2_FBUF_FLAG_CHROMAKEY)
		mode.modeflags |= V4L2_PLMODE_CHROMAKEY;
	if (layer->flags & V4L2_FBUF_FLAG_LOCAL_ALPHA)
		mode.modeflags |= V4L2_PLMODE_PERPIXELALPHA;
	if (layer->flags & V4L2_FBUF_FLAG_GLOBAL_ALPHA)
		mode.modeflags |= V4L2_PLMODE_CONSTALPHA;
	if (layer->flags & V4L2_FBUF_FLAG_SRC_CHROMAKEY)
		mode.extendedflags |= BT8XX_VIEW_SRC_CHROMAKEY;
	if (layer->flags & V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
		mode.extendedflags |= BT8XX_VIEW_INV_ALPHA;
	return mode;
}

struct v4l2_viewfbuffer view_buffers_for(int view, const struct surface *surfaces, int count)
{
	struct v4l2_viewfbuffer buffers = { .view = view, .buffers = count };

	for (int i = 0; i < count; i++) {
		buffers.fmt.width = surfaces[i].width;
		buffers.fmt.height = surfaces[i].height;
		buffers.fmt.pixelformat = surfaces[i].fourcc;
		buffers.fmt.bytesperline = surfaces[i].pitch;
		buffers.base[i] = surfaces[i].base;
		buffers.fd[i] = surfaces[i].dmabuf;
		buffers.memory = surfaces[i].dmabuf < 0 ? BT8XX_MEMORY_PHYSICAL : BT8XX_MEMORY_DMABUF;
	}
	return buffers;
}

struct v4l2_viewwindow view_window_for(int view, const struct layer *layer, bool show)
{
	struct v4l2_rect w = layer_request(layer);

	return (struct v4l2_viewwindow){
		.view = view,
		.x = w.left,
		.y = w.top,
		.width = w.width,
		.height = w.height,
		.show = show,
	};
}

int view_set_mode(int fd, int view, const struct layer *layer)
{
	struct v4l2_viewmode mode = view_mode_for(view, layer);

	return ioctl_errno(fd, VIDIOC_S_VIEWMODE, &mode);
}

int view_set_buffers(int fd, int view, const struct surface *surfaces, int count)
{
	struct v4l2_viewfbuffer buffers = view_buffers_for(view, surfaces, count);

	return ioctl_errno(fd, VIDIOC_S_VIEWFBUF, &buffers);
}

int view_set_window(int fd, int view, const struct layer *layer, bool show)
{
	struct v4l2_viewwindow window = view_window_for(view, layer, show);

	return ioctl_errno(fd, VIDIOC_S_VIEWWIN, &window);
}

int view_show(int fd, int view, const struct layer *layer)
{
	return view_set_mode(fd, view, layer) ?: view_set_window(fd, view, layer, true);
}

struct v4l2_viewmode view_get_mode(int fd, int view)
{
	struct v4l2_viewmode mode = { .index = view };

	require(!ioctl(fd, VIDIOC_G_VIEWMODE, &mode));
	return mode;
}

struct v4l2_viewfbuffer view_get_buffers(int fd, int view)
{
	struct v4l2_viewfbuffer buffers = { .view = view };

	require(!ioctl(fd, VIDIOC_G_VIEWFBUF, &buffers));
	return buffers;
}

struct v4l2_viewwindow view_get_window(int fd, int view)
{
	struct v4l2_viewwindow window = { .view = view };

	require(!ioctl(fd, VIDIOC_G_VIEWWIN, &window));
	return window;
}

int view_subscribe(int fd, int view, bool on)
{
	struct v4l2_event_subscription subscription = { .type = BT8XX_EVENT_VIEW_FRAME, .id = view };

	return ioctl_errno(fd, on ? VIDIOC_SUBSCRIBE_EVENT : VIDIOC_UNSUBSCRIBE_EVENT,
			   &subscription);
}

static bool event_comes(int fd, int milliseconds)
{
	struct pollfd wanted = { .fd = fd, .events = POLLPRI };

	return poll(&wanted, 1, milliseconds) == 1 && wanted.revents & POLLPRI;
}

bool view_event_is_pending(int fd)
{
	return event_comes(fd, 0);
}

int view_next_event(int fd, struct v4l2_event *event)
{
	struct bt8xx_event_view_frame frame;

	require(event_comes(fd, BACKSTOP_MS) && !ioctl(fd, VIDIOC_DQEVENT, event));
	require(event->type == BT8XX_EVENT_VIEW_FRAME);
	memcpy(&frame, event->u.data, sizeof(frame));
	require(frame.buffer < BT8XX_VIEW_BUFFERS);
	return frame.buffer;
}

void view_wait(int view, int frames)
{
	struct v4l2_event event;
	int fd = node_open();

	require(!view_subscribe(fd, view, true));
	do
		view_next_event(fd, &event);
	while ((int)event.sequence + 1 < frames);
	close(fd);
}

const struct surface *view_take_frame(int fd, const struct surface *buffers, int count)
{
	static struct surface copy;
	size_t size = buffers->pitch * buffers->height;
	uint8_t *pixels = realloc(copy.pixels, size);
	struct v4l2_event named, latest;

	require(pixels);
	copy = *buffers;
	copy.pixels = pixels;
	do {
		int buffer = view_next_event(fd, &named);

		require(buffer < count);
		memcpy(pixels, buffers[buffer].pixels, size);
		for (latest = named; view_event_is_pending(fd);)
			view_next_event(fd, &latest);
	} while ((int)(latest.sequence - named.sequence) > count - 3);
	return &copy;
}
