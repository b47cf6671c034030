// SPDX-License-Identifier: GPL-2.0
#include "overlay.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

int control_set(int fd, uint32_t id, int value)
{
	return ioctl_errno(fd, VIDIOC_S_CTRL, &(struct v4l2_control){ id, value });
}

int control_get(int fd, uint32_t id)
{
	struct v4l2_control control = { .id = id };

	require(!ioctl(fd, VIDIOC_G_CTRL, &control));
	return control.value;
}

int input_set(int fd, int input)
{
	return ioctl_errno(fd, VIDIOC_S_INPUT, &input);
}

int standard_set(int fd, v4l2_std_id std)
{
	return ioctl_errno(fd, VIDIOC_S_STD, &std);
}

struct v4l2_framebuffer overlay_fbuf_for(const struct surface *surface, uint32_t flags)
{
	return (struct v4l2_framebuffer){
		.flags = flags,
		.base = surface->dmabuf < 0 ? (void *)(uintptr_t)surface->base : NULL,
		.fmt.width = surface->width,
		.fmt.height = surface->height,
		.fmt.pixelformat = surface->fourcc,
		.fmt.bytesperline = surface->pitch,
		.fmt.sizeimage = surface->pitch * surface->height,
	};
}

struct v4l2_format overlay_format_for(const struct layer *layer)
{
	return (struct v4l2_format){
		.type = V4L2_BUF_TYPE_VIDEO_OVERLAY,
		.fmt.win = {
			.w = layer_request(layer),
			.field = layer->field,
			.chromakey = layer->key,
			.clips = layer->clips,
			.clipcount = layer->clipcount,
			.bitmap = layer->bitmap,
			.global_alpha = layer->alpha,
		},
	};
}

int overlay_set_fbuf(int fd, const struct surface *surface, uint32_t flags)
{
	struct v4l2_framebuffer fbuf = overlay_fbuf_for(surface, flags);

	return ioctl_errno(fd, VIDIOC_S_FBUF, &fbuf);
}

int overlay_set_window(int fd, const struct layer *layer)
{
	struct v4l2_format format = overlay_format_for(layer);
	size_t size = layer->clipcount * sizeof(*layer->clips);
	struct v4l2_clip *copy = NULL;
	int err;

	/* The driver writes to the list, and must not get to change what is expected. */
	if (size) {
		copy = malloc(size);
		require(copy);
		format.fmt.win.clips = memcpy(copy, layer->clips, size);
	}
	err = ioctl_errno(fd, VIDIOC_S_FMT, &format);
	free(copy);
	return err;
}

int overlay_set_crop(int fd, struct v4l2_rect crop)
{
	struct v4l2_selection selection = {
		.type = V4L2_BUF_TYPE_VIDEO_OVERLAY,
		.target = V4L2_SEL_TGT_CROP,
		.r = crop,
	};

	return ioctl_errno(fd, VIDIOC_S_SELECTION, &selection);
}

int overlay_switch(int fd, int on)
{
	return ioctl_errno(fd, VIDIOC_OVERLAY, &on);
}

int overlay_show(int fd, const struct surface *surface, const struct layer *layer)
{
	return overlay_set_fbuf(fd, surface, layer->flags) ?: overlay_set_window(fd, layer) ?:
	       overlay_switch(fd, 1);
}

struct v4l2_framebuffer overlay_get_fbuf(int fd)
{
	struct v4l2_framebuffer fbuf = {};

	require(!ioctl(fd, VIDIOC_G_FBUF, &fbuf));
	return fbuf;
}

struct v4l2_window overlay_get_window(int fd)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };

	require(!ioctl(fd, VIDIOC_G_FMT, &format));
	return format.fmt.win;
}

struct v4l2_rect overlay_get_selection(int fd, uint32_t target)
{
	struct v4l2_selection selection = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY, .target = target };

	require(!ioctl(fd, VIDIOC_G_SELECTION, &selection));
	return selection.r;
}

static bool record_field(int fd, const struct surface *surface, struct layer *layer,
			 enum v4l2_field field)
{
	const struct layer opaque = { .w = layer->w, .field = field };
	bool recorded;

