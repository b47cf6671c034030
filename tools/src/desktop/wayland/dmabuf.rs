// SPDX-License-Identifier: GPL-2.0

//! The linux-dmabuf protocol, and whose buffers it may be offered.
//!
//! A compositor with a GPU imports any dma-buf, or says that it cannot. One that renders in
//! software accepts any, and then crashes in Mesa unless it is a dumb buffer of its own display.
//! So the driver's buffers are offered only if the compositor names a render node as its device.

use super::{Queue, Window, on_event};
use crate::{
    desktop::{
        buffer::{self, Buffer},
        server::Event,
    },
    geometry::Size,
    sysfs,
};
use drm::buffer::{DrmFourcc, DrmModifier};
use std::{
    fs,
    os::fd::AsFd,
    path::{Path, PathBuf},
};
use wayland_client::{
    Connection, Dispatch, event_created_child, globals::GlobalList, protocol::wl_buffer::WlBuffer,
};
use wayland_protocols::wp::linux_dmabuf::zv1::client::{
    zwp_linux_buffer_params_v1::{self as params, ZwpLinuxBufferParamsV1},
    zwp_linux_dmabuf_feedback_v1::{self as feedback, ZwpLinuxDmabufFeedbackV1},
    zwp_linux_dmabuf_v1::{self as dmabuf, ZwpLinuxDmabufV1},
};

const FORMAT: u32 = DrmFourcc::Xrgb8888 as u32;
/// `DRM_FORMAT_MOD_LINEAR`, in both of its halves.
const LINEAR: u32 = 0;

pub struct Dmabuf {
    /// `None` if it is of no use.
    global: Option<ZwpLinuxDmabufV1>,
    takes_format: bool,
    /// The name of the compositor's DRM node, such as "renderD128".
    main_device: Option<String>,
    /// The display whose dumb buffers alone may be offered.
    display: Option<PathBuf>,
    /// The size of the last offer, and of the last that was refused. A GPU may take some pitches
    /// and not others.
    offered: Option<Size>,
    refused: Option<Size>,
}

/// The DRM device that has a connector called `output`. Compositors name outputs after those.
fn device_of(output: &str) -> Option<String> {
    sysfs::entries("/sys/class/drm").iter().find_map(|entry| {
        let name = sysfs::name(entry);
        let (device, connector) = name.split_once('-')?;
        (connector == output).then(|| device.into())
    })
}

impl Dmabuf {
    pub fn new(globals: &GlobalList, queue: &Queue) -> Self {
        // Version 4 names the device, and version 3 has the simpler list of formats.
        if let Ok(newer) = globals.bind::<ZwpLinuxDmabufV1, _, _>(queue, 4..=4, ()) {
            newer.get_default_feedback(queue, ());
        }
        Self {
            global: globals.bind(queue, 3..=3, ()).ok(),
            takes_format: false,
            main_device: None,
            display: None,
            offered: None,
            refused: None,
        }
    }

    /// Decides what may be offered, once the compositor has described itself and its `outputs`.
    pub fn choose(&mut self, outputs: &[&str]) {
        let device = (self.main_device.take()).or_else(|| device_of(outputs.first()?));
        match device.filter(|_| self.takes_format) {
            Some(name) if name.starts_with("renderD") => {}
            Some(name) => self.display = Some(Path::new("/dev/dri").join(name)),
            None => self.global = None,
        }
    }

    pub fn allocator(&self) -> Option<&Path> {
        self.global.as_ref().and(self.display.as_deref())
    }

    /// Asks the compositor to import `frame`, and returns whether it was fit for that.
    pub fn offer(&mut self, queue: &Queue, frame: &Buffer) -> bool {
        let suits = match frame.origin {
            buffer::Origin::Display => true,
            buffer::Origin::Card => self.display.is_none(),
            buffer::Origin::Memory => false,
        };
        let Some(global) = self
            .global
            .as_ref()
            .filter(|_| suits && self.refused != Some(frame.size))
        else {
            return false;
        };
        let (params, size) = (global.create_params(queue, ()), frame.size);
        params.add(
            frame.file.as_fd(),
            0,
            0,
            buffer::pitch(size) as u32,
            LINEAR,
            LINEAR,
        );
        // With `create_immed` a refusal would end the connection.
        params.create(size.width, size.height, FORMAT, params::Flags::empty());
        self.offered = Some(size);
        true
    }
}

on_event!(ZwpLinuxDmabufV1, (), |window, _, event, _, _| {
    if let dmabuf::Event::Modifier {
        format: FORMAT,
        modifier_hi,
        modifier_lo,
    } = event
    {
        let modifier = DrmModifier::from((u64::from(modifier_hi) << 32) | u64::from(modifier_lo));
        window.buffers.dmabuf.takes_format |=
            matches!(modifier, DrmModifier::Linear | DrmModifier::Invalid);
    }
});

on_event!(ZwpLinuxDmabufFeedbackV1, (), |window, _, event, _, _| {
    if let feedback::Event::MainDevice { device } = event {
        let number = device.try_into().map_or(0, libc::dev_t::from_ne_bytes);
        let (major, minor) = (libc::major(number), libc::minor(number));
        let link = fs::read_link(format!("/sys/dev/char/{major}:{minor}"));
        window.buffers.dmabuf.main_device = link.ok().map(|path| sysfs::name(&path));
    }
});

impl Dispatch<ZwpLinuxBufferParamsV1, ()> for Window {
    fn event(
        window: &mut Self,
        params: &ZwpLinuxBufferParamsV1,
        event: params::Event,
        _: &(),
        _: &Connection,
        _: &Queue,
    ) {
        params.destroy();
        if let params::Event::Created { buffer } = event {
            window.buffers.decide(Some(buffer));
        } else {
            window.buffers.dmabuf.refused = window.buffers.dmabuf.offered;
            window.buffers.decide(None);
        }
        window.ready = true;
        window.events.push(Event::Exposed);
    }

    event_created_child!(Window, ZwpLinuxBufferParamsV1, [
        params::EVT_CREATED_OPCODE => (WlBuffer, ()),
    ]);
}
