/* SPDX-License-Identifier: GPL-2.0 */
/* What a driver does to the first card's board for its inputs, sound, standards and radio. */
#ifndef TOUR_H
#define TOUR_H

#include <stdbool.h>
#include <stdint.h>

#define TOUR_STOPS 36

enum { TOUR_IFORM, TOUR_E_CONTROL, TOUR_O_CONTROL, TOUR_TGCTRL, TOUR_PLL_F_LO, TOUR_PLL_F_HI,
       TOUR_PLL_XCI, TOUR_DVSIF, TOUR_GPCLK, TOUR_GPIO_REG_INP, TOUR_GPIO_OUT_EN,
       /* The levels of the pins that are outputs. */
       TOUR_GPIO_DATA,
       /* Those levels just before the last two falls of a strobe pin. */
       TOUR_STROBE_1, TOUR_STROBE_2,
       /* A hash of the table that the timing generator was given. */
       TOUR_TIMING,
       TOUR_VALUES };

struct tour_plan {
	/* The pins on which a latch takes the others, during probe and later. */
	uint32_t probe_strobes, strobes;
	/* The pins of a radio chip, which a tour does not look at. */
	uint32_t ignored;
	/* How many I2C messages the model's listeners get for each input. */
	int messages;
	/* Whether the model has this board's wiring, so that it knows which source is selected. */
	bool sources;
	/* The most inputs to visit, or 0 for all. */
	unsigned int inputs;
};

struct tour {
	/* The pins that were driven low during probe and are high after it: reset lines. */
	uint32_t pulsed;
	int count;
	struct tour_stop {
		char name[24];
		/* What the driver's ioctls and the model's other commands say. */
		char facts[160];
		uint32_t values[TOUR_VALUES];
		/* The levels of the outputs after the first change that sets any. */
		uint32_t first_levels;
	} stops[TOUR_STOPS];
};

/* The card must have been switched on and probed just before, with the model's records cleared. */
void tour_take(int node, const struct tour_plan *plan, struct tour *tour);
/* Prints the differences. */
bool tours_agree(const struct tour *bttv, const struct tour *ours);

#endif
