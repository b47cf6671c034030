// SPDX-License-Identifier: GPL-2.0
/* The module's parameters that are strings. parameters.rs reads them. */

#include <linux/module.h>

#include "helpers.h"

char *bt8xx_board = "";
module_param_named(board, bt8xx_board, charp, 0644);
MODULE_PARM_DESC(board, "The board of each card: [PCI-ADDRESS=]NAME[,...]");

char *bt8xx_tuner = "";
module_param_named(tuner, bt8xx_tuner, charp, 0644);
MODULE_PARM_DESC(tuner, "The tuner type of each card: [PCI-ADDRESS=]NUMBER[,...]");
