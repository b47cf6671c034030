// SPDX-License-Identifier: GPL-2.0
/* The module's parameters that are strings. Rust reads them with kapi::parameters::string(). */

#include <linux/module.h>

static char *board = "";
module_param(board, charp, 0644);
MODULE_PARM_DESC(board, "The board of each card: [PCI-ADDRESS=]NAME[,...]");

static char *tuner = "";
module_param(tuner, charp, 0644);
MODULE_PARM_DESC(tuner, "The tuner type of each card: [PCI-ADDRESS=]NUMBER[,...]");
