// SPDX-License-Identifier: GPL-2.0

//! PNG files.

use crate::{
    canvas::Canvas,
    event_loop::{EventLoop, Wake},
    failure::{Failure, Result},
    geometry::Size,
    sys,
};
use png::{ColorType, Compression, Decoder, Encoder, Transformations};
use std::{
    fmt::Display,
    fs::{self, File},
    io::{self, Cursor, ErrorKind, Read, Write},
    os::{
        fd::AsFd,
        unix::fs::{FileTypeExt, OpenOptionsExt},
    },
    path::Path,
    time::{Duration, Instant, SystemTime},
};

/// Far more than a picture of the video's size takes, and an end to a file that has none.
const MAX_BYTES: u64 = 64 << 20;
/// How long a named pipe may be without a writer.
const WRITER_TIMEOUT: Duration = Duration::from_secs(2);

/// Reads a file or a pipe to its end. A signal ends the wait for a pipe.
pub fn read(path: &Path, events: &EventLoop) -> Result<Vec<u8>> {
    let failure = |verb: &str, why: &dyn Display| {
        Failure::new(
            format!("cannot {verb} {}: {why}", path.display()),
            "Give --image a PNG file that you can read.",
        )
    };
    let file = (File::options()
        .read(true)
        .custom_flags(libc::O_NONBLOCK)
        .open(path))
    .map_err(|error| failure("open", &error))?;
    let is_pipe = file.metadata().is_ok_and(|it| it.file_type().is_fifo());
    let writer_deadline = Instant::now() + WRITER_TIMEOUT;

    let (mut data, mut rest) = (Vec::new(), (&file).take(MAX_BYTES));
    loop {
        let deadline = match rest.read_to_end(&mut data) {
            Ok(_) if rest.limit() == 0 => return Err(failure("read", &"it is too large")),
            Ok(_) if !is_pipe || !data.is_empty() => return Ok(data),
            Ok(_) if Instant::now() < writer_deadline => Some(writer_deadline),
            Ok(_) => return Err(failure("read", &"nothing was written to this pipe")),
            Err(error) if error.kind() == ErrorKind::WouldBlock => None,
            Err(error) => return Err(failure("read", &error)),
        };
        if events.wait(&[(file.as_fd(), libc::POLLIN)], deadline)? == Wake::Signal {
            return Err(failure("read", &"a signal came before its end"));
        }
    }
}

/// Decodes a PNG of any colour type that fits in `room`.
pub fn decode(file: &[u8], name: impl Display, room: Size) -> Result<Canvas> {
    let broken = |why: &dyn Display| {
        Failure::new(
            format!("cannot read {name} as a PNG picture: {why}"),
            "Save the picture as PNG, with an image editor or ffmpeg.",
        )
    };
    let mut decoder = Decoder::new(Cursor::new(file));
    decoder.set_transformations(Transformations::ALPHA | Transformations::STRIP_16);
    let mut reader = decoder.read_info().map_err(|error| broken(&error))?;
    let (width, height) = reader.info().size();
    if width > room.width as u32 || height > room.height as u32 {
        return Err(Failure::new(
            format!("{name} is {width}x{height}, larger than the video"),
            format!("Scale it down to fit in {room}."),
        ));
    }
    // The decoder does not check this, and would panic.
    let palette = reader.info().palette.as_ref().map_or(0, |it| it.len());
    if palette % 3 != 0 || palette > 3 * 256 {
        return Err(broken(&format_args!("its palette has {palette} bytes")));
    }

    let samples = reader.output_color_type().0.samples();
    let mut data = vec![0; (width * height) as usize * samples];
    reader
        .next_frame(&mut data)
        .map_err(|error| broken(&error))?;
    let pixel = |sample: &[u8]| match *sample {
        [red, green, blue, alpha] => [blue, green, red, alpha],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => unreachable!("the decoder adds an alpha channel"),
    };
    Ok(Canvas {
        size: Size::new(width as i32, height as i32),
        pixels: data.chunks_exact(samples).map(pixel).collect(),
    })
}

fn encode(size: Size, xrgb8888: &[u8]) -> io::Result<Vec<u8>> {
    let rgb: Vec<_> = (xrgb8888.chunks_exact(4))
        .flat_map(|pixel| [pixel[2], pixel[1], pixel[0]])
        .collect();
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, size.width as u32, size.height as u32);
    encoder.set_color(ColorType::Rgb);
    encoder.set_compression(Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(file)
}

