/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a surface must hold, byte for byte, under a stack of video layers. It
 * is worked out pixel by pixel from the V4L2 specification's rules.
 *
 * The test card stands still at one of two frames. Changing from one to the
 * other shows that video is live.
 */
#ifndef PICTURE_H
#define PICTURE_H

#include "surface.h"
#include "testcard.h"

/* As a layer's field: the driver chooses between TOP and BOTTOM. */
#define EITHER_FIELD	V4L2_FIELD_ALTERNATE

/* Video as a test asks for it and expects it. Only @w must be set. */
struct layer {
	struct v4l2_rect w;
	struct v4l2_rect asked;	/* if the driver has to adjust the request to get @w */
	enum v4l2_field field;
	int order;

	int input;
	v4l2_std_id std;
	struct v4l2_rect crop;
	struct v4l2_area source;	/* what the chip delivers, if the CPU has to scale it */
	bool placed;		/* the field's lines are scaled to where they lie in the frame */

	struct v4l2_clip *clips;	/* from the corner of the surface */
	unsigned int clipcount;
	int grain;		/* clips grow to multiples of this many pixels */
	uint8_t *bitmap;
	int bitmap_stride;

	uint32_t flags;		/* V4L2_FBUF_FLAG_* */
	uint32_t key;
	uint8_t alpha;
	bool spoils_alpha;	/* the graphics' alpha channel is undefined under it */

	/*
	 * The video's exact pixels, by field and still frame. Blends and source
	 * keys need them; other layers are compared with the test card.
	 */
	uint32_t *video[2][2];
};

static inline struct v4l2_rect layer_request(const struct layer *layer)
{
	return layer->asked.width ? layer->asked : layer->w;
}

/* Gives the layer a bitmap of noise, which ends at an inaccessible page. */
void layer_add_bitmap(struct layer *layer, int stride);
/* The recorded pixels of the still frame that the card shows now. */
const uint32_t *layer_video(const struct layer *layer);
/* The recorded pixel in the middle of a colour bar. */
uint32_t layer_bar_colour(const struct layer *layer, enum testcard_bar bar);

/* Stops the test card of every card, or moves it on to the other still frame. */
void picture_next_still(void);

/*
 * Below, @layers go from back to front, and a false result comes with the first
 * wrong pixels as KTAP comments.
 */

/* Whether the surface is right at this moment. */
bool picture_is(const struct surface *surface, const struct layer *layers, int count);
/* Waits until it is. From then on it must stay so, for some fields. */
bool picture_appears(const struct surface *surface, const struct layer *layers, int count);
/* It appears, and follows the source to the next still frame. */
bool picture_runs(const struct surface *surface, const struct layer *layers, int count);
/* It is right once some frames have had the time to spoil it. */
bool picture_stays(const struct surface *surface, const struct layer *layers, int count);
/* Graphics that are drawn now stay, all over the surface. */
bool picture_is_off(const struct surface *surface);

/* Stores the pixels of the layer's window as its video from @field, in both still frames. */
bool picture_record(const struct surface *surface, struct layer *layer, enum v4l2_field field);

/* Reads the stamps of a layer of 160 x 120 or more, as testcard_decode() does. */
int picture_stamp(const struct surface *surface, const struct layer *layer,
		  struct testcard_stamp *stamp);
/* The number of the frame that the layer shows, if all its pixels are of that frame; or -1. */
int picture_whole_frame(const struct surface *surface, const struct layer *layer);

/* How many frames @to is later than @from. */
static inline int frames_between(int from, int to)
{
	return (int16_t)(to - from);
}

#endif
