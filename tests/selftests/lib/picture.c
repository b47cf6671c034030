// SPDX-License-Identifier: GPL-2.0
#include "picture.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "card.h"
#include "testcard_image.h"

#define MAX_LAYERS	4
#define REPORTED	6
/* Looks at a surface, a frame apart, before a picture counts as missing. */
#define MOST_LOOKS	150
/* Looks, a field apart, at all of which a picture that has come must still be there. */
#define STEADY_LOOKS	5

#define LOCAL_ALPHAS	(V4L2_FBUF_FLAG_LOCAL_ALPHA | V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
#define ALPHAS		(LOCAL_ALPHAS | V4L2_FBUF_FLAG_GLOBAL_ALPHA)

/* They differ in every bit of the stamp. */
static const int still_frames[2] = { 0x5a5a, 0xa5a5 };
static int still;

/* A layer, made ready for comparing. */
struct sheet {
	const struct layer *layer;
	uint8_t *shown;		/* for each pixel of the surface: not hidden by clips or bitmap */
	struct testcard_view view;
	struct testcard_image image;
	const uint32_t *video;
	uint8_t (*source)[4];	/* the colours of a scaled layer's source, and whether each is known */
};

struct stack {
	const struct surface *surface;
	const struct image_format *format;
	struct sheet sheets[MAX_LAYERS];
	int count;
};

void picture_next_still(void)
{
	still = !still;
	for (int card = card_count(); card--;)
		require(!card_still(card, still_frames[still]));
}

static struct testcard_view view_of(const struct layer *layer)
{
	return (struct testcard_view){
		.width = layer->source.width ?: layer->w.width,
		.height = layer->source.height ?: layer->w.height,
		.std = layer->std,
		.crop = layer->crop,
		.field = layer->field == EITHER_FIELD ? V4L2_FIELD_TOP : layer->field,
		.input = layer->input,
		.frame = still_frames[still],
	};
}

static struct testcard_image image_of(const struct surface *surface, const struct layer *layer)
{
	return (struct testcard_image){
		.data = surface->pixels,
		.fourcc = surface->fourcc,
		.width = surface->width,
		.height = surface->height,
		.stride = surface->pitch,
		.left = layer->w.left,
		.top = layer->w.top,
	};
}

void layer_add_bitmap(struct layer *layer, int stride)
{
	size_t size = stride * layer_request(layer).height;

	layer->bitmap = alloc_before_hole(size);
	layer->bitmap_stride = stride;
	noise_fill(layer->bitmap, size);
}

const uint32_t *layer_video(const struct layer *layer)
{
	return layer->video[layer->field == V4L2_FIELD_BOTTOM][still];
}

uint32_t layer_bar_colour(const struct layer *layer, enum testcard_bar bar)
{
	struct testcard_view view = view_of(layer);
	int x, y;

	testcard_find_bar(&view, bar, &x, &y);
	return layer_video(layer)[y * view.width + x];
}

static int clamp(int64_t value, int limit)
{
	return MIN(MAX(value, 0), limit);
}

static void mark(const struct surface *surface, uint8_t *shown, struct v4l2_rect rect, int grain,
		 bool value)
{
	int left = clamp(rect.left, surface->width) / grain * grain;
	int right = clamp((int64_t)rect.left + rect.width, surface->width);
	int bottom = clamp((int64_t)rect.top + rect.height, surface->height);

	right = MIN(roundup(right, grain), surface->width);
	for (int y = clamp(rect.top, surface->height); rect.width && y < bottom; y++)
		memset(shown + y * surface->width + left, value, right - left);
}

static uint8_t *shown_pixels(const struct surface *surface, const struct layer *layer)
{
	uint8_t *shown = calloc(surface->width, surface->height);
	struct v4l2_rect request = layer_request(layer);

	require(shown);
	mark(surface, shown, layer->w, 1, true);
	for (unsigned int i = 0; i < layer->clipcount; i++)
		mark(surface, shown, layer->clips[i].c, layer->grain ?: 1, false);

	for (int i = 0; layer->bitmap && i < surface->width * surface->height; i++) {
		int x = i % surface->width - request.left, y = i / surface->width - request.top;

		if (shown[i])
			shown[i] = layer->bitmap[layer->bitmap_stride * y + x / 8] >> (x & 7) & 1;
	}
	return shown;
}

static void stack_init(struct stack *stack, const struct surface *surface,
		       const struct layer *layers, int count)
{
	require(count <= MAX_LAYERS);
	stack->surface = surface;
	stack->format = image_format(surface->fourcc);
	stack->count = count;
	for (int i = 0; i < count; i++)
		stack->sheets[i] = (struct sheet){
			.layer = &layers[i],
			.shown = shown_pixels(surface, &layers[i]),
			.view = view_of(&layers[i]),
			.image = image_of(surface, &layers[i]),
			.source = calloc(layers[i].source.width * layers[i].source.height, 4),
		};
}

