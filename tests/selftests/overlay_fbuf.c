// SPDX-License-Identifier: GPL-2.0
/*
 * VIDIOC_G_FBUF and VIDIOC_S_FBUF: what they report, accept and refuse.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include <linux/capability.h>

#include "lib/fixture.h"

OVERLAY_FIXTURE(fbuf, V4L2_PIX_FMT_BGR32)

static int set_harmlessly(struct v4l2_framebuffer fbuf)
{
	return harmless_ioctl(fd, VIDIOC_S_FBUF, &fbuf);
}

/* The screen's layout at another address. */
static struct v4l2_framebuffer at(uint64_t base)
{
	struct surface moved = screen;

	moved.base = base;
	return overlay_fbuf_for(&moved, 0);
}

TEST_F(fbuf, capabilities)
{
	const uint32_t methods = V4L2_FBUF_CAP_CHROMAKEY | V4L2_FBUF_CAP_SRC_CHROMAKEY |
				 V4L2_FBUF_CAP_LIST_CLIPPING | V4L2_FBUF_CAP_BITMAP_CLIPPING |
				 V4L2_FBUF_CAP_LOCAL_ALPHA | V4L2_FBUF_CAP_LOCAL_INV_ALPHA |
				 V4L2_FBUF_CAP_GLOBAL_ALPHA;
	struct v4l2_capability node;

	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_QUERYCAP, &node));
	EXPECT_STREQ("bt8xx_overlay", (char *)node.driver);
	EXPECT_TRUE(node.capabilities & V4L2_CAP_VIDEO_OVERLAY);
	EXPECT_TRUE(node.device_caps & V4L2_CAP_VIDEO_OVERLAY);
	EXPECT_TRUE(node.device_caps & V4L2_CAP_VIDEO_CAPTURE);
	EXPECT_FALSE(node.device_caps & V4L2_CAP_VIDEO_OUTPUT_OVERLAY);
	EXPECT_EQ(methods, overlay_get_fbuf(fd).capability);
}

TEST_F(fbuf, before_the_first_setting)
{
	struct v4l2_framebuffer fbuf;

	fixture_rebind();
	fbuf = overlay_get_fbuf(fd);
	EXPECT_EQ(NULL, fbuf.base);
	EXPECT_EQ(1024u, fbuf.fmt.width);
	EXPECT_EQ(768u, fbuf.fmt.height);
	EXPECT_EQ(V4L2_PIX_FMT_BGR32, fbuf.fmt.pixelformat);
	EXPECT_RECT(RECT(0, 0, 320, 240), overlay_get_window(fd).w);
	EXPECT_EQ(EINVAL, harmless_ioctl(fd, VIDIOC_OVERLAY, &(int){ 1 }));
	EXPECT_EQ(EINVAL, view_set_window(fd, 1, &video, true));
	EXPECT_EQ(BT8XX_PATH_OFF, overlay_path(fd));

	/* A window that is set first survives the framebuffer. */
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, 0));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(fbuf, outlives_the_handle)
{
	struct v4l2_framebuffer fbuf;

	close(fd);
	fd = node_open();
	fbuf = overlay_get_fbuf(fd);
	EXPECT_EQ(screen.base, (uintptr_t)fbuf.base);
	EXPECT_EQ(screen.width, (int)fbuf.fmt.width);
	EXPECT_EQ(screen.height, (int)fbuf.fmt.height);
	EXPECT_EQ(screen.fourcc, fbuf.fmt.pixelformat);
	EXPECT_EQ(screen.pitch, (int)fbuf.fmt.bytesperline);
	EXPECT_EQ(screen.pitch * screen.height, (int)fbuf.fmt.sizeimage);
	EXPECT_EQ(V4L2_COLORSPACE_SRGB, (int)fbuf.fmt.colorspace);
	EXPECT_EQ(0u, fbuf.fmt.priv);
	EXPECT_EQ(V4L2_FBUF_FLAG_PRIMARY, (int)fbuf.flags);

	/* Programs edit what they read and hand it back. */
	EXPECT_EQ(0, set_harmlessly(fbuf));
}

TEST_F(fbuf, ignores_what_is_the_drivers_to_say)
{
	const uint32_t sizes[] = { 0, 1, UINT32_MAX };
	struct v4l2_framebuffer fbuf = overlay_fbuf_for(&screen, 0);

	fbuf.capability = UINT32_MAX;
	fbuf.fmt.field = V4L2_FIELD_SEQ_BT;
	fbuf.fmt.colorspace = V4L2_COLORSPACE_JPEG;
	for_each(size, sizes) {
		fbuf.fmt.sizeimage = *size;
		EXPECT_EQ(0, set_harmlessly(fbuf));
	}
}

