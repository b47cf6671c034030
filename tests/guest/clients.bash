# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests of unmodified overlay programs share.

# shellcheck source=tests/guest/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

export FRAMEBUFFER=/dev/fb0

# fill_screen BYTE: sets every byte of the screen, given in octal.
fill_screen() {
	local pitch size

	read -r pitch </sys/class/graphics/fb0/stride
	read -r size </sys/class/graphics/fb0/virtual_size
	head -c $((pitch * ${size#*,})) /dev/zero | tr '\0' "\\$1" >/dev/fb0
}

# start COMMAND...: runs it in the background until `stop`, or the end of the case.
start() {
	"$@" <&0 &
	client=$!
	trap 'kill "$client" 2>/dev/null || true' EXIT
}

stop() {
	kill "$client"
	wait "$client" || true
}

# guard_window WxH+X+Y: from now on the card may write that part of the screen, and no RAM.
guard_window() {
	local width height left top pitch bits

	IFS=x+ read -r width height left top <<<"$1"
	read -r pitch </sys/class/graphics/fb0/stride
	read -r bits </sys/class/graphics/fb0/bits_per_pixel
	cardctl guard all "video:$((top * pitch + left * bits / 8)):$((width * bits / 8)):$height:$pitch"
	cardctl clear
}

# expect_overlay WxH+X+Y
#
# These programs fall back on capturing and copying, which looks the same. In an
# overlay the card itself writes the window, writes nothing else and never interrupts.
expect_overlay() {
	guard_window "$1"
	cardctl wait 12
	expect_match " $(cardctl stats) " ' irqs=0 bytes=[1-9][0-9]* video_bytes=[1-9][0-9]* stray=0 '
	cardctl guard off
}

card_is_idle() {
	cardctl clear
	cardctl wait 4
	[[ $(cardctl stats bytes) == 0 ]]
}

# xawtv waits to be told where it is. Without frames, windows lie where they ask to.
start_window_manager() {
	printf '%s\n' NoTitle NoGrabServer 'BorderWidth 0' >"$HOME/.twmrc"
	twm &>/dev/null &
	wait_until is_managed
}

is_managed() {
	[[ $(xwininfo -root -events) == *SubstructureRedirect* ]]
}

# Without a configuration, xawtv covers the picture with its welcome.
export HOME=$scratch
printf '[defaults]\nnorm = PAL\ncapture = overlay\n' >"$HOME/.xawtv"

# Makes the driver forget the framebuffer and all other settings.
start_afresh() {
	local action

	for action in unbind bind; do
		echo 0000:00:10.0 >"/sys/bus/pci/drivers/bt8xx_overlay/$action"
	done
	cardctl reset
}

start_afresh
at_exit 'start_afresh; fill_screen 0'
