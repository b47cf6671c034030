// SPDX-License-Identifier: GPL-2.0
/*
 * Dma-bufs as a view's buffers, in guests whose programs get RAM above 4 GiB.
 *
 * boots: drm iommu
 * boots-32: drm
 */
#include <sys/mman.h>

#include "lib/fixture.h"

FIXTURE_VARIANT(dmabuf) {
	struct surface (*make)(uint32_t fourcc, int width, int height);
};

OVERLAY_FIXTURE(dmabuf, V4L2_PIX_FMT_BGR32)
FIXTURE_VARIANT_ADD(dmabuf, dumb) { surface_in_dumb_buffer };
FIXTURE_VARIANT_ADD(dmabuf, udmabuf) { surface_in_udmabuf };

/* Its lines cross page edges at many places, some inside a pixel at 24 bpp. */
#define new_buffer(fourcc) variant->make(V4L2_PIX_FMT_##fourcc, 200, 130)

/* How many hold the dma-buf, in the kernel and outside. */
static int references(int dmabuf)
{
	char path[48], line[80];
	int count = -1;
	FILE *info;

	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", dmabuf);
	info = fopen(path, "r");
	require(info);
	while (fgets(line, sizeof(line), info))
		sscanf(line, "count: %d", &count);
	fclose(info);
	require(count > 0);
	return count;
}

TEST_F(dmabuf, shows_video_without_privilege)
{
	struct surface buffers[] = { new_buffer(XBGR32), new_buffer(BGR24), new_buffer(RGB565) };

	ASSERT_GE(highest_ram().start, 1ull << 32);
	set_capabilities(0);
	video.w = RECT(-8, 20, 192, 120);
	video.clips = &(struct v4l2_clip){ .c = { 60, 40, 24, 9 } };
	video.clipcount = 1;
	for_each(buffer, buffers) {
		ASSERT_EQ(0, view_set_buffers(fd, 0, buffer, 1));
		ASSERT_EQ(0, overlay_set_window(fd, &video));
		ASSERT_EQ(0, overlay_switch(fd, 1));
		EXPECT_TRUE(picture_runs(buffer, &video, 1));

		/* Only an IOMMU brings that memory within the card's 32 bits. */
		EXPECT_EQ(card_has_iommu() ? BT8XX_PATH_DMA : BT8XX_PATH_COMPOSITOR,
			  view_path(fd, 0));
	}
	EXPECT_EQ(card_has_iommu(), !card_activity(8).irqs);
	EXPECT_TRUE(picture_is_off(&buffers[0]));
	EXPECT_TRUE(picture_is(&screen, NULL, 0));
}

TEST_F(dmabuf, stands_in_for_the_framebuffer)
{
	struct surface buffer = new_buffer(XBGR32);
	struct v4l2_viewfbuffer seen;

	set_capabilities(0);
	ASSERT_EQ(0, view_set_buffers(fd, 0, &buffer, 1));
	seen = view_get_buffers(fd, 0);
	EXPECT_EQ(BT8XX_MEMORY_DMABUF, (int)seen.memory);
	EXPECT_EQ(buffer.base, seen.base[0]);
	EXPECT_EQ(-1, seen.fd[0]);
	EXPECT_EQ(NULL, overlay_get_fbuf(fd).base);
	EXPECT_EQ(buffer.width, (int)overlay_get_fbuf(fd).fmt.width);

	/* Both calls set the flags by VIDIOC_S_FBUF, with a NULL base. */
	ASSERT_TRUE(overlay_record(fd, &buffer, &video));
	video.flags = GLOBAL_ALPHA;
	video.alpha = 90;
	ASSERT_EQ(0, overlay_show(fd, &buffer, &video));
	EXPECT_TRUE(picture_runs(&buffer, &video, 1));
	close(fd);
	EXPECT_TRUE(picture_is(&buffer, NULL, 0));
}

TEST_F(dmabuf, flips_without_tearing)
{
	struct surface buffers[4];
	int last = -1;

	for_each(buffer, buffers)
		*buffer = new_buffer(RGB565);
	video = (struct layer){ .w = { 20, 4, 160, 120 }, .field = EITHER_FIELD, .input = 2 };
	ASSERT_EQ(0, card_still(0, CARD_MOVING));
	ASSERT_EQ(0, view_set_buffers(fd, 1, buffers, 4));
	ASSERT_EQ(0, view_subscribe(fd, 1, true));
	ASSERT_EQ(0, view_show(fd, 1, &video));
	for (int round = 0; round < 6; round++) {
		int frame = picture_whole_frame(view_take_frame(fd, buffers, 4), &video);

		ASSERT_GE(frame, 0);
		EXPECT_TRUE(last < 0 || frames_between(last, frame) > 0);
		last = frame;
	}
}

TEST_F(dmabuf, one_holds_a_stack_through_any_descriptor)
{
	struct surface buffer = new_buffer(XBGR32);
	struct layer layers[] = {
		{ .w = { 20, 16, 96, 64 }, .field = EITHER_FIELD, .order = 1 },
		{ .w = { 60, 30, 80, 56 }, .field = EITHER_FIELD, .order = 2 },
	};

	for (int i = 0; i < 2; i++) {
		buffer.dmabuf = dup(buffer.dmabuf);
		ASSERT_EQ(0, view_set_buffers(fd, 2 - i, &buffer, 1));
		ASSERT_EQ(0, view_show(fd, 2 - i, &layers[i]));
	}
	ASSERT_TRUE(picture_runs(&buffer, layers, 2));
	for (int look = 0; look < 3; look++)
		EXPECT_TRUE(picture_stays(&buffer, layers, 2));
}

