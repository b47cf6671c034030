# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32 virtio
# timeout: 900
#
# The keys and notes of bt8xx-overlay on a console.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

# Its lower half lies on the white band.
window=384x288+200+368
# A note lies at +208+376. This is a part of any.
note=64x40+208+376

has_note() {
	shot
	(($(ppm count "$now" ffffff $note) > 100 && $(ppm count "$now" 000000 $note) > 1200))
}

control_is() {
	[[ $(v4l2-ctl -C "$1") == "$1: $2" ]]
}

status_is() {
	[[ $(card_status "$1") == "$2" ]]
}

is_raw() {
	[[ $(stty -a -F "$terminal") == *-icanon*' -echo '* ]]
}

quit() {
	press q
	ends 0
	wait_until is_restored
	! is_raw || fail 'the terminal was not put back'
}

source_and_picture() {
	cardctl standard 1 ntsc
	start_with_keys bt8xx-overlay show --window $window
	is_raw
	press i
	wait_until status_is '[.input, .standard]' '[1,"NTSC"]'
	wait_until looks_right --window $window --input 1 --standard ntsc
	# A thirty-second of each range, as the driver rounds it.
	press nBcO
	wait_until control_is saturation 34816
	control_is brightness 34816
	control_is contrast 25600
	status_is .standard '"SECAM"'
	quit
	status_is '[.input, .standard]' '[0,"PAL"]'
	control_is brightness 32768
}

# no_signal OPTION...
no_signal() {
	cardctl signal 0 off
	start_with_keys bt8xx-overlay show --window $window --ignore-signal "$@"
	wait_until has_note
	cardctl signal 0 on
	wait_until eval '! has_note'
	[[ $1 == --key ]] || expect_video --window $window
	[[ $1 != --key ]] || wait_until has_changed 384x144+200+512
	quit
}

# freeze_and_snapshot COMMAND...
freeze_and_snapshot() {
	rm -f "$scratch"/bt8xx-*.png
	cardctl still 7
	start_with_keys "$@" --window $window
	expect_video --window $window --frame 7
	# The help must be gone from the frozen picture.
	press h
	wait_until eval "! looks_right --window $window --frame 7"
	press ' '
	wait_until status_is '[.views[] | select(.shown)]' '[]'
	cardctl still 9
	expect_no_dma
	wait_until looks_right --window $window --frame 7

	press 's '
	wait_until looks_right --window $window --frame 9
	ffmpeg -loglevel error -y -i "$scratch"/bt8xx-*.png "$scratch/snapshot.ppm"
	cardcheck --frame 7 "$scratch/snapshot.ppm"
	quit
}

full_screen() {
	local wide=$((height * 4 / 3))
	local full=${wide}x$((wide * 3 / 4))+$(((width - wide) / 2))+0

	start_with_keys bt8xx-overlay show --window $window
	press f
	wait_until has_changed "$full"
	control_is deinterlace '1 (Field Rate)'
	press f
	wait_until has_changed $window
	expect_video --window $window
	quit
	control_is deinterlace '0 (Off)'
}

# The picture changes with each field, so it is looked at while it is frozen.
fields_in_a_small_window() {
	cardctl still 7
	start_with_keys bt8xx-overlay show --window $window --deinterlace
	wait_until status_is .views[0].path '"dma"'
	control_is deinterlace '1 (Field Rate)'
	press ' '
	wait_until looks_right --window $window --frame 7 --field bottom
	quit
	expect_failure 'no meaning with --grid' bt8xx-overlay show --grid --deinterlace
}

fresh() {
	cardctl reset
	"$@"
}

paint /dev/fb0
wait_until is_painted
check '"No signal" comes and goes' fresh no_signal --alpha 0
check 'a note leaves nothing in keyed video' fresh no_signal --key ffffff --copy
check 'freeze, and a snapshot of the frozen picture' fresh freeze_and_snapshot bt8xx-overlay show
check 'full screen and back' fresh full_screen
check '--deinterlace' fresh fields_in_a_small_window
# These do not depend on the kind of screen.
if [[ ! -d /dev/dri ]]; then
	check 'input, standard and picture, and all put back' fresh source_and_picture
	check 'osd has the same keys' fresh freeze_and_snapshot bt8xx-overlay osd --text ''
fi
finish
