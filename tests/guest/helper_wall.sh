# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: xv drm
# timeout: 900
#
# The camera wall, on a framebuffer device with two cards and on a DRM display. No camera is in
# step with another.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=640x480+100+50
first=00:10.0 second=00:11.0
board=/sys/module/bt8xx_overlay/parameters/board
declare -A frames

# tile INDEX ACROSS
tile() {
	local w=$((640 / $2)) h=$((480 / $2))

	echo "${w}x$h+$((100 + $1 % $2 * w))+$((50 + ($1 - $1 % $2) * h / $2))"
}

# have_moved INPUT...: since the last success, each tile has got a later frame of its input.
# Another camera's picture ends the case at once.
have_moved() {
	local across=$(($# > 4 ? 4 : 2)) index=0 input found=() behind=0

	kill -0 "$helper" || fail "the helper has ended: $(<"$scratch/said")"
	shot
	for input; do
		is_camera "$input" "$(tile $index $across)" || behind=1
		if [[ $(<"$scratch/verdict") =~ frame=([0-9]+)\ input=([0-9]+) ]]; then
			((BASH_REMATCH[2] == input)) || fail "tile $index: $(<"$scratch/verdict")"
			found[index]=${BASH_REMATCH[1]}
		fi
		((${found[index]:--1} > ${frames[$index]:--1})) || behind=1
		index=$((index + 1))
	done
	((!behind)) || return
	for index in "${!found[@]}"; do
		frames[$index]=${found[index]}
	done
}

expect_wall() {
	wait_until have_moved "$@"
	wait_until have_moved "$@"
}

# The mark in each of four tiles. Its plate is red, and that of "No signal" is the wider one.
marks_are() {
	local index x y found=()

	shot
	for index in 0 1 2 3; do
		x=$((260 + index % 2 * 320)) y=$((158 + (index >> 1) * 240))
		if (($(ppm count "$now" ff0000 "6x24+$((x - 42))+$y") > 0)); then
			found+=(no-signal)
		elif (($(ppm count "$now" ff0000 "60x24+$((x - 30))+$y") > 0)); then
			found+=(frozen)
		else
			found+=(none)
		fi
	done
	[[ ${found[*]} == "$*" ]]
}

# differs_in RECT: in the last screenshot, the first tile is not input 3's picture just there.
differs_in() {
	local options=(--input 3 --window "$(tile 0 2)" --frame own --skip 320x24+100+158 "$now")

	! cardcheck "${options[@]}" >/dev/null && cardcheck --skip "$1" "${options[@]}" >/dev/null
}

chosen_cameras() {
	start_with_keys bt8xx-overlay show --window $window --grid 3=Gate,composite1 0 2
	expect_match "$(<"$scratch/said")" '^Showing 4 cameras on '
	expect_wall 3 1 0 2
	expect_changed $window
	# "1 Gate" is shorter than the input's own name would be.
	differs_in 80x24+120+246

	press 2
	wait_until shows_camera 1 $window
	press '\e[D'
	wait_until shows_camera 3 $window
	press 0
	expect_wall 3 1 0 2
	press q
	ends 0
	wait_until is_restored
	expect_equal "$(card_status '[.input, ([.views[] | .shown, .dmabufs] | unique)]')" '[0,[false,0]]'
}

only_the_clock_moves() {
	cp "$now" "$scratch/earlier.ppm"
	cardctl wait 50
	shot
	[[ $(ppm changed "$scratch/earlier.ppm" "$now" 100x24+620+70) != nothing ]] &&
		[[ $(ppm changed "$scratch/earlier.ppm" "$now" $window) == \
			"$(ppm changed "$scratch/earlier.ppm" "$now" 100x24+620+70)" ]]
}

marks_and_clock() {
	cardctl signal 2 off
	start bt8xx-overlay show --window $window --grid 0-3
	wait_until marks_are none none no-signal none
	cardctl still 7
	wait_until marks_are frozen frozen no-signal frozen
	wait_until only_the_clock_moves
	cardctl still off
	cardctl signal 2 free-running
	wait_until marks_are none none none none
	wait_until have_moved 0 1 2 3
	stop INT
}

# The first takes view 0 from its camera, and the second stops the multiplexer.
other_programs() {
	start bt8xx-overlay show --window $window --grid 0-3 --device $first
	wait_until have_moved 0 1 2 3
	v4l2-ctl --set-input 2 >/dev/null
	expect_wall 0 1 2 3
	record
	wait_until marks_are frozen frozen none frozen
	stop_recording
	expect_wall 0 1 2 3
	stop INT
	v4l2-ctl --set-input 0 >/dev/null
}

views_are_hidden() {
	[[ $(card_status '[.views[].shown] | any') == false ]]
}

console_switch() {
	start bt8xx-overlay show --window $window --grid 0-3
	wait_until have_moved 0 1 2 3
	chvt 2
	wait_until views_are_hidden
	chvt 1
	expect_wall 0 1 2 3
	kill "$helper"
	ends 0
	paint /dev/fb0
	wait_until is_restored
}

# Only the second card's cameras stand still, at a frame that the first's have passed.
two_cards() {
	cardctl -c 1 still 3
	start bt8xx-overlay show --window $window --grid $second/2 $first/2 $first/1 $second/1
	trap 'end_programs; cardctl -c 1 reset' EXIT
	wait_until marks_are frozen none none frozen
	is_camera 2 "$(tile 0 2)" --frame 3
	is_camera 1 "$(tile 3 2)" --frame 3
	cardctl -c 1 still off
	expect_wall 2 2 1 1
	stop TERM
}

sixteen() {
	echo $first=kodicom4400r >$board
	plug_board kodicom4400r
	cardctl signal all free-running
	expect_failure '(19|20) cameras are too many' bt8xx-overlay show --grid all
	start bt8xx-overlay show --window $window --grid $first/all
	expect_wall {0..15}
	stop INT
}

bad_choices() {
	expect_failure "no input '4'.*Choose from 0 " bt8xx-overlay show --grid 0-4
	expect_failure 'input 1 of .* is named twice' bt8xx-overlay show --grid 0-2 $first/1
	expect_failure 'has no card at 0000:07:01.0' bt8xx-overlay show --grid 07:01.0/1
	expect_failure 'expected .CARD/.INPUT' bt8xx-overlay show --grid $first
}

fresh() {
	cardctl reset
	cardctl signal all free-running
	"$@"
}

paint /dev/fb0
wait_until is_painted
check 'chosen cameras have their tiles and labels, and a key enlarges one' fresh chosen_cameras
# These do not depend on the kind of screen.
if [[ ! -d /dev/dri ]]; then
	check 'dead and frozen cameras are marked, and the clock runs' fresh marks_and_clock
	check 'other programs may switch the input and record' fresh other_programs
	check 'the cards are given up with the console' fresh console_switch
	check 'cameras of two cards' fresh two_cards
	check 'bad choices are refused' bad_choices
	at_exit "echo >$board; plug_board pv143"
	check 'sixteen cameras of one card take turns in its views' sixteen
fi
finish
