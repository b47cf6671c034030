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

/// The converter runs at 1792000 Hz over a whole number. ALSA's own choice among those rates
/// plays too low, so one is named. The digital input has only one, which is then the nearest.
const RATE: u32 = 128_000;
/// The most that snd-bt87x delivers at once.
const PERIOD_BYTES: usize = 4092;
const BUFFER_US: u32 = 250_000;
/// Playing starts with this share of the buffer in hand.
const SHARE_AHEAD: Frames = 4;

/// The devices of snd-bt87x: the input from a sound processor, and the chip's own converter.
const DIGITAL: u32 = 0;
const ANALOGUE: u32 = 1;

/// Plays until it is dropped.
#[derive(Default)]
pub struct Sound {
    has_ended: Arc<AtomicBool>,
}

/// Samples a second, and channels.
type Shape = (u32, u32);

/// Opens a device as near to `shape` as it goes, and returns what it has.
fn open(name: &str, direction: Direction, (rate, channels): Shape) -> alsa::Result<(PCM, Shape)> {
    // A blocking call would wait for a device that another program has.
    drop(PCM::new(name, direction, true)?);
    let pcm = PCM::new(name, direction, false)?;
    let hardware = HwParams::any(&pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(Format::s16())?;
    let channels = hardware.set_channels_near(channels)?;
    let rate = hardware.set_rate_near(rate, ValueOr::Nearest)?;
    let period = PERIOD_BYTES as Frames / (2 * Frames::from(channels));
    hardware.set_period_size_near(period, ValueOr::Nearest)?;
    hardware.set_buffer_time_near(BUFFER_US, ValueOr::Nearest)?;
    pcm.hw_params(&hardware)?;
    if direction == Direction::Playback {
        let software = pcm.sw_params_current()?;
        software.set_start_threshold(hardware.get_buffer_size()? / SHARE_AHEAD)?;
        pcm.sw_params(&software)?;
    }
    drop(hardware);
    Ok((pcm, (rate, channels)))
}

/// The two clocks drift apart, so now and then a buffer runs over or dry. That costs a click.
fn copy(devices: &[String], has_ended: &AtomicBool) -> alsa::Result<()> {
    // ALSA would print its complaints on the console, among the video.
    let _messages = Output::local_error_handler()?;
    let open_card = |name: &String| open(name, Direction::Capture, (RATE, 2)).ok();
    let Some((card, shape)) = devices.iter().find_map(open_card) else {
        return Ok(());
    };
    let (speakers, _) = open("plug:default", Direction::Playback, shape)?;

    let (input, output) = (card.io_i16()?, speakers.io_i16()?);
    let mut samples = [0; PERIOD_BYTES / 2];
    while !has_ended.load(Relaxed) {
        match input.readi(&mut samples) {
            Ok(frames) => {
                if let Err(error) = output.writei(&samples[..frames * shape.1 as usize]) {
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
        let devices = devices.map(|device| format!("hw:{number},{device}"));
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
