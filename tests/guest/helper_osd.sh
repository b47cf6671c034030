# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32
# timeout: 900
#
# `bt8xx-overlay osd`: a picture, a caption and a clock over live video.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

# 64x32: opaque red, and on the right blue with an alpha of 51.
badge=$(dirname "$0")/badge.png

# One pixel, and a palette of four bytes.
bad_palette=iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAMAAAAoyzS7AAAABFBMVEUBAgMEI9uKqwAAAApJREFUeJxjYAAAAAIAAUivpHEAAAAASUVORK5CYII=

# On the screen. The badge lies on the yellow bar, which is 191 191 0.
badge_box=64x32+268+236 caption_box=160x48+432+604 clock_box=176x48+700+116

has_letters() {
	(($(ppm count "$now" ffffff "$1") > 100))
}

clock_has_ticked() {
	shot
	[[ $(ppm changed "$scratch/earlier.ppm" "$now" $clock_box) != nothing ]]
}

all_three() {
	cardctl still 7
	start bt8xx-overlay osd --input 1 --image "$badge" --at +140+140 --text Hello --clock
	expect_video --window "$natural" --input 1 --frame 7 \
		--skip $badge_box --skip $caption_box --skip $clock_box
	expect_changed "$natural"
	expect_pixel 268 236 255 0 0
	expect_pixel 331 267 153 153 51
	has_letters $caption_box
	wait_until eval "shot && has_letters $clock_box"
	cp "$now" "$scratch/earlier.ppm"
	wait_until clock_has_ticked
	expect_equal "$(card_status '[.views[] | select(.shown) | .source]')" '["output"]'
	stop INT
	cmp -n $((768 * 576 * 4)) /dev/fb1 /dev/zero
	cardctl reset
}

other_standard_and_depth() {
	cardctl standard all ntsc
	fbset -fb /dev/fb1 -depth 16
	start bt8xx-overlay osd --image "$badge"
	expect_moving --window 640x480+192+144 --standard ntsc --skip 64x32+480+368
	expect_equal "$(ppm count "$now" ff0000 64x32+480+368)" $((32 * 32))
	stop INT
	expect_match "$(fbset -fb /dev/fb1)" 'geometry 768 576 [0-9]+ [0-9]+ 16'
	cardctl reset
}

other_scripts() {
	start bt8xx-overlay osd --text '5 € Ș Привет'
	wait_until eval "shot && has_letters $caption_box"
	stop INT
}

bad_content() {
	expect_failure 'cannot open /nowhere.png' bt8xx-overlay osd --image /nowhere.png
	expect_failure 'as a PNG picture' bt8xx-overlay osd --image "$0"
	# U+0378 is not assigned.
	expect_failure 'font has no .*--image' bt8xx-overlay osd --text $'\xcd\xb8'
	base64 -d >"$scratch/palette.png" <<<"$bad_palette"
	expect_refusal 'its palette has 4 bytes' "$scratch/palette.png"
	expect_refusal 'too large' /dev/zero
	wait_until is_restored
}

# expect_refusal REGEX IMAGE
expect_refusal() {
	bt8xx-overlay osd --image "$2" &>"$scratch/said" &
	helper=$!
	ends 1
	expect_match "$(<"$scratch/said")" "$1"
}

has_opened() {
	[[ $(readlink "/proc/$helper/fd/"*) == *"$1"* ]]
}

pipes() {
	local writer

	bt8xx-overlay osd --image <(cat "$badge") --seconds 0
	mkfifo "$scratch/pipe"
	expect_refusal 'nothing was written to this pipe' "$scratch/pipe"

	exec {writer}<>"$scratch/pipe"
	bt8xx-overlay osd --image "$scratch/pipe" &>"$scratch/said" {writer}>&- &
	helper=$!
	wait_until has_opened signalfd
	kill -TERM "$helper"
	ends 1
	expect_match "$(<"$scratch/said")" 'a signal came before its end'
}

at_exit 'use_driver bt8xx_overlay'
paint /dev/fb0
wait_until is_painted
check 'a picture, a caption and a running clock' all_three
check 'NTSC, on an OSD that was left at 16 bits' other_standard_and_depth
check 'a caption in the fonts of the system' other_scripts
check 'bad content is explained' bad_content
check 'a picture may come through a pipe, and a silent pipe does not hang' pipes
finish
