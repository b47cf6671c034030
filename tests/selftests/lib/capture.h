/* SPDX-License-Identifier: GPL-2.0 */
/* Streaming capture. Calls that return an int give 0 or the errno; the others must succeed. */
#ifndef CAPTURE_H
#define CAPTURE_H

#include "overlay.h"

#define CAPTURE		V4L2_BUF_TYPE_VIDEO_CAPTURE
#define CAPTURE_BUFFERS	8
/* What a buffer holds before the card has written it. */
#define CAPTURE_BLANK	0xa5

struct capture {
	int fd;
	/* It is a stream of VBI, of whose @format only the size counts. */
	bool is_vbi;
	enum v4l2_memory memory;
	struct v4l2_pix_format format;
	/* What the pictures must show. capture_format() sets its size and field. */
	struct testcard_view view;

	unsigned int count;
	uint8_t *data[VIDEO_MAX_FRAME];
	int dmabuf[VIDEO_MAX_FRAME];
};

int capture_format(struct capture *capture, uint32_t fourcc, int width, int height,
		   enum v4l2_field field);
int capture_crop(int fd, struct v4l2_rect *crop);
struct v4l2_rect capture_selection(int fd, uint32_t target);
/* Asks for a frame interval, and returns the one that it gets. */
struct v4l2_fract capture_interval(int fd, uint32_t numerator, uint32_t denominator);

/* Gives @count buffers memory, and queues none. The driver may make more, which stay unused. */
void capture_allocate(struct capture *capture, enum v4l2_memory memory, unsigned int count);
/* Blanks a buffer and queues it. */
int capture_queue(const struct capture *capture, unsigned int index);
void capture_queue_all(const struct capture *capture);
int capture_switch(const struct capture *capture, bool on);
/* Allocates, queues all and starts. */
void capture_start(struct capture *capture, enum v4l2_memory memory, unsigned int count);
/* Stops, and frees the buffers. */
void capture_stop(struct capture *capture);

/* Waits for a buffer, which stays out of the queue. */
struct v4l2_buffer capture_take(const struct capture *capture);
/* Lets the buffers that are queued now go round once, and takes the one that follows. */
struct v4l2_buffer capture_take_fresh(const struct capture *capture);

struct testcard_image capture_image(const struct capture *capture, const void *data);
/* The frame number in the picture at @data, if all its pixels are of that frame; or -1. */
int capture_picture(const struct capture *capture, const void *data, enum v4l2_field field);
/* The same for a buffer, which must also be full and without the error flag. */
int capture_frame(const struct capture *capture, const struct v4l2_buffer *buffer);
/* Whether a stream that is started now delivers a right picture. */
bool capture_works(struct capture *capture);

#endif
