#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The manual's blended views. bochs scans out a copy of the buffer, so they show
# only through DIRTYFB.
#
# boots: drm
# timeout: 900

# shellcheck source=tests/guest/examples.bash
. "$(dirname "$0")/examples.bash"

# The windows are 384x288, with bars 42 pixels wide from column 24. The one in front,
# 192 pixels further right, has half the weight. Its yellow bar (191 191 0) lies over
# the other's red (191 0 0), and its red one over the black screen. Beside the bars it
# shows the tint of input 1, which is 23 98 87.
shows_blend() {
	has_colour 361 150 191 95 0 && has_colour 547 150 95 0 0 && has_colour 666 150 11 49 43 &&
		cardcheck --window 384x288+100+80 --skip 192x288+292+80 --frame "$1" "$screen"
}

blended_views() {
	chmod 666 /dev/video0 /dev/dri/card0
	# The checkout may lie where an ordinary user cannot reach it.
	install -D "$(command -v example-blended-views)" /run/examples/example-blended-views
	PATH=/run/examples:$PATH
	run_as=(setpriv --reuid 1000 --regid 1000 --clear-groups)
	run_example blended-views /dev/video0 /dev/dri/card0
	comes_and_stays shows_blend
	press_enter
}

at_exit 'chmod 600 /dev/dri/card0'
check "blended views in a dma-buf, without privilege" blended_views
finish
