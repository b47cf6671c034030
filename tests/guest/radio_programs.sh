#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# v4l2-compliance on the radio node, and bttv on the model's radios.
#
# boots: radio
# timeout: 600

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# complies BOARD [PARAMETER...]
complies() {
	local report

	plug "$1" bt8xx_overlay "${@:2}"
	report=$(v4l2-compliance --radio-device 0 --no-progress 2>&1) || fail "$report"
	grep -E 'fail|FAIL|warn|^Total' <<<"$report"
	[[ $report == *'Tuners: 1'* && $report == *'Failed: 0, Warnings: 0' ]]
}

# receives DRIVER BOARD
receives() {
	plug "$2" "$1"
	v4l2-ctl -d /dev/radio0 --set-freq 104.3
	expect_match "$(v4l2-ctl -d /dev/radio0 --get-tuner)" 'AFC *: (8|10).%.*subchannels *: stereo'
	expect_equal "$(cardctl heard)" 2200
}

bttv_seeks() {
	receives bttv pctv+tea5757-miro
	v4l2-ctl -d /dev/radio0 --freq-seek dir=0
	expect_equal "$(cardctl radio)" 98400
}

at_exit 'plug wintv bt8xx_overlay'
check "a tuner with FM complies" complies wintv radio=1
check "one with a sound processor complies" complies pctv-pro radio=1
check "a TEA5757 complies" complies pctv+tea5757-miro
# These straps announce a tuner with FM.
check "bttv receives with the tuner" receives bttv 'pctv straps=ff43df'
check "so does this driver" receives bt8xx_overlay 'pctv straps=ff43df'
check "bttv receives and seeks with a TEA5757" bttv_seeks
finish
