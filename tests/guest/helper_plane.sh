# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: iommu
# timeout: 900
#
# `bt8xx-overlay show` on a display with overlay planes, seen through its writeback connector.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

display=/dev/dri/card1 window=384x288+200+100
state=/sys/kernel/debug/dri/1/state

# vkms loses a writeback job if a flip overtakes it, so the helper pauses meanwhile.
shot() {
	if [[ $helper ]]; then
		kill -STOP "$helper"
		wait_until is_stopped
		writeback $display "$helper" >"$now" || true
		kill -CONT "$helper"
	else
		writeback $display >"$now"
	fi
}

buffers_shown() {
	grep '\<fb=' $state
}

has_flipped() {
	[[ $(buffers_shown) != "$1" ]]
}

# planes: the place of each plane that shows something, and who made its buffer.
planes() {
	awk '/^plane/ { owner = "" }
		/allocated by/ { owner = $NF }
		/crtc-pos/ && owner { sub(/.*=/, ""); printf "%s=%s ", owner, $0 }' $state
}

dark_display() {
	start bt8xx-overlay show --screen $display --window $window
	expect_equal "$(planes)" "bt8xx-overlay=1024x768+0+0 bt8xx-overlay=$window "
	kill "$helper"
	ends 0
}

overlay_plane() {
	start bt8xx-overlay show --screen $display --window $window
	expect_match "$(<"$scratch/said")" 'overlay plane'
	expect_moving --window $window
	expect_changed $window
	wait_until has_flipped "$(buffers_shown)"
	expect_equal "$(planes)" "[fbcon]=1024x768+0+0 bt8xx-overlay=$window "
	expect_equal "$(card_status '.views[0] | [.dmabufs, .path]')" '[3,"dma"]'
	cmp -n "$(stat -c %s "$scratch/background")" "$scratch/background" /dev/fb1
	stop INT
	expect_equal "$(planes)" '[fbcon]=1024x768+0+0 '
}

no_plane() {
	start bt8xx-overlay show --screen $display --window $window --no-plane
	expect_video --window $window
	expect_changed $window
	expect_equal "$(planes)" 'bt8xx-overlay=1024x768+0+0 '
	stop INT
}

mountpoint -q /sys/kernel/debug || mount -t debugfs none /sys/kernel/debug
use_driver none
modprobe vkms enable_overlay=1 enable_writeback=1 || fail 'vkms does not load'
at_exit 'use_driver none; rmmod vkms; use_driver bt8xx_overlay'
use_driver bt8xx_overlay
check 'a display that is off is switched on' dark_display
echo 0 >/sys/class/graphics/fb1/blank
paint /dev/fb1
wait_until is_painted
check 'video goes on an overlay plane and leaves the graphics alone' overlay_plane
check '--no-plane flips the whole screen' no_plane
finish
