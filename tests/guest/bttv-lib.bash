# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the tests that run bttv on the model share.

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

expect_sound_dma() {
	expect_match "$(cardctl stats)" ' bytes=[1-9].* stray=0 unaligned=0 errors=0 resyncs=0 '
}

# bttv reports its time-outs and the chip's errors at the level of information.
expect_clean_log() {
	local log

	log=$(dmesg | grep bttv)
	expect_match "$log" 'registered device video'
	expect_equal "$(grep -iE 'time ?out|ERR|FBUS|FDSR|fail|lockup|BUG|reinit' <<<"$log" || true)" ''
}
