// SPDX-License-Identifier: GPL-2.0

//! A DRM device, and its way from a buffer to one monitor.

use drm::{
    buffer::DrmFourcc,
    control::{Device as _, Mode, ModeTypeFlags, connector, crtc, plane},
};
use std::{
    fs::File,
    io,
    os::fd::{AsFd, BorrowedFd},
};

pub struct Device(pub File);

impl AsFd for Device {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Device {}
impl drm::control::Device for Device {}

pub struct Pipe {
    /// The CRTC as it was found.
    pub crtc: crtc::Info,
    pub connectors: Vec<connector::Handle>,
    pub mode: Mode,
    pub overlay_plane: Option<plane::Handle>,
}

impl Device {
    fn driving(&self, monitor: &connector::Info) -> Option<crtc::Handle> {
        self.get_encoder(monitor.current_encoder()?).ok()?.crtc()
    }

    /// The first monitor that is lit, with any that mirror it.
    fn lit_pipe(&self, monitors: &[connector::Info]) -> Option<Pipe> {
        let handle = monitors.iter().find_map(|monitor| self.driving(monitor))?;
        let crtc = self.get_crtc(handle).ok()?;
        let mirrors = monitors.iter().filter(|m| self.driving(m) == Some(handle));
        Some(Pipe {
            crtc,
            connectors: mirrors.map(connector::Info::handle).collect(),
            mode: crtc.mode()?,
            overlay_plane: None,
        })
    }

    /// A way to light `monitor` in its preferred mode.
    fn dark_pipe(&self, monitor: &connector::Info) -> Option<Pipe> {
        let preferred = |mode: &&Mode| mode.mode_type().contains(ModeTypeFlags::PREFERRED);
        let modes = monitor.modes();
        let encoder = self.get_encoder(*monitor.encoders().first()?).ok()?;
        let crtcs = (self.resource_handles().ok()?).filter_crtcs(encoder.possible_crtcs());
        Some(Pipe {
            crtc: self.get_crtc(*crtcs.first()?).ok()?,
            connectors: vec![monitor.handle()],
            mode: *modes.iter().find(preferred).or(modes.first())?,
            overlay_plane: None,
        })
    }

    /// Returns `None` if no monitor is connected.
    pub fn find_pipe(&self) -> io::Result<Option<Pipe>> {
        let resources = self.resource_handles()?;
        let mut monitors = (resources.connectors().iter())
            .map(|&handle| self.get_connector(handle, true))
            .collect::<io::Result<Vec<_>>>()?;
        monitors.retain(|monitor| monitor.state() != connector::State::Disconnected);

        let dark = || monitors.iter().find_map(|monitor| self.dark_pipe(monitor));
        let Some(mut pipe) = self.lit_pipe(&monitors).or_else(dark) else {
            return Ok(None);
        };

        // A client that has not asked for universal planes is told only of overlay planes.
        let suits = |plane: &plane::Info| {
            let crtcs = resources.filter_crtcs(plane.possible_crtcs());
            plane.crtc().is_none()
                && crtcs.contains(&pipe.crtc.handle())
                && plane.formats().contains(&(DrmFourcc::Xrgb8888 as u32))
        };
        let usable = |&plane: &plane::Handle| self.get_plane(plane).is_ok_and(|info| suits(&info));
        pipe.overlay_plane = self.plane_handles()?.into_iter().find(usable);
        Ok(Some(pipe))
    }
}
