#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The OSD on a machine whose screen comes and goes.
#
# boots: drm

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# display bind|unbind
display() {
	echo 0000:00:02.0 >/sys/bus/pci/drivers/bochs-drm/"$1"
}

console_is_on_a_framebuffer() {
	local console

	for console in /sys/class/vtconsole/*; do
		[[ $(<"$console/name") != *'frame buffer'* || $(<"$console/bind") == 0 ]] || return 0
	done
	return 1
}

# osd_is_alone N: it is /dev/fbN, and the console has left it as it was.
osd_is_alone() {
	expect_equal "$(</proc/fb)" "$1 bt8xx OSD"
	! console_is_on_a_framebuffer || fail "the console is on the OSD"
	echo text >/dev/tty1
	cmp -n $((768 * 576 * 4)) "/dev/fb$1" /dev/zero
	expect_match "$(v4l2-ctl -d /dev/video1 --find-fb)" "^/dev/fb$1 "
}

outlives_the_screen() {
	console_is_on_a_framebuffer
	display unbind
	osd_is_alone 1
	display bind
	wait_until console_is_on_a_framebuffer
	expect_match "$(</proc/fb)" '^0 bochs'
}

comes_before_the_screen() {
	display unbind
	use_driver bt8xx_overlay
	osd_is_alone 0
	display bind
	wait_until console_is_on_a_framebuffer
	expect_match "$(</proc/fb)" '1 bochs'
}

at_exit 'use_driver none; display unbind; display bind; use_driver bt8xx_overlay'
check "the console stays off the OSD when the screen goes" outlives_the_screen
check "the console waits for a screen that comes after the OSD" comes_before_the_screen
finish
