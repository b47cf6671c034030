// SPDX-License-Identifier: GPL-2.0
/* Calls about the radio, which only some cards have. */
#include "stress.h"

/* In 62.5 Hz. */
#define MEGAHERTZ	16000

static int get_tuner(struct caller *caller)
{
	return call(caller, VIDIOC_G_TUNER, &(struct v4l2_tuner){ .index = mostly(caller, 0, 0) });
}

static int set_tuner(struct caller *caller)
{
	return call(caller, VIDIOC_S_TUNER, &(struct v4l2_tuner){ .audmode = mostly(caller, 0, 1) });
}

static int get_frequency(struct caller *caller)
{
	return call(caller, VIDIOC_G_FREQUENCY, &(struct v4l2_frequency){});
}

static int tune(struct caller *caller)
{
	struct v4l2_frequency wanted = { .type = V4L2_TUNER_RADIO };

	wanted.frequency = mostly(caller, 87 * MEGAHERTZ, 108 * MEGAHERTZ);
	return call(caller, VIDIOC_S_FREQUENCY, &wanted);
}

static int enum_band(struct caller *caller)
{
	struct v4l2_frequency_band band = { .type = V4L2_TUNER_RADIO };

	band.index = mostly(caller, 0, 1);
	return call(caller, VIDIOC_ENUM_FREQ_BANDS, &band);
}

const struct kind radio_kinds[] = {
	KIND(get_tuner, RADIO, 12),
	KIND(set_tuner, RADIO, 8),
	KIND(get_frequency, RADIO, 12),
	KIND(tune, RADIO, 8),
	KIND(enum_band, RADIO, 16),
	{}
};
