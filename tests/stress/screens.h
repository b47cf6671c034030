/* SPDX-License-Identifier: GPL-2.0 */
/* The memory that the stress grants to each card. */
#ifndef SCREENS_H
#define SCREENS_H

#include "stress.h"

void screens_make(struct shared *shared, int cards);
/* Has the model count any write to video memory outside the card's screens. */
void screens_guard(int card);
/* Whether the padding and margins of all screens are as they were made. */
bool screens_are_intact(int cards);
/* Whether the kernel has let go of the screens' dma-bufs. */
bool screens_are_released(int cards);

#endif
