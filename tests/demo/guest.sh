# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The scenes of the demo: five on a framebuffer, whose rectangles are those of
# desktop.svg, and then a window on weston.

set -euo pipefail
# shellcheck source=tests/guest/desktop_servers.bash
. "$(dirname "$0")/../guest/desktop_servers.bash"

television=640x480+64+128
fields_per_scene=200

# scene NAME HELPER_ARGUMENT...
scene() {
	local name=$1 helper said
	shift

	echo "$name: bt8xx-overlay $*"
	dd if="/mnt/share/$name.raw" of=/dev/fb0 bs=1M status=none
	exec {said}< <(exec bt8xx-overlay "$@")
	helper=$!
	read -r -u "$said" _
	cardctl wait "$fields_per_scene" >/dev/null
	screendump "/mnt/share/$name.png"
	kill "$helper"
	wait "$helper"
}

# All of weston's screen but its panel, where a clock runs.
workspace=1024x728+0+40

# Sets `box` to the place of what is new since the screenshot /tmp/before.ppm.
await_change() {
	box=nothing
	while [[ $box == nothing ]]; do
		cardctl wait 10
		screendump /tmp/now.ppm
		box=$(ppm changed /tmp/before.ppm /tmp/now.ppm $workspace)
	done
}

# open_at X Y COMMAND...: weston places a window at random, so this drags it there.
open_at() {
	local width height left top

	screendump /tmp/before.ppm
	"${@:3}" &
	await_change
	# The first screenshot may have caught it half drawn.
	await_change
	IFS=x+ read -r width height left top <<<"$box"
	send_input 'key meta_l down'
	drag $((left + width / 2)) $((top + height / 2)) $(($1 + width / 2)) $(($2 + height / 2))
	send_input 'key meta_l up'
}

desktop_scene() {
	local command=(bt8xx-overlay osd --window 640x480 --text Television --clock) helper

	echo "desktop: ${command[*]}"
	modprobe bochs
	weston_shell=$'background-color=0xff2b4a6f\npanel-color=0xff1b2430'
	start_weston
	until screendump /tmp/now.ppm && [[ $(ppm pixel /tmp/now.ppm 500 400) == '43 74 111' ]]; do
		cardctl wait 10
	done
	park

	open_at 352 64 "${command[@]}" >/tmp/said
	helper=$!
	# The terminal's text goes where the window leaves it free.
	{
		printf '\n%.0s' {1..17}
		echo "\$ ${command[*]}"
		cat /tmp/said
	} >/tmp/text
	printf '#!/bin/sh\ncat /tmp/text\nexec sleep infinity\n' >/tmp/shell
	chmod +x /tmp/shell
	# Moving video would hide where the terminal appears.
	kill -STOP "$helper"
	cardctl wait 50
	open_at 16 300 weston-terminal --shell /tmp/shell
	kill -CONT "$helper"
	# A click brings the window to the front.
	drag 860 78 860 78
	cardctl wait "$fields_per_scene"
	screendump /mnt/share/desktop.png
}

scene clipped show --window $television --clip 376x216+584+440 --clip 184x136+24+36
scene keyed show --window $television --key 010203
scene translucent show --window 640x480+280+200 --alpha 100
scene grid show --window $television --grid
scene caption osd --window $television --text "A caption over live video" --clock
desktop_scene
