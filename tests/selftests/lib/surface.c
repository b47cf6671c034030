// SPDX-License-Identifier: GPL-2.0
#include "surface.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>
#include <drm.h>
#include <linux/fb.h>
#include <linux/udmabuf.h>

#include "testcard_image.h"

#define LINE_PADDING	12
#define PAGE		4096

struct display {
	struct fb_var_screeninfo var;
	struct fb_fix_screeninfo fix;
	uint8_t *memory;
	uint64_t base;
	size_t size, used;
};

static uint32_t noise(void)
{
	static uint32_t state = 0x878;

	state ^= state << 13;
	state ^= state >> 17;
	state ^= state << 5;
	return state;
}

uint32_t noise_below(uint32_t limit)
{
	return noise() % limit;
}

void noise_fill(void *memory, size_t bytes)
{
	for (uint8_t *byte = memory; bytes--; byte++)
		*byte = noise() >> 24;
}

static void *map_shared(int fd, size_t bytes, off_t offset)
{
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);

	require(memory != MAP_FAILED);
	return memory;
}

void *adapter_map(const char *device, int bar)
{
	char path[PATH_MAX];
	void *memory;
	int fd;

	snprintf(path, sizeof(path), "%s/resource%d", device, bar);
	fd = open(path, O_RDWR);
	require(fd >= 0);
	memory = map_shared(fd, pci_bar(device, bar).size, 0);
	close(fd);
	return memory;
}

static struct display *display(void)
{
	static struct display display;
	int fd;

	if (display.memory)
		return &display;

	fd = open("/dev/fb0", O_RDWR);
	require(fd >= 0 && !ioctl(fd, FBIOGET_FSCREENINFO, &display.fix) &&
		!ioctl(fd, FBIOGET_VSCREENINFO, &display.var));
	display.base = pci_bar(DISPLAY_DEVICE, 0).start;
	if (display.fix.smem_start) {
		display.size = display.fix.smem_len;
		display.memory = map_shared(fd, display.size, 0);
	} else {
		/* DRM's fbdev is a copy in RAM, and its console may repaint the screen. */
		display.size = pci_bar(DISPLAY_DEVICE, 0).size;
		display.memory = adapter_map(DISPLAY_DEVICE, 0);
		display.used = roundup(display.fix.line_length * display.var.yres, PAGE);
	}
	close(fd);
	return &display;
}

struct surface surface_layout(uint32_t fourcc, int width, int height)
{
	const struct image_format *format = image_format(fourcc);
	struct surface surface = {
		.fourcc = fourcc,
		.width = width,
		.height = height,
		.pitch = roundup(width * format->bytes, 4) + LINE_PADDING,
		.bytes = format->bytes,
		.margin = SURFACE_MARGIN,
		.dmabuf = -1,
	};

	for (int i = 0; i < 3; i++)
		surface.colour_mask |= ((1u << format->bits[i]) - 1) << format->place[i];
	if (fourcc == V4L2_PIX_FMT_ABGR32)
		surface.alpha_mask = ~surface.colour_mask;
	else if (fourcc == V4L2_PIX_FMT_ARGB555 || fourcc == V4L2_PIX_FMT_ARGB444)
		surface.alpha_mask = ~surface.colour_mask & 0xffff;
	return surface;
}

size_t surface_extent(const struct surface *surface)
{
	return surface->pitch * surface->height + 2 * surface->margin;
}

void surface_place(struct surface *surface, void *memory, uint64_t base)
{
	uint8_t *copy = malloc(surface_extent(surface));

	require(copy);
	noise_fill(copy, surface_extent(surface));
	surface->graphics = copy + surface->margin;
	surface->pixels = (uint8_t *)memory + surface->margin;
	surface->base = base + surface->margin;
	memcpy(memory, copy, surface_extent(surface));
}

struct surface surface_new(uint32_t fourcc, int width, int height)
{
	struct surface surface = surface_layout(fourcc, width, height);
	struct display *video = display();
	size_t offset = video->used;

