// SPDX-License-Identifier: GPL-2.0

//! Scales a picture of 32-bit pixels a span at a time, in whichever order is less work.

use super::{
    arch::PixelOps,
    axis::{
        Axis,
        Tap, //
    },
    geometry::Size, //
};
use crate::kapi::invariant::{
    self,
    OrWarn, //
};
use kernel::prelude::*;

/// A source row, stretched for one span of the target.
struct Stretched {
    /// The row's number, the span's first column and its bytes.
    holds: Option<(usize, u32, usize)>,
    pixels: KVVec<u8>,
}

enum Order {
    /// Each target row stretches a mean of two source rows.
    MeanFirst(KVVec<u8>),
    /// Several target rows share the latest even and the latest odd source row.
    StretchFirst([Stretched; 2]),
}

pub(crate) struct Bilinear {
    columns: Axis,
    rows: Axis,
    order: Order,
}

impl Bilinear {
    pub(crate) fn new(from: Size, to: Size) -> Result<Self> {
        let row = |size: Size| KVVec::zeroed(size.width as usize * 4, GFP_KERNEL_ACCOUNT);
        let stretched = || {
            row(to).map(|pixels| Stretched {
                holds: None,
                pixels,
            })
        };

        // A stretch costs about four means.
        let order = if 4 * u64::from(to.height) >= 5 * u64::from(from.height) {
            Order::StretchFirst([stretched()?, stretched()?])
        } else {
            Order::MeanFirst(row(from)?)
        };
        Ok(Self {
            columns: Axis::new(from.width, to.width),
            rows: Axis::new(from.height, to.height),
            order,
        })
    }

    /// The source rows that make target row `y`.
    pub(crate) fn tap(&self, y: u32) -> Tap {
        self.rows.tap(y)
    }

    /// Must be called when the source changes.
    pub(crate) fn forget(&mut self) {
        if let Order::StretchFirst(stretched) = &mut self.order {
            stretched.iter_mut().for_each(|row| row.holds = None);
        }
    }

    /// Fills `out` from column `x` on, given the rows `index` and `next` of `tap`.
    ///
    /// `out` must not reach beyond the target.
    pub(crate) fn span(
        &mut self,
        ops: &PixelOps,
        out: &mut [u8],
        x: u32,
        tap: Tap,
        sources: [&[u8]; 2],
    ) -> Result {
        let len = out.len();
        if x as usize + len / 4 > self.columns.target_len as usize {
            return Err(invariant::broken());
        }

        match &mut self.order {
            Order::MeanFirst(mean) => {
                ops.scale_row(out, mean, sources, tap.weight, &self.columns, x);
            }
            Order::StretchFirst(stretched) => {
                for (y, source) in [tap.index, tap.next].into_iter().zip(sources) {
                    let Stretched { holds, pixels } = &mut stretched[y % 2];
                    if holds.replace((y, x, len)) != Some((y, x, len)) {
                        let pixels = pixels.get_mut(..len).or_warn()?;
                        ops.stretch(pixels, source, &self.columns, x);
                    }
                }
                let [upper, lower] = [tap.index, tap.next].map(|y| &stretched[y % 2].pixels);
                ops.interpolate_rows(out, upper, lower, tap.weight);
            }
        }
        Ok(())
    }
}
