// SPDX-License-Identifier: GPL-2.0
/*
 * On each board, this driver sets GPIO, the multiplexer and the PLL as bttv
 * does, and so reaches the same sources.
 *
 * boots: peer
 * timeout: 900
 */
#include <sys/ioctl.h>
#include <sys/param.h>

#include "kselftest.h"
#include "lib/overlay.h"
#include "lib/peer.h"

#define MAX_STEPS	24
#define MAX_WRITES	4096
#define GPIO_OUT_EN	0x118
#define GPIO_DATA	0x200

/* For bttv's parameters: find out yourself. */
#define AUTO		(-1)

/*
 * The slave comes before its master, or bttv would make it use that card after its
 * removal. The default board comes last.
 */
static const struct board {
	const char *model;
	/* What the drivers must be told: bttv's card= and pll=, and our board=. */
	int card, pll;
	const char *name;
	/* How many of bttv's inputs the chip lacks. */
	unsigned int lacking;
} boards[] = {
	{ "generic", AUTO, .pll = 1 },
	{ "bt848", AUTO, AUTO, .lacking = 1 },
	{ "bt848a", AUTO, .pll = 1 },
	{ "bt849", AUTO, .pll = 1 },
	{ "bt879", AUTO, .pll = 1 },
	{ "fusion878a", AUTO, .pll = 1 },
	{ "hauppauge848", 2, .pll = AUTO },
	{ "wintv", AUTO, .pll = AUTO },
	{ "impactvcb", AUTO, .pll = AUTO },
	{ "pctv", AUTO, .pll = AUTO },
	{ "pctv-pro", AUTO, .pll = AUTO },
	{ "ivc100", AUTO, .pll = AUTO },
	{ "ivc200", AUTO, .pll = AUTO },
	{ "pv150", AUTO, .pll = AUTO },
	{ "picolo-tetra", AUTO, .pll = AUTO },
	{ "kodicom4400r-slave", 133, AUTO, .name = "kodicom4400r-slave" },
	{ "kodicom4400r", 132, AUTO, .name = "kodicom4400r" },
	{ "pv143", AUTO, .pll = AUTO },
};

static const struct register_bits wiring[] = {
	{ "IFORM", 0x004, 0xff },
	{ "E_CONTROL", 0x02c, 0x40 },
	{ "O_CONTROL", 0x0ac, 0x40 },
	{ "TGCTRL", 0x084, 0xff },
	{ "PLL_F_LO", 0x0f0, 0xff },
	{ "PLL_F_HI", 0x0f4, 0xff },
	{ "PLL_XCI", 0x0f8, 0xff },
	{ "GPIO_OUT_EN", GPIO_OUT_EN, 0xffffff },
	{ "GPIO_REG_INP", 0x11c, 0xffffff },
	{ "GPIO_DATA", GPIO_DATA, 0xffffff },
	{},
};

struct tour {
	/* The pins that were driven low during probe and are high after it: reset lines. */
	uint32_t pulsed;
	int count;
	struct step {
		char name[24];
		uint32_t input_type;	/* 0 if the step is not about an input */
		char *source;
		uint32_t registers[CARD_REGISTERS];
	} steps[MAX_STEPS];
};

static uint32_t pulsed_pins(void)
{
	static struct card_write writes[MAX_WRITES];
	int count = card_writes(0, writes, MAX_WRITES);
	uint32_t driven = 0, levels = 0, were_low = 0;

	require(count >= 0 && count < MAX_WRITES);
	for (const struct card_write *write = writes; count--; write++) {
		if (write->offset == GPIO_OUT_EN)
			driven = write->value;
		else if (write->offset == GPIO_DATA)
			levels = write->value;
		were_low |= driven & ~levels;
	}
	return were_low & driven & levels;
}

static struct step *note(struct tour *tour, const char *what, int which)
{
	struct step *step = &tour->steps[tour->count];

