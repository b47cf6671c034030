// SPDX-License-Identifier: GPL-2.0

//! The switch that connects any of sixteen cameras to each of the Kodicom 4400R's four chips.
//!
//! The chips sit in consecutive slots of a bus of their own, and the second drives the switch.
//! They may be bound in any order.

use super::{
    regs::*,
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
/// The switch's output for each chip, in the order of their slots.
const OUTPUTS: [u32; 4] = [3, 0, 2, 1];

const OUTPUT_SHIFT: u32 = 4;
const CLOSE: u32 = 1 << 7;
const STROBE: u32 = 1 << 8;
const RESET: u32 = 1 << 9;

struct Master {
    regs: Arc<Registers>,
    slot: usize,
}

impl Master {
    fn drive(&self, levels: &[u32]) {
        for &pins in levels {
            self.regs
                .write(GPIO_DATA::zeroed().with_pins(low_bits(pins)));
        }
    }

    /// Opens or closes the contact between `camera` and the chip in `slot`.
    fn set(&self, slot: usize, camera: u8, closed: bool) {
        let position = (slot + 1).checked_sub(self.slot);
        if let Some(output) = position.and_then(|position| OUTPUTS.get(position)) {
            let contact = u32::from(camera) | output << OUTPUT_SHIFT;
            let pins = if closed { contact | CLOSE } else { contact };
            self.drive(&[pins, pins | STROBE, pins, 0]);
        }
    }
}

struct State {
    master: Option<Master>,
    /// What the chip in each slot has asked for.
    cameras: [Option<u8>; SLOTS],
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
    pub(super) fn port(&mut self, pdev: &pci::Device) -> Result<Port> {
        let [function, bus] = pdev.dev_id().to_le_bytes();
        let switch = match self.0.iter().find(|switch| switch.bus == bus) {
            Some(switch) => switch.clone(),
            None => {
                let new = pin_init!(Crosspoint {
                    bus,
                    state <- new_spinlock_irq!(State {
                        master: None,
                        cameras: [None; SLOTS],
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
        })
    }
}

/// One chip's share of a switch.
pub(super) struct Port {
    switch: Arc<Crosspoint>,
    slot: usize,
}

impl Port {
    /// Makes this chip the one that drives the switch, and sets all contacts afresh. Sleeps.
    pub(super) fn take_charge(&self, regs: Arc<Registers>) {
        let master = Master {
            regs,
            slot: self.slot,
        };
        // Dropping its registers may sleep, so that waits until the lock is free.
        let _previous = {
            let mut state = self.switch.state.lock();
            master.drive(&[RESET, 0]);
            for (slot, camera) in state.cameras.iter().enumerate() {
                if let Some(camera) = camera {
                    master.set(slot, *camera, true);
                }
            }
            state.master.replace(master)
        };
    }

    pub(super) fn connect(&self, camera: u8) {
        let mut state = self.switch.state.lock();
        let old = state.cameras[self.slot].replace(camera);
        let Some(master) = state.master.as_ref().filter(|_| old != Some(camera)) else {
            return;
        };
        if let Some(old) = old {
            master.set(self.slot, old, false);
        }
        master.set(self.slot, camera, true);
    }
}
