// SPDX-License-Identifier: GPL-2.0

//! Finds out whether a view that goes by DMA really reaches the screen.
//!
//! Two faults raise no interrupt. A target that is too slow makes the FIFO overrun in every frame,
//! which the engine reports when it is asked. A host bridge that does not pass writes between
//! devices drops them without a sign. To notice that, the CPU leaves a *probe* in video memory: it
//! changes the view's first dword, and looks later whether the chip has overwritten it.
//!
//! Where pixels have padding bits the probe is invisible, and is repeated for as long as the view
//! is shown. In other formats it is left only once, before the first frame, in a pixel that is
//! about to change anyway.

use super::dma_overlay::DmaOverlay;
use crate::pixel::{
    arch::PixelOps,
    format::PixelFormat, //
};
use kernel::prelude::*;

/// The time to the next look, and the same while there is a suspicion to follow up.
pub(super) const PERIOD_MS: u32 = 750;
pub(super) const SOON_MS: u32 = 125;

/// The looks in a row that must find only overruns.
const OVERRUN_LOOKS: u32 = 6;

/// The probe's bits in a format without padding. The lowest would not do, since the video that was
/// there before often differs from the new in just that bit.
const COLOUR_PROBE: u32 = 0x18;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    Fine,
    LookSoon,
    /// DMA has to be given up, for this reason.
    Failed(&'static str),
}

#[derive(Clone, Copy)]
struct Probe {
    original: u32,
    flipped: u32,
    /// The overlay's runs when it was left.
    runs: u32,
    /// It takes back an earlier probe that had stayed.
    is_second: bool,
}

/// What is known of one view.
#[derive(Clone, Copy, Default)]
pub(super) struct DmaWatch {
    /// The view is to go through the compositor until it is hidden.
    pub(super) failed: bool,
    started: bool,
    /// The overlay's runs at the last look, and those of them that had an overrun.
    runs: (u32, u32),
    overrun_looks: u32,
    probe: Option<Probe>,
}

impl DmaWatch {
    /// To be called before the engine is given `overlay`.
    pub(super) fn start(&mut self, overlay: &DmaOverlay) {
        if !core::mem::replace(&mut self.started, true) {
            // Memory that cannot be reached is being revoked, which is dealt with elsewhere.
            let _ = self.leave_probe(overlay, padding(overlay).unwrap_or(COLOUR_PROBE));
        }
    }

    /// Takes back a probe that the chip has not overwritten yet. The next one in that place would
    /// otherwise undo it, and so could not be told from the video.
    pub(super) fn stop(&mut self, overlay: &DmaOverlay) {
        if let Some(probe) = self.probe.take().filter(|it| !it.is_second) {
            if change_first_dword(overlay, 0) == Ok(probe.original ^ probe.flipped) {
                let _ = change_first_dword(overlay, probe.flipped);
            }
        }
    }

    pub(super) fn look(&mut self, overlay: &DmaOverlay) -> Verdict {
        let (old, new) = (self.runs, overlay.runs());
        self.runs = new;
        let (runs, overruns) = (new.0.wrapping_sub(old.0), new.1.wrapping_sub(old.1));
        if runs == 0 {
            // The view is paused or the engine has stalled. The compositor would do no better.
            return Verdict::Fine;
        }
        self.overrun_looks = if overruns >= runs {
            self.overrun_looks + 1
        } else {
            0
        };

        let verdict = match self.check_probe(overlay).unwrap_or(Verdict::Fine) {
            failed @ Verdict::Failed(_) => failed,
            _ if self.overrun_looks >= OVERRUN_LOOKS => {
                Verdict::Failed("the card's writes to the screen keep overrunning its FIFO")
            }
            _ if overruns > 0 => Verdict::LookSoon,
            verdict => verdict,
        };
        self.failed = matches!(verdict, Verdict::Failed(_));
        verdict
    }

    fn check_probe(&mut self, overlay: &DmaOverlay) -> Result<Verdict> {
        let Some(probe) = self.probe else {
            return match padding(overlay) {
                Some(bits) => self.leave_probe(overlay, bits),
                None => Ok(Verdict::Fine),
            };
        };
        if change_first_dword(overlay, 0)? != probe.original ^ probe.flipped {
            self.probe = None;
            return Ok(Verdict::Fine);
        }

        // One run may have ended before the probe was left, and another have been past that pixel.
        let runs = self.runs.0.wrapping_sub(probe.runs) as usize;
        if runs < overlay.target().buffers().len() + 2 {
            return Ok(Verdict::LookSoon);
        }
        if probe.is_second {
            return Ok(Verdict::Failed("the card's writes do not reach the screen"));
        }
        // The video may equal the probe by chance. It cannot also equal what was there before.
        self.leave_probe(overlay, probe.flipped)
    }

    fn leave_probe(&mut self, overlay: &DmaOverlay, flipped: u32) -> Result<Verdict> {
        if !overlay.target().is_physical() {
            return Ok(Verdict::Fine);
        }
        self.probe = Some(Probe {
            original: change_first_dword(overlay, flipped)?,
            flipped,
            runs: overlay.runs().0,
            is_second: self.probe.is_some(),
        });
        Ok(Verdict::LookSoon)
    }
}

/// The bits of a dword that the chip writes and the screen does not show.
fn padding(overlay: &DmaOverlay) -> Option<u32> {
    match overlay.target().layout.format() {
        PixelFormat::Xrgb8888 => Some(0xff00_0000),
        PixelFormat::Xrgb1555 => Some(0x8000),
        _ => None,
    }
}

/// Flips `bits` in the first dword that `overlay` writes, and returns what that held.
fn change_first_dword(overlay: &DmaOverlay, bits: u32) -> Result<u32> {
    let (surface, offset) = overlay.first_dword()?;
    let (access, mut bytes) = (surface.access()?, [0; 4]);
    access.read(&PixelOps::PORTABLE, offset, &mut bytes)?;
    let dword = u32::from_le_bytes(bytes);
    if bits != 0 {
        access.write(&PixelOps::PORTABLE, offset, &(dword ^ bits).to_le_bytes())?;
    }
    Ok(dword)
}