TEST_F(dmabuf, descriptor_may_be_closed_mid_stream)
{
	struct surface buffer = new_buffer(XBGR32), neighbour;

	ASSERT_EQ(0, view_set_buffers(fd, 0, &buffer, 1));
	ASSERT_EQ(0, view_show(fd, 0, &video));
	close(buffer.dmabuf);
	EXPECT_TRUE(picture_runs(&buffer, &video, 1));

	/* Now the driver alone holds the pages. Freed ones would be the next to be handed out. */
	ASSERT_EQ(0, munmap(buffer.pixels - buffer.margin, surface_extent(&buffer)));
	neighbour = new_buffer(XBGR32);
	view_wait(0, 3);
	EXPECT_TRUE(picture_is(&neighbour, NULL, 0));
}

TEST_F(dmabuf, belongs_to_the_handle_that_set_it)
{
	struct surface buffer = new_buffer(XBGR32);
	int unused = references(buffer.dmabuf), owner = node_open();

	ASSERT_EQ(0, view_set_buffers(owner, 0, &buffer, 1));
	EXPECT_GT(references(buffer.dmabuf), unused);
	EXPECT_EQ(EBUSY, overlay_switch(fd, 1));
	EXPECT_EQ(EBUSY, overlay_set_fbuf(fd, &screen, 0));
	EXPECT_EQ(EBUSY, view_set_buffers(fd, 0, NULL, 0));
	ASSERT_EQ(0, view_show(owner, 0, &video));
	ASSERT_TRUE(picture_appears(&buffer, &video, 1));

	close(owner);
	EXPECT_EQ(unused, references(buffer.dmabuf));
	EXPECT_TRUE(picture_is_off(&buffer));
	EXPECT_EQ(0u, view_get_window(fd, 0).show);

	/* The framebuffer of VIDIOC_S_FBUF has waited. */
	EXPECT_EQ(screen.base, (uintptr_t)overlay_get_fbuf(fd).base);
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(dmabuf, is_released_when_replaced_or_unbound)
{
	struct surface buffers[] = { new_buffer(XBGR32), new_buffer(XBGR32) };
	int unused = references(buffers[0].dmabuf);

	for_each(buffer, buffers) {
		ASSERT_EQ(0, view_set_buffers(fd, 0, buffer, 1));
		ASSERT_EQ(0, view_show(fd, 0, &video));
		ASSERT_TRUE(picture_appears(buffer, &video, 1));
	}
	EXPECT_EQ(unused, references(buffers[0].dmabuf));

	driver_unbind();
	EXPECT_TRUE(picture_is_off(&buffers[1]));
	close(fd);
	EXPECT_EQ(unused, references(buffers[1].dmabuf));
	driver_bind();
}

TEST_F(dmabuf, bad_ones_change_nothing)
{
	const struct surface good = new_buffer(XBGR32), spare = new_buffer(XBGR32);
	const uint64_t size = lseek(spare.dmabuf, 0, SEEK_END);
	const uint64_t last = size - spare.pitch * spare.height;
	const int unused = references(spare.dmabuf);
	const struct {
		int err, dmabuf;
		uint64_t offset;
	} cases[] = {
		{ EINVAL, spare.dmabuf, last + 4 },
		{ EINVAL, spare.dmabuf, size },
		{ EINVAL, spare.dmabuf, 2 },
		{ EINVAL, spare.dmabuf, 1ull << 32 },
		{ EINVAL, spare.dmabuf, UINT64_MAX - 3 },
		{ EINVAL, memfd_create("no dma-buf", 0), 0 },
		{ EACCES, read_only_dmabuf(size), 0 },
		{ EBADF, 999, 0 },
		{ EBADF, -1, 0 },
	};
	struct v4l2_viewfbuffer pair = view_buffers_for(0, (struct surface[]){ spare, spare }, 2);

	ASSERT_EQ(0, view_set_buffers(fd, 0, &good, 1));
	ASSERT_EQ(0, view_show(fd, 0, &video));
	for_each(c, cases) {
		pair.fd[1] = c->dmabuf;
		pair.base[1] = c->offset;
		EXPECT_EQ(c->err, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &pair))
			TH_LOG("case %td", c - cases);
	}
	EXPECT_EQ(unused, references(spare.dmabuf));
	EXPECT_TRUE(picture_runs(&good, &video, 1));
	EXPECT_TRUE(picture_is(&spare, NULL, 0));

	pair.fd[1] = spare.dmabuf;
	pair.base[1] = last;
	EXPECT_EQ(0, ioctl_errno(fd, VIDIOC_S_VIEWFBUF, &pair));
}

OVERLAY_FIXTURE(copies, V4L2_PIX_FMT_BGR32)

/* Two copies of this window for each of six buffers make 275 MiB, which the guest could spare. */
TEST_F(copies, of_the_graphics_are_limited)
{
	const struct surface large = surface_in_udmabuf(V4L2_PIX_FMT_BGR32, 3000, 2000);
	const struct surface six[] = { large, large, large, large, large, large };
	const struct layer whole = { .w = { 0, 0, 3000, 2000 } };
	struct v4l2_viewwindow window = view_window_for(1, &whole, true);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_EQ(0, view_set_buffers(fd, 1, six, ARRAY_SIZE(six)));
	EXPECT_EQ(ENOMEM, harmless_ioctl(fd, VIDIOC_S_VIEWWIN, &window));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
