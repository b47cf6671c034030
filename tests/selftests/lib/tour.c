// SPDX-License-Identifier: GPL-2.0
#include "tour.h"

#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "card.h"
#include "machine.h"
#include "overlay.h"

#define MAX_WRITES	4096
#define TGLB		0x080
#define AUTO_MUTE	(V4L2_CID_USER_BTTV_BASE + 1)

static const struct { const char *name; uint32_t offset, mask; } values[TOUR_VALUES] = {
	[TOUR_IFORM] = { "IFORM", 0x004, 0xff },
	[TOUR_E_CONTROL] = { "E_CONTROL", 0x02c, 0x40 },
	[TOUR_O_CONTROL] = { "O_CONTROL", 0x0ac, 0x40 },
	[TOUR_TGCTRL] = { "TGCTRL", 0x084, 0xff },
	[TOUR_PLL_F_LO] = { "PLL_F_LO", 0x0f0, 0xff },
	[TOUR_PLL_F_HI] = { "PLL_F_HI", 0x0f4, 0xff },
	[TOUR_PLL_XCI] = { "PLL_XCI", 0x0f8, 0xff },
	[TOUR_DVSIF] = { "DVSIF", 0x0fc, 0xff },
	[TOUR_GPCLK] = { "GPIO_DMA_CTL", 0x10c, 0x400 },
	[TOUR_GPIO_REG_INP] = { "GPIO_REG_INP", 0x11c, 0xffffff },
	[TOUR_GPIO_OUT_EN] = { "GPIO_OUT_EN", 0x118, 0xffffff },
	[TOUR_GPIO_DATA] = { "GPIO_DATA", 0x200, 0xffffff },
	[TOUR_STROBE_1] = { "the last strobe but one" },
	[TOUR_STROBE_2] = { "the last strobe" },
	[TOUR_TIMING] = { "the timing table" },
};

/* A tour in progress. The registers follow from the model's log, which takes one command to read. */
struct guide {
	const struct tour_plan *plan;
	struct tour *tour;
	uint32_t registers[TOUR_VALUES];
	uint32_t were_low;
};

static uint32_t levels(const struct guide *guide)
{
	return guide->registers[TOUR_GPIO_DATA] & guide->registers[TOUR_GPIO_OUT_EN];
}

static void follow(struct guide *guide, const struct card_write *write, struct tour_stop *stop)
{
	uint32_t strobes = stop == guide->tour->stops ? guide->plan->probe_strobes :
							guide->plan->strobes;
	uint32_t *registers = guide->registers, before = levels(guide);

	for (int i = 0; i < TOUR_VALUES; i++)
		if (write->offset == values[i].offset)
			registers[i] = write->value & values[i].mask;
	registers[TOUR_GPIO_OUT_EN] &= ~guide->plan->ignored;

	/* Bit 1 of TGCTRL goes back to the start of the table. */
	if (registers[TOUR_TGCTRL] & 2)
		registers[TOUR_TIMING] = 0;
	else if (write->offset == TGLB)
		registers[TOUR_TIMING] = registers[TOUR_TIMING] * 257 + write->value + 1;

	if (before & ~levels(guide) & strobes) {
		registers[TOUR_STROBE_1] = registers[TOUR_STROBE_2];
		registers[TOUR_STROBE_2] = before;
	}
	if (!stop->first_levels && levels(guide) != before)
		stop->first_levels = levels(guide);
	guide->were_low |= registers[TOUR_GPIO_OUT_EN] & ~levels(guide);
}

static __attribute__((format(printf, 2, 3))) void add_fact(struct tour_stop *stop,
							   const char *format, ...)
{
	size_t used = strlen(stop->facts), room = sizeof(stop->facts) - used;
	va_list arguments;

	va_start(arguments, format);
	require((size_t)vsnprintf(stop->facts + used, room, format, arguments) < room);
	va_end(arguments);
}

static void add_reply(struct tour_stop *stop, const char *command)
{
	char *reply;

	require(!card_command(0, &reply, "%s", command));
	add_fact(stop, " %s %s", command, reply);
	free(reply);
}

/* Adds the different I2C messages, once @count of them have come. */
static void add_messages(struct tour_stop *stop, int count)
{
	for (int fields = 0; fields < 500; fields++) {
		char *reply, *rest, *word;

		require(!card_command(0, &reply, "messages"));
		for (rest = reply; (word = strsep(&rest, " "));) {
			if (!strstr(stop->facts, word)) {
				add_fact(stop, " %s", word);
				count--;
			}
		}
		free(reply);
		if (count <= 0)
			break;
		require(!card_wait(0, 1));
	}
}

static struct tour_stop *stop_at(struct guide *guide, const char *what, int which)
{
	static struct card_write writes[MAX_WRITES];
	struct tour_stop *stop = &guide->tour->stops[guide->tour->count];
	int count = card_writes(0, writes, MAX_WRITES);

