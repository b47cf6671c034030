// SPDX-License-Identifier: GPL-2.0
/*
 * The VBI node by itself: its format, its buffers and its life.
 *
 * boots: capture
 */
#include <poll.h>
#include <sys/mman.h>

#include "lib/vbi_fixture.h"

#define BYTES		(32 * VBI_PITCH)
#define BLANKING	0x38

VBI_FIXTURE(vbi)

/* How many bytes of a row the card has written, if it has left all after them alone. */
static int samples_in(const uint8_t *data, int row)
{
	int samples = VBI_PITCH;

	while (samples && data[row * VBI_PITCH + samples - 1] == CAPTURE_BLANK)
		samples--;
	return samples;
}

static bool has_pulses(const uint8_t *data, int row)
{
	for (int sample = 0; sample < 1500; sample++)
		if (data[row * VBI_PITCH + sample] != BLANKING)
			return true;
	return false;
}

static int set_lines(struct vbi_lines lines)
{
	return vbi_ask(&vbi, VIDIOC_S_FMT, &lines);
}

TEST_F(vbi, is_the_third_node_and_shares_the_source_and_controls)
{
	const uint32_t own = V4L2_CAP_VBI_CAPTURE | V4L2_CAP_READWRITE | V4L2_CAP_STREAMING;
	struct v4l2_capability node, card;
	int input;

	EXPECT_EQ(2, sysfs_number(CARD_DEVICE "/video4linux/vbi0", "index"));
	ASSERT_EQ(0, ioctl(vbi.fd, VIDIOC_QUERYCAP, &node));
	ASSERT_EQ(0, ioctl(fd, VIDIOC_QUERYCAP, &card));
	EXPECT_EQ(own | V4L2_CAP_EXT_PIX_FORMAT, node.device_caps);
	EXPECT_EQ(card.capabilities, node.capabilities);

	EXPECT_EQ(EINVAL, input_set(vbi.fd, 4));
	ASSERT_EQ(0, input_set(vbi.fd, 2));
	ASSERT_EQ(0, ioctl(fd, VIDIOC_G_INPUT, &input));
	EXPECT_EQ(2, input);
	ASSERT_EQ(0, control_set(vbi.fd, V4L2_CID_HUE, 0x4000));
	EXPECT_EQ(0x4000, control_get(fd, V4L2_CID_HUE));

	vbi.view.input = 2;
	capture_start(&vbi, V4L2_MEMORY_MMAP, 2);
	EXPECT_LE(0, vbi_take_frame());
}

TEST_F(vbi, every_standard_has_its_rate_and_lines)
{
	static const struct {
		v4l2_std_id std;
		uint32_t rate;
		int start[2], samples;
	} standards[] = {
		{ V4L2_STD_NTSC_M, 28636363, { 10, 273 }, 1600 },
		{ V4L2_STD_PAL, 35468950, { 7, 320 }, 2044 },
		{ V4L2_STD_SECAM, 35468950, { 7, 320 }, 2044 },
		{ V4L2_STD_PAL_N, 35468950, { 7, 320 }, 2044 },
		{ V4L2_STD_PAL_60, 35468950, { 10, 273 }, 2044 },
		{ V4L2_STD_PAL_Nc, 28636363, { 7, 320 }, 1600 },
		{ V4L2_STD_PAL_M, 28636363, { 10, 273 }, 1600 },
		{ V4L2_STD_NTSC_M_JP, 28636363, { 10, 273 }, 1600 },
	};
	struct card_stats card;

	for_each(it, standards) {
		const struct v4l2_vbi_format expected = {
			it->rate, 244, VBI_PITCH, V4L2_PIX_FMT_GREY,
			{ it->start[0], it->start[1] }, { 16, 16 }, 0, {},
		};
		struct v4l2_vbi_format format;

		ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, it->std));
		ASSERT_EQ(0, standard_set(vbi.fd, it->std));
		format = vbi_get_format(&vbi);
		EXPECT_EQ(0, memcmp(&expected, &format, sizeof(format)));

		capture_start(&vbi, V4L2_MEMORY_MMAP, 1);
		EXPECT_LE(0, vbi_take_frame())
			TH_LOG("in %s", testcard_standard_name(it->std));
		for (int row = 0; row < 32; row++)
			EXPECT_EQ(it->samples, samples_in(vbi.data[0], row));
		capture_stop(&vbi);
	}
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_EQ(0u, card.resyncs);
}

