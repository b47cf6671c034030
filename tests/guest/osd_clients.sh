#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified programs on the output node and the OSD.
#
# boots: vesa16
# timeout: 900

# shellcheck source=tests/guest/clients.bash
. "$(dirname "$0")/clients.bash"

output=/dev/video1 osd=/dev/fb1 clip=$scratch/clip.bgr

clip_plays() {
	cardcheck --window 320x240+0+0 --field top --moving --wait "$@" /dev/fb0
}

# The first pixel of the screen, in 5:6:5.
corner_is() {
	[[ $(od -An -tx2 -N2 /dev/fb0) == " $1" ]]
}

compliance() {
	local report

	report=$(v4l2-compliance -d $output -s 10) || fail "$report"
	expect_match "$report" 'Failed: 0, Warnings: 0'
	expect_match "$report" 'test MMAP \([^)]*\): OK[[:cntrl:]]'
	expect_match "$report" 'test VIDIOC_G_FBUF: OK[[:cntrl:]]'
	tail -n 1 <<<"$report"
}

find_fb() {
	expect_match "$(v4l2-ctl -d $output --find-fb)" "^$osd is the framebuffer associated"
}

fbset_modes() {
	expect_match "$(fbset -fb $osd)" 'mode "768x576-25".*geometry 768 576 768 1152 32'
	fbset -fb $osd -depth 16 -vyres 576
	expect_match "$(fbset -fb $osd)" 'geometry 768 576 768 576 16.*rgba 5/11,6/5,5/0,0/0'
	fbset -fb $osd -rgba 5/10,5/5,5/0,1/15
	expect_match "$(v4l2-ctl -d $output --get-fbuf)" "'AR15'"
	expect_failure 'Invalid argument' fbset -fb $osd -g 800 600 800 600 32
	fbset -fb $osd -depth 32
	expect_match "$(v4l2-ctl -d $output --get-fbuf)" "'AR24'"
}

ffmpeg_plays() {
	# The first start is slow, and is no part of the wait.
	ffmpeg -version >/dev/null
	start ffmpeg -nostdin -v error -stream_loop -1 -f rawvideo -pix_fmt bgr24 \
		-s 320x240 -i "$clip" -f v4l2 $output
	wait_until clip_plays
	stop
	corner_is 0000
}

# With no options, ffmpeg sends what a decoder delivers.
ffmpeg_plays_planar() {
	start ffmpeg -nostdin -v error -f lavfi -i color=red:160x120,format=yuv420p -f v4l2 $output
	wait_until corner_is f800
	stop
}

# Lines 100 to 149 of the OSD are white. The corner shows the signal at 5/12 of its size.
v4l2sink_plays_under_its_overlay() {
	head -c $((50 * 3072)) /dev/zero | tr '\0' '\377' |
		dd of=$osd bs=3072 seek=100 iflag=fullblock status=none
	v4l2-ctl -d $output --set-crop-output-overlay=left=96,top=192,width=192,height=144

	# Scanning all plugins would take most of the time.
	mkdir "$scratch/plugins"
	ln -s /usr/lib/*/gstreamer-1.0/libgst{coreelements,multifile,rawparse,video4linux2}.so \
		"$scratch/plugins"
	export GST_PLUGIN_SYSTEM_PATH=$scratch/plugins GST_REGISTRY_FORK=no
	start gst-launch-1.0 -q multifilesrc location="$clip" loop=true ! \
		rawvideoparse format=bgr width=320 height=240 framerate=30/1 ! \
		v4l2sink device=$output sync=false \
		overlay-left=16 overlay-top=100 overlay-width=200 overlay-height=50
	wait_until clip_plays --solid 80x60+40+80=ffffff
	stop
	expect_match "$(v4l2-ctl -d $output --get-fmt-overlay)" ': 16/100.*: 200/50'
}

afresh() {
	use_driver bt8xx_overlay && fill_screen 0 && v4l-conf -q
}

afresh || fail "cannot set the framebuffer"
check "v4l2-compliance -s" compliance

afresh || fail "cannot set the framebuffer"
v4l2-ctl --set-fmt-video=width=320,height=240,pixelformat=BGR3,field=top \
	--stream-mmap --stream-skip=3 --stream-count=25 --stream-to="$clip" 2>/dev/null ||
	fail "cannot record a clip"
check "v4l2-ctl finds the framebuffer" find_fb
check "fbset reads and sets the mode" fbset_modes
check "ffmpeg plays a clip" ffmpeg_plays
check "ffmpeg plays planar frames" ffmpeg_plays_planar
check "v4l2sink plays a clip under its overlay" v4l2sink_plays_under_its_overlay
finish
