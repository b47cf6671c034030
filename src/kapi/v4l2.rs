// SPDX-License-Identifier: GPL-2.0

//! Video4Linux devices and their nodes.
//!
//! A driver makes one [`Device`] for a card, implements [`Node`] for each kind of node, and holds a
//! [`Registration`] for as long as a node is to exist.

mod controls;
mod device;
mod events;
mod file;
mod ioctl;
mod node;
mod registration;
mod subdevices;

pub(crate) use self::{
    controls::{
        Control,
        Controls, //
    },
    device::Device,
    events::Events,
    file::{
        File,
        FileId, //
    },
    node::Node,
    registration::{
        NodeInfo,
        Registration, //
    },
    subdevices::{
        SoundCarrier,
        Subdevices,
        SubdevicesOwner,
        TunerType, //
    }, //
};
