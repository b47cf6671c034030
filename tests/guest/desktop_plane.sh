# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: iommu
# timeout: 1200
#
# The window on weston with OpenGL, which puts the card's buffer on an overlay plane of vkms.

# shellcheck source=tests/guest/desktop.bash
. "$(dirname "$0")/desktop.bash"

display=/dev/dri/card1

# vkms loses a writeback job if a flip overtakes it, so weston pauses meanwhile.
shot() {
	pause "$server"
	writeback $display "$server" >"$now" || true
	kill -CONT "$server"
}

# Sets `video` to the place of a plane with a buffer of the video's size.
plane_has_video() {
	video=$(sed -n 's/.*crtc-pos=\(384x288+.*\)/\1/p' /sys/kernel/debug/dri/1/state)
	[[ $video ]]
}

on_a_plane() {
	# The guest's first display is free, and would be taken.
	start "${overlay[@]}" show --screen desktop --window 384x288
	wait_until plane_has_video
	expect_moving --window "$video"
	# The display's buffers are mapped for the card, and the helper maps none.
	expect_match "$(grep -A2 -w drm /sys/kernel/debug/dma_buf/bufinfo)" 0000:00:10.0
	expect_equal "$(mapped_dma_bufs "$helper")" 0
	kill "$helper"
	ends 0
	wait_until eval '! plane_has_video'
	kill -0 "$server"
}

use_driver none
modprobe vkms enable_overlay=1 enable_writeback=1 || fail 'vkms does not load'
at_exit 'stop_server; use_driver none; rmmod vkms; use_driver bt8xx_overlay'
use_driver bt8xx_overlay
open_to_video_group
set_rate 4
start_weston --renderer=gl --drm-device=${display##*/}
check "the card writes a buffer that is on an overlay plane" on_a_plane
finish
