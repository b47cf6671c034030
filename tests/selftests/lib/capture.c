// SPDX-License-Identifier: GPL-2.0
#include "capture.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>
#include <linux/udmabuf.h>

int capture_format(struct capture *capture, uint32_t fourcc, int width, int height,
		   enum v4l2_field field)
{
	struct v4l2_format format = {
		.type = CAPTURE,
		.fmt.pix = { width, height, fourcc, field },
	};
	int error = ioctl_errno(capture->fd, VIDIOC_S_FMT, &format);

	if (!error) {
		capture->format = format.fmt.pix;
		capture->view.width = format.fmt.pix.width;
		capture->view.height = format.fmt.pix.height;
		capture->view.field = format.fmt.pix.field;
	}
	return error;
}

int capture_crop(int fd, struct v4l2_rect *crop)
{
	struct v4l2_selection selection = { CAPTURE, V4L2_SEL_TGT_CROP, .r = *crop };
	int error = ioctl_errno(fd, VIDIOC_S_SELECTION, &selection);

	*crop = selection.r;
	return error;
}

struct v4l2_rect capture_selection(int fd, uint32_t target)
{
	struct v4l2_selection selection = { .type = CAPTURE, .target = target };

	require(!ioctl(fd, VIDIOC_G_SELECTION, &selection));
	return selection.r;
}

struct v4l2_fract capture_interval(int fd, uint32_t numerator, uint32_t denominator)
{
	struct v4l2_streamparm parameters = {
		.type = CAPTURE,
		.parm.capture.timeperframe = { numerator, denominator },
	};

	require(!ioctl(fd, VIDIOC_S_PARM, &parameters));
	return parameters.parm.capture.timeperframe;
}

static enum v4l2_buf_type type_of(const struct capture *capture)
{
	return capture->is_vbi ? V4L2_BUF_TYPE_VBI_CAPTURE : CAPTURE;
}

static size_t mapped_size(const struct capture *capture)
{
	return roundup(capture->format.sizeimage, getpagesize());
}

static void *map(const struct capture *capture, int flags, int fd, off_t offset)
{
	void *data = mmap(NULL, mapped_size(capture), PROT_READ | PROT_WRITE, flags, fd, offset);

	require(data != MAP_FAILED);
	return data;
}

static void allocate_dmabuf(struct capture *capture, unsigned int index)
{
	int memory = memfd_create("capture", MFD_ALLOW_SEALING);
	int device = open("/dev/udmabuf", O_RDWR);
	struct udmabuf_create request = { .memfd = memory, .size = mapped_size(capture) };

	require(!ftruncate(memory, request.size) && !fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK));
	capture->dmabuf[index] = ioctl(device, UDMABUF_CREATE, &request);
	require(capture->dmabuf[index] >= 0);
	capture->data[index] = map(capture, MAP_SHARED, memory, 0);
	close(device);
	close(memory);
}

void capture_allocate(struct capture *capture, enum v4l2_memory memory, unsigned int count)
{
	struct v4l2_requestbuffers request = { .count = count, .type = type_of(capture), .memory = memory };

	require(!ioctl(capture->fd, VIDIOC_REQBUFS, &request) && request.count >= count);
	capture->memory = memory;
	capture->count = count;

	for (unsigned int i = 0; i < count; i++) {
		struct v4l2_buffer buffer = { .index = i, .type = request.type };

		require(!ioctl(capture->fd, VIDIOC_QUERYBUF, &buffer));
		if (memory == V4L2_MEMORY_MMAP)
			capture->data[i] = map(capture, MAP_SHARED, capture->fd, buffer.m.offset);
		else if (memory == V4L2_MEMORY_USERPTR)
			capture->data[i] = map(capture, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
		else
			allocate_dmabuf(capture, i);
	}
}

int capture_queue(const struct capture *capture, unsigned int index)
{
	struct v4l2_buffer buffer = { .index = index, .type = type_of(capture) };

	buffer.memory = capture->memory;
	if (capture->memory == V4L2_MEMORY_USERPTR) {
		buffer.m.userptr = (unsigned long)capture->data[index];
		buffer.length = capture->format.sizeimage;
	} else if (capture->memory == V4L2_MEMORY_DMABUF) {
		buffer.m.fd = capture->dmabuf[index];
	}
	memset(capture->data[index], CAPTURE_BLANK, capture->format.sizeimage);
	return ioctl_errno(capture->fd, VIDIOC_QBUF, &buffer);
}

void capture_queue_all(const struct capture *capture)
{
	for (unsigned int i = 0; i < capture->count; i++)
		require(!capture_queue(capture, i));
}

int capture_switch(const struct capture *capture, bool on)
{
	int type = type_of(capture);

	return ioctl_errno(capture->fd, on ? VIDIOC_STREAMON : VIDIOC_STREAMOFF, &type);
}

void capture_start(struct capture *capture, enum v4l2_memory memory, unsigned int count)
{
	capture_allocate(capture, memory, count);
	capture_queue_all(capture);
	require(!capture_switch(capture, true));
}

void capture_stop(struct capture *capture)
{
	struct v4l2_requestbuffers none = { .type = type_of(capture), .memory = capture->memory };

	require(!capture_switch(capture, false));
	for (unsigned int i = 0; i < capture->count; i++) {
		munmap(capture->data[i], mapped_size(capture));
		if (capture->memory == V4L2_MEMORY_DMABUF)
			close(capture->dmabuf[i]);
	}
	capture->count = 0;
	require(!ioctl(capture->fd, VIDIOC_REQBUFS, &none));
}

struct v4l2_buffer capture_take(const struct capture *capture)
{
	struct v4l2_buffer buffer = { .type = type_of(capture), .memory = capture->memory };

	require(!ioctl(capture->fd, VIDIOC_DQBUF, &buffer));
	return buffer;
}

struct v4l2_buffer capture_take_fresh(const struct capture *capture)
{
	for (unsigned int i = 0; i < capture->count; i++)
		require(!capture_queue(capture, capture_take(capture).index));
	return capture_take(capture);
}

struct testcard_image capture_image(const struct capture *capture, const void *data)
{
	return (struct testcard_image){
		.data = data,
		.fourcc = capture->format.pixelformat,
		.width = capture->format.width,
		.height = capture->format.height,
	};
}

int capture_picture(const struct capture *capture, const void *data, enum v4l2_field field)
{
	const struct testcard_image image = capture_image(capture, data);
	struct testcard_view view = capture->view;
	struct testcard_stamp stamp;
	int error;

	view.field = field;
	error = testcard_decode(&view, &image, &stamp);
	if (error) {
		printf("# the picture's stamps: %s\n", strerror(-error));
		return -1;
	}
	view.frame = stamp.frame;
	return testcard_compare(&view, &image, NULL) ? -1 : stamp.frame;
}

int capture_frame(const struct capture *capture, const struct v4l2_buffer *buffer)
{
	if (buffer->flags & V4L2_BUF_FLAG_ERROR || buffer->bytesused != capture->format.sizeimage) {
		printf("# a buffer with flags %#x and %u bytes\n", buffer->flags,
		       buffer->bytesused);
		return -1;
	}
	return capture_picture(capture, capture->data[buffer->index], buffer->field);
}

bool capture_works(struct capture *capture)
{
	struct v4l2_buffer buffer;
	bool right;

	capture_allocate(capture, V4L2_MEMORY_MMAP, 2);
	require(!capture_queue(capture, 0) && !capture_switch(capture, true));
	buffer = capture_take(capture);
	right = buffer.field == capture->format.field && capture_frame(capture, &buffer) >= 0;
	capture_stop(capture);
	return right;
}
