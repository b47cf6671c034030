# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of the Xv adaptor share. The root window is white, and windows
# for video are blue.

# shellcheck source=tests/guest/clients.bash
. "$(dirname "${BASH_SOURCE[0]}")/clients.bash"

export DISPLAY=:0 LANG=C
pal=768x576+0+0
log=$scratch/xorg.log

# start_xorg DRIVER [OPTION=VALUE...] [-- ARGUMENT...]: replaces the server.
start_xorg() {
	stop_xorg
	screen_driver=$1
	shift
	{
		printf '%s\n' 'Section "Device"' 'Identifier "screen"' "Driver \"$screen_driver\""
		for (( ; $#; )); do
			[[ $1 != -- ]] || { shift && break; }
			echo "Option \"${1%=*}\" \"${1#*=}\""
			shift
		done
		printf '%s\n' EndSection 'Section "ServerFlags"' 'Option "AutoAddDevices" "off"' \
			'Option "BlankTime" "0"' EndSection
	} >"$scratch/xorg.conf"
	: >"$scratch/ready"
	# shellcheck disable=SC2086 # The launcher is a command, or nothing.
	${launcher:-} /usr/lib/xorg/Xorg -config "$scratch/xorg.conf" -logfile "$log" -extension GLX \
		-nocursor -noreset -nolisten tcp -wr -displayfd 3 "$@" "$DISPLAY" vt3 \
		3>"$scratch/ready" &>/dev/null &
	xorg=$!
	# On a busy host this takes longer than wait_until allows.
	until [[ -s $scratch/ready ]]; do
		kill -0 "$xorg" || fail "Xorg has ended: $(tail -n 20 "$log")"
		sleep 1
	done
}

end_xorg() {
	[[ ! ${xorg:-} ]] || { kill "$xorg" && wait "$xorg"; }
}

# A server that has crashed, or does so as it ends, fails the test.
stop_xorg() {
	[[ ${xorg:-} ]] || return 0
	end_xorg
	check "Xorg on $screen_driver ends cleanly" ended_cleanly $?
	xorg=
}

ended_cleanly() {
	(($1 == 0)) || fail "status $1: $(tail -n 30 "$log")"
	card_is_idle
}

# tv RECT [COMMAND...]: makes $window, the only one, and fills it with video after the commands.
tv() {
	window=$(xvclient clean window "$1" 0000ff "${@:2}" put "$pal" "${1%%[+-]*}+0+0")
}

screenshot_shows() {
	screendump "$scratch/now.ppm"
	cardcheck --window "$@" "$scratch/now.ppm" >"$scratch/verdict"
}

shows_another_frame() {
	screenshot_shows "${@:2}" && [[ $(<"$scratch/verdict") != "$1" ]]
}

# shows RECT [OPTION...]: waits for the test card to be there, and to move. The options are cardcheck's.
shows() {
	if [[ $screen_driver == fbdev ]]; then
		cardcheck --wait --moving --window "$@" /dev/fb0 >"$scratch/verdict" ||
			fail "$(tail -n 12 "$scratch/verdict"; grep bt8xx: "$log")"
	else
		wait_until screenshot_shows "$@"
		wait_until shows_another_frame "$(<"$scratch/verdict")" "$@"
	fi
}

# shows_directly RECT [OPTION...]: the card itself writes it, and takes no interrupts.
shows_directly() {
	shows "$@"
	expect_overlay "$1"
}

# shows_copied RECT [OPTION...]: the card writes RAM alone.
shows_copied() {
	shows "$@"
	cardctl clear
	cardctl wait 6
	expect_match " $(cardctl stats) " ' bytes=[1-9][0-9]* video_bytes=0 '
}

# expect_colour RECT RRGGBB
expect_colour() {
	local size=${1%%+*}

	screendump "$scratch/now.ppm"
	expect_equal "$(ppm count "$scratch/now.ppm" "$2" "$1")" $((${size/x/*}))
}

card_is_busy() {
	! card_is_idle
}

is_closed() {
	[[ $(ls -l "/proc/$xorg/fd") != */dev/video* ]]
}

# bind_card bind|unbind [SLOT]
bind_card() {
	echo "0000:00:${2:-10}.0" >"/sys/bus/pci/drivers/bt8xx_overlay/$1"
}

# The cases below run on either path. $shown is the function that expects it. Their
# windows are small, since copying keeps an emulated guest busy.
shown=shows_directly

rootv_works() {
	start rootv -id "$(xvclient clean window 192x144+100+80 0000ff)"
	$shown 192x144+100+80
	stop
	wait_until card_is_idle
	wait_until is_closed
}

leaves_no_ghost() {
	tv 192x144+100+80
	$shown 192x144+100+80
	xvclient use "$window" configure 192x144+500+400
	$shown 192x144+500+400 --solid 192x144+100+80=ffffff
	xvclient use "$window" configure 160x120+500+400 put "$pal" 160x120+0+0
	$shown 160x120+500+400 --solid 32x144+660+400=ffffff --solid 160x24+500+520=ffffff
	xvclient use "$window" drag 40
	$shown 160x120+540+440 --solid 40x160+500+400=ffffff --solid 200x40+500+400=ffffff
}

spares_other_windows() {
	local cover

	tv 192x144+100+80
	$shown 192x144+100+80
	cover=$(xvclient window 100x40+40+130 ff00ff)
	xvclient use "$window" window 30x20+100+60 00ff00 >/dev/null
	$shown 192x144+100+80 --solid 100x40+40+130=ff00ff --solid 30x20+200+140=00ff00
	xvclient use "$cover" destroy
	$shown 192x144+100+80 --solid 60x40+40+130=ffffff --solid 30x20+200+140=00ff00
}

heeds_the_clip_mask() {
	tv 192x144+100+80 clip 192x50+0-10 clip 100x40+0+40 clip 192x54+0+80 origin 0x0+0+10
	$shown 192x144+100+80 --solid 92x40+200+130=0000ff
}

hidden_video_costs_nothing() {
	tv 192x144+100+80
	$shown 192x144+100+80
	xvclient use "$window" unmap
	wait_until card_is_idle
	expect_colour 192x144+100+80 ffffff
	xvclient use "$window" map
	$shown 192x144+100+80
}

survives_a_vt_switch() {
	tv 192x144+100+80
	$shown 192x144+100+80
	chvt 1
	# Copied video goes into the server's own buffers, so it need not stop before the switch ends.
	[[ $shown != shows_copied ]] || wait_until card_is_idle
	card_is_idle
	# The client and its graphics context are gone by the time that the server returns.
	xvclient use "$window" configure 160x120+500+400 put "$pal" 160x120+0+0
	card_is_idle
	chvt 3
	$shown 160x120+500+400 --solid 192x144+100+80=ffffff
}

is_composited() {
	[[ $(xwininfo -root -events) == *SubstructureNotify* ]]
}

follows_a_compositing_manager() {
	tv 192x144+100+80
	$shown 192x144+100+80
	start xcompmgr
	wait_until is_composited
	xvclient use "$window" configure 192x144+500+400 window 30x20+100+60 00ff00 >/dev/null
	xvclient window 100x40+440+450 ff00ff >/dev/null
	local others=(--solid "100x40+440+450=ff00ff" --solid "30x20+600+460=00ff00")
	shows_copied 192x144+500+400 "${others[@]}"
	stop
	$shown 192x144+500+400 "${others[@]}" --solid 192x144+100+80=ffffff
}

survives_an_unbind() {
	xvclient clean
	start xvclient window 192x144+100+80 0000ff put "$pal" 192x144+0+0 event event >"$scratch/events"
	$shown 192x144+100+80
	bind_card unbind
	wait "$client"
	expect_equal "$(tail -n +2 "$scratch/events" | xargs)" "started stopped"
	is_closed

	expect_equal "$(xvclient put "$pal" 64x48+0+0 event)" stopped
	expect_failure BadAlloc xvclient set XV_HUE 0
	expect_failure 'cannot get' xvclient get XV_HUE
	bind_card bind
	tv 160x120+500+400
	$shown 160x120+500+400
}

survives_hostile_requests() {
	xvclient clean
	expect_match "$(xvclient fuzz 1 300)" '^[1-9][0-9]+ errors$'
	xvclient window 32767x32767-3000-3000 0000ff put 9x9+0+0 32767x32767+0+0 >/dev/null
	wait_until card_is_busy
	xvclient clean encoding pal-composite0 set XV_BRIGHTNESS 0 set XV_HUE 0
	tv 192x144+500+400
	$shown 192x144+500+400 --solid 1024x400+0+0=ffffff --solid 500x368+0+400=ffffff
}

installed=$(xorg/install build/lib/libbt8xx.so) || exit
at_exit "rm ${installed//$'\n'/ }"
at_exit 'end_xorg 2>/dev/null'
