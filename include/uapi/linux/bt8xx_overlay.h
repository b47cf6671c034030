/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * Controls, views and events of the bt8xx_overlay driver.
 *
 * Every structure has the same layout in 32- and 64-bit programs. Reserved
 * fields must be zero. See Documentation/interface.rst.
 */
#ifndef _UAPI_LINUX_BT8XX_OVERLAY_H
#define _UAPI_LINUX_BT8XX_OVERLAY_H

#include <linux/ioctl.h>
#include <linux/types.h>
#include <linux/videodev2.h>

/* Controls */

#define BT8XX_CID_BASE			(V4L2_CID_USER_BASE + 0x1f00)

/* Menu: the corner from which clip rectangles are measured. */
#define BT8XX_CID_CLIP_ORIGIN		(BT8XX_CID_BASE + 0)
#define BT8XX_CLIP_ORIGIN_FRAMEBUFFER	0
#define BT8XX_CLIP_ORIGIN_WINDOW	1

/* Menu: the bytes in a row of a clip bitmap. */
#define BT8XX_CID_BITMAP_STRIDE		(BT8XX_CID_BASE + 1)
#define BT8XX_BITMAP_STRIDE_PACKED	0	/* (width + 7) / 8 */
#define BT8XX_BITMAP_STRIDE_WIDTH	1	/* width */

/* Menu: when the graphics under keyed or blended video are read. */
#define BT8XX_CID_GRAPHICS_TRACKING	(BT8XX_CID_BASE + 2)
#define BT8XX_TRACKING_LIVE		0
#define BT8XX_TRACKING_LATCHED		1

/* Button: read the graphics again. */
#define BT8XX_CID_LATCH_GRAPHICS	(BT8XX_CID_BASE + 3)

/* Read-only menu: how view 0 reaches the screen. */
#define BT8XX_CID_OVERLAY_PATH		(BT8XX_CID_BASE + 4)
#define BT8XX_PATH_OFF			0
#define BT8XX_PATH_DMA			1
#define BT8XX_PATH_COMPOSITOR		2

/* Switch on the output node: send out the live input, not queued frames. */
#define BT8XX_CID_LOOP_THROUGH		(BT8XX_CID_BASE + 5)

/* Integer: the fields that are dropped after a change of input, once the decoder has line lock. */
#define BT8XX_CID_SETTLE_FIELDS		(BT8XX_CID_BASE + 6)

/* Menu: how views that name no single field show interlaced video. */
#define BT8XX_CID_DEINTERLACE		(BT8XX_CID_BASE + 7)
#define BT8XX_DEINTERLACE_OFF		0	/* a picture for each frame */
#define BT8XX_DEINTERLACE_FIELD_RATE	1	/* a picture for each field */

/* Read-only switch: a view takes turns with capture, which therefore loses frames. */
#define BT8XX_CID_TAKING_TURNS		(BT8XX_CID_BASE + 8)

/* Views */

#define BT8XX_VIEWS			4
#define BT8XX_VIEW_BUFFERS		6

/* v4l2_viewmodedesc.capability */
#define V4L2_PLCAP_PRIORITY		0x0001
#define V4L2_PLCAP_CHROMAKEY		0x0002
#define V4L2_PLCAP_PERPIXELALPHA	0x0004
#define V4L2_PLCAP_CONSTALPHA		0x0008

/* v4l2_viewmode.modeflags */
#define V4L2_PLMODE_CHROMAKEY		0x0002	/* V4L2_FBUF_FLAG_CHROMAKEY */
#define V4L2_PLMODE_PERPIXELALPHA	0x0004	/* V4L2_FBUF_FLAG_LOCAL_ALPHA */
#define V4L2_PLMODE_CONSTALPHA		0x0008	/* V4L2_FBUF_FLAG_GLOBAL_ALPHA */

/* v4l2_viewmodedesc.extendedcap and v4l2_viewmode.extendedflags */
#define BT8XX_VIEW_SRC_CHROMAKEY	0x0001	/* V4L2_FBUF_FLAG_SRC_CHROMAKEY */
#define BT8XX_VIEW_INV_ALPHA		0x0002	/* V4L2_FBUF_FLAG_LOCAL_INV_ALPHA */

/* v4l2_viewmode.source: an input's index, or the output node's picture. */
#define BT8XX_SOURCE_OUTPUT		0x0100

/* Indices into v4l2_viewmodedesc.extendeddesc */
#define BT8XX_VIEWDESC_INPUTS		0	/* the number of inputs */
#define BT8XX_VIEWDESC_BUFFERS		1	/* the most buffers a view takes */

/* Index into v4l2_viewmode.extended. The other words must be zero. */
#define BT8XX_VIEWMODE_PATH		0	/* BT8XX_PATH_*; ignored when set */

/* v4l2_viewfbuffer.memory */
#define BT8XX_MEMORY_PHYSICAL		0
#define BT8XX_MEMORY_DMABUF		1

