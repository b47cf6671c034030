// SPDX-License-Identifier: GPL-2.0

//! Adds the adaptors to a screen, and takes them away when it closes.

use super::{adaptor::Adaptor, elements, inform, private, warn};
use crate::{bindings::*, card::Card, format::Format, port::Port};
use std::{cell::Cell, ffi::c_int, mem, ptr, rc::Rc};

// SAFETY: Zeroes are a key that is not yet registered.
static mut KEY: DevPrivateKeyRec = unsafe { mem::zeroed() };

/// What we have added to a screen. Its private under `KEY` points to this.
struct Extension {
    adaptors: Vec<Rc<Adaptor>>,
    /// The screen's list of adaptors while we are there: copies of the driver's, and then ours.
    _list: Vec<XvAdaptorRec>,
    /// The driver's own list. It stays where it is, since its ports and XvMC point into it.
    old_list: (XvAdaptorPtr, c_int),
    clip_notify: Cell<ClipNotifyProcPtr>,
    close_screen: CloseScreenProcPtr,
}

/// The pixel format of the screen, and its visuals that have it.
///
/// # Safety
///
/// `screen` is valid.
unsafe fn formats(screen: ScreenPtr) -> Option<(Format, Vec<XvFormatRec>)> {
    // SAFETY: Every screen has its driver's record and its visuals.
    let (info, visuals) = unsafe {
        let visuals = elements((*screen).visuals, (*screen).numVisuals);
        (&*xf86ScreenToScrn(screen), visuals)
    };
    let masks = [info.mask.red, info.mask.green, info.mask.blue];
    let format = Format::find(info.bitsPerPixel, masks)?;

    let suits = |it: &&VisualRec| it.class == TrueColor as i16 && it.nplanes == info.depth as i16;
    let record = |it: &VisualRec| XvFormatRec {
        depth: info.depth as _,
        visual: it.vid.into(),
    };
    Some((format, visuals.iter().filter(suits).map(record).collect()))
}

fn open_ports(format: Format) -> Vec<Port> {
    let open = |card: Card| {
        let address = card.address.clone();
        Port::new(card, format)
            .inspect(|port| inform(&format!("a port for {}", port.name)))
            .inspect_err(|error| warn(&format!("no port for {address}: {error}")))
            .ok()
    };
    Card::all().into_iter().filter_map(open).collect()
}

/// Xv's record of the screen, which is made if the driver has not done so.
///
/// # Safety
///
/// As for [`extend`].
unsafe fn xv_screen(screen: ScreenPtr) -> Option<*mut XvScreenRec> {
    // SAFETY: Xv, being built in, was set up before us and registered its key. `XvScreenInit`
    // fills the private in, but leaves the list of adaptors to its caller.
    unsafe {
        let record = || *private::<XvScreenRec>(screen, XvGetScreenKey());
        if record().is_null() {
            if XvScreenInit(screen) != Success as c_int {
                return None;
            }
            ((*record()).pAdaptors, (*record()).nAdaptors) = (ptr::null_mut(), 0);
        }
        Some(record())
    }
}

/// Gives `screen` an adaptor for each card. Without one it is left as it is.
///
/// # Safety
///
/// `screen` is valid, and the server is setting its extensions up.
pub unsafe fn extend(screen: ScreenPtr) {
    // SAFETY: As the caller promises.
    let Some((format, visuals)) = (unsafe { formats(screen) }) else {
        return warn("no ports: the screen is not RGB with a depth of 15, 16 or 24");
    };
    let ports = open_ports(format);
    if ports.is_empty() {
        return inform("no card");
    }

    // SAFETY: Keys may be registered and a screen's functions wrapped at this time. What the
    // server is given pointers to is on the heap, and stays there until `close_screen`.
    unsafe {
        let has_key = dixRegisterPrivateKey(&raw mut KEY, PRIVATE_SCREEN, 0) != 0;
        let Some(xv) = xv_screen(screen).filter(|_| has_key) else {
            return warn("no ports: out of memory");
        };
        let old_list = ((*xv).pAdaptors, (*xv).nAdaptors);
        let register = |port| Adaptor::register(screen, port, format, visuals.clone());
        let adaptors: Vec<_> = ports.into_iter().filter_map(register).collect();

        let mut list = elements(old_list.0, old_list.1).to_vec();
        list.extend(adaptors.iter().map(|it| it.record()));
        ((*xv).pAdaptors, (*xv).nAdaptors) = (list.as_mut_ptr(), list.len() as c_int);

        *private(screen, &raw mut KEY) = Box::into_raw(Box::new(Extension {
            adaptors,
            _list: list,
            old_list,
            clip_notify: Cell::new((*screen).ClipNotify.replace(clip_notify)),
            close_screen: (*screen).CloseScreen.replace(close_screen),
        }));
    }
}

/// Called for each window whose clip list changes, before anything is moved or painted.
unsafe extern "C" fn clip_notify(window: WindowPtr, dx: c_int, dy: c_int) {
    // SAFETY: The window is valid, and its screen has an extension while this function is in the
    // chain. The next one is called in the server's usual way, which lets it change the chain.
    unsafe {
        let screen = (*window).drawable.pScreen;
        let extension = &**private::<Extension>(screen, &raw mut KEY);
        for adaptor in &extension.adaptors {
            adaptor.clip_notify(window.cast());
        }
        if let Some(next) = extension.clip_notify.get() {
            (*screen).ClipNotify = Some(next);
            next(window, dx, dy);
            let next = (*screen).ClipNotify.replace(clip_notify);
            extension.clip_notify.set(next);
        }
    }
}

unsafe extern "C" fn close_screen(screen: ScreenPtr) -> Bool {
    // SAFETY: This undoes `extend`, once. Xv closes after us, since we wrapped the function after
    // it. The ports' resources and all drawables have been freed already.
    unsafe {
        let extension = Box::from_raw(*private::<Extension>(screen, &raw mut KEY));
        let xv = *private::<XvScreenRec>(screen, XvGetScreenKey());
        ((*xv).pAdaptors, (*xv).nAdaptors) = extension.old_list;
        (*screen).ClipNotify = extension.clip_notify.get();
        (*screen).CloseScreen = extension.close_screen;
        drop(extension);
        (*screen).CloseScreen.map_or(1, |next| next(screen))
    }
}
