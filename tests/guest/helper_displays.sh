# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: radeon virtio cirrus
# timeout: 900
#
# bt8xx-overlay on other graphics drivers. The driver refuses radeon's buffers, so there it copies.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

# Its lower half lies on the white band.
window=320x160+200+432

copies=0
[[ ! -d /sys/module/radeon ]] || copies=1

# expect_copying COUNT: how often the helper has said that it copies.
expect_copying() {
	expect_equal "$(grep -c 'Each frame is copied' "$scratch/said" || true)" "$1"
}

# shows COPIES [OPTION...]
shows() {
	local clip=40x60+220+500

	start "${as_user[@]}" bt8xx-overlay show --window $window --clip $clip "${@:2}"
	expect_moving --window $window --skip $clip
	expect_pixel 230 540 255 255 255
	expect_changed $window
	expect_copying "$1"
	stop INT
}

key() {
	start bt8xx-overlay show --window $window --key ffffff
	expect_video --window $window --skip 320x80+200+432
	expect_changed 320x80+200+512
	stop INT
}

beside_a_recording() {
	record
	shows 1 --copy
}

# The output's queue is the last that could have lent its buffers.
beside_two_streams() {
	exec {output}>/dev/video1
	head -c $((768 * 576 * 2)) /dev/zero >&"$output"
	record
	expect_failure 'no buffers for the video.*run as root' "${as_user[@]}" bt8xx-overlay show --copy
	start bt8xx-overlay show --window $window --copy
	expect_moving --window $window
	stop INT
}

osd() {
	start bt8xx-overlay osd --window 384x288+200+100 --image "$(dirname "$0")/badge.png" --at +140+140
	expect_moving --window 384x288+200+100 --skip 36x20+268+168 --tolerance 8
	expect_pixel 276 178 255 0 0
	expect_copying $copies
	stop INT
}

self_test() {
	local copied=('' ', copied')

	expect_match "$(bt8xx-overlay check --seconds 0)" \
		"PASS  DMA to screen +8 colour bars.* to /dev/dri/card0 .${width}x$height${copied[copies]}\)"
	wait_until is_restored
}

chmod 666 /dev/video0 /dev/video1 /dev/fb0 /dev/dri/card0
paint /dev/fb0
wait_until is_painted
check 'a user shows clipped video' shows $copies
check 'osd' osd
check 'check' self_test
if ((copies)); then
	check 'a key, in copied frames' key
	check 'frames are copied beside a recording' beside_a_recording
	check 'with both queues in use, the buffers come from udmabuf' beside_two_streams
else
	check '--copy' shows 1 --copy
fi
finish
