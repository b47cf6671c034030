// SPDX-License-Identifier: GPL-2.0
#include "vbi.h"

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>

/* VITC, by SMPTE 12M. Each group has two bits of sync, four of the time and four for the user. */
static const struct time_code {
	int lines[2];
	double start, rate;
} code_625 = { { 19, 332 }, 11.2e-6, 1812500 }, code_525 = { { 14, 277 }, 10e-6, 1789773 };

#define GROUPS		8
#define GROUP_BITS	10
#define USER_BIT	6
#define THRESHOLD	0x70

static void note_size(struct capture *vbi, const struct v4l2_vbi_format *format)
{
	vbi->format.sizeimage = (format->count[0] + format->count[1]) * format->samples_per_line;
}

struct capture vbi_open(void)
{
	struct capture vbi = { .is_vbi = true };
	struct v4l2_vbi_format format;
	char path[32];
	glob_t nodes;

	require(!glob(CARD_DEVICE "/video4linux/vbi*", 0, NULL, &nodes));
	snprintf(path, sizeof(path), "/dev%s", strrchr(nodes.gl_pathv[0], '/'));
	globfree(&nodes);
	vbi.fd = open(path, O_RDWR | O_CLOEXEC);
	format = vbi_get_format(&vbi);
	note_size(&vbi, &format);
	return vbi;
}

struct v4l2_vbi_format vbi_get_format(const struct capture *vbi)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VBI_CAPTURE };

	require(!ioctl(vbi->fd, VIDIOC_G_FMT, &format));
	return format.fmt.vbi;
}

int vbi_ask(struct capture *vbi, unsigned long request, struct vbi_lines *lines)
{
	struct v4l2_format format = { .type = V4L2_BUF_TYPE_VBI_CAPTURE };
	int error;

	memcpy(format.fmt.vbi.start, lines->start, sizeof(lines->start));
	memcpy(format.fmt.vbi.count, lines->count, sizeof(lines->count));
	error = ioctl_errno(vbi->fd, request, &format);
	memcpy(lines->start, format.fmt.vbi.start, sizeof(lines->start));
	memcpy(lines->count, format.fmt.vbi.count, sizeof(lines->count));
	if (!error && request == VIDIOC_S_FMT)
		note_size(vbi, &format.fmt.vbi);
	return error;
}

/* Returns -1 if the sync bits are wrong. */
static int64_t user_bits(const struct v4l2_vbi_format *format, const struct time_code *code,
			 const uint8_t *line)
{
	int64_t user = 0;

	for (int bit = 0; bit < GROUPS * GROUP_BITS; bit++) {
		double middle = code->start + (bit + 0.5) / code->rate;
		bool high = line[(int)(middle * format->sampling_rate) - format->offset] > THRESHOLD;
		int place = bit % GROUP_BITS;

		if (place < 2 && high != !place)
			return -1;
		if (place >= USER_BIT)
			user |= (int64_t)high << (4 * (bit / GROUP_BITS) + place - USER_BIT);
	}
	return user;
}

int vbi_time_code(const struct capture *vbi, const uint8_t *data)
{
	const struct v4l2_vbi_format format = vbi_get_format(vbi);
	const struct time_code *code;
	v4l2_std_id std;
	int frame = -1;

	require(!ioctl(vbi->fd, VIDIOC_G_STD, &std));
	code = std & V4L2_STD_525_60 ? &code_525 : &code_625;
	for (int field = 0; field < 2; data += format.count[field++] * VBI_PITCH) {
		unsigned int row = code->lines[field] - format.start[field];
		int64_t user;

		if (!format.count[field])
			continue;
		user = row < format.count[field] ? user_bits(&format, code, data + row * VBI_PITCH) : -1;
		if (user >> 16 != vbi->view.input || (frame >= 0 && (user & 0xffff) != frame)) {
			printf("# field %d has the time code %#llx\n", field, (long long)user);
			return -1;
		}
		frame = user & 0xffff;
	}
	return frame;
}

int vbi_frame(const struct capture *vbi, const struct v4l2_buffer *buffer)
{
	if (buffer->flags & V4L2_BUF_FLAG_ERROR || buffer->bytesused != vbi->format.sizeimage ||
	    buffer->field != V4L2_FIELD_NONE) {
		printf("# a VBI buffer with flags %#x, field %u and %u bytes\n", buffer->flags,
		       buffer->field, buffer->bytesused);
		return -1;
	}
	return vbi_time_code(vbi, vbi->data[buffer->index]);
}
