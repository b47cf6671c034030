#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified v4l-conf, v4l2-ctl and fbtv on the console.
#
# boots: vesa32 vesa16

# shellcheck source=tests/guest/clients.bash
. "$(dirname "$0")/clients.bash"

window=320x240+100+80
place=left=100,top=80,width=320,height=240
bits=$(</sys/class/graphics/fb0/bits_per_pixel)
read -r video_memory _ </sys/bus/pci/devices/0000:00:02.0/resource

v4l_conf_sets_the_framebuffer() {
	local fbuf format=BGR4

	((bits == 32)) || format=RGBP
	v4l-conf -q -f
	fbuf=$(v4l2-ctl --get-fbuf)
	expect_match "$fbuf" "Base +: $(printf 0x%x "$video_memory")"
	expect_match "$fbuf" "Width +: 1024"
	expect_match "$fbuf" "Pixel Format +: '$format'"
	expect_match "$fbuf" "Bytes per Line *: $((1024 * bits / 8))"
}

v4l_conf_cannot_shift_at_will() {
	local before

	before=$(v4l2-ctl --get-fbuf)
	expect_failure 'VIDIOC_S_FBUF.*Invalid argument' v4l-conf -f -s 2
	expect_equal "$(v4l2-ctl --get-fbuf)" "$before"
}

# overlay OPTION...: v4l2-ctl shows input 2 on a white screen.
overlay() {
	fill_screen 377
	start v4l2-ctl --set-standard pal --set-input 2 "$@" --overlay 1 --sleep 1000
}

v4l2_ctl_overlays_with_clips() {
	overlay --set-fmt-overlay "$place" --add-clip left=140,top=150,width=60,height=40 \
		--add-clip left=380,top=200,width=100,height=30
	cardcheck --wait --moving --input 2 --window "$window" \
		--solid 60x40+140+150=ffffff --solid 100x30+380+200=ffffff /dev/fb0
	expect_overlay "$window"
	stop
	card_is_idle
}

# The tool sets the bits inside a rectangle, so that is where video shows. Here it
# does without v4l-conf, and sets the framebuffer after the window.
v4l2_ctl_overlays_with_a_bitmap() {
	start_afresh
	overlay --set-fbuf fb=/dev/fb0 --set-fmt-overlay "$place" \
		--add-bitmap left=0,top=0,width=320,height=100 \
		--add-bitmap left=0,top=140,width=320,height=100
	cardcheck --wait --moving --input 2 --window "$window" --solid 320x40+100+180=ffffff /dev/fb0
	expect_overlay "$window"
	stop
}

v4l2_ctl_overlays_with_a_key() {
	fill_screen 377
	# Black lines across the key colour.
	dd if=/dev/zero of=/dev/fb0 bs=$((1024 * bits / 8)) seek=180 count=40 status=none
	start v4l2-ctl --set-fmt-overlay "$place,chromakey=0xffffff" --set-fbuf chromakey=1 \
		--overlay 1 --sleep 1000
	cardcheck --wait --moving --input 2 --window "$window" --solid 320x40+100+180=000000 /dev/fb0
	expect_match "$(v4l2-ctl --get-ctrl overlay_path)" 'overlay_path: 2'
	stop
}

fbtv_overlays() {
	local window=384x288+640+0

	start_afresh
	# It wants the console as its input.
	start setsid --ctty fbtv -q -s 384x288 <>/dev/tty1
	cardcheck --wait --moving --window "$window" /dev/fb0
	expect_overlay "$window"
	stop
	wait_until card_is_idle
}

check "v4l-conf sets the framebuffer" v4l_conf_sets_the_framebuffer
check "v4l-conf cannot shift the base at will" v4l_conf_cannot_shift_at_will
check "v4l2-ctl overlays with clips" v4l2_ctl_overlays_with_clips
check "v4l2-ctl overlays with a bitmap" v4l2_ctl_overlays_with_a_bitmap
check "v4l2-ctl overlays with a key" v4l2_ctl_overlays_with_a_key
check "fbtv overlays" fbtv_overlays
finish
