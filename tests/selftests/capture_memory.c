// SPDX-License-Identifier: GPL-2.0
/*
 * Capture into every kind of memory: below 4 GiB, above it, and behind an IOMMU.
 *
 * boots: capture drm iommu
 * boots-32: capture
 */
#include "lib/capture_fixture.h"

CAPTURE_FIXTURE(memory)

/* Every buffer is filled twice, so that what is kept between two uses counts too. */
static void expect_frames(struct __test_metadata *_metadata)
{
	int last = -1;

	for (unsigned int i = 0; i < 2 * capture.count; i++) {
		struct v4l2_buffer buffer = capture_take(&capture);
		int frame = capture_frame(&capture, &buffer);

		ASSERT_LE(0, frame);
		EXPECT_NE(last, frame);
		last = frame;
		ASSERT_EQ(0, capture_queue(&capture, buffer.index));
	}
}

static uint64_t physical_address(const void *data)
{
	int map = open("/proc/self/pagemap", O_RDONLY);
	uint64_t entry;

	require(pread(map, &entry, 8, (uintptr_t)data / getpagesize() * 8ull) == 8);
	close(map);
	return (entry & ((1ull << 55) - 1)) * getpagesize();
}

/* Where the guest has RAM above 4 GiB, a program's own memory must have come from there. */
static void expect_high_memory(struct __test_metadata *_metadata)
{
	if (highest_ram().start >= 1ull << 32)
		EXPECT_LE(1ull << 32, physical_address(capture.data[0]));
}

TEST_F(memory, mmap)
{
	capture_start(&capture, V4L2_MEMORY_MMAP, 2);
	expect_frames(_metadata);
}

TEST_F(memory, userptr)
{
	capture_start(&capture, V4L2_MEMORY_USERPTR, 2);
	expect_high_memory(_metadata);
	expect_frames(_metadata);
}

TEST_F(memory, dmabuf)
{
	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUV420, 192, 144, V4L2_FIELD_ANY));
	capture_start(&capture, V4L2_MEMORY_DMABUF, 2);
	expect_high_memory(_metadata);
	expect_frames(_metadata);
}

TEST_F(memory, userptr_moves_and_keeps_to_its_bytes)
{
	const size_t size = capture.format.sizeimage, margin = 4096 + 21;
	uint8_t *block = aligned_alloc(4096, 1 << 20);

	capture_allocate(&capture, V4L2_MEMORY_USERPTR, 2);
	ASSERT_EQ(0, capture_switch(&capture, true));
	/* Only the last of these is aligned. */
	for (int i = 1; i <= 4; i++) {
		struct v4l2_buffer buffer;
		size_t strays = 0;

		memset(block, CAPTURE_BLANK, size + 5 * margin);
		capture.data[0] = block + i * margin;
		ASSERT_EQ(0, capture_queue(&capture, 0));
		buffer = capture_take(&capture);
		EXPECT_LE(0, capture_frame(&capture, &buffer));

		memset(capture.data[0], CAPTURE_BLANK, size);
		for (size_t at = 0; at < size + 5 * margin; at++)
			strays += block[at] != CAPTURE_BLANK;
		EXPECT_EQ(0u, strays);
	}
}

TEST_F(memory, unusable_buffers_are_refused)
{
	struct v4l2_buffer buffer = { .type = CAPTURE, .memory = V4L2_MEMORY_USERPTR };
	int error;

	capture_allocate(&capture, V4L2_MEMORY_USERPTR, 2);
	buffer.m.userptr = (unsigned long)capture.data[0];
	buffer.length = capture.format.sizeimage - 4;
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_QBUF, &buffer));
	buffer.length = capture.format.sizeimage;
	buffer.m.userptr = (unsigned long)alloc_before_hole(buffer.length) + 4096;
	/* The two allocators of videobuf2 disagree. */
	error = ioctl_errno(fd, VIDIOC_QBUF, &buffer);
	EXPECT_TRUE(error == EFAULT || error == ENOMEM);

	ASSERT_EQ(0, capture_queue(&capture, 0));
	ASSERT_EQ(0, capture_switch(&capture, true));
	buffer = capture_take(&capture);
	EXPECT_LE(0, capture_frame(&capture, &buffer));
}

TEST_F(memory, exported_buffers_show_the_picture)
{
	capture_allocate(&capture, V4L2_MEMORY_MMAP, 2);
	for (unsigned int i = 0; i < 2; i++) {
		struct v4l2_exportbuffer export = { .type = CAPTURE, .index = i, .flags = O_RDWR };

		ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_EXPBUF, &export));
		capture.data[i] = mmap(NULL, capture.format.sizeimage, PROT_READ | PROT_WRITE,
				       MAP_SHARED, export.fd, 0);
		ASSERT_NE(MAP_FAILED, capture.data[i]);
		ASSERT_EQ(0, capture_queue(&capture, i));
	}
	ASSERT_EQ(0, capture_switch(&capture, true));
	expect_frames(_metadata);
}

TEST_F(memory, a_buffer_is_added_while_streaming)
{
	struct v4l2_create_buffers create = {
		.count = 1,
		.memory = V4L2_MEMORY_MMAP,
		.format = { CAPTURE, .fmt.pix = capture.format },
	};
	struct v4l2_buffer buffer = { .index = 4, .type = CAPTURE };

	capture_start(&capture, V4L2_MEMORY_MMAP, 4);
	create.format.fmt.pix.sizeimage--;
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_CREATE_BUFS, &create));
	create.format.fmt.pix.sizeimage *= 2;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_CREATE_BUFS, &create));
	ASSERT_EQ(4u, create.index);

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_QUERYBUF, &buffer));
	capture.data[capture.count++] = mmap(NULL, buffer.length, PROT_READ | PROT_WRITE,
					     MAP_SHARED, fd, buffer.m.offset);
	ASSERT_EQ(0, capture_queue(&capture, 4));
	expect_frames(_metadata);
}

TEST_F(memory, read)
{
	const ssize_t size = capture.format.sizeimage;
	uint8_t *data = malloc(size);
	int first;

	ASSERT_EQ(size, read(fd, data, size));
	first = capture_picture(&capture, data, V4L2_FIELD_INTERLACED);
	ASSERT_LE(0, first);

	ASSERT_EQ(1000, read(fd, data, 1000));
	ASSERT_EQ(size - 1000, read(fd, data + 1000, size));
	EXPECT_LT(0, frames_between(first, capture_picture(&capture, data, V4L2_FIELD_INTERLACED)));
}

TEST_F(memory, buffers_outlive_the_card)
{
	struct v4l2_buffer buffer;
	struct card_stats card;

	capture_start(&capture, V4L2_MEMORY_MMAP, 3);
	buffer = capture_take(&capture);
	driver_unbind();
	card = card_activity(4);
	driver_bind();

	EXPECT_EQ(0u, card.bytes);
	EXPECT_LE(0, capture_frame(&capture, &buffer));
	EXPECT_EQ(ENODEV, capture_queue(&capture, buffer.index));
}

OVERLAY_TEST_MAIN
