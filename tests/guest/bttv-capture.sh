# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Unmodified bttv captures from the model, and tunes it.
# boots: peer

# shellcheck source=tests/guest/bttv-lib.bash
. "$(dirname "$0")/bttv-lib.bash"

# captures FOURCC WIDTH HEIGHT FIELD [CARDCHECK-OPTION...]
captures() {
	cardctl wait 4
	cardctl clear
	v4l2-ctl --set-fmt-video "pixelformat=$1,width=$2,height=$3,field=$4" \
		--stream-mmap --stream-count 2 --stream-to "$scratch/frames"
	cardcheck --format "$1" --size "$2x$3" --field "${4/_/-}" --moving "${@:5}" "$scratch/frames"
	expect_sound_dma
}

input_status() {
	cardctl wait 4
	v4l2-ctl --get-input
}

switches_inputs() {
	v4l2-ctl --set-input 2
	captures GREY 320 240 top --input 2
	cardctl signal 2 off
	expect_match "$(input_status)" 'no signal'
	v4l2-ctl --set-input 0
	expect_match "$(input_status)" ': ok'
}

captures_ntsc() {
	cardctl standard all ntsc
	expect_match "$(v4l2-ctl --get-detected-standard)" NTSC
	v4l2-ctl --set-standard ntsc-m
	captures YUYV 640 480 interlaced --standard ntsc
}

needs_the_pll_for_pal() {
	plug generic bttv
	expect_match "$(input_status)" 'no hsync lock'
	plug generic bttv pll=1
	captures GREY 320 240 top
}

tunes() {
	plug wintv bttv
	expect_match "$(dmesg | grep 'type set to' | tail -n 1)" 'Philips PAL'
	v4l2-ctl --set-freq 175.25
	# The synthesiser has steps of 62.5 kHz.
	expect_match "$(cardctl tuner)" '^1752..$'
	captures GREY 320 240 top --input 17
	v4l2-ctl --set-freq 300
	expect_match "$(input_status)" 'no signal'
	v4l2-ctl --set-freq 855.25
	captures GREY 320 240 top --input 19
}

# In this mode bttv cannot probe for a tuner, as it refuses empty messages.
reads_the_eeprom_by_controller() {
	plug impactvcb bttv i2c_hw=1
	expect_match "$(dmesg | grep 'eeprom indicates' | tail -n 1)" 'model#64900'
}

at_exit 'plug pv143 bt8xx_overlay'
plug pv143 bttv
check "packed, both fields" captures BGR4 768 576 interlaced
check "packed, swapped, one field" captures UYVY 352 288 bottom
check "fields in sequence" captures RGBP 320 400 seq_tb
check "planar" captures YU12 320 240 top
check "inputs and their status" switches_inputs
check "NTSC" captures_ntsc
check "a single crystal needs the PLL for PAL" needs_the_pll_for_pal
check "EEPROM and tuner, bit by bit" tunes
check "EEPROM, by the chip's I2C controller" reads_the_eeprom_by_controller
check "clean kernel log" expect_clean_log
finish
