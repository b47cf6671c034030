# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: desktop
# timeout: 1200
#
# The window on sway, which tiles it and draws its decorations.

# shellcheck source=tests/guest/desktop.bash
. "$(dirname "$0")/desktop.bash"

# window FILTER: part of what sway knows of the window.
window() {
	swaymsg -t get_tree | jq -c ".. | select(.app_id? == \"bt8xx-overlay\") | $1"
}

tiled_and_floating() {
	start "${overlay[@]}" show --deinterlace off
	expect_picture "${full_screen[@]}"
	expect_equal "$(window '[.name, .inhibit_idle]')" "[$(card_status .name),true]"

	swaymsg -q floating enable, resize set 480 360, move position 100 50
	video=480x360+100+50
	expect_capture_size 480/360
	expect_moving --window $video
	expect_changed $video
	expect_no_copy

	swaymsg -q move position 600 300
	video=480x360+600+300
	expect_picture --window $video
	toggles_full_screen press_key f

	swaymsg -q workspace 2
	expect_no_cost
	swaymsg -q workspace 1
	expect_picture --window $video
	expect_keys_to_work
}

widescreen_caption() {
	start "${overlay[@]}" osd --aspect 16:9 --text Hello --deinterlace off
	expect_picture --window 1280x720+0+40 "${enlarged[@]}" \
		--solid 1280x40+0+0=000000 --solid 1280x40+0+760=000000
	(($(ppm count "$now" ffffff 400x100+440+640) > 100))
	closes swaymsg -q kill
}

server_ends() {
	start "${overlay[@]}" show --deinterlace off
	swaymsg -q exit || true
	ends 1
	expect_match "$(<"$scratch/said")" 'connection to the desktop has ended'
	card_is_idle
}

menu_entry() {
	local entry=tools/packaging/bt8xx-overlay.desktop command

	expect_equal "$(desktop-file-validate $entry)" ''
	read -ra command < <(sed -n 's/^Exec=//p' $entry)
	start "${command[@]}"
	wait_until eval '! occupies nothing'
	expect_equal "$(window .app_id)" "\"$(sed -n 's/^Icon=//p' $entry)\""
	closes kill "$helper"
}

use_server start_sway
check 'a window is tiled, moved, resized, made full screen, hidden and worked by keys' tiled_and_floating
check 'a caption over a widescreen picture' widescreen_caption
check 'the entry in the menu opens a window that has its icon' menu_entry
check 'the end of the compositor is reported' server_ends
finish
