// SPDX-License-Identifier: GPL-2.0

//! Makes targets of the buffers that applications name, and logs why if it cannot.

use super::compat::FramebufferFormat;
use crate::{
    bt8xx::Chipset,
    display::{
        target::{
            Buffer,
            Target, //
        },
        Display, //
    },
    kapi::{
        dma_buf::DmaBuf,
        invariant::OrWarn,
        uapi::*, //
    },
    memory::{
        aperture::{
            self,
            Leases, //
        },
        error::MapError,
        surface::Surface, //
    },
    module_parameters,
    pixel::{
        format::PixelFormat,
        geometry::Size,
        layout::Layout, //
    }, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc, //
};

impl From<Layout> for v4l2_pix_format {
    fn from(layout: Layout) -> Self {
        Self {
            width: layout.size().width,
            height: layout.size().height,
            pixelformat: layout.format().fourcc(),
            field: V4L2_FIELD_NONE,
            bytesperline: layout.pitch(),
            sizeimage: layout.bytes() as u32,
            colorspace: match layout.format() {
                PixelFormat::Yuyv | PixelFormat::Uyvy => V4L2_COLORSPACE_SMPTE170M,
                _ => V4L2_COLORSPACE_SRGB,
            },
            ..Default::default()
        }
    }
}

impl From<v4l2_pix_format> for FramebufferFormat {
    fn from(format: v4l2_pix_format) -> Self {
        Self {
            size: Size::new(format.width, format.height),
            fourcc: format.pixelformat,
            field: format.field,
            pitch: format.bytesperline,
            image_len: format.sizeimage,
            colorspace: format.colorspace,
        }
    }
}

/// What applications are told of `target`, or of a missing one.
pub(super) fn describe(target: Option<&Target>) -> v4l2_pix_format {
    let mut format = v4l2_pix_format::from(target.map_or(Layout::UNSET, |it| it.layout));
    format.pixelformat = target.map_or(format.pixelformat, |it| it.fourcc);
    format
}

pub(super) struct Importer {
    pub(super) display: Display,
    pub(super) chipset: Chipset,
    pub(super) leases: Arc<Leases>,
}

impl Importer {
    pub(super) fn video_memory(
        &self,
        shape: FramebufferFormat,
        bases: &[u64],
    ) -> Result<Arc<Target>> {
        aperture::check_privilege().map_err(|error| self.refuse(error))?;
        let peer_dma = may_use_dma() && !self.chipset.forbids_peer_dma();
        self.import(shape, bases, |device, _, base, len| {
            Surface::video_memory(device, &self.leases, base, len, peer_dma)
                .map_err(|it| self.refuse(it))
        })
    }

    pub(super) fn dma_bufs(
        &self,
        shape: FramebufferFormat,
        offsets: &[u64],
        fds: &[i32],
    ) -> Result<Arc<Target>> {
        self.import(shape, offsets, |device, index, offset, len| {
            let buffer = DmaBuf::writable(*fds.get(index).or_warn()?)?;
            Surface::dma_buf(device, buffer, offset, len, may_use_dma())
        })
    }

    /// Logs `error`, and returns its errno.
    pub(super) fn refuse(&self, error: MapError) -> Error {
        self.display
            .warn(fmt!("framebuffer refused: {}", error.why));
        error.errno
    }

    /// `map` takes a buffer's index, base and length.
    fn import(
        &self,
        shape: FramebufferFormat,
        bases: &[u64],
        map: impl Fn(&Device<Bound>, usize, u64, usize) -> Result<Surface>,
    ) -> Result<Arc<Target>> {
        let invalid = |why| self.refuse(MapError::new(EINVAL, why));
        let format = PixelFormat::from_fourcc(shape.fourcc);
        let format = format.ok_or_else(|| invalid("the pixel format is unknown"))?;
        let layout = Layout::new(shape.size, format, shape.pitch).map_err(invalid)?;

        let mut buffers = KVec::new();
        for (index, &base) in bases.iter().enumerate() {
            if base % 4 != 0 {
                return Err(invalid("the base is not a multiple of 4"));
            }
            let binding = self.display.source().engine.binding();
            let surface = binding.with(|device| map(device, index, base, layout.bytes()))?;
            let surface = Arc::new(surface, GFP_KERNEL_ACCOUNT)?;
            buffers.push(Buffer { surface, base }, GFP_KERNEL_ACCOUNT)?;
        }
        Target::new(layout, shape.fourcc, buffers)
    }
}

fn may_use_dma() -> bool {
    !module_parameters::force_compositor.value()
}
