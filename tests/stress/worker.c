// SPDX-License-Identifier: GPL-2.0
/* A process whose threads share handles of one card and make random calls until it is killed. */
#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <linux/fb.h>

#include "stress.h"

#define CALLERS		2
#define FLIPS		5000
#define PATIENCE_NS	200000000

static struct handle {
	enum node node;
	int fd;
} handles[] = {
	{ .node = INPUT }, { .node = INPUT }, { .node = OUTPUT }, { .node = OSD },
	{ .node = VBI },
};

static struct caller callers[CALLERS];
static char slot[16];
static unsigned int total_weight;

const struct kind *kind_at(unsigned int index)
{
	static const struct kind *const lists[] = {
		node_kinds, overlay_kinds, stream_kinds, osd_kinds,
	};

	for (size_t i = 0; i < COUNT(lists); i++)
		for (const struct kind *kind = lists[i]; kind->name; kind++)
			if (!index--)
				return kind;
	return NULL;
}

/* A rebind may give a node's number to another card between the search and the open. */
static bool is_wanted(int fd, enum node node)
{
	uint32_t wanted = node == INPUT ? V4L2_CAP_VIDEO_OVERLAY :
			  node == VBI ? V4L2_CAP_VBI_CAPTURE : V4L2_CAP_VIDEO_OUTPUT;
	struct fb_fix_screeninfo fix;
	struct v4l2_capability cap;

	if (node == OSD)
		return !ioctl(fd, FBIOGET_FSCREENINFO, &fix);
	return !ioctl(fd, VIDIOC_QUERYCAP, &cap) && cap.device_caps & wanted &&
	       strstr((char *)cap.bus_info, slot);
}

/* Other threads may be in a call on the old file. It stays if the card is unbound. */
static void reopen(struct caller *caller, const struct handle *handle)
{
	int flags = O_RDWR | (one_in(caller, 8) ? 0 : O_NONBLOCK);
	bool found = false;
	char path[80];
	glob_t nodes;

	snprintf(path, sizeof(path), PCI_DEVICES "%s/%s", slot,
		 handle->node == OSD ? "graphics/fb*" : "video4linux/v*");
	if (glob(path, 0, NULL, &nodes)) {
		usleep(100000);
		return;
	}
	for (char **node = nodes.gl_pathv; *node && !found; node++) {
		int fd;

		snprintf(path, sizeof(path), "/dev%s", strrchr(*node, '/'));
		fd = open(path, flags);
		if (fd < 0)
			continue;
		found = is_wanted(fd, handle->node);
		if (found)
			dup2(fd, handle->fd);
		close(fd);
	}
	globfree(&nodes);
}

static bool is_documented(int err)
{
	static const int errors[] = {
		0, EACCES, EAGAIN, EBADF, EBADR, EBUSY, EFAULT, EFBIG, EINTR, EINVAL, EIO, ENOBUFS,
		ENODATA, ENODEV, ENOENT, ENOMEM, ENOSPC, ENOTTY, EPERM, ERANGE,
	};

	for (size_t i = 0; i < COUNT(errors); i++)
		if (err == errors[i])
			return true;
	return false;
}

static unsigned int choose_kind(struct caller *caller)
{
	unsigned int rest = below(caller, total_weight), index = 0;

	for (const struct kind *kind; rest >= (kind = kind_at(index))->weight; index++)
		rest -= kind->weight;
	return index;
}

/* Sometimes one that the call is not meant for. */
static const struct handle *choose_handle(struct caller *caller, const struct kind *kind)
{
	for (;;) {
		const struct handle *handle = &one_of(caller, handles);

		if (handle->node & kind->nodes || one_in(caller, 100))
			return handle;
	}
}

static void step(struct caller *caller)
{
	unsigned int index = choose_kind(caller);
	const struct kind *kind = kind_at(index);
	const struct handle *handle = choose_handle(caller, kind);
	const struct mapping *mapping = &one_of(caller, caller->mappings);
	bool is_stale;
	int err;

	caller->fd = handle->fd;
	caller->node = handle->node;
	err = kind->make(caller);
	if (err)
		caller->shared->kinds[index].refused++;
	else
		caller->shared->kinds[index].done++;
	if (!is_documented(err)) {
		fprintf(stderr, "# %s: %s\n", kind->name, strerror(err));
		caller->shared->wrong_errors++;
	}

	/* It may be of a card that has long been unbound. */
	if (mapping->start)
		mapping->start[below(caller, mapping->size)]++;

	is_stale = err == ENODEV || err == ENOTTY;
	if (one_in(caller, is_stale ? 4 : 300))
		reopen(caller, handle);
}

static void *keep_calling(void *caller)
{
	for (;;)
		step(caller);
	return NULL;
}

static void ignore(int signal __attribute__((unused)))
{
}

/* Changes arguments during calls, and interrupts the callers when they all seem to wait. */
static void __attribute__((noreturn)) meddle(void)
{
	for (;;) {
		struct timespec deadline;
		bool idle;

		clock_gettime(CLOCK_MONOTONIC, &deadline);
		deadline.tv_nsec += PATIENCE_NS;
		deadline.tv_sec += deadline.tv_nsec / 1000000000;
		deadline.tv_nsec %= 1000000000;
		idle = sem_clockwait(&race_begins, CLOCK_MONOTONIC, &deadline);

		for (struct caller *caller = callers; caller < callers + CALLERS; caller++) {
			atomic_uint *word;

			for (int i = 0; i < FLIPS && (word = caller->raced_word); i++)
				*word ^= caller->raced_bits;
			if (idle)
				pthread_kill(caller->thread, SIGUSR1);
		}
	}
}

static void *end_of_new(size_t bytes)
{
	return (uint8_t *)alloc_before_hole(bytes) + bytes;
}

void work(struct shared *shared, int card, uint32_t seed)
{
	require(!sem_init(&race_begins, 0, 0));
	require(!sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = ignore }, NULL));
	snprintf(slot, sizeof(slot), "0000:00:1%c.0", '0' + card);
	for (unsigned int i = 0; kind_at(i); i++)
		total_weight += kind_at(i)->weight;

	for (int i = 0; i < CALLERS; i++) {
		callers[i] = (struct caller){
			.dice = { i, seed, seed >> 16 },
			.shared = shared,
			.screens = shared->screens[card],
			.arguments_end = end_of_new(4096),
			.bitmap_end = end_of_new(BITMAP_BYTES),
			.clips_end = end_of_new(MAX_CLIPS * sizeof(struct v4l2_clip)),
			.frame = alloc_before_hole(FRAME_BYTES),
		};
	}
	for (size_t i = 0; i < COUNT(handles); i++) {
		handles[i].fd = open("/dev/null", O_RDWR);
		require(handles[i].fd >= 0);
		reopen(callers, &handles[i]);
	}
	for (int i = 0; i < CALLERS; i++)
		require(!pthread_create(&callers[i].thread, NULL, keep_calling, &callers[i]));
	meddle();
}
