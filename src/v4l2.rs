// SPDX-License-Identifier: GPL-2.0

//! The nodes that applications open, and their ioctls.
//!
//! A card has [`capture`], which also carries the overlay and the views, [`output`], with the OSD,
//! [`vbi`], and maybe [`radio`]. They check requests and turn them into changes of the
//! [`Source`](crate::source::Source) and the [`Display`](crate::display::Display), which own the
//! card's state.

mod argument;
pub(crate) mod capture;
mod clips;
mod compat;
mod dispatch;
mod field_choice;
mod importer;
pub(crate) mod output;
mod overlay;
pub(crate) mod radio;
pub(crate) mod vbi;
mod views;

use crate::{
    kapi::{
        uapi::*,
        vb2::QueueOps, //
    },
    pixel::geometry::{
        Rect,
        Size, //
    }, //
};
use kernel::prelude::*;

impl From<v4l2_rect> for Rect {
    fn from(rect: v4l2_rect) -> Self {
        Self::new(rect.left, rect.top, rect.width, rect.height)
    }
}

impl From<Rect> for v4l2_rect {
    fn from(rect: Rect) -> Self {
        Self {
            left: rect.left,
            top: rect.top,
            width: rect.width,
            height: rect.height,
        }
    }
}

/// Keeps `VIDIOC_CREATE_BUFS` within reason. Only a larger picture may have more.
const MAX_BUFFER_BYTES: u32 = 8 << 20;

/// The fraction that `(numerator, denominator)` is.
fn fraction((numerator, denominator): (u32, u32)) -> v4l2_fract {
    v4l2_fract {
        numerator,
        denominator,
    }
}

/// Empty stream parameters, if `kind` is the buffer type of the queue `T`.
fn parameters_of<T: QueueOps>(kind: u32) -> Result<v4l2_streamparm> {
    let empty = v4l2_streamparm {
        type_: kind,
        ..Default::default()
    };
    require(kind == T::DIRECTION.buffer_type()).and(Ok(empty))
}

fn stepwise(least: Size, greatest: Size, step: Size) -> v4l2_frmsize_stepwise {
    v4l2_frmsize_stepwise {
        min_width: least.width,
        max_width: greatest.width,
        step_width: step.width,
        min_height: least.height,
        max_height: greatest.height,
        step_height: step.height,
    }
}

/// Refuses a request that does not meet `condition`.
fn require(condition: bool) -> Result {
    condition.then_some(()).ok_or(EINVAL)
}