/// Saves a picture in the current directory, under a new name made of the time. Returns the name.
pub fn save_snapshot(size: Size, xrgb8888: &[u8]) -> io::Result<String> {
    let png = encode(size, xrgb8888)?;
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let [year, month, day, hour, minute, second] = sys::local_time(now.as_secs());
    let stem = format!("bt8xx-{year}{month:02}{day:02}-{hour:02}{minute:02}{second:02}");
    let (mut name, mut number) = (format!("{stem}.png"), 1);
    let mut file = loop {
        match File::create_new(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            result => break result?,
        }
        name = format!("{stem}-{number}.png");
    };
    file.write_all(&png)
        .inspect_err(|_| drop(fs::remove_file(&name)))?;
    Ok(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use png::{BitDepth, chunk};

    fn png(width: u32, colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, 1);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        if colour == ColorType::Indexed {
            encoder.set_palette(&[1, 2, 3, 4, 5, 6]);
            encoder.set_trns(&[7]);
        }
        (encoder.write_header().unwrap().write_image_data(data)).unwrap();
        file
    }

    fn decode(file: &[u8]) -> Result<Canvas> {
        super::decode(file, "logo.png", Size::new(640, 480))
    }

    #[test]
    fn every_kind_of_png_decodes() {
        use {BitDepth::*, ColorType::*};
        let cases: [(_, _, &[u8], _); 9] = [
            (Rgba, Eight, &[1, 2, 3, 4], [3, 2, 1, 4]),
            (Rgb, Eight, &[1, 2, 3], [3, 2, 1, 255]),
            (Rgb, Sixteen, &[1, 0, 2, 0, 3, 0], [3, 2, 1, 255]),
            (GrayscaleAlpha, Eight, &[9, 4], [9, 9, 9, 4]),
            (GrayscaleAlpha, Sixteen, &[9, 0, 4, 0], [9, 9, 9, 4]),
            (Grayscale, Eight, &[9], [9, 9, 9, 255]),
            (Grayscale, One, &[0x80], [255; 4]),
            (Indexed, Eight, &[0], [3, 2, 1, 7]),
            (Indexed, Two, &[0x40], [6, 5, 4, 255]),
        ];
        for (colour, depth, data, pixel) in cases {
            let picture = decode(&png(1, colour, depth, data)).unwrap();
            assert_eq!(picture.pixels, [pixel], "{colour:?} {depth:?}");
        }
    }

    #[test]
    fn bad_pictures_are_explained() {
        let cause = |file: &[u8]| decode(file).err().unwrap().cause;
        let wide = png(641, ColorType::Grayscale, BitDepth::Eight, &[0; 641]);
        let good = png(1, ColorType::Grayscale, BitDepth::Eight, &[0]);
        assert_eq!(cause(&wide), "logo.png is 641x1, larger than the video");
        for file in [&b""[..], b"GIF89a and so on", &good[..45]] {
            assert!(cause(file).starts_with("cannot read logo.png as a PNG"));
        }
    }

    /// Every colour type and depth, with a palette and a transparency chunk of many lengths.
    #[test]
    fn no_palette_makes_the_decoder_panic() {
        use {BitDepth::*, ColorType::*};
        let lengths = [0, 1, 2, 3, 4, 5, 6, 7, 257, 768, 769, 771];
        let kinds = [
            (Indexed, One),
            (Indexed, Eight),
            (Grayscale, Two),
            (Grayscale, Sixteen),
            (Rgb, Eight),
            (Rgb, Sixteen),
            (Rgba, Eight),
        ];
        for (colour, depth) in kinds {
            let plain = png(
                1,
                colour,
                depth,
                &vec![0xff; (colour.samples() * depth as usize).div_ceil(8)],
            );
            let start = plain.windows(4).position(|name| name == b"IDAT").unwrap();
            let pixels = &plain[start + 4..][..plain[start - 1].into()];
            for (palette, alphas) in lengths.iter().flat_map(|&a| lengths.map(|b| (a, b))) {
                let mut file = Vec::new();
                let mut encoder = png::Encoder::new(&mut file, 1, 1);
                encoder.set_color(colour);
                encoder.set_depth(depth);
                encoder.set_palette(vec![1; palette]);
                encoder.set_trns(vec![1; alphas]);
                (encoder
                    .write_header()
                    .unwrap()
                    .write_chunk(chunk::IDAT, pixels))
                .unwrap();

                let decoded = decode(&file).is_ok();
                assert!(!decoded || palette % 3 == 0, "{colour:?} {palette}");
                assert!(decoded || (colour, palette, alphas) != (Indexed, 768, 3));
            }
        }
    }
}
