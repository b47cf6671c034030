// SPDX-License-Identifier: GPL-2.0
/*
 * The OSD's framebuffer device.
 *
 * boots: vesa32
 * boots-32: vesa32
 */
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <time.h>

#include "lib/output_fixture.h"

static struct osd osd;

OUTPUT_FIXTURE(device, osd = osd_open(output))

static bool is_clear(void)
{
	return !osd.memory[0] && !memcmp(osd.memory, osd.memory + 1, osd.fix.smem_len - 1);
}

static unsigned int device_number(void)
{
	struct stat status;

	require(!fstat(osd.fd, &status));
	return minor(status.st_rdev);
}

TEST_F(device, is_found_by_its_base_and_starts_transparent)
{
	const struct v4l2_framebuffer fbuf = overlay_get_fbuf(output);

	EXPECT_STREQ("bt8xx OSD", osd.fix.id);
	EXPECT_NE(NULL, fbuf.base);
	/* Not where the kernel or a display could be, and whole for 32-bit programs. */
	EXPECT_LT((uintptr_t)fbuf.base, 0xa0000u);
	EXPECT_EQ(0xffu, fbuf.capability);
	EXPECT_EQ((uint32_t)(RESTRICTED | LOCAL_ALPHA), fbuf.flags);
	EXPECT_EQ(V4L2_PIX_FMT_ABGR32, fbuf.fmt.pixelformat);
	EXPECT_EQ(768u, fbuf.fmt.width);
	EXPECT_EQ(576u, fbuf.fmt.height);
	EXPECT_EQ(768u * 576 * 4, fbuf.fmt.sizeimage);
	EXPECT_TRUE(is_clear());
}

TEST_F(device, never_becomes_the_console)
{
	struct fb_con2fbmap map = { .console = 1, .framebuffer = device_number() };

	EXPECT_NE(0u, device_number());
	EXPECT_EQ(ENODEV, ioctl_errno(osd.fd, FBIOPUT_CON2FBMAP, &map));
	ASSERT_EQ(0, ioctl_errno(osd.fd, FBIOGET_CON2FBMAP, &map));
	EXPECT_EQ(0u, map.framebuffer);
}

TEST_F(device, read_write_and_mmap_share_the_memory)
{
	const off_t end = osd.fix.smem_len;
	uint8_t bytes[5000], *last;

	noise_fill(bytes, sizeof(bytes));
	ASSERT_EQ((ssize_t)sizeof(bytes), pwrite(osd.fd, bytes, sizeof(bytes), 4001));
	EXPECT_EQ(0, memcmp(bytes, osd.memory + 4001, sizeof(bytes)));

	last = mmap(NULL, 4096, PROT_WRITE, MAP_SHARED, osd.fd, end - 4096);
	ASSERT_NE(MAP_FAILED, last);
	noise_fill(last, 4096);
	ASSERT_EQ(4096, pread(osd.fd, bytes, sizeof(bytes), end - 4096));
	EXPECT_EQ(0, memcmp(bytes, last, 4096));

	EXPECT_EQ(-1, pwrite(osd.fd, bytes, 1, end));
	EXPECT_EQ(ENOSPC, errno);
	EXPECT_EQ(MAP_FAILED, mmap(NULL, 8192, PROT_READ, MAP_SHARED, osd.fd, end - 4096));
	EXPECT_EQ(EINVAL, errno);
}

TEST_F(device, has_three_formats)
{
	const struct {
		uint32_t fourcc, pitch, flags;
		struct fb_bitfield fields[4];
	} formats[] = {
		{ V4L2_PIX_FMT_ARGB555, 1536, RESTRICTED | LOCAL_ALPHA,
		  { { 10, 5, 0 }, { 5, 5, 0 }, { 0, 5, 0 }, { 15, 1, 0 } } },
		{ V4L2_PIX_FMT_RGB565, 1536, RESTRICTED,
		  { { 11, 5, 0 }, { 5, 6, 0 }, { 0, 5, 0 }, { 0, 0, 0 } } },
		{ V4L2_PIX_FMT_ABGR32, 3072, RESTRICTED | LOCAL_ALPHA,
		  { { 16, 8, 0 }, { 8, 8, 0 }, { 0, 8, 0 }, { 24, 8, 0 } } },
	};

	for_each(it, formats) {
		struct v4l2_framebuffer fbuf;

		ASSERT_EQ(0, osd_set_format(&osd, it->fourcc));
		fbuf = overlay_get_fbuf(output);
		EXPECT_EQ(it->fourcc, fbuf.fmt.pixelformat);
		EXPECT_EQ(it->pitch, fbuf.fmt.bytesperline);
		EXPECT_EQ(it->flags, fbuf.flags);
		EXPECT_EQ(it->pitch, osd.fix.line_length);
		EXPECT_EQ(0, memcmp(it->fields, &osd.var.red, sizeof(it->fields)));
	}
}

#define VAR(field) offsetof(struct fb_var_screeninfo, field)

