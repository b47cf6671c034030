#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified xawtv on Xorg.
#
# boots: vesa32
# timeout: 600

# shellcheck source=tests/guest/clients.bash
. "$(dirname "$0")/clients.bash"

# Font sets for UTF-8 are slow to load.
export DISPLAY=:0 LANG=C

start_xorg() {
	# A shadow framebuffer would hide the screen's address, and paint over the video.
	cat >"$scratch/xorg.conf" <<-EOF
		Section "Device"
			Identifier "screen"
			Driver "fbdev"
			Option "ShadowFB" "off"
		EndSection
		Section "ServerFlags"
			Option "AutoAddDevices" "off"
			Option "BlankTime" "0"
		EndSection
	EOF
	/usr/lib/xorg/Xorg -config "$scratch/xorg.conf" -logfile "$scratch/xorg.log" \
		-extension GLX -extension Composite -nocursor -noreset -nolisten tcp -wr \
		-displayfd 3 "$DISPLAY" vt3 3>"$scratch/ready" &>/dev/null &
	at_exit "kill $!; wait $!"
	wait_until test -s "$scratch/ready"
}

# shows_video WxH+X+Y [OPTION...]
shows_video() {
	cardcheck --wait --moving --window "$@" /dev/fb0
	expect_overlay "$1"
}

overlays() {
	wait_until xdotool search --onlyvisible --class '^xawtv$'
	shows_video 384x288+100+80
}

follows_a_move() {
	xdotool search --onlyvisible --class '^xawtv$' windowmove 500 400
	shows_video 384x288+500+400 --solid 384x288+100+80=ffffff
}

spares_a_covering_window() {
	start xlogo -bw 0 -fg '#ff00ff' -bg '#ff00ff' -geometry 150x100+440+500
	wait_until xdotool search --onlyvisible --class '^xlogo$'
	shows_video 384x288+500+400 --solid 150x100+440+500=ff00ff
	stop
	shows_video 384x288+500+400
}

stops_on_exit() {
	kill "$xawtv"
	wait_until card_is_idle
}

v4l2-ctl --set-ctrl clip_origin=1
start_xorg
start_window_manager
xawtv -noxv -nogl -noalsa -geometry 384x288+100+80 -bw 0 &>"$scratch/xawtv.log" &
xawtv=$!

check "xawtv overlays" overlays
check "xawtv follows a move" follows_a_move
check "xawtv spares a covering window" spares_a_covering_window
check "xawtv stops on exit" stops_on_exit
((failures == 0)) || sed 's/^/# /' "$scratch/xawtv.log"
finish
