// SPDX-License-Identifier: GPL-2.0

//! A card's first node: capture and overlay.

pub(super) mod controls;
mod settings;
mod stream;

use self::{
    settings::Settings,
    stream::{
        BufferPrograms,
        CaptureStream, //
    }, //
};
use super::{
    dispatch,
    overlay::Overlay,
    standards::{
        self,
        fraction, //
    },
    tuner_audio::TunerAudio,
    views::ViewCall, //
};
use crate::{
    bt8xx::{
        capture_format::FormatInfo,
        engine::Engine,
        standard,
        Chipset,
        Decoder, //
    },
    display::Display,
    kapi::{
        dma_buf::DmaBuf,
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
            QueueOps,
            Requirements, //
        }, //
    },
    memory::exporter::{
        self,
        Usage, //
    },
    pixel::format::PixelFormat, //
};
use kernel::{
    prelude::*,
    scatterlist::SGTable,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// With fewer, a program that is late by one frame already loses one.
const LEAST_BUFFERS: u32 = 4;

struct State {
    capture: Settings,
    /// The variants of the standard that were asked for. They matter to the tuner.
    variants: v4l2_std_id,
    /// The lines that are not captured at the end of each field.
    omitted: usize,
}

pub(crate) struct InputNode {
    decoder: Arc<Decoder>,
    overlay: Overlay,
    tuner_audio: Option<TunerAudio>,
    state: Pin<KBox<Mutex<State>>>,
}

impl InputNode {
    pub(crate) fn new(
        decoder: Arc<Decoder>,
        display: &Display,
        chipset: Chipset,
        tuner_audio: Option<TunerAudio>,
    ) -> Result<Self> {
        let state = State {
            capture: Settings::new(&standard::PAL),
            variants: V4L2_STD_PAL,
            omitted: 0,
        };
        Ok(Self {
            decoder,
            overlay: Overlay::new(display.clone(), chipset),
            tuner_audio,
            state: KBox::pin_init(new_mutex!(state), GFP_KERNEL)?,
        })
    }

    pub(crate) fn info(&self) -> NodeInfo {
        let tuner_audio = self
            .tuner_audio
            .as_ref()
            .map_or(0, TunerAudio::capabilities);
        NodeInfo {
            name: self.decoder.board().title,
            capabilities: V4L2_CAP_VIDEO_CAPTURE
                | V4L2_CAP_VIDEO_OVERLAY
                | V4L2_CAP_STREAMING
                | V4L2_CAP_READWRITE
                | tuner_audio,
            card_capabilities: super::output::CAPABILITIES,
            standards: standards::all(),
        }
    }

    fn tuner_audio(&self) -> Result<&TunerAudio> {
        self.tuner_audio.as_ref().ok_or(ENOTTY)
    }

    fn display(&self) -> &Display {
        &self.overlay.display
    }

    fn engine(&self) -> &Engine {
        self.display().engine()
    }

    fn input_changed(&self, input: u32) {
        if let Some(tuner_audio) = &self.tuner_audio {
            tuner_audio.follow_input(input);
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

impl QueueOps for InputNode {
    const DIRECTION: Direction = Direction::Capture;

    type Buffer = BufferPrograms;

    fn requirements(&self) -> Requirements {
        let format = self.settings().format;
        Requirements {
            buffers: LEAST_BUFFERS,
            size: format.bytes(),
            field: settings::field_code(format.field_order()),
        }
    }

    fn alignment(&self) -> u64 {
        self.settings().format.info().alignment()
    }

    fn check_dma_buf(&self, buffer: &DmaBuf, for_cpu: bool) -> Result {
        let usage = if for_cpu { Usage::Copy } else { Usage::Dma };
        exporter::check(self.engine().binding().device(), buffer, usage)
    }

    fn prepare(&self, memory: &SGTable, kept: &mut Option<BufferPrograms>) -> Result {
        let omitted = self.state.lock().omitted;
        if kept.as_ref().is_none_or(|it| it.omitted != omitted) {
            let format = self.settings().format;
            *kept = Some(BufferPrograms::new(self.engine(), memory, format, omitted)?);
        }
        Ok(())
    }

    fn start(&self, buffers: &Arc<Buffers<BufferPrograms>>) -> Result {
        let settings = self.settings();
        let stream = Arc::new(
            CaptureStream::new(buffers.clone(), &settings),
            GFP_KERNEL_ACCOUNT,
        )?;
        self.engine().start_capture(stream, settings.demand())
    }

    fn stop(&self) {
        self.engine().stop_capture();
    }
}

impl Node for InputNode {
    fn intercept(&self, file: &File, command: u32, arg: UserPtr) -> Option<Result> {
        let view_call = ViewCall {
            overlay: &self.overlay,
            file,
            inputs: self.decoder.board().inputs.len() as u32,
            input_changed: &|input| self.input_changed(input),
        };
        let result = view_call.intercept(command, arg);
        result.or_else(|| dispatch::intercept(&self.overlay, file, command, arg))
    }

    fn open(&self) {
        self.tuner_audio.iter().for_each(TunerAudio::opened);
    }

    fn release(&self, file: &File) {
        self.display().release(file.id());
        self.tuner_audio.iter().for_each(TunerAudio::closed);
    }

    fn add_controls(&self, all: &mut Controls<'_, Self>) -> Result {
        for (control, _) in &controls::DECODER {
            all.add(control)?;
        }
        all.add(&controls::VCR_HACK_CONTROL)?;
        for control in Overlay::controls() {
            all.add(&control)?;
        }
        for control in self.tuner_audio.iter().flat_map(TunerAudio::controls) {
            all.add(&control)?;
        }
        Ok(())
    }

    fn set_control(&self, id: u32, value: i32) -> Result {
        if let Some(set) = controls::setter(id) {
            self.decoder.adjust(|picture| set(picture, value));
        } else if id == controls::VCR_HACK {
            self.state.lock().omitted = value as usize * controls::VCR_HACK_LINES;
        } else if let Some(result) = self.overlay.set_control(id, value) {
            result?;
        } else {
            self.tuner_audio()?.set_control(id, value)?;
        }
        Ok(())
    }

    fn read_control(&self, id: u32) -> Result<i32> {
        self.overlay.read_control(id)
    }

    fn subscribe(&self, kind: u32, id: u32) -> Result {
        match kind {
            BT8XX_EVENT_VIEW_FRAME => self.display().subscribe(id),
            _ => Err(EINVAL),
        }
    }

    fn unsubscribe(&self, _kind: u32, id: u32) {
        self.display().unsubscribe(id);
    }

    fn enum_overlay_format(&self, index: u32) -> Result<u32> {
        Ok(PixelFormat::FOURCCS.get(index as usize).ok_or(EINVAL)?.0)
    }

    fn overlay(&self, file: &File, on: u32) -> Result {
        self.overlay.switch(file, on != 0)
    }

    fn log_status(&self) {
        let dev = self.engine().binding().device();
        let (settings, counters) = (self.settings(), self.engine().counters());
        let (size, crop) = (settings.format.size(), settings.crop);
        dev_info!(
            dev,
            "{}, input {}, {}, signal: {}, PLL: {}\n",
            self.decoder.board().title,
            self.input().unwrap_or_default(),
            settings.standard.name,
            self.engine().signal().name(),
            self.decoder.pll()
        );
        dev_info!(
            dev,
            "capture: {}x{} from {}x{} at ({}, {})\n",
            size.width,
            size.height,
            crop.width,
            crop.height,
            crop.left,
            crop.top
        );
        dev_info!(
            dev,
            "engine: {}, {} interrupts, {} late frames, {} restarts\n",
            self.engine().mode(),
            counters.interrupts,
            counters.late_frames,
            counters.restarts
        );
        self.tuner_audio.iter().for_each(TunerAudio::log_status);
    }

    fn enum_format(&self, index: u32) -> Result<u32> {
        Ok(FormatInfo::ALL.get(index as usize).ok_or(EINVAL)?.fourcc)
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

    fn frame_intervals(&self, request: &v4l2_frmivalenum) -> Result<[v4l2_fract; 2]> {
        self.settings().intervals(request)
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
            V4L2_BUF_TYPE_VIDEO_OVERLAY => Ok(self.overlay.selection(target)?.into()),
            _ => Err(EINVAL),
        }
    }

    fn set_selection(&self, file: &File, wanted: &v4l2_selection) -> Result<v4l2_rect> {
        match (wanted.type_, wanted.target) {
            (V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_SEL_TGT_CROP) => {
                let new = self.change(file, self.settings().with_crop(wanted.r.into()))?;
                Ok(new.crop.into())
            }
            (V4L2_BUF_TYPE_VIDEO_OVERLAY, V4L2_SEL_TGT_CROP) => {
                Ok(self.overlay.set_crop(file, wanted.r.into())?.into())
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
            self.display().change(|scene| {
                scene.set_standard(standard);
                Ok(())
            })?;
            self.state.lock().capture = new;
        }
        let changed = core::mem::replace(&mut self.state.lock().variants, variants) != variants;
        // Retuning is slow, and disturbs the picture.
        if let Some(tuner_audio) = self.tuner_audio.as_ref().filter(|_| changed) {
            tuner_audio.set_standard(variants);
        }
        Ok(())
    }

    fn query_standard(&self) -> Result<v4l2_std_id> {
        let signal = self.engine().signal();
        Ok(match (signal.present, signal.lines_625) {
            (false, _) => 0,
            (true, true) => V4L2_STD_625_50,
            (true, false) => V4L2_STD_525_60,
        })
    }

    fn enum_input(&self, input: &mut v4l2_input) -> Result {
        let index = input.index;
        let connector = self.decoder.board().input(index).ok_or(EINVAL)?;
        input.type_ = V4L2_INPUT_TYPE_CAMERA;
        input.std = standards::all();
        input.audioset = self.tuner_audio.as_ref().map_or(0, TunerAudio::audio_set);
        if self.tuner_audio.as_ref().is_some_and(|it| it.feeds(index)) {
            input.type_ = V4L2_INPUT_TYPE_TUNER;
            set_name(&mut input.name, fmt!("Television"));
        } else if connector.is_s_video() {
            set_name(&mut input.name, fmt!("S-Video"));
        } else {
            set_name(&mut input.name, fmt!("Composite{index}"));
        }
        if index == self.input()? {
            let signal = self.engine().signal();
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
        Ok(self.display().scene(|scene| scene.input()))
    }

    fn set_input(&self, index: u32) -> Result {
        self.decoder.board().input(index).ok_or(EINVAL)?;
        self.display().change(|scene| {
            scene.set_input(index);
            Ok(())
        })?;
        self.input_changed(index);
        Ok(())
    }

    fn tuner(&self, tuner: &mut v4l2_tuner) -> Result {
        let tuner_audio = self.tuner_audio()?;
        let locked = tuner_audio.feeds(self.input()?) && self.engine().signal().locked;
        tuner_audio.tuner(tuner, locked)
    }

    fn set_tuner(&self, tuner: &v4l2_tuner) -> Result {
        self.tuner_audio()?.set_tuner(tuner)
    }

    fn frequency(&self, frequency: &mut v4l2_frequency) -> Result {
        self.tuner_audio()?.frequency(frequency)
    }

    fn set_frequency(&self, frequency: &v4l2_frequency) -> Result {
        self.tuner_audio()?.set_frequency(frequency)
    }

    fn enum_audio(&self, audio: &mut v4l2_audio) -> Result {
        self.tuner_audio()?.enum_audio(audio)
    }

    fn audio(&self, audio: &mut v4l2_audio) -> Result {
        self.tuner_audio()?.audio(audio)
    }

    fn set_audio(&self, audio: &v4l2_audio) -> Result {
        self.tuner_audio()?.set_audio(audio)
    }
}
