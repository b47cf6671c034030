// SPDX-License-Identifier: GPL-2.0
/*
 * Dma-bufs that another device never finishes with. They are all copied by the
 * CPU, since the guest's programs get RAM above 4 GiB.
 *
 * boots: drm
 */
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <drm/vgem_drm.h>

#include "lib/capture.h"
#include "lib/output_fixture.h"

#define OUTPUT_TYPE V4L2_BUF_TYPE_VIDEO_OUTPUT

static struct surface buffer;
static pid_t holder;

/* Starts a process that keeps a fence on @dmabuf. Those of vgem expire after ten seconds. */
static void hold(int dmabuf)
{
	struct drm_prime_handle import = { .fd = dmabuf };
	struct drm_vgem_fence_attach fence = {};
	int vgem = open("/dev/dri/renderD128", O_RDWR);

	require(!ioctl(vgem, DRM_IOCTL_PRIME_FD_TO_HANDLE, &import));
	fence.handle = import.handle;
	require(!ioctl(vgem, DRM_IOCTL_VGEM_FENCE_ATTACH, &fence));
	holder = fork();
	require(holder >= 0);
	if (!holder) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		close(fd);
		while (!ioctl(vgem, DRM_IOCTL_VGEM_FENCE_ATTACH, &fence))
			sleep(1);
		_exit(1);
	}
	close(vgem);
}

/* Ends a process that must still be at work. */
static void end_process(pid_t process)
{
	int status;

	require(!kill(process, SIGKILL) && waitpid(process, &status, 0) == process);
	require(WIFSIGNALED(status));
}

static void let_go(void)
{
	end_process(holder);
}

FIXTURE(fence) {};

FIXTURE_SETUP(fence)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	buffer = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, SCREEN_WIDTH, SCREEN_HEIGHT);
}

FIXTURE_TEARDOWN(fence)
{
	fixture_end(_metadata);
}

TEST_F(fence, holds_up_only_its_own_view)
{
	video.field = EITHER_FIELD;
	ASSERT_EQ(0, view_set_buffers(fd, 1, &buffer, 1));
	hold(buffer.dmabuf);
	ASSERT_EQ(0, view_show(fd, 1, &video));
	ASSERT_EQ(BT8XX_PATH_COMPOSITOR, view_path(fd, 1));
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(picture_is(&buffer, NULL, 0));

	let_go();
	EXPECT_TRUE(picture_runs(&buffer, &video, 1));
}

TEST_F(fence, holds_up_neither_closing_nor_unbinding)
{
	hold(buffer.dmabuf);
	for (int unbind = 0; unbind < 2; unbind++) {
		ASSERT_EQ(0, view_set_buffers(fd, 1, &buffer, 1));
		ASSERT_EQ(0, view_show(fd, 1, &video));
		require(!card_wait(0, 6));
		if (unbind) {
			driver_unbind();
			driver_bind();
		}
		close(fd);
		fd = node_open();
		EXPECT_EQ(BT8XX_PATH_OFF, view_path(fd, 1));
	}
	let_go();
	EXPECT_TRUE(picture_stays(&buffer, NULL, 0));
}

/* Kills a process that sleeps in a change of the OSD. Returns whether the change was made. */
static bool killed_call_has_effect(void)
{
	for (;;) {
		struct v4l2_window window = osd_get_window(output);
		pid_t caller;

		window.global_alpha ^= 1;
		caller = fork();
		require(caller >= 0);
		if (!caller)
			_exit(osd_set_window(output, &window));

		while (!waitpid(caller, NULL, WNOHANG)) {
			if (sleeps_in_ioctl(caller)) {
				require(!kill(caller, SIGKILL) && waitpid(caller, NULL, 0) == caller);
				return osd_get_window(output).global_alpha == window.global_alpha;
			}
			sched_yield();
		}
	}
}

/*
 * Showing a newly imported buffer waits for its fence with the display locked. A call that then
 * waited for the display to the end would have its effect, although its program was killed.
 */
TEST_F(fence, lets_a_call_that_waits_behind_it_be_killed)
{
	const int kills = 20;
	int effects = 0;
	pid_t shower;

	output = output_open();
	hold(buffer.dmabuf);
	shower = fork();
	require(shower >= 0);
	if (!shower) {
		while (!view_set_buffers(fd, 1, &buffer, 1) && !view_show(fd, 1, &video))
			;
		_exit(1);
	}

	/* The display may come free just before a signal arrives. */
	for (int i = 0; i < kills; i++)
		effects += killed_call_has_effect();
	TH_LOG("%d of %d killed calls had their effect", effects, kills);
	EXPECT_LT(effects, kills);
	end_process(shower);
	let_go();
}

TEST_F(fence, keeps_a_key_from_being_latched)
{
	video.flags = CHROMAKEY;
	ASSERT_EQ(0, control_set(fd, BT8XX_CID_GRAPHICS_TRACKING, BT8XX_TRACKING_LATCHED));
	ASSERT_EQ(0, view_set_buffers(fd, 1, &buffer, 1));
	hold(buffer.dmabuf);
	EXPECT_EQ(EBUSY, view_show(fd, 1, &video));
	let_go();
	EXPECT_EQ(0, view_show(fd, 1, &video));
}

TEST_F(fence, flags_a_captured_buffer)
{
	struct capture capture = { .fd = fd };
	struct v4l2_buffer taken;

	ASSERT_EQ(0, capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_TOP));
	capture_allocate(&capture, V4L2_MEMORY_DMABUF, 2);
	hold(capture.dmabuf[0]);
	for (int i = 0; i < 2; i++)
		ASSERT_EQ(0, capture_queue(&capture, i));
	ASSERT_EQ(0, capture_switch(&capture, true));

	EXPECT_TRUE(capture_take(&capture).flags & V4L2_BUF_FLAG_ERROR);
	EXPECT_EQ(CAPTURE_BLANK, capture.data[0][0]);
	taken = capture_take(&capture);
	EXPECT_LE(0, capture_frame(&capture, &taken));
	let_go();
}

/* Sends the buffer through the output, and returns its error flag. */
static uint32_t send_buffer(uint32_t bytes)
{
	struct v4l2_buffer frame = {
		.type = OUTPUT_TYPE,
		.memory = V4L2_MEMORY_DMABUF,
		.m.fd = buffer.dmabuf,
		.bytesused = bytes,
	};

	require(!ioctl(output, VIDIOC_QBUF, &frame) && !ioctl(output, VIDIOC_DQBUF, &frame));
	return frame.flags & V4L2_BUF_FLAG_ERROR;
}

TEST_F(fence, flags_an_output_buffer)
{
	struct v4l2_requestbuffers request = { 2, OUTPUT_TYPE, .memory = V4L2_MEMORY_DMABUF };
	uint32_t bytes;

	output = output_open();
	bytes = output_set_format(output, V4L2_PIX_FMT_YUYV, 32, 8).sizeimage;
	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_REQBUFS, &request));
	ASSERT_EQ(0, ioctl_errno(output, VIDIOC_STREAMON, &(int){ OUTPUT_TYPE }));
	hold(buffer.dmabuf);
	EXPECT_NE(0u, send_buffer(bytes));
	let_go();
	EXPECT_EQ(0u, send_buffer(bytes));
}

int main(int argc, char **argv)
{
	int status;

	require(!system("modprobe vgem"));
	status = test_harness_run(argc, argv);
	leave_as_found();
	require(!system("modprobe -r vgem"));
	return status;
}