TEST_F(vbi, any_lines_of_a_field_can_be_chosen)
{
	static const struct vbi_lines choices[] = {
		{ { 19, 0 }, { 1, 0 } },
		{ { 0, 330 }, { 0, 3 } },
		{ { 18, 325 }, { 2, 9 } },
		{ { 7, 320 }, { 305, 305 } },
	};

	for_each(lines, choices) {
		ASSERT_EQ(0, set_lines(*lines));
		ASSERT_EQ((lines->count[0] + lines->count[1]) * VBI_PITCH, vbi.format.sizeimage);
		capture_start(&vbi, V4L2_MEMORY_MMAP, 1);
		EXPECT_LE(0, vbi_take_frame());
		for (uint32_t row = 0; row < lines->count[0] + lines->count[1]; row++)
			ASSERT_EQ(2044, samples_in(vbi.data[0], row));
		/* WSS is the last service. */
		if (lines->count[0] > 17)
			EXPECT_TRUE(has_pulses(vbi.data[0], 16) && !has_pulses(vbi.data[0], 17));
		capture_stop(&vbi);
	}

	ASSERT_EQ(0, standard_set(fd, V4L2_STD_NTSC_M));
	EXPECT_EQ(253u, vbi_get_format(&vbi).count[1]);
}

TEST_F(vbi, refusals_change_nothing)
{
	struct v4l2_format picture = { .type = CAPTURE };
	struct v4l2_format sliced = { .type = V4L2_BUF_TYPE_SLICED_VBI_CAPTURE };
	struct v4l2_format raw = { .type = V4L2_BUF_TYPE_VBI_CAPTURE };
	struct capture other = vbi_open();
	uint8_t byte;

	EXPECT_EQ(EINVAL, ioctl_errno(vbi.fd, VIDIOC_S_FMT, &picture));
	EXPECT_EQ(EINVAL, ioctl_errno(vbi.fd, VIDIOC_S_FMT, &sliced));
	EXPECT_EQ(EINVAL, ioctl_errno(fd, VIDIOC_S_FMT, &raw));
	EXPECT_EQ(EINVAL, standard_set(vbi.fd, V4L2_STD_ATSC_8_VSB));

	capture_allocate(&vbi, V4L2_MEMORY_USERPTR, 1);
	vbi.format.sizeimage--;
	EXPECT_EQ(EINVAL, capture_queue(&vbi, 0));
	vbi.format.sizeimage++;
	ASSERT_EQ(0, capture_queue(&vbi, 0));
	ASSERT_EQ(0, capture_switch(&vbi, true));
	EXPECT_EQ(EBUSY, set_lines((struct vbi_lines){ { 10, 323 }, { 1, 1 } }));
	EXPECT_EQ(EBUSY, read(other.fd, &byte, 1) < 0 ? errno : 0);
	EXPECT_EQ(16u, vbi_get_format(&other).count[0]);
	EXPECT_LE(0, vbi_take_frame());
}

TEST_F(vbi, read_ends_each_frame_with_its_number)
{
	static uint32_t frames[8][BYTES / 4];
	int first;

	/* The driver's buffers fill meanwhile, and frames go by. */
	for (size_t i = 0; i < ARRAY_SIZE(frames); i++) {
		ASSERT_EQ(BYTES, read(vbi.fd, frames[i], BYTES));
		if (!i)
			ASSERT_EQ(0, card_wait(0, 20));
	}
	first = vbi_time_code(&vbi, (uint8_t *)frames[0]);
	ASSERT_LE(0, first);
	for_each(frame, frames) {
		int number = vbi_time_code(&vbi, (uint8_t *)*frame);

		EXPECT_EQ(frames_between(first, number), (int)(*frame)[BYTES / 4 - 1]);
	}
	EXPECT_LT(ARRAY_SIZE(frames), frames[ARRAY_SIZE(frames) - 1][BYTES / 4 - 1]);
}

