#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# The Xv adaptor on Xorg's fbdev driver, with two cards.
#
# boots: xv
# timeout: 900

# shellcheck source=tests/guest/xv.bash
. "$(dirname "$0")/xv.bash"

xvinfo_lists_each_card() {
	local info name

	info=$(xvinfo)
	expect_match "$info" 'Adaptor #0: "ProVideo PV143 at 0000:00:10.0"
 *number of ports: 1
.*PutVideo.*Adaptor #1: "Pinnacle PCTV Pro at 0000:00:11.0"'
	expect_match "$info" '"pal-composite3"
 *size: 768 x 576
 *rate: 0.020000'
	expect_match "$info" '"ntsc-m-jp-svideo"
 *size: 640 x 480'
	for name in BRIGHTNESS CONTRAST SATURATION HUE; do
		expect_match "${info%Adaptor #1*}" "\"XV_$name\" \\(range -1000 to 1000\\)"
	done
	[[ ${info%Adaptor #1*} != *XV_FREQ* ]]
	expect_match "${info#*Adaptor #1}" 'XV_FREQ.*XV_MUTE.*XV_VOLUME.*"secam-television"'
	is_closed
}

covers_children_if_asked() {
	tv 384x288+100+80
	xvclient use "$window" window 60x40+200+120 00ff00 >/dev/null
	xvclient use "$window" inferiors put "$pal" 384x288+0+0
	shows_directly 384x288+100+80
}

heeds_the_clip_origin_control() {
	v4l2-ctl --set-ctrl clip_origin=1
	heeds_the_clip_mask
	v4l2-ctl --set-ctrl clip_origin=0
}

copies_past_the_limit_of_clips() {
	tv 384x288+100+80 clip 384x100+0+0 clip 384x128+0+160 dots 384x60+0+100
	shows_copied 384x288+100+80 --skip 384x60+100+180 --solid 384x1+100+181=0000ff \
		--solid 1x60+101+180=0000ff
}

# The left half of the picture is 462 of the standard's 924 clocks.
crops_and_leaves_no_trace() {
	tv 384x288+100+80
	xvclient use "$window" put 384x576+0+0 384x288+0+0
	wait_until screenshot_shows 384x288+100+80 --crop 462x576+186+46
	xvclient use "$window" stop clear
	card_is_idle
	expect_colour 384x288+100+80 0000ff
	expect_match "$(v4l2-ctl --get-crop-overlay)" 'Left 186, Top 46, Width 924, Height 576'
}

enlarges_and_leaves_the_screen() {
	tv 128x600+0+0
	wait_until screenshot_shows 128x600+0+0 --slack 3
	tv 384x288-20+600
	wait_until screenshot_shows 384x288-20+600 --solid 1024x600+0+0=ffffff
	expect_equal "$(xvclient best 333x9000+0+0)" 333x4096
}

pixmap_shows() {
	xvclient use "$1" show 320x240+100+80
	screenshot_shows 320x240+100+80
}

fills_a_pixmap() {
	local pixmap

	pixmap=$(xvclient clean pixmap 320x240+0+0 put "$pal" 320x240+0+0)
	wait_until pixmap_shows "$pixmap"
	xvclient clean clear
	card_is_idle
}

fills_the_root_window() {
	xvclient clean put "$pal" 384x288+100+80
	xvclient window 150x100+40+180 ff00ff >/dev/null
	shows_directly 384x288+100+80 --solid 150x100+40+180=ff00ff
	xvclient stop clear
}

switches_encodings() {
	tv 320x240+100+80
	cardctl standard 2 ntsc
	xvclient encoding ntsc-m-composite2
	shows_directly 320x240+100+80 --input 2 --standard ntsc
	expect_match "$(xvinfo)" "ID #$(xvclient get XV_ENCODING): \"ntsc-m-composite2\""
	xvclient encoding pal-composite0
	cardctl reset
	shows_directly 320x240+100+80
}

# yellow_is TEST: of the red, green and blue of the test card's yellow bar.
yellow_is() {
	local red green blue

	screendump "$scratch/now.ppm"
	# shellcheck disable=SC2034 # The test names them.
	read -r red green blue < <(ppm pixel "$scratch/now.ppm" 187 140)
	(($1))
}

adjusts_the_picture() {
	local setting name level control test

	tv 384x288+100+80
	shows 384x288+100+80
	yellow_is 'red > 180 && red < 200 && blue < 10'
	for setting in 'BRIGHTNESS 1000 65280 red==255&&blue>100' 'CONTRAST -1000 0 red<40&&green<40' \
		'SATURATION -1000 0 red==blue&&red>150' 'HUE -500 16384 1'; do
		read -r name level control test <<<"$setting"
		expect_equal "$(xvclient set "XV_$name" "$level" get "XV_$name")" "$level"
		expect_equal "$(v4l2-ctl --get-ctrl "${name,,}")" "${name,,}: $control"
		[[ $name == HUE ]] || wait_until yellow_is "$test"
		xvclient set "XV_$name" 0
	done
	shows 384x288+100+80
}

refuses_bad_attributes() {
	expect_failure BadValue xvclient set XV_BRIGHTNESS 1001
	expect_failure BadValue xvclient set XV_ENCODING -1
	expect_failure BadValue xvclient port 1 set XV_FREQ 1
	expect_failure BadMatch xvclient set XV_FREQ 8052
	expect_failure BadMatch xvclient get WM_NAME
}

# The sound processor has its volume for the socket in the high byte of register 7.
volume_is() {
	(($(cardctl -c 1 sound 7) >> 8 == $1))
}

two_ports_tune_and_sound() {
	tv 320x240+100+80
	xvclient port 1 encoding pal-television set XV_FREQ $((50325 * 16 / 100)) \
		window 320x240+500+400 0000ff put "$pal" 320x240+0+0 >/dev/null
	shows 320x240+500+400 --card 1 --input 18
	shows 320x240+100+80
	expect_equal "$(xvclient port 1 get XV_FREQ)" 8052

	xvclient port 1 set XV_MUTE 0 set XV_VOLUME 0
	wait_until volume_is 0x3f
	expect_equal "$(xvclient port 1 set XV_MUTE 1 get XV_MUTE)" 1
	wait_until volume_is 0
}

yields_to_another_overlay() {
	xvclient clean
	wait_until card_is_idle
	v4l-conf -f
	start v4l2-ctl --overlay 1 --sleep 600
	wait_until card_is_busy
	expect_equal "$(xvclient put "$pal" 64x48+0+0 event event | xargs)" "started stopped"
	grep 'bt8xx: .*the video stops: .*busy' "$log"
	stop
	xvclient clear
}

runs_beside_a_recording() {
	# The video gets the other field. NTSC has too few lines for this one.
	start v4l2-ctl --set-fmt-video height=288,field=bottom --stream-mmap --stream-to /dev/null 2>/dev/null
	wait_until card_is_busy
	tv 384x288+100+80
	shows 384x288+100+80
	expect_failure BadAccess xvclient encoding ntsc-composite1
	stop
	v4l2-ctl --set-fmt-video height=240,field=interlaced
}

survives_a_dead_card() {
	tv 384x288+100+80
	shows 384x288+100+80
	cardctl fault stall forever
	xvclient use "$window" configure 384x288+500+400 stop
	cardctl heal
	xvclient use "$window" put "$pal" 384x288+0+0
	shows_directly 384x288+500+400 --solid 384x288+100+80=ffffff
}

# Without the resource that is installed with the module, it crashes at once.
xawtv_still_works() {
	# It would prefer the card with the tuner, and naming a device makes it pass Xv over.
	bind_card unbind 11
	start_window_manager
	start xawtv -nogl -noalsa -geometry 384x288+100+80 -bw 0
	wait_until xdotool search --onlyvisible --class '^xawtv$'
	wait_until card_is_busy
	shows_directly 384x288+100+80
	stop
}

has_logged() {
	(($(grep -c "bt8xx: $2" "$log" || true) == $1))
}

# The server looks for cards again when it resets. The second is unbound already.
resets_with_and_without_cards() {
	tv 384x288+100+80
	shows 384x288+100+80
	bind_card unbind
	kill -HUP "$xorg"
	wait_until has_logged 1 'no card'
	expect_match "$(xvinfo)" 'no adaptors present'

	bind_card bind
	bind_card bind 11
	kill -HUP "$xorg"
	wait_until has_logged 2 'a port for ProVideo'
	tv 384x288+100+80
	shows_directly 384x288+100+80
}

start_xorg fbdev
check "xvinfo lists each card" xvinfo_lists_each_card
check "rootv works" rootv_works
check "no ghost after a move, a resize or a drag" leaves_no_ghost
check "other windows are spared" spares_other_windows
check "the clip mask is heeded" heeds_the_clip_mask
check "children are covered if asked" covers_children_if_asked
check "the Clip Origin control is heeded" heeds_the_clip_origin_control
check "too many clips are copied" copies_past_the_limit_of_clips
check "a source rectangle crops, and leaves no trace" crops_and_leaves_no_trace
check "video is enlarged, and may leave the screen" enlarges_and_leaves_the_screen
check "a pixmap is filled" fills_a_pixmap
check "the root window is filled" fills_the_root_window
check "hidden video costs nothing" hidden_video_costs_nothing
check "encodings switch standard and input" switches_encodings
check "attributes adjust the picture" adjusts_the_picture
check "bad attributes are refused" refuses_bad_attributes
check "a second port tunes and has sound" two_ports_tune_and_sound
check "another program's overlay is left alone" yields_to_another_overlay
check "video runs beside a recording" runs_beside_a_recording
check "a VT switch" survives_a_vt_switch
check "a compositing manager comes and goes" follows_a_compositing_manager
check "hostile requests" survives_hostile_requests
check "a card that stalls" survives_a_dead_card
check "an unbind" survives_an_unbind

# xawtv's own overlay needs the screen's address, which a shadow hides.
start_xorg fbdev ShadowFB=off -- -extension Composite
check "xawtv still works" xawtv_still_works
check "the server resets with and without cards" resets_with_and_without_cards
# Without D-Bus, any Xorg that has been reset frees a timer twice as it ends. So that is not checked.
finish
