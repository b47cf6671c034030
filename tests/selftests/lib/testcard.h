/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a picture of the model's test card must look like.
 *
 * Positions are exact; testcard.c says where they come from. Each channel
 * may be off by TESTCARD_TOLERANCE, which covers rounding and chroma gains up
 * to 1 % from unity, plus one step of a format with fewer than 8 bits. The
 * picture controls must be at their defaults.
 */
#ifndef TESTCARD_H
#define TESTCARD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <linux/videodev2.h>

#define TESTCARD_TOLERANCE	3

/* As a frame number: leave out the parts that change from frame to frame. */
#define TESTCARD_ANY		(-1)
/* Frame numbers wrap at this value. */
#define TESTCARD_FRAMES		65536
/* A tuner's stations show as this input number and the following ones. */
#define TESTCARD_STATION	16

/* The card's own coordinates span the standard's default crop rectangle. */
#define TESTCARD_WIDTH		768
#define TESTCARD_HEIGHT		576

/* Flat 75 % colour bars, each 84 x 144 of the card's coordinates. */
enum testcard_bar {
	TESTCARD_WHITE,
	TESTCARD_YELLOW,
	TESTCARD_CYAN,
	TESTCARD_GREEN,
	TESTCARD_MAGENTA,
	TESTCARD_RED,
	TESTCARD_BLUE,
	TESTCARD_BLACK,
};

/* What was asked of the driver. Only the size may not be left zero. */
struct testcard_view {
	int width, height;
	v4l2_std_id std;	/* of the signal and the decoder; 0 is PAL */
	struct v4l2_rect crop;	/* in bttv's coordinates; empty is the default */
	/*
	 * TOP, BOTTOM, INTERLACED, SEQ_TB or SEQ_BT. ANY is INTERLACED above
	 * half the crop's height and TOP otherwise.
	 */
	enum v4l2_field field;
	int input;
	int frame;		/* a number, or TESTCARD_ANY */
	/*
	 * Also accept any value between those expected up to this many pixels
	 * away. A picture larger than its source needs about twice the factor
	 * of enlargement, plus one.
	 */
	int slack;
	int tolerance;		/* added to TESTCARD_TOLERANCE */
};

/* Memory that holds the picture: a capture buffer, or a whole screen. */
struct testcard_image {
	const void *data;
	uint32_t fourcc;	/* V4L2_PIX_FMT_*, packed or planar */
	int width, height;
	int stride;		/* bytes per line; 0 if lines are not padded */
	int left, top;		/* of the picture; it may stick out on any side */
};

struct testcard_stamp {
	int frame;
	int input;
	/*
	 * The field that the picture's first line of stamp came from: TOP or
	 * BOTTOM, or NONE where filtering has mixed the two.
	 */
	enum v4l2_field field;
};

/* Below, x, y and rectangles count from the picture's corner, not the image's. */

/* The expected colour. False if it depends on a frame number that is not given. */
bool testcard_rgb(const struct testcard_view *view, int x, int y, uint8_t rgb[3]);

/* Whether one pixel is right. One that depends on a frame not given always is. */
bool testcard_matches(const struct testcard_view *view, const struct testcard_image *image,
		      int x, int y);

/*
 * Counts the wrong pixels of @part (NULL for the whole picture) that lie in the
 * image and in none of the @holes, and prints the first few as KTAP comments.
 * Returns -1 if that leaves no pixel to compare or the format is unknown.
 */
long testcard_compare_except(const struct testcard_view *view, const struct testcard_image *image,
			     const struct v4l2_rect *part,
			     const struct v4l2_rect *holes, size_t hole_count);

static inline long testcard_compare(const struct testcard_view *view,
				    const struct testcard_image *image,
				    const struct v4l2_rect *part)
{
	return testcard_compare_except(view, image, part, NULL, 0);
}

/*
 * Reads the stamps near the top and the bottom, in each field that the picture
 * has. It needs 160 x 120 pixels and ignores the view's input and frame.
 * Returns 0; -EBADMSG if a stamp is missing; -EAGAIN if the picture is torn,
 * which leaves the first stamp in @stamp.
 */
int testcard_decode(const struct testcard_view *view, const struct testcard_image *image,
		    struct testcard_stamp *stamp);

/* The pixel in the middle of a colour bar. */
void testcard_find_bar(const struct testcard_view *view, enum testcard_bar bar, int *x, int *y);

/* A pixel of the image as 8-bit RGB. False if it lies outside. */
bool testcard_read(const struct testcard_image *image, int x, int y, uint8_t rgb[3]);

/* The bytes that the image takes, or 0 if its format is unknown. */
size_t testcard_image_size(const struct testcard_image *image);

/* The standard that the model knows as @name ("pal", "ntsc-jp", ...), or 0. */
v4l2_std_id testcard_standard(const char *name);

/* The model's name for a standard. */
const char *testcard_standard_name(v4l2_std_id std);

#endif
