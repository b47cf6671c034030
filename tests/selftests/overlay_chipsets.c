// SPDX-License-Identifier: GPL-2.0
/*
 * Faulty host bridges. The stand-in takes the IDs of one after another, and the
 * kernel never forgets any, so the tests build on each other and end the boot.
 *
 * boots: chipsets
 */
#include "lib/adapter_fixture.h"

#define HOST_BRIDGE	0x0600
#define DEVICE_CONTROL	0x40
#define EN_TBFX		0x02u
#define EN_VSFX		0x04u

FIXTURE(chipset) {};
FIXTURE_SETUP(chipset) {}
FIXTURE_TEARDOWN(chipset) { fixture_end(_metadata); }

static void start_with(uint16_t vendor, uint16_t device)
{
	stand_in_become(vendor, device, HOST_BRIDGE);
	card_plug("pv143");
	fixture_begin(V4L2_PIX_FMT_BGR32);
}

static bool runs_by(int path)
{
	require(!overlay_show(fd, &screen, &video));
	return picture_runs(&screen, &video, 1) && overlay_path(fd) == path;
}

static uint8_t compatibility_bits(void)
{
	return pci_config_byte(CARD_DEVICE, DEVICE_CONTROL);
}

static uint8_t latency(void)
{
	return pci_config_byte(CARD_DEVICE, PCI_LATENCY_TIMER);
}

TEST_F(chipset, a_sound_one_gets_no_workaround)
{
	start_with(0x8086, 0x29c0);
	EXPECT_STREQ("none", driver_state("state", "workarounds"));
	EXPECT_EQ(0, compatibility_bits());
	EXPECT_EQ(64, latency());
}

TEST_F(chipset, via_82c576_gets_vsfx)
{
	start_with(0x1106, 0x0576);
	EXPECT_STREQ("vsfx", driver_state("state", "workarounds"));
	EXPECT_EQ(EN_VSFX, compatibility_bits());
	EXPECT_EQ(64, latency());
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
}

TEST_F(chipset, ali_m1647_gets_triton_and_a_short_latency)
{
	start_with(0x10b9, 0x1647);
	EXPECT_STREQ("triton vsfx short-latency", driver_state("state", "workarounds"));
	EXPECT_EQ(EN_TBFX | EN_VSFX, compatibility_bits());
	EXPECT_EQ(10, latency());
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
}

/* The driver takes the bus away from a card that does not answer, and gives it back. */
TEST_F(chipset, the_latency_stays_short_after_a_fault)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	ASSERT_TRUE(runs_by(BT8XX_PATH_DMA));
	ASSERT_EQ(0, card_fault(0, "all-ones", CARD_FOREVER));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_FALSE(pci_config_byte(CARD_DEVICE, PCI_COMMAND) & PCI_COMMAND_MASTER);
	ASSERT_EQ(0, card_fault(0, "all-ones", 0));
	EXPECT_TRUE(runs_by(BT8XX_PATH_DMA));
	EXPECT_EQ(10, latency());
}

TEST_F(chipset, bttv_writes_the_same)
{
	const uint8_t our_bits = compatibility_bits(), our_latency = latency();

	sysfs_write("/sys/bus/pci", "drivers_autoprobe", "0");
	card_plug("pv143");
	sysfs_write("/sys/bus/pci", "drivers_autoprobe", "1");
	EXPECT_EQ(0, compatibility_bits());
	ASSERT_EQ(0, system("modprobe bttv"));
	EXPECT_EQ(compatibility_bits(), our_bits);
	EXPECT_EQ(latency(), our_latency);
	ASSERT_EQ(0, system("rmmod bttv"));
	driver_bind();
}

TEST_F(chipset, sis_496_keeps_the_card_off_the_screen)
{
	struct card_stats card;

	start_with(0x1039, 0x0496);
	EXPECT_NE(NULL, strstr(driver_state("state", "workarounds"), "no-peer-dma"));
	EXPECT_TRUE(runs_by(BT8XX_PATH_COMPOSITOR));
	ASSERT_EQ(0, card_stats(0, &card));
	EXPECT_NE(0u, card.bytes);
	EXPECT_EQ(0u, card.video_bytes);
}

OVERLAY_TEST_MAIN
