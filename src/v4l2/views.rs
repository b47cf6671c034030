// SPDX-License-Identifier: GPL-2.0

//! The view ioctls of `<linux/bt8xx_overlay.h>`.
//!
//! Each view has a *mode* (source, keys, alpha and place in the stack), *buffers* and a *window*,
//! with a pair of ioctls for each. Their structures are the same in 32- and 64-bit applications.

use super::{
    argument,
    importer,
    overlay::{
        self,
        Overlay, //
    },
    require, //
};
use crate::{
    display::{
        state::{
            DisplayState,
            ViewSource, //
        },
        target::VIEWS, //
    },
    kapi::{
        uapi::*,
        v4l2::File, //
    },
    pixel::geometry::Rect,
    source::Source, //
};
use kernel::{
    prelude::*,
    transmute::{
        AsBytes,
        FromBytes, //
    }, //
};

/// Flags of a view's mode, each with the `V4L2_FBUF_FLAG_*` that it stands for.
struct FlagSet<const N: usize>([(u32, u32); N]);

const MODE_FLAGS: FlagSet<3> = FlagSet([
    (V4L2_PLMODE_CHROMAKEY, V4L2_FBUF_FLAG_CHROMAKEY),
    (V4L2_PLMODE_PERPIXELALPHA, V4L2_FBUF_FLAG_LOCAL_ALPHA),
    (V4L2_PLMODE_CONSTALPHA, V4L2_FBUF_FLAG_GLOBAL_ALPHA),
]);

const EXTENDED_FLAGS: FlagSet<2> = FlagSet([
    (BT8XX_VIEW_SRC_CHROMAKEY, V4L2_FBUF_FLAG_SRC_CHROMAKEY),
    (BT8XX_VIEW_INV_ALPHA, V4L2_FBUF_FLAG_LOCAL_INV_ALPHA),
]);

impl<const N: usize> FlagSet<N> {
    fn encode(&self, fbuf_flags: u32) -> u32 {
        let set = self.0.iter().filter(|&(_, fbuf)| fbuf_flags & fbuf != 0);
        set.map(|&(own, _)| own).sum()
    }

    fn decode(&self, own_flags: u32) -> Result<u32> {
        let set = self.0.iter().filter(|&(own, _)| own_flags & own != 0);
        let fbuf_flags = set.map(|&(_, fbuf)| fbuf).sum();
        require(self.encode(fbuf_flags) == own_flags)?;
        Ok(fbuf_flags)
    }
}

fn require_zeroes(words: &[u32]) -> Result {
    require(words.iter().all(|&word| word == 0))
}

/// One call.
pub(super) struct ViewCall<'a> {
    pub(super) overlay: &'a Overlay,
    pub(super) file: &'a File,
}

