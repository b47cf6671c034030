#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# bttv's options and node numbers with four cards, also through the installed modprobe.d files.
#
# boots: options
# timeout: 900

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

driver=/sys/bus/pci/drivers/bt8xx_overlay
tree=$scratch/tree configuration=$scratch/modprobe.d

slot() {
	echo "0000:00:1$1.0"
}

# nodes INDEX: the number of each card's video node with that index, which by-path names end in.
nodes() {
	local node numbers=()

	for node in /sys/bus/pci/devices/0000:00:1[0-3].0/video4linux/video*; do
		[[ $(<"$node/index") != "$1" ]] || numbers+=("${node##*/video}")
	done
	echo "${numbers[*]}"
}

expect_nodes() {
	expect_equal "$(nodes 0) / $(nodes 1)" "$1"
}

load() {
	dmesg --clear
	use_driver bt8xx_overlay "$@"
}

# logged COUNT TEXT
logged() {
	expect_equal "$(dmesg | grep -cF -- "$2" || true)" "$1"
}

control() {
	v4l2-ctl --get-ctrl "$1" | sed 's/.*: //' | xargs
}

boards() {
	sed -n 's/^board: *//p' /sys/kernel/debug/bt8xx_overlay/*/state | xargs
}

captures() {
	v4l2-ctl -d "$1" --stream-mmap --stream-count=1 --stream-to="$scratch/frame"
	cardcheck --format BGR3 --size 320x240 --field interlaced "$scratch/frame"
}

capture_nodes_come_first() {
	load
	expect_nodes '0 1 2 3 / 4 5 6 7'
	captures 3
	slot 1 >$driver/unbind
	slot 1 >$driver/bind
	expect_nodes '0 1 2 3 / 4 5 6 7'
}

nodes_can_be_paired() {
	load paired_nodes=1
	expect_nodes '0 2 4 6 / 1 3 5 7'
}

outputs_can_be_left_out() {
	load output_nodes=0
	expect_nodes '0 1 2 3 / '
	expect_equal "$(cat /sys/class/graphics/fb[0-9]*/name | grep -c bt8xx || true)" 0
	[[ $(v4l2-ctl --info) != *Output* ]]
	captures 0
	expect_failure output_nodes=0 bt8xx-overlay osd --text hello
}

# The first card stands in for another driver's device, whose number is not foreseen.
taken_numbers_are_passed_over() {
	local card

	load video_nr=2
	for card in 1 2 3; do
		slot $card >$driver/unbind
	done
	echo >/sys/module/bt8xx_overlay/parameters/video_nr
	for card in 1 2 3; do
		slot $card >$driver/bind
	done
	expect_nodes '2 0 1 3 / 4 5 6 7'
}

lists_go_by_position() {
	load video_nr=5,-1,0x8,1 board=pv143,,ivc100,00:13.0=pv150
	expect_nodes '5 0 8 1 / 9 10 11 12'
	expect_equal "$(boards)" 'pv143 generic ivc100 pv150'
	slot 2 >$driver/unbind
	slot 2 >$driver/bind
	expect_equal "$(boards)" 'pv143 generic ivc100 pv150'
}

one_board_serves_all() {
	load board=ivc100
	expect_equal "$(boards)" 'ivc100 ivc100 ivc100 ivc100'
	logged 3 'board=ivc100 serves this card too'
}

bus_and_picture_options() {
	local names=chroma_agc,comb_filter,luma_decimation_filter,agc_crush,vcr_hack
	names+=,whitecrush_lower,whitecrush_upper,uv_ratio,full_luma_range,coring

	load latency=0x48 triton1=1 vsfx=1 gbuffers=9 chroma_agc=1 combfilter=1 lumafilter=1 agc_crush=0 \
		vcr_hack=1 whitecrush_lower=100 whitecrush_upper=200 uv_ratio=40 full_luma_range=1 coring=2 \
		board=wintv automute=0
	expect_equal "$(setpci -s "$(slot 3)" LATENCY_TIMER 40.b | xargs)" '48 06'
	expect_equal "$(control $names)" '1 1 1 0 1 100 200 40 1 2'
	expect_equal "$(control auto_mute)" 0
	# OFORM has the range in bit 7 and the coring below it.
	expect_equal $(($(cardctl registers 0x48) & 0xe0)) $((0xc0))
	expect_match "$(v4l2-ctl --get-parm)" 'Read buffers *: 9'
	expect_match "$(v4l2-ctl --list-ctrls)" 'uv_ratio [^=]*=0 max=100 step=1 default=40 '
}

every_option_of_bttv_is_known() {
	expect_equal "$(comm -23 <(modinfo -F parm bttv | grep -oP '^\w+(?=:)' | grep -vx 'btcx_debug\|saa6588' | sort -u) \
		<(find /sys/module/bt8xx_overlay/parameters -type f -printf '%f\n' | sort))" ''
}

