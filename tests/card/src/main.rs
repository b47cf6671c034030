// SPDX-License-Identifier: GPL-2.0

//! A model of Bt848 and Bt878 capture cards, served to QEMU over vfio-user.
//!
//! Three threads share one [`Card`]: the guest's register accesses, the video
//! clock, and the control socket. The audio function has two more.
//! `Documentation/card-model.rst` is the manual.

#![forbid(unsafe_code)]

mod audio;
mod board;
mod bus;
mod card;
mod chip;
mod command;
mod control;
mod fault;
mod guard;
mod intx;
mod parts;
mod stats;
#[cfg(test)]
mod tests;
mod timing;
mod vfio;
mod video;

use std::error::Error;
use std::os::unix::net::UnixListener;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use argh::FromArgs;

use crate::card::{Card, SoundCard};
use crate::chip::Chip;
use crate::video::film::Film;

/// Serves one emulated capture card until QEMU hangs up.
#[derive(FromArgs)]
struct Options {
    /// where to listen for QEMU's vfio-user-pci device
    #[argh(option)]
    socket: PathBuf,
    /// where to listen for a second device, the audio function of a Bt878
    #[argh(option)]
    audio_socket: Option<PathBuf>,
    /// where to listen for commands
    #[argh(option)]
    control: PathBuf,
    /// the board to be, with any parts as in wintv+remote-hauppauge (default: pv143)
    #[argh(option, default = "String::from(\"pv143\")")]
    board: String,
    /// a file that ffmpeg reads, to show on input 0 in place of the test card
    #[argh(option)]
    video: Option<PathBuf>,
    /// call the interrupt handler in time unless told otherwise, as bttv needs
    #[argh(switch)]
    lenient: bool,
}

fn serve(options: &Options) -> Result<(), Box<dyn Error>> {
    let (model, parts) = parts::board_named(&options.board)?;
    let film = options.video.as_deref().map(Film::open).transpose()?;
    let mut chip = Chip::new(model, film);
    parts.fit(&mut chip);
    chip.set_lenient(options.lenient);
    let card = Arc::new(Card::new(chip));

    let control = UnixListener::bind(&options.control)
        .map_err(|error| format!("{}: {error}", options.control.display()))?;
    let for_control = card.clone();
    thread::spawn(move || control::serve(&control, &for_control));
    let for_clock = card.clone();
    thread::spawn(move || for_clock.keep_time());

    if let Some(socket) = options.audio_socket.clone() {
        if !model.silicon.is_878() {
            return Err(format!("the chip of {} has no audio function", model.name).into());
        }
        let sound = Arc::new(SoundCard::new(card.clone()));
        let for_clock = sound.clone();
        thread::spawn(move || for_clock.keep_time());
        thread::spawn(move || {
            if let Err(error) = vfio::serve(&socket, sound) {
                eprintln!("bt878-model: {}: {error}", socket.display());
                std::process::exit(1);
            }
        });
    }

    let outcome = vfio::serve(&options.socket, card.clone());
    std::fs::remove_file(&options.control).ok();
    outcome.map_err(|error| format!("{}: {error}", options.socket.display()))?;

    let chip = card.chip();
    if chip.must_end_quiet && !chip.is_quiet() {
        return Err("the machine went off with DMA or interrupts on".into());
    }
    Ok(())
}

fn main() -> ExitCode {
    match serve(&argh::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("bt878-model: {error}");
            ExitCode::FAILURE
        }
    }
}
