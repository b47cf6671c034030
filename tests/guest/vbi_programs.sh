#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Unmodified libzvbi and its programs decode the model's services: first through
# bttv, which proves the waveforms, and then through this driver.
#
# boots: peer
# timeout: 600

# shellcheck source=tests/guest/clients.bash
. "$(dirname "$0")/clients.bash"

window=320x240+100+80

# choose_standard MODEL-NAME V4L2-NAME
choose_standard() {
	cardctl reset
	cardctl standard all "$1"
	v4l2-ctl --silent --set-standard "$2" >/dev/null
	cardctl wait 4
}

decodes_teletext() {
	local line page=$'100.00 BT878 MODEL 100         12:00:00\nTELETEXT FROM INPUT 0'

	for line in {8..15} 17 18 20 21; do
		page+=$'\n'"THIS ROW IS ON LINE $line"
	done
	expect_equal "$(vbidecode /dev/vbi0 page 100)" "$page"
	cardctl subtitle Good evening, all.
	expect_equal "$(vbidecode /dev/vbi0 page 888 | tail -n 1)" 'Good evening, all.'
	expect_equal "$(vbidecode /dev/vbi0 vps)" 100
}

decodes_wss() {
	expect_equal "$(vbidecode /dev/vbi0 wss)" 0008
	cardctl wss 16:9
	expect_equal "$(vbidecode /dev/vbi0 wss)" 0007
}

# A program that misses a frame loses two characters, so this waits for a whole caption.
decodes_captions() {
	local decoder

	cardctl subtitle Good evening, all.
	zvbi-ntsc-cc --device /dev/vbi0 --cc --plain-ascii >"$scratch/captions" &
	decoder=$!
	wait_until grep -qxF 'Good evening, all.' "$scratch/captions"
	kill "$decoder"
	wait "$decoder" || true
}

alone() {
	choose_standard pal pal
	decodes_teletext
	decodes_wss
	choose_standard ntsc ntsc-m
	decodes_captions
}

has_grown() {
	(($(stat -c %s "$scratch/film") >= $1))
}

# beside_video MODEL-NAME V4L2-NAME DECODER
beside_video() {
	local frame=$((192 * 144))

	choose_standard "$1" "$2"
	fill_screen 0
	v4l-conf -q -f
	start v4l2-ctl --set-fmt-overlay left=100,top=80,width=320,height=240 --overlay 1 --sleep 1000
	: >"$scratch/film"
	v4l2-ctl --silent --set-fmt-video pixelformat=GREY,width=192,height=144,field=bottom \
		--stream-mmap --stream-to "$scratch/film" &
	recorder=$!
	trap 'kill "$client" "$recorder" 2>/dev/null || true' EXIT
	wait_until has_grown $frame

	"$3"
	cardcheck --wait --moving --standard "$1" --window $window /dev/fb0
	kill "$recorder"
	wait "$recorder" || true
	truncate --size "/$frame" "$scratch/film"
	cardcheck --moving --standard "$1" --format GREY --size 192x144 --field bottom \
		"$scratch/film" | tail -n 1
	expect_overlay $window
	stop
}

at_exit 'use_driver bt8xx_overlay'
use_driver bttv
check "bttv: teletext, VPS, WSS and captions" alone
use_driver bt8xx_overlay
check "teletext, VPS, WSS and captions" alone
check "teletext beside an overlay and a capture" beside_video pal pal decodes_teletext
check "captions beside an overlay and a capture" beside_video ntsc ntsc-m decodes_captions
finish
