// SPDX-License-Identifier: GPL-2.0

//! The capture node's queue: its buffers, and the start, the switch and the end of its stream.

use super::{
    feeder::Feeder,
    rate_setter::Turn,
    settings::{
        self,
        Settings, //
    },
    stream::{
        BufferPrograms,
        CaptureStream, //
    },
    CaptureNode, //
};
use crate::{
    kapi::{
        dma_buf::DmaBuf,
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
    source::{
        Claim,
        Resource,
        Switch, //
    },
    v4l2::MAX_BUFFER_BYTES, //
};
use kernel::{
    prelude::*,
    scatterlist::SGTable,
    sync::{
        Arc,
        UniqueArc, //
    }, //
};

/// A queue that streams.
pub(super) struct Running {
    stream: Arc<CaptureStream>,
    _claim: Claim,
}

impl CaptureNode {
    fn start_stream(&self, buffers: &Arc<Buffers<BufferPrograms>>) -> Result<Arc<CaptureStream>> {
        let (settings, display) = (self.settings(), self.display());
        let (demand, mut feeder) = (settings.demand(), None);
        // A stream of at most every second frame loses nothing by taking turns.
        if 2 * demand.wanted() > demand.rate {
            let format = buffers.is_readable().then_some(settings.format);
            let preview = display.begin_recording(settings.crop, demand.fields, format)?;
            feeder = preview
                .map(|it| Feeder::new(buffers.clone(), it))
                .transpose()?;
        }

        let field_rate = display.read(|state| state.field_rate);
        let stream = CaptureStream::new(buffers.clone(), &settings, field_rate, feeder);
        let stream = Arc::new(stream, GFP_KERNEL_ACCOUNT)?;
        self.source.engine.start_capture(stream.clone(), demand)?;
        Ok(stream)
    }

    pub(super) fn stream(&self) -> Option<Arc<CaptureStream>> {
        let state = self.state.lock();
        state.running.as_ref().map(|it| it.stream.clone())
    }

    /// Carries out `switch` under the running stream `old`, which goes on with the `new` settings.
    /// No buffer that is filled afterwards has a picture from before.
    pub(super) fn switch_stream(
        &self,
        old: &CaptureStream,
        switch: Switch<'_>,
        new: Settings,
        turn: Option<Turn>,
    ) -> Result {
        let stream = UniqueArc::new_uninit(GFP_KERNEL_ACCOUNT)?;
        old.retire(&self.source.engine);
        if let Some(turn) = turn {
            old.skip_round(turn);
        }
        let switched = self.display().switch(switch, |_| Ok(()));

        let mut state = self.state.lock();
        if switched.is_ok() {
            state.capture = new;
        }
        let stream = Arc::from(stream.write(old.successor(&state.capture)));
        if let Some(running) = &mut state.running {
            running.stream = stream.clone();
        }
        self.source
            .engine
            .resume_capture(stream, state.capture.demand());
        switched
    }
}

impl QueueOps for CaptureNode {
    const DIRECTION: Direction = Direction::Capture;
    /// A program that switches cameras asks for one buffer, so that no old picture can wait.
    const GRANTS_FEWER: bool = true;

    type Buffer = BufferPrograms;

    fn requirements(&self) -> Requirements {
        let format = self.settings().format;
        Requirements {
            buffers: self.read_buffers,
            size: format.bytes(),
            max_size: MAX_BUFFER_BYTES,
            field: settings::field_code(format.field_order()),
        }
    }

    fn alignment(&self) -> u64 {
        self.settings().format.info().alignment()
    }

    fn check_dma_buf(&self, buffer: &DmaBuf, for_cpu: bool) -> Result {
        let usage = if for_cpu { Usage::Copy } else { Usage::Dma };
        exporter::check(self.source.device(), buffer, usage)
    }

    fn prepare(&self, memory: &SGTable, kept: &mut Option<BufferPrograms>) -> Result {
        let omitted = self.state.lock().omitted;
        if kept.as_ref().is_none_or(|it| it.omitted != omitted) {
            let (engine, format) = (&self.source.engine, self.settings().format);
            *kept = Some(BufferPrograms::new(engine, memory, format, omitted)?);
        }
        Ok(())
    }

    fn start(&self, buffers: &Arc<Buffers<BufferPrograms>>) -> Result {
        let _claim = self.source.claim(Resource::VideoCapture)?;
        let stream = self
            .start_stream(buffers)
            .inspect_err(|_| self.display().end_recording())?;
        self.state.lock().running = Some(Running { stream, _claim });
        Ok(())
    }

    fn queued(&self) {
        let mut state = self.state.lock();
        if let Some(setter) = &mut state.rate_setter {
            setter.note_buffer();
        }
        if let Some(running) = &state.running {
            running.stream.buffer_queued();
        }
        self.source.engine.buffer_queued();
    }

    fn stop(&self) {
        self.source.engine.stop_capture();
        self.stream().iter().for_each(|it| it.flush());
        self.display().end_recording();
        let mut state = self.state.lock();
        state.running = None;
        if let Some(setter) = &mut state.rate_setter {
            setter.note_stop();
        }
        self.source.engine.set_settle_fields(state.settle_fields);
    }
}
