/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The overlay and view ioctls, in terms of surfaces and layers. Calls that set
 * something return 0 or the errno; calls that get something must succeed.
 */
#ifndef OVERLAY_H
#define OVERLAY_H

#include <linux/bt8xx_overlay.h>

#include "card.h"
#include "picture.h"

/* The overlay node of the first card. */
static inline int node_open(void)
{
	return card_node_open(0, 0);
}

int control_set(int fd, uint32_t id, int value);
int control_get(int fd, uint32_t id);
int input_set(int fd, int input);
int standard_set(int fd, v4l2_std_id std);

/* The arguments that the calls below make, for tests to alter. */
struct v4l2_framebuffer overlay_fbuf_for(const struct surface *surface, uint32_t flags);
struct v4l2_format overlay_format_for(const struct layer *layer);

int overlay_set_fbuf(int fd, const struct surface *surface, uint32_t flags);
int overlay_set_window(int fd, const struct layer *layer);
int overlay_set_crop(int fd, struct v4l2_rect crop);
int overlay_switch(int fd, int on);
/* Sets the framebuffer and the window, and starts. */
int overlay_show(int fd, const struct surface *surface, const struct layer *layer);

struct v4l2_framebuffer overlay_get_fbuf(int fd);
struct v4l2_window overlay_get_window(int fd);
struct v4l2_rect overlay_get_selection(int fd, uint32_t target);

static inline int overlay_path(int fd)
{
	return control_get(fd, BT8XX_CID_OVERLAY_PATH);
}

/* Shows the layer opaque to learn its exact video, then stops and redraws. */
bool overlay_record(int fd, const struct surface *surface, struct layer *layer);

struct v4l2_viewmode view_mode_for(int view, const struct layer *layer);
struct v4l2_viewfbuffer view_buffers_for(int view, const struct surface *surfaces, int count);
struct v4l2_viewwindow view_window_for(int view, const struct layer *layer, bool show);

int view_set_mode(int fd, int view, const struct layer *layer);
int view_set_buffers(int fd, int view, const struct surface *surfaces, int count);
int view_set_window(int fd, int view, const struct layer *layer, bool show);
/* Sets the mode and the window, and shows. */
int view_show(int fd, int view, const struct layer *layer);

struct v4l2_viewmode view_get_mode(int fd, int view);
struct v4l2_viewfbuffer view_get_buffers(int fd, int view);
struct v4l2_viewwindow view_get_window(int fd, int view);

static inline int view_path(int fd, int view)
{
	return view_get_mode(fd, view).extended[BT8XX_VIEWMODE_PATH];
}

int view_subscribe(int fd, int view, bool on);
bool view_event_is_pending(int fd);
/* Waits for a BT8XX_EVENT_VIEW_FRAME, and returns the buffer that it names. */
int view_next_event(int fd, struct v4l2_event *event);
/* Returns when the view has finished @frames more frames. */
void view_wait(int view, int frames);
/*
 * Waits for a frame of the one view that @fd subscribes to, and returns a copy of
 * its buffer, made before that buffer's next turn. The next call reuses the copy.
 */
const struct surface *view_take_frame(int fd, const struct surface *buffers, int count);

/* The errno of a call that must change nothing that the G_ ioctls report; -1 if it does. */
int harmless_ioctl(int fd, unsigned long request, void *argument);

/* Puts back the defaults of all that outlives a file handle, bar the framebuffer. */
void overlay_reset(int fd);

/* What the card does in the next @fields fields. */
struct card_stats card_activity(int fields);
/* The card writes video memory and nothing else, and raises no interrupt. */
bool card_works_alone(void);

#endif
