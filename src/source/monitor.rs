// SPDX-License-Identifier: GPL-2.0

//! What follows when the signal changes.

use crate::{
    bt8xx::{
        engine::Listener,
        Decoder, //
    },
    kapi::{
        uapi::*,
        v4l2::Events, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// Tells subscribers, and lets the sound follow the picture.
pub(crate) struct Monitor {
    events: Arc<Events>,
    decoder: Arc<Decoder>,
}

impl Monitor {
    pub(crate) fn new(events: Arc<Events>, decoder: Arc<Decoder>) -> Result<Arc<Self>> {
        Ok(Arc::new(Self { events, decoder }, GFP_KERNEL)?)
    }
}

impl Listener for Monitor {
    fn source_changed(&self, input: u32) {
        self.decoder.update_auto_mute();
        let change = v4l2_event_src_change {
            changes: V4L2_EVENT_SRC_CH_RESOLUTION,
        };
        self.events.queue(V4L2_EVENT_SOURCE_CHANGE, input, &change);
    }
}
