# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Usage: guest.sh bt8xx_overlay|bttv
#
# The guest's half of tests/install/run: udev must hand the card to that driver.

. tests/guest/lib.sh

expected=$1
cardcheck=$PWD/build/bin/cardcheck
PATH=${PATH#"$PWD/build/bin:"}

loads_by_itself() {
	expect_equal "$(basename "$(realpath /sys/class/video4linux/video0/device/driver/module)")" "$expected"
	expect_equal "$(grep -oE '^(bttv|bt8xx_overlay) ' /proc/modules)" "$expected "
}

shows_card() {
	screendump "$1" && "$cardcheck" --window 384x288+64+64 "$1"
}

shows_later_frame() {
	shows_card "$scratch/later.ppm" && ! cmp -s "$scratch"/{first,later}.ppm
}

shows_video() {
	expect_match "$(command -v bt8xx-overlay)" '^/usr(/local)?/bin/'
	bt8xx-overlay show --window 384x288+64+64 &
	wait_until shows_card "$scratch/first.ppm"
	wait_until shows_later_frame
	kill $!
	wait $!
}

/usr/lib/systemd/systemd-udevd --daemon --resolve-names=never
udevadm trigger --action=add --subsystem-match=pci
udevadm settle --timeout=500

check "$expected loads by itself" loads_by_itself
[[ $expected == bttv ]] || check "the helper shows moving video" shows_video
finish
