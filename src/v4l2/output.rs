// SPDX-License-Identifier: GPL-2.0

//! A card's second node: video output, and the on-screen display (OSD) over it.
//!
//! The chip has no video output. The driver makes one out of the compositor: the node's picture is
//! a source that views can show. Its standard only sets its size and frame rate, and is its own.
//!
//! The node's lock comes before those of the framebuffer device, and those before the display's.

mod framebuffer;
mod modes;
mod window;

pub(crate) use self::framebuffer::Framebuffer;

use super::{
    dispatch,
    fraction,
    parameters_of,
    require,
    stepwise,
    MAX_BUFFER_BYTES, //
};
use crate::{
    bt8xx::standard::Standard,
    display::{
        osd::Osd,
        output::{
            format::{
                FrameFormat,
                YUYV, //
            },
            OutputStream, //
        },
        Display, //
    },
    kapi::{
        dma_buf::DmaBuf,
        fbdev,
        frame_timer::FrameTimer,
        uapi::*,
        v4l2::{
            Control,
            ControlOps,
            Controls,
            File,
            FileId,
            Node,
            NodeInfo, //
        },
        vb2::{
            Buffers,
            Completion,
            Direction,
            Queue,
            QueueOps,
            Requirements, //
        }, //
    },
    memory::exporter::{
        self,
        Usage, //
    },
    pixel::geometry::{
        Rect,
        Size, //
    },
    source::standards, //
};
use core::mem;
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

pub(super) const CAPABILITIES: u32 =
    V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_OVERLAY | V4L2_CAP_STREAMING | V4L2_CAP_READWRITE;

/// One that is being copied, and one that the application fills.
const LEAST_BUFFERS: u32 = 2;

/// What `VIDIOC_S_FMT` sets for the frames.
#[derive(Clone, Copy)]
struct OutputFormat {
    format: FrameFormat,
    /// `V4L2_FIELD_*`. Interlaced frames are shown as they are.
    field: u32,
}

impl From<&v4l2_pix_format> for OutputFormat {
    fn from(wanted: &v4l2_pix_format) -> Self {
        Self {
            format: FrameFormat::fit(wanted.pixelformat, Size::new(wanted.width, wanted.height)),
            field: match wanted.field {
                V4L2_FIELD_INTERLACED => wanted.field,
                _ => V4L2_FIELD_NONE,
            },
        }
    }
}

impl From<OutputFormat> for v4l2_pix_format {
    fn from(OutputFormat { format, field }: OutputFormat) -> Self {
        Self {
            pixelformat: format.fourcc(),
            field,
            bytesperline: format.pitch(),
            sizeimage: format.bytes(),
            ..format.stored().into()
        }
    }
}

struct State {
    frames: OutputFormat,
    /// The variants of the standard that were asked for.
    variants: v4l2_std_id,
    /// Takes a frame in each period while the queue streams.
    timer: Option<FrameTimer>,
    /// The handle with which "Loop Through" ends.
    loop_holder: Option<FileId>,
}

pub(crate) struct OutputNode {
    display: Display,
    framebuffer: Arc<fbdev::Device<Framebuffer>>,
    state: Pin<KBox<Mutex<State>>>,
}

impl OutputNode {
    pub(crate) fn new(
        display: &Display,
        framebuffer: &fbdev::Registration<'_, Framebuffer>,
    ) -> Result<Self> {
        let size = display.read(|state| state.output.standard.square_size());
        let state = State {
            frames: OutputFormat {
                format: FrameFormat::fit(YUYV, size),
                field: V4L2_FIELD_NONE,
            },
            variants: V4L2_STD_PAL,
            timer: None,
            loop_holder: None,
        };
        Ok(Self {
            display: display.clone(),
            framebuffer: framebuffer.device().clone(),
            state: KBox::pin_init(new_mutex!(state), GFP_KERNEL)?,
        })
    }

    /// How the node presents itself beside the card's first one.
    pub(crate) fn info(first: &NodeInfo) -> NodeInfo {
        NodeInfo {
            capabilities: CAPABILITIES,
            card_capabilities: first.capabilities | first.card_capabilities,
            ..*first
        }
    }

