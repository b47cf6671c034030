// SPDX-License-Identifier: GPL-2.0

//! What applications have asked to see.
//!
//! A *view* is a picture in a window of a target, with its clips, keys, alpha and place in the
//! stack. The classic overlay is view 0. The state is plain data that holds no DMA memory, so a
//! change can edit a copy of it and be given up at no cost.

use super::{
    compositor::preview::Preview,
    output::Output,
    planner::Live,
    target::{
        Target,
        VIEWS, //
    },
    window, //
};
use crate::{
    bt8xx::standard::Standard,
    kapi::{
        memcg::Memcg,
        v4l2::FileId, //
    },
    pixel::{
        blend::BlendMode,
        geometry::{
            Fields,
            Rect, //
        },
        layout::Layout,
        region::Region, //
    },
    source::Selection, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The index of the driver's own view, which shows the output in the framebuffer's corner while no
/// other view shows it.
pub(super) const CORNER: usize = VIEWS;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ViewSource {
    /// It follows `VIDIOC_S_INPUT`. Only view 0 does.
    CurrentInput,
    Input(u32),
    /// The picture of the output node.
    Output,
}

/// What a clip list and a clip bitmap hide.
#[derive(Clone, Default)]
pub(crate) struct Clipping {
    pub(crate) hidden: Option<Arc<Region>>,
    /// Whether it must be kept to the pixel, rather than grow to dword edges.
    pub(crate) exact: bool,
    /// The clips that make up `hidden`, unless a bitmap has a part in it.
    pub(crate) list: Option<Arc<KVVec<Rect>>>,
}

#[derive(Clone)]
pub(crate) struct View {
    pub(crate) source: ViewSource,
    pub(crate) crop: Rect,
    /// `None` leaves the choice to the planner.
    pub(crate) fields: Option<Fields>,
    /// As it was asked for, so that it can be fitted to each new format.
    pub(crate) window: Rect,
    pub(crate) clipping: Clipping,
    /// The keys and kinds of alpha, as `V4L2_FBUF_FLAG_*`.
    pub(crate) flags: u32,
    pub(crate) key: u32,
    pub(crate) alpha: u8,
    pub(crate) order: u32,
    /// The view's own buffers. Without them it is drawn in the framebuffer.
    pub(crate) own_target: Option<Arc<Target>>,
    /// The handle whose dma-bufs `own_target` holds. They are let go when it is closed.
    pub(crate) lender: Option<FileId>,
    /// The handle that shows the view. Without one it is hidden.
    pub(crate) owner: Option<FileId>,
    /// The group of the task that last changed the view. It pays for the view's memory, also when
    /// another task's call makes that anew.
    pub(super) memcg: Memcg,
}

impl View {
    fn new(index: usize, standard: &Standard) -> Self {
        Self {
            source: match index {
                0 => ViewSource::CurrentInput,
                _ => ViewSource::Input(0),
            },
            crop: standard.default_crop(),
            fields: None,
            window: Rect::new(0, 0, 320, 240),
            clipping: Clipping::default(),
            flags: 0,
            key: 0,
            alpha: 0,
            order: index as u32,
            own_target: None,
            lender: None,
            owner: None,
            memcg: Memcg::default(),
        }
    }

    /// Fails with `EINVAL` if the flags exclude each other.
    pub(crate) fn blend_mode(&self) -> Result<BlendMode> {
        BlendMode::from_flags(self.flags, self.key, self.alpha)
    }

    /// Fails with `EBUSY` if the view belongs to another handle than `file`.
    pub(crate) fn check_free(&self, file: FileId) -> Result {
        let mut holders = [self.owner, self.lender].into_iter().flatten();
        holders.all(|it| it == file).then_some(()).ok_or(EBUSY)
    }
}

/// A capture stream that wants over half of the frames, and so cannot take turns without loss.
#[derive(Clone)]
pub(crate) struct Recording {
    pub(crate) crop: Rect,
    pub(crate) fields: Fields,
    /// `None` if its pictures cannot be read.
    pub(crate) preview: Option<Arc<Preview>>,
}

/// Cloning it allocates nothing.
#[derive(Clone)]
pub(crate) struct DisplayState {
    /// The graphics under keyed and blended video are read only at each change, not in each frame.
    pub(crate) is_latched: bool,
    /// Views that name no single field show each by itself.
    pub(crate) field_rate: bool,
    pub(crate) recording: Option<Recording>,
    /// The target of views that have none of their own.
    pub(crate) framebuffer: Option<Arc<Target>>,
    pub(crate) views: [View; VIEWS],
    pub(crate) output: Output,
    /// A hot-plug is under way, which may move the memory behind PCI bridges.
    pub(super) bridges_moving: bool,
}

impl DisplayState {
    pub(super) fn new(standard: &Standard) -> Self {
        Self {
            is_latched: false,
            field_rate: false,
            recording: None,
            framebuffer: None,
            views: core::array::from_fn(|index| View::new(index, standard)),
            output: Output::new(),
            bridges_moving: false,
        }
    }

    /// Resets the crops, unless they mean the same in the `new` standard.
    pub(super) fn follow_standard(&mut self, old: &Standard, new: &Standard) {
        if !new.crops_like(old) {
            for view in &mut self.views {
                view.crop = new.default_crop();
            }
            // Capture's is reset in the same way.
            if let Some(recording) = &mut self.recording {
                recording.crop = new.default_crop();
            }
        }
    }

    pub(crate) fn view(&self, index: u32) -> Result<&View> {
        self.views.get(index as usize).ok_or(EINVAL)
    }

    /// The view at `index`, if `file` may change it.
    pub(crate) fn view_for(&mut self, file: FileId, index: u32) -> Result<&mut View> {
        let view = self.views.get_mut(index as usize).ok_or(EINVAL)?;
        view.check_free(file)?;
        view.memcg = Memcg::current();
        Ok(view)
    }

    /// The view at [`CORNER`], if it is needed.
    pub(super) fn corner(&self, standard: &Standard) -> Option<View> {
        let shows_output = |view: &View| view.owner.is_some() && view.source == ViewSource::Output;
        if self.framebuffer.is_none() || self.views.iter().any(shows_output) {
            return None;
        }
        Some(View {
            source: ViewSource::Output,
            window: Rect::of(self.output.natural_size()?),
            ..View::new(CORNER, standard)
        })
    }

    /// What `view` needs of the chip. `None` if it shows the output's own video.
    pub(crate) fn live(&self, view: &View, selection: Selection) -> Option<Live> {
        let (input, crop) = match view.source {
            ViewSource::CurrentInput => (selection.input, view.crop),
            ViewSource::Input(input) => (input, view.crop),
            ViewSource::Output if self.output.loop_through => {
                (selection.input, selection.standard.default_crop())
            }
            ViewSource::Output => return None,
        };
        Some(Live {
            input,
            crop,
            fields: view.fields,
            field_rate: self.field_rate,
        })
    }

    pub(crate) fn target<'a>(&'a self, view: &'a View) -> Option<&'a Arc<Target>> {
        view.own_target.as_ref().or(self.framebuffer.as_ref())
    }

    pub(crate) fn layout(&self, view: &View) -> Layout {
        self.target(view).map_or(Layout::UNSET, |it| it.layout)
    }

    /// The window in which `view` is shown.
    pub(crate) fn window(&self, view: &View) -> Rect {
        window::fit(view.window, self.layout(view).format())
    }

    /// Fails with `EINVAL` unless the flags of `view` suit each other and its target.
    pub(crate) fn check_flags(&self, view: &View) -> Result {
        let blend = view.blend_mode()?;
        match self.target(view) {
            Some(target) if !blend.suits(target.layout.format()) => Err(EINVAL),
            _ => Ok(()),
        }
    }

    /// Replaces the framebuffer and puts view 0 on it, unless a view of another handle would move.
    pub(crate) fn set_framebuffer(&mut self, file: FileId, new: Arc<Target>) -> Result {
        let view = self.view_for(file, 0)?;
        (view.own_target, view.lender) = (None, None);

        let old = self.framebuffer.as_ref();
        if !old.is_some_and(|old| old.is_same(&new)) {
            let mut users = self.views.iter().filter(|it| it.own_target.is_none());
            users.try_for_each(|view| view.check_free(file))?;
        }
        self.framebuffer = Some(new);
        Ok(())
    }

    /// Whether `file` shows a view or has lent it buffers.
    pub(super) fn involves(&self, file: FileId) -> bool {
        let holds = |view: &View| [view.owner, view.lender].contains(&Some(file));
        self.views.iter().any(holds)
    }

    /// Hides the views of `file`, and gives its dma-bufs back.
    pub(super) fn release(&mut self, file: FileId) {
        for view in &mut self.views {
            view.owner.take_if(|owner| *owner == file);
            if view.lender.take_if(|lender| *lender == file).is_some() {
                view.own_target = None;
            }
        }
    }

    pub(super) fn targets(&self) -> impl Iterator<Item = &Target> {
        let own = self.views.iter().filter_map(|it| it.own_target.as_deref());
        Iterator::chain(own, self.framebuffer.as_deref())
    }

    /// Whether `view` must stay off its target for the moment.
    pub(super) fn is_paused(&self, view: &View) -> bool {
        self.bridges_moving && self.target(view).is_some_and(|it| it.is_behind_bridge())
    }

    /// Forgets video memory that has gone, and hides the views that were in it.
    pub(super) fn drop_revoked_targets(&mut self) {
        let framebuffer_gone = self.framebuffer.take_if(|it| it.is_revoked()).is_some();
        for view in &mut self.views {
            let was_on_framebuffer = view.own_target.is_none();
            let own_gone = view.own_target.take_if(|it| it.is_revoked()).is_some();
            if own_gone || (was_on_framebuffer && framebuffer_gone) {
                view.owner = None;
            }
        }
    }
}
