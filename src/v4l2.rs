// SPDX-License-Identifier: GPL-2.0

//! The video nodes.

mod argument;
pub(crate) mod capture;
mod clips;
mod compat;
mod dispatch;
mod importer;
pub(crate) mod output;
mod overlay;
pub(crate) mod source;
pub(crate) mod standards;
pub(crate) mod tuner_audio;
mod views;

use crate::{
    kapi::uapi::v4l2_rect,
    pixel::geometry::Rect, //
};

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
