// SPDX-License-Identifier: GPL-2.0

//! The switch that connects sixteen cameras to the four chips of a Kodicom 4400R or a GV-800.
//!
//! The chips have a bus of their own, and one of them drives the switch. Their order of probing
//! tells which output feeds which. They may be bound again in any order.

use super::{
    boards::video_switch::SharedSwitch,
    pins,
    Registers, //
};
use kernel::{
    pci,
    prelude::*,
    sync::{
        new_spinlock_irq,
        Arc,
        SpinLockIrq, //
    }, //
};

const SLOTS: usize = 32;
const OUTPUT_SHIFT: u32 = 4;

/// How a board has wired its switch. Pins 3:0 address a camera, and pins 5:4 an output.
struct Wiring {
    /// How many chips come before the one that drives it.
    before_master: usize,
    /// The output for each chip.
    outputs: [u32; 4],
    /// The camera for each input of each chip.
    cameras: [&'static [u32]; 4],
    select: u32,
    strobe: u32,
    close: u32,
    reset: u32,
}

static GEOVISION: Wiring = Wiring {
    before_master: 0,
    outputs: [0, 1, 2, 3],
    cameras: [
        &[0, 4, 10, 6],
        &[1, 5, 11, 7],
        &[2, 8, 12, 14],
        &[3, 9, 13, 15],
    ],
    select: 1 << 16,
    strobe: 1 << 17,
    close: 1 << 18,
    reset: 1 << 19,
};

static KODICOM: Wiring = Wiring {
    before_master: 1,
    outputs: [3, 0, 2, 1],
    cameras: [&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]; 4],
    select: 0,
    strobe: 1 << 8,
    close: 1 << 7,
    reset: 1 << 9,
};

/// The input that a chip has asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Request {
    position: usize,
    input: u8,
}

struct Master {
    regs: Arc<Registers>,
    wiring: &'static Wiring,
    position: usize,
}

impl Master {
    fn drive(&self, sequence: &[u32]) {
        for &levels in sequence {
            pins::write(&self.regs, levels);
        }
    }

    /// The address of the contact that serves `request`.
    fn contact(&self, request: Request) -> Option<u32> {
        let wiring = self.wiring;
        let chip = (request.position + wiring.before_master).checked_sub(self.position)?;
        let camera = wiring.cameras.get(chip)?.get(usize::from(request.input))?;
        Some(camera | wiring.outputs.get(chip)? << OUTPUT_SHIFT)
    }

    fn set(&self, request: Request, closed: bool) {
        if let Some(contact) = self.contact(request) {
            let wiring = self.wiring;
            let levels = contact | wiring.select | if closed { wiring.close } else { 0 };
            self.drive(&[levels, levels | wiring.strobe, levels, 0]);
        }
    }
}

struct State {
    master: Option<Master>,
    /// That of the chip in each slot.
    requests: [Option<Request>; SLOTS],
}

#[pin_data]
pub(super) struct Crosspoint {
    bus: u8,
    #[pin]
    state: SpinLockIrq<State>,
}

/// The switches of all boards.
#[derive(Default)]
pub(crate) struct Crosspoints(KVec<Arc<Crosspoint>>);

impl Crosspoints {
    /// The place of `pdev` on its board's switch.
    pub(super) fn port(&mut self, pdev: &pci::Device, position: usize) -> Result<Port> {
        let [function, bus] = pdev.dev_id().to_le_bytes();
        let switch = match self.0.iter().find(|switch| switch.bus == bus) {
            Some(switch) => switch.clone(),
            None => {
                let new = pin_init!(Crosspoint {
                    bus,
                    state <- new_spinlock_irq!(State {
                        master: None,
                        requests: [None; SLOTS],
                    }),
                });
                let new = Arc::pin_init(new, GFP_KERNEL)?;
                self.0.push(new.clone(), GFP_KERNEL)?;
                new
            }
        };
        Ok(Port {
            switch,
            slot: usize::from(function >> 3),
            position,
        })
    }
}

/// One chip's share of a switch.
pub(super) struct Port {
    switch: Arc<Crosspoint>,
    slot: usize,
    position: usize,
}

impl Port {
    /// Makes this chip the one that drives the switch, and sets all contacts afresh. Sleeps.
    pub(super) fn take_charge(&self, kind: SharedSwitch, regs: Arc<Registers>) {
        let master = Master {
            regs,
            wiring: match kind {
                SharedSwitch::GeoVision => &GEOVISION,
                SharedSwitch::Kodicom => &KODICOM,
            },
            position: self.position,
        };
        // Dropping its registers may sleep, so that waits until the lock is free.
        let _previous = {
            let mut state = self.switch.state.lock();
            master.drive(&[master.wiring.reset, 0]);
            for &request in state.requests.iter().flatten() {
                master.set(request, true);
            }
            state.master.replace(master)
        };
    }

    pub(super) fn connect(&self, input: u8) {
        let position = self.position;
        let request = Request { position, input };
        let mut state = self.switch.state.lock();
        let old = state.requests[self.slot].replace(request);
        let Some(master) = state.master.as_ref().filter(|_| old != Some(request)) else {
            return;
        };
        if let Some(old) = old {
            master.set(old, false);
        }
        master.set(request, true);
    }
}
