/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of capture start from: a freshly bound card, and a small format. */
#ifndef CAPTURE_FIXTURE_H
#define CAPTURE_FIXTURE_H

#include <sys/ioctl.h>
#include <sys/mman.h>

#include "capture.h"
#include "fixture.h"

static struct capture capture;

static inline void capture_fixture_begin(void)
{
	driver_unbind();
	require(!card_reset(0) && !card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	driver_bind();
	capture.fd = fd = node_open();
	require(!capture_format(&capture, V4L2_PIX_FMT_YUYV, 192, 144, V4L2_FIELD_INTERLACED));
}

#define CAPTURE_FIXTURE(name)					\
	FIXTURE(name) {};					\
	FIXTURE_SETUP(name) { capture_fixture_begin(); }	\
	FIXTURE_TEARDOWN(name) { fixture_end(_metadata); }

#endif
