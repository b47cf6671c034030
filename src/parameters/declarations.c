// SPDX-License-Identifier: GPL-2.0
/*
 * The module's parameters that are kept as text, which include all of bttv's. parameters.rs reads
 * them when a card is bound, so that a bad value is reported and does not keep the module out.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

static int text_set(const char *value, const struct kernel_param *kp)
{
	int err = value ? param_set_charp(value, kp) : -EINVAL;

	if (err && kp->mod && module_is_coming(kp->mod)) {
		pr_warn("%s is ignored: its value is %s\n", kp->name, value ? "too long" : "missing");
		return 0;
	}
	return err;
}

static const struct kernel_param_ops text_ops = {
	.flags = KERNEL_PARAM_OPS_FL_NOARG,
	.set = text_set,
	.get = param_get_charp,
	.free = param_free_charp,
};

#define TEXT(name, description)					\
	static char *name##_text = "";				\
	module_param_cb(name, &text_ops, &name##_text, 0644);	\
	__MODULE_PARM_TYPE(name, "charp");			\
	MODULE_PARM_DESC(name, description)

#define LIST(name, description)	TEXT(name, description ", for each card: [PCI-ADDRESS=]VALUE[,...]")
#define UNUSED(name)		TEXT(name, "Accepted from bttv, without effect")

LIST(board, "The board's name");
LIST(card, "The board's number in bttv's list");
LIST(tuner, "The tuner type");
LIST(pll, "The only crystal in MHz (14, 28 or 35), or 0 for no PLL");
LIST(svhs, "The S-Video input");
LIST(radio, "Whether there is a radio");
LIST(remote, "Whether there is a remote control");
LIST(audiodev, "The sound chip: none (-1), any (0), msp3400 (1), tda7432 (2) or tvaudio (3)");

TEXT(gpiomask, "The GPIO pins that switch the sound");
TEXT(audiomux, "Their levels for the tuner, the radio, the line input and the internal input");
TEXT(audioall, "Their level for all four");

TEXT(triton1, "Use the compatibility mode for the Triton chipset");
TEXT(vsfx, "Use the compatibility mode for VIA and SiS chipsets");
TEXT(latency, "The PCI latency timer");

LIST(video_nr, "The number of the capture node");
LIST(vbi_nr, "The number of the VBI node");
LIST(radio_nr, "The number of the radio node");
TEXT(output_nodes, "Register an output node and its framebuffer for each card (default 1)");
TEXT(paired_nodes, "Number each output node right after its own capture node (default 0)");
TEXT(gbuffers, "The number of buffers behind read() on the capture node, 2 to 32");
TEXT(vbibufs, "The number of buffers behind read() on the VBI node, 2 to 32");

TEXT(automute, "The default of Auto Mute");
TEXT(combfilter, "The default of Comb Filter");
TEXT(lumafilter, "The default of Luma Decimation Filter");
TEXT(chroma_agc, "The default of Chroma AGC");
TEXT(agc_crush, "The default of AGC Crush");
TEXT(whitecrush_upper, "The default of Whitecrush Upper");
TEXT(whitecrush_lower, "The default of Whitecrush Lower");
TEXT(uv_ratio, "The default of UV Ratio");
TEXT(full_luma_range, "The default of Full Luma Range");
TEXT(coring, "The default of Coring");
TEXT(vcr_hack, "The default of VCR Hack");

TEXT(disable_ir, "Leave out the remote control");

UNUSED(autoload);
UNUSED(bigendian);
UNUSED(bttv_debug);
UNUSED(bttv_gpio);
UNUSED(bttv_verbose);
UNUSED(debug_latency);
UNUSED(fdsr);
UNUSED(gbufsize);
UNUSED(i2c_debug);
UNUSED(i2c_hw);
UNUSED(i2c_scan);
UNUSED(i2c_udelay);
UNUSED(ir_debug);
UNUSED(ir_rc5_remote_gap);
UNUSED(irq_debug);
UNUSED(irq_iswitch);
UNUSED(reset_crop);
UNUSED(v4l2);
UNUSED(vbi_debug);