    fn frames(&self) -> OutputFormat {
        self.state.lock().frames
    }

    fn osd(&self) -> Osd {
        self.display.read(|state| state.output.osd)
    }

    fn loops_through(&self) -> bool {
        self.display.read(|state| state.output.loop_through)
    }

    /// `VIDIOC_HOLD_LOOP_THROUGH`. A control that somebody else has turned on is not ours to end.
    fn hold_loop_through(&self, file: &File) -> Result {
        let _node = file.lock()?;
        file.check_priority()?;
        if !self.loops_through() {
            file.set_control(BT8XX_CID_LOOP_THROUGH, 1)?;
            self.state.lock().loop_holder = Some(file.id());
        }
        Ok(())
    }

    fn output_standard(&self) -> &'static Standard {
        self.display.read(|state| state.output.standard)
    }
}

impl QueueOps for OutputNode {
    const DIRECTION: Direction = Direction::Output;

    type Buffer = ();

    fn requirements(&self) -> Requirements {
        let frames = self.frames();
        Requirements {
            buffers: LEAST_BUFFERS,
            size: frames.format.bytes(),
            max_size: MAX_BUFFER_BYTES,
            field: frames.field,
        }
    }

    fn check_dma_buf(&self, buffer: &DmaBuf, _for_cpu: bool) -> Result {
        exporter::check(self.display.source().device(), buffer, Usage::Copy)
    }

    fn start(&self, buffers: &Arc<Buffers<()>>) -> Result {
        let OutputFormat { format, field } = self.frames();
        let stream = OutputStream::new(format)?;
        self.display.change(|state| {
            state.output.stream = Some(stream.clone());
            Ok(())
        })?;

        let (buffers, display) = (buffers.clone(), self.display.clone());
        let mut sequence = 0u32;
        let timer = FrameTimer::start(
            self.output_standard().frame_period_ns(),
            move |timestamp_ns| {
                let taken = buffers.consume(|frame| Completion {
                    sequence,
                    timestamp_ns,
                    field,
                    whole: stream.put(frame),
                });
                sequence = sequence.wrapping_add(taken.into());
                stream.send();
                display.redraw();
            },
        );
        self.state.lock().timer = Some(timer.inspect_err(|_| self.stop())?);
        Ok(())
    }

    fn stop(&self) {
        self.state.lock().timer = None;
        self.display
            .reduce(|state| state.output.stream.take().is_some());
    }
}

impl ControlOps for OutputNode {
    fn add_controls(&self, controls: &mut Controls<'_, Self>) -> Result {
        let control = Control::boolean(BT8XX_CID_LOOP_THROUGH, c"Loop Through", false);
        controls.add(&control)
    }

    fn set_control(&self, _id: u32, value: i32) -> Result {
        if self.loops_through() != (value != 0) {
            self.display.change(|state| {
                state.output.loop_through = value != 0;
                Ok(())
            })?;
            self.state.lock().loop_holder = None;
        }
        Ok(())
    }
}

#[vtable]
impl Node for OutputNode {
    type Queue = Queue<Self>;

    fn intercept(&self, file: &File, command: u32, arg: UserPtr) -> Option<Result> {
        match command {
            VIDIOC_HOLD_LOOP_THROUGH => Some(self.hold_loop_through(file)),
            _ => dispatch::intercept(self, file, command, arg),
        }
    }

    fn release(&self, file: &File) {
        let held = self.state.lock().loop_holder.take_if(|it| *it == file.id());
        if held.is_some() {
            // The display follows first, in a way that works for a task that is being killed. The
            // control then has nothing left to do, and so cannot fail.
            self.display
                .reduce(|state| mem::take(&mut state.output.loop_through));
            let _ = file.set_control(BT8XX_CID_LOOP_THROUGH, 0);
        }
    }

