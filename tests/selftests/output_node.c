// SPDX-License-Identifier: GPL-2.0
/*
 * The output node's ioctls and the pace of its queue.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include <time.h>

#include "lib/output_fixture.h"

#define OUTPUT_TYPE	V4L2_BUF_TYPE_VIDEO_OUTPUT
#define BUFFERS		6

OUTPUT_FIXTURE(node, )

static struct v4l2_pix_format get_format(void)
{
	struct v4l2_format format = { .type = OUTPUT_TYPE };

	require(!ioctl(output, VIDIOC_G_FMT, &format));
	return format.fmt.pix;
}

static void request_buffers(unsigned int count)
{
	struct v4l2_requestbuffers request = {
		.count = count,
		.type = OUTPUT_TYPE,
		.memory = V4L2_MEMORY_MMAP,
	};

	require(!ioctl(output, VIDIOC_REQBUFS, &request) && request.count == count);
}

static struct v4l2_buffer buffer_at(int index, int bytes)
{
	return (struct v4l2_buffer){
		.index = index,
		.type = OUTPUT_TYPE,
		.memory = V4L2_MEMORY_MMAP,
		.bytesused = bytes,
	};
}

static int64_t now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000LL + now.tv_nsec / 1000;
}

TEST_F(node, has_one_output_and_one_kind_of_overlay)
{
	const uint32_t own = V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_OVERLAY;
	const uint32_t other = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_OVERLAY;
	const uint32_t io = V4L2_CAP_STREAMING | V4L2_CAP_READWRITE;
	struct v4l2_format window = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };
	struct v4l2_capability capability;
	struct v4l2_output entry = {};

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_QUERYCAP, &capability));
	EXPECT_EQ(own | io, capability.device_caps & (own | other | io));
	EXPECT_EQ(own | other, capability.capabilities & (own | other));
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_QUERYCAP, &capability));
	EXPECT_EQ(other, capability.device_caps & (own | other));
	EXPECT_EQ(own | other, capability.capabilities & (own | other));

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_ENUMOUTPUT, &entry));
	EXPECT_EQ((uint32_t)V4L2_OUTPUT_TYPE_ANALOGVGAOVERLAY, entry.type);
	entry.index = 1;
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_ENUMOUTPUT, &entry));
	EXPECT_EQ(0, ioctl_errno(output, VIDIOC_S_OUTPUT, &(int){ 0 }));
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_S_OUTPUT, &(int){ 1 }));

	EXPECT_EQ(ENOTTY, overlay_switch(output, 1));
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_G_FMT, &window));
	window.type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY;
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_G_FMT, &window));
}

TEST_F(node, adjusts_formats)
{
	const struct {
		uint32_t asked[3], got[3], pitch, bytes;
	} cases[] = {
		{ { V4L2_PIX_FMT_UYVY, 321, 241 }, { V4L2_PIX_FMT_UYVY, 320, 241 }, 640, 154240 },
		{ { V4L2_PIX_FMT_RGB24, 33, 7 }, { V4L2_PIX_FMT_RGB24, 33, 7 }, 99, 693 },
		{ { V4L2_PIX_FMT_YUV420, 33, 7 }, { V4L2_PIX_FMT_YUV420, 32, 6 }, 32, 288 },
		{ { V4L2_PIX_FMT_MJPEG, 0, 0 }, { V4L2_PIX_FMT_YUYV, 4, 2 }, 8, 16 },
		{ { V4L2_PIX_FMT_RGB565, ~0u, ~0u }, { V4L2_PIX_FMT_RGB565, 2048, 2048 }, 4096, 8 << 20 },
	};

	for_each(it, cases) {
		struct v4l2_pix_format got;

		output_set_format(output, it->asked[0], it->asked[1], it->asked[2]);
		got = get_format();
		EXPECT_EQ(it->got[0], got.pixelformat);
		EXPECT_EQ(it->got[1], got.width);
		EXPECT_EQ(it->got[2], got.height);
		EXPECT_EQ(it->pitch, got.bytesperline);
		EXPECT_EQ(it->bytes, got.sizeimage);
	}
}

TEST_F(node, has_a_standard_of_its_own)
{
	v4l2_std_id std;

	EXPECT_EQ(768u, get_format().width);
	ASSERT_EQ(0, standard_set(output, V4L2_STD_NTSC_M));
	EXPECT_EQ(640u, get_format().width);
	EXPECT_EQ(480u, get_format().height);
	EXPECT_EQ(EINVAL, standard_set(output, V4L2_STD_ATSC_8_VSB));

	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_G_STD, &std));
	EXPECT_EQ(V4L2_STD_NTSC_M, std);
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_G_STD, &std));
	EXPECT_EQ(V4L2_STD_PAL, std);
}

TEST_F(node, buffers_pin_the_format)
{
	struct v4l2_format format = { .type = OUTPUT_TYPE };
	struct v4l2_buffer too_short = buffer_at(0, 32 * 8 * 2 - 1);

	output_set_format(output, V4L2_PIX_FMT_YUYV, 32, 8);
	request_buffers(2);
	EXPECT_EQ(EBUSY, ioctl_errno(output, VIDIOC_S_FMT, &format));
	EXPECT_EQ(EBUSY, standard_set(output, V4L2_STD_NTSC_M));
	EXPECT_EQ(0, standard_set(output, V4L2_STD_PAL));
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_QBUF, &too_short));
	EXPECT_EQ(32u, get_format().width);
}

TEST_F(node, creates_buffers_for_the_largest_frame)
{
	struct v4l2_create_buffers create = {
		.count = 1,
		.memory = V4L2_MEMORY_USERPTR,
		.format.type = OUTPUT_TYPE,
	};

	create.format.fmt.pix = output_set_format(output, V4L2_PIX_FMT_XBGR32, 2048, 2048);
	ASSERT_EQ(16u << 20, create.format.fmt.pix.sizeimage);
	EXPECT_EQ(0, ioctl_errno(output, VIDIOC_CREATE_BUFS, &create));
	create.format.fmt.pix.sizeimage++;
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_CREATE_BUFS, &create));
}

TEST_F(node, a_payload_must_fit_its_own_dmabuf)
{
	struct v4l2_requestbuffers request = { 2, OUTPUT_TYPE, .memory = V4L2_MEMORY_DMABUF };
	struct v4l2_buffer large = {
		.type = OUTPUT_TYPE,
		.memory = V4L2_MEMORY_DMABUF,
		.m.fd = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 256, 256).dmabuf,
	}, small = large;

	large.bytesused = output_set_format(output, V4L2_PIX_FMT_YUYV, 32, 8).sizeimage;
	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_REQBUFS, &request));
	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_QBUF, &large));
	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_STREAMOFF, &(int){ OUTPUT_TYPE }));

	small.m.fd = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 16, 16).dmabuf;
	small.bytesused = 256 * 256 * 4;
	EXPECT_EQ(EINVAL, ioctl_errno(output, VIDIOC_QBUF, &small));
}

/* A busy machine may miss a frame's turn, but none may come early or between two turns. */
TEST_F(node, takes_one_frame_in_each_period)
{
	const struct {
		v4l2_std_id std;
		double period_us;
	} standards[] = { { V4L2_STD_PAL, 40000 }, { V4L2_STD_NTSC_M, 1001000 / 30.0 } };

	for_each(it, standards) {
		int64_t last = 0, shortest = INT64_MAX, start;
		int bytes;

		ASSERT_EQ(0, standard_set(output, it->std));
		bytes = output_set_format(output, V4L2_PIX_FMT_YUYV, 32, 8).sizeimage;
		request_buffers(BUFFERS);
		for (int i = 0; i < BUFFERS; i++) {
			struct v4l2_buffer buffer = buffer_at(i, bytes);

			ASSERT_EQ(0, ioctl_errno(output, VIDIOC_QBUF, &buffer));
		}
		start = now_us();
		ASSERT_EQ(0, ioctl_errno(output, VIDIOC_STREAMON, &(int){ OUTPUT_TYPE }));

		for (unsigned int i = 0; i < 4 * BUFFERS; i++) {
			struct v4l2_buffer buffer = buffer_at(0, 0);
			int64_t time;

			ASSERT_EQ(0, ioctl_errno(output, VIDIOC_DQBUF, &buffer));
			time = buffer.timestamp.tv_sec * 1000000LL + buffer.timestamp.tv_usec;
			EXPECT_EQ(i, buffer.sequence);
			EXPECT_EQ(0u, buffer.flags & V4L2_BUF_FLAG_ERROR);
			EXPECT_GE(time, start + (int64_t)(i * it->period_us) - 1);
			EXPECT_LE(time, now_us());
			if (i && time - last < shortest)
				shortest = time - last;
			last = time;
			ASSERT_EQ(0, ioctl_errno(output, VIDIOC_QBUF, &buffer));
		}
		EXPECT_LE(llabs(shortest - (int64_t)it->period_us), 1);

		ASSERT_EQ(0, ioctl_errno(output, VIDIOC_STREAMOFF, &(int){ OUTPUT_TYPE }));
		request_buffers(0);
	}
}

OVERLAY_TEST_MAIN
