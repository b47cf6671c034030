// SPDX-License-Identifier: GPL-2.0

//! V4L2's video overlay interface: `VIDIOC_S_FBUF`, the overlay window and `VIDIOC_OVERLAY`.
//!
//! It has no state of its own to speak of. It reads and changes view 0, so it can be mixed with the
//! view ioctls.

use super::{
    clips::{
        ClipOrigin,
        ClipRules,
        Clips, //
    },
    compat::{
        FramebufferRequest,
        WindowRequest, //
    },
    dispatch::OverlayCalls,
    field_choice::FieldChoice,
    importer::{
        self,
        Importer, //
    }, //
};
use crate::{
    bt8xx::Chipset,
    display::{
        planner::Path,
        state::{
            DisplayState,
            View, //
        },
        window::BitmapStride,
        Display, //
    },
    kapi::{
        uapi::*,
        v4l2::{
            Control,
            File, //
        }, //
    },
    memory::{
        aperture::Leases,
        error::MapError, //
    },
    module_parameters,
    pixel::geometry::{
        Fields,
        Rect, //
    },
    source::Selection, //
};
use kernel::{
    prelude::*,
    sync::{
        atomic::{
            AtomicFlag,
            Relaxed, //
        },
        Arc, //
    }, //
};

// The header hides these two from the kernel, which no longer has a driver that clips.
const V4L2_FBUF_CAP_LIST_CLIPPING: u32 = 0x4;
const V4L2_FBUF_CAP_BITMAP_CLIPPING: u32 = 0x8;

/// Every way of clipping and blending.
pub(super) const CAPABILITIES: u32 = V4L2_FBUF_CAP_LIST_CLIPPING
    | V4L2_FBUF_CAP_BITMAP_CLIPPING
    | V4L2_FBUF_CAP_CHROMAKEY
    | V4L2_FBUF_CAP_SRC_CHROMAKEY
    | V4L2_FBUF_CAP_GLOBAL_ALPHA
    | V4L2_FBUF_CAP_LOCAL_ALPHA
    | V4L2_FBUF_CAP_LOCAL_INV_ALPHA;

/// The flags that choose keys and alpha.
pub(super) const BLEND_FLAGS: u32 = V4L2_FBUF_FLAG_CHROMAKEY
    | V4L2_FBUF_FLAG_SRC_CHROMAKEY
    | V4L2_FBUF_FLAG_GLOBAL_ALPHA
    | V4L2_FBUF_FLAG_LOCAL_ALPHA
    | V4L2_FBUF_FLAG_LOCAL_INV_ALPHA;

const FIELDS: [(u32, Fields); 3] = [
    (V4L2_FIELD_TOP, Fields::Top),
    (V4L2_FIELD_BOTTOM, Fields::Bottom),
    (V4L2_FIELD_INTERLACED, Fields::Both),
];

/// The `BT8XX_PATH_*` of `path`.
pub(super) fn path_code(path: Option<Path>) -> u32 {
    match path {
        None => BT8XX_PATH_OFF,
        Some(Path::Dma) => BT8XX_PATH_DMA,
        Some(Path::Compositor { .. }) => BT8XX_PATH_COMPOSITOR,
    }
}

pub(super) struct Overlay {
    pub(super) display: Display,
    pub(super) importer: Importer,
    pub(super) field_choice: FieldChoice,
    clips_from_window: AtomicFlag,
    bitmap_rows_of_width: AtomicFlag,
    has_hinted: AtomicFlag,
}

impl Overlay {
    pub(super) fn new(display: &Display, chipset: Chipset, leases: Arc<Leases>) -> Self {
        Self {
            display: display.clone(),
            importer: Importer {
                display: display.clone(),
                chipset,
                leases,
            },
            field_choice: FieldChoice::new(V4L2_FIELD_TOP),
            clips_from_window: AtomicFlag::new(false),
            bitmap_rows_of_width: AtomicFlag::new(false),
            has_hinted: AtomicFlag::new(false),
        }
    }

