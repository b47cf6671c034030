# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Unmodified bttv of Linux 6.1, the last series with overlay, runs on the model.
# boots: bttv61

# shellcheck source=tests/guest/bttv-lib.bash
. "$(dirname "$0")/bttv-lib.bash"

grey=555555

# start_overlay WINDOW [OPTION...]: the overlay runs until the case ends.
start_overlay() {
	head -c $((1024 * 768 * 4)) /dev/zero | tr '\0' '\125' >/dev/fb0
	v4l2-ctl --set-fmt-overlay "$@" --overlay 1 --sleep 600 &
	# shellcheck disable=SC2064 # $! is meant as it is now.
	trap "kill $!; wait $! || true" EXIT
}

finds_the_screen() {
	expect_match "$(uname -r)" '^6\.1\.'
	FRAMEBUFFER=/dev/fb0 v4l-conf -f -c /dev/video0
	expect_match "$(v4l2-ctl --get-fbuf)" 'Width *: 1024.*BGR4'
}

# bttv measures clips from the corner of the window.
overlays_with_clips() {
	cardctl reset
	cardctl guard all video:$((120 * 4096 + 200 * 4)):$((640 * 4)):480:4096
	start_overlay left=200,top=120,width=640,height=480,field=interlaced \
		--add-clip left=101,top=83,width=150,height=121 \
		--add-clip left=220,top=170,width=300,height=55
	cardcheck --window 640x480+200+120 --moving --wait \
		--solid "150x121+301+203=$grey" --solid "300x55+420+290=$grey" \
		--solid "1024x120+0+0=$grey" --solid "1024x168+0+600=$grey" \
		--solid "200x480+0+120=$grey" --solid "184x480+840+120=$grey" /dev/fb0
	expect_sound_dma
}

overlays_past_the_edge() {
	cardctl reset
	cardctl guard all video:$((600 * 4096 + 800 * 4)):$((224 * 4)):168:4096
	start_overlay left=800,top=600,width=320,height=240,field=top
	cardcheck --window 320x240+800+600 --wait --solid "800x168+0+600=$grey" /dev/fb0
	expect_sound_dma
}

stops_on_close() {
	cardctl wait 4
	cardctl clear
	cardctl wait 6
	expect_equal "$(cardctl stats bytes)" 0
}

check "v4l-conf gives bttv the screen" finds_the_screen
check "overlay with clips" overlays_with_clips
check "overlay partly off the screen" overlays_past_the_edge
check "overlay stops on close" stops_on_close
check "clean kernel log" expect_clean_log
finish
