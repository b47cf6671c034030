// SPDX-License-Identifier: GPL-2.0

//! The interrupts by which the decoder reports that its signal has changed.

use super::{
    engine::Engine,
    irq::{
        Client,
        Interrupts, //
    },
    regs::INT_STAT,
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

pub(crate) struct SignalChanges {
    pub(crate) interrupts: Arc<Interrupts>,
    pub(crate) engine: Engine,
}

impl Client for SignalChanges {
    fn sources(&self) -> INT_STAT {
        INT_STAT::zeroed()
            .with_format_change(true)
            .with_presence_change(true)
    }

    fn interrupt(&self) {
        self.interrupts.acknowledge(self.sources());
        // Only the engine knows whose signal the decoder has. It tells its listener of a change.
        self.engine.signal();
    }
}
