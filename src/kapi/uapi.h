/* SPDX-License-Identifier: GPL-2.0 */
/* What bindgen reads for uapi.rs. */

#include <linux/videodev2.h>
#include <linux/v4l2-subdev.h>
#include <linux/bt8xx_overlay.h>
#include <uapi/linux/fb.h>

/* bindgen skips macros that hold a cast or call another macro, but it reads constants. */
#define CONSTANT(type, name) const type RUST_CONST_HELPER_##name = name

CONSTANT(__u32, VIDIOC_G_FMT);
CONSTANT(__u32, VIDIOC_S_FMT);
CONSTANT(__u32, VIDIOC_TRY_FMT);
CONSTANT(__u32, VIDIOC_G_FBUF);
CONSTANT(__u32, VIDIOC_S_FBUF);

CONSTANT(__u32, VIDIOC_ENUM_VIEWMODE);
CONSTANT(__u32, VIDIOC_G_VIEWMODE);
CONSTANT(__u32, VIDIOC_S_VIEWMODE);
CONSTANT(__u32, VIDIOC_G_VIEWFBUF);
CONSTANT(__u32, VIDIOC_S_VIEWFBUF);
CONSTANT(__u32, VIDIOC_G_VIEWWIN);
CONSTANT(__u32, VIDIOC_S_VIEWWIN);

#define STANDARD(name) const v4l2_std_id RUST_CONST_HELPER_V4L2_STD_##name = V4L2_STD_##name

STANDARD(PAL);
STANDARD(PAL_M);
STANDARD(PAL_N);
STANDARD(PAL_Nc);
STANDARD(PAL_60);
STANDARD(NTSC_M);
STANDARD(NTSC_M_JP);
STANDARD(NTSC_M_KR);
STANDARD(SECAM);
STANDARD(525_60);
STANDARD(625_50);
