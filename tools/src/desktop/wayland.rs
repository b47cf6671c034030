// SPDX-License-Identifier: GPL-2.0

//! A window on a Wayland compositor.
//!
//! The toplevel surface is black, with a title bar if the compositor draws none. The video and
//! each patch of graphics are subsurfaces above it, so that the video can go on a plane. All of
//! them change together, when the toplevel is committed.

mod buffers;
mod decoration;
mod dmabuf;
mod seat;

use super::{
    buffer::Buffer,
    patch::Patch,
    server::{APPLICATION, Event, MIN_SIZE, Request, Scene, Server, connection_lost},
};
use crate::{
    failure::{Failure, Result},
    geometry::{Rect, Size},
};
use buffers::{Buffers, Still};
use decoration::{BAR_HEIGHT, TitleBar};
use seat::Seat;
use std::{
    io, mem,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
    rc::Rc,
    time::Instant,
};
use wayland_client::{
    Connection, Dispatch, EventQueue, Proxy, QueueHandle, WEnum,
    backend::WaylandError,
    delegate_noop,
    globals::{self, GlobalList, GlobalListContents},
    protocol::{
        wl_callback::{self, WlCallback},
        wl_compositor::WlCompositor,
        wl_output::{self, WlOutput},
        wl_region::WlRegion,
        wl_registry::WlRegistry,
        wl_subcompositor::WlSubcompositor,
        wl_subsurface::WlSubsurface,
        wl_surface::WlSurface,
    },
};
use wayland_protocols::{
    wp::{
        idle_inhibit::zv1::client::{
            zwp_idle_inhibit_manager_v1::ZwpIdleInhibitManagerV1,
            zwp_idle_inhibitor_v1::ZwpIdleInhibitorV1,
        },
        viewporter::client::{wp_viewport::WpViewport, wp_viewporter::WpViewporter},
    },
    xdg::{
        decoration::zv1::client::{
            zxdg_decoration_manager_v1::ZxdgDecorationManagerV1,
            zxdg_toplevel_decoration_v1::{self, Mode, ZxdgToplevelDecorationV1},
        },
        shell::client::{
            xdg_surface::{self, XdgSurface},
            xdg_toplevel::{self, XdgToplevel},
            xdg_wm_base::{self, XdgWmBase},
        },
    },
};

/// Stands in for the screen's size if the compositor has no output.
const USUAL_SCREEN: Size = Size::new(1920, 1080);

type Queue = QueueHandle<Window>;

struct Output {
    /// Such as "HDMI-A-1".
    name: String,
    mode: Size,
    scale: i32,
}

/// What the compositor has asked of the toplevel.
#[derive(Clone, Copy, Default)]
struct Configuration {
    /// With the title bar. A side of 0 is ours to choose.
    width: i32,
    height: i32,
    full_screen: bool,
    maximised: bool,
    /// The compositor draws the decorations.
    decorated: bool,
}

struct Subsurface {
    surface: WlSurface,
    role: WlSubsurface,
}

/// A surface for graphics, with what it shows.
type Layer = (Subsurface, Option<(Rc<Patch>, Still)>);

/// The state that events work on.
struct Window {
    compositor: WlCompositor,
    subcompositor: WlSubcompositor,
    surface: WlSurface,
    xdg_surface: XdgSurface,
    toplevel: XdgToplevel,
    outputs: Vec<Output>,
    buffers: Buffers,
    seat: Seat,
    pending: Configuration,
    current: Configuration,
    /// The configuration that the next scene answers.
    serial: Option<u32>,
    /// The room for the video: at present, and when we may choose it.
    room: Size,
    floating_room: Size,
    ready: bool,
    events: Vec<Event>,
}

pub struct Wayland {
    connection: Connection,
    queue: EventQueue<Window>,
    window: Window,
    title_bar: TitleBar,
    /// With the size and the height of the title bar that it was made for.
    background: Option<((Size, i32), Still)>,
    video: Subsurface,
    viewport: Option<WpViewport>,
    /// The frame on the video's surface, and the size that it is scaled to.
    attached: Option<(Rc<Buffer>, Size)>,
    /// The surfaces for graphics are never destroyed, since that would not wait for a commit.
    layers: Vec<Layer>,
    idle_manager: Option<ZwpIdleInhibitManagerV1>,
    idle_inhibitor: Option<ZwpIdleInhibitorV1>,
}

fn require<T>(globals: &GlobalList, queue: &Queue, newest: u32) -> Result<T>
where
    T: Proxy + 'static,
    Window: Dispatch<T, ()>,
{
    globals.bind(queue, 1..=newest, ()).map_err(|_| {
        Failure::new(
            format!("the compositor has no {}", T::interface().name),
            "Unset WAYLAND_DISPLAY to get an X11 window instead.",
        )
    })
}