    pub(super) fn controls() -> [Control; 7] {
        let origin = i32::from(module_parameters::clip_origin.value() != 0);
        let origins = &[c"Framebuffer", c"Window"];
        let (strides, modes) = (&[c"Packed", c"Width"], &[c"Live", c"Latched"]);
        let (paths, rates) = (&[c"Off", c"DMA", c"Compositor"], &[c"Off", c"Field Rate"]);
        [
            Control::menu(BT8XX_CID_CLIP_ORIGIN, c"Clip Origin", origins, origin),
            Control::menu(BT8XX_CID_BITMAP_STRIDE, c"Bitmap Stride", strides, 0),
            Control::menu(BT8XX_CID_GRAPHICS_TRACKING, c"Graphics Tracking", modes, 0),
            Control::button(BT8XX_CID_LATCH_GRAPHICS, c"Latch Graphics"),
            Control::menu(BT8XX_CID_OVERLAY_PATH, c"Overlay Path", paths, 0).read_only(),
            Control::menu(BT8XX_CID_DEINTERLACE, c"Deinterlace", rates, 0),
            Control::boolean(BT8XX_CID_TAKING_TURNS, c"Taking Turns", false).read_only(),
        ]
    }

    /// Applies control `id`, if it is one of [`Self::controls`].
    pub(super) fn set_control(&self, id: u32, value: i32) -> Option<Result> {
        let value = value as u32;
        let store = |flag: &AtomicFlag, on| {
            flag.store(value == on, Relaxed);
            Ok(())
        };
        Some(match id {
            BT8XX_CID_CLIP_ORIGIN => store(&self.clips_from_window, BT8XX_CLIP_ORIGIN_WINDOW),
            BT8XX_CID_BITMAP_STRIDE => store(&self.bitmap_rows_of_width, BT8XX_BITMAP_STRIDE_WIDTH),
            BT8XX_CID_GRAPHICS_TRACKING => self.display.change(|state| {
                state.is_latched = value == BT8XX_TRACKING_LATCHED;
                Ok(())
            }),
            BT8XX_CID_DEINTERLACE => self.display.change(|state| {
                state.field_rate = value == BT8XX_DEINTERLACE_FIELD_RATE;
                Ok(())
            }),
            // Every change reads the graphics.
            BT8XX_CID_LATCH_GRAPHICS => self.display.change(|_| Ok(())),
            _ => return None,
        })
    }

    pub(super) fn read_control(&self, id: u32) -> Result<i32> {
        match id {
            BT8XX_CID_OVERLAY_PATH => Ok(path_code(self.display.path(0)) as i32),
            BT8XX_CID_TAKING_TURNS => Ok(self.display.takes_turns().into()),
            _ => Err(EINVAL),
        }
    }

    /// `VIDIOC_OVERLAY`.
    pub(super) fn switch(&self, file: &File, on: bool) -> Result {
        if !on {
            return self.display.hide(file.id(), 0);
        }
        self.display.change(|state| {
            state.view_for(file.id(), 0)?.owner = Some(file.id());
            Ok(())
        })
    }

    pub(super) fn set_crop(&self, file: &File, wanted: Rect) -> Result<Rect> {
        self.display.change(|state| {
            let crop = self.selected().standard.fit_crop(wanted);
            state.view_for(file.id(), 0)?.crop = crop;
            Ok(crop)
        })
    }

    fn selected(&self) -> Selection {
        self.display.source().selection()
    }

    /// Gives `view` all of the `wanted` window except its clips.
    fn apply(&self, file: &File, view: &mut View, wanted: &WindowRequest) {
        let field = self.field_choice.meaning(file, wanted.field);
        let fields = FIELDS.into_iter().find(|&(code, _)| code == field);
        view.window = wanted.rect;
        view.fields = fields.map(|(_, fields)| fields);
        view.key = wanted.key;
        view.alpha = wanted.global_alpha;
    }

