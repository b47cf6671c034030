// SPDX-License-Identifier: GPL-2.0

//! The structures and constants that applications share with the driver.
//!
//! `Default` gives a structure filled with zeroes.

use kernel::{
    str::Formatter,
    transmute, //
};

#[allow(
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub
)]
mod generated {
    use kernel::ffi;

    include!(concat!(env!("BT8XX_GENERATED"), "/uapi_generated.rs"));
}

pub(crate) use generated::*;

/// Lets structures that hold only integers, and no padding, pass to and from user memory.
macro_rules! plain_data {
    ($($name:ident),* $(,)?) => {$(
        // SAFETY: The structure holds only integers, for which any bytes are valid.
        unsafe impl transmute::FromBytes for $name {}
        // SAFETY: The structure has no padding, and the members of its unions are of one size.
        unsafe impl transmute::AsBytes for $name {}
    )*};
}

plain_data!(
    bt8xx_event_view_frame,
    v4l2_event_src_change,
    v4l2_pix_format,
    v4l2_rect,
    v4l2_viewfbuffer,
    v4l2_viewmode,
    v4l2_viewmodedesc,
    v4l2_viewwindow,
);

/// Fills a C string field with as much of `text` as fits.
pub(crate) fn set_name(field: &mut [u8], text: kernel::fmt::Arguments<'_>) {
    field.fill(0);
    if let Some((_terminator, room)) = field.split_last_mut() {
        // The only error is that the text was cut short.
        let _ = kernel::fmt::Write::write_fmt(&mut Formatter::new(room), text);
    }
}
