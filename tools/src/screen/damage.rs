// SPDX-License-Identifier: GPL-2.0

//! Flips that say which part of the screen has changed.
//!
//! A display that copies from its buffers, as server and virtual adapters do, takes a plain flip
//! for a change to the whole screen.

use super::pipe::Device;
use crate::geometry::Rect;
use drm::{
    ClientCapability, Device as _,
    control::{
        AtomicCommitFlags, Device as _,
        atomic::AtomicModeReq,
        framebuffer, plane,
        property::{self, Value},
    },
};
use std::io;

pub struct PartialFlip {
    plane: plane::Handle,
    buffer: property::Handle,
    /// Names the damage, but no buffer yet.
    request: AtomicModeReq,
}

impl PartialFlip {
    /// For the plane that now shows `front`. `None` if the display has no use for damage.
    pub fn new(device: &Device, front: framebuffer::Handle, damage: Rect) -> Option<Self> {
        (device.set_client_capability(ClientCapability::Atomic, true)).ok()?;
        let shows_front = |&plane: &plane::Handle| {
            (device.get_plane(plane)).is_ok_and(|info| info.framebuffer() == Some(front))
        };
        let plane = device.plane_handles().ok()?.into_iter().find(shows_front)?;
        let properties = device.get_properties(plane).ok()?.as_hashmap(device).ok()?;

        let (x, y) = (damage.columns(), damage.rows());
        let corners = device.create_property_blob(&[x.start, y.start, x.end, y.end]);
        let clips = properties.get("FB_DAMAGE_CLIPS")?.handle();
        let mut request = AtomicModeReq::new();
        request.add_property(plane, clips, corners.ok()?);
        Some(Self {
            plane,
            buffer: properties.get("FB_ID")?.handle(),
            request,
        })
    }

    /// Returns once `buffer` is on the screen.
    pub fn show(&self, device: &Device, buffer: framebuffer::Handle) -> io::Result<()> {
        let mut request = self.request.clone();
        request.add_property(self.plane, self.buffer, Value::Framebuffer(Some(buffer)));
        device.atomic_commit(AtomicCommitFlags::empty(), request)
    }
}