	require(guide->tour->count++ < TOUR_STOPS && count >= 0 && count < MAX_WRITES);
	snprintf(stop->name, sizeof(stop->name), "%s %d", what, which);
	guide->registers[TOUR_STROBE_1] = guide->registers[TOUR_STROBE_2] = 0;
	for (int i = 0; i < count; i++)
		follow(guide, &writes[i], stop);
	memcpy(stop->values, guide->registers, sizeof(stop->values));
	stop->values[TOUR_GPIO_DATA] = levels(guide);
	if (guide->plan->sources)
		add_reply(stop, "source");
	return stop;
}

static void visit_inputs(int node, struct guide *guide)
{
	struct v4l2_input input = {};

	while (!ioctl(node, VIDIOC_ENUMINPUT, &input))
		input.index++;
	if (guide->plan->inputs)
		input.index = MIN(input.index, guide->plan->inputs);

	/* Downwards, so that each is a change. */
	while (input.index--) {
		struct tour_stop *stop;

		require(!ioctl(node, VIDIOC_ENUMINPUT, &input) && !input_set(node, input.index));
		stop = stop_at(guide, "input", input.index);
		require(!strstr(stop->facts, "source none"));
		add_fact(stop, " %s, type %u", input.name, input.type);
		if (guide->plan->messages)
			add_messages(stop, guide->plan->messages);
	}
}

static void visit_sound_modes(int node, struct guide *guide)
{
	static const int modes[] = { V4L2_TUNER_MODE_MONO, V4L2_TUNER_MODE_STEREO,
				     V4L2_TUNER_MODE_LANG1, V4L2_TUNER_MODE_LANG2,
				     V4L2_TUNER_MODE_LANG1_LANG2 };

	for (size_t i = 0; i < sizeof(modes) / sizeof(*modes); i++) {
		require(!ioctl(node, VIDIOC_S_TUNER, &(struct v4l2_tuner){ .audmode = modes[i] }));
		stop_at(guide, "sound mode", modes[i]);
	}
}

static void visit_radio(struct guide *guide)
{
	char path[32];
	glob_t nodes;
	int radio;

	if (glob(CARD_DEVICE "/video4linux/radio*", 0, NULL, &nodes))
		return;
	snprintf(path, sizeof(path), "/dev%s", strrchr(nodes.gl_pathv[0], '/'));
	globfree(&nodes);
	radio = open(path, O_RDWR | O_CLOEXEC);
	require(radio >= 0 && !ioctl(radio, VIDIOC_S_TUNER, &(struct v4l2_tuner){}));
	stop_at(guide, "radio", 0);
	close(radio);
}

void tour_take(int node, const struct tour_plan *plan, struct tour *tour)
{
	struct v4l2_frequency station = { .type = V4L2_TUNER_ANALOG_TV, .frequency = 2804 };
	struct guide guide = { .plan = plan, .tour = tour };
	bool has_tuner = !ioctl(node, VIDIOC_S_FREQUENCY, &station);
	struct tour_stop *stop;

	/* Not every board has sound. Auto Mute would make the pins depend on timing. */
	control_set(node, V4L2_CID_AUDIO_MUTE, 1);
	stop = stop_at(&guide, "probe", 0);
	tour->pulsed = guide.were_low & levels(&guide);
	add_messages(stop, plan->messages);
	if (has_tuner)
		add_reply(stop, "tuner");
	control_set(node, AUTO_MUTE, 0);
	control_set(node, V4L2_CID_AUDIO_MUTE, 0);

	visit_inputs(node, &guide);
	if (has_tuner)
		visit_sound_modes(node, &guide);
	for (int mute = 1; mute >= 0; mute--) {
		control_set(node, V4L2_CID_AUDIO_MUTE, mute);
		stop_at(&guide, "mute", mute);
	}
	require(!standard_set(node, V4L2_STD_NTSC_M));
	stop_at(&guide, "lines", 525);
	if (has_tuner)
		visit_radio(&guide);
}

static bool stops_agree(const struct tour_stop *bttv, const struct tour_stop *ours)
{
	bool agree = !strcmp(bttv->facts, ours->facts);

	if (!agree)
		printf("# %s:%s; with bttv%s\n", ours->name, ours->facts, bttv->facts);
	for (int i = 0; i < TOUR_VALUES; i++) {
		if (bttv->values[i] != ours->values[i]) {
			printf("# %s: %s is %#x, with bttv %#x\n", ours->name, values[i].name,
			       ours->values[i], bttv->values[i]);
			agree = false;
		}
	}
	return agree;
}

bool tours_agree(const struct tour *bttv, const struct tour *ours)
{
	bool agree = bttv->pulsed == ours->pulsed && bttv->count == ours->count;

	if (!agree)
		printf("# %d stops and a pulse on %#x, with bttv %d and %#x\n", ours->count,
		       ours->pulsed, bttv->count, bttv->pulsed);
	for (int i = 0; i < MIN(bttv->count, ours->count); i++)
		agree &= stops_agree(&bttv->stops[i], &ours->stops[i]);
	return agree;
}
