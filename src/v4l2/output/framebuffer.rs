// SPDX-License-Identifier: GPL-2.0

//! The OSD's `/dev/fbN`.

use super::modes;
use crate::{
    bt8xx::standard::Standard,
    display::Display,
    kapi::{
        fbdev,
        frame_timer,
        uapi::fb_var_screeninfo, //
    },
    pixel::layout::Layout, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*, //
};

#[derive(Clone)]
pub(crate) struct Framebuffer(Display);

impl Framebuffer {
    pub(crate) fn register<'bound>(
        dev: &'bound Device<Bound>,
        display: &Display,
    ) -> Result<fbdev::Registration<'bound, Self>> {
        let memory = fbdev::Memory::new(modes::MEMORY_LEN)?;
        let mode = display.change(|state| {
            let output = &mut state.output;
            output.memory = Some(memory.clone());
            Ok(modes::two_pages(output.standard, output.osd.layout()))
        })?;
        fbdev::Registration::new(dev, memory, mode, Self(display.clone()))
    }

    /// Changes the output's standard, and returns the mode that follows from it.
    pub(super) fn set_standard(&self, standard: &'static Standard) -> Result<fbdev::Mode> {
        self.0.change(|state| {
            let output = &mut state.output;
            let layout = Layout::tight(standard.square_size(), output.osd.layout().format());
            if standard.square_size() != output.standard.square_size() {
                output.hidden = None;
            }
            output.standard = standard;
            output.osd.set_layout(layout);
            Ok(modes::two_pages(standard, layout))
        })
    }

    fn standard(&self) -> &'static Standard {
        self.0.read(|state| state.output.standard)
    }
}

impl fbdev::Operations for Framebuffer {
    const NAME: &'static str = "bt8xx OSD";

    fn check_mode(&self, wanted: &fb_var_screeninfo) -> Result<fbdev::Mode> {
        modes::decode(self.standard(), wanted).map(|(mode, _)| mode)
    }

    fn set_mode(&self, mode: &fb_var_screeninfo) -> Result {
        self.0.change(|state| {
            let (_, layout) = modes::decode(state.output.standard, mode)?;
            state.output.osd.set_layout(layout);
            Ok(())
        })
    }

    fn blank(&self, blanked: bool) -> Result {
        self.0.change(|state| {
            state.output.osd.blanked = blanked;
            Ok(())
        })
    }

    fn wait_for_vsync(&self) -> Result {
        frame_timer::wait_for_tick(self.standard().frame_period_ns())?;
        // A frame that was begun before the last pan still reads the old page.
        self.0.finish_drawing();
        Ok(())
    }
}