    fn log_status(&self) {
        let output = self.display.read(|state| state.output.clone());
        let yes_or_no = |yes| if yes { "yes" } else { "no" };
        dev_info!(
            self.display.source().device(),
            "output: {}, streaming: {}, OSD on fb{}, blanked: {}\n",
            output.standard.name,
            yes_or_no(output.stream.is_some()),
            self.framebuffer.number(),
            yes_or_no(output.osd.blanked)
        );
    }

    fn enum_format(&self, index: u32) -> Result<u32> {
        Ok(FrameFormat::fourccs().nth(index as usize).ok_or(EINVAL)?.0)
    }

    fn format(&self, _file: &File) -> v4l2_pix_format {
        self.frames().into()
    }

    fn try_format(&self, _file: &File, wanted: &v4l2_pix_format) -> v4l2_pix_format {
        OutputFormat::from(wanted).into()
    }

    fn set_format(&self, file: &File, wanted: &v4l2_pix_format) -> Result<v4l2_pix_format> {
        if file.has_buffers() {
            return Err(EBUSY);
        }
        self.state.lock().frames = wanted.into();
        Ok(self.format(file))
    }

    fn frame_sizes(&self, fourcc: u32) -> Result<v4l2_frmsize_stepwise> {
        let least = FrameFormat::fit(fourcc, FrameFormat::LEAST);
        require(least.fourcc() == fourcc)?;
        Ok(stepwise(least.size(), FrameFormat::GREATEST, least.step()))
    }

    fn parameters(&self, kind: u32) -> Result<v4l2_streamparm> {
        let mut parameters = parameters_of::<Self>(kind)?;
        parameters.parm.output = v4l2_outputparm {
            timeperframe: fraction(self.output_standard().frame_period()),
            writebuffers: LEAST_BUFFERS,
            ..Default::default()
        };
        Ok(parameters)
    }

    fn pixel_aspect(&self, kind: u32) -> Result<v4l2_fract> {
        require(kind == V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY).and(Ok(fraction((1, 1))))
    }

    fn selection(&self, kind: u32, target: u32) -> Result<v4l2_rect> {
        let osd = self.osd();
        match target {
            _ if kind != V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY => Err(EINVAL),
            V4L2_SEL_TGT_COMPOSE => Ok(osd.target().into()),
            V4L2_SEL_TGT_COMPOSE_DEFAULT | V4L2_SEL_TGT_COMPOSE_BOUNDS => {
                Ok(Rect::of(osd.layout().size()).into())
            }
            _ => Err(EINVAL),
        }
    }

    fn set_selection(&self, _file: &File, wanted: &v4l2_selection) -> Result<v4l2_rect> {
        require(wanted.type_ == V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY)?;
        require(wanted.target == V4L2_SEL_TGT_COMPOSE)?;
        self.display.change(|state| {
            state.output.osd.set_target(wanted.r.into());
            Ok(state.output.osd.target().into())
        })
    }

    fn standard(&self) -> v4l2_std_id {
        self.state.lock().variants
    }

    fn set_standard(&self, has_buffers: bool, id: v4l2_std_id) -> Result {
        let (new, variants) = standards::choose(id).ok_or(EINVAL)?;
        let old = self.output_standard();
        if new != old {
            if has_buffers {
                return Err(EBUSY);
            }
            self.framebuffer.restart(|it| it.set_standard(new))?;
        }

        let mut state = self.state.lock();
        state.variants = variants;
        if new.square_size() != old.square_size() {
            state.frames.format = FrameFormat::fit(state.frames.format.fourcc(), new.square_size());
        }
        Ok(())
    }

    fn enum_output(&self, output: &mut v4l2_output) -> Result {
        require(output.index == 0)?;
        set_name(&mut output.name, fmt!("Screen"));
        output.type_ = V4L2_OUTPUT_TYPE_ANALOGVGAOVERLAY;
        output.std = standards::all();
        Ok(())
    }

    fn output(&self) -> Result<u32> {
        Ok(0)
    }

    fn set_output(&self, index: u32) -> Result {
        require(index == 0)
    }
}
