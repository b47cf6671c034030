// SPDX-License-Identifier: GPL-2.0
/* Calls on the OSD's framebuffer device. */
#include <linux/fb.h>

#include "stress.h"

static int set_osd_mode(struct caller *caller)
{
	struct fb_var_screeninfo var = {};
	int err = call(caller, FBIOGET_VSCREENINFO, &var);

	if (err)
		return err;
	var.bits_per_pixel = 16 * mostly(caller, 1, 2);
	var.green.length = mostly(caller, 5, 6);
	var.yres_virtual = var.yres * mostly(caller, 1, 2);
	var.yoffset = 0;
	if (one_in(caller, 8))
		var.xres = mostly(caller, 1, 1000);
	var.activate = one_in(caller, 4) ? FB_ACTIVATE_TEST : FB_ACTIVATE_NOW;
	return call(caller, FBIOPUT_VSCREENINFO, &var);
}

static int pan_osd(struct caller *caller)
{
	struct fb_var_screeninfo var = { .yoffset = one_in(caller, 2) ? 0 : mostly(caller, 0, 600) };

	return call(caller, FBIOPAN_DISPLAY, &var);
}

static int blank_osd(struct caller *caller)
{
	long level = one_in(caller, 2) ? FB_BLANK_UNBLANK : mostly(caller, 1, FB_BLANK_POWERDOWN);

	return outcome(caller, ioctl(caller->fd, FBIOBLANK, level));
}

static int wait_for_osd(struct caller *caller)
{
	return call(caller, FBIO_WAITFORVSYNC, &(uint32_t){ 0 });
}

static int map_osd(struct caller *caller)
{
	size_t size = 1 + below(caller, FRAME_BYTES);

	return map(caller, size, (off_t)(uint32_t)mostly(caller, 0, 1000) * 4096);
}

static int copy_osd(struct caller *caller)
{
	uint8_t *start = caller->frame + FRAME_BYTES - 8000;
	off_t offset = (uint32_t)mostly(caller, 0, 4 << 20);
	size_t bytes = below(caller, 9000);

	return outcome(caller, one_in(caller, 2) ? pread(caller->fd, start, bytes, offset) :
						   pwrite(caller->fd, start, bytes, offset));
}

const struct kind osd_kinds[] = {
	KIND(set_osd_mode, OSD, 6),
	KIND(pan_osd, OSD, 20),
	KIND(blank_osd, OSD, 4),
	KIND(wait_for_osd, OSD, 2),
	KIND(map_osd, OSD, 4),
	KIND(copy_osd, OSD, 20),
	{}
};
