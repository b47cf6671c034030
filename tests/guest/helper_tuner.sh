# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32
# timeout: 900
#
# bt8xx-overlay on a television card, and values as people type them.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=384x288+200+100

# tuned_to KHZ: within the tuner's step of 62.5 kHz.
tuned_to() {
	local error=$(($(cardctl tuner) - $1))

	((error > -63 && error < 63))
}

no_tuner() {
	expect_failure 'the card has no tuner.*--input' bt8xx-overlay show --channel 36
}

# The model's stations show the numbers 16 to 19.
frequency() {
	v4l2-ctl --set-input 1 >/dev/null
	start bt8xx-overlay show --window $window --frequency '503,25 MHz'
	expect_video --window $window --input 18
	stop INT
	tuned_to 61250
	expect_equal "$(card_status .input)" 1
}

# Channel 7 has a station only in the American tables, at 175.25 MHz.
channel_and_keys() {
	local volume

	volume=$(v4l2-ctl -C volume)
	start_with_keys bt8xx-overlay show --window $window --channel 7
	expect_video --window $window --input 17
	press '\e[A'
	wait_until tuned_to 181250
	press '\e[B\e[Dm'
	wait_until eval "[[ \$(v4l2-ctl -C mute) == 'mute: 1' ]]"
	tuned_to 175250
	[[ $(v4l2-ctl -C volume | tr -dc 0-9) -lt ${volume#* } ]]
	stop INT
	expect_equal "$(v4l2-ctl -C mute) $(v4l2-ctl -C volume)" "mute: 0 $volume"
}

refusals() {
	expect_failure "no channel 'E5'" bt8xx-overlay show --channel E5 --channel-table us-bcast
	expect_failure 'does not reach 1500 MHz.*Choose from' bt8xx-overlay show --frequency 1500
	expect_failure 'is not the tuner' bt8xx-overlay show --channel 25 --input 1
	expect_failure 'no card at 0000:00:11.0' bt8xx-overlay --device 00:11.0 status
}

as_typed() {
	local device standard

	for device in 1 00:10.0 $' PCI:0000:00:10.0\r'; do
		expect_match "$(bt8xx-overlay --device "$device" status)" '^/dev/video0: '
	done
	for standard in pal60=PAL-60 ntsc-jp=NTSC-M-JP 'pal nc=PAL-Nc'; do
		expect_match "$(bt8xx-overlay show -i 1 -s "${standard%=*}" -t 0ms)" "\(${standard#*=}\)"
	done
	start bt8xx-overlay $'\xef\xbb\xbfshow' -i svideo -w 50% -a 20% -t $'10m\r'
	wait_until eval "[[ \$(card_status '.views[0] | [.alpha, .window[]]') == '[51,384,512,256,192]' ]]"
	stop INT
}

at_exit 'plug_board pv143'
paint /dev/fb0
wait_until is_painted
check 'a card without a tuner says so' no_tuner
plug_board pctv-pro
check '--frequency' frequency
check '--channel finds its table, and the keys tune and set the sound' channel_and_keys
check 'what cannot be tuned is explained' refusals
check 'values as people type them' as_typed
finish
