# SPDX-License-Identifier: GPL-2.0

ifdef KBUILD_EXTMOD
CONFIG_VIDEO_BT8XX_OVERLAY := m
endif

obj-$(CONFIG_VIDEO_BT8XX_OVERLAY) += bt8xx_overlay.o
bt8xx_overlay-y := src/bt8xx_overlay.o src/parameters/declarations.o src/kapi/helpers.o

ccflags-y += -I$(src)/include/uapi

# The kernel crate has no bindings for the media headers, and the rule that
# makes its own is private to rust/Makefile.

generated := src/kapi/uapi_generated.rs src/kapi/bindings_generated.rs
targets += $(generated)

export BT8XX_GENERATED := $(abspath $(obj)/src/kapi)
$(obj)/src/bt8xx_overlay.o: $(addprefix $(obj)/,$(generated))

# libclang gets only the flags that bear on declarations: it rejects many of GCC's others.
bindgen-c-flags = -w --target=x86_64-linux-gnu -fno-builtin -D__BINDGEN__ \
	$(filter -Wp$(comma)-MMD% -nostdinc -I% -D% -include %.h -std=% -funsigned-char -fms-%,$(c_flags))

quiet_cmd_bindgen = BINDGEN $@
      cmd_bindgen = \
	$(BINDGEN) $< -o $@ --rust-target 1.85 --use-core --ctypes-prefix ffi \
		--with-derive-default --no-debug '.*' --no-doc-comments --no-prepend-enum-name \
		$(bindgen-items) -- $(bindgen-c-flags) && \
	sed -i 's/pub const RUST_CONST_HELPER_/pub const /' $@

$(obj)/src/kapi/uapi_generated.rs: private bindgen-items = \
	--allowlist-file '.*/(uapi/linux/(bt8xx_overlay|fb|videodev2|v4l2-.*)|kapi/uapi)\.h' \
	--blocklist-item 'V4L2_STD_.*'

# Types from other headers are the kernel crate's, so that pointers pass between the two.
$(obj)/src/kapi/bindings_generated.rs: private bindgen-items = \
	--allowlist-file '.*/(include/media/.*|include/linux/(fb|i2c-algo-bit|screen_info|sysfb)|uapi/linux/screen_info|video/edid|kapi/(bindings|helpers))\.h' \
	--allowlist-type 'input_id|input_dev|rc_proto' --opaque-type input_dev \
	--blocklist-type 'lirc_fh.*' --blocklist-function 'v4l2_spi_.*' \
	--no-recursive-allowlist --default-non-copy-union-style manually_drop

$(obj)/src/kapi/%_generated.rs: $(src)/src/kapi/%.h FORCE
	$(call if_changed_dep,bindgen)