TEST_F(device, bad_modes_change_nothing)
{
	const struct fb_var_screeninfo before = osd.var;
	const struct {
		size_t field;
		uint32_t value;
	} faults[] = {
		{ VAR(xres), 640 },		{ VAR(yres), 577 },
		{ VAR(bits_per_pixel), 24 },	{ VAR(bits_per_pixel), 0 },
		{ VAR(xres_virtual), 769 },	{ VAR(xres_virtual), 1 << 20 },
		{ VAR(yres_virtual), 1153 },	{ VAR(yres_virtual), 1 << 22 },
		{ VAR(xoffset), 1 },		{ VAR(yoffset), 577 },
		{ VAR(yoffset), ~0u },		{ VAR(grayscale), 1 },
		{ VAR(nonstd), 1 },		{ VAR(rotate), FB_ROTATE_CW },
	};
	struct fb_var_screeninfo var;

	for_each(fault, faults) {
		var = before;
		memcpy((char *)&var + fault->field, &fault->value, sizeof(fault->value));
		EXPECT_EQ(EINVAL, ioctl_errno(osd.fd, FBIOPUT_VSCREENINFO, &var))
			TH_LOG("%u at offset %zu", fault->value, fault->field);
	}
	EXPECT_EQ(EINVAL, osd_pan(&osd, 0, 577));
	EXPECT_EQ(EINVAL, osd_pan(&osd, 1, 0));

	var = before;
	var.bits_per_pixel = 16;
	var.activate = FB_ACTIVATE_TEST;
	EXPECT_EQ(0, ioctl_errno(osd.fd, FBIOPUT_VSCREENINFO, &var));

	osd_refresh(&osd);
	EXPECT_EQ(0, memcmp(&before, &osd.var, sizeof(before)));
	EXPECT_EQ(V4L2_PIX_FMT_ABGR32, overlay_get_fbuf(output).fmt.pixelformat);
}

TEST_F(device, follows_the_standard_once_closed_and_unmapped)
{
	ASSERT_EQ(0, osd_set_format(&osd, V4L2_PIX_FMT_ARGB555));
	osd_fill(&osd, RECT(0, 0, 10, 10), 0xffff);
	EXPECT_EQ(EBUSY, standard_set(output, V4L2_STD_NTSC_M));
	EXPECT_EQ(0, standard_set(output, V4L2_STD_PAL));
	EXPECT_EQ(0, standard_set(fd, V4L2_STD_NTSC_M));
	close(osd.fd);
	EXPECT_EQ(EBUSY, standard_set(output, V4L2_STD_NTSC_M));
	EXPECT_EQ(0xff, osd.memory[0]);

	munmap(osd.memory, osd.fix.smem_len);
	ASSERT_EQ(0, standard_set(output, V4L2_STD_NTSC_M));
	osd = osd_open(output);
	EXPECT_EQ(640u, osd.var.xres);
	EXPECT_EQ(480u, osd.var.yres);
	EXPECT_EQ(1280u, osd.fix.line_length);
	EXPECT_EQ(640u, overlay_get_fbuf(output).fmt.width);
	EXPECT_RECT(RECT(0, 0, 640, 480), osd_get_window(output).w);
	EXPECT_RECT(RECT(0, 0, 640, 480), osd_get_target(output));
	EXPECT_TRUE(is_clear());
}

TEST_F(device, each_vsync_is_a_new_frame)
{
	struct timespec start, end;

	clock_gettime(CLOCK_MONOTONIC, &start);
	for (int i = 0; i < 6; i++)
		ASSERT_EQ(0, osd_wait(&osd));
	clock_gettime(CLOCK_MONOTONIC, &end);
	EXPECT_GE((end.tv_sec - start.tv_sec) * 1000000000LL + end.tv_nsec - start.tv_nsec,
		  5 * 40000000LL);

	EXPECT_EQ(EINVAL, ioctl_errno(osd.fd, FBIO_WAITFORVSYNC, &(uint32_t){ 1 }));
	EXPECT_EQ(EFAULT, ioctl_errno(osd.fd, FBIO_WAITFORVSYNC, NULL));
}

TEST_F(device, a_mapping_outlives_the_card)
{
	struct osd old = osd;
	uint32_t *frame = output_send_noise(output, 64, 48);

	osd_fill(&old, WHOLE_SIGNAL, 0x80808080);
	driver_unbind();
	EXPECT_TRUE(picture_is_off(&screen));
	EXPECT_EQ(ENODEV, osd_wait(&old));
	EXPECT_EQ(-1, write(output, frame, 4));
	EXPECT_EQ(ENODEV, errno);
	close(old.fd);
	close(output);

	driver_bind();
	output = output_open();
	osd = osd_open(output);
	EXPECT_EQ(0x80, old.memory[4 * SIGNAL_WIDTH * SIGNAL_HEIGHT - 1]);
	memset(old.memory, 0xff, old.fix.smem_len);
	EXPECT_TRUE(is_clear());
}

OVERLAY_TEST_MAIN
