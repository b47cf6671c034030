// SPDX-License-Identifier: GPL-2.0
/*
 * A translucent banner over the live input, in the corner of the screen. Root must
 * have run `bt8xx-overlay setup`; the program ends when Enter is pressed.
 *
 *	cc -o osd osd.c
 *	./osd /dev/video1
 */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <linux/bt8xx_overlay.h>
#include <linux/fb.h>

/* ARGB, not premultiplied. */
#define TRANSPARENT	0x00000000
#define DIM_BLUE	0x800000ff

/* The OSD is the framebuffer device whose smem_start is the base that V4L2 reports. */
static int open_osd(int output, struct fb_fix_screeninfo *fix)
{
	struct v4l2_framebuffer framebuffer;
	char path[16];

	if (ioctl(output, VIDIOC_G_FBUF, &framebuffer))
		err(1, "VIDIOC_G_FBUF");
	for (int i = 0; i < FB_MAX; i++) {
		int fb;

		snprintf(path, sizeof(path), "/dev/fb%d", i);
		fb = open(path, O_RDWR);
		if (fb < 0)
			continue;
		if (!ioctl(fb, FBIOGET_FSCREENINFO, fix) &&
		    fix->smem_start == (unsigned long)framebuffer.base)
			return fb;
		close(fb);
	}
	errx(1, "the output has no framebuffer device that this user may open");
}

static void draw_banner(int output)
{
	struct fb_fix_screeninfo fix;
	struct fb_var_screeninfo var;
	int osd = open_osd(output, &fix);
	uint8_t *memory = mmap(NULL, fix.smem_len, PROT_READ | PROT_WRITE, MAP_SHARED, osd, 0);

	if (memory == MAP_FAILED || ioctl(osd, FBIOGET_VSCREENINFO, &var))
		err(1, "cannot map the OSD");
	if (var.bits_per_pixel != 32)
		errx(1, "the OSD does not have 32 bits a pixel");

	/* The driver reads this memory for each frame, so drawing needs no further call. */
	for (uint32_t y = 0; y < var.yres; y++) {
		uint32_t *line = (uint32_t *)(memory + (var.yoffset + y) * fix.line_length);

		for (uint32_t x = 0; x < var.xres; x++)
			line[var.xoffset + x] = y >= 96 && y < 160 ? DIM_BLUE : TRANSPARENT;
	}
}

int main(int argc, char **argv)
{
	int output;

	if (argc != 2)
		errx(2, "usage: osd /dev/videoN");
	output = open(argv[1], O_RDWR);
	if (output < 0)
		err(1, "%s", argv[1]);

	draw_banner(output);

	/* Sends out the live input, until this file handle is closed. */
	if (ioctl(output, VIDIOC_HOLD_LOOP_THROUGH))
		err(1, "VIDIOC_HOLD_LOOP_THROUGH");
	getchar();
	return 0;
}
