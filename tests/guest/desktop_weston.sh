# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: desktop
# timeout: 1200
#
# The window on weston, which draws no decorations, worked with the pointer.

# shellcheck source=tests/guest/desktop.bash
. "$(dirname "$0")/desktop.bash"

bar=28

start_parked() {
	start_weston
	park
}

# Leaves out the parked pointer, by taking the columns and the rows from two searches.
occupied() {
	local columns rows

	shot
	IFS=x+ read -ra columns < <(ppm changed "$before" "$now" 1280x784+0+0)
	IFS=x+ read -ra rows < <(ppm changed "$before" "$now" 1264x800+0+0)
	[[ ${rows[0]} == nothing ]] && echo nothing && return
	echo "${columns[0]}x${rows[1]}+${columns[2]:-}+${rows[3]}"
}

# locate WIDTH HEIGHT: waits for a window with that room. Sets `left`, `top` and `video`.
locate() {
	wait_until occupies "$1x$(($2 + bar))\+.*"
	IFS=+ read -r _ left top <<<"$box"
	video=$1x$2+$left+$((top + bar))
}

open_window() {
	start "${overlay[@]}" "$@" --window 384x288 --deinterlace off
	locate 384 288
}

click() {
	send_input "to $1 $2"
	send_input 'button down'
	send_input 'button up'
	park
}

# Sets `video`, too.
drag_to() {
	drag $((left + 100)) $((top + 14)) $(($1 + 100)) $(($2 + 14))
	# The tablet's steps are no whole pixels.
	wait_until occupies "384x316\+($(($1 - 1))|$1|$(($1 + 1)))\+($(($2 - 1))|$2|$(($2 + 1)))"
	locate 384 288
}

window_with_title_bar() {
	open_window show
	expect_match "$(<"$scratch/said")" 'in a Wayland window'
	expect_moving --window "$video"
	expect_capture_size 384/288
	expect_no_copy
	(($(ppm count "$now" 303030 "384x$bar+$left+$top") > 384 * bar / 2))
	(($(ppm count "$now" 303030 "280x$bar+$left+$top") < 280 * bar - 200))

	drag_to 200 100
	expect_picture --window "$video"
	drag $((left + 381)) $((top + 313)) $((left + 481)) $((top + 388))
	locate 484 363
	video=${video/363/362}
	expect_capture_size 484/362
	expect_picture --window "$video"

	toggles_full_screen press_key f
	closes click $((left + 470)) $((top + 14))
}

keys() {
	start "${overlay[@]}" show --window 480x360
	locate 480 360
	expect_keys_to_work
}

minimised() {
	open_window osd --clock
	click $((left + 384 - 70)) $((top + 14))
	wait_until occupies nothing
	expect_no_cost
	send_input 'key meta_l down' 'key tab down' 'key tab up' 'key meta_l up'
	expect_picture --window "$video" --skip "128x48+$((left + 256))+$((top + bar))"
	closes press_key q
}

slow_server() {
	set_rate 25
	open_window show
	expect_picture --window "$video"
	stall_server
	# A move makes weston read the buffer again, with no help from the client.
	send_input 'key meta_l down'
	drag_to 300 200
	send_input 'key meta_l up'
	expect_whole_frame "$video"
	closes kill "$helper"
}

no_position() {
	expect_failure 'cannot choose its position' "${overlay[@]}" show --window 384x288+10+10
}

use_server start_parked
check 'a window with a title bar is moved, resized, made full screen and closed' window_with_title_bar
check 'the keys' keys
check 'a minimised window costs nothing, and comes back' minimised
check 'the card leaves alone the frame that a slow server holds' slow_server
check 'a position is refused' no_position
finish
