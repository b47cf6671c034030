/* SPDX-License-Identifier: GPL-2.0 */
/* The first card's VBI node. Its streams are run with the calls of capture.h. */
#ifndef VBI_H
#define VBI_H

#include "capture.h"

#define VBI_PITCH	2048

/* ITU-R line numbers, for each field. */
struct vbi_lines {
	int32_t start[2];
	uint32_t count[2];
};

/* A new handle. Its stream expects the input in @view, at first 0. */
struct capture vbi_open(void);

struct v4l2_vbi_format vbi_get_format(const struct capture *vbi);
/* VIDIOC_TRY_FMT or VIDIOC_S_FMT. Returns 0 or the errno, and the driver's answer in @lines. */
int vbi_ask(struct capture *vbi, unsigned long request, struct vbi_lines *lines);

/*
 * The frame number in the time code of each field that @data has lines of, or
 * -1 if one is missing, differs or is of another input.
 */
int vbi_time_code(const struct capture *vbi, const uint8_t *data);
/* The same for a buffer, which must also be full and without the error flag. */
int vbi_frame(const struct capture *vbi, const struct v4l2_buffer *buffer);

#endif