TEST_F(fbuf, bytesperline_of_zero)
{
	struct v4l2_framebuffer fbuf;

	screen = surface_new(V4L2_PIX_FMT_BGR24, 201, 120);
	screen.pitch = 604;
	allow(screen);
	fbuf = overlay_fbuf_for(&screen, 0);
	fbuf.fmt.bytesperline = 0;
	ASSERT_EQ(0, ioctl_errno(fd, VIDIOC_S_FBUF, &fbuf));
	EXPECT_EQ(604u, overlay_get_fbuf(fd).fmt.bytesperline);
	EXPECT_EQ(604u * 120, overlay_get_fbuf(fd).fmt.sizeimage);

	ASSERT_EQ(0, overlay_set_window(fd, &video));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(fbuf, overlay_flag_covers_the_framebuffer)
{
	const struct layer whole = { .w = { 0, 0, SCREEN_WIDTH, SCREEN_HEIGHT } };

	video.clips = &(struct v4l2_clip){ .c = { 50, 30, 20, 20 } };
	video.clipcount = 1;
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, V4L2_FBUF_FLAG_PRIMARY));
	EXPECT_RECT(video.w, overlay_get_window(fd).w);

	ASSERT_EQ(0, overlay_set_fbuf(fd, &screen, V4L2_FBUF_FLAG_OVERLAY));
	EXPECT_RECT(whole.w, overlay_get_window(fd).w);
	EXPECT_EQ(V4L2_FBUF_FLAG_PRIMARY, (int)overlay_get_fbuf(fd).flags);
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &whole, 1));
}

TEST_F(fbuf, changes_while_running)
{
	struct surface other = new_screen(V4L2_PIX_FMT_RGB565);

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	ASSERT_TRUE(picture_appears(&screen, &video, 1));
	ASSERT_EQ(0, overlay_set_fbuf(fd, &other, 0));
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_TRUE(picture_runs(&other, &video, 1));
}

