# SPDX-License-Identifier: GPL-2.0
#
# The commands. Kbuild describes the module itself.

in-root := tests/vm/enter make --no-print-directory -f tests/build.mk

.PHONY: module programs lint test clean

# These compile in the build root, for the kernel that the guests boot.
module programs:
	@$(in-root) CLIPPY=$(CLIPPY) $@

lint:
	@tests/run lint

test:
	@tests/run

clean:
	rm -rf build
