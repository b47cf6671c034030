// SPDX-License-Identifier: GPL-2.0

//! What a driver implements for a video node.

use super::{
    Controls,
    File, //
};
use crate::kapi::{
    uapi::*,
    vb2::QueueOps, //
};
use kernel::prelude::*;

/// The operations of a video node.
///
/// Unless it says otherwise, a method runs with the node locked and registered, after the core has
/// checked the caller's priority. Those left at their defaults are ioctls that the node lacks.
/// Formats and stream parameters are those of the node's own direction.
pub(crate) trait Node: QueueOps {
    /// Sees each ioctl before the core does, and takes it by returning its result.
    ///
    /// Nothing is locked or checked yet: see [`File::lock`] and [`File::check_priority`]. The
    /// command and the structure at `arg` are in the caller's own layout, 32- or 64-bit.
    fn intercept(&self, _file: &File, _command: u32, _arg: UserPtr) -> Option<Result> {
        None
    }

    /// A file has been opened. Nothing is locked.
    fn open(&self) {}

    /// `file` is being closed. Nothing is locked, and the node may be unregistered.
    fn release(&self, _file: &File) {}

    /// Declares the node's controls, before it is registered.
    fn add_controls(&self, controls: &mut Controls<'_, Self>) -> Result;

    /// Applies a control. It is also called with each default, before the node is registered.
    fn set_control(&self, id: u32, value: i32) -> Result;

    /// The value of a control that is [`read_only`](super::Control::read_only).
    fn read_control(&self, _id: u32) -> Result<i32> {
        Err(EINVAL)
    }

    /// Accepts a handle's new subscription to an event other than those of controls and sources.
    fn subscribe(&self, _kind: u32, _id: u32) -> Result {
        Err(EINVAL)
    }

    /// Ends what [`Self::subscribe`] accepted. The node may be unlocked and unregistered.
    fn unsubscribe(&self, _kind: u32, _id: u32) {}

    /// Logs the node's state. The controls are logged for it.
    fn log_status(&self);

    /// The pixel format at `index` in the list of those that can be streamed.
    fn enum_format(&self, index: u32) -> Result<u32>;
    fn format(&self) -> v4l2_pix_format;
    fn try_format(&self, wanted: &v4l2_pix_format) -> v4l2_pix_format;
    fn set_format(&self, file: &File, wanted: &v4l2_pix_format) -> Result<v4l2_pix_format>;

    fn frame_sizes(&self, _fourcc: u32) -> Result<v4l2_frmsize_stepwise> {
        Err(ENOTTY)
    }

    /// The shortest and the longest interval for a format and size.
    fn frame_intervals(&self, _request: &v4l2_frmivalenum) -> Result<[v4l2_fract; 2]> {
        Err(ENOTTY)
    }

    fn frame_interval(&self) -> v4l2_fract;

    /// Only a capture node is asked: an output runs at its standard's rate.
    fn set_frame_interval(&self, _file: &File, _wanted: v4l2_fract) -> Result {
        Err(ENOTTY)
    }

    /// `kind` is a buffer type that the core has not checked, here and in the selection calls.
    fn pixel_aspect(&self, kind: u32) -> Result<v4l2_fract>;
    fn selection(&self, kind: u32, target: u32) -> Result<v4l2_rect>;
    fn set_selection(&self, file: &File, wanted: &v4l2_selection) -> Result<v4l2_rect>;

    fn standard(&self) -> v4l2_std_id;
    /// `id` holds at least one of the node's standards, and no others.
    fn set_standard(&self, file: &File, id: v4l2_std_id) -> Result;

    /// The standards that the signal may have.
    fn query_standard(&self) -> Result<v4l2_std_id> {
        Err(ENOTTY)
    }

    /// Describes the input that `input.index` names.
    fn enum_input(&self, _input: &mut v4l2_input) -> Result {
        Err(ENOTTY)
    }

    fn input(&self) -> Result<u32> {
        Err(ENOTTY)
    }

    fn set_input(&self, _index: u32) -> Result {
        Err(ENOTTY)
    }

    /// Describes the output that `output.index` names.
    fn enum_output(&self, _output: &mut v4l2_output) -> Result {
        Err(ENOTTY)
    }

    fn output(&self) -> Result<u32> {
        Err(ENOTTY)
    }

    fn set_output(&self, _index: u32) -> Result {
        Err(ENOTTY)
    }

    /// The pixel format at `index` in the list of those that a framebuffer can have.
    fn enum_overlay_format(&self, _index: u32) -> Result<u32> {
        Err(EINVAL)
    }

    /// `VIDIOC_OVERLAY`.
    fn overlay(&self, _file: &File, _on: u32) -> Result {
        Err(ENOTTY)
    }

    /// Describes the tuner that `tuner.index` names.
    fn tuner(&self, _tuner: &mut v4l2_tuner) -> Result {
        Err(ENOTTY)
    }

    fn set_tuner(&self, _tuner: &v4l2_tuner) -> Result {
        Err(ENOTTY)
    }

    /// The frequency of the tuner that `frequency.tuner` names.
    fn frequency(&self, _frequency: &mut v4l2_frequency) -> Result {
        Err(ENOTTY)
    }

    fn set_frequency(&self, _frequency: &v4l2_frequency) -> Result {
        Err(ENOTTY)
    }

    /// Describes the audio input that `audio.index` names.
    fn enum_audio(&self, _audio: &mut v4l2_audio) -> Result {
        Err(ENOTTY)
    }

    /// Describes the current audio input.
    fn audio(&self, _audio: &mut v4l2_audio) -> Result {
        Err(ENOTTY)
    }

    fn set_audio(&self, _audio: &v4l2_audio) -> Result {
        Err(ENOTTY)
    }
}