impl ViewCall<'_> {
    /// Answers `command` if it is one of these ioctls.
    pub(super) fn intercept(&self, command: u32, arg: UserPtr) -> Option<Result> {
        Some(match command {
            VIDIOC_ENUM_VIEWMODE => self.run(arg, Self::describe),
            VIDIOC_G_VIEWMODE => self.run(arg, Self::mode),
            VIDIOC_S_VIEWMODE => self.run_unlocked(arg, Self::set_mode),
            VIDIOC_G_VIEWFBUF => self.run(arg, Self::buffers),
            VIDIOC_S_VIEWFBUF => self.run(arg, Self::set_buffers),
            VIDIOC_G_VIEWWIN => self.run(arg, Self::window),
            VIDIOC_S_VIEWWIN => self.run_unlocked(arg, Self::set_window),
            _ => return None,
        })
    }

    fn run<T: Default + AsBytes + FromBytes>(
        &self,
        arg: UserPtr,
        ioctl: fn(&Self, &T) -> Result<T>,
    ) -> Result {
        argument::exchange(arg, |request| {
            self.file.lock().and_then(|_node| ioctl(self, request))
        })
    }

    /// For a call that waits for a frame, and that needs nothing of the card but the display.
    fn run_unlocked<T: Default + AsBytes + FromBytes>(
        &self,
        arg: UserPtr,
        ioctl: fn(&Self, &T) -> Result<T>,
    ) -> Result {
        argument::exchange(arg, |request| {
            drop(self.file.lock()?);
            ioctl(self, request)
        })
    }

    fn change<T>(&self, edit: impl FnOnce(&mut DisplayState) -> Result<T>) -> Result<T> {
        self.file.check_priority()?;
        self.overlay.display.change(edit)
    }

    fn source(&self) -> &Source {
        self.overlay.display.source()
    }

    fn inputs(&self) -> u32 {
        self.source().decoder.board().inputs.len() as u32
    }

    fn describe(&self, asked: &v4l2_viewmodedesc) -> Result<v4l2_viewmodedesc> {
        require(asked.index < BT8XX_VIEWS)?;
        require_zeroes(&asked.reserved)?;

        let mut answer = v4l2_viewmodedesc {
            index: asked.index,
            capability: V4L2_PLCAP_PRIORITY
                | V4L2_PLCAP_CHROMAKEY
                | V4L2_PLCAP_PERPIXELALPHA
                | V4L2_PLCAP_CONSTALPHA,
            extendedcap: EXTENDED_FLAGS.encode(u32::MAX),
            ordermask: (1 << VIEWS) - 1,
            ..Default::default()
        };
        answer.extendeddesc[BT8XX_VIEWDESC_INPUTS as usize] = self.inputs();
        answer.extendeddesc[BT8XX_VIEWDESC_BUFFERS as usize] = BT8XX_VIEW_BUFFERS;
        Ok(answer)
    }

    fn mode(&self, asked: &v4l2_viewmode) -> Result<v4l2_viewmode> {
        require_zeroes(&asked.reserved)?;
        let display = &self.overlay.display;
        let view = display.read(|state| state.view(asked.index).cloned())?;

        let mut answer = v4l2_viewmode {
            index: asked.index,
            source: match view.source {
                ViewSource::CurrentInput => self.source().selection().input,
                ViewSource::Input(input) => input,
                ViewSource::Output => BT8XX_SOURCE_OUTPUT,
            },
            modeflags: MODE_FLAGS.encode(view.flags),
            extendedflags: EXTENDED_FLAGS.encode(view.flags),
            planeorder: view.order,
            keycolor: view.key,
            constalpha: view.alpha.into(),
            ..Default::default()
        };
        let path = display.path(asked.index as usize);
        answer.extended[BT8XX_VIEWMODE_PATH as usize] = overlay::path_code(path);
        Ok(answer)
    }

    fn set_mode(&self, wanted: &v4l2_viewmode) -> Result<v4l2_viewmode> {
        require_zeroes(&wanted.reserved)?;
        require_zeroes(&wanted.extended[BT8XX_VIEWMODE_PATH as usize + 1..])?;
        require(wanted.planeorder < BT8XX_VIEWS)?;
        let flags = MODE_FLAGS.decode(wanted.modeflags)?;
        let flags = flags | EXTENDED_FLAGS.decode(wanted.extendedflags)?;
        let alpha = u8::try_from(wanted.constalpha)?;
        let source = match wanted.source {
            BT8XX_SOURCE_OUTPUT => ViewSource::Output,
            input if input < self.inputs() => ViewSource::Input(input),
            _ => return Err(EINVAL),
        };

        self.file.check_priority()?;

        // The input of view 0 is the current input.
        let mut switch = self.source().switch()?;
        let (source, is_switch) = match source {
            ViewSource::Input(input) if wanted.index == 0 => {
                let is_switch = input != switch.selection().input;
                if is_switch {
                    switch.set_input(input)?;
                }
                (ViewSource::CurrentInput, is_switch)
            }
            other => (other, false),
        };
        self.overlay.display.switch(switch, |state| {
            let view = state.view_for(self.file.id(), wanted.index)?;
            view.source = source;
            view.flags = flags;
            view.order = wanted.planeorder;
            view.key = wanted.keycolor;
            view.alpha = alpha;
            state.check_flags(state.view(wanted.index)?)?;
            // A preview must not move a recording to another input.
            let is_free = !is_switch || !self.source().is_claimed();
            is_free.then_some(()).ok_or(EBUSY)
        })?;
        self.mode(wanted)
    }

    fn buffers(&self, asked: &v4l2_viewfbuffer) -> Result<v4l2_viewfbuffer> {
        require_zeroes(&asked.reserved)?;
        self.overlay.display.read(|state| {
            let view = state.view(asked.view)?;
            let target = state.target(view).map(|it| &**it);
            let mut answer = v4l2_viewfbuffer {
                view: asked.view,
                fmt: importer::describe(target),
                fd: [-1; BT8XX_VIEW_BUFFERS as usize],
                ..Default::default()
            };

            // The framebuffer counts as view 0's own.
            if let Some(target) = target.filter(|_| asked.view == 0 || view.own_target.is_some()) {
                for (base, buffer) in answer.base.iter_mut().zip(target.buffers()) {
                    *base = buffer.base;
                    answer.buffers += 1;
                }
                if !target.is_physical() {
                    answer.memory = BT8XX_MEMORY_DMABUF;
                }
            }
            Ok(answer)
        })
    }

    fn set_buffers(&self, wanted: &v4l2_viewfbuffer) -> Result<v4l2_viewfbuffer> {
        require_zeroes(&wanted.reserved)?;
        require_zeroes(&wanted.extended)?;
        require(wanted.view < BT8XX_VIEWS)?;
        let bases = wanted.base.get(..wanted.buffers as usize).ok_or(EINVAL)?;
        let (importer, shape) = (&self.overlay.importer, wanted.fmt.into());
        let target = match wanted.memory {
            BT8XX_MEMORY_PHYSICAL | BT8XX_MEMORY_DMABUF if bases.is_empty() => None,
            BT8XX_MEMORY_PHYSICAL => Some(importer.video_memory(shape, bases)?),
            BT8XX_MEMORY_DMABUF => Some(importer.dma_bufs(shape, bases, &wanted.fd)?),
            _ => return Err(EINVAL),
        };

        let file = self.file.id();
        self.change(|state| {
            let view = state.view_for(file, wanted.view)?;
            match target {
                Some(target) if wanted.view == 0 && target.is_physical() => {
                    state.set_framebuffer(file, target)?;
                }
                target => {
                    view.lender = target.as_ref().filter(|it| !it.is_physical()).map(|_| file);
                    view.own_target = target;
                }
            }
            state.check_flags(state.view(wanted.view)?)
        })?;
        self.buffers(wanted)
    }

    fn window(&self, asked: &v4l2_viewwindow) -> Result<v4l2_viewwindow> {
        require_zeroes(&asked.reserved)?;
        self.overlay.display.read(|state| {
            let view = state.view(asked.view)?;
            let window = state.window(view);
            Ok(v4l2_viewwindow {
                view: asked.view,
                x: window.left,
                y: window.top,
                width: window.width as i32,
                height: window.height as i32,
                show: view.owner.is_some().into(),
                ..Default::default()
            })
        })
    }

    fn set_window(&self, wanted: &v4l2_viewwindow) -> Result<v4l2_viewwindow> {
        require_zeroes(&wanted.reserved)?;
        require(wanted.show <= 1)?;
        let [width, height] = [wanted.width, wanted.height].map(|it| it.max(0) as u32);

        let file = self.file.id();
        self.change(|state| {
            let view = state.view_for(file, wanted.view)?;
            view.window = Rect::new(wanted.x, wanted.y, width, height);
            view.owner = (wanted.show == 1).then_some(file);
            Ok(())
        })?;
        self.window(wanted)
    }
}