bad_and_idle_options_are_logged() {
	load coring=9 latency=fast tuner=x,,,y radio gbuffers=4,4 svhs=07:00.0=1 bttv_verbose=2 no_overlay=1
	expect_nodes '0 1 2 3 / 4 5 6 7'
	expect_equal "$(control coring)" 0
	logged 4 'coring=9 is ignored'
	logged 4 'latency=fast is ignored'
	logged 4 'gbuffers=4,4 is ignored'
	logged 1 "$(slot 3): tuner=y is ignored"
	logged 1 'radio is ignored'
	logged 1 'svhs=07:00.0 is ignored: no card has this address'
	logged 1 'bttv_verbose has no effect'
	logged 1 "unknown parameter 'no_overlay'"
}

# Both drivers, in a tree that is small enough for depmod, and the files that `make install` adds.
install_driver() {
	local modules

	modules=$tree/lib/modules/$(uname -r)
	mkdir -p "$modules" "$configuration"
	cp "$(grep -oP "load-module '\K[^']*" /run/modprobe.d/bt8xx_overlay.conf)" "$(modinfo -n bttv)" "$modules"
	touch "$modules"/modules.{order,builtin,builtin.modinfo}
	depmod -b "$tree"
	use_driver bttv
	cp tools/packaging/bt8xx-overlay.conf "$configuration"
	install -D tools/packaging/load "$scratch/lib/bt8xx-overlay/load"
	sed "s,@PREFIX@,$scratch," tools/packaging/zz-bt8xx-overlay.conf.in >"$configuration/zz-bt8xx-overlay.conf"
}

# cold_plug LINE...: asks for the cards' modules as udev does, with these lines in modprobe.d.
cold_plug() {
	use_driver none
	dmesg --clear
	printf '%s\n' "$@" >"$configuration/tv.conf"
	MODPROBE_OPTIONS="-d $tree -C $configuration" modprobe --use-blacklist \
		"$(<"/sys/bus/pci/devices/$(slot 0)/modalias")"
}

parameter() {
	cat "/sys/module/$1/parameters/$2"
}

old_lines_have_their_effect() {
	cold_plug 'options bttv video_nr="3,2,1,0" coring=1 tuner=4' 'options bttv uv-ratio=30 chroma_agc=1' \
		'options bt8xx_overlay coring=3'
	expect_nodes '3 2 1 0 / 4 5 6 7'
	expect_equal "$(control chroma_agc,uv_ratio,coring)" '1 30 3'
	expect_equal "$(parameter bt8xx_overlay tuner)" 4,-1
}

the_command_line_has_its_effect() {
	echo "$(</proc/cmdline) bttv.coring=2" >"$scratch/cmdline"
	mount --bind "$scratch/cmdline" /proc/cmdline
	trap 'umount /proc/cmdline' EXIT
	cold_plug
	expect_equal "$(control coring)" 2
}

# bttv itself refuses some of these, and so does not load.
bad_lines_keep_no_driver_out() {
	cold_plug "options bttv card=abc coring=1 -r * \$(reboot) it's; no_overlay=1 # pll" || true
	expect_nodes '0 1 2 3 / 4 5 6 7'
	expect_equal "$(control coring)" 1
	cold_plug 'options bttv clip_origin=window'
	expect_nodes '0 1 2 3 / 4 5 6 7'
}

bttv_gets_the_entries_of_its_own_cards() {
	cold_plug 'options bttv video_nr=10,11,12,13 card=-1,-1,77' 'options bt8xx_overlay board=00:12.0=none'
	expect_equal "$(basename "$(realpath "/sys/bus/pci/devices/$(slot 2)/driver")")" bttv
	expect_equal "$(nodes 0)" '10 11 12 13'
	expect_match "$(parameter bttv card)" '^77,'
}

# Without udev, and with no options. The DVB modules stay out, as they would keep bttv loaded.
bttv_gets_a_dvb_card() {
	use_driver none
	plug_board 'generic subsystem=18220001'
	cat /proc/sys/kernel/modprobe >"$scratch/helper"
	trap 'cat "$scratch/helper" >/proc/sys/kernel/modprobe; use_driver none; plug_board generic' EXIT
	echo >/proc/sys/kernel/modprobe
	: >"$configuration/tv.conf"
	dmesg --clear
	MODPROBE_OPTIONS="-d $tree -C $configuration" modprobe bt8xx_overlay
	logged 1 'Twinhan DST is left to bttv: it receives DVB'
	expect_equal "$(ls /sys/bus/bttv-sub/devices)" dvb0
	expect_equal "$(boards)" 'generic generic generic'
}

at_exit 'use_driver bt8xx_overlay'
check "capture nodes come first" capture_nodes_come_first
check "each output node can follow its own capture node" nodes_can_be_paired
check "the output nodes can be left out" outputs_can_be_left_out
check "numbers that are taken are passed over" taken_numbers_are_passed_over
check "lists go by position" lists_go_by_position
check "one board serves all cards" one_board_serves_all
check "options for the bus and the picture" bus_and_picture_options
check "every option of bttv is known" every_option_of_bttv_is_known
check "bad and idle options are logged" bad_and_idle_options_are_logged
install_driver
check "bttv's lines in modprobe.d have their effect" old_lines_have_their_effect
check "so have those on the kernel's command line" the_command_line_has_its_effect
check "bad lines keep no driver out" bad_lines_keep_no_driver_out
check "bttv gets the entries of the cards that are left to it" bttv_gets_the_entries_of_its_own_cards
check "bttv gets a DVB card by itself" bttv_gets_a_dvb_card
finish