/// A full socket is no failure: what is left goes out with the next exchange.
fn unless_blocked<T>(result: std::result::Result<T, WaylandError>) -> Result {
    match result {
        Err(WaylandError::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => Ok(()),
        other => other.map(drop).map_err(connection_lost),
    }
}

impl Window {
    fn bar_height(&self) -> i32 {
        match self.current.decorated || self.current.full_screen {
            true => 0,
            false => BAR_HEIGHT,
        }
    }

    /// With the title bar.
    fn size(&self) -> Size {
        Size::new(self.room.width, self.room.height + self.bar_height())
    }

    fn configure(&mut self, serial: u32) {
        self.current = self.pending;
        let (asked, own, bar) = (self.current, self.floating_room, self.bar_height());
        let side = |asked: i32, less: i32, own| match asked {
            ..=0 => own,
            _ => (asked - less).max(1),
        };
        self.room = Size::new(
            side(asked.width, 0, own.width),
            side(asked.height, bar, own.height),
        );
        if !asked.full_screen && !asked.maximised {
            self.floating_room = self.room;
        }
        self.serial = Some(serial);
        // Even a hidden window must answer.
        self.ready = true;
        self.events.push(Event::Resized(self.room));
    }

    fn toggle_full_screen(&self) {
        match self.current.full_screen {
            true => self.toplevel.unset_fullscreen(),
            false => self.toplevel.set_fullscreen(None),
        }
    }

    /// A new one lies above the others. The pointer passes through it.
    fn subsurface(&self, queue: &Queue) -> Subsurface {
        let surface = self.compositor.create_surface(queue, ());
        let nowhere = self.compositor.create_region(queue, ());
        surface.set_input_region(Some(&nowhere));
        nowhere.destroy();
        let role = (self.subcompositor).get_subsurface(&surface, &self.surface, queue, ());
        Subsurface { surface, role }
    }
}

impl Wayland {
    pub fn connect() -> Result<Self> {
        let connection = Connection::connect_to_env().map_err(|error| {
            Failure::new(
                format!("cannot reach the Wayland compositor: {error}"),
                "Run this in a terminal of the desktop, as the user who is logged in there.",
            )
        })?;
        let (globals, mut queue) =
            globals::registry_queue_init(&connection).map_err(connection_lost)?;
        let handle = &queue.handle();

        let compositor: WlCompositor = require(&globals, handle, 4)?;
        let surface = compositor.create_surface(handle, ());
        let shell: XdgWmBase = require(&globals, handle, 2)?;
        let xdg_surface = shell.get_xdg_surface(&surface, handle, ());
        let toplevel = xdg_surface.get_toplevel(handle, ());
        if let Ok(manager) = globals.bind::<ZxdgDecorationManagerV1, _, _>(handle, 1..=1, ()) {
            (manager.get_toplevel_decoration(&toplevel, handle, ())).set_mode(Mode::ServerSide);
        }

        let mut outputs = Vec::new();
        for global in globals.contents().clone_list() {
            if global.interface == WlOutput::interface().name {
                let (registry, version) = (globals.registry(), global.version.min(4));
                registry.bind::<WlOutput, _, _>(global.name, version, handle, outputs.len());
                outputs.push(Output {
                    name: String::new(),
                    mode: USUAL_SCREEN,
                    scale: 1,
                });
            }
        }

        let buffers = Buffers::new(&globals, handle)?;
        let mut window = Window {
            seat: Seat::new(&connection, &globals, handle, &compositor, &buffers.shm),
            subcompositor: require(&globals, handle, 1)?,
            compositor,
            surface,
            xdg_surface,
            toplevel,
            outputs,
            buffers,
            pending: Configuration::default(),
            current: Configuration::default(),
            serial: None,
            room: MIN_SIZE,
            floating_room: MIN_SIZE,
            ready: false,
            events: Vec::new(),
        };
        queue.roundtrip(&mut window).map_err(connection_lost)?;
        let names: Vec<_> = window.outputs.iter().map(|it| it.name.as_str()).collect();
        window.buffers.dmabuf.choose(&names);

        let video = window.subsurface(handle);
        let viewporter: Option<WpViewporter> = globals.bind(handle, 1..=1, ()).ok();
        Ok(Self {
            viewport: viewporter.map(|it| it.get_viewport(&video.surface, handle, ())),
            idle_manager: globals.bind(handle, 1..=1, ()).ok(),
            connection,
            queue,
            window,
            title_bar: TitleBar::default(),
            background: None,
            video,
            attached: None,
            layers: Vec::new(),
            idle_inhibitor: None,
        })
    }

    /// Returns the buffer that is no longer needed after the next commit.
    fn draw_background(&mut self, queue: &Queue) -> Result<Option<Still>> {
        let window = &self.window;
        let shape @ (size, bar_height) = (window.size(), window.bar_height());
        if (self.background.as_ref()).is_some_and(|(drawn, _)| *drawn == shape) {
            return Ok(None);
        }
        let top = match bar_height {
            0 => Vec::new(),
            _ => self.title_bar.draw(size.width),
        };
        let still = window.buffers.still(queue, size, &top, false)?;
        still.attach_to(&window.surface);
        (window.xdg_surface).set_window_geometry(0, 0, size.width, size.height);
        Ok(self.background.replace((shape, still)).map(|(_, old)| old))
    }

    fn draw_video(&mut self, frame: Option<&Rc<Buffer>>, place: Rect, queue: &Queue) {
        let Subsurface { surface, role } = &self.video;
        role.set_position(place.x, place.y);
        let (old_frame, old_size) = self.attached.take().unzip();
        if old_frame.as_ref().map(Rc::as_ptr) != frame.map(Rc::as_ptr) {
            let handle = frame.and_then(|frame| self.window.buffers.lend(frame));
            surface.attach(handle, 0, 0);
            surface.damage(0, 0, i32::MAX, i32::MAX);
        }
        if let Some(viewport) = (self.viewport.as_ref()).filter(|_| old_size != Some(place.size()))
        {
            viewport.set_destination(place.width, place.height);
        }
        self.attached = frame.map(|frame| (frame.clone(), place.size()));

        // A surface that is wholly covered, as the toplevel may be, gets no callback.
        let visible = frame.map_or(&self.window.surface, |_| surface);
        visible.frame(queue, ());
        surface.commit();
    }

    /// Returns the buffers that are no longer needed after the next commit.
    fn draw_graphics(
        &mut self,
        patches: &[Rc<Patch>],
        at: Rect,
        queue: &Queue,
    ) -> Result<Vec<Still>> {
        while self.layers.len() < patches.len() {
            self.layers.push((self.window.subsurface(queue), None));
        }
        let mut replaced = Vec::new();
        for (index, (Subsurface { surface, role }, shown)) in self.layers.iter_mut().enumerate() {
            let patch = patches.get(index);
            if let Some(Patch { rect, .. }) = patch.map(Rc::as_ref) {
                role.set_position(at.x + rect.x, at.y + rect.y);
            }
            if shown.as_ref().map(|(patch, _)| Rc::as_ptr(patch)) == patch.map(Rc::as_ptr) {
                continue;
            }
            replaced.extend(shown.take().map(|(_, still)| still));
            if let Some(patch) = patch {
                let still =
                    (self.window.buffers).still(queue, patch.rect.size(), &patch.pixels, true)?;
                still.attach_to(surface);
                *shown = Some((patch.clone(), still));
            } else {
                surface.attach(None, 0, 0);
            }
            surface.commit();
        }
        Ok(replaced)
    }
}

impl Server for Wayland {
    fn describe(&self) -> &'static str {
        "a Wayland window"
    }

    fn screen_size(&self) -> Size {
        let size = |it: &Output| Size::new(it.mode.width / it.scale, it.mode.height / it.scale);
        self.window.outputs.first().map_or(USUAL_SCREEN, size)
    }

    fn can_scale(&self) -> bool {
        self.viewport.is_some()
    }

    fn density(&self) -> i32 {
        let scales = self.window.outputs.iter().map(|output| output.scale);
        scales.max().filter(|_| self.can_scale()).unwrap_or(1)
    }

    fn allocator(&self) -> Option<&Path> {
        self.window.buffers.dmabuf.allocator()
    }

    fn open(&mut self, request: &Request<'_>) -> Result {
        if request.position.is_some() {
            return Err(Failure::new(
                "a Wayland window cannot choose its position",
                "Give --window only a size, such as 640x480, and drag the window.",
            ));
        }
        self.title_bar = TitleBar::new(request.title);
        self.window.floating_room = request.size;
        let toplevel = &self.window.toplevel;
        toplevel.set_title(request.title.into());
        toplevel.set_app_id(APPLICATION.into());
        toplevel.set_min_size(MIN_SIZE.width, MIN_SIZE.height + BAR_HEIGHT);
        if request.full_screen {
            toplevel.set_fullscreen(None);
        }
        self.window.surface.commit();
        Ok(())
    }

    fn descriptor(&self) -> BorrowedFd<'_> {
        self.connection.as_fd()
    }

    fn deadline(&self) -> Option<Instant> {
        self.window.seat.next_repeat()
    }

    fn exchange(&mut self) -> Result<Vec<Event>> {
        if let Some(guard) = self.queue.prepare_read() {
            unless_blocked(guard.read())?;
        }
        (self.queue.dispatch_pending(&mut self.window)).map_err(connection_lost)?;
        unless_blocked(self.queue.flush())?;
        let repeated = self.window.seat.repeat().map(Event::Key);
        self.window.events.extend(repeated);
        Ok(mem::take(&mut self.window.events))
    }

    fn is_ready(&self) -> bool {
        self.window.ready
    }

    fn draw(&mut self, scene: &Scene<'_>) -> Result {
        let queue = &self.queue.handle();
        self.window.ready = false;
        if scene
            .frame
            .is_some_and(|frame| !self.window.buffers.import(queue, frame))
        {
            return Ok(());
        }

        if let Some(serial) = self.window.serial.take() {
            self.window.xdg_surface.ack_configure(serial);
        }
        let mut place = scene.place;
        place.y += self.window.bar_height();
        // Unscaled, a frame from before the window shrank would stick out of it.
        let fits = |frame: &&Rc<Buffer>| self.can_scale() || frame.size.fits_in(place.size());
        let frame = scene.frame.filter(fits);

        let _old_background = self.draw_background(queue)?;
        self.draw_video(frame, place, queue);
        let _old_graphics = self.draw_graphics(scene.patches, place, queue)?;
        self.window.surface.commit();
        Ok(())
    }

    fn toggle_full_screen(&mut self) -> Result<bool> {
        self.window.toggle_full_screen();
        Ok(!self.window.current.full_screen)
    }

    fn inhibit_screen_saver(&mut self, inhibit: bool) -> Result {
        if let Some(inhibitor) = self.idle_inhibitor.take() {
            inhibitor.destroy();
        }
        let manager = self.idle_manager.as_ref().filter(|_| inhibit);
        let (surface, queue) = (&self.window.surface, &self.queue.handle());
        self.idle_inhibitor = manager.map(|it| it.create_inhibitor(surface, queue, ()));
        Ok(())
    }
}