TEST_F(fbuf, needs_privilege)
{
	const uint64_t rawio = 1ull << CAP_SYS_RAWIO, admin = 1ull << CAP_SYS_ADMIN;
	struct surface other = new_screen(V4L2_PIX_FMT_BGR32);
	struct v4l2_viewfbuffer buffers = view_buffers_for(1, &other, 1);

	set_capabilities(rawio);
	EXPECT_EQ(0, overlay_set_fbuf(fd, &other, 0));
	set_capabilities(admin);
	EXPECT_EQ(0, overlay_set_fbuf(fd, &screen, 0));

	set_capabilities(~(rawio | admin));
	EXPECT_EQ(EPERM, set_harmlessly(at(other.base)));
	EXPECT_EQ(EPERM, set_harmlessly(at(screen.base)));
	EXPECT_EQ(EPERM, harmless_ioctl(fd, VIDIOC_S_VIEWFBUF, &buffers));

	/* The rest is for anyone. */
	set_capabilities(0);
	ASSERT_EQ(0, overlay_set_window(fd, &video));
	ASSERT_EQ(0, overlay_switch(fd, 1));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(fbuf, refuses_what_is_not_video_memory)
{
	const struct range memory = pci_bar(DISPLAY_DEVICE, 0);
	const uint64_t last = memory.start + memory.size - screen.pitch * screen.height;
	const uint64_t bases[] = {
		0,
		highest_ram().start,
		16 << 20,		/* the kernel */
		0xa0000,		/* the VGA window */
		memory.start - 4,
		last + 4,
		memory.start + memory.size,
		UINTPTR_MAX - 3,
		UINTPTR_MAX - UINT32_MAX + (sizeof(long) == 8 ? screen.base : 4),
	};
	const uint64_t registers[] = {
		pci_bar(DISPLAY_DEVICE, 2).start,	/* of a display, but not prefetchable */
		pci_bar(CARD_DEVICE, 0).start,		/* prefetchable, but of no display */
	};

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(base, bases) {
		EXPECT_EQ(EINVAL, set_harmlessly(at(*base)))
			TH_LOG("base %#llx", (unsigned long long)*base);
	}
	for_each(base, registers) {
		struct v4l2_framebuffer small = at(*base);

		small.fmt.height = 2;
		EXPECT_EQ(EINVAL, set_harmlessly(small));
	}
	EXPECT_TRUE(picture_runs(&screen, &video, 1));

	ASSERT_EQ(0, overlay_switch(fd, 0));
	screen.base = last;
	EXPECT_EQ(0, overlay_set_fbuf(fd, &screen, 0));
}

TEST_F(fbuf, refuses_bad_layouts)
{
	const struct {
		uint32_t offset, width, height, bytesperline, fourcc;
	} layouts[] = {
		{ 0, 0, 100, 400, V4L2_PIX_FMT_BGR32 },
		{ 0, 100, 0, 400, V4L2_PIX_FMT_BGR32 },
		{ 0, 0, 0, 0, V4L2_PIX_FMT_BGR32 },
		{ 1, 100, 100, 400, V4L2_PIX_FMT_GREY },
		{ 2, 100, 100, 400, V4L2_PIX_FMT_RGB565 },
		{ 0, 100, 100, 402, V4L2_PIX_FMT_RGB565 },
		{ 0, 100, 100, 396, V4L2_PIX_FMT_BGR32 },
		/* Sizes that are small in 32 bits. */
		{ 0, 0x40000001, 100, 400, V4L2_PIX_FMT_BGR32 },
		{ 0, 0x40000001, 100, 0, V4L2_PIX_FMT_BGR32 },
		{ 0, 100, 4, 0x40000100, V4L2_PIX_FMT_BGR32 },
		{ 0, 100, 0x400001, 1024, V4L2_PIX_FMT_BGR32 },
		{ 0, UINT32_MAX, UINT32_MAX, UINT32_MAX - 3, V4L2_PIX_FMT_BGR32 },
		{ 0, 100, 100, 400, 0 },
		{ 0, 100, 100, 400, V4L2_PIX_FMT_MJPEG },
		{ 0, 100, 100, 400, V4L2_PIX_FMT_YUV420 },
	};

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(layout, layouts) {
		struct v4l2_framebuffer fbuf = at(screen.base + layout->offset);

		fbuf.fmt.width = layout->width;
		fbuf.fmt.height = layout->height;
		fbuf.fmt.bytesperline = layout->bytesperline;
		fbuf.fmt.pixelformat = layout->fourcc;
		EXPECT_EQ(EINVAL, set_harmlessly(fbuf))
			TH_LOG("layout %td", layout - layouts);
	}
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(fbuf, refuses_bad_flags)
{
	const uint32_t bad[] = {
		CHROMAKEY | SRC_CHROMAKEY,
		LOCAL_ALPHA | INV_ALPHA,
		V4L2_FBUF_FLAG_OVERLAY | CHROMAKEY | SRC_CHROMAKEY,
		0x80,
		0x80000000,
	};

	screen = new_screen(V4L2_PIX_FMT_ABGR32);
	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(flags, bad) {
		EXPECT_EQ(EINVAL, set_harmlessly(overlay_fbuf_for(&screen, *flags)))
			TH_LOG("flags %#x", *flags);
	}
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

TEST_F(fbuf, takes_every_format_that_it_lists)
{
	struct v4l2_fmtdesc format = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };
	int err;

	for (; !(err = ioctl_errno(fd, VIDIOC_ENUM_FMT, &format)); format.index++) {
		screen.fourcc = format.pixelformat;
		EXPECT_EQ(0, overlay_set_fbuf(fd, &screen, 0));
		EXPECT_EQ(format.pixelformat, overlay_get_fbuf(fd).fmt.pixelformat);
	}
	EXPECT_EQ(EINVAL, err);
	EXPECT_GE(format.index, 19u);
}

TEST_F(fbuf, bad_pointers)
{
	const unsigned long requests[] = {
		VIDIOC_G_FBUF, VIDIOC_S_FBUF, VIDIOC_G_FMT, VIDIOC_S_FMT, VIDIOC_TRY_FMT,
	};
	/* A structure that is cut off after its first word. */
	uint32_t *stump = alloc_before_hole(sizeof(*stump));

	ASSERT_EQ(0, overlay_show(fd, &screen, &video));
	for_each(request, requests) {
		*stump = V4L2_BUF_TYPE_VIDEO_OVERLAY;
		EXPECT_EQ(EFAULT, harmless_ioctl(fd, *request, NULL));
		EXPECT_EQ(EFAULT, harmless_ioctl(fd, *request, stump));
	}
	EXPECT_EQ(EFAULT, harmless_ioctl(fd, VIDIOC_OVERLAY, NULL));
	EXPECT_TRUE(picture_runs(&screen, &video, 1));
}

OVERLAY_TEST_MAIN
