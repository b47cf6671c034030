// SPDX-License-Identifier: GPL-2.0

//! A card's VBI node: raw samples of the lines that carry teletext, captions and the like.
//!
//! The lines and the queue are the node's own. The standard, the input, the tuner and the controls
//! are those of the capture node, to which their ioctls are passed on.

mod stream;

use self::stream::{
    BufferJobs,
    VbiStream, //
};
use super::{
    capture::CaptureNode,
    MAX_BUFFER_BYTES, //
};
use crate::{
    bt8xx::{
        standard::Standard,
        vbi::{
            self,
            Window, //
        }, //
    },
    kapi::{
        dma_buf::DmaBuf,
        uapi::*,
        v4l2::{
            ControlOps,
            Controls,
            File,
            Handler,
            Node,
            NodeInfo,
            Sibling, //
        },
        vb2::{
            Buffers,
            Direction,
            Queue,
            QueueOps,
            Requirements, //
        }, //
    },
    source::{
        Claim,
        Resource,
        Source, //
    }, //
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

const DEFAULT_BUFFERS: u32 = 4;

struct State {
    window: Window,
    /// Held while the queue streams.
    claim: Option<Claim>,
}

pub(crate) struct VbiNode {
    source: Arc<Source>,
    capture: Sibling<CaptureNode>,
    least_buffers: u32,
    state: Pin<KBox<Mutex<State>>>,
}

impl VbiNode {
    pub(crate) fn new(
        source: Arc<Source>,
        capture: Sibling<CaptureNode>,
        least_buffers: Option<u32>,
    ) -> Result<Self> {
        let state = State {
            window: Window::DEFAULT,
            claim: None,
        };
        Ok(Self {
            source,
            capture,
            least_buffers: least_buffers.unwrap_or(DEFAULT_BUFFERS),
            state: KBox::pin_init(new_mutex!(state), GFP_KERNEL)?,
        })
    }

    pub(crate) fn info(&self) -> NodeInfo {
        let capture = self.capture.info();
        let shared = V4L2_CAP_STREAMING | V4L2_CAP_READWRITE | V4L2_CAP_TUNER | V4L2_CAP_AUDIO;
        NodeInfo {
            capabilities: V4L2_CAP_VBI_CAPTURE | capture.capabilities & shared,
            card_capabilities: capture.capabilities | capture.card_capabilities,
            ..capture
        }
    }

    fn window(&self) -> Window {
        self.state.lock().window
    }

    fn timing(&self) -> &'static Standard {
        self.source.selection().standard
    }

    fn fit(&self, wanted: &v4l2_vbi_format) -> Window {
        let picture = self.source.engine.first_captured_line();
        Window::fit(self.timing(), wanted.start, wanted.count, picture)
    }

    fn describe(&self, window: Window) -> v4l2_vbi_format {
        let standard = self.timing();
        v4l2_vbi_format {
            sampling_rate: standard.vbi_rate(),
            offset: vbi::OFFSET,
            samples_per_line: vbi::PITCH,
            sample_format: u32::from_le_bytes(*b"GREY"),
            start: window.starts(standard),
            count: window.counts(),
            ..Default::default()
        }
    }
}

impl QueueOps for VbiNode {
    const DIRECTION: Direction = Direction::Capture;
    const BUFFER_TYPE: u32 = V4L2_BUF_TYPE_VBI_CAPTURE;
    const READ_ENDS_WITH_SEQUENCE: bool = true;

    type Buffer = BufferJobs;

    fn requirements(&self) -> Requirements {
        Requirements {
            buffers: self.least_buffers,
            size: self.window().bytes(),
            max_size: MAX_BUFFER_BYTES,
            field: V4L2_FIELD_NONE,
        }
    }

    fn alignment(&self) -> u64 {
        4
    }

    fn check_dma_buf(&self, buffer: &DmaBuf, for_cpu: bool) -> Result {
        self.capture.check_dma_buf(buffer, for_cpu)
    }

    fn prepare(&self, memory: &SGTable, kept: &mut Option<BufferJobs>) -> Result {
        let (engine, standard) = (&self.source.engine, self.timing());
        if kept.as_ref().is_none_or(|it| it.standard != standard) {
            *kept = Some(BufferJobs::new(engine, memory, self.window(), standard)?);
        }
        Ok(())
    }

