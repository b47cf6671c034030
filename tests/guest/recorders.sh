#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified ffmpeg, GStreamer and mpv record while an overlay runs.
#
# boots: capture
# timeout: 600

# shellcheck source=tests/guest/clients.bash
. "$(dirname "$0")/clients.bash"

window=320x240+100+80
frames=5
film=$scratch/film

with_ffmpeg() {
	ffmpeg -nostdin -loglevel error -f v4l2 -input_format yuv420p -video_size 256x192 \
		-i /dev/video0 -frames:v $frames -fps_mode passthrough -c copy -f rawvideo -y "$film"
}

# Scanning all plugins would take minutes in an emulated guest.
with_gstreamer() {
	mkdir "$scratch/plugins"
	ln -s /usr/lib/*/gstreamer-1.0/libgst{coreelements,video4linux2}.so "$scratch/plugins"
	GST_PLUGIN_SYSTEM_PATH=$scratch/plugins GST_REGISTRY_FORK=no gst-launch-1.0 --quiet \
		v4l2src device=/dev/video0 num-buffers=$frames \
		! video/x-raw,format=YUY2,width=256,height=192,framerate=25/1 \
		! filesink location="$film"
}

with_mpv() {
	mpv --no-config --load-scripts=no --msg-level=all=error --untimed --frames=$frames \
		--demuxer-lavf-o=input_format=yuv420p,video_size=256x192 \
		--of=rawvideo --ovc=rawvideo --o="$film" av://v4l2:/dev/video0
}

# records RECORDER FOURCC BITS-PER-PIXEL
records() {
	local field

	fill_screen 0
	v4l-conf -q -f
	start v4l2-ctl --set-fmt-overlay left=100,top=80,width=320,height=240 --overlay 1 --sleep 1000
	cardcheck --wait --moving --window $window /dev/fb0

	"$1"
	expect_equal "$(stat -c %s "$film")" $((frames * 256 * 192 * $3 / 8))
	field=$(v4l2-ctl --get-fmt-video | awk '$1 == "Field" { print tolower($3) }')
	cardcheck --moving --format "$2" --size 256x192 --field "$field" "$film"

	cardcheck --wait --moving --window $window /dev/fb0
	expect_overlay $window
	stop
}

check "ffmpeg" records with_ffmpeg YU12 12
check "GStreamer" records with_gstreamer YUYV 16
check "mpv" records with_mpv YU12 12
finish
