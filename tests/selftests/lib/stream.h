/* SPDX-License-Identifier: GPL-2.0 */
/* Capture into mapped buffers, with any driver. */
#ifndef STREAM_H
#define STREAM_H

#include <linux/videodev2.h>

#include "testcard.h"

/* What fills a buffer when it is queued, so that old frames cannot pass for new. */
#define STREAM_POISON	0xee

struct stream {
	int fd;
	struct v4l2_pix_format format;
	unsigned int count;
	void *memory[VIDEO_MAX_FRAME];
};

/* Makes and queues @count buffers in the node's current format, and starts. */
void stream_start(struct stream *stream, int fd, unsigned int count);
/* Stops and frees the buffers. */
void stream_stop(struct stream *stream);

/* These two return 0 or the errno. */
int stream_dequeue(const struct stream *stream, struct v4l2_buffer *buffer);
int stream_queue(const struct stream *stream, unsigned int index);

struct testcard_image stream_image(const struct stream *stream, unsigned int index);
/* The whole picture of input 0 in PAL, in the stream's format. */
struct testcard_view stream_view(const struct stream *stream);

#endif
