/* SPDX-License-Identifier: GPL-2.0 */
/* For tests of the adapters beside the screen's: --second-display and --stand-in. */
#ifndef ADAPTER_FIXTURE_H
#define ADAPTER_FIXTURE_H

#include "fixture.h"

/* The removable adapter "display2", and the bridge that it sits behind. */
#define BRIDGE		PCI_DEVICES "0000:00:0f.0"
#define ADAPTER_SLOT	"0000:01:01.0"
#define ADAPTER		PCI_DEVICES ADAPTER_SLOT

#define STAND_IN_SLOT	"0000:00:0e.0"
#define STAND_IN	PCI_DEVICES STAND_IN_SLOT

static struct surface removable;

static inline struct surface surface_in_bar(const char *device, int bar, uint32_t fourcc)
{
	struct surface surface = surface_layout(fourcc, SCREEN_WIDTH, SCREEN_HEIGHT);

	surface_place(&surface, adapter_map(device, bar), pci_bar(device, bar).start);
	return surface;
}

static inline void show_on_adapter(uint32_t fourcc)
{
	removable = surface_in_bar(ADAPTER, 0, fourcc);
	require(!card_guard(0, CARD_GUARD_OFF, NULL, 0));
	require(!overlay_show(fd, &removable, &video) && picture_runs(&removable, &video, 1));
}

static inline void rescan(void)
{
	sysfs_write("/sys/bus/pci", "rescan", "1");
}

/* Has the kernel find the stand-in anew, as another device. */
static inline void stand_in_become(uint16_t vendor, uint16_t device, uint16_t class)
{
	pci_config_write(STAND_IN, PCI_VENDOR_ID, (uint32_t)device << 16 | vendor);
	pci_config_write(STAND_IN, PCI_CLASS_REVISION, (uint32_t)class << 16);
	sysfs_write(STAND_IN, "remove", "1");
	rescan();
}

static inline void expect_stopped(struct __test_metadata *_metadata)
{
	EXPECT_EQ(0u, card_activity(6).bytes);
	EXPECT_EQ(BT8XX_PATH_OFF, overlay_path(fd));
	EXPECT_EQ(0u, view_get_window(fd, 0).show);
	EXPECT_EQ(NULL, overlay_get_fbuf(fd).base);
	EXPECT_EQ(EINVAL, overlay_switch(fd, 1));
}

#endif
