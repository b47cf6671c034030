# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of the window share. The helper runs as an ordinary user in the
# group `video`, on an empty desktop of one colour.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "${BASH_SOURCE[0]}")/helper.bash"
# shellcheck source=tests/guest/desktop_servers.bash
. "$(dirname "${BASH_SOURCE[0]}")/desktop_servers.bash"

# Snapshots go to the working directory.
pictures=/tmp/pictures
# shellcheck disable=SC2034 # For the tests.
overlay=(env -C "$pictures" setpriv --reuid 1000 --regid 1000 --groups video bt8xx-overlay)

# An enlarged picture is slow to check, and two opposite corners fix its place and size.
# The tolerance is for pairs of pixels, which share their colour before they are enlarged.
enlarged=(--slack 3 --tolerance 32 --skip 980x600+0+0 --skip 980x600+300+200)
# The 4:3 picture on the whole screen of 1280x800, and the bars beside it.
full_screen=(--window 1064x798+108+1 "${enlarged[@]}"
	--solid '108x800+0+0=000000' --solid '108x784+1172+0=000000')

desktop_is_empty() {
	shot
	[[ $(ppm pixel "$now" 400 300) == '32 64 96' ]] && cp "$now" "$before"
}

# use_server START-FUNCTION [ARGUMENT...]: the desktop for the cases that follow.
use_server() {
	stop_server
	"$@"
	wait_until desktop_is_empty
}

# The box around all that is on the desktop.
occupied() {
	shot
	ppm changed "$before" "$now"
}

# occupies REGEX: sets `box`.
occupies() {
	box=$(occupied)
	[[ $box =~ ^$1$ ]]
}

# set_rate FRAMES-A-SECOND: at the full rate an emulated server leaves little time for the checks.
set_rate() {
	v4l2-ctl --set-parm "$1" >/dev/null
}

# expect_picture CARDCHECK-OPTION...: as expect_video, but one good look is enough.
expect_picture() {
	local tries

	for tries in {1..12}; do
		cardctl wait $((10 * tries))
		looks_right "$@" && return
	done
	fail "the picture stays wrong: $(<"$scratch/verdict")"
}

card_is_idle() {
	cardctl clear
	cardctl wait 30
	[[ $(cardctl stats bytes) == 0 ]]
}

# expect_capture_size WIDTH/HEIGHT: the chip comes to scale to that size.
expect_capture_size() {
	wait_until eval "v4l2-ctl --get-fmt-video | grep -q ': $1\$'"
}

mapped_dma_bufs() {
	grep -c /dmabuf "/proc/$1/maps" || true
}

# The helper maps none of the card's buffers, the server does, and the kernel bounces nothing.
expect_no_copy() {
	expect_equal "$(mapped_dma_bufs "$helper")" 0
	(($(mapped_dma_bufs "$server") > 0))
	grep -q videobuf2_dma_sg /sys/kernel/debug/dma_buf/bufinfo
	expect_equal "$(</sys/kernel/debug/swiotlb/io_tlb_used)" 0
}

wakeups() {
	grep ^voluntary_ctxt_switches "/proc/$helper/status"
}

helper_sleeps() {
	local earlier

	earlier=$(wakeups)
	cardctl wait 75
	[[ $(wakeups) == "$earlier" ]]
}

# The last frame's interrupt comes a field or two after its last byte, so the count begins
# only when the helper has stopped the card.
expect_no_cost() {
	wait_until card_is_idle
	wait_until helper_sleeps
	card_is_idle
	expect_equal "$(cardctl stats irqs)" 0
}

is_paused() {
	[[ $(<"/proc/$1/status") == *stopped* ]]
}

pause() {
	kill -STOP "$1"
	wait_until is_paused "$1"
}

# Leaves the server with a frame that it has been sent and has not drawn, while
# the card goes on. Sets `limit` to the last frame that the server can have.
stall_server() {
	trap 'kill -CONT "$server"; end_programs' EXIT
	pause "$server"
	cardctl wait 12
	limit=$(cardctl heal)
	cardctl wait 30
	pause "$helper"
	kill -CONT "$server"
}

# expect_whole_frame WxH+X+Y: after stall_server, the card has not written that frame again.
expect_whole_frame() {
	local shown

	expect_picture --window "$1" --frame own
	shown=$(frame_shown)
	((${shown#*=} <= limit)) || fail "$shown was captured after frame $limit"
	kill -CONT "$helper"
	wait_until shows_other_frame "$shown" --window "$1"
}

# toggles_full_screen COMMAND...: twice, from a window of which `video` is the place.
toggles_full_screen() {
	"$@"
	expect_picture "${full_screen[@]}"
	"$@"
	expect_picture --window "${video:?}"
}

brightness_is() {
	[[ $(v4l2-ctl --get-ctrl brightness) == "brightness: $1" ]]
}

snapshot_is_saved() {
	[[ $(tail -c 8 "$pictures"/*.png 2>/dev/null | tr -dc '[:upper:]') == IEND* ]]
}

# has_letters BOX: without a signal the picture is blue, so whatever is white is a note.
has_letters() {
	shot
	(($(ppm count "$now" ffffff "$1") > 10 && $(ppm count "$now" ffffff "$video") < 1000))
}

# expect_keys_to_work: in a window whose video, at `video`, is 480x360. It ends the helper.
expect_keys_to_work() {
	local frozen

	cardctl standard 1 ntsc
	press_key i
	expect_picture --window "${video:?}" --input 1 --standard ntsc
	press_key I
	expect_picture --window "$video"
	press_key B
	wait_until brightness_is 34816
	press_key b
	wait_until brightness_is 32768

	press_key spc
	wait_until card_is_idle
	expect_picture --window "$video" --frame own
	frozen=$(frame_shown)
	rm -f "$pictures"/*
	press_key s
	wait_until snapshot_is_saved
	ffmpeg -loglevel error -y -i "$pictures"/*.png "$scratch/snapshot.ppm"
	cardcheck --window 480x360+0+0 --frame "${frozen#*=}" "$scratch/snapshot.ppm"
	press_key spc
	wait_until shows_other_frame "$frozen" --window "$video"

	cardctl signal 0 off
	wait_until has_letters "150x60+${video#*+}"
	press_key n
	wait_until eval 'v4l2-ctl --get-standard | grep -q NTSC'
	closes press_key q
	cardctl reset
	set_rate 4
}

closes() {
	"$@"
	ends 0
	wait_until occupies nothing
}

install -d -o 1000 $pictures
open_to_video_group
set_rate 4
at_exit "stop_server; set_rate 25; rm -r $pictures"
