// SPDX-License-Identifier: GPL-2.0

//! The keyboard and the pointer. Wayland leaves keymaps, key repeat and cursors to the client.

use super::{
    Queue, Window,
    decoration::{self, Part},
    on_event,
};
use crate::{
    desktop::server::{DOUBLE_CLICK, Event, SHORTCUT_MODIFIERS},
    geometry::Point,
    sys::xkb::Keymap,
};
use std::{
    ffi::CStr,
    fs::File,
    os::{fd::OwnedFd, unix::fs::FileExt},
    time::{Duration, Instant},
};
use wayland_client::{
    Connection, Proxy, WEnum,
    globals::GlobalList,
    protocol::{
        wl_compositor::WlCompositor,
        wl_keyboard::{self, KeyState, WlKeyboard},
        wl_pointer::{self, ButtonState, WlPointer},
        wl_seat::{self, Capability, WlSeat},
        wl_shm::WlShm,
        wl_surface::WlSurface,
    },
};
use wayland_cursor::CursorTheme;
use xkeysym::Keysym;

const BTN_LEFT: u32 = 0x110;
const BTN_RIGHT: u32 = 0x111;
/// From the kernel's key codes to XKB's.
const KEYCODE_OFFSET: u32 = 8;
const CURSOR_SIZE: u32 = 24;

/// A key that is being held.
struct Held {
    code: u32,
    keysym: Keysym,
    next_repeat: Instant,
}

pub struct Seat {
    global: Option<WlSeat>,
    keyboard: Option<WlKeyboard>,
    keymap: Option<Keymap>,
    modifiers: u32,
    group: u32,
    /// The times before the first repeat and between the others, if keys repeat.
    repeat_times: Option<(Duration, Duration)>,
    held: Option<Held>,

    pointer: Option<WlPointer>,
    position: Point,
    entry_serial: u32,
    last_click: Option<u32>,
    theme: Option<CursorTheme>,
    cursor_surface: WlSurface,
    cursor_name: Option<&'static str>,
}

fn read_keymap(fd: OwnedFd, bytes: u32) -> Option<Keymap> {
    let mut text = vec![0; bytes as usize + 1];
    (File::from(fd).read_exact_at(&mut text[..bytes as usize], 0)).ok()?;
    Keymap::new(CStr::from_bytes_until_nul(&text).ok()?)
}

impl Seat {
    pub fn new(
        connection: &Connection,
        globals: &GlobalList,
        queue: &Queue,
        compositor: &WlCompositor,
        shm: &WlShm,
    ) -> Self {
        Self {
            global: globals.bind(queue, 1..=5, ()).ok(),
            keyboard: None,
            keymap: None,
            modifiers: 0,
            group: 0,
            repeat_times: None,
            held: None,
            pointer: None,
            position: Point::default(),
            entry_serial: 0,
            last_click: None,
            theme: CursorTheme::load(connection, shm.clone(), CURSOR_SIZE).ok(),
            cursor_surface: compositor.create_surface(queue, ()),
            cursor_name: None,
        }
    }

    fn press(&mut self, code: u32) -> Option<Keysym> {
        let (keymap, modifiers) = (self.keymap.as_mut()?, self.modifiers);
        let mut meaning =
            |group| keymap.keysym(code.wrapping_add(KEYCODE_OFFSET), modifiers, group);
        // The keys are Latin letters. Who types another script usually has those in the first layout.
        let keysym = Some(meaning(self.group))
            .filter(|keysym| keysym.key_char().is_none_or(|letter| letter.is_ascii()))
            .unwrap_or_else(|| meaning(0));
        if modifiers & SHORTCUT_MODIFIERS != 0 || keysym.is_modifier_key() {
            return None;
        }
        self.held = self.repeat_times.map(|(delay, _)| Held {
            code,
            keysym,
            next_repeat: Instant::now() + delay,
        });
        Some(keysym)
    }

    pub fn next_repeat(&self) -> Option<Instant> {
        (self.held.as_ref().zip(self.repeat_times)).map(|(held, _)| held.next_repeat)
    }

    /// The held key, if it is time to repeat it.
    pub fn repeat(&mut self) -> Option<Keysym> {
        let (held, (_, interval)) = self.held.as_mut().zip(self.repeat_times)?;
        let now = Instant::now();
        (held.next_repeat <= now).then(|| {
            held.next_repeat = now + interval;
            held.keysym
        })
    }

    fn set_cursor(&mut self, pointer: &WlPointer, name: &'static str) {
        if self.cursor_name.replace(name) == Some(name) {
            return;
        }
        if let Some(cursor) = self.theme.as_mut().and_then(|theme| theme.get_cursor(name)) {
            let (surface, (x, y)) = (&self.cursor_surface, cursor[0].hotspot());
            surface.attach(Some(&cursor[0]), 0, 0);
            surface.damage(0, 0, i32::MAX, i32::MAX);
            surface.commit();
            pointer.set_cursor(self.entry_serial, Some(surface), x as i32, y as i32);
        }
    }
}

