# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32 drm
# timeout: 900
#
# `bt8xx-overlay show` and its options, on a framebuffer device and on a DRM display.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

# Its lower half lies on the white band.
window=384x288+200+368

no_arguments() {
	start bt8xx-overlay show
	expect_moving --window "$natural"
	expect_changed "$natural"
	stop INT
}

seconds() {
	expect_match "$(bt8xx-overlay show --seconds 0.5)" \
		"^Showing .* .PAL. on /dev/(fb0|dri/card0) .${width}x$height"
	wait_until is_restored
}

window_input_and_clips() {
	local a=40x60+220+380 b=100x20+550+600

	start bt8xx-overlay show --window $window --input 2 --clip $a --clip $b
	expect_video --window $window --input 2 --skip $a --skip $b
	expect_changed $window
	expect_changed nothing $a
	expect_changed nothing $b
	expect_equal "$(card_status '[.input, .signal, (.views[0] | .shown, .source, .window[])]')" \
		'[2,true,true,2,288,384,200,368]'
	stop TERM
	expect_equal "$(card_status '[.input, .views[].shown]')" '[0,false,false,false,false]'
}

off_the_edge() {
	start bt8xx-overlay show --window 384x288-100+600
	expect_video --window 384x288-100+600
	expect_changed "284x$((height - 600))+0+600"
	stop HUP
}

finds_the_signal_and_its_standard() {
	cardctl signal 0 off
	cardctl standard 1 ntsc
	start bt8xx-overlay show
	expect_video --window 640x480+192+144 --input 1 --standard ntsc
	expect_changed 640x480+192+144
	stop INT
	expect_equal "$(card_status '[.input, .signal, .standard]')" '[0,false,"PAL"]'
}

named_standard() {
	cardctl standard 0 secam
	start bt8xx-overlay show --window $window --standard secam
	expect_video --window $window --standard secam
	stop INT
}

key() {
	start bt8xx-overlay show --window $window --key ffffff
	expect_video --window $window --skip 384x144+200+368
	expect_changed 384x144+200+512
	stop INT
}

is_blended() {
	shot
	[[ $(ppm changed "$before" "$now") == 384x288+200+480 ]]
}

# The yellow bar is 191 191 0. It lies on white, which weighs 51 of 255.
alpha() {
	start bt8xx-overlay show --window 384x288+200+480 --alpha 51
	wait_until is_blended
	expect_pixel 287 560 204 204 51
	expect_equal "$(card_status '.views[0] | [.alpha, .path]')" '[51,"compositor"]'
	stop INT
}

# The black bar lets the white through; the blue one beside it stays.
source_key() {
	start bt8xx-overlay show --window 384x288+200+480 --source-key 000000
	wait_until is_blended
	expect_pixel 539 560 255 255 255
	expect_pixel 497 560 0 0 191
	stop INT
}

# tiles_are_right [FRAME...]: each shows its input, and another frame than the one given.
tiles_are_right() {
	local earlier=("$@") input

	shot
	for input in 0 1 2 3; do
		cardcheck --input $input "$now" >"$scratch/verdict" \
			--window "320x240+$((100 + input % 2 * 320))+$((50 + (input >> 1) * 240))" || return
		frames[input]=$(frame_shown)
		[[ ${frames[input]} != "${earlier[input]:-}" ]] || return
	done
}

grid() {
	local frames=()

	start bt8xx-overlay show --grid --window 640x480+100+50
	cardctl wait 24
	wait_until tiles_are_right
	cardctl wait 24
	wait_until tiles_are_right "${frames[@]}"
	expect_changed 640x480+100+50
	stop INT
}

fresh() {
	cardctl reset
	"$@"
}

paint /dev/fb0
wait_until is_painted
check 'show needs no arguments, and Ctrl-C restores the screen' fresh no_arguments
check '--grid shows each input in its tile' fresh grid
check '--seconds ends it' fresh seconds
check '--window, --input and --clip' fresh window_input_and_clips
check 'a window may leave the screen' fresh off_the_edge
check '--key' fresh key
check '--alpha' fresh alpha
# These do not depend on the kind of screen.
if [[ ! -d /dev/dri ]]; then
	check 'it finds the signal and its standard, and puts both back' \
		fresh finds_the_signal_and_its_standard
	check '--standard' fresh named_standard
	check '--source-key' fresh source_key
fi
finish
