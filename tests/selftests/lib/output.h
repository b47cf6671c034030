/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The output node and its OSD. Calls that set something return 0 or the errno;
 * calls that get something must succeed.
 */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <linux/fb.h>

#include "overlay.h"

/* The size of the outgoing signal in PAL. */
#define SIGNAL_WIDTH	768
#define SIGNAL_HEIGHT	576

/* The output node of the first card. */
static inline int output_open(void)
{
	return card_node_open(0, 1);
}

struct v4l2_pix_format output_set_format(int fd, uint32_t fourcc, int width, int height);
/* Sends one frame with write(). It stays on until the next, or until @fd is closed. */
void output_send(int fd, const void *frame, size_t bytes);
/* Sends a frame of noise in XRGB8888, and returns it. */
uint32_t *output_send_noise(int fd, int width, int height);
/* Shows the outgoing picture in a view of the overlay node. */
int output_show(int overlay_fd, int view, struct v4l2_rect window);

/* An open, mapped OSD framebuffer. */
struct osd {
	int fd;
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	uint8_t *memory;
};

/* Opens the framebuffer device whose address is the node's base, or returns -1. */
int osd_find(int output_fd);
struct osd osd_open(int output_fd);
void osd_close(struct osd *osd);
/* Reads the mode again. */
void osd_refresh(struct osd *osd);
/* For ABGR32, ARGB555 and RGB565. */
int osd_set_format(struct osd *osd, uint32_t fourcc);
int osd_pan(struct osd *osd, int x, int y);
int osd_blank(const struct osd *osd, int level);
int osd_wait(const struct osd *osd);
/* @rect counts from the corner of the memory. */
void osd_fill(const struct osd *osd, struct v4l2_rect rect, uint32_t pixel);

int osd_set_flags(int output_fd, uint32_t flags);
/* These two write the adjusted values back. */
int osd_set_window(int output_fd, struct v4l2_window *window);
int osd_set_target(int output_fd, struct v4l2_rect *target);
struct v4l2_window osd_get_window(int output_fd);
struct v4l2_rect osd_get_target(int output_fd);

/* What a view of the output must show, worked out pixel by pixel. */
struct outgoing {
	struct v4l2_rect window;	/* on a surface of 32 bpp */
	const uint32_t *frame;		/* XRGB8888; NULL is black */
	int width, height;

	const struct osd *osd;		/* NULL if it must not show */
	struct v4l2_window source;
	struct v4l2_rect target;
	uint32_t flags;			/* V4L2_FBUF_FLAG_* */

	int tolerance;			/* of each channel */
};

/*
 * Waits until the window is right and the rest of the surface untouched. A false
 * result comes with the first wrong pixels as KTAP comments.
 */
bool outgoing_appears(const struct surface *surface, const struct outgoing *picture);
/* It is right once some frames have had the time to spoil it. */
bool outgoing_stays(const struct surface *surface, const struct outgoing *picture);

/* A pixel of the OSD's format as ARGB8888. */
uint32_t osd_widen(const struct osd *osd, uint32_t pixel);

#endif
