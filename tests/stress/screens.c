// SPDX-License-Identifier: GPL-2.0
#include "screens.h"

#include <stdio.h>
#include <string.h>

#include "lib/card.h"
#include "lib/surface.h"

static struct surface surfaces[MAX_CARDS][SCREENS][BUFFERS];
static int references_at_first;

static int references(int dmabuf)
{
	char text[64];
	int count = 0;
	FILE *info;

	snprintf(text, sizeof(text), "/proc/self/fdinfo/%d", dmabuf);
	info = fopen(text, "r");
	require(info);
	while (fgets(text, sizeof(text), info))
		sscanf(text, "count: %d", &count);
	fclose(info);
	require(count);
	return count;
}

static int all_references(int cards)
{
	int sum = 0;

	for (int card = 0; card < cards; card++)
		for (int i = 0; i < BUFFERS; i++)
			sum += references(surfaces[card][SCREENS - 1][i].dmabuf);
	return sum;
}

void screens_make(struct shared *shared, int cards)
{
	static const uint32_t formats[MAX_CARDS][SCREENS] = {
#define FORMATS(a, b, c, d, e) \
	{ V4L2_PIX_FMT_##a, V4L2_PIX_FMT_##b, V4L2_PIX_FMT_##c, V4L2_PIX_FMT_##d, V4L2_PIX_FMT_##e }
		FORMATS(BGR32, ABGR32, RGB565, BGR24, XBGR32),
		FORMATS(ABGR32, ARGB555, ARGB444, YUYV, RGB565),
		FORMATS(XBGR32, RGB555, RGB24, GREY, ABGR32),
		FORMATS(RGB565, XRGB444, HI240, RGB32, BGR24),
#undef FORMATS
	};

	for (int card = 0; card < cards; card++) {
		for (int n = 0; n < SCREENS; n++) {
			struct screen *screen = &shared->screens[card][n];

			screen->fourcc = formats[card][n];
			for (int i = 0; i < BUFFERS; i++) {
				struct surface *surface = &surfaces[card][n][i];

				*surface = (n == SCREENS - 1 ? surface_in_udmabuf : surface_new)
					(screen->fourcc, SCREEN_WIDTH, SCREEN_HEIGHT);
				screen->pitch = surface->pitch;
				screen->base[i] = surface->base;
				screen->dmabuf[i] = surface->dmabuf;
			}
		}
	}
	shared->frame_dmabuf = surface_in_udmabuf(V4L2_PIX_FMT_GREY, FRAME_BYTES / 256, 256).dmabuf;
	references_at_first = all_references(cards);
}

void screens_guard(int card)
{
	struct card_area areas[(SCREENS - 1) * BUFFERS];

	for (size_t i = 0; i < COUNT(areas); i++) {
		const struct surface *surface = &surfaces[card][i / BUFFERS][i % BUFFERS];

		areas[i] = (struct card_area){
			.space = CARD_PHYSICAL,
			.start = surface->base,
			.bytes = surface->width * surface->bytes,
			.rows = surface->height,
			.pitch = surface->pitch,
		};
	}
	require(!card_guard(card, CARD_GUARD_VIDEO, areas, COUNT(areas)));
}

static bool is_unchanged(const struct surface *surface, int offset, int bytes)
{
	if (!memcmp(surface->pixels + offset, surface->graphics + offset, bytes))
		return true;
	printf("# a write near byte %d of the %.4s screen at %#llx\n", offset,
	       (const char *)&surface->fourcc, (unsigned long long)surface->base);
	return false;
}

static bool is_intact(const struct surface *surface)
{
	int used = surface->width * surface->bytes;

	for (int y = 0; y < surface->height; y++)
		if (!is_unchanged(surface, y * surface->pitch + used, surface->pitch - used))
			return false;
	return is_unchanged(surface, -surface->margin, surface->margin) &&
	       is_unchanged(surface, surface->height * surface->pitch, surface->margin);
}

bool screens_are_intact(int cards)
{
	bool intact = true;

	for (int card = 0; card < cards; card++)
		for (int n = 0; n < SCREENS; n++)
			for (int i = 0; i < BUFFERS; i++)
				intact &= is_intact(&surfaces[card][n][i]);
	return intact;
}

bool screens_are_released(int cards)
{
	return all_references(cards) == references_at_first;
}
