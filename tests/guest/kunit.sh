# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# The results of the module's KUnit suites, which ran when it was loaded.
#
# boots: debug

# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh

passed() {
	cat "$1/results"
	grep -qx "ok [0-9]* ${1##*/}" "$1/results"
	if grep -q SKIP "$1/results"; then
		fail "a case was skipped"
	fi
}

for suite in /sys/kernel/debug/kunit/bt8xx_*; do
	check "${suite##*/}" passed "$suite"
done
finish
