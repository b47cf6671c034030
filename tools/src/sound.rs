// SPDX-License-Identifier: GPL-2.0

//! Plays the card's sound on the machine's default sound device.
//!
//! A Bt878 digitises sound in its second PCI function, which the kernel's snd-bt87x drives. A thread
//! copies from there through ALSA, whose default device is the desktop's sound server if there is
//! one. Whatever is missing or busy, the video goes on in silence.

use crate::{card::Card, sys::uapi::V4L2_CID_AUDIO_VOLUME, sysfs};
use alsa::{
    Direction, Output, PCM, ValueOr,
    pcm::{Access, Format, Frames, HwParams},
};
use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
};

const RATE: u32 = 48_000;
const CHANNELS: usize = 2;
/// Sound is copied 20 ms at a time. Playing starts with three such periods in hand, out of ten.
const PERIOD: Frames = 960;
const PERIODS: Frames = 10;
const PERIODS_AHEAD: Frames = 3;

/// The devices of snd-bt87x: the input from a sound processor, and the chip's own converter.
const DIGITAL: u32 = 0;
const ANALOGUE: u32 = 1;

/// Plays until it is dropped.
#[derive(Default)]
pub struct Sound {
    has_ended: Arc<AtomicBool>,
}

fn open(name: &str, direction: Direction) -> alsa::Result<PCM> {
    // A blocking call would wait for a device that another program has.
    drop(PCM::new(name, direction, true)?);
    let pcm = PCM::new(name, direction, false)?;
    {
        let hardware = HwParams::any(&pcm)?;
        hardware.set_access(Access::RWInterleaved)?;
        hardware.set_format(Format::s16())?;
        hardware.set_channels(CHANNELS as u32)?;
        hardware.set_rate(RATE, ValueOr::Nearest)?;
        hardware.set_period_size_near(PERIOD, ValueOr::Nearest)?;
        hardware.set_buffer_size_near(PERIOD * PERIODS)?;
        pcm.hw_params(&hardware)?;
    }
    if direction == Direction::Playback {
        let software = pcm.sw_params_current()?;
        software.set_start_threshold(PERIOD * PERIODS_AHEAD)?;
        pcm.sw_params(&software)?;
    }
    Ok(pcm)
}

/// The two clocks drift apart, so now and then a buffer runs over or dry. That costs a click.
fn copy(devices: &[String], has_ended: &AtomicBool) -> alsa::Result<()> {
    // ALSA would print its complaints on the console, among the video.
    let _messages = Output::local_error_handler()?;
    let speakers = open("default", Direction::Playback)?;
    let open_card = |name: &String| open(name, Direction::Capture).ok();
    let Some(card) = devices.iter().find_map(open_card) else {
        return Ok(());
    };

    let (input, output) = (card.io_i16()?, speakers.io_i16()?);
    let mut samples = [0; PERIOD as usize * CHANNELS];
    while !has_ended.load(Relaxed) {
        match input.readi(&mut samples) {
            Ok(frames) => {
                if let Err(error) = output.writei(&samples[..frames * CHANNELS]) {
                    speakers.try_recover(error, true)?;
                }
            }
            Err(error) => card.try_recover(error, true)?,
        }
    }
    Ok(())
}

impl Sound {
    /// Signals must be blocked by now, since the thread takes the mask over.
    pub fn play(card: &Card) -> Self {
        let this = Self::default();
        let Some(number) = sysfs::sound_card(&card.pci_device()) else {
            return this;
        };
        // Only a sound processor has a volume, and only that feeds the digital input.
        let devices = match card.describe_control(V4L2_CID_AUDIO_VOLUME) {
            Some(_) => [DIGITAL, ANALOGUE],
            None => [ANALOGUE, DIGITAL],
        };
        let devices = devices.map(|device| format!("plughw:{number},{device}"));
        let has_ended = this.has_ended.clone();
        // The thread is never waited for, so that a device which hangs cannot hold the program.
        let _ = thread::Builder::new().spawn(move || copy(&devices, &has_ended));
        this
    }
}

impl Drop for Sound {
    fn drop(&mut self) {
        self.has_ended.store(true, Relaxed);
    }
}
