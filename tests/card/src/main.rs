// SPDX-License-Identifier: GPL-2.0

//! A model of Bt848 and Bt878 capture cards, served to QEMU over vfio-user.
//!
//! Three threads share one [`Card`]: the guest's register accesses, the video
//! clock, and the control socket. `Documentation/card-model.rst` is the manual.

#![forbid(unsafe_code)]

mod board;
mod bus;
mod card;
mod chip;
mod command;
mod control;
mod fault;
mod guard;
mod intx;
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

use crate::board::Model;
use crate::card::Card;
use crate::chip::Chip;
use crate::video::film::Film;

/// Serves one emulated capture card until QEMU hangs up.
#[derive(FromArgs)]
struct Options {
    /// where to listen for QEMU's vfio-user-pci device
    #[argh(option)]
    socket: PathBuf,
    /// where to listen for commands
    #[argh(option)]
    control: PathBuf,
    /// the board to be (default: pv143)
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
    let model = Model::named(&options.board)?;
    let film = options.video.as_deref().map(Film::open).transpose()?;
    let mut chip = Chip::new(model, film);
    chip.set_lenient(options.lenient);
    let card = Arc::new(Card::new(chip));

    let control = UnixListener::bind(&options.control)
        .map_err(|error| format!("{}: {error}", options.control.display()))?;
    let for_control = card.clone();
    thread::spawn(move || control::serve(&control, &for_control));
    let for_clock = card.clone();
    thread::spawn(move || for_clock.keep_time());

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
