// SPDX-License-Identifier: GPL-2.0
/*
 * VBI into each kind of memory, also where that lies beyond the card's reach or behind an IOMMU.
 *
 * boots: drm iommu
 * boots-32: drm
 */
#include "lib/vbi_fixture.h"

VBI_FIXTURE(vbi)

TEST_F(vbi, fills_every_kind_of_buffer)
{
	static const enum v4l2_memory memories[] = {
		V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF,
	};
	static uint32_t frame[32 * VBI_PITCH / 4];

	for_each(memory, memories) {
		capture_start(&vbi, *memory, 2);
		EXPECT_LE(0, vbi_take_frame());
		EXPECT_LE(0, vbi_take_frame());
		capture_stop(&vbi);
	}

	for (uint32_t sequence = 0; sequence < 2; sequence++) {
		ASSERT_EQ((ssize_t)sizeof(frame), read(vbi.fd, frame, sizeof(frame)));
		EXPECT_LE(0, vbi_time_code(&vbi, (uint8_t *)frame));
		EXPECT_EQ(sequence, frame[ARRAY_SIZE(frame) - 1]);
	}
}

OVERLAY_TEST_MAIN
