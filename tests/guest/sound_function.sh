#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The kernel's snd-bt87x records the audio function, beside bttv and beside this driver.
#
# boots: radio

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# Each buffer holds the whole recording, so a slow guest cannot overrun it.
analogue() {
	arecord -q -D hw:Bt878,1 -t raw -f S16_LE -r 128000 -s 25600 --buffer-size=65536 | tone 128000 1
}

# Long enough to outlast a search for the sound carrier, during which the chip is silent.
digital() {
	arecord -q -D hw:Bt878,0 -t raw -f S16_LE -r 32000 -c 2 -s 48000 --buffer-size=65536 | tone 32000 2
}

is_heard() {
	[[ $(cardctl heard) == "$1" ]]
}

# records analogue|digital SOUND
records() {
	wait_until is_heard "$2"
	expect_equal "$($1)" "$2"
}

# "Auto Mute" would end the sound with each command.
follows_the_input() {
	plug_board wintv
	use_driver "$1"
	v4l2-ctl --set-ctrl auto_mute=0,mute=0 --set-input 0 --set-freq 175.25
	records analogue 1100
	v4l2-ctl --set-input 1
	records analogue 440
	v4l2-ctl --set-ctrl mute=1
	records analogue silence
	v4l2-ctl --set-ctrl mute=0 --set-input 0 --set-freq 300
	records analogue hiss
}

passes_the_sound_processor() {
	plug_board pctv-pro
	use_driver "$1"
	# bttv starts with this chip muted, though its control says otherwise.
	v4l2-ctl --set-ctrl mute=1
	v4l2-ctl --set-ctrl auto_mute=0,mute=0 --set-input 0 --set-freq 503.25
	records digital 1200
	v4l2-ctl --set-input 1
	records digital 440
}

# The two functions share an interrupt line.
records_beside_a_capture() {
	local capture

	v4l2-ctl --set-fmt-video width=192,height=144 --stream-mmap --stream-to /dev/null 2>/dev/null &
	capture=$!
	wait_until is_running
	records digital 440
	is_running
	kill "$capture"
	wait "$capture" || true
}

at_exit 'plug_board wintv; use_driver bt8xx_overlay'
for driver in bttv bt8xx_overlay; do
	check "$driver: input, station and mute choose the sound" follows_the_input "$driver"
	check "$driver: a sound processor feeds the digital input" passes_the_sound_processor "$driver"
done
check "sound is recorded beside a capture" records_beside_a_capture
finish
