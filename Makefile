# SPDX-License-Identifier: GPL-2.0
#
# The commands. Kbuild describes the module itself.

KDIR ?= /lib/modules/$(shell uname -r)/build
PREFIX ?= /usr/local

# For this machine, with its own compilers.

driver := build/native/bt8xx_overlay.ko
helper := build/helper/release/bt8xx-overlay

.PHONY: all driver helper
.NOTPARALLEL:

all: driver helper

driver:
	@tools/packaging/build-module "$(KDIR)"

helper:
	@command -v cargo >/dev/null && command -v "$${BINDGEN:-bindgen}" >/dev/null && \
		pkg-config --exists alsa 2>/dev/null || { echo "The helper needs Cargo, bindgen and ALSA's headers." \
		"As root, run: apt-get install cargo bindgen pkgconf libasound2-dev" >&2; exit 1; }
	cargo build --release --locked --manifest-path tools/Cargo.toml --target-dir build/helper

# Installing compiles nothing, so that root leaves no files in the checkout.

prefix := $(DESTDIR)$(PREFIX)
program := $(prefix)/bin/bt8xx-overlay
header := $(prefix)/include/linux/bt8xx_overlay.h
load-order := $(prefix)/lib/modprobe.d/bt8xx-overlay.conf
udev-rule := $(prefix)/lib/udev/rules.d/70-bt8xx-overlay.rules
loader := $(prefix)/lib/bt8xx-overlay/load
loader-rule := $(prefix)/lib/modprobe.d/zz-bt8xx-overlay.conf
unit := $(prefix)/lib/systemd/system/bt8xx-overlay-setup.service
menu-entry := $(prefix)/share/applications/bt8xx-overlay.desktop
icon := $(prefix)/share/icons/hicolor/scalable/apps/bt8xx-overlay.svg
generated.man := $(prefix)/share/man/man1/bt8xx-overlay.1
generated.bash := $(prefix)/share/bash-completion/completions/bt8xx-overlay
generated.fish := $(prefix)/share/fish/vendor_completions.d/bt8xx-overlay.fish
generated.zsh := $(prefix)/share/zsh/$(if $(filter /usr,$(PREFIX)),vendor-completions,site-functions)/_bt8xx-overlay
documents := man bash fish zsh

modules := $(DESTDIR)/lib/modules
release = $(firstword $(shell PATH="$$PATH:/usr/sbin" modinfo -F vermagic $(driver)))
depmod := $(if $(DESTDIR),:,depmod)

.PHONY: install install-common uninstall

$(driver) $(helper):
	$(error $@ is not built yet; run make first)

install: $(driver) install-common
	install -D -m 644 $(driver) $(modules)/$(release)/updates/bt8xx_overlay.ko
	$(depmod) $(release)

install-common: $(helper)
	install -D $(helper) $(program)
	install -D -m 644 include/uapi/linux/bt8xx_overlay.h $(header)
	install -D -m 644 tools/packaging/bt8xx-overlay.conf $(load-order)
	install -D -m 644 tools/packaging/$(notdir $(udev-rule)) $(udev-rule)
	install -D tools/packaging/load $(loader)
	sed 's,@PREFIX@,$(PREFIX),' tools/packaging/$(notdir $(loader-rule)).in | install -D -m 644 /dev/stdin $(loader-rule)
	install -D -m 644 tools/packaging/bt8xx-overlay.desktop $(menu-entry)
	install -D -m 644 tools/packaging/bt8xx-overlay.svg $(icon)
	sed 's,@PREFIX@,$(PREFIX),' tools/packaging/$(notdir $(unit)).in | install -D -m 644 /dev/stdin $(unit)
	$(foreach kind,$(documents),$(helper) generate $(kind) | install -D -m 644 /dev/stdin $(generated.$(kind));)

uninstall:
	rm -f $(program) $(header) $(load-order) $(loader) $(loader-rule) $(udev-rule) $(unit) $(menu-entry) $(icon)
	rm -f $(foreach kind,$(documents),$(generated.$(kind)))
	@for file in $(modules)/*/updates/bt8xx_overlay.ko; do \
		[ -e "$$file" ] || continue; \
		rm -v "$$file" && $(depmod) "$$(basename "$${file%/updates/*}")" || exit; \
	done

# In the build root, for the kernel that the guests boot. These set up all that they need.

in-root := tests/vm/enter make --no-print-directory -f tests/build.mk

.PHONY: module programs deb demo format lint check test test-debug test-package bench fuzz soak clean

module programs:
	@$(in-root) CLIPPY=$(CLIPPY) $@

deb:
	@tests/vm/setup
	@$(in-root) build/bin/bt8xx-overlay build/lib/libbt8xx.so
	@tests/vm/enter tools/packaging/build-deb

demo:
	@tests/demo/run $(if $(VIDEO),"$$VIDEO")

format:
	@tests/vm/enter tests/host format

lint:
	@tests/run lint

# The host's tests, and in one pair of boots a test of each way from the card to memory.
check:
	@tests/run host vesa32:overlay_clips,overlay_tracking,output_picture \
		drm:capture_memory,view_dmabuf

test:
	@tests/run

test-debug:
	@tests/debug/run

test-package: deb
	@tests/install/run

bench:
	@tests/bench/run $(PART)

soak:
	@tests/stress/soak $(SEED)

fuzz:
	@tests/vm/enter tests/unit/fuzz/run $(or $(DURATION),60) $(TARGET)

clean:
	rm -rf build
