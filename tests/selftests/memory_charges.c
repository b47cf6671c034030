// SPDX-License-Identifier: GPL-2.0
/*
 * What a caller makes the driver allocate counts against the caller's control
 * group, so that a limit on the group protects the machine.
 *
 * boots: capture
 */
#include <pthread.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "lib/output_fixture.h"

#define MIB		(1 << 20)
#define SIDE		4096
#define ROOT_GROUP	"/tmp/cgroup"

static char group[64];

static void group_join(const char *directory)
{
	sysfs_write(directory, "cgroup.procs", "0");
}

/* Puts the test in a new group, to which nothing is charged yet. */
static void group_begin(void)
{
	mkdir(ROOT_GROUP, 0755);
	require(!mount("none", ROOT_GROUP, "cgroup2", 0, NULL) || errno == EBUSY);
	sysfs_write(ROOT_GROUP, "cgroup.subtree_control", "+memory");
	snprintf(group, sizeof(group), ROOT_GROUP "/%d", getpid());
	require(!mkdir(group, 0755));
	group_join(group);
}

static int charged_mib(void)
{
	return sysfs_number(group, "memory.current") / MIB;
}

/* The bitmap with the largest region: each row differs from the last, and has 2048 spans. */
static struct layer checkerboard(void)
{
	struct layer layer = { .w = { 0, 0, SIDE, SIDE } };
	uint8_t *bitmap = malloc(SIDE * SIDE / 8);

	require(bitmap);
	for (int y = 0; y < SIDE; y++)
		memset(bitmap + y * SIDE / 8, y % 2 ? 0x55 : 0xaa, SIDE / 8);
	layer.bitmap = bitmap;
	return layer;
}

OUTPUT_FIXTURE(charges, (void)0)

static void *try_window(void *layer)
{
	struct v4l2_format format = overlay_format_for(layer);

	return (void *)(intptr_t)ioctl_errno(fd, VIDIOC_TRY_FMT, &format);
}

TEST_F(charges, trying_a_bitmap_builds_nothing)
{
	struct layer layer = checkerboard();
	pthread_t threads[48];

	group_begin();
	sysfs_write(group, "memory.max", "64M");
	for_each(thread, threads)
		ASSERT_EQ(0, pthread_create(thread, NULL, try_window, &layer));
	for_each(thread, threads) {
		void *error;

		pthread_join(*thread, &error);
		EXPECT_EQ(NULL, error);
	}
	/* One region would take 32 MiB. The threads' stacks take about one. */
	EXPECT_GT(8, sysfs_number(group, "memory.peak") / MIB);
}

TEST_F(charges, a_bitmap_is_the_callers)
{
	const struct layer layer = checkerboard();

	group_begin();
	ASSERT_EQ(0, overlay_set_window(fd, &layer));
	EXPECT_LE(32, charged_mib());
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	EXPECT_GT(4, charged_mib());
}

TEST_F(charges, a_blended_view_stays_its_owners)
{
	const struct surface target = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 2048, 1024);
	const struct layer layer = { .w = { 0, 0, 2048, 1024 }, .flags = GLOBAL_ALPHA, .alpha = 99 };
	/* Two copies of the window, and three frames of 924x576 pixels. */
	const int least = (2 * 2048 * 1024 * 4 + 3 * 924 * 576 * 4) / MIB;

	ASSERT_EQ(0, view_set_buffers(fd, 1, &target, 1));
	group_begin();
	ASSERT_EQ(0, view_show(fd, 1, &layer));
	EXPECT_LE(least, charged_mib());

	/* Each of these makes the view's memory anew, for a caller outside the group. */
	group_join(ROOT_GROUP);
	ASSERT_EQ(0, standard_set(fd, V4L2_STD_NTSC_M));
	ASSERT_EQ(0, standard_set(fd, V4L2_STD_PAL));
	EXPECT_LE(least, charged_mib());

	close(fd);
	EXPECT_GT(4, charged_mib());
}

TEST_F(charges, buffers_are_the_callers)
{
	const struct { int fd, type; } queues[] = {
		{ fd, V4L2_BUF_TYPE_VIDEO_CAPTURE },
		{ output, V4L2_BUF_TYPE_VIDEO_OUTPUT },
	};

	group_begin();
	for_each(queue, queues) {
		struct v4l2_format format = {
			.type = queue->type,
			.fmt.pix = { .width = 512, .height = 512, .pixelformat = V4L2_PIX_FMT_BGR32 },
		};
		struct v4l2_requestbuffers request = {
			.count = 24,
			.type = queue->type,
			.memory = V4L2_MEMORY_MMAP,
		};

		ASSERT_EQ(0, ioctl_errno(queue->fd, VIDIOC_S_FMT, &format));
		ASSERT_EQ(0, ioctl_errno(queue->fd, VIDIOC_REQBUFS, &request));
		EXPECT_LE(24, charged_mib());
		request.count = 0;
		ASSERT_EQ(0, ioctl_errno(queue->fd, VIDIOC_REQBUFS, &request));
		EXPECT_GT(4, charged_mib());
	}
}

OVERLAY_TEST_MAIN