	video->used += roundup(surface_extent(&surface), PAGE);
	require(video->used <= video->size);
	surface_place(&surface, video->memory + offset, video->base + offset);
	return surface;
}

struct surface surface_of_screen(void)
{
	const struct display *video = display();
	bool deep = video->var.bits_per_pixel == 32;
	struct surface surface = surface_layout(deep ? V4L2_PIX_FMT_BGR32 : V4L2_PIX_FMT_RGB565,
						video->var.xres, video->var.yres);

	require(deep || video->var.green.length == 6);
	surface.pitch = video->fix.line_length;
	surface.margin = 0;
	surface_place(&surface, video->memory, video->base);
	return surface;
}

void screen_clear(void)
{
	const struct display *video = display();

	memset(video->memory, 0, video->fix.line_length * video->var.yres);
}

struct surface surface_in_udmabuf(uint32_t fourcc, int width, int height)
{
	struct surface surface = surface_layout(fourcc, width, height);
	int memory = memfd_create("surface", MFD_ALLOW_SEALING);
	int factory = open("/dev/udmabuf", O_RDWR);
	struct udmabuf_create create = {
		.memfd = memory,
		.size = roundup(surface_extent(&surface), PAGE),
	};

	require(!ftruncate(memory, create.size) && !fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK));
	surface.dmabuf = ioctl(factory, UDMABUF_CREATE, &create);
	require(surface.dmabuf >= 0);
	surface_place(&surface, map_shared(memory, create.size, 0), 0);
	close(factory);
	close(memory);
	return surface;
}

/* Maps it too, unless @memory is NULL. */
static int export_dumb_buffer(size_t bytes, uint32_t flags, void **memory)
{
	struct drm_mode_create_dumb create = {
		.width = PAGE / 4,
		.height = howmany(bytes, PAGE),
		.bpp = 32,
	};
	struct drm_prime_handle export = { .flags = flags };
	struct drm_mode_map_dumb map = {};
	int drm = open("/dev/dri/card0", O_RDWR);

	require(drm >= 0 && !ioctl(drm, DRM_IOCTL_MODE_CREATE_DUMB, &create));
	map.handle = create.handle;
	export.handle = create.handle;
	require(!ioctl(drm, DRM_IOCTL_PRIME_HANDLE_TO_FD, &export));
	if (memory) {
		require(!ioctl(drm, DRM_IOCTL_MODE_MAP_DUMB, &map));
		*memory = map_shared(drm, create.size, map.offset);
	}
	close(drm);
	return export.fd;
}

struct surface surface_in_dumb_buffer(uint32_t fourcc, int width, int height)
{
	struct surface surface = surface_layout(fourcc, width, height);
	void *memory;

	surface.dmabuf = export_dumb_buffer(surface_extent(&surface), DRM_RDWR, &memory);
	surface_place(&surface, memory, 0);
	return surface;
}

int read_only_dmabuf(size_t bytes)
{
	return export_dumb_buffer(bytes, 0, NULL);
}

void surface_fill(struct surface *surface, struct v4l2_rect rect, uint32_t colour)
{
	for (int y = rect.top; y < rect.top + (int)rect.height; y++) {
		for (int x = rect.left; x < rect.left + (int)rect.width; x++) {
			uint32_t old = surface_get(surface, surface->graphics, x, y);
			uint32_t new = (old & ~surface->colour_mask) | (colour & surface->colour_mask);
			size_t offset = y * surface->pitch + x * surface->bytes;

			memcpy(surface->graphics + offset, &new, surface->bytes);
		}
	}
	for (int y = rect.top; y < rect.top + (int)rect.height; y++) {
		size_t offset = y * surface->pitch + rect.left * surface->bytes;

		memcpy(surface->pixels + offset, surface->graphics + offset,
		       rect.width * surface->bytes);
	}
}

void surface_redraw(const struct surface *surface)
{
	memcpy(surface->pixels, surface->graphics, surface->pitch * surface->height);
}
