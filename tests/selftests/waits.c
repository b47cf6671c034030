// SPDX-License-Identifier: GPL-2.0
/*
 * A program that is stuck in a call must not make others stick. A call that
 * blocks for ever runs into the test's time limit.
 *
 * boots: peer
 * boots-32: peer
 */
#include <pthread.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <linux/userfaultfd.h>

#include "lib/output_fixture.h"

#define PAGE 4096

OVERLAY_FIXTURE(waits, V4L2_PIX_FMT_RGB565)

/* A thread whose call is in a page fault that lasts until stall_end(). */
struct stall {
	int faults;
	pthread_t thread;
};

static struct stall stall_begin(void *(*call)(void *page))
{
	void *page = mmap(NULL, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct uffdio_register range = {
		.range = { (uintptr_t)page, PAGE },
		.mode = UFFDIO_REGISTER_MODE_MISSING,
	};
	struct stall stall = { .faults = syscall(SYS_userfaultfd, 0) };
	struct uffd_msg fault;

	require(!ioctl(stall.faults, UFFDIO_API, &(struct uffdio_api){ .api = UFFD_API }));
	require(!ioctl(stall.faults, UFFDIO_REGISTER, &range));
	require(!pthread_create(&stall.thread, NULL, call, page));
	require(read(stall.faults, &fault, sizeof(fault)) == sizeof(fault));
	return stall;
}

/* Returns the result of the call. */
static intptr_t stall_end(const struct stall *stall)
{
	void *result;

	close(stall->faults);
	require(!pthread_join(stall->thread, &result));
	return (intptr_t)result;
}

static int next_status(void)
{
	int status;

	require(wait(&status) > 0);
	return status;
}

static int recorder;

static void *read_page(void *page)
{
	return (void *)(intptr_t)read(recorder, page, PAGE);
}

/* Videobuf2 copies with the node locked. */
TEST_F(waits, a_stalled_read_lets_others_close_and_be_killed)
{
	int idle = node_open();
	struct stall stall;
	pid_t sleeper;

	recorder = node_open();
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	stall = stall_begin(read_page);

	sleeper = start_sleeper(idle, VIDIOC_G_INPUT, &(int){ 0 });
	require(!kill(sleeper, SIGKILL));
	EXPECT_EQ(W_EXITCODE(0, SIGKILL), next_status());
	close(idle);
	close(fd);
	surface_redraw(&screen);
	EXPECT_TRUE(picture_stays(&screen, NULL, 0));
	EXPECT_EQ(PAGE, stall_end(&stall));
}

static struct osd osd;

static void *wait_for_vsync(void *page)
{
	return (void *)(intptr_t)ioctl_errno(osd.fd, FBIO_WAITFORVSYNC, page);
}

TEST_F(waits, a_stalled_vsync_holds_nobody_up)
{
	struct stall stall;

	output = output_open();
	osd = osd_open(output);
	stall = stall_begin(wait_for_vsync);
	EXPECT_EQ(0, osd_pan(&osd, 0, 0));
	EXPECT_EQ(0, osd_wait(&osd));
	EXPECT_EQ(0, stall_end(&stall));
	osd_close(&osd);
}

static void subscribe(uint32_t control, uint32_t flags)
{
	struct v4l2_event_subscription changes = { V4L2_EVENT_CTRL, control, .flags = flags };

	require(!ioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &changes));
}

TEST_F(waits, unbinding_wakes_the_reader_that_lost_an_event)
{
	int other = node_open();

	subscribe(V4L2_CID_HUE, 0);
	for (int i = 0; i < 2; i++)
		start_sleeper(fd, VIDIOC_DQEVENT, &(struct v4l2_event){});
	ASSERT_EQ(0, control_set(other, V4L2_CID_HUE, control_get(other, V4L2_CID_HUE) / 2));
	EXPECT_EQ(W_EXITCODE(0, 0), next_status());
	driver_unbind();
	driver_bind();
	EXPECT_EQ(W_EXITCODE(ENODEV, 0), next_status());
}

/* As a program with 64-bit time has it. In a 32-bit one, that is not the C library's. */
struct event_time64 {
	uint32_t type;
	union {
		struct v4l2_event_ctrl ctrl;
		uint8_t data[64];
	} u;
	uint32_t pending, sequence;
	struct {
		int64_t tv_sec, tv_nsec;
	} timestamp;
	uint32_t id, reserved[8];
};

#define nanoseconds(time) ((time).tv_sec * 1000000000LL + (time).tv_nsec)

static long long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return nanoseconds(time);
}

#define EXPECT_EVENT(layout, control, number, left) do {				\
	layout *event = alloc_before_hole(sizeof(*event));				\
											\
	memset(event, 0xff, sizeof(*event));						\
	ASSERT_EQ(0, ioctl_errno(fd, _IOR('V', _IOC_NR(VIDIOC_DQEVENT), layout), event));	\
	EXPECT_EQ((uint32_t)V4L2_EVENT_CTRL, event->type);				\
	EXPECT_EQ(control_get(fd, control), event->u.ctrl.value);			\
	EXPECT_EQ(left, event->pending);						\
	EXPECT_EQ(number, event->sequence);						\
	EXPECT_GE(nanoseconds(event->timestamp), start);				\
	EXPECT_LE(nanoseconds(event->timestamp), now());				\
	EXPECT_EQ((uint32_t)control, event->id);					\
	EXPECT_EQ(0u, event->reserved[7]);						\
} while (0)

TEST_F(waits, events_come_in_the_callers_layout)
{
	long long start = now();

	subscribe(V4L2_CID_HUE, V4L2_EVENT_SUB_FL_SEND_INITIAL);
	subscribe(V4L2_CID_CONTRAST, V4L2_EVENT_SUB_FL_SEND_INITIAL);
	EXPECT_EVENT(struct v4l2_event, V4L2_CID_HUE, 0u, 1u);
	EXPECT_EVENT(struct event_time64, V4L2_CID_CONTRAST, 1u, 0u);

	require(!fcntl(fd, F_SETFL, O_NONBLOCK));
	EXPECT_EQ(ENOENT, ioctl_errno(fd, VIDIOC_DQEVENT, &(struct v4l2_event){}));
}

OVERLAY_TEST_MAIN
