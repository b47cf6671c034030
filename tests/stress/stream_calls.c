// SPDX-License-Identifier: GPL-2.0
/* Calls about the capture, output and VBI queues. */
#include <fcntl.h>

#include "stress.h"

#define DEPTH	3

static uint32_t queue_type(const struct caller *caller)
{
	if (caller->node == VBI)
		return V4L2_BUF_TYPE_VBI_CAPTURE;
	return caller->node == INPUT ? V4L2_BUF_TYPE_VIDEO_CAPTURE : V4L2_BUF_TYPE_VIDEO_OUTPUT;
}

/* What this process last got from the queue. */
static atomic_uint *queue_memory(const struct caller *caller)
{
	static atomic_uint memories[] = { V4L2_MEMORY_MMAP, V4L2_MEMORY_MMAP, V4L2_MEMORY_MMAP };

	return &memories[caller->node == VBI ? 2 : caller->node == INPUT];
}

static struct v4l2_format some_vbi_format(struct caller *caller)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VBI_CAPTURE };

	format.fmt.vbi.samples_per_line = 2048;
	for (int field = 0; field < 2; field++) {
		format.fmt.vbi.start[field] = mostly(caller, 313 * field, 313 * field + 25);
		format.fmt.vbi.count[field] = mostly(caller, 0, 20);
	}
	return format;
}

static struct v4l2_format some_format(struct caller *caller)
{
	static const uint32_t formats[] = {
		V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_BGR32, V4L2_PIX_FMT_BGR24,
		V4L2_PIX_FMT_RGB565, V4L2_PIX_FMT_GREY, V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_YUV422P,
		V4L2_PIX_FMT_YUV410, V4L2_PIX_FMT_MJPEG,
	};
	struct v4l2_format format = { .type = queue_type(caller) };

	if (caller->node == VBI)
		return some_vbi_format(caller);
	format.fmt.pix.pixelformat = one_of(caller, formats);
	format.fmt.pix.width = mostly(caller, 1, 160);
	format.fmt.pix.height = mostly(caller, 1, 120);
	format.fmt.pix.field = mostly(caller, V4L2_FIELD_ANY, V4L2_FIELD_INTERLACED_BT);
	format.fmt.pix.bytesperline = mostly(caller, 0, 700);
	return format;
}

static int try_format(struct caller *caller)
{
	struct v4l2_format format = some_format(caller);

	return call(caller, VIDIOC_TRY_FMT, &format);
}

static int set_format(struct caller *caller)
{
	struct v4l2_format format = some_format(caller);

	return call(caller, VIDIOC_S_FMT, &format);
}

static int request(struct caller *caller, unsigned int count)
{
	static const uint32_t memories[] = {
		V4L2_MEMORY_MMAP, V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF,
	};
	struct v4l2_requestbuffers buffers = { .count = count, .type = queue_type(caller) };
	uint32_t memory = one_of(caller, memories);
	int err;

	buffers.memory = memory;
	err = call(caller, VIDIOC_REQBUFS, &buffers);
	if (!err)
		*queue_memory(caller) = memory;
	return err;
}

static int request_buffers(struct caller *caller)
{
	return request(caller, below(caller, DEPTH));
}

static int create_buffer(struct caller *caller)
{
	struct v4l2_create_buffers create = { .count = 1, .memory = *queue_memory(caller) };

	create.format = some_format(caller);
	if (caller->node != VBI)
		create.format.fmt.pix.sizeimage = mostly(caller, 0, FRAME_BYTES);
	return call(caller, VIDIOC_CREATE_BUFS, &create);
}

static struct v4l2_buffer buffer_at(struct caller *caller, uint32_t index)
{
	struct v4l2_buffer buffer = {
		.index = index,
		.type = queue_type(caller),
		.memory = *queue_memory(caller),
		.field = V4L2_FIELD_INTERLACED,
		.length = FRAME_BYTES,
	};

