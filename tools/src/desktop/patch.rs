// SPDX-License-Identifier: GPL-2.0

//! Graphics for the server to blend over the video.
//!
//! Most of the on-screen display is transparent. So it is cut into *patches*, one for each band of
//! lines that holds anything, and the server blends only those.

use crate::{
    canvas::{Canvas, Pixel},
    geometry::{Rect, Size},
};
use std::{ops::Range, rc::Rc};

/// A small picture with premultiplied alpha, and its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Patch {
    pub rect: Rect,
    pub pixels: Vec<Pixel>,
}

/// The pixels of a line of `from` that pixel `n` of `to` covers, each with its share out of `from`.
fn coverage(n: i32, from: i32, to: i32) -> impl Iterator<Item = (i32, u32)> + Clone {
    let (start, end) = (n * from, (n + 1) * from);
    (start / to..(end + to - 1) / to)
        .map(move |m| (m, (end.min((m + 1) * to) - start.max(m * to)) as u32))
}

impl Patch {
    /// Cuts up a picture.
    pub fn cut(canvas: &Canvas) -> Vec<Self> {
        let lines: Vec<_> = canvas
            .pixels
            .chunks_exact(canvas.size.width as usize)
            .collect();
        let extent = |line: &&[Pixel]| {
            let shows = |pixel: &Pixel| pixel[3] != 0;
            let left = line.iter().position(shows)?;
            Some(left..line.iter().rposition(shows)? + 1)
        };
        let extents: Vec<_> = lines.iter().map(extent).collect();

        let (mut patches, mut top) = (Vec::new(), 0);
        for band in extents.chunk_by(|a, b| a.is_some() == b.is_some()) {
            let union = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
            if let Some(columns) = band.iter().flatten().cloned().reduce(union) {
                let premultiply = |pixel: &Pixel| {
                    let weigh = |c: usize| (u32::from(pixel[c]) * u32::from(pixel[3]) / 255) as u8;
                    [weigh(0), weigh(1), weigh(2), pixel[3]]
                };
                let pixels =
                    (lines[top..][..band.len()].iter()).flat_map(|line| &line[columns.clone()]);
                let size = Size::new(columns.len() as i32, band.len() as i32);
                patches.push(Self {
                    rect: size.at(columns.start as i32, top as i32),
                    pixels: pixels.map(premultiply).collect(),
                });
            }
            top += band.len();
        }
        patches
    }

    /// The same picture in `rect`. Each pixel is the mean of the area that it covers.
    pub fn resampled(&self, rect: Rect) -> Self {
        let from = self.rect.size();
        if from == rect.size() {
            let pixels = self.pixels.clone();
            return Self { rect, pixels };
        }
        let area = (from.width * from.height) as u32;
        let mut pixels = Vec::new();
        for y in 0..rect.height {
            for x in 0..rect.width {
                let mut sums = [area / 2; 4];
                for (row, height) in coverage(y, from.height, rect.height) {
                    for (column, width) in coverage(x, from.width, rect.width) {
                        let pixel = self.pixels[(row * from.width + column) as usize];
                        for (sum, value) in sums.iter_mut().zip(pixel) {
                            *sum += u32::from(value) * width * height;
                        }
                    }
                }
                pixels.push(sums.map(|sum| (sum / area) as u8));
            }
        }
        Self { rect, pixels }
    }

    /// This part of a picture of `from`, once that is stretched to `to`.
    fn stretched(&self, from: Size, to: Size) -> Self {
        let stretch = |range: Range<i32>, from: i32, to: i32| {
            range.start * to / from..(range.end * to + from - 1) / from
        };
        let columns = stretch(self.rect.columns(), from.width, to.width);
        let rows = stretch(self.rect.rows(), from.height, to.height);
        let size = Size::new(columns.len() as i32, rows.len() as i32);
        self.resampled(size.at(columns.start, rows.start))
    }
}

