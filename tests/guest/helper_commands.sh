# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa16
# timeout: 900
#
# `setup`, `status` and `check` of bt8xx-overlay, and its failures on a framebuffer.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=384x288+200+100
card=$(realpath /sys/class/video4linux/video0/device) address=${card##*/}

no_permission() {
	expect_failure 'no permission to open /dev/video0.*group' "${as_user[@]}" bt8xx-overlay show
	chmod 666 /dev/video0
	expect_failure 'no permission to open /dev/fb0' "${as_user[@]}" bt8xx-overlay show
	chmod 666 /dev/fb0
	expect_failure 'no permission to give /dev/video0 the address.*bt8xx-overlay setup' \
		"${as_user[@]}" bt8xx-overlay show
	expect_failure 'no permission to give' "${as_user[@]}" bt8xx-overlay setup
	expect_equal "$(card_status .framebuffer)" null
}

setup() {
	local base

	read -r base _ </sys/bus/pci/devices/0000:00:02.0/resource
	printf -v base %#x "$base"
	expect_equal "$(bt8xx-overlay setup)" \
		"/dev/video0 overlays on /dev/fb0 (1024x768 RGBP at $base)."
	expect_equal "$(card_status '.framebuffer | [.base, .width, .height, .bytesperline]')" \
		"[\"$base\",1024,768,2048]"
}

show_as_user() {
	chmod 666 /dev/video0 /dev/fb0
	start "${as_user[@]}" bt8xx-overlay show --window $window
	expect_moving --window $window --tolerance 8
	expect_changed $window
	cardctl clear
	cardctl wait 8
	expect_match " $(cardctl stats) " ' irqs=0 bytes=[1-9][0-9]* video_bytes=[1-9]'

	expect_match "$("${as_user[@]}" bt8xx-overlay status)" "^/dev/video0: ProVideo PV143 at $address
.*standard +PAL
.*input 0 +[^:]*: selected, signal
.*framebuffer +1024x768 RGBP.*
.*view 0 +input 0, 384x288\\+200\\+100, path dma
.*view 3 +hidden$"
	expect_failure 'another program is using the card.*fuser' bt8xx-overlay show
	stop INT
}

no_signal() {
	cardctl signal all off
	expect_failure 'no signal on any input.*--ignore-signal' bt8xx-overlay show
	expect_failure 'no signal on input 1 ' bt8xx-overlay show --input 1
	expect_match "$(bt8xx-overlay status)" 'input 0 +[^:]*: selected, no signal'
	expect_match "$(bt8xx-overlay show --ignore-signal --seconds 0)" ^Showing
	cardctl reset
}

bad_requests() {
	expect_failure "no input '7'.*Choose from 0 " bt8xx-overlay show --input 7
	expect_failure "no standard 'MAC'.*PAL" bt8xx-overlay show --standard MAC
	expect_failure 'outside the screen.*1024x768' bt8xx-overlay show --window 64x64+1024+0
	expect_failure '/dev/null is not a video node' bt8xx-overlay --device /dev/null status
	expect_failure 'cannot open /dev/video9' bt8xx-overlay --device /dev/video9 status
	expect_failure '/dev/null is not a framebuffer' bt8xx-overlay show --screen /dev/null
	is_restored
}

check_passes() {
	local report test

	report=$(bt8xx-overlay check --seconds 0) || fail "$report"
	for test in 'identity +Bt878' signal 'PLL +locked' 'DMA to memory +8 colour bars' \
		'DMA to screen +8 colour bars.*path dma' interrupts errors; do
		expect_match "$report" "PASS  $test"
	done
	expect_match "$report" 'passed 7, failed 0, skipped 0'
	is_restored
}

check_fails() {
	cardctl fault overrun forever
	expect_failure 'FAIL  DMA to memory.*bus master.*FAIL  errors.*another cable.*did not pass' \
		bt8xx-overlay check --seconds 0
	cardctl reset
}

screen_unbound() {
	local driver=/sys/bus/platform/drivers/vesa-framebuffer

	start bt8xx-overlay show --window $window
	expect_video --window $window --tolerance 8
	echo vesa-framebuffer.0 >$driver/unbind
	ends 1
	expect_match "$(<"$scratch/said")" 'the screen /dev/fb0 .* has gone'
	expect_failure 'there is no screen' bt8xx-overlay show
	echo vesa-framebuffer.0 >$driver/bind
	paint /dev/fb0
	wait_until is_painted
}

card_unbound() {
	start bt8xx-overlay show --window $window
	expect_video --window $window --tolerance 8
	echo "$address" >/sys/bus/pci/drivers/bt8xx_overlay/unbind
	ends 1
	expect_match "$(<"$scratch/said")" 'the card was taken from its driver'
	is_restored
	expect_failure "is loaded, but has not taken the card $address" bt8xx-overlay status
}

other_drivers() {
	use_driver none
	expect_failure "no driver is loaded for the card $address.*modprobe bt8xx_overlay" \
		bt8xx-overlay show
	use_driver bttv
	expect_failure "bttv holds the card $address.*rmmod bttv" bt8xx-overlay show
	expect_failure 'bttv holds the card /dev/video0' bt8xx-overlay --device /dev/video0 status
	use_driver none
	echo 1 >"$card/remove"
	expect_failure 'no Bt848 or Bt878 card.*lspci' bt8xx-overlay show
}

mountpoint -q /sys/kernel/debug || mount -t debugfs none /sys/kernel/debug
at_exit 'echo 1 >/sys/bus/pci/rescan; use_driver bt8xx_overlay'
use_driver bt8xx_overlay
paint /dev/fb0
wait_until is_painted
check 'a user is told which permission is missing' no_permission
check 'setup gives the card the screen' setup
check 'after setup a user shows video by DMA, and status says so' show_as_user
check 'no signal' no_signal
check 'bad requests name the cure and change nothing' bad_requests
check 'check passes a good card' check_passes
check 'check fails a card that overruns' check_fails
check 'the screen is unbound under show' screen_unbound
check 'the card is unbound under show' card_unbound
check 'no driver, bttv, and no card' other_drivers
finish