/// Implements `Dispatch` for `Window`, without the arguments that no handler here needs.
macro_rules! on_event {
    ($proxy:ty, $data:ty, |$window:pat_param, $object:pat_param, $event:ident, $user:pat_param,
     $queue:pat_param| $body:expr) => {
        impl wayland_client::Dispatch<$proxy, $data> for Window {
            fn event(
                $window: &mut Self,
                $object: &$proxy,
                $event: <$proxy as wayland_client::Proxy>::Event,
                $user: &$data,
                _: &wayland_client::Connection,
                $queue: &Queue,
            ) {
                $body
            }
        }
    };
}
use on_event;

on_event!(WlCallback, (), |window, _, event, _, _| {
    window.ready |= matches!(event, wl_callback::Event::Done { .. });
});

on_event!(WlOutput, usize, |window, _, event, &index, _| {
    let output = &mut window.outputs[index];
    match event {
        wl_output::Event::Mode {
            flags: WEnum::Value(flags),
            width,
            height,
            ..
        } if flags.contains(wl_output::Mode::Current) && width > 0 && height > 0 => {
            output.mode = Size::new(width, height);
        }
        wl_output::Event::Scale { factor } => output.scale = factor.max(1),
        wl_output::Event::Name { name } => output.name = name,
        _ => {}
    }
});

