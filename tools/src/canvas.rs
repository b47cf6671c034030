// SPDX-License-Identifier: GPL-2.0

//! Pictures with transparency, and laying one over another.

use crate::geometry::Size;

/// Blue, green, red and alpha, not premultiplied: the bytes of ARGB8888.
pub type Pixel = [u8; 4];

#[derive(Clone, PartialEq, Eq)]
pub struct Canvas {
    pub size: Size,
    pub pixels: Vec<Pixel>,
}

fn over(front: Pixel, back: Pixel) -> Pixel {
    let front_weight = u32::from(front[3]) * 255;
    let back_weight = u32::from(back[3]) * (255 - u32::from(front[3]));
    let total = front_weight + back_weight;
    let mix = |c: usize| {
        let sum = u32::from(front[c]) * front_weight + u32::from(back[c]) * back_weight;
        sum.checked_div(total).unwrap_or(0) as u8
    };
    [mix(0), mix(1), mix(2), (total / 255) as u8]
}

impl Canvas {
    pub fn filled(size: Size, pixel: Pixel) -> Self {
        let pixels = vec![pixel; (size.width * size.height) as usize];
        Self { size, pixels }
    }

    pub fn transparent(size: Size) -> Self {
        Self::filled(size, [0; 4])
    }

    pub fn bytes(&self) -> &[u8] {
        self.pixels.as_flattened()
    }

    fn index(&self, x: i32, y: i32) -> usize {
        (y * self.size.width + x) as usize
    }

    /// Lays `picture` over this one, with its corner at (`x`, `y`).
    pub fn draw(&mut self, picture: &Canvas, x: i32, y: i32) {
        let inside = picture.size.at(x, y).intersection(self.size.at(0, 0));
        let inside = inside.unwrap_or_default();
        for row in inside.rows() {
            for column in inside.columns() {
                let front = picture.pixels[picture.index(column - x, row - y)];
                let index = self.index(column, row);
                self.pixels[index] = over(front, self.pixels[index]);
            }
        }
    }

    /// This picture if it fits in `room`, and else the largest copy of its shape that does.
    pub fn shrunk_to(&self, room: Size) -> Canvas {
        if self.size.fits_in(room) {
            return self.clone();
        }
        let (from, to) = (self.size, self.size.stretched_to(room));
        let average = |x: i32, y: i32| {
            let columns = x * from.width / to.width..(x + 1) * from.width / to.width;
            let rows = y * from.height / to.height..(y + 1) * from.height / to.height;
            let count = columns.len() * rows.len();
            let mut sums = [0; 4];
            for index in rows.flat_map(|y| columns.clone().map(move |x| self.index(x, y))) {
                for (sum, value) in sums.iter_mut().zip(self.pixels[index]) {
                    *sum += usize::from(value);
                }
            }
            sums.map(|sum| (sum / count) as u8)
        };
        let row = |y| (0..to.width).map(move |x| average(x, y));
        Canvas {
            size: to,
            pixels: (0..to.height).flat_map(row).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shrinking_averages_and_keeps_the_shape() {
        let mut canvas = Canvas::filled(Size::new(4, 2), [0, 0, 0, 255]);
        canvas.pixels[0] = [200, 100, 0, 255];
        assert_eq!(
            canvas.shrunk_to(Size::new(2, 9)).pixels,
            [[50, 25, 0, 255], [0, 0, 0, 255]]
        );
        assert_eq!(canvas.shrunk_to(Size::new(9, 9)).pixels, canvas.pixels);
    }

    #[test]
    fn drawing_blends_and_clips() {
        let mut canvas = Canvas::transparent(Size::new(3, 1));
        canvas.draw(&Canvas::filled(Size::new(3, 3), [200, 0, 0, 255]), -2, -1);
        canvas.draw(&Canvas::filled(Size::new(2, 1), [0, 100, 0, 51]), 0, 0);
        canvas.draw(&Canvas::filled(Size::new(2, 1), [255; 4]), 3, 0);
        assert_eq!(canvas.pixels, [[160, 20, 0, 255], [0, 100, 0, 51], [0; 4]]);
    }
}
