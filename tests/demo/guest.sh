# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The scenes of the demo. The rectangles are those of desktop.svg.

set -euo pipefail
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

scene clipped show --window $television --clip 376x216+584+440 --clip 184x136+24+36
scene keyed show --window $television --key 010203
scene translucent show --window 640x480+280+200 --alpha 100
scene grid show --window $television --grid
scene caption osd --window $television --text "A caption over live video" --clock
