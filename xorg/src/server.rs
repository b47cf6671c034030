// SPDX-License-Identifier: GPL-2.0

//! Xorg's interface: the module's entry here, and its screens, adaptors and drawables below.
//!
//! The module is an extension, because those are set up after every driver's screen, whichever
//! driver that is. It plugs into the device-independent part of Xv. The `xf86XV` layer above that
//! can be set up only once for a screen, which glamor has done, and tells of a move only after
//! the exposed area has been painted.
//!
//! The server calls all of this on its main thread.

#![allow(unsafe_code)]

mod adaptor;
mod drawable;
mod screen;

pub use drawable::Drawable;

use crate::bindings::*;
use std::{
    ffi::{CStr, CString, c_int, c_void},
    ptr,
};

const NAME: &CStr = c"bt8xx";

const fn version(digits: &str) -> u8 {
    match u8::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => 0,
    }
}

/// The structures that we use belong to the video drivers' ABI. The loader refuses another.
static mut VERSION: XF86ModuleVersionInfo = XF86ModuleVersionInfo {
    modname: NAME.as_ptr(),
    vendor: c"The bt8xx_overlay project".as_ptr(),
    _modinfo1_: MODINFOSTRING1,
    _modinfo2_: MODINFOSTRING2,
    xf86version: XORG_VERSION_CURRENT,
    majorversion: version(env!("CARGO_PKG_VERSION_MAJOR")),
    minorversion: version(env!("CARGO_PKG_VERSION_MINOR")),
    patchlevel: version(env!("CARGO_PKG_VERSION_PATCH")) as u16,
    abiclass: ABI_CLASS_VIDEODRV.as_ptr(),
    abiversion: VALUE_ABI_VIDEODRV_VERSION,
    moduleclass: MOD_CLASS_EXTENSION.as_ptr(),
    checksum: [0; 4],
};

/// The loader looks for this name. A test program has no server to link the rest with.
#[cfg_attr(not(test), unsafe(export_name = "bt8xxModuleData"))]
#[cfg_attr(test, allow(dead_code))]
static mut MODULE_DATA: XF86ModuleData = XF86ModuleData {
    vers: &raw mut VERSION,
    setup: Some(set_up),
    teardown: None,
};

extern "C" fn set_up(
    module: *mut c_void,
    _options: *mut c_void,
    _major_error: *mut c_int,
    _minor_error: *mut c_int,
) -> *mut c_void {
    let extension = ExtensionModule {
        initFunc: Some(extend_screens),
        name: NAME.as_ptr(),
        disablePtr: &raw mut noXvExtension,
    };
    // SAFETY: The server copies the record, whose pointers are to statics.
    unsafe { LoadExtensionList(&extension, 1, 0) };
    module
}

/// Called at the start of the server, and after each reset.
unsafe extern "C" fn extend_screens() {
    // SAFETY: The screens are set up, and do not change meanwhile.
    let all = unsafe { screenInfo };
    for &screen in all.screens.iter().take(all.numScreens as usize) {
        // SAFETY: This is the time at which extensions are set up.
        unsafe { screen::extend(screen) };
    }
}

/// Text without a NUL, as all of ours is.
fn c_string(text: &str) -> CString {
    CString::new(text).unwrap_or_default()
}

fn log(kind: MessageType, text: &str) {
    let text = c_string(text);
    // SAFETY: The format takes two C strings.
    unsafe { LogMessage(kind, c"%s: %s\n".as_ptr(), NAME.as_ptr(), text.as_ptr()) };
}

fn inform(text: &str) {
    log(X_INFO, text);
}

pub fn warn(text: &str) {
    log(X_WARNING, text);
}

/// Where `screen` keeps the pointer for `key`, as the server's inline `dixGetPrivateAddr` has it.
///
/// # Safety
///
/// `screen` is valid, and `key` is registered for screens with a size of 0.
unsafe fn private<T>(screen: ScreenPtr, key: DevPrivateKey) -> *mut *mut T {
    // SAFETY: Registering the key made room for a pointer at its offset.
    unsafe { (*screen).devPrivates.byte_offset((*key).offset as isize) }.cast()
}

/// The `count` elements of an array of the server's, which may be null if it is empty.
///
/// # Safety
///
/// The array has that many elements, and does not change while the slice is used.
unsafe fn elements<'a, T>(first: *const T, count: impl TryInto<usize>) -> &'a [T] {
    let array = ptr::slice_from_raw_parts(first, count.try_into().unwrap_or(0));
    // SAFETY: As the caller promises.
    unsafe { array.as_ref() }.unwrap_or_default()
}
