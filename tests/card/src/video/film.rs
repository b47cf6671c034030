// SPDX-License-Identifier: GPL-2.0

//! A video file as a source, decoded by ffmpeg and repeated for ever.

use std::ffi::OsString;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;

use super::{Colour, HEIGHT, WIDTH};

const PLANE: usize = (WIDTH * HEIGHT) as usize;

pub struct Film {
    frame: Vec<u8>,
    frames: Receiver<Vec<u8>>,
}

impl Film {
    pub fn open(path: &Path) -> Result<Self, String> {
        let mut input = OsString::from("file:");
        input.push(path);
        let fit = format!(
            "fps=25,scale={WIDTH}:{HEIGHT}:force_original_aspect_ratio=decrease:out_range=tv,\
             pad={WIDTH}:{HEIGHT}:-1:-1"
        );
        let mut ffmpeg = Command::new("ffmpeg")
            .args(["-nostdin", "-loglevel", "fatal", "-stream_loop", "-1", "-i"])
            .arg(input)
            .args(["-vf", &fit, "-pix_fmt", "yuv444p", "-f", "rawvideo", "-"])
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot run ffmpeg: {error}"))?;

        let mut output = ffmpeg.stdout.take().expect("it is piped");
        let (sender, frames) = mpsc::sync_channel(2);
        thread::spawn(move || {
            let mut frame = vec![0; 3 * PLANE];
            while output.read_exact(&mut frame).is_ok() && sender.send(frame.clone()).is_ok() {}
            drop(output);
            ffmpeg.wait().ok();
        });
        match frames.recv() {
            Ok(frame) => Ok(Self { frame, frames }),
            Err(_) => Err(format!("ffmpeg finds no video in {}", path.display())),
        }
    }

    /// Keeps the old frame if ffmpeg has fallen behind.
    pub fn advance(&mut self) {
        if let Ok(frame) = self.frames.try_recv() {
            self.frame = frame;
        }
    }

    pub fn colour(&self, u: i32, v: i32) -> Colour {
        let at = (v.clamp(0, HEIGHT - 1) * WIDTH + u.clamp(0, WIDTH - 1)) as usize;
        Colour::new(
            self.frame[at],
            self.frame[PLANE + at],
            self.frame[2 * PLANE + at],
        )
    }
}
