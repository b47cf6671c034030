// SPDX-License-Identifier: GPL-2.0

//! A window on an X server: its properties, its events and the keyboard.

mod painter;

use super::server::{
    self, APPLICATION, DOUBLE_CLICK, Event, MIN_SIZE, Request, SHORTCUT_MODIFIERS, Scene, Server,
};
use crate::{
    failure::{Failure, REPORT, Result},
    geometry::Size,
};
use painter::Painter;
use std::{
    env,
    os::fd::{AsFd, BorrowedFd},
};
use x11rb::{
    COPY_DEPTH_FROM_PARENT, COPY_FROM_PARENT, NONE,
    connection::{Connection as _, RequestConnection as _},
    errors::{ConnectionError, ReplyError, ReplyOrIdError},
    properties::{WmHints, WmSizeHints, WmSizeHintsSpecification},
    protocol::{
        Event as XEvent,
        screensaver::{self, ConnectionExt as _},
        xproto::{self, ConnectionExt as _, *},
    },
    rust_connection::RustConnection,
    wrapper::ConnectionExt as _,
};
use xkeysym::Keysym;

x11rb::atom_manager! {
    Atoms: AtomsCookie {
        UTF8_STRING,
        WM_DELETE_WINDOW,
        WM_PROTOCOLS,
        _BT8XX_OVERLAY_DRAWN,
        _NET_SUPPORTED,
        _NET_WM_NAME,
        _NET_WM_STATE,
        _NET_WM_STATE_FULLSCREEN,
    }
}

macro_rules! lost_connection_from {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                server::connection_lost(error)
            }
        }
    )*};
}

lost_connection_from!(ConnectionError, ReplyError, ReplyOrIdError);

pub struct X11 {
    connection: RustConnection,
    screen: xproto::Screen,
    atoms: Atoms,
    window: Window,
    painter: Painter,
    keymap: GetKeyboardMappingReply,
    size: Size,
    mapped: bool,
    obscured: bool,
    /// The server has not yet reached the end of the last scene's requests.
    drawing: bool,
    /// Whether the window manager makes windows full screen. If not, the window does it itself.
    has_ewmh: bool,
    /// The geometry to go back to in that case.
    windowed: Option<ConfigureWindowAux>,
    can_suspend_saver: bool,
    last_click: Option<Timestamp>,
}

fn read_keymap(connection: &RustConnection) -> Result<GetKeyboardMappingReply> {
    let setup = connection.setup();
    let count = setup.max_keycode - setup.min_keycode + 1;
    Ok((connection.get_keyboard_mapping(setup.min_keycode, count)?).reply()?)
}

/// Whether a window's `property` has `atom` in its list.
fn lists(connection: &RustConnection, window: Window, property: Atom, atom: Atom) -> Result<bool> {
    let list =
        (connection.get_property(false, window, property, AtomEnum::ATOM, 0, 1024)?).reply()?;
    Ok(list.value32().into_iter().flatten().any(|it| it == atom))
}

impl X11 {
    pub fn connect() -> Result<Self> {
        let (connection, number) = RustConnection::connect(None).map_err(|error| {
            let display = env::var("DISPLAY").unwrap_or_default();
            Failure::new(
                format!("cannot reach the X server {display}: {error}"),
                "Run this in a terminal of the desktop, as the user who is logged in there.",
            )
        })?;
        let screen = connection.setup().roots[number].clone();
        let atoms = Atoms::new(&connection)?.reply()?;

        let window = connection.generate_id()?;
        let events = EventMask::KEY_PRESS
            | EventMask::BUTTON_PRESS
            | EventMask::EXPOSURE
            | EventMask::VISIBILITY_CHANGE
            | EventMask::STRUCTURE_NOTIFY;
        let attributes = CreateWindowAux::new()
            .background_pixel(screen.black_pixel)
            .event_mask(events);
        let (depth, class) = (COPY_DEPTH_FROM_PARENT, WindowClass::INPUT_OUTPUT);
        let (root, visual) = (screen.root, COPY_FROM_PARENT);
        connection.create_window(
            depth,
            window,
            root,
            0,
            0,
            1,
            1,
            0,
            class,
            visual,
            &attributes,
        )?;

        let full_screen = atoms._NET_WM_STATE_FULLSCREEN;
        let has_ewmh = lists(&connection, root, atoms._NET_SUPPORTED, full_screen)?;
        let can_suspend_saver = (connection)
            .extension_information(screensaver::X11_EXTENSION_NAME)?
            .is_some()
            && (connection.screensaver_query_version(1, 1)?.reply()?).server_minor_version >= 1;
        Ok(Self {
            painter: Painter::new(&connection, &screen, window)?,
            keymap: read_keymap(&connection)?,
            connection,
            screen,
            atoms,
            window,
            size: Size::new(0, 0),
            mapped: false,
            obscured: false,
            drawing: false,
            has_ewmh,
            windowed: None,
            can_suspend_saver,
            last_click: None,
        })
    }

