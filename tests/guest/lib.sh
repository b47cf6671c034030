# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What guest tests written in bash share. A test calls `check` for each of its
# cases and `finish` at its end; together they print KTAP.

set -uo pipefail

cases=0 failures=0 exit_commands=()
scratch=$(mktemp -d)

# at_exit CODE: runs CODE when the test ends, the latest first.
at_exit() {
	exit_commands=("$1" "${exit_commands[@]}")
}

run_exit_commands() {
	local code

	for code in "${exit_commands[@]}"; do
		eval "$code"
	done
	rm -rf "$scratch"
}

# check NAME COMMAND...
#
# One case. COMMAND, usually a function, runs in a subshell that its first
# failing command ends. What it prints becomes comments.
check() {
	local name=$1 status line
	shift

	(
		set -eE
		trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: status $? from: $BASH_COMMAND" >&2' ERR
		"$@"
	) &>"$scratch/case.$cases"
	status=$?
	while IFS= read -r line || [[ $line ]]; do
		echo "# $line"
	done <"$scratch/case.$cases"

	cases=$((cases + 1))
	if ((status == 0)); then
		echo "ok $cases $name"
	else
		echo "not ok $cases $name"
		failures=$((failures + 1))
	fi
}

# Must be the last command, as its status is the test's.
finish() {
	echo "1..$cases"
	((failures == 0))
}

# fail MESSAGE: ends the case, or outside one the whole test.
fail() {
	echo "$*" >&2
	exit 1
}

# expect_equal ACTUAL EXPECTED
expect_equal() {
	[[ $1 == "$2" ]] || fail "expected '$2', got '$1'"
}

# expect_match TEXT REGEX
expect_match() {
	[[ $1 =~ $2 ]] || fail "expected /$2/ in: $1"
}

# expect_failure REGEX COMMAND...: COMMAND fails and prints something that matches.
expect_failure() {
	local output

	if output=$("${@:2}" 2>&1); then
		fail "'${*:2}' succeeded: $output"
	fi
	expect_match "$output" "$1"
}

# wait_until COMMAND...: repeats COMMAND until it succeeds. The limit is a backstop.
wait_until() {
	local deadline=$((SECONDS + 120))

	until "$@"; do
		((SECONDS < deadline)) || fail "gave up waiting for: $*"
		sleep 0.2
	done
}

# use_driver bt8xx_overlay|bttv|none [PARAMETER...]: hands the cards to a freshly loaded driver.
use_driver() {
	local loaded port lenient=off

	for loaded in bt8xx_overlay bttv; do
		[[ ! -d /sys/module/$loaded ]] || rmmod "$loaded" || return
	done
	[[ $1 != bttv ]] || lenient=on
	for port in /dev/virtio-ports/bt878.*; do
		[[ ! -e $port ]] || cardctl -c "${port##*.}" lenient "$lenient" || return
	done
	[[ $1 == none ]] || modprobe "$@"
}

# plug_board NAME: replaces the first card by one of the model's boards.
plug_board() {
	echo 1 >/sys/bus/pci/devices/0000:00:10.0/remove
	cardctl board "$1"
	cardctl reset
	echo 1 >/sys/bus/pci/rescan
}

# plug BOARD DRIVER [PARAMETER...]
plug() {
	use_driver none
	plug_board "$1"
	use_driver "${@:2}"
}

# is_running: whether the DMA engine of the first card is on.
is_running() {
	[[ $(cardctl stats running) == 1 ]]
}

trap run_exit_commands EXIT
echo "KTAP version 1"