	require(tour->count++ < MAX_STEPS);
	snprintf(step->name, sizeof(step->name), "%s %d", what, which);
	require(!card_registers(0, step->registers) && !card_command(0, &step->source, "source"));
	return step;
}

static void visit(const char *model, unsigned int lacking, struct tour *tour)
{
	struct v4l2_frequency station = { .type = V4L2_TUNER_ANALOG_TV, .frequency = 2804 };
	struct v4l2_input input = {};
	int node = peer_plug(model);

	/* Not every board has sound or a tuner. Auto Mute would make the pins depend on timing. */
	control_set(node, V4L2_CID_AUDIO_MUTE, 1);
	tour->pulsed = pulsed_pins();
	control_set(node, V4L2_CID_USER_BTTV_BASE + 1, 0);
	control_set(node, V4L2_CID_AUDIO_MUTE, 0);
	ioctl(node, VIDIOC_S_FREQUENCY, &station);

	while (!ioctl(node, VIDIOC_ENUMINPUT, &input))
		input.index++;
	input.index -= lacking;
	/* Downwards, so that each is a change. */
	while (input.index--) {
		require(!ioctl(node, VIDIOC_ENUMINPUT, &input) && !input_set(node, input.index));
		note(tour, "input", input.index)->input_type = input.type;
	}
	for (int mute = 1; mute >= 0; mute--) {
		control_set(node, V4L2_CID_AUDIO_MUTE, mute);
		note(tour, "mute", mute);
	}
	require(!standard_set(node, V4L2_STD_NTSC_M));
	note(tour, "lines", 525);
	require(!standard_set(node, V4L2_STD_PAL));
	note(tour, "lines", 625);
	close(node);
}

static bool steps_agree(const struct step *bttv, const struct step *ours)
{
	bool agree = peer_registers_agree(bttv->registers, ours->registers, wiring, 0);

	if (agree && bttv->input_type == ours->input_type && !strcmp(bttv->source, ours->source) &&
	    (!ours->input_type || strcmp(ours->source, "none")))
		return true;
	ksft_print_msg("after %s: type %u and source %s, with bttv %u and %s\n", ours->name,
		       ours->input_type, ours->source, bttv->input_type, bttv->source);
	return false;
}

static bool tours_agree(const struct tour *bttv, const struct tour *ours)
{
	bool agree = bttv->pulsed == ours->pulsed && bttv->count == ours->count;

	if (!agree)
		ksft_print_msg("%d steps and a pulse on %#x, with bttv %d and %#x\n", ours->count,
			       ours->pulsed, bttv->count, bttv->pulsed);
	for (int i = 0; i < MIN(bttv->count, ours->count); i++)
		agree &= steps_agree(&bttv->steps[i], &ours->steps[i]);
	return agree;
}

/* bttv's parameters have one value for each card, in the order in which they come. */
static void load_bttv(void)
{
	char *parameters;
	size_t size;
	FILE *text = open_memstream(&parameters, &size);

	require(text);
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++)
		fprintf(text, "%s%d", i ? "," : "card=", boards[i].card);
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++)
		fprintf(text, "%s%d", i ? "," : " pll=", boards[i].pll);
	require(!fclose(text));
	peer_load("bttv", parameters);
	free(parameters);
}

int main(void)
{
	static struct tour bttv[ARRAY_SIZE(boards)];

	ksft_print_header();
	ksft_set_plan(ARRAY_SIZE(boards));

	load_bttv();
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++)
		visit(boards[i].model, boards[i].lacking, &bttv[i]);

	peer_load("bt8xx_overlay", "");
	for (size_t i = 0; i < ARRAY_SIZE(boards); i++) {
		struct tour ours = {};

		sysfs_write("/sys/module/bt8xx_overlay/parameters", "board", boards[i].name ?: "\n");
		visit(boards[i].model, 0, &ours);
		ksft_test_result(tours_agree(&bttv[i], &ours), "%s\n", boards[i].model);
	}
	ksft_finished();
}