    /// What `file` is told of `view`.
    fn describe(&self, file: &File, state: &DisplayState, view: &View) -> WindowRequest {
        let rect = state.window(view);
        let fields = state
            .live(view, self.selected())
            .map(|live| live.fields_for(rect.height));
        let field = FIELDS.into_iter().find(|&(_, it)| Some(it) == fields);
        let field = field.map_or(V4L2_FIELD_INTERLACED, |(code, _)| code);
        self.field_choice.tell(file, field, view.fields.is_none());
        WindowRequest {
            rect,
            field,
            key: view.key,
            global_alpha: view.alpha,
            ..WindowRequest::default()
        }
    }

    fn hint_at_clip_origin(&self) {
        if !self.has_hinted.xchg(true, Relaxed) {
            dev_notice!(
                self.display.source().device(),
                "clips look window-relative; if so, set Clip Origin to Window (clip_origin=1)\n"
            );
        }
    }
}

impl OverlayCalls for Overlay {
    const BUFFER_TYPE: u32 = V4L2_BUF_TYPE_VIDEO_OVERLAY;

    fn clip_rules(&self) -> ClipRules {
        let layout = self.display.read(|state| state.layout(&state.views[0]));
        ClipRules {
            origin: match self.clips_from_window.load(Relaxed) {
                true => ClipOrigin::Window,
                false => ClipOrigin::Framebuffer,
            },
            stride: match self.bitmap_rows_of_width.load(Relaxed) {
                true => BitmapStride::Width,
                false => BitmapStride::Packed,
            },
            size: layout.size(),
        }
    }

    fn window(&self, file: &File) -> WindowRequest {
        self.display
            .read(|state| self.describe(file, state, &state.views[0]))
    }

    fn try_window(&self, file: &File, wanted: &WindowRequest) -> WindowRequest {
        self.display.read(|state| {
            let mut view = state.views[0].clone();
            self.apply(file, &mut view, wanted);
            self.describe(file, state, &view)
        })
    }

    fn set_window(
        &self,
        file: &File,
        wanted: &WindowRequest,
        clips: &mut Clips,
    ) -> Result<WindowRequest> {
        let old = self.display.read(|state| state.views[0].clipping.clone());
        let clipping = clips.take_clipping(old)?;
        let window = self.display.change(|state| {
            let view = state.view_for(file.id(), 0)?;
            self.apply(file, view, wanted);
            view.clipping = clipping;
            Ok(self.describe(file, state, &state.views[0]))
        })?;
        if clips.look_window_relative() {
            self.hint_at_clip_origin();
        }
        Ok(window)
    }

    fn framebuffer(&self) -> FramebufferRequest {
        self.display.read(|state| {
            let view = &state.views[0];
            let target = state.target(view).map(|it| &**it);
            let first = target.and_then(|it| it.buffers().first());
            FramebufferRequest {
                capability: CAPABILITIES,
                flags: V4L2_FBUF_FLAG_PRIMARY | view.flags,
                base: first.and_then(|it| it.surface.base()).unwrap_or(0),
                format: importer::describe(target).into(),
            }
        })
    }

    fn set_framebuffer(&self, file: &File, wanted: &FramebufferRequest) -> Result {
        let on_dma_bufs = self.display.read(|state| state.views[0].lender.is_some());
        let base = wanted.base;
        let target = match base {
            0 if on_dma_bufs => None,
            base => Some(self.importer.video_memory(wanted.format, &[base])?),
        };
        let invalid = |why| self.importer.refuse(MapError::new(EINVAL, why));
        if wanted.flags & !(BLEND_FLAGS | V4L2_FBUF_FLAG_PRIMARY | V4L2_FBUF_FLAG_OVERLAY) != 0 {
            return Err(invalid("unknown flags"));
        }

        self.display.change(|state| {
            state.view_for(file.id(), 0)?.flags = wanted.flags & BLEND_FLAGS;
            if let Some(target) = target {
                state.set_framebuffer(file.id(), target)?;
            }
            if wanted.flags & V4L2_FBUF_FLAG_OVERLAY != 0 {
                let whole = Rect::of(state.layout(&state.views[0]).size());
                let view = &mut state.views[0];
                (view.window, view.fields, view.clipping) = (whole, None, Default::default());
            }
            let why = "the flags exclude each other, or the format cannot serve them";
            state.check_flags(&state.views[0]).map_err(|_| invalid(why))
        })
    }
}
