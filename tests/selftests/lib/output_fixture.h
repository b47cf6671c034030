/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of the output and the OSD start from: a card that nobody has touched. */
#ifndef OUTPUT_FIXTURE_H
#define OUTPUT_FIXTURE_H

#include <sys/ioctl.h>
#include <sys/mman.h>

#include "fixture.h"
#include "output.h"

#define RESTRICTED	V4L2_FBUF_FLAG_OVERLAY
#define WHOLE_SIGNAL	RECT(0, 0, SIGNAL_WIDTH, SIGNAL_HEIGHT)
/* For scaled noise: the driver's weights have seven bits, and it rounds twice. */
#define SCALING_ERROR	3

static int output;

static inline void output_fixture_begin(void)
{
	driver_unbind();
	driver_bind();
	fixture_begin(V4L2_PIX_FMT_BGR32);
	output = output_open();
}

/* @prepare is a statement that ends the set-up. */
#define OUTPUT_FIXTURE(name, prepare)					\
	FIXTURE(name) {};						\
	FIXTURE_SETUP(name) { output_fixture_begin(); prepare; }	\
	FIXTURE_TEARDOWN(name) { fixture_end(_metadata); }

#endif
