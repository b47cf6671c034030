#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified motion takes turns between four cameras on one chip, with this driver and with bttv.
#
# boots: rates
# timeout: 900

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

cameras=(0 1 2 3)
frames=120

configure() {
	local camera

	cat >"$scratch/motion.conf" <<-END
		log_level 4
		width 160
		height 120
		framerate 5
		watchdog_tmo 1000
		emulate_motion on
		movie_output off
		picture_output on
		picture_type ppm
		picture_filename %s-%q
		text_right ""
	END
	for camera in "${cameras[@]}"; do
		printf '%s\n' 'video_device /dev/video0' "video_params input=$camera" \
			"target_dir $scratch/pictures/$camera" >"$scratch/camera$camera.conf"
		echo "camera $scratch/camera$camera.conf" >>"$scratch/motion.conf"
	done
}

pictures() {
	find "$scratch/pictures" -type f | wc -l
}

each_camera_has_a_picture() {
	local camera

	for camera in "${cameras[@]}"; do
		compgen -G "$scratch/pictures/$camera/*" >/dev/null || return
	done
}

# watch DRIVER: leaves in a file of that name how many pictures motion makes of the frames.
#
# The video moves on only while motion waits for it, so the guest's speed does not count.
watch() {
	local frame before

	use_driver "$1"
	cardctl reset
	rm -rf "$scratch/pictures"
	mkdir "$scratch/pictures"
	chrt --fifo 1 motion -n -c "$scratch/motion.conf" &
	motion=$!
	trap 'kill -KILL $motion 2>/dev/null || true; cardctl reset' EXIT
	wait_until each_camera_has_a_picture

	cardctl step 2
	before=$(pictures)
	for ((frame = 0; frame < 2 * frames; frame++)); do
		cardctl step 1
	done
	echo $(($(pictures) - before)) | tee "$scratch/$1"

	cardctl wait 1
	kill $motion
	wait $motion
}

gets_right_pictures() {
	local camera picture

	watch bt8xx_overlay
	# The tolerance is for motion's own rough conversion to RGB.
	for camera in "${cameras[@]}"; do
		for picture in "$scratch/pictures/$camera"/*; do
			cardcheck --field bottom --input "$camera" --slack 2 --tolerance 64 "$picture" >/dev/null
		done
	done
	expect_match "$(v4l2-ctl --get-parm)" 'Frames per second: 25\.0'
}

gets_as_many_as_with_bttv() {
	watch bttv
	(($(<"$scratch/bttv") > 0 && $(<"$scratch/bt8xx_overlay") >= $(<"$scratch/bttv")))
}

at_exit 'use_driver bt8xx_overlay'
configure
check "each camera gets its own pictures, and the rate ends" gets_right_pictures
check "they are at least as many as with bttv" gets_as_many_as_with_bttv
finish