static void stack_free(struct stack *stack)
{
	for (int i = 0; i < stack->count; i++) {
		free(stack->sheets[i].shown);
		free(stack->sheets[i].source);
	}
}

/* Gives layer n the bottom field if bit n is set. False if one of them has no choice. */
static bool choose_fields(struct stack *stack, unsigned int bottoms)
{
	for (int i = 0; i < stack->count; i++) {
		struct sheet *sheet = &stack->sheets[i];
		bool bottom = bottoms >> i & 1;

		if (sheet->layer->field == EITHER_FIELD)
			sheet->view.field = bottom ? V4L2_FIELD_BOTTOM : V4L2_FIELD_TOP;
		else if (bottom)
			return false;
		sheet->video = sheet->layer->video[sheet->view.field == V4L2_FIELD_BOTTOM][still];
	}
	return true;
}

/* The weight of what lies behind the layer. */
static unsigned int weight(const struct surface *surface, const struct layer *layer,
			   uint32_t graphics)
{
	unsigned int local = 255;

	if (!(layer->flags & ALPHAS))
		return 0;
	if (layer->flags & LOCAL_ALPHAS)
		local = (uint64_t)(graphics & surface->alpha_mask) * 255 / surface->alpha_mask;
	if (layer->flags & V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
		local = 255 - local;
	return layer->flags & V4L2_FBUF_FLAG_GLOBAL_ALPHA ? local * layer->alpha / 255 : local;
}

static uint32_t blend(const struct image_format *format, uint32_t behind, uint32_t video,
		      unsigned int alpha)
{
	uint32_t result = 0;

	for (int i = 0; i < 3; i++) {
		uint32_t most = (1 << format->bits[i]) - 1;
		uint32_t sum = (behind >> format->place[i] & most) * alpha +
			       (video >> format->place[i] & most) * (255 - alpha);

		result |= sum / 255 << format->place[i];
	}
	return result;
}

struct expectation {
	uint32_t value, mask;		/* the bits that are known exactly */
	const struct sheet *card;	/* whose test card gives the colour, if they do not */
};

static struct expectation expect(const struct stack *stack, int x, int y)
{
	const struct surface *surface = stack->surface;
	const uint32_t graphics = surface_get(surface, surface->graphics, x, y);
	const uint32_t colour = surface->colour_mask;
	struct expectation pixel = { graphics, ~0u, NULL };

	for (const struct sheet *sheet = stack->sheets; sheet < stack->sheets + stack->count;
	     sheet++) {
		const struct layer *layer = sheet->layer;
		uint32_t alpha_mask = layer->spoils_alpha ? 0 : surface->alpha_mask;
		uint32_t video, alpha;

		if (!sheet->shown[y * surface->width + x])
			continue;
		pixel.mask &= colour | alpha_mask;
		if (layer->flags & V4L2_FBUF_FLAG_CHROMAKEY && (graphics ^ layer->key) & colour)
			continue;
		if (!sheet->video) {
			require(!(layer->flags & (ALPHAS | V4L2_FBUF_FLAG_SRC_CHROMAKEY)));
			pixel = (struct expectation){ graphics, alpha_mask, sheet };
			continue;
		}

		video = sheet->video[(y - layer->w.top) * layer->w.width + x - layer->w.left];
		if (layer->flags & V4L2_FBUF_FLAG_SRC_CHROMAKEY && !((video ^ layer->key) & colour))
			continue;
		require(!pixel.card);
		alpha = weight(surface, layer, graphics);
		pixel.value = (graphics & ~colour) | blend(stack->format, pixel.value, video, alpha);
	}
	return pixel;
}

static const uint8_t *source_colour(const struct sheet *sheet, int x, int y)
{
	uint8_t *colour;

	x = MIN(x, sheet->view.width - 1);
	y = MIN(y, sheet->view.height - 1);
	colour = sheet->source[y * sheet->view.width + x];
	if (!colour[3])
		colour[3] = testcard_rgb(&sheet->view, x, y, colour);
	return colour;
}

/* Where the centre of a pixel lies in the source, in 1024ths. The outer edges coincide. */
static int source_position(int pixel, int length, int source_length, int first_centre)
{
	return MAX((2 * pixel + 1) * 512ll * source_length / length - first_centre, 0);
}

static bool shows_scaled_card(const struct sheet *sheet, int x, int y)
{
	const struct image_format *format = image_format(sheet->image.fourcc);
	/* A field's line is the upper or the lower of two lines of the frame. */
	int centre = !sheet->layer->placed ? 512 : sheet->view.field == V4L2_FIELD_TOP ? 256 : 768;
	int u = source_position(x, sheet->layer->w.width, sheet->view.width, 512);
	int v = source_position(y, sheet->layer->w.height, sheet->view.height, centre);
	int found[3], sum[3] = {};

	require(sheet->source && sheet->layer->field != EITHER_FIELD);
	for (int corner = 0; corner < 4; corner++) {
		int right = corner % 2, below = corner / 2;
		int share = (right ? u % 1024 : 1024 - u % 1024) * (below ? v % 1024 : 1024 - v % 1024);
		const uint8_t *colour = source_colour(sheet, u / 1024 + right, v / 1024 + below);

		for (int i = 0; i < 3; i++)
			sum[i] += share * colour[i];
	}

	require(image_channels(format, &sheet->image, x, y, found));
	for (int i = 0; i < 3; i++) {
		/* Coarser weights may cost one level in each direction, and rounding another. */
		if (abs(found[i] - (sum[i] >> 20)) > TESTCARD_TOLERANCE + 3 + image_step(format, i))
			return false;
	}
	return true;
}

static bool shows_card(const struct sheet *sheet, int x, int y)
{
	x -= sheet->image.left;
	y -= sheet->image.top;
	if (sheet->layer->source.width)
		return shows_scaled_card(sheet, x, y);
	return testcard_matches(&sheet->view, &sheet->image, x, y);
}

static bool pixel_is_right(const struct stack *stack, int x, int y, bool report)
{
	uint32_t found = surface_get(stack->surface, stack->surface->pixels, x, y);
	struct expectation pixel = expect(stack, x, y);
	uint8_t rgb[3];

	if (!((found ^ pixel.value) & pixel.mask) && (!pixel.card || shows_card(pixel.card, x, y)))
		return true;
	if (!report)
		return false;

	fprintf(stderr, "# at %d,%d: found %#x over graphics %#x, expected %#x in bits %#x", x, y,
		found, surface_get(stack->surface, stack->surface->graphics, x, y),
		pixel.value & pixel.mask, pixel.mask);
	if (pixel.card && !pixel.card->layer->source.width &&
	    testcard_rgb(&pixel.card->view, x - pixel.card->image.left,
			 y - pixel.card->image.top, rgb))
		fprintf(stderr, " and video of RGB %02x%02x%02x", rgb[0], rgb[1], rgb[2]);
	fputc('\n', stderr);
	return false;
}

static bool is_untouched(const struct surface *surface, int offset, int bytes, bool report)
{
	if (!memcmp(surface->pixels + offset, surface->graphics + offset, bytes))
		return true;
	if (report)
		fprintf(stderr, "# a write to the %d bytes at offset %d\n", bytes, offset);
	return false;
}

/* Sets @left and @right to the columns of line @y between which windows lie. */
static void window_columns(const struct stack *stack, int y, int *left, int *right)
{
	*left = stack->surface->width;
	*right = 0;
	for (int i = 0; i < stack->count; i++) {
		const struct v4l2_rect *w = &stack->sheets[i].layer->w;

		if (y < w->top || y >= w->top + (int)w->height)
			continue;
		*left = MIN(*left, clamp(w->left, stack->surface->width));
		*right = MAX(*right, clamp(w->left + (int)w->width, stack->surface->width));
	}
	*left = MIN(*left, *right);
}

/* Stops counting at about @limit. */
static int count_wrong(const struct stack *stack, int limit, bool report)
{
	const struct surface *surface = stack->surface;
	int wrong = !is_untouched(surface, -surface->margin, surface->margin, report) +
		    !is_untouched(surface, surface->pitch * surface->height, surface->margin, report);

	for (int y = 0; y < surface->height && wrong < limit; y++) {
		int line = y * surface->pitch, used = surface->width * surface->bytes, left, right;

		window_columns(stack, y, &left, &right);
		if (!is_untouched(surface, line, left * surface->bytes, false) ||
		    !is_untouched(surface, line + right * surface->bytes,
				  used - right * surface->bytes, false)) {
			left = 0;
			right = surface->width;
		}
		for (int x = left; x < right && wrong < limit; x++)
			wrong += !pixel_is_right(stack, x, y, report);
		wrong += !is_untouched(surface, line + used, surface->pitch - used, report);
	}
	return wrong;
}

static bool is_right(struct stack *stack)
{
	for (unsigned int bottoms = 0; bottoms < 1u << stack->count; bottoms++)
		if (choose_fields(stack, bottoms) && !count_wrong(stack, 1, false))
			return true;
	return false;
}

static void report_nearest(struct stack *stack)
{
	unsigned int nearest = 0;
	int least = INT_MAX;

	for (unsigned int bottoms = 0; bottoms < 1u << stack->count; bottoms++) {
		int wrong = choose_fields(stack, bottoms) ? count_wrong(stack, least, false) : least;

		if (wrong < least) {
			least = wrong;
			nearest = bottoms;
		}
	}
	choose_fields(stack, nearest);
	fprintf(stderr, "# %d wrong pixels in %.4s\n", least, (char *)&stack->surface->fourcc);
	count_wrong(stack, REPORTED, true);
}

/* The bytes of a surface that are checked, which start a margin before its pixels. */
static size_t checked_bytes(const struct surface *surface)
{
	return (size_t)surface->pitch * surface->height + 2 * surface->margin;
}

/* Copies @surface into @snapshot. False if that changed nothing. */
static bool update_snapshot(struct surface *snapshot, const struct surface *surface)
{
	uint8_t *to = snapshot->pixels - surface->margin, *from = surface->pixels - surface->margin;

	if (!memcmp(to, from, checked_bytes(surface)))
		return false;
	memcpy(to, from, checked_bytes(surface));
	return true;
}

/*
 * Waits for the picture for up to @most_looks, and then wants it at @steady_looks more.
 * Judging a picture is slow, so each look judges a snapshot, and only if that has changed.
 */
static bool look(const struct surface *surface, const struct layer *layers, int count,
		 int most_looks, int steady_looks)
{
	uint8_t *memory = malloc(checked_bytes(surface));
	struct surface snapshot = *surface;
	struct stack stack;
	bool right;

	require(memory);
	memcpy(memory, surface->pixels - surface->margin, checked_bytes(surface));
	snapshot.pixels = memory + surface->margin;
	stack_init(&stack, &snapshot, layers, count);

	right = is_right(&stack);
	while (!right && --most_looks) {
		require(!card_wait(0, 2));
		right = update_snapshot(&snapshot, surface) && is_right(&stack);
	}
	while (right && steady_looks--) {
		require(!card_wait(0, 1));
		right = !update_snapshot(&snapshot, surface) || is_right(&stack);
		if (!right)
			fprintf(stderr, "# the picture came, but did not stay\n");
	}

	if (!right)
		report_nearest(&stack);
	stack_free(&stack);
	free(memory);
	return right;
}

bool picture_is(const struct surface *surface, const struct layer *layers, int count)
{
	return look(surface, layers, count, 1, 0);
}

bool picture_appears(const struct surface *surface, const struct layer *layers, int count)
{
	return look(surface, layers, count, MOST_LOOKS, STEADY_LOOKS);
}

bool picture_runs(const struct surface *surface, const struct layer *layers, int count)
{
	if (!picture_appears(surface, layers, count))
		return false;
	picture_next_still();
	return picture_appears(surface, layers, count);
}

bool picture_stays(const struct surface *surface, const struct layer *layers, int count)
{
	require(!card_wait(0, 6));
	return picture_is(surface, layers, count);
}

bool picture_is_off(const struct surface *surface)
{
	surface_redraw(surface);
	return picture_stays(surface, NULL, 0);
}

bool picture_record(const struct surface *surface, struct layer *layer, enum v4l2_field field)
{
	const struct layer opaque = {
		.w = layer->w,
		.field = field,
		.input = layer->input,
		.crop = layer->crop,
		.source = layer->source,
		.spoils_alpha = true,
	};

	for (int frame = 0; frame < 2; frame++) {
		uint32_t *video = calloc(layer->w.width * layer->w.height, sizeof(*video));

		require(video);
		if (frame)
			picture_next_still();
		if (!picture_appears(surface, &opaque, 1))
			return false;
		layer->video[field == V4L2_FIELD_BOTTOM][still] = video;
		for (unsigned int y = 0; y < layer->w.height; y++)
			for (unsigned int x = 0; x < layer->w.width; x++)
				*video++ = surface_get(surface, surface->pixels, layer->w.left + x,
						       layer->w.top + y);
	}
	return true;
}

int picture_stamp(const struct surface *surface, const struct layer *layer,
		  struct testcard_stamp *stamp)
{
	struct testcard_view view = view_of(layer);
	struct testcard_image image = image_of(surface, layer);

	return testcard_decode(&view, &image, stamp);
}

int picture_whole_frame(const struct surface *surface, const struct layer *layer)
{
	struct testcard_view view = view_of(layer);
	struct testcard_image image = image_of(surface, layer);
	struct testcard_stamp stamp;
	int err = testcard_decode(&view, &image, &stamp);

	if (err) {
		fprintf(stderr, "# the stamps are missing or differ: %s\n", strerror(-err));
		return -1;
	}
	view.frame = stamp.frame;
	if (layer->field == EITHER_FIELD)
		view.field = stamp.field;
	return testcard_compare(&view, &image, NULL) ? -1 : stamp.frame;
}
