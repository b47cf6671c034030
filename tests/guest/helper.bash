# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of bt8xx-overlay share. They judge QEMU's picture of the screen.

# shellcheck source=tests/guest/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

before=$scratch/before.ppm now=$scratch/now.ppm
helper='' recorder=''

IFS=, read -r width height </sys/class/graphics/fb0/virtual_size

# A PAL picture at its own size, in the middle of the screen.
# shellcheck disable=SC2034 # For the tests.
natural=768x576+$(((width - 768) / 2))+$(((height - 576) / 2))

# shot: saves the screen as $now.
shot() {
	screendump "$now"
}

has_changed() {
	shot
	[[ $(ppm changed "$before" "$now") == "$1" ]]
}

# paint DEVICE: a pattern, and below it from line 512 a band of white.
paint() {
	local pitch lines

	read -r pitch <"/sys/class/graphics/${1##*/}/stride"
	IFS=, read -r _ lines <"/sys/class/graphics/${1##*/}/virtual_size"
	{
		head -c $((pitch * 512)) < <(yes 'not a video picture!' || true)
		head -c $((pitch * (lines < 768 ? lines - 512 : 256))) /dev/zero | tr '\0' '\377'
	} >"$scratch/background"
	dd if="$scratch/background" of="$1" bs=1M status=none
}

# A DRM console reaches the screen only a little later.
is_painted() {
	shot
	[[ $(ppm pixel "$now" $((width < 1024 ? width - 1 : 1023)) $((height < 768 ? height - 1 : 767))) == \
		2[45]?\ 25?\ 2[45]? ]] && cp "$now" "$before"
}

# start COMMAND...: runs the helper in the background, until it says what it shows.
start() {
	: >"$scratch/said"
	"$@" &>"$scratch/said" &
	helper=$!
	trap end_programs EXIT
	wait_until has_spoken
	expect_match "$(<"$scratch/said")" '^Showing '
}

has_spoken() {
	[[ -s $scratch/said ]]
}

# start_with_keys COMMAND...: as start, in $scratch and on a terminal that `press` types on.
start_with_keys() {
	local keys=$scratch/keys$BASHPID

	mkfifo "$keys"
	exec {keyboard}<>"$keys"
	socat -u "OPEN:$keys" "PTY,link=$keys.tty" {keyboard}>&- &>/dev/null &
	terminal=$keys.tty
	wait_until test -e "$terminal"
	exec {held}<"$terminal"
	start on_terminal "$@"
}

on_terminal() {
	cd "$scratch" && exec "$@" <&"$held"
}

# press KEYS: with the escapes of printf.
press() {
	printf %b "$1" >&"$keyboard"
}

is_stopped() {
	[[ $(<"/proc/$helper/status") == *stopped* ]]
}

# ends STATUS: waits for the helper to end with that status.
ends() {
	local status=0

	wait "$helper" || status=$?
	helper=''
	((status == $1)) || fail "status $status, not $1: $(<"$scratch/said")"
}

is_restored() {
	shot
	cmp -s "$before" "$now"
}

# stop SIGNAL: the helper ends well, and the screen is as it was.
stop() {
	kill -s "$1" "$helper"
	ends 0
	wait_until is_restored
}

# looks_right CARDCHECK-OPTION...
looks_right() {
	kill -0 "$helper" || fail "the helper has ended: $(<"$scratch/said")"
	shot
	cardcheck "$@" "$now" >"$scratch/verdict"
}

# expect_video CARDCHECK-OPTION...: the test card comes to the screen, and stays.
expect_video() {
	local tries

	for tries in {1..10}; do
		cardctl wait $((4 * tries))
		looks_right "$@" || continue
		cardctl wait 3
		looks_right "$@" && looks_right "$@" && return
		fail "the picture came and went: $(<"$scratch/verdict")"
	done
	fail "the picture stays wrong: $(<"$scratch/verdict")"
}

# is_camera INPUT TILE [CARDCHECK-OPTION...]: in the last screenshot, that tile of a wall has a whole
# picture of the input, but for the rows of its clock, its mark and its label.
is_camera() {
	local w h x y top skips=()

	IFS=x+ read -r w h x y <<<"$2"
	local rows=$((h / 10 > 16 ? h / 10 : 16))
	((rows <= 40)) || rows=40
	for top in $((h / 12)) $(((h - rows) / 2)) $((h - h / 12 - rows)); do
		skips+=(--skip "${w}x$rows+$x+$((y + top))")
	done
	cardcheck --input "$1" --window "$2" --frame own "${skips[@]}" "${@:3}" "$now" >"$scratch/verdict"
}

shows_camera() {
	kill -0 "$helper" || fail "the helper has ended: $(<"$scratch/said")"
	shot
	is_camera "$@"
}

frame_shown() {
	grep -o 'frame=[0-9]*' "$scratch/verdict"
}

shows_other_frame() {
	looks_right "${@:2}" && [[ $(frame_shown) != "$1" ]]
}

# expect_moving CARDCHECK-OPTION...: as expect_video, and then a later frame does.
expect_moving() {
	local first

	expect_video "$@"
	first=$(frame_shown)
	wait_until shows_other_frame "$first" "$@"
}

# expect_changed BOX [RECT]: the last screenshot differs from the background just there.
expect_changed() {
	expect_equal "$(ppm changed "$before" "$now" "${@:2}")" "$1"
}

# expect_pixel X Y RED GREEN BLUE: in the last screenshot, but for the decoder's rounding.
expect_pixel() {
	local wanted=("${@:3}") found channel

	read -ra found < <(ppm pixel "$now" "$1" "$2")
	for channel in 0 1 2; do
		(((found[channel] - wanted[channel]) ** 2 <= 9)) ||
			fail "pixel $1,$2 is ${found[*]}, not ${wanted[*]}"
	done
}

expect_no_dma() {
	cardctl wait 4
	cardctl clear
	cardctl wait 8
	expect_equal "$(cardctl stats bytes)" 0
}

# record: another program captures one field until the case ends, or until stop_recording.
record() {
	rm -f "$scratch/film"
	v4l2-ctl --set-fmt-video width=48,height=32,field=bottom --stream-mmap --stream-to "$scratch/film" &>/dev/null &
	recorder=$!
	trap end_programs EXIT
	wait_until test -s "$scratch/film"
}

stop_recording() {
	kill "$recorder"
	wait "$recorder" || true
	recorder=''
}

end_programs() {
	local program

	for program in $helper $recorder; do
		kill "$program" && kill -CONT "$program" && wait "$program"
	done 2>/dev/null || true
}

# card_status FILTER: part of the first card's entry in `status --json`.
card_status() {
	bt8xx-overlay status --json | jq -c ".cards[0] | $1"
}

# shellcheck disable=SC2034 # For the tests.
as_user=(setpriv --reuid 1000 --regid 1000 --clear-groups)

close_to_users() {
	local node

	for node in /dev/video* /dev/fb* /dev/dri/card*; do
		[[ ! -e $node ]] || chmod 600 "$node"
	done
}

# The checkout may lie where an ordinary user cannot reach it.
install -D "$(command -v bt8xx-overlay)" /run/helper/bt8xx-overlay
PATH=/run/helper:$PATH

cardctl reset
at_exit 'cardctl reset; close_to_users'
