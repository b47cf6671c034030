/* SPDX-License-Identifier: GPL-2.0 */
/* What bindgen reads for bindings.rs. */

#include <linux/fb.h>
#include <linux/i2c-algo-bit.h>
#include <linux/screen_info.h>
#include <linux/sysfb.h>
#include <media/drv-intf/msp3400.h>
#include <media/drv-intf/tea575x.h>
#include <media/i2c/tvaudio.h>
#include <media/rc-core.h>
#include <media/tuner.h>
#include <media/tveeprom.h>
#include <media/v4l2-common.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/v4l2-event.h>
#include <media/v4l2-fh.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-dma-sg.h>
#include <media/videobuf2-v4l2.h>
#include <media/videobuf2-vmalloc.h>

#include "helpers.h"

const fmode_t RUST_CONST_HELPER_FMODE_WRITE = FMODE_WRITE;
const gfp_t RUST_CONST_HELPER___GFP_DMA32 = __GFP_DMA32;

const u16 RUST_CONST_HELPER_INPUT_BUS_PCI = BUS_PCI;

const u32 RUST_CONST_HELPER_MSP_INPUT_DEFAULT = MSP_INPUT_DEFAULT;
const u32 RUST_CONST_HELPER_MSP_INPUT_LINE =
	MSP_INPUT(MSP_IN_SCART1, MSP_IN_TUNER1, MSP_DSP_IN_SCART, MSP_DSP_IN_SCART);
const u32 RUST_CONST_HELPER_MSP_INPUT_RADIO =
	MSP_INPUT(MSP_IN_SCART2, MSP_IN_TUNER1, MSP_DSP_IN_SCART, MSP_DSP_IN_SCART);
const u32 RUST_CONST_HELPER_MSP_INPUT_TUNER2 =
	MSP_INPUT(MSP_IN_SCART1, MSP_IN_TUNER2, MSP_DSP_IN_TUNER, MSP_DSP_IN_TUNER);
const u32 RUST_CONST_HELPER_MSP_OUTPUT_DEFAULT = MSP_OUTPUT_DEFAULT;
