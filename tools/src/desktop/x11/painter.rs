// SPDX-License-Identifier: GPL-2.0

//! Drawing scenes on an X server.
//!
//! A frame reaches the server through MIT-SHM, or else over the connection. If it has the size of
//! its place it goes there in one step; if not, RENDER scales it. Under graphics it goes to a back
//! buffer first, so that they do not flicker.

use crate::{
    desktop::{
        buffer::{self, Buffer},
        patch::Patch,
        server::Scene,
    },
    failure::{Failure, Result, Unexpected},
    geometry::{Rect, Size},
};
use std::{
    mem,
    os::{fd::AsFd, unix::net::UnixStream},
    rc::{Rc, Weak},
};
use x11rb::{
    NONE,
    connection::{Connection as _, RequestConnection as _},
    protocol::{
        render::{self, ConnectionExt as _, PictOp, PictType, Pictformat, Repeat, Transform},
        shm::{self, ConnectionExt as _},
        xproto::{ConnectionExt as _, *},
    },
    rust_connection::RustConnection as Connection,
};

/// The depths of XRGB8888 and ARGB8888.
const VIDEO_DEPTH: u8 = 24;
const GRAPHICS_DEPTH: u8 = 32;
/// 1 in RENDER's fixed-point numbers.
const ONE: i32 = 1 << 16;
/// More than a request needs besides its pixels.
const HEADER_BYTES: usize = 64;

/// A kind of pixel. Without RENDER it has no format.
#[derive(Clone, Copy)]
struct Kind {
    depth: u8,
    format: Option<Pictformat>,
}

/// A drawable, with what it takes to draw in it.
#[derive(Clone, Copy)]
struct Surface {
    drawable: Drawable,
    size: Size,
    depth: u8,
    gc: Gcontext,
    picture: Option<render::Picture>,
}

impl Surface {
    fn of(x: &Connection, drawable: Drawable, size: Size, kind: Kind) -> Result<Self> {
        let gc = x.generate_id()?;
        x.create_gc(gc, drawable, &CreateGCAux::new().graphics_exposures(0))?;
        let mut picture = None;
        if let Some(format) = kind.format {
            let id = *picture.insert(x.generate_id()?);
            // Scaling must not mix black into the edges.
            let attributes = render::CreatePictureAux::new().repeat(Repeat::PAD);
            x.render_create_picture(id, drawable, format, &attributes)?;
        }
        Ok(Self {
            drawable,
            size,
            depth: kind.depth,
            gc,
            picture,
        })
    }

    fn pixmap(x: &Connection, window: Window, size: Size, kind: Kind) -> Result<Self> {
        let (id, width, height) = (x.generate_id()?, size.width as u16, size.height as u16);
        x.create_pixmap(kind.depth, id, window, width, height)?;
        Self::of(x, id, size, kind)
    }

    /// The pixmap in `slot`, which is replaced if it has another size.
    fn reuse(
        x: &Connection,
        slot: &mut Option<Self>,
        window: Window,
        size: Size,
        kind: Kind,
    ) -> Result<Self> {
        if let Some(old) = slot.take_if(|old| old.size != size) {
            old.free(x)?;
        }
        match slot {
            Some(surface) => Ok(*surface),
            None => Ok(*slot.insert(Self::pixmap(x, window, size, kind)?)),
        }
    }

    fn free(self, x: &Connection) -> Result {
        if let Some(picture) = self.picture {
            x.render_free_picture(picture)?;
        }
        x.free_gc(self.gc)?;
        x.free_pixmap(self.drawable)?;
        Ok(())
    }

    /// Sends pixels over the connection, in as many requests as that takes.
    fn put(self, x: &Connection, rect: Rect, bytes: &[u8]) -> Result {
        let pitch = buffer::pitch(rect.size());
        let rows = ((x.maximum_request_bytes() - HEADER_BYTES) / pitch).max(1);
        for (top, part) in rect.rows().step_by(rows).zip(bytes.chunks(rows * pitch)) {
            x.put_image(
                ImageFormat::Z_PIXMAP,
                self.drawable,
                self.gc,
                rect.width as u16,
                (part.len() / pitch) as u16,
                rect.x as i16,
                top as i16,
                0,
                self.depth,
                part,
            )?;
        }
        Ok(())
    }

    /// Draws all of `source` in `rect`: with `operation`, or without RENDER as it is.
    fn draw(self, x: &Connection, operation: PictOp, source: Self, rect: Rect) -> Result {
        let (left, top) = (rect.x as i16, rect.y as i16);
        let (width, height) = (rect.width as u16, rect.height as u16);
        if let Some((from, to)) = source.picture.zip(self.picture) {
            x.render_composite(
                operation, from, NONE, to, 0, 0, 0, 0, left, top, width, height,
            )?;
        } else {
            let (from, to) = (source.drawable, self.drawable);
            x.copy_area(from, to, self.gc, 0, 0, left, top, width, height)?;
        }
        Ok(())
    }

