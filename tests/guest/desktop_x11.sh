# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: desktop
# timeout: 1200
#
# The window on Xorg: under a window manager, and on a bare server without RENDER.

# shellcheck source=tests/guest/desktop.bash
. "$(dirname "$0")/desktop.bash"

video=384x288+100+80

# The server has no input devices.
press_key() {
	xdotool key "${1/spc/space}"
}

# Without decorations, windows lie where they ask to.
start_managed() {
	/run/busybox ip link set lo up
	start_xorg -listen tcp
	cat >"$scratch/openbox.xml" <<-EOF
		<openbox_config xmlns="http://openbox.org/3.4/rc">
		<theme><keepBorder>no</keepBorder><animateIconify>no</animateIconify></theme>
		<keyboard><keybind key="F4"><action name="Close"/></keybind></keyboard>
		<applications><application class="*"><decor>no</decor></application></applications>
		</openbox_config>
	EOF
	openbox --config-file "$scratch/openbox.xml" --startup "touch $scratch/managed" &>/dev/null &
	wait_until test -e "$scratch/managed"
}

# open_window COMMAND [OPTION...]: at `video`. Sets `id`.
open_window() {
	start "${overlay[@]}" "$@" --window $video --deinterlace "${deinterlace:-off}"
	wait_until xdotool search --onlyvisible --class '^bt8xx-overlay$' >"$scratch/id"
	id=$(<"$scratch/id")
}

ordinary_window() {
	local format

	format=$(v4l2-ctl --get-fmt-video)
	open_window show
	expect_match "$(<"$scratch/said")" 'in an X11 window'
	expect_equal "\"$(xdotool getwindowname "$id")\"" "$(card_status .name)"
	expect_moving --window $video
	expect_changed $video
	expect_no_copy

	xdotool windowmove "$id" 500 300 windowsize "$id" 600 360
	video=480x360+560+300
	expect_capture_size 480/360
	expect_picture --window $video --solid 60x360+500+300=000000 --solid 60x360+1040+300=000000
	expect_changed 600x360+500+300

	toggles_full_screen press_key f
	closes press_key F4
	expect_equal "$(v4l2-ctl --get-fmt-video)" "$format"
}

shows_field() {
	looks_right "${full_screen[@]}" --slack 5 --field "$1"
}

enlarged_by_fields() {
	deinterlace=auto open_window show
	expect_picture --window $video
	expect_equal "$(v4l2-ctl --get-ctrl deinterlace)" 'deinterlace: 0 (Off)'
	press_key f
	expect_capture_size 924/288
	expect_match "$(v4l2-ctl --get-fmt-video)" 'Field +: Alternating'
	expect_no_copy
	wait_until eval 'shows_field top || shows_field bottom'
	closes press_key q
	expect_equal "$(v4l2-ctl --get-ctrl deinterlace)" 'deinterlace: 0 (Off)'
}

keys() {
	video=480x360+100+80
	open_window show
	expect_picture --window $video
	expect_keys_to_work
}

# The server's screen saver covers all windows with the root's background.
screen_is_saved() {
	shot
	[[ $(ppm pixel "$now" 1000 700) == '32 64 96' ]]
}

hidden_window() {
	local cover

	open_window show
	xlogo -bw 0 -fg '#ff00ff' -bg '#ff00ff' -geometry 150x100+40+200 &>/dev/null &
	logo=$!
	trap 'kill "$logo" 2>/dev/null || true; xset s off s reset; end_programs' EXIT
	cover=$(xdotool search --sync --onlyvisible --class '^xlogo$')
	expect_picture --window $video --solid 150x100+40+200=ff00ff
	xdotool windowmove "$cover" 0 0 windowsize "$cover" 600 400
	expect_no_cost
	xdotool windowsize "$cover" 50 50 windowmove "$cover" 970 670
	expect_picture --window $video --solid 50x50+970+670=ff00ff

	xset s noblank s 1
	cardctl wait 100
	expect_picture --window $video
	xdotool windowminimize "$id"
	expect_no_cost
	wait_until screen_is_saved
	xset s off s reset
	kill "$logo"
	xdotool windowactivate "$id"
	expect_picture --window $video
	stop TERM
}

slow_server() {
	set_rate 25
	open_window show
	expect_picture --window $video
	stall_server
	expect_whole_frame $video
	pause "$server"
	kill "$helper"
	ends 0
	set_rate 4
}

over_the_network() {
	DISPLAY=127.0.0.1:0 open_window show
	expect_picture --window $video
	expect_equal "$(mapped_dma_bufs "$server")" 0
	stop INT
}

grid() {
	local input

	video=640x480+100+80
	open_window show --grid
	for input in 0 1 2 3; do
		expect_picture --input $input --window "320x240+$((100 + input % 2 * 320))+$((80 + (input >> 1) * 240))"
	done
	stop INT
	expect_equal "$(card_status '[.views[] | .shown, .dmabufs] | unique')" '[false,0]'
}

wall() {
	local place=640x480+100+80 tile

	video=$place
	open_window show --grid 3=Gate 1 0
	for tile in 3:320x240+100+80 1:320x240+420+80 0:320x240+100+320; do
		wait_until shows_camera "${tile%:*}" "${tile#*:}"
	done
	expect_equal "$(ppm count "$now" 000000 320x240+420+320)" $((320 * 240))
	press_key 2
	wait_until shows_camera 1 $place
	xdotool windowsize "$id" 480 360
	wait_until shows_camera 1 480x360+100+80
	xdotool windowminimize "$id"
	wait_until card_is_idle
	xdotool windowactivate "$id"
	wait_until shows_camera 1 480x360+100+80
	closes press_key q
	expect_equal "$(card_status '[.views[] | .shown, .dmabufs] | unique')" '[false,0]'
}

beside_a_recording() {
	record
	open_window show
	expect_picture --window $video
	expect_match "$(<"$scratch/said")" 'copied, because another program captures'
	stop INT
	stop_recording

	open_window show --copy
	wait_until eval '! card_is_idle'
	record
	expect_picture --window $video
	stop INT
}

senseless_options() {
	local option

	for option in --key=000000 --source-key=000000 --alpha=9 --clip=9x9+0+0 --no-plane; do
		expect_failure "${option%=*} has no meaning in a window" "${overlay[@]}" show "$option"
	done
	DISPLAY='' expect_failure 'there is no desktop' "${overlay[@]}" show --screen desktop
	DISPLAY='' expect_failure 'another program owns the display' "${overlay[@]}" show
}

enlarged_by_the_driver() {
	open_window show
	xdotool windowfocus "$id"
	expect_picture --window $video
	expect_no_copy
	press_key f
	expect_picture "${full_screen[@]}"
	expect_equal "$(card_status '.views[0] | [.window.width, .path]')" '[1064,"compositor"]'
	press_key f
	expect_picture --window $video
	closes press_key q
}

use_server start_managed
check 'a window is moved, resized, made full screen and closed' ordinary_window
check 'an enlarged picture goes by fields' enlarged_by_fields
check 'the keys' keys
check 'only a window that can be seen costs time and keeps the screen saver off' hidden_window
check 'a stalled server gets a whole frame, and holds nothing up' slow_server
check 'plain images serve over the network' over_the_network
check '--grid' grid
check 'a wall of cameras' wall
check 'a recording runs beside the window' beside_a_recording
check 'options that make no sense are refused' senseless_options
use_server start_xorg -extension RENDER
check 'the driver enlarges where the server cannot' enlarged_by_the_driver
finish
