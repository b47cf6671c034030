// SPDX-License-Identifier: GPL-2.0

//! How boards wire the chip.

use crate::picture::standard::Clock;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connector {
    Tuner,
    Composite,
    SVideo,
}

pub(crate) struct Input {
    pub(crate) connector: Connector,
    /// The multiplexer's code in IFORM.
    pub(super) mux: u8,
}

impl Input {
    pub(super) fn is_s_video(&self) -> bool {
        self.connector == Connector::SVideo
    }
}

const fn composite(mux: u8) -> Input {
    Input {
        connector: Connector::Composite,
        mux,
    }
}

const fn s_video(mux: u8) -> Input {
    Input {
        connector: Connector::SVideo,
        mux,
    }
}

pub(crate) struct Board {
    pub(crate) title: &'static str,
    pub(crate) inputs: &'static [Input],
    /// The only crystal, or `None` if there is one for each clock.
    pub(super) crystal: Option<Clock>,
}

impl Board {
    pub(crate) fn input(&self, index: u32) -> Option<&'static Input> {
        self.inputs.get(index as usize)
    }
}

pub(crate) static GENERIC: Board = Board {
    title: "Generic Bt8xx card",
    inputs: &[composite(2), composite(3), s_video(1), composite(0)],
    crystal: Some(Clock::Xt0),
};
