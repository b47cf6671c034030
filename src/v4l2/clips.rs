// SPDX-License-Identifier: GPL-2.0

//! Clip lists and clip bitmaps in an application's memory.

use super::{
    argument,
    compat::{
        self,
        Abi,
        WindowRequest, //
    },
    require, //
};
use crate::{
    display::{
        state::Clipping,
        window::{
            self,
            BitmapStride,
            MAX_CLIPS, //
        }, //
    },
    kapi::invariant::OrWarn,
    pixel::{
        geometry::{
            Rect,
            Size, //
        },
        region::Region, //
    }, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The corner from which clips are measured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClipOrigin {
    Framebuffer,
    Window,
}

/// How a node understands clips.
#[derive(Clone, Copy)]
pub(super) struct ClipRules {
    pub(super) origin: ClipOrigin,
    pub(super) stride: BitmapStride,
    /// That of the framebuffer.
    pub(super) size: Size,
}

/// The kernel's copy of a request's list and bitmap.
pub(super) struct Clips {
    abi: Abi,
    rules: ClipRules,
    window: Rect,
    address: UserPtr,
    /// Measured from the framebuffer's corner.
    list: Arc<KVVec<Rect>>,
    /// The entries that reach beyond the framebuffer, by index, as the answer is to show them.
    clamped: KVVec<(usize, Rect)>,
    by_bitmap: Option<Region>,
}

impl Clips {
    /// Unless the request is to be `applied`, its bitmap is only checked: the region of one can
    /// take tens of megabytes.
    pub(super) fn read(
        abi: Abi,
        request: &WindowRequest,
        rules: ClipRules,
        applied: bool,
    ) -> Result<Self> {
        let address = UserPtr::from_addr(request.clips as usize);
        let mut list = match request.clips {
            0 => KVVec::new(),
            _ => read_list(abi, address, request.clip_count as usize)?,
        };
        let mut clamped = KVVec::new();
        for (index, &clip) in list.iter().enumerate() {
            let within = clip.clamped(rules.size);
            if within != clip {
                clamped.push((index, within), GFP_KERNEL_ACCOUNT)?;
            }
        }
        if rules.origin == ClipOrigin::Window {
            window::move_to_screen(&mut list, request.rect);
        }

        let bitmap = UserPtr::from_addr(request.bitmap as usize);
        let read_row = |at, row: &mut [u8]| argument::read(bitmap.wrapping_byte_add(at), row);
        let mut by_bitmap = None;
        if request.bitmap != 0 && applied {
            let hidden = window::hidden_by_bitmap(request.rect, rules.stride, read_row)?;
            by_bitmap = Some(hidden);
        } else if request.bitmap != 0 {
            window::read_bitmap(request.rect, rules.stride, read_row, |_, _| Ok(()))?;
        }

        Ok(Self {
            abi,
            rules,
            window: request.rect,
            address,
            list: Arc::new(list, GFP_KERNEL_ACCOUNT)?,
            clamped,
            by_bitmap,
        })
    }

    /// Whether the application seems to measure from the window, while the node does not.
    pub(super) fn look_window_relative(&self) -> bool {
        self.rules.origin == ClipOrigin::Framebuffer
            && window::looks_window_relative(&self.list, self.window)
    }

    /// What the list and the bitmap hide together. It takes the bitmap.
    ///
    /// A window that is moved under the same clips keeps its `old` region.
    pub(super) fn take_clipping(&mut self, old: Clipping) -> Result<Clipping> {
        let exact = self.by_bitmap.is_some();
        let hidden = match (self.list.as_slice(), self.by_bitmap.take()) {
            ([], None) => return Ok(Clipping::default()),
            (_, None) if old.list.as_deref() == Some(&self.list) => return Ok(old),
            ([], Some(by_bitmap)) => by_bitmap,
            (list, None) => Region::from_rects(list)?,
            (list, Some(by_bitmap)) => Region::from_rects(list)?.union(&by_bitmap)?,
        };
        Ok(Clipping {
            hidden: Some(Arc::new(hidden, GFP_KERNEL_ACCOUNT)?),
            exact,
            list: (!exact).then(|| self.list.clone()),
        })
    }

    /// Shows the application its clips clamped to the framebuffer's size, if its list is writable.
    pub(super) fn write_back(&self) {
        for &(index, clip) in &self.clamped {
            let at = self.address.wrapping_byte_add(index * self.abi.clip_len());
            if argument::write(at, &compat::encode_clip(clip)).is_err() {
                return;
            }
        }
    }
}

fn read_list(abi: Abi, address: UserPtr, count: usize) -> Result<KVVec<Rect>> {
    const BATCH: usize = 16;

    require(count <= MAX_CLIPS)?;
    let mut list = KVVec::with_capacity(count, GFP_KERNEL_ACCOUNT)?;
    let mut buffer = [0; BATCH * Abi::Bits64.clip_len()];

    for first in (0..count).step_by(BATCH) {
        let len = BATCH.min(count - first) * abi.clip_len();
        let bytes = buffer.get_mut(..len).or_warn()?;
        argument::read(address.wrapping_byte_add(first * abi.clip_len()), bytes)?;
        for clip in bytes.chunks_exact(abi.clip_len()) {
            list.push_within_capacity(compat::decode_clip(clip))?;
        }
    }
    Ok(list)
}
