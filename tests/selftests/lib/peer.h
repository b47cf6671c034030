/* SPDX-License-Identifier: GPL-2.0 */
/* For tests that ask the same of bttv and of bt8xx_overlay. */
#ifndef PEER_H
#define PEER_H

#include <stdbool.h>
#include <stdint.h>

#include "card.h"

/* The bits of a register on which the two must agree. */
struct register_bits {
	const char *name;
	uint32_t offset, mask;
};

/* Takes the first card out, and leaves only @driver loaded, afresh. */
void peer_load(const char *driver, const char *parameters);
/* Puts in a first card that has just been switched on, and returns its video node. */
int peer_plug(const char *board);

/* Prints the differences. The @bits end with an empty entry; @bank is added to their offsets. */
bool peer_registers_agree(const uint32_t bttv[CARD_REGISTERS], const uint32_t ours[CARD_REGISTERS],
			  const struct register_bits *bits, uint32_t bank);

#endif
