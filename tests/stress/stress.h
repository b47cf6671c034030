/* SPDX-License-Identifier: GPL-2.0 */
/* What the stress's supervisor, its workers and their calls share. */
#ifndef STRESS_H
#define STRESS_H

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <linux/bt8xx_overlay.h>

#include "lib/machine.h"

#define COUNT(array)	(sizeof(array) / sizeof((array)[0]))

#define MAX_CARDS	4
#define MAX_KINDS	96
#define SCREENS		5	/* of a card; the last is made of dma-bufs */
#define BUFFERS		2	/* of a screen */
#define SCREEN_WIDTH	128
#define SCREEN_HEIGHT	96
#define FRAME_BYTES	(256 * 1024)
#define MAX_CLIPS	2048
#define BITMAP_BYTES	(64 * 1024)

struct screen {
	uint32_t fourcc, pitch;
	uint32_t base[BUFFERS];
	int32_t dmabuf[BUFFERS];
};

/* Memory that all processes map. Its layout is the same for 32- and 64-bit programs. */
struct shared {
	struct screen screens[MAX_CARDS][SCREENS];
	int32_t frame_dmabuf;	/* FRAME_BYTES for the queues to import */
	atomic_uint calls, successes, wrong_errors;
	struct {
		atomic_uint done, refused;
	} kinds[MAX_KINDS];
};

enum node {
	INPUT = 1,
	OUTPUT = 2,
	OSD = 4,
	VBI = 8,
};

struct mapping {
	uint8_t *start;
	size_t size;
};

/* One thread that makes calls. */
struct caller {
	pthread_t thread;
	unsigned short dice[3];
	struct shared *shared;
	const struct screen *screens;

	/* The handle for the current call. */
	int fd;
	enum node node;

	/* Each of these ends at an inaccessible page. */
	uint8_t *arguments_end, *bitmap_end;
	struct v4l2_clip *clips_end;
	uint8_t *frame;

	struct mapping mappings[2];

	/* A word that the meddler changes during the call, and the bits that it flips. */
	_Atomic(atomic_uint *) raced_word;
	atomic_uint raced_bits;
};

/* A kind of call. @make returns 0 or the errno. Those that wait for a frame have low weights. */
struct kind {
	const char *name;
	int (*make)(struct caller *caller);
	unsigned int nodes, weight;
};

#define KIND(function, nodes, weight)	{ #function, function, nodes, weight }

/* Each ends with an empty entry. */
extern const struct kind node_kinds[], overlay_kinds[], stream_kinds[], osd_kinds[];

/* Numbers the entries of all the lists. Returns NULL past the last. */
const struct kind *kind_at(unsigned int index);

/* Wakes the meddler. */
extern sem_t race_begins;

void work(struct shared *shared, int card, uint32_t seed) __attribute__((noreturn));

/* Counts a system call that returned @result, and gives its errno or 0. */
int outcome(struct caller *caller, long result);
/* An ioctl that is now and then spoilt, raced, unprivileged or given a bad pointer. */
int call_sized(struct caller *caller, unsigned long request, void *argument, size_t size);
#define call(caller, request, argument)	call_sized(caller, request, argument, sizeof(*(argument)))
/* Has the meddler change a word of @memory during the next ioctl. */
void race(struct caller *caller, void *memory, size_t size);
/* Maps part of the handle in place of an older mapping. */
int map(struct caller *caller, size_t size, off_t offset);

uint32_t below(struct caller *caller, uint32_t limit);
/* Mostly a number from @low to @high, and sometimes an extreme one. */
int32_t mostly(struct caller *caller, int32_t low, int32_t high);
/* A rectangle that mostly overlaps an area of that size. */
struct v4l2_rect some_rect(struct caller *caller, int width, int height);

#define one_in(caller, n)	(!below(caller, n))
#define one_of(caller, array)	((array)[below(caller, COUNT(array))])

#endif
