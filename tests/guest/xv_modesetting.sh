#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The Xv adaptor on Xorg's modesetting driver, where it copies.
#
# boots: drm
# timeout: 900

# shellcheck source=tests/guest/xv.bash
. "$(dirname "$0")/xv.bash"

shown=shows_copied

glamor_keeps_its_adaptor() {
	expect_match "$(xvinfo)" 'Adaptor #0: "GLAMOR Textured Video".*PutImage.*XV_COLORSPACE.*Adaptor #1: "ProVideo'
}

start_xorg modesetting AccelMethod=none
check "rootv works" rootv_works
check "no ghost after a move, a resize or a drag" leaves_no_ghost
check "the clip mask is heeded" heeds_the_clip_mask
check "hidden video costs nothing" hidden_video_costs_nothing
check "a compositing manager comes and goes" follows_a_compositing_manager
check "hostile requests" survives_hostile_requests
check "an unbind" survives_an_unbind

# Glamor refuses llvmpipe.
GALLIUM_DRIVER=softpipe start_xorg modesetting AccelMethod=glamor
check "glamor keeps its adaptor" glamor_keeps_its_adaptor
check "a VT switch under glamor" survives_a_vt_switch
stop_xorg
finish
