// SPDX-License-Identifier: GPL-2.0
/*
 * Video memory that the kernel moves while its adapter stays, and video memory
 * that the card cannot reach.
 *
 * boots: chipsets
 */
#include "lib/adapter_fixture.h"

#define VGA_CLASS	0x0300
#define OTHER_CLASS	0x0380
/* The value of resource0_resize for the stand-in's one size. */
#define SIZE_16M	"4"

OVERLAY_FIXTURE(bars, V4L2_PIX_FMT_BGR32)

static void enable_stand_in(void)
{
	pci_config_write(STAND_IN, PCI_COMMAND, 0);
	pci_config_write(STAND_IN, PCI_COMMAND, PCI_COMMAND_MEMORY);
}

/*
 * The driver stops writing the screen before a move, but only afterwards can it know of one.
 * The card then finishes the two frames that are armed, in the compositor's own buffers.
 */
static void wait_until_forgotten(void)
{
	for (int fields = 0; fields < 1000 && overlay_get_fbuf(fd).base; fields++)
		require(!card_wait(0, 1));
	require(!card_wait(0, 4));
}

/* Returns in the middle of one of the compositor's frames, and keeps the CPU from it. */
static void interrupt_the_compositor(const struct surface *surface)
{
	volatile uint32_t *first = (uint32_t *)surface->pixels;
	volatile uint32_t *last = first + (surface->height - 1) * surface->pitch / 4;
	const uint32_t mark = 0x123456;

	set_realtime(true);
	do {
		*first = *last = mark;
		usleep(500);
	} while (*first == mark || *last != mark);
}

/*
 * The firmware hands out addresses from the top, and the kernel from the bottom.
 * Of two BARs at one address QEMU shows the one enabled last, so the screen's
 * memory can lie in wait for writes to the address that the stand-in leaves.
 */
TEST_F(bars, a_resize_comes_after_the_last_write)
{
	const uint64_t home = pci_bar(DISPLAY_DEVICE, 0).start, old = pci_bar(STAND_IN, 0).start;
	const uint64_t offset = screen.base - screen.margin - home;
	struct surface moving = surface_layout(screen.fourcc, screen.width, screen.height);

	ASSERT_EQ(0, card_guard(0, CARD_GUARD_VIDEO, NULL, 0));
	pci_config_write(DISPLAY_DEVICE, PCI_BASE_ADDRESS_0, old);
	enable_stand_in();
	surface_place(&moving, (uint8_t *)adapter_map(STAND_IN, 0) + offset, old + offset);
	video.w = RECT(0, 0, moving.width, moving.height);
	EXPECT_EQ(0, overlay_show(fd, &moving, &video));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&moving, &video, 1));

	interrupt_the_compositor(&moving);
	sysfs_write(STAND_IN, "resource0_resize", SIZE_16M);
	EXPECT_NE(old, pci_bar(STAND_IN, 0).start);
	wait_until_forgotten();
	expect_stopped(_metadata);
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &moving, 0));
	pci_config_write(DISPLAY_DEVICE, PCI_BASE_ADDRESS_0, home);
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

/* QEMU keeps the model from the stand-in's memory, so this window is clipped away. */
static int path_into(const struct surface *surface)
{
	struct layer hidden = video;

	hidden.clips = &(struct v4l2_clip){ .c = video.w };
	hidden.clipcount = 1;
	require(!overlay_show(fd, surface, &hidden));
	return overlay_path(fd);
}

static void bind_stand_in(void)
{
	sysfs_write(STAND_IN, "driver_override", "pci-stub");
	require(!system("modprobe pci-stub"));
	sysfs_write("/sys/bus/pci", "drivers_probe", STAND_IN_SLOT);
}

TEST_F(bars, a_driver_forbids_resizing_and_so_allows_dma)
{
	struct surface surface;

	stand_in_become(0x1234, 0x0878, OTHER_CLASS);
	enable_stand_in();
	surface = surface_in_bar(STAND_IN, 0, screen.fourcc);
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, path_into(&surface));
	bind_stand_in();
	EXPECT_EQ(BT8XX_PATH_DMA, path_into(&surface));
	sysfs_write(STAND_IN "/driver", "unbind", STAND_IN_SLOT);
	expect_stopped(_metadata);
}

TEST_F(bars, above_4_gib_the_compositor_draws)
{
	struct surface high;

	stand_in_become(0x1234, 0x0878, VGA_CLASS);
	enable_stand_in();
	bind_stand_in();
	high = surface_in_bar(STAND_IN, 2, screen.fourcc);
	ASSERT_GT(high.base, UINT32_MAX);
	ASSERT_FALSE(card_has_iommu());

	ASSERT_EQ(0, overlay_show(fd, &high, &video));
	EXPECT_EQ(BT8XX_PATH_COMPOSITOR, overlay_path(fd));
	EXPECT_TRUE(picture_runs(&high, &video, 1));
	ASSERT_EQ(0, overlay_switch(fd, 0));
	EXPECT_TRUE(picture_is(&high, NULL, 0));
}

/* Plugs a device in beside the adapter, and returns when the kernel has found room for it. */
static void hot_plug(int slot, const char *properties)
{
	char text[160];

	snprintf(text, sizeof(text),
		 "qemu-monitor device_add '{\"bus\": \"bridge\", \"addr\": \"%d\", %s}' >/dev/null",
		 slot, properties);
	require(!system(text));
	/* The controller would wait five seconds for the user to think again. */
	snprintf(text, sizeof(text), "/sys/bus/pci/slots/%d", slot);
	sysfs_write(text, "power", "1");
}

TEST_F(bars, a_hot_plug_that_fits_only_pauses_the_overlay)
{
	show_on_adapter(screen.fourcc);
	hot_plug(2, "\"driver\": \"i6300esb\"");
	ASSERT_EQ(0, access(PCI_DEVICES "0000:01:02.0", F_OK));
	EXPECT_TRUE(picture_runs(&removable, &video, 1));
	EXPECT_TRUE(card_works_alone());
}

/* A write to the old address is a master abort, which fails the test. */
TEST_F(bars, a_hot_plug_that_needs_room_stops_the_overlay)
{
	show_on_adapter(screen.fourcc);
	hot_plug(3, "\"driver\": \"pci-testdev\", \"membar\": 67108864");
	ASSERT_EQ(EINVAL, overlay_set_fbuf(fd, &removable, 0));
	wait_until_forgotten();
	expect_stopped(_metadata);
}

OVERLAY_TEST_MAIN
