// SPDX-License-Identifier: GPL-2.0
/*
 * Live video in a window of a framebuffer device, with a hole cut out of it.
 * This uses nothing but the V4L2 overlay interface. Run it as root, on vesafb or
 * efifb at 32 bits a pixel; it ends when Enter is pressed.
 *
 *	cc -o clipped-overlay clipped-overlay.c
 *	./clipped-overlay /dev/video0 /dev/fb0
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <linux/fb.h>
#include <linux/videodev2.h>

/* Tells the card where the screen is. This is the step that needs privilege. */
static void set_framebuffer(int video, const char *path)
{
	struct fb_fix_screeninfo fix;
	struct fb_var_screeninfo var;
	struct v4l2_framebuffer framebuffer = {};
	int fb = open(path, O_RDONLY);

	if (fb < 0 || ioctl(fb, FBIOGET_FSCREENINFO, &fix) || ioctl(fb, FBIOGET_VSCREENINFO, &var))
		err(1, "%s", path);
	if (!fix.smem_start || var.bits_per_pixel != 32)
		errx(1, "%s hides its address, or does not have 32 bits a pixel", path);

	framebuffer.base = (void *)fix.smem_start;
	framebuffer.fmt.width = var.xres;
	framebuffer.fmt.height = var.yres;
	framebuffer.fmt.bytesperline = fix.line_length;
	framebuffer.fmt.pixelformat = V4L2_PIX_FMT_XBGR32;
	if (ioctl(video, VIDIOC_S_FBUF, &framebuffer))
		err(1, "VIDIOC_S_FBUF");
}

static void set_window(int video)
{
	/* Like the window, a clip is measured from the corner of the screen. */
	struct v4l2_clip hole = { .c = { .left = 400, .top = 300, .width = 200, .height = 100 } };
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_OVERLAY,
		.fmt.win = {
			.w = { .left = 100, .top = 80, .width = 640, .height = 480 },
			.field = V4L2_FIELD_ANY,
			.clips = &hole,
			.clipcount = 1,
		},
	};

	if (ioctl(video, VIDIOC_S_FMT, &format))
		err(1, "VIDIOC_S_FMT");
}

int main(int argc, char **argv)
{
	int video, on = 1;

	if (argc != 3)
		errx(2, "usage: clipped-overlay /dev/videoN /dev/fbN");
	video = open(argv[1], O_RDWR);
	if (video < 0)
		err(1, "%s", argv[1]);

	set_framebuffer(video, argv[2]);
	set_window(video);
	if (ioctl(video, VIDIOC_OVERLAY, &on))
		err(1, "VIDIOC_OVERLAY");

	/* The card writes the screen by itself, until this file handle is closed. */
	getchar();
	return 0;
}