    /// From here on, the picture is read as if it had the size `to`.
    fn stretch(self, x: &Connection, to: Size) -> Result {
        if let Some(picture) = self.picture {
            let transform = Transform {
                matrix11: self.size.width * ONE / to.width,
                matrix22: self.size.height * ONE / to.height,
                matrix33: ONE,
                ..Default::default()
            };
            x.render_set_picture_transform(picture, transform)?;
            x.render_set_picture_filter(picture, b"bilinear", &[])?;
        }
        Ok(())
    }

    fn clear(self, x: &Connection, rect: Rect) -> Result {
        let area = Rectangle {
            x: rect.x as i16,
            y: rect.y as i16,
            width: rect.width as u16,
            height: rect.height as u16,
        };
        x.poly_fill_rectangle(self.drawable, self.gc, &[area])?;
        Ok(())
    }
}

pub struct Painter {
    window: Surface,
    screen_kind: Kind,
    video_kind: Kind,
    graphics_kind: Kind,
    /// The screen's pixels are those of a frame.
    takes_frames: bool,
    has_shm: bool,
    segments: Vec<(Weak<Buffer>, shm::Seg)>,
    /// The frame that the server may be reading.
    lent: Option<Rc<Buffer>>,
    unscaled: Option<Surface>,
    back_buffer: Option<Surface>,
    patches: Vec<(Rc<Patch>, Surface)>,
    place: Rect,
}

/// RENDER's formats for the screen, the video and the graphics.
fn render_formats(x: &Connection, screen: &Screen) -> Result<Option<[Pictformat; 3]>> {
    // Version 0.10 brought `Repeat::PAD`.
    if (x.extension_information(render::X11_EXTENSION_NAME)?).is_none()
        || x.render_query_version(0, 11)?.reply()?.minor_version < 10
    {
        return Ok(None);
    }
    let known = x.render_query_pict_formats()?.reply()?;
    let of_screen = (known.screens.iter().flat_map(|screen| &screen.depths))
        .flat_map(|depth| &depth.visuals)
        .find(|visual| visual.visual == screen.root_visual);
    let of_depth = |depth| {
        known.formats.iter().find(|format| {
            let channels = format.direct;
            (format.type_, format.depth) == (PictType::DIRECT, depth)
                && (
                    channels.red_shift,
                    channels.green_shift,
                    channels.blue_shift,
                ) == (16, 8, 0)
        })
    };
    let formats = of_screen.zip(of_depth(VIDEO_DEPTH).zip(of_depth(GRAPHICS_DEPTH)));
    Ok(formats.map(|(screen, (video, graphics))| [screen.format, video.id, graphics.id]))
}

/// Whether descriptors reach the server. Over ssh it offers MIT-SHM all the same.
fn shares_memory(x: &Connection) -> Result<bool> {
    let is_local = x.stream().as_fd().try_clone_to_owned().is_ok_and(|fd| {
        // This fails on a socket of any other family.
        UnixStream::from(fd).local_addr().is_ok()
    });
    if !is_local || x.extension_information(shm::X11_EXTENSION_NAME)?.is_none() {
        return Ok(false);
    }
    let (segment, probe) = (x.generate_id()?, Buffer::black(Size::new(1, 1))?);
    let fd = probe.file.try_clone().or_report("share a buffer")?;
    let attached = x.shm_attach_fd(segment, fd, true)?.check().is_ok();
    if attached {
        x.shm_detach(segment)?;
    }
    Ok(attached)
}

impl Painter {
    pub fn new(x: &Connection, screen: &Screen, window: Window) -> Result<Self> {
        let setup = x.setup();
        let stores_frames = setup.image_byte_order == ImageOrder::LSB_FIRST
            && (setup.pixmap_formats.iter())
                .any(|format| (format.depth, format.bits_per_pixel) == (VIDEO_DEPTH, 32));
        let takes_frames = screen.root_depth == VIDEO_DEPTH
            && (screen
                .allowed_depths
                .iter()
                .flat_map(|depth| &depth.visuals))
            .any(|it| it.visual_id == screen.root_visual && it.red_mask == 0xff0000);
        let formats = render_formats(x, screen)?;
        if !stores_frames || !(takes_frames || formats.is_some()) {
            return Err(Failure::new(
                "the X server takes no pictures of 24-bit colour",
                "Run it at a depth of 24, or with the RENDER extension.",
            ));
        }

        let kind = |depth, index: usize| Kind {
            depth,
            format: formats.map(|formats| formats[index]),
        };
        let (screen_kind, video_kind) = (kind(screen.root_depth, 0), kind(VIDEO_DEPTH, 1));
        Ok(Self {
            window: Surface::of(x, window, Size::new(0, 0), screen_kind)?,
            screen_kind,
            video_kind,
            graphics_kind: formats.map_or(video_kind, |_| kind(GRAPHICS_DEPTH, 2)),
            takes_frames,
            has_shm: shares_memory(x)?,
            segments: Vec::new(),
            lent: None,
            unscaled: None,
            back_buffer: None,
            patches: Vec::new(),
            place: Rect::default(),
        })
    }

