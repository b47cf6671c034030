#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# v4l2-compliance on the capture and VBI nodes, of a camera board and of one with a tuner.
#
# boots: capture
# timeout: 600

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# complies BOARD TEXT [NODE]
complies() {
	local report dropped

	plug_board "$1"
	report=$(v4l2-compliance --device "${3:-0}" --streaming=10 --no-progress 2>&1) || fail "$report"
	grep -E 'fail|FAIL|warn|^Total' <<<"$report"
	[[ $report == *"$2"* && $report == *'test USERPTR (select): OK'* ]]

	# A busy host makes the tool miss frames. No other warning is allowed.
	dropped=$(grep -cE 'warn: .*: got sequence number [0-9]+, expected [0-9]+$' <<<"$report") || true
	[[ $report == *"Failed: 0, Warnings: $dropped" ]]
}

at_exit 'plug_board pv143'
check "a camera board" complies pv143 'Video Overlay'
check "a board with a tuner and a sound chip" complies pctv-pro 'Audio Inputs: 2 Tuners: 1'
check "VBI of a camera board" complies pv143 'Device Caps      : 0x05200010' /dev/vbi0
check "VBI of a board with a tuner" complies pctv-pro 'Audio Inputs: 2 Tuners: 1' /dev/vbi0
finish
