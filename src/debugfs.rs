// SPDX-License-Identifier: GPL-2.0

//! A card's files in debugfs, each a list of `name: value` lines.

use crate::{
    bt8xx::{
        boards::Identity,
        Chipset, //
    },
    display::{
        planner::Path,
        target::VIEWS,
        Display, //
    }, //
};
use kernel::{
    debugfs::{
        Dir,
        Scope, //
    },
    fmt,
    prelude::*, //
};

pub(crate) struct Status {
    pub(crate) identity: Identity,
    pub(crate) chipset: Chipset,
    pub(crate) display: Display,
}

impl Status {
    /// Shows the files in the directory `name` for as long as the result lives.
    pub(crate) fn publish(self, parent: &Dir, name: &CStr) -> Result<Pin<KBox<Scope<Self>>>> {
        let scope = parent.scope(self, name, |status, dir| {
            dir.read_callback_file(c"state", status, &Self::state);
            dir.read_callback_file(c"counters", status, &Self::counters);
        });
        KBox::pin_init(scope, GFP_KERNEL)
    }

    fn state(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (identity, decoder) = (&self.identity, &self.display.source().decoder);
        writeln!(f, "chip: {}", identity.revision.name())?;
        writeln!(f, "board: {}", identity.board.name)?;
        writeln!(f, "card: {}", identity.board.number)?;
        match identity.tuner {
            Some(tuner) => writeln!(f, "tuner: {}", tuner.number)?,
            None => writeln!(f, "tuner: none")?,
        }

        write!(f, "workarounds:")?;
        let mut workarounds = self.chipset.workarounds().peekable();
        if workarounds.peek().is_none() {
            write!(f, " none")?;
        }
        workarounds.try_for_each(|name| write!(f, " {name}"))?;
        writeln!(f)?;

        let (input, standard) = decoder.source();
        writeln!(f, "input: {input}")?;
        writeln!(f, "standard: {}", standard.name)?;
        writeln!(f, "pll: {}", decoder.pll())?;
        writeln!(f, "signal: {}", decoder.signal().name())?;
        writeln!(f, "engine: {}", self.display.source().engine.mode())?;

        for view in 0..VIEWS {
            let path = match self.display.path(view) {
                None => "off",
                Some(Path::Dma) => "dma",
                Some(Path::Compositor { .. }) => "compositor",
            };
            writeln!(f, "view{view}: {path}")?;
        }
        writeln!(f, "program_bytes: {}", self.display.program_bytes())
    }

    fn counters(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counters = self.display.source().engine.counters();
        [
            ("interrupts", counters.interrupts),
            ("frames", counters.frames),
            ("late_frames", counters.late_frames),
            ("sync_errors", counters.sync_errors),
            ("opcode_errors", counters.opcode_errors),
            ("abort_errors", counters.abort_errors),
            ("parity_errors", counters.parity_errors),
            ("fifo_overruns", counters.fifo_overruns),
            ("fifo_resyncs", counters.fifo_resyncs),
            ("restarts", counters.restarts),
            ("interrupt_storms", counters.interrupt_storms),
            ("register_losses", counters.register_losses),
        ]
        .into_iter()
        .try_for_each(|(name, count)| writeln!(f, "{name}: {count}"))
    }
}