    pub fn can_scale(&self) -> bool {
        self.window.picture.is_some()
    }

    /// The server has drawn the last scene.
    pub fn finish(&mut self) {
        self.lent = None;
    }

    fn segment(&mut self, x: &Connection, frame: &Rc<Buffer>) -> Result<shm::Seg> {
        let is_frame = |(buffer, _): &&(Weak<Buffer>, _)| buffer.as_ptr() == Rc::as_ptr(frame);
        if let Some(&(_, segment)) = self.segments.iter().find(is_frame) {
            return Ok(segment);
        }
        for (buffer, segment) in mem::take(&mut self.segments) {
            match buffer.strong_count() {
                0 => drop(x.shm_detach(segment)?),
                _ => self.segments.push((buffer, segment)),
            }
        }
        let (segment, fd) = (x.generate_id()?, frame.file.try_clone());
        x.shm_attach_fd(segment, fd.or_report("share a buffer")?, true)?;
        self.segments.push((Rc::downgrade(frame), segment));
        Ok(segment)
    }

    /// Puts `frame` in `rect`, which has its size.
    fn put_frame(&mut self, x: &Connection, frame: &Rc<Buffer>, to: Surface, rect: Rect) -> Result {
        if !self.has_shm {
            return to.put(x, rect, &frame.map()?);
        }
        let (width, height) = (rect.width as u16, rect.height as u16);
        x.shm_put_image(
            to.drawable,
            to.gc,
            width,
            height,
            0,
            0,
            width,
            height,
            rect.x as i16,
            rect.y as i16,
            VIDEO_DEPTH,
            ImageFormat::Z_PIXMAP.into(),
            false,
            self.segment(x, frame)?,
            0,
        )?;
        self.lent = Some(frame.clone());
        Ok(())
    }

    fn draw_frame(
        &mut self,
        x: &Connection,
        frame: &Rc<Buffer>,
        to: Surface,
        rect: Rect,
    ) -> Result {
        if frame.size == rect.size() && self.takes_frames {
            return self.put_frame(x, frame, to, rect);
        }
        let (window, kind) = (self.window.drawable, self.video_kind);
        let unscaled = Surface::reuse(x, &mut self.unscaled, window, frame.size, kind)?;
        self.put_frame(x, frame, unscaled, frame.size.at(0, 0))?;
        unscaled.stretch(x, rect.size())?;
        to.draw(x, PictOp::SRC, unscaled, rect)
    }

    fn upload_patches(&mut self, x: &Connection, patches: &[Rc<Patch>]) -> Result {
        let mut old = mem::take(&mut self.patches);
        for patch in patches {
            if let Some(index) = old.iter().position(|(known, _)| Rc::ptr_eq(known, patch)) {
                self.patches.push(old.swap_remove(index));
                continue;
            }
            let size = patch.rect.size();
            let surface = Surface::pixmap(x, self.window.drawable, size, self.graphics_kind)?;
            surface.put(x, size.at(0, 0), patch.pixels.as_flattened())?;
            self.patches.push((patch.clone(), surface));
        }
        old.into_iter().try_for_each(|(_, surface)| surface.free(x))
    }

    pub fn draw(&mut self, x: &Connection, scene: &Scene<'_>) -> Result {
        let (window, size) = (self.window, scene.place.size());
        // A scene for the window's last size may have arrived after the server cleared it.
        if mem::replace(&mut self.place, scene.place) != scene.place {
            x.clear_area(false, window.drawable, 0, 0, 0, 0)?;
        }
        self.upload_patches(x, scene.patches)?;

        let (mut target, mut rect) = (window, scene.place);
        if !scene.patches.is_empty() {
            let kind = self.screen_kind;
            target = Surface::reuse(x, &mut self.back_buffer, window.drawable, size, kind)?;
            rect = size.at(0, 0);
        }
        match scene.frame {
            Some(frame) => self.draw_frame(x, frame, target, rect)?,
            None => target.clear(x, rect)?,
        }
        for (patch, surface) in &self.patches {
            target.draw(x, PictOp::OVER, *surface, patch.rect)?;
        }
        if !scene.patches.is_empty() {
            window.draw(x, PictOp::SRC, target, scene.place)?;
        }
        Ok(())
    }
}
