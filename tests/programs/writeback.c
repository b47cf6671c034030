// SPDX-License-Identifier: GPL-2.0
/*
 * Prints, as PPM, what a DRM display composes from its planes.
 *
 * Only the display's master may use the writeback connector, so while a program
 * of the test owns the display this borrows that program's descriptor.
 */
#include <errno.h>
#include <error.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/pidfd.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define MAX_DESCRIPTORS	64
#define TIMEOUT_MS	60000

static int drm;

static void must(int succeeded, const char *action)
{
	if (!succeeded)
		error(EXIT_FAILURE, errno, "cannot %s", action);
}

static int borrow(const char *path, pid_t owner)
{
	int process = pidfd_open(owner, 0);
	struct stat wanted, found;

	must(process >= 0 && !stat(path, &wanted), "find the program and the display");
	for (int number = 0; number < MAX_DESCRIPTORS; number++) {
		int fd = pidfd_getfd(process, number, 0);

		if (fd < 0)
			continue;
		if (!fstat(fd, &found) && S_ISCHR(found.st_mode) && found.st_rdev == wanted.st_rdev)
			return fd;
		close(fd);
	}
	errno = ENOENT;
	return -1;
}

static uint32_t find_writeback(const drmModeRes *resources)
{
	for (int i = 0; i < resources->count_connectors; i++) {
		drmModeConnector *connector = drmModeGetConnectorCurrent(drm, resources->connectors[i]);

		if (connector && connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK)
			return connector->connector_id;
	}
	error(EXIT_FAILURE, 0, "the display has no writeback connector");
	return 0;
}

static void set(drmModeAtomicReq *request, uint32_t connector, const char *name, uint64_t value)
{
	drmModeObjectProperties *all =
		drmModeObjectGetProperties(drm, connector, DRM_MODE_OBJECT_CONNECTOR);

	for (uint32_t i = 0; all && i < all->count_props; i++) {
		drmModePropertyRes *property = drmModeGetProperty(drm, all->props[i]);

		if (property && !strcmp(property->name, name)) {
			drmModeAtomicAddProperty(request, connector, property->prop_id, value);
			return;
		}
	}
	error(EXIT_FAILURE, 0, "the connector has no property %s", name);
}

/* Has @crtc write one frame to @framebuffer. */
static void write_back(uint32_t connector, uint32_t crtc, uint32_t framebuffer)
{
	drmModeAtomicReq *attach = drmModeAtomicAlloc(), *detach = drmModeAtomicAlloc();
	struct pollfd fence = { .fd = -1, .events = POLLIN };

	set(attach, connector, "CRTC_ID", crtc);
	set(attach, connector, "WRITEBACK_FB_ID", framebuffer);
	set(attach, connector, "WRITEBACK_OUT_FENCE_PTR", (uintptr_t)&fence.fd);
	set(detach, connector, "CRTC_ID", 0);

	must(!drmModeAtomicCommit(drm, attach, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL), "write back");
	must(poll(&fence, 1, TIMEOUT_MS) == 1, "get the frame");
	must(!drmModeAtomicCommit(drm, detach, DRM_MODE_ATOMIC_ALLOW_MODESET, NULL), "detach");
}

static void print_ppm(const uint8_t *pixels, uint32_t width, uint32_t height, uint32_t pitch)
{
	printf("P6\n%u %u\n255\n", width, height);
	for (uint32_t y = 0; y < height; y++)
		for (uint32_t x = 0; x < width; x++)
			for (int channel = 2; channel >= 0; channel--)
				putchar_unlocked(pixels[y * pitch + 4 * x + channel]);
}

int main(int argc, char **argv)
{
	uint32_t width, height, handle, pitch, framebuffer;
	uint64_t size, offset;
	drmModeRes *resources;
	drmModeCrtc *crtc;
	uint8_t *pixels;

	if (argc != 2 && argc != 3)
		error(2, 0, "usage: writeback /dev/dri/cardN [PID-OF-ITS-MASTER] >FILE.ppm");
	drm = argc == 3 ? borrow(argv[1], atoi(argv[2])) : open(argv[1], O_RDWR);
	must(drm >= 0, "open the display");
	must(!drmSetClientCap(drm, DRM_CLIENT_CAP_ATOMIC, 1) &&
	     !drmSetClientCap(drm, DRM_CLIENT_CAP_WRITEBACK_CONNECTORS, 1), "ask for writeback");

	resources = drmModeGetResources(drm);
	crtc = resources && resources->count_crtcs ? drmModeGetCrtc(drm, resources->crtcs[0]) : NULL;
	must(crtc && crtc->mode_valid, "find a lit CRTC");
	width = crtc->mode.hdisplay;
	height = crtc->mode.vdisplay;

	must(!drmModeCreateDumbBuffer(drm, width, height, 32, 0, &handle, &pitch, &size) &&
	     !drmModeAddFB(drm, width, height, 24, 32, pitch, handle, &framebuffer) &&
	     !drmModeMapDumbBuffer(drm, handle, &offset), "make a buffer");
	pixels = mmap(NULL, size, PROT_READ, MAP_SHARED, drm, offset);
	must(pixels != MAP_FAILED, "map the buffer");

	write_back(find_writeback(resources), crtc->crtc_id, framebuffer);
	print_ppm(pixels, width, height, pitch);
	drmModeRmFB(drm, framebuffer);
	drmModeDestroyDumbBuffer(drm, handle);
	return !!fflush(stdout);
}
