# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32 drm
# timeout: 900
#
# bt8xx-overlay gives the screen up on a console switch and on Ctrl-Z, and takes it again.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=384x288+200+200
second=$scratch/second.ppm

# fill CONSOLE WORD: text all over it. Leaves its picture in $now.
fill() {
	chvt "$1"
	printf '\ec' >"/dev/tty$1"
	printf "$2 %.0s" {1..1200} >"/dev/tty$1"
	printf '\e[H\e[4%dm \e[m' "$1" >"/dev/tty$1"
	wait_until has_mark "$1"
}

# The corner of console 1 is red, and that of console 2 green.
has_mark() {
	local colours=('' '170 0 0' '0 170 0')

	shot
	[[ $(ppm pixel "$now" 0 0) == "${colours[$1]}" ]]
}

shows_second() {
	shot
	cmp -s "$second" "$now"
}

has_master() {
	[[ -d /dev/dri ]] && awk '$4 == "y" { found = 1 } END { exit !found }' /sys/kernel/debug/dri/0/clients
}

# switches COMMAND...
switches() {
	start "$@"
	expect_video --window $window
	chvt 2
	# A desktop would ask for the display at this moment.
	! has_master || fail 'the display is still taken'
	expect_no_dma
	wait_until shows_second
	chvt 1
	expect_moving --window $window
	expect_changed $window
	chvt 2
	kill "$helper"
	ends 0
	wait_until shows_second
	chvt 1
	wait_until is_restored
}

on_first_console() {
	exec setsid --ctty "$@" <>/dev/tty1
}

unclaimed() {
	start "${as_user[@]}" bt8xx-overlay show --window $window
	expect_video --window $window
	chvt 2
	wait_until shows_second
	expect_no_dma
	shows_second
	chvt 1
	expect_video --window $window
	stop TERM
}

display_still_taken() {
	start bt8xx-overlay show --window $window
	chvt 2
	exec {master}<>/dev/dri/card0
	chvt 1
	expect_no_dma
	exec {master}>&-
	expect_video --window $window
	stop TERM
}

suspended() {
	# Only a job of its own can be suspended.
	set -m
	start bt8xx-overlay show --window $window
	set +m
	expect_video --window $window
	kill -TSTP "$helper"
	wait_until is_stopped
	! has_master || fail 'the display is still taken'
	wait_until is_restored
	expect_no_dma
	timeout 60 chvt 2
	chvt 1
	kill -CONT "$helper"
	expect_moving --window $window
	stop TERM
}

mountpoint -q /sys/kernel/debug || mount -t debugfs none /sys/kernel/debug
at_exit 'chvt 1; printf "\ec" >/dev/tty1; use_driver bt8xx_overlay'
[[ -d /dev/dri ]] || bt8xx-overlay setup >/dev/null
chmod 666 /dev/video0 /dev/fb0 /dev/dri/card0 2>/dev/null
fill 2 two
cp "$now" "$second"
fill 1 ONE
cp "$now" "$before"
check "a user's show follows its console" \
	switches on_first_console "${as_user[@]}" bt8xx-overlay show --window $window
check "root's osd, with no terminal, follows the console in front" \
	switches bt8xx-overlay osd --text '' --window $window
check 'a user with no terminal gives way after the switch' unclaimed
[[ ! -d /dev/dri ]] || check 'it waits for a display that is still taken' display_still_taken
check 'Ctrl-Z gives the screen up, and fg takes it again' suspended
finish
