// SPDX-License-Identifier: GPL-2.0

//! The window and framebuffer ioctls, taken before the V4L2 core sees them.
//!
//! Since Linux 6.4 the core wipes the framebuffer's address, the clip list and the bitmap from
//! their arguments. This does what the core would: it copies each argument once, locks the node and
//! checks the caller's priority.

use super::{
    argument,
    clips::{
        ClipRules,
        Clips, //
    },
    compat::{
        Abi,
        FramebufferRequest,
        WindowRequest,
        MAX_LEN, //
    },
    require, //
};
use crate::kapi::{
    uapi::*,
    v4l2::File, //
};
use kernel::{
    prelude::*,
    uapi::{
        _IOC_SIZEMASK,
        _IOC_SIZESHIFT, //
    }, //
};

/// A node's overlay of either kind. All but [`Self::clip_rules`] and [`Self::set_window`] run with
/// the node locked. That one waits for a frame, which must hold up no other call.
pub(super) trait OverlayCalls {
    /// The `V4L2_BUF_TYPE_*` of its windows.
    const BUFFER_TYPE: u32;

    fn clip_rules(&self) -> ClipRules;

    // The answer keeps the caller's buffer type, clips and bitmap, whatever these three return.
    fn window(&self, file: &File) -> WindowRequest;
    fn try_window(&self, file: &File, wanted: &WindowRequest) -> WindowRequest;
    fn set_window(
        &self,
        file: &File,
        wanted: &WindowRequest,
        clips: &mut Clips,
    ) -> Result<WindowRequest>;

    fn framebuffer(&self) -> FramebufferRequest;
    fn set_framebuffer(&self, file: &File, wanted: &FramebufferRequest) -> Result;
}

/// Answers `command` if it is one of these ioctls.
pub(super) fn intercept<T: OverlayCalls>(
    overlay: &T,
    file: &File,
    command: u32,
    arg: UserPtr,
) -> Option<Result> {
    // The size in the command's number tells the caller's layout.
    let native = |native: u32, len: usize| {
        let size_bits = _IOC_SIZEMASK << _IOC_SIZESHIFT;
        command == (native & !size_bits) | ((len as u32) << _IOC_SIZESHIFT)
    };

    Abi::ALL.into_iter().find_map(|abi| {
        let call = Call {
            overlay,
            file,
            abi,
            arg,
        };
        let is_window = |it| native(it, abi.format_len()) && call.has_our_type();

        if native(VIDIOC_G_FBUF, abi.framebuffer_len()) {
            Some(call.get_framebuffer())
        } else if native(VIDIOC_S_FBUF, abi.framebuffer_len()) {
            Some(call.set_framebuffer())
        } else if is_window(VIDIOC_G_FMT) {
            Some(call.get_window())
        } else if is_window(VIDIOC_TRY_FMT) {
            Some(call.negotiate_window(false))
        } else if is_window(VIDIOC_S_FMT) {
            Some(call.negotiate_window(true))
        } else {
            None
        }
    })
}

struct Call<'a, T> {
    overlay: &'a T,
    file: &'a File,
    abi: Abi,
    arg: UserPtr,
}

impl<T: OverlayCalls> Call<'_, T> {
    fn has_our_type(&self) -> bool {
        argument::read_u32(self.arg) == Ok(T::BUFFER_TYPE)
    }

    fn locked<R>(&self, work: impl FnOnce() -> Result<R>) -> Result<R> {
        let _node = self.file.lock()?;
        work()
    }

    fn get_framebuffer(&self) -> Result {
        let mut framebuffer = self.locked(|| Ok(self.overlay.framebuffer()))?;
        // Half of an address would name other memory.
        if self.abi == Abi::Bits32 && u32::try_from(framebuffer.base).is_err() {
            framebuffer.base = 0;
        }
        let bytes = &mut [0; MAX_LEN][..self.abi.framebuffer_len()];
        framebuffer.encode(self.abi, bytes);
        argument::write(self.arg, bytes)
    }

    fn set_framebuffer(&self) -> Result {
        let bytes = &mut [0; MAX_LEN][..self.abi.framebuffer_len()];
        argument::read(self.arg, bytes)?;
        let wanted = FramebufferRequest::decode(self.abi, bytes);
        self.locked(|| {
            self.file.check_priority()?;
            self.overlay.set_framebuffer(self.file, &wanted)
        })
    }

    fn get_window(&self) -> Result {
        let window = self.locked(|| Ok(self.overlay.window(self.file)))?;
        self.answer(window, &WindowRequest::default())
    }

    /// `VIDIOC_TRY_FMT`, or with `apply` `VIDIOC_S_FMT`.
    fn negotiate_window(&self, apply: bool) -> Result {
        let bytes = &mut [0; MAX_LEN][..self.abi.format_len()];
        argument::read_writable(self.arg, bytes)?;
        let mut wanted = WindowRequest::decode(self.abi, bytes);
        require(wanted.buffer_type == u64::from(T::BUFFER_TYPE))?;
        if wanted.clips == 0 {
            wanted.clip_count = 0;
        }

        // A page fault may take any time, so user memory is read before the node is locked.
        let mut clips = Clips::read(self.abi, &wanted, self.overlay.clip_rules(), apply)?;
        let window = if apply {
            self.file.admit()?;
            self.overlay.set_window(self.file, &wanted, &mut clips)?
        } else {
            self.locked(|| Ok(self.overlay.try_window(self.file, &wanted)))?
        };
        clips.write_back();
        self.answer(window, &wanted)
    }

    /// Writes `window` with the list and the bitmap of `asked`.
    fn answer(&self, window: WindowRequest, asked: &WindowRequest) -> Result {
        let answer = WindowRequest {
            buffer_type: T::BUFFER_TYPE.into(),
            clips: asked.clips,
            clip_count: asked.clip_count,
            bitmap: asked.bitmap,
            ..window
        };
        let bytes = &mut [0; MAX_LEN][..self.abi.format_len()];
        answer.encode(self.abi, bytes);
        argument::write(self.arg, bytes)
    }
}