    fn set_text(&self, name: impl Into<Atom>, kind: impl Into<Atom>, text: &str) -> Result {
        let (mode, bytes) = (PropMode::REPLACE, text.as_bytes());
        (self.connection).change_property8(mode, self.window, name, kind, bytes)?;
        Ok(())
    }

    fn set_atom(&self, name: Atom, value: Atom) -> Result {
        let (mode, kind) = (PropMode::REPLACE, AtomEnum::ATOM);
        (self.connection).change_property32(mode, self.window, name, kind, &[value])?;
        Ok(())
    }

    fn keysym(&self, key: &KeyPressEvent) -> Option<Keysym> {
        let column = |column| {
            let first = self.connection.setup().min_keycode.into();
            let (width, keysyms) = (self.keymap.keysyms_per_keycode, &self.keymap.keysyms);
            xkeysym::keysym(key.detail.into(), column, first, width, keysyms)
                .filter(|&keysym| keysym != Keysym::NoSymbol)
        };
        let num_lock = key.state.contains(KeyButMask::MOD2);
        let on_keypad = column(1).is_some_and(Keysym::is_keypad_key);
        let shifted = key.state.contains(KeyButMask::SHIFT) != (num_lock && on_keypad);
        let is_ours = u32::from(key.state) & SHORTCUT_MODIFIERS == 0;
        column(shifted.into()).or(column(0)).filter(|_| is_ours)
    }

    fn handle(&mut self, event: XEvent) -> Result<Option<Event>> {
        match event {
            XEvent::ClientMessage(message) if message.type_ == self.atoms._BT8XX_OVERLAY_DRAWN => {
                self.drawing = false;
                self.painter.finish();
            }
            XEvent::ClientMessage(message)
                if message.type_ == self.atoms.WM_PROTOCOLS
                    && message.data.as_data32()[0] == self.atoms.WM_DELETE_WINDOW =>
            {
                return Ok(Some(Event::Closed));
            }
            XEvent::DestroyNotify(_) => return Ok(Some(Event::Closed)),
            XEvent::ConfigureNotify(change) => {
                let size = Size::new(change.width.into(), change.height.into());
                if size != self.size {
                    self.size = size;
                    return Ok(Some(Event::Resized(size)));
                }
            }
            XEvent::Expose(_) => return Ok(Some(Event::Exposed)),
            XEvent::MapNotify(_) => self.mapped = true,
            XEvent::UnmapNotify(_) => self.mapped = false,
            XEvent::VisibilityNotify(change) => {
                self.obscured = change.state == Visibility::FULLY_OBSCURED;
            }
            XEvent::KeyPress(key) => return Ok(self.keysym(&key).map(Event::Key)),
            XEvent::MappingNotify(_) => self.keymap = read_keymap(&self.connection)?,
            XEvent::ButtonPress(click) if click.detail == u8::from(ButtonIndex::M1) => {
                match self.last_click.take() {
                    Some(time) if click.time.wrapping_sub(time) <= DOUBLE_CLICK => {
                        self.toggle_full_screen()?;
                    }
                    _ => self.last_click = Some(click.time),
                }
            }
            XEvent::Error(error) => {
                let request = error.request_name.unwrap_or("a request");
                return Err(Failure::new(
                    format!("the X server refuses {request}: {:?}", error.error_kind),
                    REPORT,
                ));
            }
            _ => {}
        }
        Ok(None)
    }
}

