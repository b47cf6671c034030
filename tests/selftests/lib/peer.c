// SPDX-License-Identifier: GPL-2.0
#include "peer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "machine.h"

static void unload(const char *module)
{
	require(!syscall(SYS_delete_module, module, O_NONBLOCK) || errno == ENOENT);
}

static void unplug(void)
{
	if (!access(CARD_DEVICE, F_OK))
		sysfs_write(CARD_DEVICE, "remove", "1");
}

void peer_load(const char *driver, const char *parameters)
{
	char *command;

	unplug();
	unload("bttv");
	unload("bt8xx_overlay");
	require(!card_command(0, NULL, "lenient %s", strcmp(driver, "bttv") ? "off" : "on"));
	require(asprintf(&command, "modprobe %s %s", driver, parameters) > 0 && !system(command));
	free(command);
}

int peer_plug(const char *board)
{
	unplug();
	require(!card_reset(0) && !card_command(0, NULL, "board %s", board));
	sysfs_write("/sys/bus/pci", "rescan", "1");
	return card_node_open(0, 0);
}

bool peer_registers_agree(const uint32_t bttv[CARD_REGISTERS], const uint32_t ours[CARD_REGISTERS],
			  const struct register_bits *bits, uint32_t bank)
{
	bool agree = true;

	for (; bits->name; bits++) {
		uint32_t offset = bank + bits->offset, index = offset / 4;

		if ((bttv[index] ^ ours[index]) & bits->mask) {
			fprintf(stderr, "# %s (%#x) is %#x, with bttv %#x\n", bits->name, offset,
				ours[index] & bits->mask, bttv[index] & bits->mask);
			agree = false;
		}
	}
	return agree;
}
