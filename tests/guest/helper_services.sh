# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# boots: radio
# timeout: 900
#
# The helper's sound, subtitles and remote control, and the shape that WSS gives its picture.

# shellcheck source=tests/guest/helper.bash
. "$(dirname "$0")/helper.bash"

window=192x144+100+100
speakers=$scratch/speakers.raw

# ALSA's default device becomes a file.
export HOME=$scratch
echo "pcm.!default { type file slave.pcm null file \"$speakers\" format raw }" >"$HOME/.asoundrc"

# plays SOUND: the last fifth of a second is that.
plays() {
	[[ -s $speakers && $(tail -c 51200 "$speakers" | tone 128000 1 2>/dev/null) == "$1" ]]
}

sound() {
	start_with_keys bt8xx-overlay show --window $window --input 1
	wait_until plays 440
	press m
	wait_until plays silence
	press mI
	wait_until eval '! plays silence && ! plays 440'
	stop TERM
}

sound_device_is_free() {
	[[ $(sort -u /proc/asound/Bt878/pcm*c/sub0/status) == closed ]]
}

# silent COMMAND...
silent() {
	rm -f "$speakers"
	start "$@" --window $window --input 1
	expect_moving --window $window --input 1
	wait_until sound_device_is_free
	stop TERM
	[[ ! -e $speakers ]]
	expect_equal "$(wc -l <"$scratch/said")" 1
}

# Half the screen's width makes 512x384 at 4:3, and 512x288 at 16:9.
shape() {
	local format

	format=$(v4l2-ctl -d /dev/vbi0 --get-fmt-vbi)
	cardctl wss 16:9
	start_with_keys bt8xx-overlay show --window 50%
	wait_until has_changed 512x288+256+240
	cardctl wss 16:9-letterbox
	press i
	wait_until has_changed 512x384+256+192
	stop TERM

	cardctl wss 16:9
	start bt8xx-overlay show --window 50% --aspect 4:3
	wait_until has_changed 512x384+256+192
	stop TERM
	expect_equal "$(v4l2-ctl -d /dev/vbi0 --get-fmt-vbi)" "$format"
}

# ink RECT: its pure white pixels. The video's white is not as bright.
ink() {
	shot
	ppm count "$now" ffffff "$1"
}

# has_ink RECT TEST NUMBER
has_ink() {
	test "$(ink "$1")" "$2" "$3"
}

# has_steady_ink RECT: it has as much as at the last look, which is left in `one`.
has_steady_ink() {
	local last=$one

	cardctl wait 8
	one=$(ink "$1")
	((one > 0 && one == last))
}

# subtitles STANDARD ROW: the row that the subtitle lies in.
subtitles() {
	local one=0

	cardctl standard all "$1"
	cardctl still 0
	cardctl subtitle off
	v4l2-ctl --set-ctrl brightness=16384
	start bt8xx-overlay show --subtitles --input 1 --no-sound
	wait_until has_ink "$2" -eq 0
	cardctl subtitle H
	wait_until has_ink "$2" -gt 0
	wait_until has_steady_ink "$2"
	cardctl subtitle HHHHH
	wait_until has_ink "$2" -eq $((5 * one))
	cardctl subtitle off
	wait_until has_ink "$2" -eq 0
	stop TERM
}

is_muted() {
	[[ $(v4l2-ctl -C mute) == 'mute: 1' ]]
}

# The scancodes of Hauppauge's grey remote: mute, and power.
remote() {
	use_driver none
	plug_board wintv+remote-hauppauge
	use_driver bt8xx_overlay
	modprobe evdev
	start bt8xx-overlay show --window $window --input 1
	cardctl key tap 0x1e0f
	wait_until is_muted
	cardctl key tap 0x1e3d
	ends 0
}

fresh() {
	cardctl reset
	"$@"
}

at_exit 'use_driver none; plug_board wintv; use_driver bt8xx_overlay'
paint /dev/fb0
wait_until is_painted
check 'the sound follows the input and the mute key' fresh sound
check '--no-sound leaves the sound device free' fresh silent bt8xx-overlay show --no-sound
check 'without speakers the video goes on in silence' fresh silent env HOME=/ bt8xx-overlay show
check 'WSS gives the shape, unless --aspect does' fresh shape
check 'a teletext subtitle is drawn' fresh subtitles pal 480x40+272+574
check 'a closed caption is drawn' fresh subtitles ntsc 544x26+240+553
check 'the remote control mutes and quits' fresh remote
finish
