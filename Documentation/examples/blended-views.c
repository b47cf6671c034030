// SPDX-License-Identifier: GPL-2.0
/*
 * Two inputs on a DRM display, the one translucent over the other. This needs no
 * privilege, but a text console with a lit monitor; it ends when Enter is pressed.
 *
 *	cc -o blended-views blended-views.c $(pkg-config --cflags --libs libdrm)
 *	./blended-views /dev/video0 /dev/dri/card0
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>
#include <sys/ioctl.h>
#include <linux/bt8xx_overlay.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

struct screen {
	int drm, dmabuf;
	uint32_t framebuffer, width, height, pitch;
};

/* Finds a connector that the console has lit, and returns its CRTC. */
static drmModeCrtc *find_crtc(int drm, uint32_t *connector_id)
{
	drmModeRes *resources = drmModeGetResources(drm);
	drmModeCrtc *crtc = NULL;

	for (int i = 0; resources && !crtc && i < resources->count_connectors; i++) {
		drmModeConnector *connector = drmModeGetConnector(drm, resources->connectors[i]);
		drmModeEncoder *encoder = connector ? drmModeGetEncoder(drm, connector->encoder_id) : NULL;

		*connector_id = resources->connectors[i];
		crtc = encoder ? drmModeGetCrtc(drm, encoder->crtc_id) : NULL;
		drmModeFreeEncoder(encoder);
		drmModeFreeConnector(connector);
	}
	drmModeFreeResources(resources);
	if (!crtc || !crtc->mode_valid)
		errx(1, "no monitor is lit");
	return crtc;
}

/* Shows a new, black dumb buffer. The console comes back when the device is closed. */
static struct screen open_screen(const char *path)
{
	struct screen screen = { .drm = open(path, O_RDWR) };
	uint32_t connector, handle;
	drmModeCrtc *crtc;
	uint64_t size;

	if (screen.drm < 0)
		err(1, "%s", path);
	crtc = find_crtc(screen.drm, &connector);
	screen.width = crtc->mode.hdisplay;
	screen.height = crtc->mode.vdisplay;

	if (drmModeCreateDumbBuffer(screen.drm, screen.width, screen.height, 32, 0, &handle,
				    &screen.pitch, &size) ||
	    drmModeAddFB(screen.drm, screen.width, screen.height, 24, 32, screen.pitch, handle,
			 &screen.framebuffer) ||
	    drmModeSetCrtc(screen.drm, crtc->crtc_id, screen.framebuffer, 0, 0, &connector, 1,
			   &crtc->mode))
		err(1, "cannot show a buffer on %s", path);
	/* Without DRM_RDWR the card may not write it. */
	if (drmPrimeHandleToFD(screen.drm, handle, DRM_CLOEXEC | DRM_RDWR, &screen.dmabuf))
		err(1, "cannot export the buffer");
	drmModeFreeCrtc(crtc);
	return screen;
}

/* Views with the same buffers form a stack, in which a higher index is in front. */
static void show_view(int video, const struct screen *screen, uint32_t view, uint32_t input,
		      int x, int y, uint32_t transparency)
{
	struct v4l2_viewfbuffer buffer = {
		.view = view,
		.fmt = {
			.width = screen->width,
			.height = screen->height,
			.bytesperline = screen->pitch,
			.pixelformat = V4L2_PIX_FMT_XBGR32,
		},
		.memory = BT8XX_MEMORY_DMABUF,
		.buffers = 1,
		.fd = { screen->dmabuf },
	};
	struct v4l2_viewmode mode = {
		.index = view,
		.source = input,
		.planeorder = view,
		.modeflags = transparency ? V4L2_PLMODE_CONSTALPHA : 0,
		.constalpha = transparency,
	};
	struct v4l2_viewwindow window = {
		.view = view, .x = x, .y = y, .width = 384, .height = 288, .show = 1,
	};
	struct v4l2_event_subscription frames = { .type = BT8XX_EVENT_VIEW_FRAME, .id = view };

	if (ioctl(video, VIDIOC_S_VIEWFBUF, &buffer) || ioctl(video, VIDIOC_S_VIEWMODE, &mode) ||
	    ioctl(video, VIDIOC_SUBSCRIBE_EVENT, &frames) || ioctl(video, VIDIOC_S_VIEWWIN, &window))
		err(1, "cannot show view %u", view);
}

/*
 * Many displays scan out a copy of the buffer, and update it only when they are
 * told of a change. Those that need no telling answer ENOSYS.
 */
static void update_until_input(int video, const struct screen *screen)
{
	/* V4L2 signals an event with POLLPRI. POLLIN would start a capture. */
	struct pollfd files[] = { { .fd = video, .events = POLLPRI },
				  { .fd = STDIN_FILENO, .events = POLLIN } };
	struct v4l2_event event;

	while (poll(files, 2, -1) > 0 && !files[1].revents) {
		if (ioctl(video, VIDIOC_DQEVENT, &event))
			err(1, "VIDIOC_DQEVENT");
		if (drmModeDirtyFB(screen->drm, screen->framebuffer, NULL, 0) && errno != ENOSYS)
			err(1, "DRM_IOCTL_MODE_DIRTYFB");
	}
}

int main(int argc, char **argv)
{
	struct screen screen;
	int video;

	if (argc != 3)
		errx(2, "usage: blended-views /dev/videoN /dev/dri/cardN");
	video = open(argv[1], O_RDWR);
	if (video < 0)
		err(1, "%s", argv[1]);
	screen = open_screen(argv[2]);

	/* View 0 is left alone, since its source is the card's current input. */
	show_view(video, &screen, 1, 0, 100, 80, 0);
	show_view(video, &screen, 2, 1, 292, 80, 128);
	update_until_input(video, &screen);
	return 0;
}