	require(!overlay_show(fd, surface, &opaque));
	recorded = picture_record(surface, layer, field);
	require(!overlay_switch(fd, 0));
	surface_redraw(surface);
	return recorded;
}

bool overlay_record(int fd, const struct surface *surface, struct layer *layer)
{
	bool recorded;

	require(!input_set(fd, layer->input));
	if (layer->field == EITHER_FIELD)
		recorded = record_field(fd, surface, layer, V4L2_FIELD_BOTTOM) &&
			   record_field(fd, surface, layer, V4L2_FIELD_TOP);
	else
		recorded = record_field(fd, surface, layer, layer->field);
	require(!input_set(fd, 0));
	return recorded;
}

/* Everything that the G_ ioctls report. */
struct state {
	struct v4l2_framebuffer fbuf;
	struct v4l2_format format;
	struct v4l2_viewmode modes[BT8XX_VIEWS];
	struct v4l2_viewfbuffer buffers[BT8XX_VIEWS];
	struct v4l2_viewwindow windows[BT8XX_VIEWS];
};

static void get_state(int fd, struct state *state)
{
	memset(state, 0, sizeof(*state));
	state->format.type = V4L2_BUF_TYPE_VIDEO_OVERLAY;
	require(!ioctl(fd, VIDIOC_G_FBUF, &state->fbuf) && !ioctl(fd, VIDIOC_G_FMT, &state->format));
	for (int view = 0; view < BT8XX_VIEWS; view++) {
		state->modes[view] = view_get_mode(fd, view);
		state->buffers[view] = view_get_buffers(fd, view);
		state->windows[view] = view_get_window(fd, view);
	}
}

int harmless_ioctl(int fd, unsigned long request, void *argument)
{
	struct state before, after;
	int err;

	get_state(fd, &before);
	err = ioctl_errno(fd, request, argument);
	get_state(fd, &after);
	if (!memcmp(&before, &after, sizeof(before)))
		return err;
	fprintf(stderr, "# a call with the result \"%s\" changed the state\n", strerror(err));
	return -1;
}

void overlay_reset(int fd)
{
	require(!control_set(fd, BT8XX_CID_CLIP_ORIGIN, BT8XX_CLIP_ORIGIN_FRAMEBUFFER));
	require(!control_set(fd, BT8XX_CID_BITMAP_STRIDE, BT8XX_BITMAP_STRIDE_PACKED));
	require(!control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, BT8XX_TRACKING_LIVE));
	require(!control_set(fd, BT8XX_CID_DEINTERLACE, BT8XX_DEINTERLACE_OFF));
	require(!control_set(fd, BT8XX_CID_SETTLE_FIELDS, 2));
	require(!standard_set(fd, V4L2_STD_PAL));
	require(!overlay_set_crop(fd, overlay_get_selection(fd, V4L2_SEL_TGT_CROP_DEFAULT)));
	require(!overlay_set_window(fd, &(struct layer){ .w = { 0, 0, 320, 240 } }));
	for (int view = 0; view < BT8XX_VIEWS; view++) {
		require(!view_set_mode(fd, view, &(struct layer){ .order = view }));
		if (view)
			require(!view_set_buffers(fd, view, NULL, 0));
	}
}

struct card_stats card_activity(int fields)
{
	struct card_stats before, after;

	require(!card_stats(0, &before) && !card_wait(0, fields) && !card_stats(0, &after));
	return (struct card_stats){
		.fields = after.fields - before.fields,
		.irqs = after.irqs - before.irqs,
		.bytes = after.bytes - before.bytes,
		.video_bytes = after.video_bytes - before.video_bytes,
		.fetched = after.fetched - before.fetched,
		.presence_changes = after.presence_changes - before.presence_changes,
	};
}

bool card_works_alone(void)
{
	struct card_stats work = card_activity(16);

	if (!work.irqs && work.video_bytes && work.bytes == work.video_bytes)
		return true;
	fprintf(stderr, "# %" PRIu64 " interrupts; %" PRIu64 " of %" PRIu64 " bytes to the screen\n",
		work.irqs, work.video_bytes, work.bytes);
	return false;
}
