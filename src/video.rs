// SPDX-License-Identifier: GPL-2.0

//! The video nodes.

mod argument;
mod capture;
mod clips;
mod controls;
mod dispatch;
pub(crate) mod node;
pub(crate) mod output;
mod overlay;
pub(crate) mod receiver;
pub(crate) mod source;
pub(crate) mod standards;
mod stream;
mod targets;
mod views;

use crate::{
    kapi::uapi::v4l2_rect,
    picture::geometry::Rect, //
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
