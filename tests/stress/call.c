// SPDX-License-Identifier: GPL-2.0
/* How a call is made, and how it is made wrong. */
#include <stdlib.h>
#include <string.h>

#include "stress.h"

/*
 * With this bit flipped no address, size, format or descriptor of a screen is
 * valid, so a spoilt call can never grant memory that the model does not expect.
 */
#define SPOILER	(1u << 30)

sem_t race_begins;

uint32_t below(struct caller *caller, uint32_t limit)
{
	return nrand48(caller->dice) % limit;
}

int32_t mostly(struct caller *caller, int32_t low, int32_t high)
{
	static const int32_t extremes[] = {
		0, 1, -1, 4095, 4096, 4097, 16384, -16385, 65535, 65536, INT32_MAX, INT32_MIN,
	};

	if (one_in(caller, 32))
		return one_of(caller, extremes);
	return low + (int32_t)below(caller, high - low + 1);
}

struct v4l2_rect some_rect(struct caller *caller, int width, int height)
{
	struct v4l2_rect rect;

	rect.left = mostly(caller, -width / 4, width * 3 / 4);
	rect.top = mostly(caller, -height / 4, height * 3 / 4);
	rect.width = mostly(caller, 0, width);
	rect.height = mostly(caller, 0, height);
	return rect;
}

int outcome(struct caller *caller, long result)
{
	int err = result < 0 ? errno : 0;

	caller->shared->calls++;
	caller->shared->successes += !err;
	return err;
}

static void race_word(struct caller *caller, void *word, uint32_t bits)
{
	caller->raced_bits = bits;
	caller->raced_word = word;
	sem_post(&race_begins);
}

void race(struct caller *caller, void *memory, size_t size)
{
	race_word(caller, (uint32_t *)memory + below(caller, size / 4), SPOILER);
}

/* The driver reads the type once to choose who handles the call, and again afterwards. */
static void race_type(struct caller *caller, struct v4l2_format *format)
{
	race_word(caller, &format->type, caller->node == INPUT ?
		  V4L2_BUF_TYPE_VIDEO_CAPTURE ^ V4L2_BUF_TYPE_VIDEO_OVERLAY :
		  V4L2_BUF_TYPE_VIDEO_OUTPUT ^ V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY);
}

int call_sized(struct caller *caller, unsigned long request, void *argument, size_t size)
{
	uint32_t *copy = memcpy(caller->arguments_end - size, argument, size);
	bool unprivileged = one_in(caller, 50);
	void *pointer = copy;
	int err;

	switch (below(caller, 40)) {
	case 0 ... 2:
		copy[below(caller, size / 4)] ^= SPOILER;
		break;
	case 3 ... 4:
		race(caller, copy, size);
		break;
	case 5:
		if (request == VIDIOC_S_FMT || request == VIDIOC_TRY_FMT)
			race_type(caller, pointer);
		break;
	case 6:
		pointer = memmove(copy + 1, copy, size - 4);
		break;
	}

	if (unprivileged)
		set_capabilities(0);
	err = outcome(caller, ioctl(caller->fd, request, pointer));
	caller->raced_word = NULL;
	if (unprivileged)
		set_capabilities(UINT64_MAX);
	if (!err && pointer == copy)
		memcpy(argument, copy, size);
	return err;
}

int map(struct caller *caller, size_t size, off_t offset)
{
	struct mapping *mapping = &one_of(caller, caller->mappings);
	void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, caller->fd, offset);
	int err = outcome(caller, start == MAP_FAILED ? -1 : 0);

	if (err)
		return err;
	if (mapping->start)
		munmap(mapping->start, mapping->size);
	*mapping = (struct mapping){ start, size };
	return 0;
}
