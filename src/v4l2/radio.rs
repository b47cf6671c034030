// SPDX-License-Identifier: GPL-2.0

//! The radio node.

use super::capture::CaptureNode;
use crate::{
    kapi::{
        uapi::*,
        v4l2::{
            ControlOps,
            Controls,
            File,
            Node,
            NodeInfo,
            Sibling, //
        }, //
    },
    source::{
        Receiver,
        Source, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

pub(crate) struct RadioNode {
    source: Arc<Source>,
    capture: Sibling<CaptureNode>,
}

impl RadioNode {
    /// The node of a card that has a radio.
    pub(crate) fn new(
        source: &Arc<Source>,
        capture: Sibling<CaptureNode>,
    ) -> Option<(Self, NodeInfo)> {
        let video = capture.info();
        let info = NodeInfo {
            capabilities: source.radio_capabilities(),
            card_capabilities: video.capabilities | video.card_capabilities,
            standards: 0,
            ..video
        };
        let this = Self {
            source: source.clone(),
            capture,
        };
        (info.capabilities != 0).then_some((this, info))
    }

    /// Locks the radio for a request that names the tuner `index`.
    fn receiver(&self, index: u32) -> Result<Receiver<'_>> {
        let tuner_audio = self.source.tuner_audio.as_ref().filter(|_| index == 0);
        tuner_audio.ok_or(EINVAL)?.radio()
    }

    /// Programs ask in order to listen, but a question must not take the tuner from a recording.
    fn to_ask(&self, index: u32) -> Result<Receiver<'_>> {
        let mut receiver = self.receiver(index)?;
        if !self.source.is_claimed() {
            receiver.turn_on();
        }
        Ok(receiver)
    }

    fn to_set(&self, index: u32) -> Result<Receiver<'_>> {
        let mut receiver = self.receiver(index)?;
        receiver.turn_on();
        Ok(receiver)
    }
}

impl ControlOps for RadioNode {
    fn add_controls(&self, controls: &mut Controls<'_, Self>) -> Result {
        self.capture.share_sound(controls)
    }

    /// The controls are the capture node's, which applies them.
    fn set_control(&self, _id: u32, _value: i32) -> Result {
        Err(EINVAL)
    }
}

/// The core has seen to it that each request is of the type `V4L2_TUNER_RADIO`.
#[vtable]
impl Node for RadioNode {
    type Queue = ();

    fn log_status(&self) {
        if let Some(tuner_audio) = &self.source.tuner_audio {
            tuner_audio.log_status();
        }
    }

    fn tuner(&self, tuner: &mut v4l2_tuner) -> Result {
        self.to_ask(tuner.index)?.tuner(tuner)
    }

    fn set_tuner(&self, tuner: &v4l2_tuner) -> Result {
        self.to_set(tuner.index)?.set_tuner(tuner);
        Ok(())
    }

    fn frequency(&self, frequency: &mut v4l2_frequency) -> Result {
        frequency.frequency = self.to_ask(frequency.tuner)?.frequency();
        Ok(())
    }

    fn set_frequency(&self, frequency: &v4l2_frequency) -> Result {
        self.to_set(frequency.tuner)?
            .set_frequency(frequency.frequency);
        Ok(())
    }

    /// A search that fails leaves the radio off, if it was.
    fn seek(&self, file: &File, request: &v4l2_hw_freq_seek) -> Result {
        let mut receiver = self.receiver(request.tuner)?;
        receiver.seek(file, request)?;
        receiver.turn_on();
        Ok(())
    }
}
