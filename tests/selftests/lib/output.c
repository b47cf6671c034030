// SPDX-License-Identifier: GPL-2.0
#include "output.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

struct v4l2_pix_format output_set_format(int fd, uint32_t fourcc, int width, int height)
{
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
		.fmt.pix = { .width = width, .height = height, .pixelformat = fourcc },
	};

	require(!ioctl(fd, VIDIOC_S_FMT, &format));
	return format.fmt.pix;
}

void output_send(int fd, const void *frame, size_t bytes)
{
	require(write(fd, frame, bytes) == (ssize_t)bytes);
}

uint32_t *output_send_noise(int fd, int width, int height)
{
	size_t bytes = output_set_format(fd, V4L2_PIX_FMT_XBGR32, width, height).sizeimage;
	uint32_t *frame = malloc(bytes);

	require(frame && bytes == 4u * width * height);
	noise_fill(frame, bytes);
	output_send(fd, frame, bytes);
	return frame;
}

int output_show(int overlay_fd, int view, struct v4l2_rect window)
{
	const struct layer layer = { .w = window, .input = BT8XX_SOURCE_OUTPUT, .order = view };

	return view_show(overlay_fd, view, &layer);
}

int osd_find(int output_fd)
{
	const uintptr_t base = (uintptr_t)overlay_get_fbuf(output_fd).base;

	for (int number = 0; number < FB_MAX; number++) {
		struct fb_fix_screeninfo fix;
		char path[32];
		int fd;

		snprintf(path, sizeof(path), "/dev/fb%d", number);
		fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd < 0)
			continue;
		if (!ioctl(fd, FBIOGET_FSCREENINFO, &fix) && fix.smem_start == base)
			return fd;
		close(fd);
	}
	return -1;
}

void osd_refresh(struct osd *osd)
{
	require(!ioctl(osd->fd, FBIOGET_VSCREENINFO, &osd->var) &&
		!ioctl(osd->fd, FBIOGET_FSCREENINFO, &osd->fix));
}

struct osd osd_open(int output_fd)
{
	struct osd osd = { .fd = osd_find(output_fd) };

	require(osd.fd >= 0);
	osd_refresh(&osd);
	osd.memory = mmap(NULL, osd.fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, osd.fd, 0);
	require(osd.memory != MAP_FAILED);
	return osd;
}

void osd_close(struct osd *osd)
{
	require(!munmap(osd->memory, osd->fix.smem_len) && !close(osd->fd));
}

int osd_set_format(struct osd *osd, uint32_t fourcc)
{
	struct fb_var_screeninfo var = osd->var;
	int err;

	var.bits_per_pixel = fourcc == V4L2_PIX_FMT_ABGR32 ? 32 : 16;
	var.green.length = fourcc == V4L2_PIX_FMT_ARGB555 ? 5 : 6;
	err = ioctl_errno(osd->fd, FBIOPUT_VSCREENINFO, &var);
	osd_refresh(osd);
	return err;
}

int osd_pan(struct osd *osd, int x, int y)
{
	struct fb_var_screeninfo var = { .xoffset = x, .yoffset = y };
	int err = ioctl_errno(osd->fd, FBIOPAN_DISPLAY, &var);

	osd_refresh(osd);
	return err;
}

int osd_blank(const struct osd *osd, int level)
{
	return ioctl_errno(osd->fd, FBIOBLANK, (void *)(uintptr_t)level);
}

int osd_wait(const struct osd *osd)
{
	return ioctl_errno(osd->fd, FBIO_WAITFORVSYNC, &(uint32_t){ 0 });
}

void osd_fill(const struct osd *osd, struct v4l2_rect rect, uint32_t pixel)
{
	const int bytes = osd->var.bits_per_pixel / 8;

	for (int y = rect.top; y < rect.top + (int)rect.height; y++)
		for (int x = rect.left; x < rect.left + (int)rect.width; x++)
			memcpy(osd->memory + y * osd->fix.line_length + x * bytes, &pixel, bytes);
}

int osd_set_flags(int output_fd, uint32_t flags)
{
	return ioctl_errno(output_fd, VIDIOC_S_FBUF, &(struct v4l2_framebuffer){ .flags = flags });
}

int osd_set_window(int output_fd, struct v4l2_window *window)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY, .fmt.win = *window };
	int err = ioctl_errno(output_fd, VIDIOC_S_FMT, &format);

	*window = format.fmt.win;
	return err;
}

int osd_set_target(int output_fd, struct v4l2_rect *target)
{
	struct v4l2_crop crop = { V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY, *target };
	int err = ioctl_errno(output_fd, VIDIOC_S_CROP, &crop);

	*target = osd_get_target(output_fd);
	return err;
}

struct v4l2_window osd_get_window(int output_fd)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY };

	require(!ioctl(output_fd, VIDIOC_G_FMT, &format));
	return format.fmt.win;
}

struct v4l2_rect osd_get_target(int output_fd)
{
	struct v4l2_crop crop = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY };

	require(!ioctl(output_fd, VIDIOC_G_CROP, &crop));
	return crop.c;
}
