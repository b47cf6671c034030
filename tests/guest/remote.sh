#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The keys of each kind of remote control arrive at /dev/input, as they do with bttv.
#
# boots: radio
# timeout: 1200

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

card=/sys/bus/pci/devices/0000:00:10.0
mute=113 channel_up=402 one=513

receivers() {
	find "$card/" -path '*/rc/rc*/input*' -name 'event*' -printf '%f\n'
}

open_receiver() {
	exec {events}<"/dev/input/$(receivers)"
}

# next_key CODE 0|1: the next change of a key. Repeats do not count.
next_key() {
	local type=0 code value

	until [[ $type == 1 && $value != 2 ]]; do
		read -r _ _ _ _ _ _ _ _ type code value _ < <(timeout 60 od -An -N24 -w24 -tu2 <&"$events") ||
			fail "no key came"
	done
	expect_equal "$code $value" "$1 $2"
}

# taps SCANCODE KEY
taps() {
	cardctl key tap "$1"
	next_key "$2" 1
	next_key "$2" 0
}

# holds SCANCODE KEY
holds() {
	cardctl key down "$1"
	next_key "$2" 1
	cardctl key up
	next_key "$2" 0
}

# keys_arrive DRIVER BOARD CARD taps|holds MUTE CHANNEL-UP [PARAMETER]
keys_arrive() {
	plug "$2" "$1" "card=$3" "${@:7}"
	open_receiver
	"$4" "$5" $mute
	"$4" "$6" $channel_up
	"$4" "$6" $channel_up
}

# The Encore's receiver may show a key's number and never that the key is held.
a_brief_press_counts() {
	plug generic+remote-encore bt8xx_overlay card=152
	open_receiver
	holds 0x46 $mute
	cardctl key brief 0x52
	next_key $channel_up 1
	next_key $channel_up 0
}

# Its four pins reach only the first sixteen keys of the map.
both_edges_interrupt() {
	plug generic+remote-magictview bt8xx_overlay card=24
	open_receiver
	holds 0x05 $one
	holds 0x05 $one
}

# counts STATISTIC: how much it grows in a second of video.
counts() {
	cardctl clear
	cardctl wait 50
	cardctl stats "$1"
}

pins() {
	echo "0x$(cardctl registers 200 | cut -d= -f2)"
}

# is_not_polled BOARD PARAMETER...: any reading of the pins would end the tap, and
# change pin 15 or 16.
is_not_polled() {
	local held

	plug "$1" bt8xx_overlay "${@:2}"
	expect_equal "$(receivers)" ''
	cardctl key down 1
	held=$(pins)
	cardctl key tap 1
	cardctl wait 50
	expect_equal "$(($(pins) & 0x18000))" "$((held & 0x18000))"
}

leaves_i2c_alone() {
	plug wintv+remote-hauppauge bt8xx_overlay disable_ir=1
	expect_equal "$(receivers)$(find "$card/" -name '*-0018')" ''
}

takes_no_interrupts() {
	(($(counts irqs) == 0))
}

works_beside_a_capture() {
	local capture

	plug generic+remote-winfast bt8xx_overlay card=34
	open_receiver
	v4l2-ctl --set-input 1 --set-fmt-video width=192,height=144 --stream-mmap 2>/dev/null &
	capture=$!
	wait_until is_running
	taps 0x14 $mute
	kill "$capture"
	wait "$capture" || true
	taps 0x3b $channel_up
}

# survives BOARD CARD MUTE: a suspend, in which this chip loses its registers, and an unbind.
survives() {
	plug "fusion878a+$1" bt8xx_overlay "card=$2"
	open_receiver
	echo 0 >/sys/module/suspend/parameters/pm_test_delay
	echo platform >/sys/power/pm_test
	echo freeze >/sys/power/state
	taps "$3" $mute
	wait_until takes_no_interrupts

	cardctl key down "$3"
	next_key $mute 1
	echo "${card##*/}" >"$card/driver/unbind"
	expect_equal "$(receivers)" ''
	expect_failure 'No such device' cat <&"$events"
	expect_equal "$(counts accesses)" 0
}

at_exit 'plug wintv bt8xx_overlay'
modprobe evdev
for driver in bttv bt8xx_overlay; do
	check "$driver: polled pins" keys_arrive $driver generic+remote-pixelview 70 holds 0x18 0x1f
	check "$driver: a pin that is high for a key, and remote=" \
		keys_arrive $driver generic+remote-avermedia 41 holds 0x0a 0x31 remote=1
	check "$driver: an interrupt for each stroke" \
		keys_arrive $driver generic+remote-winfast 34 holds 0x14 0x3b
	check "$driver: Hauppauge's receiver on I2C" \
		keys_arrive $driver wintv+remote-hauppauge 10 taps 0x1e0f 0x1e20
done
check "the PV951's receiver on I2C" keys_arrive bt8xx_overlay generic+remote-pv951 42 holds 0x10 0x1a
check "an interrupt for a press, and one for its end" both_edges_interrupt
check "a press that ends between two readings" a_brief_press_counts
check "interrupts go on through a capture" works_beside_a_capture
check "a board that is not known to have one is not polled" is_not_polled generic+remote-avermedia card=41
check "disable_ir leaves the pins alone" is_not_polled generic+remote-pixelview card=70 disable_ir=1
check "disable_ir leaves I2C alone" leaves_i2c_alone
check "polled pins: suspend and unbind" survives remote-pixelview 70 0x18
check "interrupts: suspend and unbind" survives remote-winfast 34 0x14
finish
