// SPDX-License-Identifier: GPL-2.0

//! `osd`: graphics over the live input.
//!
//! The input is looped through the card's output node, where the driver blends the on-screen
//! display (OSD) over it, and a view shows the result. The OSD is a framebuffer device of its own.

use super::watch::{Placement, Watch};
use crate::{
    canvas::Canvas,
    card::{Card, Held},
    cli::{Osd, Video},
    event_loop::EventLoop,
    failure::{Failure, REPORT, Result, Unexpected},
    geometry::Size,
    graphics::{Content, Graphics, Notes},
    player::Player,
    screen::fbdev::Fbdev,
    source::SourceSelector,
    sys::{self, uapi::*},
    sysfs,
    television::Television,
    viewer::{Layout, Tile},
};
use std::{path::Path, time::Instant};

/// View 0 is tied to the current input.
const VIEW: u32 = 1;

/// The OSD's framebuffer. Gets its picture, its mode and its flags back when it is dropped.
struct OsdDevice<'a> {
    device: Fbdev,
    mode: fb_var_screeninfo,
    picture: Vec<u8>,
    /// What it holds now.
    drawn: Vec<u8>,
    flags: Option<Held<'a>>,
}

/// Finds the framebuffer device at `base`, as the V4L2 specification describes.
fn device_at(base: usize) -> Result<Fbdev> {
    let mut failure = Failure::new("the card's OSD has no framebuffer device", REPORT);
    for class in sysfs::numbered("/sys/class/graphics", "fb") {
        match Fbdev::open(&sysfs::node(&class)) {
            Ok(device) if device.fixed.smem_start as usize == base => return Ok(device),
            Ok(_) => {}
            Err(refusal) => failure = refusal,
        }
    }
    Err(failure)
}

impl<'a> OsdDevice<'a> {
    fn open(output: &'a Card) -> Result<Self> {
        let settings = output.framebuffer()?;
        let device = device_at(settings.base.addr())?;
        let mut osd = Self {
            mode: device.mode,
            device,
            flags: None,
            picture: Vec::new(),
            drawn: Vec::new(),
        };
        if osd.mode.bits_per_pixel != 32 {
            let size = osd.mode;
            osd.device.set_mode(fb_var_screeninfo {
                xres: size.xres,
                yres: size.yres,
                xres_virtual: size.xres,
                yres_virtual: size.yres,
                bits_per_pixel: 32,
                ..Default::default()
            })?;
        }
        osd.picture = osd.device.read(osd.device.size().at(0, 0))?;
        osd.drawn = osd.picture.clone();

        let flags = settings.flags & V4L2_FBUF_FLAG_OVERLAY | V4L2_FBUF_FLAG_LOCAL_ALPHA;
        let set_flags = move |flags| {
            let settings = v4l2_framebuffer { flags, ..settings };
            output
                .call("set up the OSD", sys::S_FBUF, settings)
                .map(drop)
        };
        osd.flags = Some(Held::new(
            flags,
            || Ok(output.framebuffer()?.flags),
            set_flags,
        )?);
        sys::unblank(&osd.device.file).or_report("switch the OSD on")?;
        Ok(osd)
    }

    /// Writes the rows in which `picture`, of the OSD's size, differs from what is there.
    fn draw(&mut self, picture: &Canvas) -> Result {
        let row = Size::new(picture.size.width, 1);
        let length = row.width as usize * 4;
        let rows = picture
            .bytes()
            .chunks(length)
            .zip(self.drawn.chunks_mut(length));
        for (y, (new, old)) in (0..).zip(rows).filter(|(_, (new, old))| new != old) {
            self.device.write(row.at(0, y), new, &[])?;
            old.copy_from_slice(new);
        }
        Ok(())
    }
}

impl Drop for OsdDevice<'_> {
    fn drop(&mut self) {
        let _ = (self.device).write(self.device.size().at(0, 0), &self.picture, &[]);
        // Before the mode, which may suspend the flag for alpha.
        self.flags = None;
        let _ = self.device.set_mode(self.mode);
    }
}

pub fn run(device: Option<&Path>, options: &Osd) -> Result {
    show(device, &options.video, Some(options))
}

/// Without `options`, the OSD has only the notes and subtitles.
pub fn show(device: Option<&Path>, video: &Video, options: Option<&Osd>) -> Result {
    let events = EventLoop::new()?;
    let content = Content::load(options, &events)?;
    let card = Card::find(device)?;
    let output = (card.output()?).ok_or(Failure::new(
        "the card has no output node",
        "Load the driver without output_nodes=0.",
    ))?;
    let selector = SourceSelector::new(&card, &events)?;
    let screen = video.choice.open(&card)?;
    let mut television = Television::new(&card, &selector, video)?;
    let standard = television.tune(!video.ignore_signal)?;
    television.follow_aspect();

    // The output has a standard of its own, which cannot change while the OSD is open.
    let _standard = output.hold_standard(standard.id)?;
    let mut osd = OsdDevice::open(&output)?;
    let graphics = Graphics::new(content, osd.device.size())?;
    osd.draw(&graphics.render(&Notes::default())?.0)?;

    let placement = Placement::new(video, television.aspect());
    let arrange = |screen| {
        let window = placement.place(card.standard()?.size(), screen);
        Ok(Layout {
            window,
            tiles: vec![Tile {
                view: VIEW,
                source: BT8XX_SOURCE_OUTPUT,
                window,
            }],
            loop_through: Some(&output),
            ..Default::default()
        })
    };
    let watch = Watch {
        card: &card,
        events: &events,
        placement: &placement,
        television,
        player: Player::new(&card, &events, screen, &video.choice, &arrange)?,
    };
    let subject = format!("{} ({}) with an OSD", card.input()?.name, standard.name);
    let (mut drawn, mut next) = (None, None);
    watch.run(&subject, video, &mut |viewer, notes| {
        // A frozen picture has the OSD in it, as that was.
        if viewer.is_frozen() {
            return viewer.set_note(notes.note.as_deref()).and(Ok(None));
        }
        if drawn.as_ref() != Some(notes) || next.is_some_and(|time| time <= Instant::now()) {
            let picture;
            (picture, next) = graphics.render(notes)?;
            osd.draw(&picture)?;
            drawn = Some(notes.clone());
        }
        Ok(next)
    })
}
