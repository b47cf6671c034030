// SPDX-License-Identifier: GPL-2.0

//! Has the chip send its colour bars to memory and to the screen, and looks at what arrives.

use super::{Finding, Verdict};
use crate::{
    bars,
    card::{Card, Held, path_name},
    event_loop::{EventLoop, Wake},
    failure::Result,
    geometry::Size,
    pixel::Format,
    player::{Event, Player},
    screen::{self, Screen},
    sys::{self, uapi::*},
    viewer::{Layout, Tile},
};
use std::{
    io::{ErrorKind, Read},
    os::fd::AsFd,
    time::{Duration, Instant},
};

/// Small enough for any screen, and for one field of any standard.
const SIZE: Size = Size::new(320, 240);
/// However short the test, it looks at this many frames.
const MIN_FRAMES: u32 = 5;
/// The chip may be in the middle of a field when the bars are switched on.
const WARM_UP_FRAMES: u32 = 2;
const FRAME_TIMEOUT: Duration = Duration::from_secs(10);
const COLOUR_BARS: i32 = 1;

/// Judges the frames that `next` brings by a deadline, for about `time`.
fn watch(
    format: Format,
    time: Duration,
    mut next: impl FnMut(Instant) -> Result<Option<Vec<u8>>>,
) -> Result<Finding> {
    let start = Instant::now();
    let (mut frames, mut bars) = (0, 0);
    let mut known_good = Vec::new();
    while frames < WARM_UP_FRAMES + MIN_FRAMES || start.elapsed() < time {
        let Some(frame) = next(Instant::now() + FRAME_TIMEOUT)? else {
            return Ok((Verdict::Fail, format!("frame {frames} never came")));
        };
        if frames >= WARM_UP_FRAMES && frame != known_good {
            match bars::count(&format.unpack(&frame), SIZE.width as usize) {
                Ok(count) => (bars, known_good) = (count, frame),
                Err(fault) => return Ok((Verdict::Fail, format!("frame {frames}: {fault}"))),
            }
        }
        frames += 1;
    }
    let seconds = start.elapsed().as_secs_f32();
    let seen = format!("{bars} colour bars, {frames} frames in {seconds:.1} s");
    Ok((Verdict::Pass, seen))
}

/// The bars replace the video for all users of the card.
fn colour_bars(card: &Card) -> Result<Held<'_>> {
    card.expect_no_stream()?;
    card.hold_control(V4L2_CID_TEST_PATTERN, COLOUR_BARS)
}

fn read_frame(card: &Card, events: &EventLoop, deadline: Instant) -> Result<Option<Vec<u8>>> {
    let mut frame = vec![0; (SIZE.width * SIZE.height) as usize * Format::BGR32.bytes];
    while events.wait(&[(card.file.as_fd(), libc::POLLIN)], Some(deadline))? == Wake::Ready(0) {
        match (&card.file).read_exact(&mut frame) {
            Ok(()) => return Ok(Some(frame)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            Err(error) => return Err(card.failure("capture", &error)),
        }
    }
    Ok(None)
}

pub fn to_memory(card: &Card, events: &EventLoop, time: Duration) -> Result<Finding> {
    let format = |wanted| {
        sys::capture_format(&card.file, wanted)
            .map_err(|error| card.failure("set the capture format", &error))
    };
    let _bars = colour_bars(card)?;
    let before = format(None)?;
    format(Some(v4l2_pix_format {
        width: SIZE.width as u32,
        height: SIZE.height as u32,
        pixelformat: Format::BGR32.fourcc,
        ..Default::default()
    }))?;

    // Capture by read() ends only when its handle is closed, so it gets one of its own.
    let found = card.reopen().and_then(|reader| {
        watch(Format::BGR32, time, |deadline| {
            read_frame(&reader, events, deadline)
        })
    });
    format(Some(before))?;
    found
}

pub fn to_screen(
    card: &Card,
    events: &EventLoop,
    screen: Box<dyn Screen>,
    choice: &screen::Choice,
    time: Duration,
) -> Result<Finding> {
    let _bars = colour_bars(card)?;
    // In the corner, the window's edges are dword edges at every depth.
    let window = SIZE.at(0, 0);
    let arrange = |_| {
        Ok(Layout {
            window,
            tiles: vec![Tile::current_input(window)],
            ..Default::default()
        })
    };
    let format = screen.format();
    let mut player = Player::new(card, events, screen, choice, &arrange)?;
    if let Some(viewer) = &mut player.viewer {
        let before = format.unpack(&viewer.screen.read(window)?);
        if bars::count(&before, SIZE.width as usize).is_ok() {
            let seen = "the screen shows colour bars already; clear it";
            return Ok((Verdict::Skip, seen.into()));
        }
        viewer.watch_frames()?;
        viewer.show()?;
    }

    let (verdict, seen) = watch(format, time, |deadline| {
        match (player.wait(Some(deadline))?, &mut player.viewer) {
            (Event::Frame, Some(viewer)) => viewer.screen.read(window).map(Some),
            _ => Ok(None),
        }
    })?;
    let Some(viewer) = &player.viewer else {
        return Ok((
            Verdict::Skip,
            "the screen was given up during the test".into(),
        ));
    };
    let (path, screen) = (path_name(&card.view_mode(0)?), viewer.screen.describe());
    Ok((verdict, format!("{seen}; path {path} to {screen}")))
}
