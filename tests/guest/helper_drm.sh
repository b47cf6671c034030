# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: iommu
# timeout: 900
#
# What is special to bt8xx-overlay on a DRM display.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=384x288+200+100

as_ordinary_user() {
	chmod 666 /dev/video0
	expect_failure 'no permission to open /dev/dri/card0' "${as_user[@]}" bt8xx-overlay show
	chmod 666 /dev/dri/card0 /dev/fb0
	start "${as_user[@]}" bt8xx-overlay show --window $window
	expect_moving --window $window
	expect_changed $window
	expect_equal "$(card_status '.views[0] | [.dmabufs, .path]')" '[3,"dma"]'
	stop INT
}

# The first to open a display becomes its master.
display_is_owned() {
	exec {master}<>/dev/dri/card0
	expect_failure 'another program owns the display /dev/dri/card0.*text console' \
		bt8xx-overlay show
	exec {master}>&-
}

no_setup() {
	expect_failure '/dev/fb0 hides its address.*needs no set-up' bt8xx-overlay setup
}

killed() {
	start bt8xx-overlay show --window $window
	expect_video --window $window
	kill -KILL "$helper"
	ends 137
	wait_until is_restored
	expect_equal "$(card_status '.views[0] | [.shown, .dmabufs]')" '[false,0]'
}

shows_yellow_bar() {
	shot
	(expect_pixel 280 150 191 191 0) 2>/dev/null
}

osd() {
	start bt8xx-overlay osd --window $window --image "$(dirname "$0")/badge.png" --at +140+140
	wait_until shows_yellow_bar
	expect_changed $window
	expect_pixel 276 178 255 0 0
	stop INT
}

self_test() {
	expect_match "$(bt8xx-overlay check --seconds 0)" \
		'IOMMU +DMA.*PASS  DMA to screen +8 colour bars.*path dma to /dev/dri/card0'
	wait_until is_restored
}

paint /dev/fb0
wait_until is_painted
check 'an ordinary user shows video, which the card writes itself' as_ordinary_user
check 'another program owns the display' display_is_owned
check 'setup says that it is not needed' no_setup
check 'SIGKILL leaves nothing behind' killed
check 'osd' osd
check 'check tests the way to the display' self_test
finish
