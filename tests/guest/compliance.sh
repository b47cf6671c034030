#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# v4l2-compliance on the capture node, of a camera board and of one with a tuner.
#
# boots: capture
# timeout: 600

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

# complies BOARD TEXT
complies() {
	local report attempt

	plug_board "$1"
	for attempt in 1 2 3; do
		report=$(v4l2-compliance --device 0 --streaming=10 --no-progress 2>&1) || true
		echo "attempt $attempt:"
		grep -E 'fail|FAIL|warn|^Total' <<<"$report"
		# The tool warns when a busy host makes it miss a frame.
		[[ $report == *'Failed: 0,'* && $report == *'got sequence number'* ]] || break
	done
	[[ $report == *"$2"* && $report == *'test USERPTR (select): OK'* ]]
	[[ $report == *'Failed: 0, Warnings: 0' ]]
}

at_exit 'plug_board pv143'
check "a camera board" complies pv143 'Video Overlay'
check "a board with a tuner and a sound chip" complies pctv-pro 'Audio Inputs: 2 Tuners: 1'
finish
