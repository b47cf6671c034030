// SPDX-License-Identifier: GPL-2.0
/* Calls about a video node as a whole: source, controls, cropping, events and priority. */
#include <poll.h>

#include "stress.h"

static int set_input(struct caller *caller)
{
	int index = mostly(caller, 0, 3);

	return call(caller, caller->node == OUTPUT ? VIDIOC_S_OUTPUT : VIDIOC_S_INPUT, &index);
}

static int enum_input(struct caller *caller)
{
	struct v4l2_input input = { .index = mostly(caller, 0, 4) };

	return call(caller, VIDIOC_ENUMINPUT, &input);
}

static int set_standard(struct caller *caller)
{
	v4l2_std_id std = one_in(caller, 2) ? V4L2_STD_PAL : 1ull << below(caller, 26);

	return call(caller, VIDIOC_S_STD, &std);
}

static int query_standard(struct caller *caller)
{
	v4l2_std_id std = V4L2_STD_ALL;

	return call(caller, VIDIOC_QUERYSTD, &std);
}

static int query_control(struct caller *caller, struct v4l2_queryctrl *query)
{
	static const uint32_t bases[] = { V4L2_CID_BASE, V4L2_CID_USER_BASE + 0x1000, BT8XX_CID_BASE };
	uint32_t base = one_of(caller, bases);

	query->id = (base - 1 + below(caller, base == V4L2_CID_BASE ? 32 : 6)) |
		    V4L2_CTRL_FLAG_NEXT_CTRL;
	return call(caller, VIDIOC_QUERYCTRL, query);
}

static int get_control(struct caller *caller)
{
	struct v4l2_queryctrl query = {};

	return query_control(caller, &query) ?:
	       call(caller, VIDIOC_G_CTRL, &(struct v4l2_control){ .id = query.id });
}

static int set_control(struct caller *caller)
{
	struct v4l2_queryctrl query = {};
	struct v4l2_control control;
	int err = query_control(caller, &query);

	if (err)
		return err;
	control.id = query.id;
	control.value = mostly(caller, 0, query.maximum & 0xffff);
	return call(caller, VIDIOC_S_CTRL, &control);
}

static int set_loop_through(struct caller *caller)
{
	struct v4l2_control control = { BT8XX_CID_LOOP_THROUGH, one_in(caller, 16) };

	return call(caller, VIDIOC_S_CTRL, &control);
}

static struct v4l2_selection some_selection(struct caller *caller)
{
	static const uint32_t types[][2] = {
		{ V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_BUF_TYPE_VIDEO_OVERLAY },
		{ V4L2_BUF_TYPE_VIDEO_OUTPUT, V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY },
	};
	struct v4l2_selection selection = { .type = one_of(caller, types[caller->node != INPUT]) };

	selection.target = caller->node == INPUT ? V4L2_SEL_TGT_CROP : V4L2_SEL_TGT_COMPOSE;
	selection.flags = below(caller, 4) & below(caller, 4);
	selection.r = some_rect(caller, 1000, 600);
	return selection;
}

static int get_selection(struct caller *caller)
{
	struct v4l2_selection selection = some_selection(caller);

	selection.target += below(caller, 4);
	return call(caller, VIDIOC_G_SELECTION, &selection);
}

static int set_selection(struct caller *caller)
{
	struct v4l2_selection selection = some_selection(caller);

	return call(caller, VIDIOC_S_SELECTION, &selection);
}

static int set_frame_rate(struct caller *caller)
{
	struct v4l2_streamparm parm = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

	parm.parm.capture.timeperframe.numerator = mostly(caller, 0, 3);
	parm.parm.capture.timeperframe.denominator = mostly(caller, 20, 30);
	return call(caller, VIDIOC_S_PARM, &parm);
}

static int subscribe(struct caller *caller)
{
	static const struct v4l2_event_subscription events[] = {
		{ .type = BT8XX_EVENT_VIEW_FRAME, .id = 0 },
		{ .type = BT8XX_EVENT_VIEW_FRAME, .id = BT8XX_VIEWS - 1 },
		{ .type = V4L2_EVENT_SOURCE_CHANGE },
		{ .type = V4L2_EVENT_CTRL, .id = V4L2_CID_BRIGHTNESS },
		{ .type = V4L2_EVENT_CTRL, .id = BT8XX_CID_OVERLAY_PATH },
	};
	struct v4l2_event_subscription event = one_of(caller, events);

	event.flags = below(caller, 4);
	return call(caller, one_in(caller, 2) ? VIDIOC_SUBSCRIBE_EVENT : VIDIOC_UNSUBSCRIBE_EVENT,
		    &event);
}

static int take_event(struct caller *caller)
{
	return call(caller, VIDIOC_DQEVENT, &(struct v4l2_event){});
}

static int poll_briefly(struct caller *caller)
{
	struct pollfd wanted = { .fd = caller->fd, .events = POLLPRI };

	/* These start the read() and write() methods. */
	if (one_in(caller, 20))
		wanted.events |= POLLIN | POLLOUT;
	return outcome(caller, poll(&wanted, 1, one_in(caller, 10)));
}

/* A handle that keeps the highest priority would shut out all the others. */
static int borrow_priority(struct caller *caller)
{
	uint32_t priority = mostly(caller, V4L2_PRIORITY_BACKGROUND, V4L2_PRIORITY_RECORD);
	int err = call(caller, VIDIOC_S_PRIORITY, &priority);

	priority = V4L2_PRIORITY_DEFAULT;
	outcome(caller, ioctl(caller->fd, VIDIOC_S_PRIORITY, &priority));
	return err;
}

/* Any private number, with any direction and size. */
static int unknown_ioctl(struct caller *caller)
{
	uint32_t argument[64] = {};
	unsigned int direction = below(caller, 4), size = below(caller, sizeof(argument));
	unsigned int number = BASE_VIDIOC_PRIVATE + below(caller, 10);
	int err = call_sized(caller, _IOC(direction, 'V', number, size), argument, sizeof(argument));

	return err == ENOTTY ? 0 : err;
}

const struct kind node_kinds[] = {
	KIND(set_input, INPUT | OUTPUT | VBI, 4),
	KIND(enum_input, INPUT | VBI, 30),
	KIND(set_standard, INPUT | OUTPUT | VBI, 2),
	KIND(query_standard, INPUT, 1),
	KIND(get_control, INPUT | OUTPUT | VBI, 90),
	KIND(set_control, INPUT | OUTPUT | VBI, 10),
	KIND(set_loop_through, OUTPUT, 12),
	KIND(get_selection, INPUT | OUTPUT, 100),
	KIND(set_selection, INPUT | OUTPUT, 6),
	KIND(set_frame_rate, INPUT, 4),
	KIND(subscribe, INPUT | VBI, 40),
	KIND(take_event, INPUT, 10),
	KIND(poll_briefly, INPUT | OUTPUT | VBI, 40),
	KIND(borrow_priority, INPUT | OUTPUT, 2),
	KIND(unknown_ioctl, INPUT | OUTPUT | VBI, 40),
	{}
};
