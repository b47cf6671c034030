# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Usage: guest.sh bttv | guest.sh bt8xx_overlay SHOW_COMMAND
#
# The guest's half of tests/install/run: udev must hand the card to that driver,
# and the README's SHOW_COMMAND must put video on the screen.

. tests/guest/lib.sh

expected=$1 show_command=${2:-}
cardcheck=$PWD/build/bin/cardcheck cardctl=$PWD/build/bin/cardctl
PATH=${PATH#"$PWD/build/bin:"}

loads_by_itself() {
	expect_equal "$(basename "$(realpath /sys/bus/pci/devices/0000:00:10.0/driver/module)")" "$expected"
	expect_equal "$(basename "$(realpath /sys/class/video4linux/video0/device)")" 0000:00:10.0
	[[ $expected != bttv || ! -e /sys/module/bt8xx_overlay ]]
}

# A PAL picture at its own size, in the middle of 1024x768.
shows_card() {
	screendump "$1" && "$cardcheck" --window 768x576+128+96 "$1"
}

shows_later_frame() {
	"$cardctl" wait 5
	shows_card "$scratch/later.ppm"
	! cmp -s "$scratch"/{first,later}.ppm || fail "the picture stands still"
}

# shows_video SHELL_COMMAND
shows_video() {
	expect_match "$(command -v bt8xx-overlay)" '^/usr(/local)?/bin/'
	dd if=/dev/zero of=/dev/fb0 bs=4096 count=768 status=none
	eval "exec $1" &
	wait_until shows_card "$scratch/first.ppm"
	shows_later_frame
	kill $!
	wait $!
}

# systemd is not this guest's init, so the unit's command is run here.
unit_serves_users() {
	local as_user="setpriv --reuid 1000 --regid video --clear-groups" prefix

	prefix=$(dirname "$(command -v bt8xx-overlay)")/..
	modprobe -r bttv bt8xx_overlay
	modprobe bt8xx_overlay
	udevadm settle --timeout=500
	chgrp video /dev/video* /dev/fb0
	chmod 660 /dev/video* /dev/fb0
	# shellcheck disable=SC2086
	expect_failure 'bt8xx-overlay setup' $as_user bt8xx-overlay show --seconds 1
	eval "$(sed -n 's/^ExecStart=//p' "$prefix/lib/systemd/system/bt8xx-overlay-setup.service")"
	shows_video "$as_user bt8xx-overlay show"
}

/usr/lib/systemd/systemd-udevd --daemon --resolve-names=never
udevadm trigger --action=add --subsystem-match=pci --attr-match=vendor=0x109e
udevadm settle --timeout=500

check "$expected loads by itself" loads_by_itself
if [[ $expected == bt8xx_overlay ]]; then
	check "it has bttv's options" expect_equal "$(</sys/module/bt8xx_overlay/parameters/gbuffers)" 9
	check "the helper shows moving video" shows_video "${show_command#sudo }"
	check "after the unit's command, it does so for an ordinary user" unit_serves_users
fi
finish
