#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# v4l2-compliance on the capture node, of a camera board and of one with a tuner.
#
# boots: capture
# timeout: 600

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# complies BOARD CAPABILITY OPTION...
complies() {
	local report

	plug_board "$1"
	report=$(v4l2-compliance --device 0 --no-progress "${@:3}" 2>&1) || true
	grep -E 'fail|FAIL|warn|^Total' <<<"$report"
	expect_match "$report" "$2"
	expect_match "$report" 'test USERPTR \(select\): OK'
	expect_match "$report" 'Failed: 0, Warnings: 0$'
}

at_exit 'plug_board pv143'
check "a camera board" complies pv143 'Video Overlay' --streaming=10
check "a board with a tuner" complies pctv 'Audio Inputs: 2 Tuners: 1' --streaming=3
finish
