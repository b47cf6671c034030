# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: vesa32
# timeout: 900
#
# bt8xx-overlay beside other programs that use the card.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=384x288+200+100

source_is() {
	expect_equal "$(card_status '[.input, .standard]')" "$1"
}

fresh() {
	cardctl reset
	v4l2-ctl --set-input 0 --set-standard pal >/dev/null
	"$@"
}

gap_in_a_recording() {
	record
	cardctl signal 0 off
	start bt8xx-overlay show --window $window
	source_is '[0,"PAL"]'
	cardctl signal 0 on
	expect_video --window $window
	stop INT
	source_is '[0,"PAL"]'
	expect_failure 'another program is using the card' bt8xx-overlay check --seconds 0
}

grid_beside_a_recording() {
	v4l2-ctl --set-input 2 >/dev/null
	record
	start bt8xx-overlay show --grid --window 640x480+100+50
	expect_video --window 320x240+100+290 --input 2
	source_is '[2,"PAL"]'
	stop INT
}

# record_frames FOURCC: both fields, which leaves the video none of its own.
record_frames() {
	v4l2-ctl --set-fmt-video "width=192,height=288,field=interlaced,pixelformat=$1" --stream-mmap &>/dev/null &
	recorder=$!
}

drawn_from_a_recording() {
	start bt8xx-overlay show --window 192x144+200+100
	record_frames BGR4
	wait_until eval "[[ \$(card_status .views[0].path) == '\"compositor\"' ]]"
	expect_video --window 192x144+200+100
	stop_recording
	expect_equal "$(wc -l <"$scratch/said")" 1

	record_frames Y41P
	wait_until grep -q 'the recording loses frames' "$scratch/said"
	stop_recording
	stop INT
	v4l2-ctl --set-fmt-video pixelformat=BGR3
}

recording_begins_later() {
	start bt8xx-overlay show --window $window --input 1
	record
	stop INT
	source_is '[1,"PAL"]'
}

changed_by_another() {
	local told

	for told in '' '--input=1 --standard=ntsc'; do
		# shellcheck disable=SC2086 # None or two options.
		start bt8xx-overlay show --window $window $told
		v4l2-ctl --set-input 3 --set-standard secam >/dev/null
		stop INT
		source_is '[3,"SECAM"]'
		fresh true
	done
}

outgoing() {
	card_status '.outgoing | [.loop_through, .streaming, .in_corner]'
}

osd_killed() {
	start bt8xx-overlay osd --text '' --window 384x288+500+400
	expect_video --window 384x288+500+400
	expect_equal "$(outgoing)" '[true,false,false]'
	kill -KILL "$helper"
	ends 137
	expect_no_dma
	expect_equal "$(outgoing)" '[false,false,false]'
	# Blended video gives the graphics back.
	wait_until is_restored
}

status_tells_of_the_corner() {
	v4l2-ctl -d /dev/video1 -c loop_through=1
	bt8xx-overlay osd --text '' --seconds 0
	expect_equal "$(outgoing)" '[true,false,true]'
	expect_match "$(bt8xx-overlay status)" "outgoing +the input .Loop Through., shown in the screen's corner"
	v4l2-ctl -d /dev/video1 -c loop_through=0

	v4l2-ctl -d /dev/video1 --stream-out-mmap &>/dev/null &
	recorder=$!
	trap end_programs EXIT
	wait_until eval "[[ \$(outgoing) == '[false,true,true]' ]]"
}

at_exit 'use_driver bt8xx_overlay'
paint /dev/fb0
wait_until is_painted
check 'a recording stays on its input through a gap in the signal' fresh gap_in_a_recording
check 'a grid leaves a recording on its input' fresh grid_beside_a_recording
check 'the video is drawn from a recording, or else warns' fresh drawn_from_a_recording
check 'the input is not put back under a recording' fresh recording_begins_later
check "another program's input and standard stay" fresh changed_by_another
check 'video ends with a killed osd' fresh osd_killed
check 'status tells of the output in the corner' fresh status_tells_of_the_corner
finish
