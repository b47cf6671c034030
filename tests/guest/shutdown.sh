#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# kexec and power-off with DMA running. The new kernel, which loads no driver, runs
# this test again and finds out what the old one left. No test can follow it in a boot.
#
# boots: power

# shellcheck source=tests/guest/lib.sh
. "$(dirname "$0")/lib.sh"

dma_runs() {
	[[ $(cardctl stats) =~ \ bytes=[1-9].*running=1 ]]
}

start_the_next_kernel() {
	local series

	series=$(uname -r | cut -d. -f1,2)
	kexec --kexec-file-syscall --load "/opt/kernel/$series/vmlinuz" \
		--initrd /run/host/initramfs --append "$(</proc/cmdline) bt8xx_after_kexec=1" ||
		fail "cannot load the kernel"
	echo 'driver=none command=(run-tests shutdown:300)' >>/run/host/settings

	cardctl reset
	v4l2-ctl --stream-mmap &>/dev/null &
	wait_until dma_runs
	# The runner's output must have left before the kernel does.
	cardctl wait 25
	kexec --exec
	fail "kexec came back"
}

the_card_is_quiet() {
	[[ ! -d /sys/module/bt8xx_overlay ]]
	expect_equal "$(cardctl stats running)" 0
	expect_equal "$(cardctl registers 104)" 104=00
}

# Loop Through needs no open file, so it runs until the end. The model then has the last word.
leave_video_running() {
	modprobe bt8xx_overlay
	bt8xx-overlay setup
	v4l2-ctl --device 1 --set-ctrl loop_through=1
	cardctl clear
	wait_until dma_runs
	cardctl expect-quiet-end
}

grep -qw bt8xx_after_kexec /proc/cmdline || start_the_next_kernel
check "kexec stops DMA and interrupts" the_card_is_quiet
check "video runs into the power-off, which must stop it" leave_video_running
finish
