# SPDX-License-Identifier: GPL-2.0
#
# Builds what the guests run. Runs in the build root, from the top of the checkout.

MAKEFLAGS += --no-builtin-rules -j$(shell nproc)
.DELETE_ON_ERROR:
.SECONDARY:

# Directories count too, so that a deleted file is noticed.
files-in = $(shell find $(wildcard $1) -name target -prune -o -print)

# The module. Each kind of build has a directory of its own, so that none undoes another.

module-dir := build/$(if $(CLIPPY),clippy,$(if $(UNCACHED),uncached,module))

.PHONY: module
module: $(module-dir)/bt8xx_overlay.ko

module-inputs := Kbuild src include $(KDIR)/Module.symvers

# Warnings show only when something is compiled, so lint goes past the cache.
$(module-dir)/bt8xx_overlay.ko: $(call files-in,$(module-inputs))
	@mkdir -p $(@D)
	@$(if $(CLIPPY)$(UNCACHED),,tests/vm/cached $@ $(module-inputs) --) \
		$(MAKE) -C $(KDIR) M=$(CURDIR) MO=$(CURDIR)/$(@D) CLIPPY=$(CLIPPY) modules
	@touch $@

backlight := build/backlight/stand_in_backlight.ko

$(backlight): $(call files-in,tests/backlight)
	@mkdir -p $(@D)
	@tests/vm/cached $@ tests/backlight $(KDIR)/Module.symvers -- \
		$(MAKE) -s -C $(KDIR) M=$(CURDIR)/tests/backlight MO=$(CURDIR)/$(@D) modules
	@touch $@

# Programs in Rust

# cargo-program NAME,CRATE,INPUTS
define cargo-program
rust-programs += build/bin/$1
build/bin/$1: $(call files-in,$3)
	@echo "  CARGO   $1"
	@tests/vm/cached $$@ $3 -- sh -c 'cargo build --quiet --release --manifest-path $2/Cargo.toml && \
		install "$(CARGO_TARGET_DIR)/release/$1" $$@'
endef

helper-inputs := $(filter-out tools/packaging tools/target,$(wildcard tools/*)) include

$(eval $(call cargo-program,bt878-model,tests/card,tests/card))
$(eval $(call cargo-program,pci-stand-in,tests/card,tests/card))
$(eval $(call cargo-program,bt8xx-overlay,tools,$(helper-inputs)))

# The Xorg module

build/lib/libbt8xx.so: $(call files-in,xorg include)
	@echo "  CARGO   $(@F)"
	@tests/vm/cached $@ xorg include -- sh -c 'cargo build --quiet --release --locked \
		--manifest-path xorg/Cargo.toml && install "$(CARGO_TARGET_DIR)/release/$(@F)" $@'

# Programs in C

CFLAGS := -O2 -g -Wall -Wextra -Werror -pthread -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -MMD -MP \
	-Iinclude/uapi -Itests/selftests -isystem $(KSRC)/tools/testing/selftests \
	-isystem /usr/include/libdrm -isystem /usr/include/pixman-1
LDLIBS := -Wl,--as-needed -lm

library := $(patsubst %.c,%.o,$(wildcard tests/selftests/lib/*.c))
selftests := $(patsubst tests/selftests/%.c,build/bin/%,$(wildcard tests/selftests/*.c))
helpers := $(patsubst tests/programs/%.c,build/bin/%,$(wildcard tests/programs/*.c))
examples := $(patsubst Documentation/examples/%.c,build/bin/example-%,$(wildcard Documentation/examples/*.c))
stress := $(patsubst %.c,%.o,$(wildcard tests/stress/*.c))

define c-rules
build/c$1/%.o: %.c
	@echo "  CC $1   $$<"
	@mkdir -p $$(@D)
	@CCACHE_NOHASHDIR=1 ccache gcc -m$1 $(CFLAGS) $$(OPTIMISE) -c -o $$@ $$<

# The harness's macros are slow to optimise, and the tests' loops are in the library.
$(selftests:build/bin/%=build/c$1/tests/selftests/%.o): OPTIMISE := -O0

build/c$1/libtests.a: $(library:%=build/c$1/%)
	@mkdir -p $$(@D)
	@rm -f $$@
	@ar rcs $$@ $$^

$(selftests:%=%$2): build/bin/%$2: build/c$1/tests/selftests/%.o build/c$1/libtests.a | build/bin
	@gcc -m$1 -pthread -o $$@ $$^ $(LDLIBS)

build/bin/stress$2: $(stress:%=build/c$1/%) build/c$1/libtests.a | build/bin
	@gcc -m$1 -pthread -o $$@ $$^ $(LDLIBS)
endef

$(eval $(call c-rules,64,))
$(eval $(call c-rules,32,-32))

$(helpers): build/bin/%: build/c64/tests/programs/%.o build/c64/libtests.a | build/bin
	@gcc -pthread -o $@ $^ $(LDLIBS) -ldrm -lpixman-1 -lyuv -lX11 -lXv -lzvbi

# With no more than their own comments ask for, so that they build for a reader too.
$(examples): build/bin/example-%: Documentation/examples/%.c $(wildcard include/uapi/linux/*) | build/bin
	@echo "  CC      $<"
	@gcc -O2 -Wall -Wextra -Werror -Iinclude/uapi -o $@ $< $$(pkg-config --cflags --libs libdrm)

-include $(wildcard build/c*/tests/*/*.d build/c*/tests/*/*/*.d)

.PHONY: programs
programs: $(rust-programs) $(selftests) $(selftests:%=%-32) $(helpers) $(examples) \
	build/bin/stress build/bin/stress-32 $(backlight) build/lib/libbt8xx.so

build/bin:
	@mkdir -p $@