impl Server for X11 {
    fn describe(&self) -> &'static str {
        "an X11 window"
    }

    fn screen_size(&self) -> Size {
        let screen = &self.screen;
        Size::new(
            screen.width_in_pixels.into(),
            screen.height_in_pixels.into(),
        )
    }

    fn can_scale(&self) -> bool {
        self.painter.can_scale()
    }

    fn open(&mut self, request: &Request<'_>) -> Result {
        let (connection, atoms, window) = (&self.connection, &self.atoms, self.window);
        let (size, corner) = (request.size, request.position.unwrap_or_default());
        let geometry = (ConfigureWindowAux::new().x(corner.x).y(corner.y))
            .width(size.width as u32)
            .height(size.height as u32);
        connection.configure_window(window, &geometry)?;

        let by_user = WmSizeHintsSpecification::UserSpecified;
        let size_hints = WmSizeHints {
            position: request.position.map(|at| (by_user, at.x, at.y)),
            min_size: Some((MIN_SIZE.width, MIN_SIZE.height)),
            ..Default::default()
        };
        size_hints.set_normal_hints(connection, window)?;
        let hints = WmHints {
            input: Some(true),
            ..Default::default()
        };
        hints.set(connection, window)?;
        let class = format!("{APPLICATION}\0{APPLICATION}\0");
        self.set_text(AtomEnum::WM_CLASS, AtomEnum::STRING, &class)?;
        self.set_text(AtomEnum::WM_NAME, AtomEnum::STRING, request.title)?;
        self.set_text(atoms._NET_WM_NAME, atoms.UTF8_STRING, request.title)?;
        self.set_atom(atoms.WM_PROTOCOLS, atoms.WM_DELETE_WINDOW)?;

        if request.full_screen && self.has_ewmh {
            self.set_atom(atoms._NET_WM_STATE, atoms._NET_WM_STATE_FULLSCREEN)?;
        } else if request.full_screen {
            self.toggle_full_screen()?;
        }
        self.connection.map_window(window)?;
        Ok(())
    }

    fn descriptor(&self) -> BorrowedFd<'_> {
        self.connection.stream().as_fd()
    }

    fn exchange(&mut self) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        loop {
            self.connection.flush()?;
            let Some(event) = self.connection.poll_for_event()? else {
                return Ok(events);
            };
            match self.handle(event)? {
                // What follows may be errors about a window that is no more.
                Some(Event::Closed) => return Ok(vec![Event::Closed]),
                event => events.extend(event),
            }
        }
    }

    fn is_ready(&self) -> bool {
        self.mapped && !self.obscured && !self.drawing
    }

    fn draw(&mut self, scene: &Scene<'_>) -> Result {
        self.painter.draw(&self.connection, scene)?;
        // The server works in order, so this message comes back when it has read the frame.
        let drawn =
            ClientMessageEvent::new(32, self.window, self.atoms._BT8XX_OVERLAY_DRAWN, [0; 5]);
        (self.connection).send_event(false, self.window, EventMask::NO_EVENT, drawn)?;
        self.drawing = true;
        Ok(())
    }

    fn toggle_full_screen(&mut self) -> Result<bool> {
        let (connection, window, root) = (&self.connection, self.window, self.screen.root);
        if self.has_ewmh {
            let (state, from_application) = (self.atoms._NET_WM_STATE_FULLSCREEN, 1);
            let wanted = !lists(connection, window, self.atoms._NET_WM_STATE, state)?;
            let data = [wanted.into(), state, NONE, from_application, 0];
            let message = ClientMessageEvent::new(32, window, self.atoms._NET_WM_STATE, data);
            let manager = EventMask::SUBSTRUCTURE_REDIRECT | EventMask::SUBSTRUCTURE_NOTIFY;
            connection.send_event(false, root, manager, message)?;
            return Ok(wanted);
        }
        if let Some(geometry) = self.windowed.take() {
            connection.configure_window(window, &geometry)?;
        } else {
            let at = |x: i16, y: i16, width: u16, height: u16| {
                (ConfigureWindowAux::new().x(i32::from(x)).y(i32::from(y)))
                    .width(u32::from(width))
                    .height(u32::from(height))
            };
            let (now, screen) = (connection.get_geometry(window)?.reply()?, &self.screen);
            let corner = (connection.translate_coordinates(window, root, 0, 0)?).reply()?;
            self.windowed = Some(at(corner.dst_x, corner.dst_y, now.width, now.height));
            let full = at(0, 0, screen.width_in_pixels, screen.height_in_pixels);
            connection.configure_window(window, &full.stack_mode(StackMode::ABOVE))?;
        }
        Ok(self.windowed.is_some())
    }

    fn inhibit_screen_saver(&mut self, inhibit: bool) -> Result {
        if self.can_suspend_saver {
            self.connection.screensaver_suspend(inhibit.into())?;
        }
        Ok(())
    }
}
