/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of VBI start from: a freshly bound card, a screen and a moving test card. */
#ifndef VBI_FIXTURE_H
#define VBI_FIXTURE_H

#include <sys/ioctl.h>

#include "fixture.h"
#include "vbi.h"

static struct capture vbi, capture;

static inline void vbi_fixture_begin(void)
{
	driver_unbind();
	driver_bind();
	fixture_begin(V4L2_PIX_FMT_BGR32);
	require(!card_still(0, CARD_MOVING));
	vbi = vbi_open();
	capture.fd = fd;
	require(!capture_format(&capture, V4L2_PIX_FMT_GREY, 192, 144, V4L2_FIELD_INTERLACED));
}

#define VBI_FIXTURE(name)					\
	FIXTURE(name) {};					\
	FIXTURE_SETUP(name) { vbi_fixture_begin(); }		\
	FIXTURE_TEARDOWN(name) { fixture_end(_metadata); }

/* The frame number in the next buffer, which stays out of the queue; or -1. */
static inline int vbi_take_frame(void)
{
	const struct v4l2_buffer buffer = capture_take(&vbi);

	return vbi_frame(&vbi, &buffer);
}

#endif
