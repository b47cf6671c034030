#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The commands of Documentation/tapes.rst, as they stand there.
#
# boots: radio
# timeout: 600

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# run_command PROGRAM: starts the page's command for it in $scratch, and sets `program`.
run_command() {
	local line

	line=$(sed -e ':more' -e '/\\$/ { N; s/\\\n//; b more }' Documentation/tapes.rst | grep -P "^\t$1 ")
	env --default-signal=INT -C "$scratch" bash -c "exec $line" </dev/null 2>"$scratch/errors" &
	program=$!
	trap 'kill -KILL "$program" 2>/dev/null || true' EXIT
}

# has_written FILE BYTES
has_written() {
	kill -0 "$program" || fail "it has ended: $(<"$scratch/errors")"
	(($(stat -c %s "$scratch/$1" 2>/dev/null || echo 0) >= $2))
}

end_command() {
	kill -INT "$program"
	wait "$program" || true
}

has_recorded_sound() {
	has_written tape.mkv 1 &&
		(($(ffprobe -v quiet -select_streams a -show_entries packet=size -of csv "$scratch/tape.mkv" | wc -l) > 8))
}

picture_and_sound() {
	# An emulated CPU cannot compress many more frames a second.
	v4l2-ctl --set-parm 1 >/dev/null
	run_command ffmpeg
	wait_until has_recorded_sound
	end_command

	expect_equal "$(ffprobe -v error -select_streams v -of csv=p=0 \
		-show_entries stream=codec_name,width,height,display_aspect_ratio "$scratch/tape.mkv")" \
		ffv1,720,576,4:3
	expect_match "$(ffprobe -v error -select_streams v -read_intervals %+#1 -of csv=p=0 \
		-show_entries frame=interlaced_frame,top_field_first "$scratch/tape.mkv")" '^1,1'
	ffmpeg -v error -i "$scratch/tape.mkv" -fps_mode passthrough -frames:v 2 -pix_fmt yuyv422 \
		-f rawvideo "$scratch/frames"
	# Both fields have to be of one frame, in which the top one is the earlier.
	cardcheck --input 1 --field interlaced --moving --format YUYV --size 720x576 "$scratch/frames"
	expect_equal "$(ffmpeg -v error -i "$scratch/tape.mkv" -f s16le - | tone 128000 1)" 440
}

has_caption() {
	has_written tape.txt 1 && grep -aq 'HELLO FROM INPUT 1' "$scratch/tape.txt"
}

captions() {
	cardctl standard 1 ntsc
	v4l2-ctl --set-input 1 --set-standard ntsc-m
	run_command zvbi-ntsc-cc
	wait_until has_caption
}

# Line 7 has teletext, which swings between black, at 56, and about 140.
teletext_samples() {
	cardctl standard 1 pal
	v4l2-ctl --set-input 1 --set-standard pal
	run_command cat
	wait_until has_written tape.vbi $((2 * 65536))
	(($(od -An -v -tu1 -w1 -j 65536 -N 2044 "$scratch/tape.vbi" | awk '$1 > 100' | wc -l) > 200))
}

at_exit 'cardctl reset; use_driver bt8xx_overlay'
check 'picture and sound are both right' picture_and_sound
check 'captions are saved' captions
check 'teletext is saved as samples' teletext_samples
finish