	if (caller->node == OUTPUT)
		buffer.bytesused = one_in(caller, 8) ? mostly(caller, 1, FRAME_BYTES) : 0;
	if (buffer.memory == V4L2_MEMORY_DMABUF)
		buffer.m.fd = caller->shared->frame_dmabuf;
	else
		buffer.m.userptr = (uintptr_t)caller->frame + (one_in(caller, 8) ? below(caller, 9) : 0);
	return buffer;
}

static int queue(struct caller *caller, uint32_t index)
{
	struct v4l2_buffer buffer = buffer_at(caller, index);

	return call(caller, one_in(caller, 16) ? VIDIOC_PREPARE_BUF : VIDIOC_QBUF, &buffer);
}

static int queue_buffer(struct caller *caller)
{
	return queue(caller, mostly(caller, 0, DEPTH - 1));
}

static int cycle_buffer(struct caller *caller)
{
	struct v4l2_buffer buffer = buffer_at(caller, 0);

	return call(caller, VIDIOC_DQBUF, &buffer) ?: queue(caller, buffer.index);
}

static int map_buffer(struct caller *caller)
{
	struct v4l2_buffer buffer = buffer_at(caller, below(caller, DEPTH));

	return call(caller, VIDIOC_QUERYBUF, &buffer) ?: map(caller, buffer.length, buffer.m.offset);
}

/* The mapping keeps the dma-buf, which may thus outlive the card. */
static int export_buffer(struct caller *caller)
{
	struct v4l2_exportbuffer export = { .type = queue_type(caller), .fd = -1, .flags = O_RDWR };
	int err;

	export.index = below(caller, DEPTH);
	err = outcome(caller, ioctl(caller->fd, VIDIOC_EXPBUF, &export));
	if (err)
		return err;
	caller->fd = export.fd;
	err = map(caller, 1, 0);
	close(export.fd);
	return err;
}

static int switch_stream(struct caller *caller, bool on)
{
	uint32_t type = queue_type(caller);

	return call(caller, on ? VIDIOC_STREAMON : VIDIOC_STREAMOFF, &type);
}

static int toggle_stream(struct caller *caller)
{
	return switch_stream(caller, one_in(caller, 2));
}

static int free_queue(struct caller *caller)
{
	switch_stream(caller, false);
	return request(caller, 0);
}

/* Single calls would seldom get this far. */
static int start_stream(struct caller *caller)
{
	int err = free_queue(caller) ?: set_format(caller) ?: request(caller, DEPTH);

	if (err)
		return err;
	for (int i = 0; i < DEPTH; i++)
		queue(caller, i);
	return switch_stream(caller, true);
}

/* EAGAIN means that the transfer has started. */
static int transfer(struct caller *caller)
{
	size_t bytes = below(caller, FRAME_BYTES);
	uint8_t *start = caller->frame + (one_in(caller, 8) ? FRAME_BYTES - 100 : 0);
	int err;

	if (one_in(caller, 2))
		free_queue(caller);
	err = outcome(caller, caller->node == OUTPUT ? write(caller->fd, start, bytes) :
						       read(caller->fd, start, bytes));
	return err == EAGAIN ? 0 : err;
}

#define QUEUES	(INPUT | OUTPUT | VBI)

const struct kind stream_kinds[] = {
	KIND(try_format, QUEUES, 200),
	KIND(set_format, QUEUES, 10),
	KIND(request_buffers, QUEUES, 4),
	KIND(create_buffer, QUEUES, 4),
	KIND(queue_buffer, QUEUES, 40),
	KIND(cycle_buffer, QUEUES, 40),
	KIND(map_buffer, QUEUES, 16),
	KIND(export_buffer, QUEUES, 12),
	KIND(toggle_stream, QUEUES, 4),
	KIND(free_queue, QUEUES, 3),
	KIND(start_stream, INPUT | OUTPUT, 6),
	KIND(transfer, QUEUES, 2),
	/* An entry of its own, so that the run cannot end before it has succeeded. */
	{ "start_vbi", start_stream, VBI, 3 },
	{}
};
