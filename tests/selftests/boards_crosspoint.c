// SPDX-License-Identifier: GPL-2.0
/*
 * The four chips of a Kodicom 4400R, of which the second switches the cameras of all.
 *
 * boots: crowd
 */
#include "lib/capture_fixture.h"

#define DRIVER		"/sys/bus/pci/drivers/bt8xx_overlay"
#define CHIPS		4
#define MASTER		1
#define GPIO_DATA	0x200
#define STROBE		(1 << 8)
#define RESET		(1 << 9)

/* The switch's output that feeds each chip. */
static const int outputs[CHIPS] = { 3, 0, 2, 1 };
/* For each output, the cameras that are connected to it. */
static uint32_t contacts[CHIPS];

static void rebind(int chip)
{
	char slot[sizeof(CARD_SLOT)];

	snprintf(slot, sizeof(slot), "0000:00:1%c.0", '0' + chip);
	sysfs_write(DRIVER, "unbind", slot);
	sysfs_write(DRIVER, "bind", slot);
}

static void rebind_all_as(const char *boards)
{
	sysfs_write("/sys/module/bt8xx_overlay/parameters", "board", boards);
	for (int chip = 0; chip < CHIPS; chip++)
		rebind(chip);
}

/* Does with the master's pins what the switch would. */
static void follow_switch(void)
{
	static struct card_write writes[4096];
	int count = card_writes(MASTER, writes, ARRAY_SIZE(writes));

	for (struct card_write *write = writes; write < writes + count; write++) {
		uint32_t *cameras = &contacts[write->value >> 4 & 3];
		uint32_t camera = 1 << (write->value & 15);

		if (write->offset == GPIO_DATA && write->value & RESET)
			memset(contacts, 0, sizeof(contacts));
		else if (write->offset == GPIO_DATA && write->value & STROBE)
			*cameras = write->value & 0x80 ? *cameras | camera : *cameras & ~camera;
	}
}

FIXTURE(kodicom) {};

FIXTURE_SETUP(kodicom)
{
	require(!card_reset(MASTER));
	rebind_all_as("kodicom4400r-slave,00:11.0=kodicom4400r");
}

FIXTURE_TEARDOWN(kodicom)
{
	rebind_all_as("\n");
}

TEST_F(kodicom, each_chip_gets_its_own_camera)
{
	follow_switch();
	for (int chip = 0; chip < CHIPS; chip++)
		EXPECT_EQ(1u, contacts[outputs[chip]]);

	for (int chip = 0; chip < CHIPS; chip++) {
		fd = card_node_open(chip, 0);
		ASSERT_EQ(0, input_set(fd, 15 - 3 * chip));
		close(fd);
	}
	follow_switch();
	for (int chip = 0; chip < CHIPS; chip++)
		EXPECT_EQ(1u << (15 - 3 * chip), contacts[outputs[chip]]);

	/* The master resets the switch when it is bound, and the others must not notice. */
	rebind(MASTER);
	follow_switch();
	for (int chip = 0; chip < CHIPS; chip++)
		EXPECT_EQ(chip == MASTER ? 1u : 1u << (15 - 3 * chip), contacts[outputs[chip]]);
}

OVERLAY_TEST_MAIN
