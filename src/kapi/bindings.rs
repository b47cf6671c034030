// SPDX-License-Identifier: GPL-2.0

//! The C declarations of `bindings.h`, together with those that the `kernel` crate has.

#![allow(
    clippy::all,
    clippy::as_underscore,
    clippy::cast_lossless,
    clippy::ptr_as_ptr,
    clippy::ref_as_ptr,
    clippy::undocumented_unsafe_blocks,
    dead_code,
    improper_ctypes,
    non_camel_case_types,
    non_snake_case,
    non_upper_case_globals,
    unreachable_pub,
    unsafe_op_in_unsafe_fn
)]

// Both globs offer the integer types.
use super::uapi::{
    __s32,
    __u16,
    __u32,
    __u8,
    *, //
};
pub(crate) use kernel::bindings::*;
use kernel::ffi;

pub(crate) const DMA_FROM_DEVICE: dma_data_direction = dma_data_direction::DMA_FROM_DEVICE;

include!(concat!(env!("BT8XX_GENERATED"), "/bindings_generated.rs"));
