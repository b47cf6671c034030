// SPDX-License-Identifier: GPL-2.0
/*
 * A display adapter that goes away, or whose memory moves, under running video.
 *
 * boots: crowd
 */
#include "lib/adapter_fixture.h"

FIXTURE(adapter) {};
FIXTURE_VARIANT(adapter) { uint32_t fourcc; int path; };
ADD_FORMAT(adapter, BGR32, BT8XX_PATH_DMA);
ADD_FORMAT(adapter, RGB24, BT8XX_PATH_COMPOSITOR);

FIXTURE_SETUP(adapter)
{
	fixture_begin(V4L2_PIX_FMT_BGR32);
	show_on_adapter(variant->fourcc);
	ASSERT_EQ(variant->path, overlay_path(fd));
}

/* A write to memory that is gone is a master abort, which fails the test here. */
FIXTURE_TEARDOWN(adapter)
{
	fixture_end(_metadata);
	rescan();
}

TEST_F(adapter, removal_stops_the_overlay_for_good)
{
	sysfs_write(ADAPTER, "remove", "1");
	expect_stopped(_metadata);
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &removable, 0));

	/* What comes back may belong to someone else. */
	rescan();
	removable = surface_in_bar(ADAPTER, 0, variant->fourcc);
	expect_stopped(_metadata);
	EXPECT_TRUE(picture_is(&removable, NULL, 0));
	show_on_adapter(variant->fourcc);
}

TEST_F(adapter, removal_spares_views_on_other_adapters)
{
	video.field = EITHER_FIELD;
	ASSERT_EQ(0, view_set_buffers(fd, 1, &screen, 1));
	ASSERT_EQ(0, view_set_buffers(fd, 2, &removable, 1));
	for (int view = 1; view < BT8XX_VIEWS; view++)
		ASSERT_EQ(0, view_show(fd, view, &video));

	sysfs_write(ADAPTER, "remove", "1");
	for (int view = 0; view < BT8XX_VIEWS; view++)
		EXPECT_EQ(view == 1, view_get_window(fd, view).show);
	EXPECT_EQ(EINVAL, view_show(fd, 2, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
	EXPECT_TRUE(card_works_alone());
}

OVERLAY_FIXTURE(slot, V4L2_PIX_FMT_BGR32)

/* The firmware hands out addresses from the top, and the kernel from the bottom. */
TEST_F(slot, moving_memory_stops_the_overlay)
{
	struct surface old;

	show_on_adapter(V4L2_PIX_FMT_BGR32);
	old = removable;
	sysfs_write(BRIDGE, "remove", "1");
	rescan();
	ASSERT_NE(old.base - old.margin, pci_bar(ADAPTER, 0).start);
	expect_stopped(_metadata);
	EXPECT_EQ(EINVAL, overlay_set_fbuf(fd, &old, 0));
	show_on_adapter(V4L2_PIX_FMT_BGR32);
}

/* A driver may move the memory, and will use it in its own way. */
TEST_F(slot, a_change_of_driver_stops_the_overlay)
{
	show_on_adapter(V4L2_PIX_FMT_BGR32);
	sysfs_write(DISPLAY_DEVICE, "driver_override", "none");
	ASSERT_EQ(0, system("modprobe bochs"));
	expect_stopped(_metadata);

	show_on_adapter(V4L2_PIX_FMT_BGR32);
	sysfs_write(ADAPTER "/driver", "unbind", ADAPTER_SLOT);
	expect_stopped(_metadata);
}

/* Here the memory really ceases to exist, a moment after the kernel has let go of it. */
TEST_F(slot, unplugging_comes_after_the_last_write)
{
	show_on_adapter(V4L2_PIX_FMT_BGR32);
	ASSERT_EQ(0, system("qemu-monitor device_del '{\"id\": \"display2\"}' >/dev/null"));
	while (!access(ADAPTER, F_OK))
		ASSERT_EQ(0, card_wait(0, 2));
	expect_stopped(_metadata);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
