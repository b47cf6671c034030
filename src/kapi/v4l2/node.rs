// SPDX-License-Identifier: GPL-2.0

//! What a driver implements for a node.

use super::{
    controls::ControlOps,
    file::File, //
};
use crate::kapi::{
    uapi::*,
    vb2::NodeQueue, //
};
use kernel::{
    error::VTABLE_DEFAULT_ERROR,
    prelude::*, //
};

/// How a node presents itself.
#[derive(Clone, Copy)]
pub(crate) struct NodeInfo {
    pub(crate) name: &'static str,
    /// `V4L2_CAP_*` of this node. They decide its direction, and whether it is a video, VBI or
    /// radio node.
    pub(crate) capabilities: u32,
    /// `V4L2_CAP_*` of the card's other nodes.
    pub(crate) card_capabilities: u32,
    pub(crate) standards: v4l2_std_id,
}

/// Declares a `#[vtable]` trait whose `optional` methods need no body, as none is ever called.
macro_rules! with_optional_methods {
    (
        $(#[$about:meta])* pub(crate) trait Node: [$($bounds:tt)*] { $($items:tt)* }
        optional { $($(#[$doc:meta])* fn $name:ident $arguments:tt -> $result:ty;)* }
    ) => {
        $(#[$about])*
        #[vtable]
        pub(crate) trait Node: $($bounds)* {
            $($items)*
            $($(#[$doc])* fn $name $arguments -> $result { build_error!(VTABLE_DEFAULT_ERROR) })*
        }
    };
}

with_optional_methods! {
    /// The operations of a node.
    ///
    /// Unless it says otherwise, a method runs with the node locked and registered, after the core has
    /// checked the caller's priority. A method that is left out has no entry in the core's table, so
    /// its ioctl gives `ENOTTY`. Formats are those of the node's own direction.
    pub(crate) trait Node: [ControlOps + Send + Sync + 'static] {
        /// [`Queue<Self>`](crate::kapi::vb2::Queue), or `()` for a node that has no buffers.
        type Queue: NodeQueue<Self>;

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

        /// Accepts a handle's new subscription to an event other than those of controls and sources.
        fn subscribe(&self, _kind: u32, _id: u32) -> Result {
            Err(EINVAL)
        }

        /// Ends what [`Self::subscribe`] accepted. The node may be unlocked and unregistered.
        fn unsubscribe(&self, _kind: u32, _id: u32) {}

        /// Logs the node's state. The controls are logged for it.
        fn log_status(&self);
    }

    optional {
        /// The pixel format at `index` in the list of those that can be streamed.
        fn enum_format(&self, _index: u32) -> Result<u32>;
        fn format(&self, _file: &File) -> v4l2_pix_format;
        fn try_format(&self, _file: &File, _wanted: &v4l2_pix_format) -> v4l2_pix_format;
        fn set_format(&self, _file: &File, _wanted: &v4l2_pix_format) -> Result<v4l2_pix_format>;
        fn vbi_format(&self, _file: &File) -> v4l2_vbi_format;
        fn try_vbi_format(&self, _wanted: &v4l2_vbi_format) -> v4l2_vbi_format;
        fn set_vbi_format(&self, _file: &File, _wanted: &v4l2_vbi_format) -> Result<v4l2_vbi_format>;
        fn frame_sizes(&self, _fourcc: u32) -> Result<v4l2_frmsize_stepwise>;

        /// The shortest and the longest interval for a format and size.
        fn frame_intervals(&self, _request: &v4l2_frmivalenum) -> Result<[v4l2_fract; 2]>;

        /// `VIDIOC_G_PARM`, with a buffer type that the core has not checked.
        fn parameters(&self, _kind: u32) -> Result<v4l2_streamparm>;

        /// `VIDIOC_S_PARM` for video capture.
        fn set_frame_interval(&self, _file: &File, _wanted: v4l2_fract) -> Result;

        /// `kind` is a buffer type that the core has not checked, here and in the selection calls.
        fn pixel_aspect(&self, _kind: u32) -> Result<v4l2_fract>;
        fn selection(&self, _kind: u32, _target: u32) -> Result<v4l2_rect>;
        fn set_selection(&self, _file: &File, _wanted: &v4l2_selection) -> Result<v4l2_rect>;
        fn standard(&self) -> v4l2_std_id;

        /// `id` holds at least one of the node's standards, and no others.
        fn set_standard(&self, _queue_has_buffers: bool, _id: v4l2_std_id) -> Result;

        /// The standards that the signal may have.
        fn query_standard(&self) -> Result<v4l2_std_id>;

        /// Describes the input that `input.index` names.
        fn enum_input(&self, _input: &mut v4l2_input) -> Result;
        fn input(&self) -> Result<u32>;
        fn set_input(&self, _file: &File, _index: u32) -> Result;

        /// Describes the output that `output.index` names.
        fn enum_output(&self, _output: &mut v4l2_output) -> Result;
        fn output(&self) -> Result<u32>;
        fn set_output(&self, _index: u32) -> Result;

        /// The pixel format at `index` in the list of those that a framebuffer can have.
        fn enum_overlay_format(&self, _index: u32) -> Result<u32>;

        /// Describes the tuner that `tuner.index` names.
        fn tuner(&self, _tuner: &mut v4l2_tuner) -> Result;
        fn set_tuner(&self, _tuner: &v4l2_tuner) -> Result;

        /// The frequency of the tuner that `frequency.tuner` names.
        fn frequency(&self, _frequency: &mut v4l2_frequency) -> Result;
        fn set_frequency(&self, _frequency: &v4l2_frequency) -> Result;

        /// `VIDIOC_S_HW_FREQ_SEEK`.
        fn seek(&self, _file: &File, _request: &v4l2_hw_freq_seek) -> Result;

        /// Describes the audio input that `audio.index` names.
        fn enum_audio(&self, _audio: &mut v4l2_audio) -> Result;

        /// Describes the current audio input.
        fn audio(&self, _audio: &mut v4l2_audio) -> Result;
        fn set_audio(&self, _audio: &v4l2_audio) -> Result;
    }
}
