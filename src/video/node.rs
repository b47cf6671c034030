// SPDX-License-Identifier: GPL-2.0

//! A card's first node: capture and overlay.

use super::{
    capture::{
        self,
        Settings, //
    },
    controls,
    standards::{
        self,
        fraction, //
    },
};
use crate::{
    chip::{
        board::Connector,
        Decoder, //
    },
    kapi::{
        uapi::*,
        v4l2::{
            Controls,
            File,
            Node,
            NodeInfo, //
        },
        vb2::{
            Buffers,
            Direction,
            Requirements,
            Streaming, //
        },
    },
    picture::{
        capture::Encoding,
        standard, //
    },
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc,
        Mutex, //
    },
};

struct State {
    capture: Settings,
    /// The variants of the standard that were asked for. They matter to the tuner.
    variants: v4l2_std_id,
    input: u32,
}

pub(crate) struct InputNode {
    dev: ARef<Device>,
    decoder: Arc<Decoder>,
    state: Pin<KBox<Mutex<State>>>,
}

impl InputNode {
    pub(crate) fn new(dev: &Device, decoder: Arc<Decoder>) -> Result<Self> {
        let state = State {
            capture: Settings::new(&standard::PAL),
            variants: V4L2_STD_PAL,
            input: 0,
        };
        Ok(Self {
            dev: dev.into(),
            decoder,
            state: KBox::pin_init(new_mutex!(state), GFP_KERNEL)?,
        })
    }

    pub(crate) fn info(&self) -> NodeInfo {
        NodeInfo {
            name: self.decoder.board().title,
            capabilities: V4L2_CAP_VIDEO_CAPTURE,
            card_capabilities: 0,
            standards: standards::all(),
        }
    }

    fn settings(&self) -> Settings {
        self.state.lock().capture
    }

    /// Fails with `EBUSY` if the queue stands in the way of `new`.
    fn check_change(&self, file: &File, new: &Settings) -> Result {
        let resized = new.format != self.settings().format;
        if file.is_streaming() || resized && file.has_buffers() {
            return Err(EBUSY);
        }
        Ok(())
    }

    fn change(&self, file: &File, new: Settings) -> Result<Settings> {
        self.check_change(file, &new)?;
        self.state.lock().capture = new;
        Ok(new)
    }
}

impl Streaming for InputNode {
    const DIRECTION: Direction = Direction::Capture;

    type Buffer = ();

    fn requirements(&self) -> Requirements {
        let format = self.settings().format;
        Requirements {
            buffers: 2,
            size: format.bytes(),
            field: capture::field_code(format.weave()),
        }
    }

    fn start(&self, _buffers: &Arc<Buffers<Self::Buffer>>) -> Result {
        Err(EINVAL)
    }

    fn stop(&self) {}
}

impl Node for InputNode {
    fn add_controls(&self, all: &mut Controls<'_, Self>) -> Result {
        for (control, _) in &controls::DECODER {
            all.add(control)?;
        }
        Ok(())
    }

    fn set_control(&self, id: u32, value: i32) -> Result {
        let set = controls::setter(id).ok_or(EINVAL)?;
        self.decoder.adjust(|adjustments| set(adjustments, value));
        Ok(())
    }

    fn log_status(&self) {
        dev_info!(self.dev, "pll: {}\n", self.decoder.pll());
    }

    fn enum_format(&self, index: u32) -> Result<u32> {
        Ok(Encoding::ALL.get(index as usize).ok_or(EINVAL)?.fourcc)
    }

    fn format(&self) -> v4l2_pix_format {
        self.settings().format.into()
    }

    fn try_format(&self, wanted: &v4l2_pix_format) -> v4l2_pix_format {
        self.settings().with_format(wanted).format.into()
    }

    fn set_format(&self, file: &File, wanted: &v4l2_pix_format) -> Result<v4l2_pix_format> {
        if file.has_buffers() {
            return Err(EBUSY);
        }
        let new = self.change(file, self.settings().with_format(wanted))?;
        Ok(new.format.into())
    }

    fn frame_sizes(&self, fourcc: u32) -> Result<v4l2_frmsize_stepwise> {
        self.settings().frame_sizes(fourcc)
    }

    fn enum_frame_interval(&self, request: &v4l2_frmivalenum) -> Result<v4l2_fract> {
        self.settings().enum_interval(request)
    }

    fn frame_interval(&self) -> v4l2_fract {
        self.settings().interval()
    }

    fn set_frame_interval(&self, file: &File, wanted: v4l2_fract) -> Result {
        self.change(file, self.settings().with_interval(wanted))
            .map(drop)
    }

    fn pixel_aspect(&self, kind: u32) -> Result<v4l2_fract> {
        match kind {
            V4L2_BUF_TYPE_VIDEO_CAPTURE | V4L2_BUF_TYPE_VIDEO_OVERLAY => {
                Ok(fraction(self.settings().standard.pixel_aspect()))
            }
            _ => Err(EINVAL),
        }
    }

    fn selection(&self, kind: u32, target: u32) -> Result<v4l2_rect> {
        match kind {
            V4L2_BUF_TYPE_VIDEO_CAPTURE => Ok(self.settings().selection(target)?.into()),
            _ => Err(EINVAL),
        }
    }

    fn set_selection(&self, file: &File, wanted: &v4l2_selection) -> Result<v4l2_rect> {
        match (wanted.type_, wanted.target) {
            (V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_SEL_TGT_CROP) => {
                let new = self.change(file, self.settings().with_crop(wanted.r.into()))?;
                Ok(new.crop.into())
            }
            _ => Err(EINVAL),
        }
    }

    fn standard(&self) -> v4l2_std_id {
        self.state.lock().variants
    }

    fn set_standard(&self, file: &File, id: v4l2_std_id) -> Result {
        let (standard, variants) = standards::choose(id).ok_or(EINVAL)?;
        let old = self.settings();
        if standard != old.standard {
            let new = old.with_standard(standard);
            self.check_change(file, &new)?;
            self.decoder.set_standard(standard);
            self.state.lock().capture = new;
        }
        self.state.lock().variants = variants;
        Ok(())
    }

    fn query_standard(&self) -> Result<v4l2_std_id> {
        let signal = self.decoder.signal();
        Ok(match (signal.present, signal.lines_625) {
            (false, _) => 0,
            (true, true) => V4L2_STD_625_50,
            (true, false) => V4L2_STD_525_60,
        })
    }

    fn enum_input(&self, input: &mut v4l2_input) -> Result {
        let index = input.index;
        let connector = self.decoder.board().input(index).ok_or(EINVAL)?.connector;
        input.type_ = V4L2_INPUT_TYPE_CAMERA;
        input.std = standards::all();
        match connector {
            Connector::Tuner => set_name(&mut input.name, fmt!("Television")),
            Connector::Composite => set_name(&mut input.name, fmt!("Composite{index}")),
            Connector::SVideo => set_name(&mut input.name, fmt!("S-Video")),
        }
        if index == self.input()? {
            let signal = self.decoder.signal();
            if !signal.present {
                input.status |= V4L2_IN_ST_NO_SIGNAL;
            }
            if !signal.locked {
                input.status |= V4L2_IN_ST_NO_H_LOCK;
            }
        }
        Ok(())
    }

    fn input(&self) -> Result<u32> {
        Ok(self.state.lock().input)
    }

    fn set_input(&self, index: u32) -> Result {
        self.decoder.board().input(index).ok_or(EINVAL)?;
        self.decoder.select_input(index);
        self.state.lock().input = index;
        Ok(())
    }
}
