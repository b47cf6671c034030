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

# without_a_screen COMMAND...
without_a_screen() {
	console_is_on_a_framebuffer
	display unbind
	"$@"
	expect_equal "$(</proc/fb)" "1 bt8xx OSD"
	! console_is_on_a_framebuffer || fail "the console is on the OSD"
	echo text >/dev/tty1
	cmp -n $((768 * 576 * 4)) /dev/fb1 /dev/zero
	expect_match "$(v4l2-ctl -d /dev/video1 --find-fb)" "^/dev/fb1 "

	display bind
	wait_until console_is_on_a_framebuffer
	expect_match "$(</proc/fb)" '^0 bochs'
}

check "the console stays off the OSD when the screen goes" without_a_screen true
check "a screen that comes after the OSD gets fb0 and the console" \
	without_a_screen use_driver bt8xx_overlay
finish
