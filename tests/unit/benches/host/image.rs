// SPDX-License-Identifier: GPL-2.0

//! Pictures to work on.

use crate::pixel::{format::PixelFormat, geometry::Size};
use std::cell::{RefCell, RefMut};

/// A picture of noise, without padding. It starts on a page, as the driver's pictures do.
pub(crate) struct Image {
    pub(crate) size: Size,
    pub(crate) format: PixelFormat,
    memory: RefCell<Vec<u8>>,
}

impl Image {
    pub(crate) fn new(size: Size, format: PixelFormat, seed: u64) -> Self {
        let mut memory =
            vec![0; (size.width * size.height) as usize * format.bytes_per_pixel() + 4096];
        fastrand::Rng::with_seed(seed).fill(&mut memory);
        Self {
            size,
            format,
            memory: memory.into(),
        }
    }

    pub(crate) fn pitch(&self) -> usize {
        self.size.width as usize * self.format.bytes_per_pixel()
    }

    pub(crate) fn bytes(&self) -> RefMut<'_, [u8]> {
        RefMut::map(self.memory.borrow_mut(), |memory| {
            let start = memory.as_ptr().align_offset(4096);
            &mut memory[start..][..self.pitch() * self.size.height as usize]
        })
    }

    /// The address, pitch, width and height, for C.
    pub(crate) fn raw(&self) -> (*mut u8, i32, i32, i32) {
        let Size { width, height } = self.size;
        (
            self.bytes().as_mut_ptr(),
            self.pitch() as i32,
            width as i32,
            height as i32,
        )
    }
}