    fn start(&self, buffers: &Arc<Buffers<BufferJobs>>) -> Result {
        let stream = VbiStream::new(buffers.clone(), self.window());
        let stream = Arc::new(stream, GFP_KERNEL_ACCOUNT)?;
        let claim = self.source.claim(Resource::VbiCapture)?;
        self.source.engine.start_vbi(stream)?;
        self.state.lock().claim = Some(claim);
        Ok(())
    }

    fn queued(&self) {
        self.source.engine.buffer_queued();
    }

    fn stop(&self) {
        self.source.engine.stop_vbi();
        self.state.lock().claim = None;
    }
}

impl ControlOps for VbiNode {
    fn borrowed_controls(&self) -> Option<&Handler> {
        Some(self.capture.controls())
    }

    fn add_controls(&self, _: &mut Controls<'_, Self>) -> Result {
        Ok(())
    }

    fn set_control(&self, _id: u32, _value: i32) -> Result {
        Err(EINVAL)
    }
}

#[vtable]
impl Node for VbiNode {
    type Queue = Queue<Self>;

    fn log_status(&self) {
        self.capture.log_status();
        let format = self.describe(self.window());
        let ([top, bottom], [top_lines, bottom_lines]) = (format.start, format.count);
        dev_info!(
            self.source.device(),
            "VBI: {top_lines} lines from {top}, {bottom_lines} from {bottom}\n"
        );
    }

    fn vbi_format(&self, file: &File) -> v4l2_vbi_format {
        let window = &mut self.state.lock().window;
        if !file.has_buffers() {
            // The standard may have changed to one with fewer lines.
            let standard = self.timing();
            *window = Window::fit(standard, window.starts(standard), window.counts(), None);
        }
        self.describe(*window)
    }

    fn try_vbi_format(&self, wanted: &v4l2_vbi_format) -> v4l2_vbi_format {
        self.describe(self.fit(wanted))
    }

    fn set_vbi_format(&self, file: &File, wanted: &v4l2_vbi_format) -> Result<v4l2_vbi_format> {
        if file.has_buffers() {
            return Err(EBUSY);
        }
        let window = self.fit(wanted);
        self.state.lock().window = window;
        Ok(self.describe(window))
    }

    fn standard(&self) -> v4l2_std_id {
        self.source.variants()
    }

    fn set_standard(&self, _has_buffers: bool, id: v4l2_std_id) -> Result {
        self.capture
            .with(|node, has_buffers| node.set_standard(has_buffers, id))
    }

    fn query_standard(&self) -> Result<v4l2_std_id> {
        self.capture.with(|node, _| node.query_standard())
    }

    fn enum_input(&self, input: &mut v4l2_input) -> Result {
        self.capture.with(|node, _| node.enum_input(input))
    }

    fn input(&self) -> Result<u32> {
        self.capture.with(|node, _| node.input())
    }

    fn set_input(&self, _file: &File, index: u32) -> Result {
        self.capture.with(|node, _| node.select_input(index))
    }

    fn tuner(&self, tuner: &mut v4l2_tuner) -> Result {
        self.capture.with(|node, _| node.tuner(tuner))
    }

    fn set_tuner(&self, tuner: &v4l2_tuner) -> Result {
        self.capture.with(|node, _| node.set_tuner(tuner))
    }

    fn frequency(&self, frequency: &mut v4l2_frequency) -> Result {
        self.capture.with(|node, _| node.frequency(frequency))
    }

    fn set_frequency(&self, frequency: &v4l2_frequency) -> Result {
        self.capture.with(|node, _| node.set_frequency(frequency))
    }

    fn enum_audio(&self, audio: &mut v4l2_audio) -> Result {
        self.capture.with(|node, _| node.enum_audio(audio))
    }

    fn audio(&self, audio: &mut v4l2_audio) -> Result {
        self.capture.with(|node, _| node.audio(audio))
    }

    fn set_audio(&self, audio: &v4l2_audio) -> Result {
        self.capture.with(|node, _| node.set_audio(audio))
    }
}
