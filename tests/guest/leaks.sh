# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Ends each boot of the debug kernel: unloads the driver and asks what is left.

# shellcheck source=tests/guest/lib.sh
. tests/guest/lib.sh

debug=/sys/kernel/debug

no_dma_mappings() {
	expect_equal "$(<$debug/dma-api/disabled)" N
	expect_equal "$(<$debug/dma-api/error_count)" 0
	expect_equal "$(sed -n '/0000:00:1[0-7]\.0/p' $debug/dma-api/dump)" ""
}

# The V4L2 core leaks on purpose when it cannot register a node, as no_memory makes it do.
without_known_leaks() {
	awk -v RS='unreferenced object ' 'NF && !/__video_register_device/ { print RS $0 }'
}

# An object counts once it is 5 s old and has not changed between two scans.
no_lost_objects() {
	echo scan >$debug/kmemleak
	sleep 6
	echo scan >$debug/kmemleak
	expect_equal "$(without_known_leaks <$debug/kmemleak)" ""
}

# It turns itself off when its tables are full.
lockdep_is_on() {
	grep -qE '^ *debug_locks: +1$' /proc/lockdep_stats
}

check "the module unloads" use_driver none
check "no DMA mapping is left" no_dma_mappings
check "kmemleak finds nothing" no_lost_objects
check "lockdep has watched to the end" lockdep_is_on
finish
