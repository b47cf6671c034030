#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The Xv adaptor on fbdev at 16 bpp: without a shadow, and where the card must
# not write the screen.
#
# boots: vesa16
# timeout: 600

# shellcheck source=tests/guest/xv.bash
. "$(dirname "$0")/xv.bash"

# The card writes whole dwords, and none that a window shares with its neighbours.
stays_inside_odd_edges() {
	tv 386x288+101+80
	shows_directly 384x288+102+80 --solid 101x288+0+80=ffffff --solid 99x288+487+80=ffffff
}

copies_without_the_privilege() {
	tv 383x288+101+80
	shows_copied 384x288+101+80 --solid 99x288+484+80=ffffff
	grep 'bt8xx: .*copying.*not permitted' "$log"
}

# The test card's red bar is at 250,60 of the window.
red_is_upside_down() {
	screendump "$scratch/now.ppm"
	[[ $(ppm pixel "$scratch/now.ppm" $((1023 - 350)) $((767 - 140))) == 1[89]?\ 0\ 0 ]]
}

copies_to_a_rotated_screen() {
	tv 384x288+100+80
	wait_until red_is_upside_down
	expect_colour 384x288+100+80 ffffff
}

start_xorg fbdev ShadowFB=off
check "no ghost without a shadow" leaves_no_ghost
check "video stays inside odd edges" stays_inside_odd_edges

launcher='setpriv --bounding-set -sys_admin,-sys_rawio' start_xorg fbdev
check "a server without the privilege copies" copies_without_the_privilege

start_xorg fbdev Rotate=UD
check "a rotated screen is copied to" copies_to_a_rotated_screen
stop_xorg
finish