/**
 * struct v4l2_viewmodedesc - what a view can do
 * @index: the view; set by the application
 * @capability: V4L2_PLCAP_* flags
 * @extendedcap: BT8XX_VIEW_* flags
 * @ordermask: bit n is set if n is a valid plane order
 * @extendeddesc: indexed by BT8XX_VIEWDESC_*
 * @reserved: must be zero
 */
struct v4l2_viewmodedesc {
	__u32 index;
	__u32 capability;
	__u32 extendedcap;
	__u32 ordermask;
	__u32 extendeddesc[4];
	__u32 reserved[4];
};

/**
 * struct v4l2_viewmode - what a view shows, and how
 * @index: the view
 * @source: an input's index, or BT8XX_SOURCE_OUTPUT
 * @modeflags: V4L2_PLMODE_* flags
 * @extendedflags: BT8XX_VIEW_* flags
 * @planeorder: 0 is hindmost; of two equal orders the higher index is in front
 * @keycolor: a pixel in the format of the view's buffers
 * @constalpha: the weight of what lies behind the view: 0 shows the video
 *	alone and 255 hides it, as global_alpha does
 * @extended: indexed by BT8XX_VIEWMODE_*
 * @reserved: must be zero
 */
struct v4l2_viewmode {
	__u32 index;
	__u32 source;
	__u32 modeflags;
	__u32 extendedflags;
	__u32 planeorder;
	__u32 keycolor;
	__u32 constalpha;
	__u32 extended[32];
	__u32 reserved[8];
};

/**
 * struct v4l2_viewfbuffer - the memory that a view is drawn in
 * @view: the view
 * @fmt: width, height, pixelformat and bytesperline of each buffer
 * @buffers: how many are filled in turn; 0 gives the view's own buffers up,
 *	so that it uses the framebuffer of VIDIOC_S_FBUF
 * @base: physical addresses, or offsets into the dma-bufs
 * @fd: dma-buf descriptors, open for writing; read back as -1
 * @memory: BT8XX_MEMORY_*
 * @extended: must be zero
 * @reserved: must be zero
 */
struct v4l2_viewfbuffer {
	__u32 view;
	struct v4l2_pix_format fmt;
	__u32 buffers;
	__aligned_u64 base[BT8XX_VIEW_BUFFERS];
	__s32 fd[BT8XX_VIEW_BUFFERS];
	__u32 memory;
	__u32 extended[4];
	__u32 reserved[9];
};

/**
 * struct v4l2_viewwindow - where a view lies in its buffers
 * @view: the view
 * @x: left edge; may be negative
 * @y: top edge; may be negative
 * @width: in pixels
 * @height: in lines
 * @show: 1 shows the view and 0 hides it, as VIDIOC_OVERLAY does for view 0
 * @reserved: must be zero
 */
struct v4l2_viewwindow {
	__u32 view;
	__s32 x;
	__s32 y;
	__s32 width;
	__s32 height;
	__u32 show;
	__u32 reserved[6];
};

#define VIDIOC_ENUM_VIEWMODE	_IOWR('V', BASE_VIDIOC_PRIVATE + 0, struct v4l2_viewmodedesc)
#define VIDIOC_G_VIEWMODE	_IOWR('V', BASE_VIDIOC_PRIVATE + 1, struct v4l2_viewmode)
#define VIDIOC_S_VIEWMODE	_IOWR('V', BASE_VIDIOC_PRIVATE + 2, struct v4l2_viewmode)
#define VIDIOC_G_VIEWFBUF	_IOWR('V', BASE_VIDIOC_PRIVATE + 3, struct v4l2_viewfbuffer)
#define VIDIOC_S_VIEWFBUF	_IOWR('V', BASE_VIDIOC_PRIVATE + 4, struct v4l2_viewfbuffer)
#define VIDIOC_G_VIEWWIN	_IOWR('V', BASE_VIDIOC_PRIVATE + 5, struct v4l2_viewwindow)
#define VIDIOC_S_VIEWWIN	_IOWR('V', BASE_VIDIOC_PRIVATE + 6, struct v4l2_viewwindow)

/* On the output node: turns BT8XX_CID_LOOP_THROUGH on until this handle is closed. */
#define VIDIOC_HOLD_LOOP_THROUGH	_IO('V', BASE_VIDIOC_PRIVATE + 7)

/* Events */

/* A view finished a buffer. Subscribe with the view's index as the id. */
#define BT8XX_EVENT_VIEW_FRAME		(V4L2_EVENT_PRIVATE_START + 0x878)

/**
 * struct bt8xx_event_view_frame - the data of BT8XX_EVENT_VIEW_FRAME
 * @buffer: index of the buffer that now holds a whole picture
 */
struct bt8xx_event_view_frame {
	__u32 buffer;
};

#endif /* _UAPI_LINUX_BT8XX_OVERLAY_H */
