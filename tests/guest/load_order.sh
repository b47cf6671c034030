#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# With the installed modprobe.d file, the card always has a driver: ours where it
# loads, and bttv anywhere else.
#
# boots: capture bttv61

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

card=/sys/bus/pci/devices/0000:00:10.0
# This is how the guest's modprobe knows our module, which is not installed.
ours=/run/modprobe.d/bt8xx_overlay.conf

driver_of_card() {
	basename "$(realpath "$card/driver/module")"
}

# cold_plug DRIVER [LINE...]: asks for the card's modules as udev does at boot.
cold_plug() {
	use_driver none
	printf '%s\n' "${@:2}" >"$scratch/more.conf"
	modprobe -C tools/packaging/bt8xx-overlay.conf -C "$scratch/more.conf" --use-blacklist \
		"$(<"$card/modalias")"
	expect_equal "$(driver_of_card)" "$1"
	v4l2-ctl --stream-mmap --stream-count=1 --stream-to="$scratch/frame"
	[[ -s $scratch/frame ]]
}

# The manual's way to swap the drivers by hand.
bttv_on_request() {
	use_driver none
	modprobe -C tools/packaging/bt8xx-overlay.conf -C "$ours" --ignore-install bttv
	expect_equal "$(driver_of_card)" bttv
}

at_exit "use_driver $(driver_of_card)"
if [[ -e $ours ]]; then
	check "ours goes first" cold_plug bt8xx_overlay "$(<"$ours")"
	check "bttv takes the card if ours does not load" cold_plug bttv "install bt8xx_overlay false"
	check "bttv can still be asked for" bttv_on_request
fi
check "bttv takes the card if ours is missing" cold_plug bttv
finish
