# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of Documentation/examples share. They judge QEMU's picture of the
# screen, which is what a monitor would show.

# shellcheck source=tests/guest/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

screen=$scratch/screen.ppm
run_as=()

# run_example NAME ARGUMENT...: runs it in the background, until press_enter.
run_example() {
	exec {keyboard}> >(exec "${run_as[@]}" "example-$1" "${@:2}")
	example=$!
}

press_enter() {
	echo >&"$keyboard"
	wait "$example"
}

look() {
	kill -0 "$example" || fail "the example has ended"
	screendump "$screen"
	"$@" >"$scratch/verdict"
}

# comes_and_stays COMMAND...: for two frames of the test card in turn, which shows
# that the video is live. COMMAND gets the number of the frame as its last argument.
comes_and_stays() {
	local frame

	trap 'cat "$scratch/verdict"' EXIT
	for frame in 1111 22222; do
		cardctl still $frame
		cardctl wait 8
		wait_until look "$@" $frame
		cardctl wait 5
		look "$@" $frame
	done
}

# has_colour X Y RED GREEN BLUE: but for the decoder's rounding.
has_colour() {
	local wanted=("${@:3}") found channel

	read -ra found < <(ppm pixel "$screen" "$1" "$2")
	echo "pixel $1,$2 is ${found[*]}; expected ${wanted[*]}"
	for channel in 0 1 2; do
		(((found[channel] - wanted[channel]) ** 2 <= 9)) || return
	done
}

cardctl reset
use_driver bt8xx_overlay
at_exit 'cardctl reset; use_driver bt8xx_overlay'
