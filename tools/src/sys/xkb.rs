// SPDX-License-Identifier: GPL-2.0

//! The keymap of a Wayland compositor, read by libxkbcommon.
//!
//! The library is loaded when it is needed, so that a machine without a desktop can do without it.

use std::ffi::CStr;
use xkbcommon_dl::{
    XkbCommon, xkb_context_flags::XKB_CONTEXT_NO_DEFAULT_INCLUDES,
    xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS,
    xkb_keymap_format::XKB_KEYMAP_FORMAT_TEXT_V1, xkb_state, xkbcommon_option,
};
use xkeysym::Keysym;

/// `state` is a reference on a keyboard state of `library`.
pub struct Keymap {
    library: &'static XkbCommon,
    state: *mut xkb_state,
}

impl Keymap {
    /// Fails if the library is missing or the text is no keymap.
    pub fn new(text: &CStr) -> Option<Self> {
        let library = xkbcommon_option()?;
        // SAFETY: Each object is checked before it is used, and holds a reference of its own on the
        // one that it is made from.
        unsafe {
            let context = (library.xkb_context_new)(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
            if context.is_null() {
                return None;
            }
            let (format, flags) = (XKB_KEYMAP_FORMAT_TEXT_V1, XKB_KEYMAP_COMPILE_NO_FLAGS);
            let map = (library.xkb_keymap_new_from_string)(context, text.as_ptr(), format, flags);
            (library.xkb_context_unref)(context);
            if map.is_null() {
                return None;
            }
            let state = (library.xkb_state_new)(map);
            (library.xkb_keymap_unref)(map);
            (!state.is_null()).then(|| Self { library, state })
        }
    }

    /// What the key means while the mask `modifiers` is in effect in the layout `group`.
    pub fn keysym(&mut self, keycode: u32, modifiers: u32, group: u32) -> Keysym {
        // SAFETY: The state is valid, and the library checks all numbers.
        Keysym::new(unsafe {
            (self.library.xkb_state_update_mask)(self.state, modifiers, 0, 0, 0, 0, group);
            (self.library.xkb_state_key_get_one_sym)(self.state, keycode)
        })
    }
}

impl Drop for Keymap {
    fn drop(&mut self) {
        // SAFETY: The reference is ours, and is not used again.
        unsafe { (self.library.xkb_state_unref)(self.state) };
    }
}
