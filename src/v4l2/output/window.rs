// SPDX-License-Identifier: GPL-2.0

//! The OSD's side of the window and framebuffer ioctls.

use super::OutputNode;
use crate::{
    display::{
        osd::Osd,
        window::BitmapStride, //
    },
    kapi::{
        uapi::*,
        v4l2::File, //
    },
    v4l2::{
        clips::{
            ClipOrigin,
            ClipRules,
            Clips, //
        },
        compat::{
            FramebufferRequest,
            WindowRequest, //
        },
        dispatch::OverlayCalls,
        overlay, //
    }, //
};
use kernel::prelude::*;

fn apply(osd: &mut Osd, wanted: &WindowRequest) {
    osd.set_source(wanted.rect);
    osd.key = wanted.key;
    osd.global_alpha = wanted.global_alpha;
}

fn describe(osd: &Osd) -> WindowRequest {
    WindowRequest {
        rect: osd.source(),
        field: V4L2_FIELD_NONE,
        key: osd.key,
        global_alpha: osd.global_alpha,
        ..WindowRequest::default()
    }
}

impl OverlayCalls for OutputNode {
    const BUFFER_TYPE: u32 = V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY;

    fn clip_rules(&self) -> ClipRules {
        ClipRules {
            origin: ClipOrigin::Framebuffer,
            stride: BitmapStride::Packed,
            size: self.osd().layout().size(),
        }
    }

    fn window(&self, _file: &File) -> WindowRequest {
        describe(&self.osd())
    }

    fn try_window(&self, _file: &File, wanted: &WindowRequest) -> WindowRequest {
        let mut osd = self.osd();
        apply(&mut osd, wanted);
        describe(&osd)
    }

    fn set_window(
        &self,
        _file: &File,
        wanted: &WindowRequest,
        clips: &mut Clips,
    ) -> Result<WindowRequest> {
        let hidden = clips.take_clipping(Default::default())?.hidden;
        self.display.change(|state| {
            state.output.hidden = hidden;
            apply(&mut state.output.osd, wanted);
            Ok(describe(&state.output.osd))
        })
    }

    fn framebuffer(&self) -> FramebufferRequest {
        let osd = self.osd();
        FramebufferRequest {
            capability: V4L2_FBUF_CAP_EXTERNOVERLAY | overlay::CAPABILITIES,
            flags: osd.flags(),
            base: self.framebuffer.token() as u64,
            format: v4l2_pix_format::from(osd.layout()).into(),
        }
    }

    fn set_framebuffer(&self, _file: &File, wanted: &FramebufferRequest) -> Result {
        self.display
            .change(|state| state.output.osd.set_flags(wanted.flags))
    }
}
