// SPDX-License-Identifier: GPL-2.0

//! Video4Linux devices and their nodes.
//!
//! A driver makes one [`BoundDevice`] for a card, implements [`Node`] for each kind of node, and
//! holds a [`Registration`] for as long as a node is to exist:
//!
//! ```ignore
//! let device = v4l2::BoundDevice::new(pdev.as_ref())?;
//! let node = v4l2::Registration::numbered(&device, info, None, v4l2::Events::new()?, MyNode::new())?;
//! ```
//!
//! C header: [`include/media/v4l2-dev.h`](srctree/include/media/v4l2-dev.h)

mod controls;
mod device;
mod events;
mod file;
mod ioctl;
mod node;
mod node_data;
mod registration;
mod sibling;
mod subdevices;
mod tea575x;

pub(crate) use self::{
    controls::{
        Control,
        ControlOps,
        Controls,
        Handler, //
    },
    device::BoundDevice,
    events::Events,
    file::{
        File,
        FileId, //
    },
    node::{
        Node,
        NodeInfo, //
    },
    registration::Registration,
    sibling::Sibling,
    subdevices::{
        routing,
        SoundCarrier,
        Subdevices,
        SubdevicesOwner,
        TunerType, //
    },
    tea575x::{
        Tea575x,
        Tea575xPins, //
    }, //
};
