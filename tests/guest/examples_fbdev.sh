#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The manual's clipped overlay and OSD.
#
# boots: vesa32
# timeout: 900

# shellcheck source=tests/guest/examples.bash
. "$(dirname "$0")/examples.bash"

# clear_screen: also keeps a picture of it.
clear_screen() {
	dd if=/dev/zero of=/dev/fb0 bs=4096 count=768 status=none
	screendump "$scratch/clear.ppm"
}

# ends_cleanly BOX: only that box was written, and the video ends with the program.
ends_cleanly() {
	expect_equal "$(ppm changed "$scratch/clear.ppm" "$screen")" "$1"
	press_enter
	clear_screen
	cardctl wait 6
	screendump "$screen"
	expect_equal "$(ppm count "$screen" 000000)" $((1024 * 768))
}

shows_window_with_hole() {
	cardcheck --window 640x480+100+80 --solid 200x100+400+300=000000 --frame "$1" "$screen"
}

clipped_overlay() {
	clear_screen
	run_example clipped-overlay /dev/video0 /dev/fb0
	comes_and_stays shows_window_with_hole
	ends_cleanly 640x480+100+80
}

# The banner is half blue. It covers the yellow bar, 191 191 0, and the red one, 191 0 0.
shows_banner() {
	has_colour 174 96 95 95 128 && has_colour 510 159 95 0 128 &&
		cardcheck --window 768x576+0+0 --skip 768x64+0+96 --frame "$1" "$screen"
}

osd() {
	clear_screen
	bt8xx-overlay setup
	run_example osd /dev/video1
	comes_and_stays shows_banner
	ends_cleanly 768x576+0+0
}

check "a clipped overlay" clipped_overlay
check "an OSD" osd
finish