impl Window {
    fn part_under_pointer(&self) -> Part {
        match self.bar_height() {
            0 => Part::Video,
            _ => decoration::part_at(self.seat.position, self.size()),
        }
    }

    fn point_at(&mut self, pointer: &WlPointer, x: f64, y: f64) {
        let (x, y) = (x as i32, y as i32);
        self.seat.position = Point { x, y };
        let cursor = self.part_under_pointer().cursor();
        self.seat.set_cursor(pointer, cursor);
    }

    fn click(&mut self, button: u32, serial: u32, time: u32) {
        let (part, toplevel) = (self.part_under_pointer(), &self.toplevel);
        let Some(seat) = &self.seat.global else {
            return;
        };
        if (button, part) == (BTN_RIGHT, Part::Title) {
            toplevel.show_window_menu(seat, serial, self.seat.position.x, self.seat.position.y);
        }
        if button != BTN_LEFT {
            return;
        }
        let last_click = self.seat.last_click.take();
        let is_double = last_click.is_some_and(|last| time.wrapping_sub(last) <= DOUBLE_CLICK);
        match (part, is_double) {
            (Part::Edge(edge), _) => toplevel.resize(seat, serial, edge),
            (Part::Close, _) => self.events.push(Event::Closed),
            (Part::Minimise, _) => toplevel.set_minimized(),
            (Part::Maximise, _) | (Part::Title, true) => match self.current.maximised {
                true => toplevel.unset_maximized(),
                false => toplevel.set_maximized(),
            },
            (Part::Video, true) => self.toggle_full_screen(),
            (Part::Title | Part::Video, false) => {
                self.seat.last_click = Some(time);
                toplevel._move(seat, serial);
            }
        }
    }
}

on_event!(WlSeat, (), |window, global, event, _, queue| {
    let wl_seat::Event::Capabilities {
        capabilities: WEnum::Value(present),
    } = event
    else {
        return;
    };
    let (seat, can_release) = (&mut window.seat, global.version() >= 3);
    if present.contains(Capability::Keyboard) {
        (seat.keyboard).get_or_insert_with(|| global.get_keyboard(queue, ()));
    } else if let Some(keyboard) = seat.keyboard.take().filter(|_| can_release) {
        keyboard.release();
        seat.held = None;
    }
    if present.contains(Capability::Pointer) {
        (seat.pointer).get_or_insert_with(|| global.get_pointer(queue, ()));
    } else if let Some(pointer) = seat.pointer.take().filter(|_| can_release) {
        pointer.release();
    }
});

on_event!(WlKeyboard, (), |window, _, event, _, _| {
    let seat = &mut window.seat;
    match event {
        wl_keyboard::Event::Keymap { fd, size, .. } => {
            seat.keymap = read_keymap(fd, size);
            if seat.keymap.is_none() {
                eprintln!("bt8xx-overlay: keys do not work: libxkbcommon cannot read the keymap");
            }
        }
        wl_keyboard::Event::Modifiers {
            mods_depressed,
            mods_latched,
            mods_locked,
            group,
            ..
        } => (seat.modifiers, seat.group) = (mods_depressed | mods_latched | mods_locked, group),
        wl_keyboard::Event::RepeatInfo { rate, delay } => {
            let delay = Duration::from_millis(delay.unsigned_abs().into());
            let interval = Duration::from_secs(1).checked_div(rate.unsigned_abs());
            seat.repeat_times = interval.map(|interval| (delay, interval));
        }
        wl_keyboard::Event::Key {
            key,
            state: WEnum::Value(KeyState::Pressed),
            ..
        } => window.events.extend(seat.press(key).map(Event::Key)),
        wl_keyboard::Event::Key { key, .. } => drop(seat.held.take_if(|held| held.code == key)),
        wl_keyboard::Event::Leave { .. } => seat.held = None,
        _ => {}
    }
});

on_event!(WlPointer, (), |window, pointer, event, _, _| {
    match event {
        wl_pointer::Event::Enter {
            serial,
            surface_x,
            surface_y,
            ..
        } => {
            (window.seat.entry_serial, window.seat.cursor_name) = (serial, None);
            window.point_at(pointer, surface_x, surface_y);
        }
        wl_pointer::Event::Motion {
            surface_x,
            surface_y,
            ..
        } => window.point_at(pointer, surface_x, surface_y),
        wl_pointer::Event::Button {
            serial,
            time,
            button,
            state: WEnum::Value(ButtonState::Pressed),
        } => window.click(button, serial, time),
        _ => {}
    }
});