TEST_F(vbi, the_standard_changes_under_a_stream)
{
	struct v4l2_buffer buffer;

	capture_start(&vbi, V4L2_MEMORY_MMAP, 4);
	ASSERT_EQ(0, card_standard(0, CARD_ALL_INPUTS, V4L2_STD_NTSC_M));
	ASSERT_EQ(0, standard_set(fd, V4L2_STD_NTSC_M));
	buffer = capture_take_fresh(&vbi);
	EXPECT_LE(0, vbi_frame(&vbi, &buffer));
	EXPECT_EQ(1600, samples_in(vbi.data[buffer.index], 31));
}

TEST_F(vbi, poor_signals_and_faults_give_buffers)
{
	static const char *const troubles[] = {
		"signal all worn-tape", "signal all off", "signal all no-station", "signal all 288p",
		"fault ocerr forever every 7", "fault short-field forever", "bus busy",
	};

	capture_start(&vbi, V4L2_MEMORY_MMAP, 3);
	for_each(trouble, troubles) {
		struct v4l2_buffer buffer;

		ASSERT_EQ(0, card_command(0, NULL, "%s", *trouble));
		buffer = capture_take_fresh(&vbi);
		while (buffer.flags & V4L2_BUF_FLAG_ERROR) {
			ASSERT_EQ(0, capture_queue(&vbi, buffer.index));
			buffer = capture_take(&vbi);
		}
		EXPECT_LT(2000, samples_in(vbi.data[buffer.index], 31))
			TH_LOG("after %s", *trouble);
		ASSERT_EQ(0, capture_queue(&vbi, buffer.index));
		ASSERT_LE(0, card_heal(0, CARD_FOREVER));
	}
}

TEST_F(vbi, an_unbind_ends_the_stream_of_an_open_file)
{
	struct pollfd waiting = { .fd = vbi.fd, .events = POLLIN };
	struct v4l2_buffer buffer = { .type = V4L2_BUF_TYPE_VBI_CAPTURE, .memory = V4L2_MEMORY_MMAP };
	const struct capture old = vbi;

	capture_start(&vbi, V4L2_MEMORY_MMAP, VIDEO_MAX_FRAME);
	ASSERT_LE(0, vbi_take_frame());
	close(fd);
	driver_unbind();
	ASSERT_EQ(0, card_guard(0, CARD_GUARD_ALL, NULL, 0));
	EXPECT_EQ(0u, card_activity(4).bytes);
	EXPECT_EQ(ENODEV, ioctl_errno(old.fd, VIDIOC_DQBUF, &buffer));
	EXPECT_EQ(ENODEV, standard_set(old.fd, V4L2_STD_NTSC_M));
	EXPECT_TRUE(poll(&waiting, 1, -1) == 1 && waiting.revents & POLLERR);
	EXPECT_EQ(2044, samples_in(vbi.data[0], 0));

	ASSERT_EQ(0, card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	driver_bind();
	vbi = vbi_open();
	capture_start(&vbi, V4L2_MEMORY_MMAP, 1);
	close(old.fd);
	EXPECT_LE(0, vbi_take_frame());
}

/* The buffers that a stream gets if it asks for one. */
static int least_buffers(void)
{
	struct v4l2_requestbuffers request = { 1, V4L2_BUF_TYPE_VBI_CAPTURE, V4L2_MEMORY_MMAP, 0, 0, {} };

	vbi = vbi_open();
	require(!ioctl(vbi.fd, VIDIOC_REQBUFS, &request) && !close(vbi.fd));
	return request.count;
}

TEST(parameters_choose_the_number_and_the_buffers)
{
	driver_reload("vbi_nr=5 vbibufs=9");
	EXPECT_EQ(0, access("/dev/vbi5", F_OK));
	EXPECT_EQ(9, least_buffers());
	driver_reload("");
	EXPECT_EQ(0, access("/dev/vbi0", F_OK));
	EXPECT_EQ(4, least_buffers());
}

OVERLAY_TEST_MAIN
