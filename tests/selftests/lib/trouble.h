/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of a faulty card start from. */
#ifndef TROUBLE_H
#define TROUBLE_H

#include <poll.h>

#include "capture.h"
#include "output_fixture.h"

/* In fields. */
#define ONE_SECOND	50
#define BACKSTOP_MS	30000
/* Lasts until it is healed, or for a minute if the guest never gets that far. */
#define FAULT(name)	"fault " name " 3000"

static struct capture capture;

static inline void trouble_begin(void)
{
	output_fixture_begin();
	video = (struct layer){ .w = { 40, 24, 160, 120 }, .field = V4L2_FIELD_TOP };
	capture.fd = fd;
	require(!capture_format(&capture, V4L2_PIX_FMT_GREY, 160, 120, V4L2_FIELD_INTERLACED));
}

/* The chip may well report errors, but it must not write where it should not. */
static inline void trouble_end(struct __test_metadata *_metadata)
{
	struct card_stats card;

	require(card_heal(0, CARD_FOREVER) >= 0);
	close_range(STDERR_FILENO + 1, ~0u, 0);
	require(!card_stats(0, &card));
	EXPECT_EQ(0u, card.stray);
	EXPECT_EQ(0u, card.stale_starts);
}

static inline bool trouble_frame_comes(int milliseconds)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, milliseconds) == 1;
}

#endif
