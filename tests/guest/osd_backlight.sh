#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The OSD is no screen, so hiding it leaves the machine's backlight on.
#
# boots: drm

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# brightness_after FRAMEBUFFER LEVEL...
brightness_after() {
	local level

	for level in "${@:2}"; do
		echo "$level" >"/sys/class/graphics/$1/blank"
	done
	cat /sys/class/backlight/stand-in/actual_brightness
}

hiding_the_osd() {
	expect_equal "$(</sys/class/graphics/fb1/name)" "bt8xx OSD"
	expect_equal "$(brightness_after fb1 0 4)" 100
	expect_equal "$(brightness_after fb1 0 1)" 100
	expect_equal "$(brightness_after fb1 0)" 100
}

# This also shows that the stand-in hears of blanking.
blanking_the_screen() {
	expect_equal "$(brightness_after fb0 0 4)" 0
	expect_equal "$(brightness_after fb1 4 0)" 0
	expect_equal "$(brightness_after fb0 0)" 100
}

insmod build/backlight/stand_in_backlight.ko || fail "no stand-in"
at_exit rmmod stand_in_backlight
check "hiding the OSD leaves the backlight on" hiding_the_osd
check "the backlight follows the screen alone" blanking_the_screen
finish
