// SPDX-License-Identifier: GPL-2.0

//! The outgoing picture: queued frames or the live input, with the OSD blended on.
//!
//! It is made for each view at the size of its window, so that neither video nor OSD is scaled
//! twice.

pub(crate) mod format;
mod osd;
mod stream;

pub(crate) use self::stream::OutputStream;

use super::{
    compositor::{
        redraw::Redraw,
        row_source::RowSource, //
    },
    osd::{
        Blender,
        Osd, //
    }, //
};
use crate::{
    bt8xx::standard::{
        self,
        Standard, //
    },
    kapi::fbdev::Memory,
    pixel::{
        geometry::Size,
        region::Region, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The output's part of the display's state.
#[derive(Clone)]
pub(crate) struct Output {
    /// It need not be the input's.
    pub(crate) standard: &'static Standard,
    pub(crate) stream: Option<Arc<OutputStream>>,
    pub(crate) loop_through: bool,
    pub(crate) osd: Osd,
    /// What the OSD's clips and bitmap hide of its framebuffer.
    pub(crate) hidden: Option<Arc<Region>>,
    /// `None` until the framebuffer exists.
    pub(crate) memory: Option<Arc<Memory>>,
}

impl Output {
    pub(super) fn new() -> Self {
        Self {
            standard: &standard::PAL,
            stream: None,
            loop_through: false,
            osd: Osd::new(standard::PAL.square_size()),
            hidden: None,
            memory: None,
        }
    }

    /// The size at which the video is not scaled, or `None` if there is no video.
    pub(super) fn natural_size(&self) -> Option<Size> {
        match &self.stream {
            _ if self.loop_through => Some(self.standard.square_size()),
            stream => stream.as_ref().map(|stream| stream.size()),
        }
    }

    /// The video while the input is not looped through.
    pub(super) fn own_video(
        &self,
        redraw: &Arc<Redraw>,
        size: Size,
    ) -> Result<KBox<dyn RowSource>> {
        match &self.stream {
            Some(stream) => stream::frames(stream),
            None => stream::black(redraw, self.standard, size),
        }
    }

    /// `video` with the OSD on it, as far as that shows in a picture of `size`.
    pub(super) fn with_osd(
        &self,
        video: KBox<dyn RowSource>,
        size: Size,
    ) -> Result<KBox<dyn RowSource>> {
        let Some(memory) = &self.memory else {
            return Ok(video);
        };
        let nothing = Region::default();
        match Blender::new(&self.osd, self.hidden.as_deref().unwrap_or(&nothing), size)? {
            Some(blender) => osd::blended(video, size, blender, memory, self.osd.layout()),
            None => Ok(video),
        }
    }
}