on_event!(XdgWmBase, (), |_, shell, event, _, _| {
    if let xdg_wm_base::Event::Ping { serial } = event {
        shell.pong(serial);
    }
});

on_event!(XdgSurface, (), |window, _, event, _, _| {
    if let xdg_surface::Event::Configure { serial } = event {
        window.configure(serial);
    }
});

on_event!(XdgToplevel, (), |window, _, event, _, _| {
    match event {
        xdg_toplevel::Event::Configure {
            width,
            height,
            states,
        } => {
            let has = |state| (states.chunks(4)).any(|it| it == (state as u32).to_ne_bytes());
            window.pending = Configuration {
                width,
                height,
                full_screen: has(xdg_toplevel::State::Fullscreen),
                maximised: has(xdg_toplevel::State::Maximized),
                ..window.pending
            };
        }
        xdg_toplevel::Event::Close => window.events.push(Event::Closed),
        _ => {}
    }
});

on_event!(ZxdgToplevelDecorationV1, (), |window, _, event, _, _| {
    if let zxdg_toplevel_decoration_v1::Event::Configure { mode } = event {
        window.pending.decorated = mode == WEnum::Value(Mode::ServerSide);
    }
});

on_event!(WlRegistry, GlobalListContents, |_, _, _event, _, _| {});

delegate_noop!(Window: ignore WlSurface);
delegate_noop!(Window: WlCompositor);
delegate_noop!(Window: WlRegion);
delegate_noop!(Window: WlSubcompositor);
delegate_noop!(Window: WlSubsurface);
delegate_noop!(Window: WpViewport);
delegate_noop!(Window: WpViewporter);
delegate_noop!(Window: ZwpIdleInhibitManagerV1);
delegate_noop!(Window: ZwpIdleInhibitorV1);
delegate_noop!(Window: ZxdgDecorationManagerV1);
