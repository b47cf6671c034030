// SPDX-License-Identifier: GPL-2.0

//! What the card receives: the standard, the input, the tuner and the sound route.
//!
//! The chip has one decoder, so all nodes and views of a card share these. [`Source`] is their one
//! owner, and the only code that passes them on to the decoder, the engine and the board.
//!
//! - The *current input* is the one that `VIDIOC_S_INPUT` chooses. Views of other inputs borrow the
//!   multiplexer between its frames, without changing it.
//! - A [`Claim`] says that a node is using the signal, and keeps views from changing the input.
//! - A [`Switch`] is a change in preparation. The display has to rebuild its RISC programs for a
//!   new standard, which can fail, so nothing happens until the display calls [`Switch::apply`].

mod debounce;
pub(crate) mod monitor;
pub(crate) mod standards;
mod tuner_audio;

pub(crate) use self::tuner_audio::{
    Receiver,
    TunerAudio, //
};

use crate::{
    bt8xx::{
        engine::{
            DmaClients,
            Engine, //
        },
        standard::Standard,
        Decoder, //
    },
    kapi::{
        killable,
        uapi::{
            v4l2_std_id,
            V4L2_STD_PAL, //
        }, //
    }, //
};
use core::mem;
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        new_mutex,
        new_spinlock,
        Arc,
        Mutex,
        MutexGuard,
        SpinLock, //
    }, //
};

/// The standard and the current input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Selection {
    pub(crate) standard: &'static Standard,
    pub(crate) input: u32,
}

/// A use of the signal that only one node can have at a time.
#[derive(Clone, Copy)]
pub(crate) enum Resource {
    VideoCapture = 1 << 0,
    VbiCapture = 1 << 1,
}

struct State {
    selection: Selection,
    /// The variants of the standard that were asked for, such as PAL-I. They matter to the tuner.
    variants: v4l2_std_id,
    /// A bit for each [`Resource`] that is claimed.
    claims: u32,
}

#[pin_data]
pub(crate) struct Source {
    pub(crate) decoder: Arc<Decoder>,
    pub(crate) engine: Engine,
    /// `None` on a card for cameras.
    pub(crate) tuner_audio: Option<TunerAudio>,
    /// Held throughout a switch, and so taken before the display's locks.
    #[pin]
    switching: Mutex<()>,
    #[pin]
    state: SpinLock<State>,
}

impl Source {
    /// The decoder and the tuner must be as they start: on PAL and input 0.
    pub(crate) fn new(
        decoder: Arc<Decoder>,
        engine: Engine,
        tuner_audio: Option<TunerAudio>,
    ) -> Result<Arc<Self>> {
        let (input, standard) = decoder.source();
        let this = pin_init!(Self {
            decoder,
            engine,
            tuner_audio,
            switching <- new_mutex!(()),
            state <- new_spinlock!(State {
                selection: Selection { standard, input },
                variants: V4L2_STD_PAL,
                claims: 0,
            }),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    pub(crate) fn device(&self) -> &Device {
        self.engine.binding().device()
    }

    pub(crate) fn selection(&self) -> Selection {
        self.state.lock().selection
    }

    /// What `VIDIOC_G_STD` answers.
    pub(crate) fn variants(&self) -> v4l2_std_id {
        self.state.lock().variants
    }

    /// Those of the radio node, or 0 if there is no radio.
    pub(crate) fn radio_capabilities(&self) -> u32 {
        let tuner_audio = self.tuner_audio.as_ref();
        tuner_audio.map_or(0, TunerAudio::radio_capabilities)
    }

    pub(crate) fn is_claimed(&self) -> bool {
        self.state.lock().claims != 0
    }

    /// Fails with `EBUSY` if another node has `resource`.
    pub(crate) fn claim(self: &Arc<Self>, resource: Resource) -> Result<Claim> {
        let _no_switch = killable::lock(&self.switching)?;
        let claims = &mut self.state.lock().claims;
        if *claims & resource as u32 != 0 {
            return Err(EBUSY);
        }
        *claims |= resource as u32;
        Ok(Claim(self.clone(), resource))
    }

    /// Begins a change. Others wait until it is finished or dropped.
    pub(crate) fn switch(&self) -> Result<Switch<'_>> {
        let _locked = killable::lock(&self.switching)?;
        Ok(Switch {
            source: self,
            new: self.selection(),
            variants: self.variants(),
            reroutes_sound: false,
            ends_radio: false,
            _locked,
        })
    }

    /// Gives the engine the display's new clients. On return the old ones are out of use.
    pub(crate) fn set_clients(&self, clients: DmaClients) {
        self.engine.set_clients(clients, self.selection().input);
    }
}

/// A node's hold on a [`Resource`], until it is dropped.
pub(crate) struct Claim(Arc<Source>, Resource);

impl Drop for Claim {
    fn drop(&mut self) {
        self.0.state.lock().claims &= !(self.1 as u32);
    }
}

/// A change of the standard or the input. Dropping it before [`Self::apply`] changes nothing.
pub(crate) struct Switch<'a> {
    source: &'a Source,
    new: Selection,
    variants: v4l2_std_id,
    reroutes_sound: bool,
    /// A standard has been asked for, even if it is the present one.
    ends_radio: bool,
    _locked: MutexGuard<'a, ()>,
}

impl Switch<'_> {
    /// The selection as it will be.
    pub(crate) fn selection(&self) -> Selection {
        self.new
    }

    /// Choosing an input also chooses its sound, even if it is the current one.
    pub(crate) fn set_input(&mut self, input: u32) -> Result {
        self.source.decoder.board().input(input).ok_or(EINVAL)?;
        (self.new.input, self.reroutes_sound) = (input, true);
        Ok(())
    }

    /// The caller has to fit a running capture to the new standard.
    pub(crate) fn set_standard(&mut self, wanted: v4l2_std_id) -> Result {
        let (standard, variants) = standards::choose(wanted).ok_or(EINVAL)?;
        (self.new.standard, self.variants) = (standard, variants);
        self.ends_radio = true;
        Ok(())
    }

    /// Switches the chip over, together with the display's `clients` if those are new.
    pub(crate) fn apply(&self, clients: Option<DmaClients>) {
        let (source, new) = (self.source, self.new);
        let old = mem::replace(&mut source.state.lock().selection, new);
        dev_dbg!(
            source.device(),
            "input {}, {}\n",
            new.input,
            new.standard.name
        );
        if new.standard != old.standard {
            source.decoder.set_standard(new.standard);
        }
        source.decoder.set_current_input(new.input);
        match clients {
            Some(clients) => source.set_clients(clients),
            None if new.input != old.input => source.engine.set_input(new.input),
            None => {}
        }
    }

    /// Lets the tuner and the sound follow. I2C is slow, so the display is unlocked by now.
    pub(crate) fn finish(self) {
        let old = mem::replace(&mut self.source.state.lock().variants, self.variants);
        if let Some(tuner_audio) = &self.source.tuner_audio {
            if self.ends_radio {
                tuner_audio.turn_radio_off();
            }
            // Retuning disturbs the picture.
            if self.variants != old {
                tuner_audio.set_standard(self.variants);
            }
            if self.reroutes_sound {
                tuner_audio.follow_input(self.new.input);
            }
        }
    }
}