/// The patches of the on-screen display, at the size of the video in the window.
///
/// A patch that has not changed stays the same `Rc`, so a server need not be sent it again.
#[derive(Default)]
pub struct Patches {
    /// The display's size and the video's.
    sizes: Option<(Size, Size)>,
    originals: Vec<Patch>,
    pub scaled: Vec<Rc<Patch>>,
}

impl Patches {
    /// Takes the patches of a display of `from`, and returns whether anything has changed.
    pub fn update(&mut self, originals: Vec<Patch>, from: Size, to: Size) -> bool {
        let resized = self.sizes.replace((from, to)) != Some((from, to));
        if !resized && originals == self.originals {
            return false;
        }
        let stretch = |original: &Patch| match self.originals.iter().position(|p| p == original) {
            Some(known) if !resized => self.scaled[known].clone(),
            _ => Rc::new(original.stretched(from, to)),
        };
        self.scaled = originals.iter().map(stretch).collect();
        self.originals = originals;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHITE: Pixel = [255; 4];
    const CLEAR: Pixel = [0; 4];
    const SIZE: Size = Size::new(4, 4);

    fn cut(dots: &[(usize, usize, Pixel)]) -> Vec<Patch> {
        let mut pixels = vec![[9, 9, 9, 0]; 16];
        for &(x, y, pixel) in dots {
            pixels[y * 4 + x] = pixel;
        }
        Patch::cut(&Canvas { size: SIZE, pixels })
    }

    #[test]
    fn each_band_becomes_a_premultiplied_patch() {
        let patches = cut(&[(1, 0, WHITE), (2, 1, WHITE), (3, 3, [255, 100, 0, 51])]);
        assert_eq!(patches.len(), 2);
        assert_eq!(patches[0].rect, Size::new(2, 2).at(1, 0));
        assert_eq!(patches[0].pixels, [WHITE, CLEAR, CLEAR, WHITE]);
        assert_eq!(patches[1].rect, Size::new(1, 1).at(3, 3));
        assert_eq!(patches[1].pixels, [[51, 20, 0, 51]]);
        assert_eq!(cut(&[]), []);
    }

    #[test]
    fn resampling_weighs_by_area() {
        let patch = Patch {
            rect: Size::new(3, 1).at(0, 0),
            pixels: vec![[90; 4], [0; 4], [30; 4]],
        };
        let greys = |width| -> Vec<u8> {
            let pixels = patch.resampled(Size::new(width, 1).at(0, 0)).pixels;
            pixels.iter().map(|pixel| pixel[0]).collect()
        };
        assert_eq!(greys(1), [40]);
        assert_eq!(greys(2), [60, 20]);
        assert_eq!(greys(4), [90, 30, 10, 30]);
    }

    #[test]
    fn patches_stay_inside_the_video_and_never_vanish() {
        for side in 1..10 {
            let video = Size::new(side, side);
            let rect = cut(&[(3, 3, WHITE)])[0].stretched(SIZE, video).rect;
            assert_eq!(rect.intersection(video.at(0, 0)), Some(rect));
        }
    }

    #[test]
    fn only_what_changed_is_made_again() {
        let (mut patches, video) = (Patches::default(), Size::new(8, 8));
        assert!(patches.update(cut(&[(0, 0, WHITE), (0, 3, WHITE)]), SIZE, video));
        let before = patches.scaled.clone();
        assert!(!patches.update(cut(&[(0, 0, WHITE), (0, 3, WHITE)]), SIZE, video));
        assert!(patches.update(cut(&[(1, 0, WHITE), (0, 3, WHITE)]), SIZE, video));
        assert_eq!(patches.scaled[0].rect, Size::new(2, 2).at(2, 0));
        assert!(Rc::ptr_eq(&patches.scaled[1], &before[1]));
        assert!(patches.update(cut(&[(0, 3, WHITE)]), SIZE, SIZE));
        assert_eq!(patches.scaled[0].rect, Size::new(1, 1).at(0, 3));
    }
}
