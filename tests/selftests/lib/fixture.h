/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the tests of the overlay and the views start from. Each runs in a process
 * of its own, so the fixture's data can be plain variables.
 *
 * Every test also fails if the card writes video memory outside the test's
 * surfaces, gets an unaligned instruction or reports an error.
 */
#ifndef FIXTURE_H
#define FIXTURE_H

#include <fcntl.h>
#include <limits.h>

#include "kselftest_harness.h"
#include "overlay.h"

/* A backstop for an emulated guest on a busy machine. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 180

#define CHROMAKEY	V4L2_FBUF_FLAG_CHROMAKEY
#define SRC_CHROMAKEY	V4L2_FBUF_FLAG_SRC_CHROMAKEY
#define GLOBAL_ALPHA	V4L2_FBUF_FLAG_GLOBAL_ALPHA
#define LOCAL_ALPHA	V4L2_FBUF_FLAG_LOCAL_ALPHA
#define INV_ALPHA	V4L2_FBUF_FLAG_LOCAL_INV_ALPHA

#define SCREEN_WIDTH	256
#define SCREEN_HEIGHT	160

static int fd;
/* The framebuffer, already set. */
static struct surface screen;
/* A window on it, not yet set. */
static struct layer video __attribute__((unused)) = { .w = { 40, 24, 96, 64 } };

static inline struct surface allow(struct surface surface)
{
	const struct card_area area = {
		.space = CARD_PHYSICAL,
		.start = surface.base,
		.bytes = surface.width * surface.bytes,
		.rows = surface.height,
		.pitch = surface.pitch,
	};

	require(!card_allow(0, &area));
	return surface;
}

/* One more surface that the card may write. */
static inline struct surface new_screen(uint32_t fourcc)
{
	return allow(surface_new(fourcc, SCREEN_WIDTH, SCREEN_HEIGHT));
}

static inline void fixture_begin(uint32_t fourcc)
{
	require(!card_reset(0) && !card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	picture_next_still();
	fd = node_open();
	overlay_reset(fd);
	screen = new_screen(fourcc);
	require(!overlay_set_fbuf(fd, &screen, 0));
}

static inline void fixture_end(struct __test_metadata *_metadata)
{
	struct card_stats card;

	/* All of them, so that the next test finds the card idle whatever became of this one. */
	close_range(STDERR_FILENO + 1, ~0u, 0);
	require(!card_stats(0, &card));
	EXPECT_EQ(0u, card.stray)
		TH_LOG("the first at %#llx", (unsigned long long)card.first_stray);
	EXPECT_EQ(0u, card.unaligned);
	EXPECT_EQ(0u, card.errors);
}

/* Gives the test a card that nobody has touched. */
static inline void fixture_rebind(void)
{
	close(fd);
	driver_unbind();
	driver_bind();
	fd = node_open();
}

#define OVERLAY_FIXTURE(name, fourcc)				\
	FIXTURE(name) {};					\
	FIXTURE_SETUP(name) { fixture_begin(fourcc); }		\
	FIXTURE_TEARDOWN(name) { fixture_end(_metadata); }

/* A fixture whose tests run for each ADD_FORMAT(), which may set further @members. */
#define FORMAT_FIXTURE(name, members)				\
	FIXTURE_VARIANT(name) { uint32_t fourcc; members };	\
	OVERLAY_FIXTURE(name, variant->fourcc)

#define ADD_FORMAT(name, format, ...) \
	FIXTURE_VARIANT_ADD(name, format) { .fourcc = V4L2_PIX_FMT_##format, __VA_ARGS__ }

#define EXPECT_RECT(expected, seen) do {			\
	const struct v4l2_rect wanted = expected, got = seen;	\
								\
	EXPECT_EQ(wanted.left, got.left);			\
	EXPECT_EQ(wanted.top, got.top);				\
	EXPECT_EQ(wanted.width, got.width);			\
	EXPECT_EQ(wanted.height, got.height);			\
} while (0)

#define RECT(left, top, width, height)	((struct v4l2_rect){ left, top, width, height })

/* Runs the statement that follows with @item pointing at each element in turn. */
#define for_each(item, array) \
	for (typeof(&(array)[0]) item = (array); item < (array) + ARRAY_SIZE(array); item++)

static inline void leave_as_found(void)
{
	driver_unbind();
	require(!card_reset(0));
	driver_bind();
	screen_clear();
}

#define OVERLAY_TEST_MAIN					\
	int main(int argc, char **argv)				\
	{							\
		atexit(leave_as_found);				\
		return test_harness_run(argc, argv);		\
	}

#endif
