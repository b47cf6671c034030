// SPDX-License-Identifier: GPL-2.0

//! The DMA path: the chip writes a view into its target.

use super::{
    Display,
    Target, //
};
use crate::{
    chip::engine::{
        Consumer,
        Engine,
        Outcome,
        Pass,
        Passes, //
    },
    picture::{
        bus_map::BusMap,
        geometry::{
            Field,
            Fields,
            Rect, //
        },
        layout::Layout,
        planner::Take,
        region::Region,
        scaler::{
            FieldSetup,
            Scaling, //
        },
        standard::Standard,
    },
};
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// A picture from the chip, and the place in a buffer where it goes.
pub(super) struct Delivery {
    pub(super) standard: &'static Standard,
    pub(super) take: Take,
    pub(super) layout: Layout,
    pub(super) window: Rect,
    pub(super) visible: Arc<Region>,
}

impl Delivery {
    /// The passes that fill the buffer at `map`.
    pub(super) fn passes(&self, engine: &Engine, map: &BusMap) -> Result<Passes> {
        let Take {
            crop, fields, size, ..
        } = self.take;
        let setup = FieldSetup {
            scaling: Scaling::new(self.standard, crop, size, fields == Fields::Both),
            format: self.take.format.chip().ok_or(EINVAL)?,
        };

        let mut passes = Passes::default();
        for (field, pass) in Field::ALL.into_iter().zip(&mut passes) {
            if fields.contains(field) {
                let program = engine.build(field, |program| {
                    program.window(map, self.layout, self.window, &self.visible, fields, field)
                })?;
                *pass = Some(Pass { setup, program });
            }
        }
        Ok(passes)
    }
}

/// The DMA memory that the programs of `passes` take.
pub(super) fn program_bytes<'a>(passes: impl Iterator<Item = &'a Passes>) -> usize {
    let passes = passes.flatten().flatten();
    passes.map(|pass| pass.program.bytes()).sum()
}

pub(super) struct Direct {
    display: Display,
    view: usize,
    target: Arc<Target>,
    delivery: Delivery,
    /// For each buffer.
    passes: KVec<Passes>,
}

impl Direct {
    pub(super) fn new(
        display: &Display,
        view: usize,
        target: &Arc<Target>,
        delivery: Delivery,
    ) -> Result<Arc<Self>> {
        let mut passes = KVec::new();
        for surface in target.surfaces() {
            let map = surface.bus_map().ok_or(EINVAL)?;
            passes.push(delivery.passes(display.engine(), map)?, GFP_KERNEL)?;
        }
        let this = Self {
            display: display.clone(),
            view,
            target: target.clone(),
            delivery,
            passes,
        };
        Ok(Arc::new(this, GFP_KERNEL)?)
    }

    pub(super) fn delivers(&self, target: &Arc<Target>, delivery: &Delivery) -> bool {
        let place = |it: &Delivery| (it.standard, it.take, it.window);
        Arc::ptr_eq(&self.target, target)
            && place(&self.delivery) == place(delivery)
            && *self.delivery.visible == *delivery.visible
    }

    pub(super) fn program_bytes(&self) -> usize {
        program_bytes(self.passes.iter())
    }
}

impl Consumer for Direct {
    fn begin(&self) -> Option<Passes> {
        self.passes.get(self.target.next(self.view)).cloned()
    }

    fn finish(&self, outcome: Outcome) {
        if outcome.whole {
            let buffer = self.target.next(self.view);
            self.target.filled(self.view, buffer);
            self.display.announcer().announce(self.view, buffer);
        }
    }

    fn is_steady(&self) -> bool {
        self.passes.len() == 1 && !self.display.announcer().is_heard(self.view)
    }
}
