// SPDX-License-Identifier: GPL-2.0

//! A card's first node: video capture, the overlay and the views.
//!
//! This file routes each ioctl. The capture format is the node's own; the standard, the input and
//! the tuner belong to the [`Source`], and the overlay's window to the [`Display`].

mod controls;
mod feeder;
mod queue;
mod rate_setter;
mod settings;
mod stream;

use self::{
    queue::Running,
    rate_setter::RateSetter,
    settings::Settings, //
};
use super::{
    argument,
    dispatch,
    field_choice::FieldChoice,
    fraction,
    overlay::Overlay,
    parameters_of,
    views::ViewCall, //
};
use crate::{
    bt8xx::{
        capture_format::FormatInfo,
        Chipset, //
    },
    display::Display,
    kapi::{
        uapi::*,
        v4l2::{
            ControlOps,
            Controls,
            File,
            Node,
            NodeInfo, //
        },
        vb2::Queue, //
    },
    memory::aperture::Leases,
    parameters::{
        ControlDefaults,
        Parameters, //
    },
    pixel::{
        format::PixelFormat,
        geometry::Size, //
    },
    source::{
        standards,
        Source,
        TunerAudio, //
    }, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// With fewer behind `read()`, an application that is late by one frame already loses one.
const READ_BUFFERS: u32 = 4;

struct State {
    capture: Settings,
    /// The lines that are not captured at the end of each field.
    omitted: usize,
    settle_fields: u32,
    running: Option<Running>,
    rate_setter: Option<RateSetter>,
}

impl State {
    fn rate_set_by(&mut self, file: &File) -> Option<&mut RateSetter> {
        self.rate_setter.as_mut().filter(|it| it.file == file.id())
    }

    /// To be called before anything by which `file` could end a stream.
    fn note_stream_of(&mut self, file: &File) {
        let streams = self.running.is_some() && file.owns_queue();
        if let Some(setter) = self.rate_set_by(file) {
            setter.has_streamed |= streams;
        }
    }
}

pub(crate) struct CaptureNode {
    source: Arc<Source>,
    overlay: Overlay,
    field_choice: FieldChoice,
    defaults: ControlDefaults,
    read_buffers: u32,
    has_output: bool,
    state: Pin<KBox<Mutex<State>>>,
}

impl CaptureNode {
    pub(crate) fn new(
        display: &Display,
        chipset: Chipset,
        leases: &Arc<Leases>,
        parameters: &Parameters,
    ) -> Result<Self> {
        let source = display.source().clone();
        let state = State {
            capture: Settings::new(source.selection().standard),
            omitted: 0,
            settle_fields: 0,
            running: None,
            rate_setter: None,
        };
        Ok(Self {
            source,
            overlay: Overlay::new(display, chipset, leases.clone()),
            field_choice: FieldChoice::new(V4L2_FIELD_BOTTOM),
            defaults: parameters.controls,
            read_buffers: parameters.gbuffers.unwrap_or(READ_BUFFERS),
            has_output: parameters.output_nodes,
            state: KBox::pin_init(new_mutex!(state), GFP_KERNEL)?,
        })
    }

    pub(crate) fn info(&self) -> NodeInfo {
        let tuner_audio = self.tuner_audio().map_or(0, TunerAudio::capabilities);
        let output = match self.has_output {
            true => super::output::CAPABILITIES,
            false => 0,
        };
        NodeInfo {
            name: self.source.decoder.board().title,
            capabilities: V4L2_CAP_VIDEO_CAPTURE
                | V4L2_CAP_VIDEO_OVERLAY
                | V4L2_CAP_STREAMING
                | V4L2_CAP_READWRITE
                | tuner_audio,
            card_capabilities: output | V4L2_CAP_VBI_CAPTURE | self.source.radio_capabilities(),
            standards: standards::all(),
        }
    }

    /// `VIDIOC_S_INPUT` of a handle that does not stream. A recording keeps the frames that it has
    /// begun.
    pub(super) fn select_input(&self, index: u32) -> Result {
        let mut switch = self.source.switch()?;
        switch.set_input(index)?;
        self.display().switch(switch, |_| Ok(()))
    }

    fn tuner_audio(&self) -> Result<&TunerAudio> {
        self.source.tuner_audio.as_ref().ok_or(ENOTTY)
    }

    fn display(&self) -> &Display {
        &self.overlay.display
    }

    fn settings(&self) -> Settings {
        self.state.lock().capture
    }

    /// Fails with `EBUSY` if the queue stands in the way of `new`.
    fn change(&self, file: &File, new: Settings) -> Result<Settings> {
        let mut state = self.state.lock();
        let resized = new.format != state.capture.format;
        if state.running.is_some() || resized && file.has_buffers() {
            return Err(EBUSY);
        }
        state.capture = new;
        Ok(new)
    }

    /// Ends the frame rate if `file`, which is being closed, has set it and streamed with it.
    fn end_rate_of(&self, file: &File) {
        let mut state = self.state.lock();
        state.note_stream_of(file);
        let setter = state.rate_setter.take_if(|it| it.file == file.id());
        if setter.is_some_and(|it| it.has_streamed) {
            state.capture.dropped = 0;
        }
    }

    /// The settings with the format that `file` means by `wanted`.
    fn with_format(&self, file: &File, wanted: &v4l2_pix_format) -> Settings {
        self.settings().with_format(&v4l2_pix_format {
            field: self.field_choice.meaning(file, wanted.field),
            ..*wanted
        })
    }

    /// What `file` is told of the format of `settings`.
    fn describe(&self, file: &File, settings: Settings) -> v4l2_pix_format {
        let format = v4l2_pix_format::from(settings.format);
        self.field_choice
            .tell(file, format.field, settings.field_is_chosen);
        format
    }
}

impl ControlOps for CaptureNode {
    fn add_controls(&self, all: &mut Controls<'_, Self>) -> Result {
        let mut add = |control| all.add(&controls::with_default(control, &self.defaults));
        controls::DECODER.into_iter().try_for_each(&mut add)?;
        add(controls::VCR_HACK_CONTROL)?;
        add(controls::SETTLE_FIELDS_CONTROL)?;
        Overlay::controls().into_iter().try_for_each(&mut add)?;
        for control in self.tuner_audio().iter().flat_map(|it| it.controls()) {
            add(control)?;
        }
        Ok(())
    }

    fn set_control(&self, id: u32, value: i32) -> Result {
        if controls::DECODER.iter().any(|it| it.id() == id) {
            let decoder = &self.source.decoder;
            decoder.adjust(|picture| controls::store(picture, id, value));
        } else if id == controls::VCR_HACK {
            self.state.lock().omitted = value as usize * controls::VCR_HACK_LINES;
        } else if id == BT8XX_CID_SETTLE_FIELDS {
            self.state.lock().settle_fields = value as u32;
            self.source.engine.set_settle_fields(value as u32);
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
}

#[vtable]
impl Node for CaptureNode {
    type Queue = Queue<Self>;

    fn intercept(&self, file: &File, command: u32, arg: UserPtr) -> Option<Result> {
        if command == VIDIOC_STREAMOFF {
            self.state.lock().note_stream_of(file);
        }
        // These two wait for a frame, which must hold up no other call.
        if command == VIDIOC_OVERLAY {
            let switch = |on| {
                file.admit()
                    .and_then(|()| self.overlay.switch(file, on != 0))
            };
            return Some(argument::read_u32(arg).and_then(switch));
        }
        if command == VIDIOC_S_INPUT && !file.owns_queue() {
            let select = |&index: &u32| {
                file.admit()
                    .and_then(|()| self.select_input(index))
                    .and(Ok(index))
            };
            return Some(argument::exchange(arg, select));
        }
        let overlay = &self.overlay;
        let view_call = ViewCall { overlay, file };
        let result = view_call.intercept(command, arg);
        result.or_else(|| dispatch::intercept(&self.overlay, file, command, arg))
    }

    fn open(&self) {
        self.source.tuner_audio.iter().for_each(TunerAudio::opened);
    }

    fn release(&self, file: &File) {
        self.field_choice.forget(file);
        self.overlay.field_choice.forget(file);
        self.end_rate_of(file);
        self.display().release(file.id());
        self.source.tuner_audio.iter().for_each(TunerAudio::closed);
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

    fn log_status(&self) {
        let (source, settings) = (&self.source, self.settings());
        let (dev, decoder, engine) = (source.device(), &source.decoder, &source.engine);
        let (board, input) = (decoder.board().title, source.selection().input);
        let (standard, pll) = (settings.standard.name, decoder.pll());
        let signal = engine.signal().name();
        dev_info!(
            dev,
            "{board}, input {input}, {standard}, signal: {signal}, PLL: {pll}\n"
        );

        let (Size { width, height }, crop) = (settings.format.size(), settings.crop);
        let (x, y, w, h) = (crop.left, crop.top, crop.width, crop.height);
        dev_info!(
            dev,
            "capture: {width}x{height} from {w}x{h} at ({x}, {y})\n"
        );

        let (mode, counters) = (engine.mode(), engine.counters());
        let (irqs, late, restarts) = (counters.interrupts, counters.late_frames, counters.restarts);
        dev_info!(
            dev,
            "engine: {mode}, {irqs} interrupts, {late} late frames, {restarts} restarts\n"
        );
        source.tuner_audio.iter().for_each(TunerAudio::log_status);
    }

    fn enum_format(&self, index: u32) -> Result<u32> {
        Ok(FormatInfo::ALL.get(index as usize).ok_or(EINVAL)?.fourcc)
    }

    fn format(&self, file: &File) -> v4l2_pix_format {
        self.describe(file, self.settings())
    }

    fn try_format(&self, file: &File, wanted: &v4l2_pix_format) -> v4l2_pix_format {
        self.describe(file, self.with_format(file, wanted))
    }

    fn set_format(&self, file: &File, wanted: &v4l2_pix_format) -> Result<v4l2_pix_format> {
        if file.has_buffers() {
            return Err(EBUSY);
        }
        let new = self.change(file, self.with_format(file, wanted))?;
        Ok(self.describe(file, new))
    }

    fn frame_sizes(&self, fourcc: u32) -> Result<v4l2_frmsize_stepwise> {
        self.settings().frame_sizes(fourcc)
    }

    fn frame_intervals(&self, request: &v4l2_frmivalenum) -> Result<[v4l2_fract; 2]> {
        self.settings().intervals(request)
    }

    fn parameters(&self, kind: u32) -> Result<v4l2_streamparm> {
        let mut parameters = parameters_of::<Self>(kind)?;
        parameters.parm.capture = v4l2_captureparm {
            capability: V4L2_CAP_TIMEPERFRAME,
            timeperframe: self.settings().interval(),
            readbuffers: self.read_buffers,
            ..Default::default()
        };
        Ok(parameters)
    }

    fn set_frame_interval(&self, file: &File, wanted: v4l2_fract) -> Result {
        self.change(file, self.settings().with_interval(wanted))?;
        self.state.lock().rate_setter = Some(RateSetter::new(file.id()));
        Ok(())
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
        let Settings { standard, crop, .. } = self.settings();
        let crop = match kind {
            V4L2_BUF_TYPE_VIDEO_CAPTURE => crop,
            V4L2_BUF_TYPE_VIDEO_OVERLAY => self.display().read(|state| state.views[0].crop),
            _ => return Err(EINVAL),
        };
        match target {
            V4L2_SEL_TGT_CROP => Ok(crop.into()),
            V4L2_SEL_TGT_CROP_DEFAULT => Ok(standard.default_crop().into()),
            V4L2_SEL_TGT_CROP_BOUNDS => Ok(standard.crop_bounds().into()),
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
        self.source.variants()
    }

    fn set_standard(&self, has_buffers: bool, id: v4l2_std_id) -> Result {
        let (mut switch, old) = (self.source.switch()?, self.settings());
        switch.set_standard(id)?;
        let standard = switch.selection().standard;
        if standard == old.standard {
            // Only the tuner can tell the variants of one standard apart.
            switch.finish();
            return Ok(());
        }
        let new = old.with_standard(standard);
        if new.format != old.format && has_buffers {
            return Err(EBUSY);
        }
        if let Some(stream) = self.stream() {
            return self.switch_stream(&stream, switch, new.with_rate_of(&old), None);
        }
        self.display().switch(switch, |_| Ok(()))?;
        self.state.lock().capture = new;
        Ok(())
    }

    fn query_standard(&self) -> Result<v4l2_std_id> {
        let signal = self.source.engine.signal();
        Ok(match (signal.present, signal.lines_625) {
            (false, _) => 0,
            (true, true) => V4L2_STD_625_50,
            (true, false) => V4L2_STD_525_60,
        })
    }

    fn enum_input(&self, input: &mut v4l2_input) -> Result {
        let index = input.index;
        let connector = self.source.decoder.board().input(index).ok_or(EINVAL)?;
        input.type_ = V4L2_INPUT_TYPE_CAMERA;
        input.std = standards::all();
        input.audioset = self.tuner_audio().map_or(0, TunerAudio::audio_set);
        if self.tuner_audio().is_ok_and(|it| it.is_on(index)) {
            input.type_ = V4L2_INPUT_TYPE_TUNER;
            set_name(&mut input.name, fmt!("Television"));
        } else if connector.is_s_video() {
            set_name(&mut input.name, fmt!("S-Video"));
        } else {
            set_name(&mut input.name, fmt!("Composite{index}"));
        }
        if index == self.input()? {
            let signal = self.source.engine.signal();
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
        Ok(self.source.selection().input)
    }

    fn set_input(&self, file: &File, index: u32) -> Result {
        let is_own_change = file.owns_queue() && index != self.input()?;
        let Some(stream) = self.stream().filter(|_| is_own_change) else {
            return self.select_input(index);
        };
        let mut switch = self.source.switch()?;
        switch.set_input(index)?;

        let mut state = self.state.lock();
        let turn = state.rate_set_by(file).and_then(RateSetter::note_switch);
        let mut new = state.capture;
        if turn.is_some() {
            new.dropped = 0;
            // A frame is scheduled two fields before it begins. Those count when time is short.
            let settle_fields = state.settle_fields.saturating_sub(2);
            self.source.engine.set_settle_fields(settle_fields);
        }
        drop(state);
        self.switch_stream(&stream, switch, new, turn)
    }

    fn tuner(&self, tuner: &mut v4l2_tuner) -> Result {
        let tuner_audio = self.tuner_audio()?;
        let locked = tuner_audio.is_on(self.input()?) && self.source.engine.signal().locked;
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
