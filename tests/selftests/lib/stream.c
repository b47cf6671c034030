// SPDX-License-Identifier: GPL-2.0
#include "stream.h"

#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>

#include "overlay.h"

#define TYPE	V4L2_BUF_TYPE_VIDEO_CAPTURE

static struct v4l2_buffer buffer_at(unsigned int index)
{
	return (struct v4l2_buffer){ .type = TYPE, .memory = V4L2_MEMORY_MMAP, .index = index };
}

static void request_buffers(int fd, unsigned int count)
{
	struct v4l2_requestbuffers request = {
		.type = TYPE,
		.memory = V4L2_MEMORY_MMAP,
		.count = count,
	};

	require(!ioctl(fd, VIDIOC_REQBUFS, &request) && request.count >= count);
}

void stream_start(struct stream *stream, int fd, unsigned int count)
{
	struct v4l2_format format = { .type = TYPE };

	require(count <= VIDEO_MAX_FRAME && !ioctl(fd, VIDIOC_G_FMT, &format));
	*stream = (struct stream){ .fd = fd, .format = format.fmt.pix, .count = count };
	request_buffers(fd, count);
	for (unsigned int i = 0; i < count; i++) {
		struct v4l2_buffer buffer = buffer_at(i);

		require(!ioctl(fd, VIDIOC_QUERYBUF, &buffer));
		stream->memory[i] = mmap(NULL, stream->format.sizeimage, PROT_READ | PROT_WRITE,
					 MAP_SHARED, fd, buffer.m.offset);
		require(stream->memory[i] != MAP_FAILED && !stream_queue(stream, i));
	}
	require(!ioctl(fd, VIDIOC_STREAMON, &(int){ TYPE }));
}

void stream_stop(struct stream *stream)
{
	require(!ioctl(stream->fd, VIDIOC_STREAMOFF, &(int){ TYPE }));
	while (stream->count)
		munmap(stream->memory[--stream->count], stream->format.sizeimage);
	request_buffers(stream->fd, 0);
}

int stream_dequeue(const struct stream *stream, struct v4l2_buffer *buffer)
{
	*buffer = buffer_at(0);
	return ioctl_errno(stream->fd, VIDIOC_DQBUF, buffer);
}

int stream_queue(const struct stream *stream, unsigned int index)
{
	struct v4l2_buffer buffer = buffer_at(index);

	memset(stream->memory[index], STREAM_POISON, stream->format.sizeimage);
	return ioctl_errno(stream->fd, VIDIOC_QBUF, &buffer);
}

struct testcard_image stream_image(const struct stream *stream, unsigned int index)
{
	return (struct testcard_image){
		.data = stream->memory[index],
		.fourcc = stream->format.pixelformat,
		.width = stream->format.width,
		.height = stream->format.height,
	};
}

struct testcard_view stream_view(const struct stream *stream)
{
	return (struct testcard_view){
		.width = stream->format.width,
		.height = stream->format.height,
		.field = stream->format.field,
		.frame = TESTCARD_ANY,
	};
}
