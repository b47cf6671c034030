// SPDX-License-Identifier: GPL-2.0
/*
 * The four chips of a Kodicom 4400R or a GV-800, of which one switches the cameras of all.
 *
 * boots: crowd
 */
#include "lib/capture_fixture.h"

#define DRIVER		"/sys/bus/pci/drivers/bt8xx_overlay"
#define CHIPS		4
#define GPIO_DATA	0x200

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

FIXTURE(crosspoint) {};

FIXTURE_VARIANT(crosspoint) {
	const char *boards;
	int master;
	uint32_t strobe, close, reset;
	/* For each chip: the switch's output, an input, and the cameras on input 0 and on that. */
	struct { int output, input, first, camera; } chips[CHIPS];
};

FIXTURE_VARIANT_ADD(crosspoint, kodicom) {
	"kodicom4400r-slave,00:11.0=kodicom4400r", 1, 1 << 8, 1 << 7, 1 << 9,
	{ { 3, 15, 0, 15 }, { 0, 12, 0, 12 }, { 2, 9, 0, 9 }, { 1, 6, 0, 6 } },
};

FIXTURE_VARIANT_ADD(crosspoint, geovision) {
	"gv800,gv800-slave,gv800-slave,gv800-slave", 0, 1 << 17, 1 << 18, 1 << 19,
	{ { 0, 2, 0, 10 }, { 1, 3, 1, 7 }, { 2, 1, 2, 8 }, { 3, 2, 3, 13 } },
};

/* Does with the master's pins what the switch would. */
static void follow_switch(const FIXTURE_VARIANT(crosspoint) *board)
{
	static struct card_write writes[4096];
	int count = card_writes(board->master, writes, ARRAY_SIZE(writes));

	for (struct card_write *write = writes; write < writes + count; write++) {
		uint32_t *cameras = &contacts[write->value >> 4 & 3];
		uint32_t camera = 1 << (write->value & 15);

		if (write->offset == GPIO_DATA && write->value & board->reset)
			memset(contacts, 0, sizeof(contacts));
		else if (write->offset == GPIO_DATA && write->value & board->strobe)
			*cameras = write->value & board->close ? *cameras | camera : *cameras & ~camera;
	}
}

FIXTURE_SETUP(crosspoint)
{
	require(!card_reset(variant->master));
	rebind_all_as(variant->boards);
}

FIXTURE_TEARDOWN(crosspoint)
{
	rebind_all_as("\n");
}

TEST_F(crosspoint, each_chip_gets_its_own_camera)
{
	const typeof(*variant->chips) *chips = variant->chips;

	follow_switch(variant);
	for (int i = 0; i < CHIPS; i++)
		EXPECT_EQ(1u << chips[i].first, contacts[chips[i].output]);

	for (int i = 0; i < CHIPS; i++) {
		fd = card_node_open(i, 0);
		ASSERT_EQ(0, input_set(fd, chips[i].input));
		close(fd);
	}
	follow_switch(variant);
	for (int i = 0; i < CHIPS; i++)
		EXPECT_EQ(1u << chips[i].camera, contacts[chips[i].output]);

	/* The master resets the switch when it is bound, and the others must not notice. */
	rebind(variant->master);
	follow_switch(variant);
	for (int i = 0; i < CHIPS; i++)
		EXPECT_EQ(1u << (i == variant->master ? chips[i].first : chips[i].camera),
			  contacts[chips[i].output]);
}

OVERLAY_TEST_MAIN
