/* SPDX-License-Identifier: GPL-2.0 */
/* The input of bindgen: what the module needs from the server and the kernel. */

#include <xorg-server.h>

#include <X11/extensions/Xv.h>
#include <gcstruct.h>
#include <globals.h>
#include <windowstr.h>
#include <xf86.h>
#include <xf86xvpriv.h>
#include <xvdix.h>

#include <linux/bt8xx_overlay.h>
#include <linux/fb.h>
#include <linux/udmabuf.h>

/* bindgen passes over macros that hold a call or a cast. */
#define EVALUATE(name) static const __u32 VALUE_##name = name

EVALUATE(ABI_VIDEODRV_VERSION);
EVALUATE(UDMABUF_CREATE);
EVALUATE(V4L2_PIX_FMT_RGB555);
EVALUATE(V4L2_PIX_FMT_RGB565);
EVALUATE(V4L2_PIX_FMT_XBGR32);
EVALUATE(VIDIOC_DQEVENT);
EVALUATE(VIDIOC_ENUMINPUT);
EVALUATE(VIDIOC_ENUMSTD);
EVALUATE(VIDIOC_G_CTRL);
EVALUATE(VIDIOC_G_FREQUENCY);
EVALUATE(VIDIOC_G_INPUT);
EVALUATE(VIDIOC_G_SELECTION);
EVALUATE(VIDIOC_G_STD);
EVALUATE(VIDIOC_G_TUNER);
EVALUATE(VIDIOC_OVERLAY);
EVALUATE(VIDIOC_QUERYCAP);
EVALUATE(VIDIOC_QUERYCTRL);
EVALUATE(VIDIOC_S_CTRL);
EVALUATE(VIDIOC_S_FMT);
EVALUATE(VIDIOC_S_FREQUENCY);
EVALUATE(VIDIOC_S_INPUT);
EVALUATE(VIDIOC_S_SELECTION);
EVALUATE(VIDIOC_S_STD);
EVALUATE(VIDIOC_S_VIEWFBUF);
EVALUATE(VIDIOC_S_VIEWMODE);
EVALUATE(VIDIOC_SUBSCRIBE_EVENT);
