// SPDX-License-Identifier: GPL-2.0

//! `osd`: graphics over the live input, by way of the card's output node.

use super::show;
use crate::{
    canvas::Canvas,
    card::Card,
    cli::Osd,
    event_loop::EventLoop,
    failure::{Failure, REPORT, Result, Unexpected},
    geometry::{self, Size},
    screen::{self, fbdev::Fbdev},
    source::SourceSelector,
    sys::{self, uapi::*},
    sysfs,
    viewer::{Layout, Tile, Viewer},
};
use std::{
    fs::File,
    io::BufReader,
    path::Path,
    time::{Duration, Instant, SystemTime},
};

/// View 0 is tied to the current input.
const VIEW: u32 = 1;
/// Between text and the edges of the video.
const MARGIN: i32 = 24;

/// The OSD's framebuffer. Gets its picture, its mode and its flags back when it is dropped.
struct OsdDevice<'a> {
    output: &'a Card,
    device: Fbdev,
    mode: fb_var_screeninfo,
    settings: v4l2_framebuffer,
    picture: Vec<u8>,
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
            output,
            mode: device.mode,
            device,
            settings,
            picture: Vec::new(),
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

        let flags = settings.flags & V4L2_FBUF_FLAG_OVERLAY | V4L2_FBUF_FLAG_LOCAL_ALPHA;
        let blended = v4l2_framebuffer { flags, ..settings };
        output.call("set up the OSD", sys::S_FBUF, blended)?;
        sys::unblank(&osd.device.file).or_report("switch the OSD on")?;
        Ok(osd)
    }

    fn put(&self, picture: &Canvas, x: i32, y: i32) -> Result {
        (self.device).write(picture.size.at(x, y), picture.bytes(), &[])
    }

    /// Draws the time over `still`, and returns when the next second begins.
    fn put_clock(&self, still: &Canvas) -> Result<Instant> {
        let (started, now) = (Instant::now(), SystemTime::UNIX_EPOCH.elapsed());
        let now = now.unwrap_or_default();
        let [hour, minute, second] = sys::time_of_day(now.as_secs());
        let clock = Canvas::from_text(&format!("{hour:02}:{minute:02}:{second:02}"), still.size)?;

        let x = still.size.width - MARGIN - clock.size.width;
        let mut corner = still.part(clock.size.at(x, MARGIN));
        corner.draw(&clock, 0, 0);
        self.put(&corner, x, MARGIN)?;
        Ok(started + (Duration::from_secs(now.as_secs() + 1) - now))
    }
}

impl Drop for OsdDevice<'_> {
    fn drop(&mut self) {
        let _ = (self.device).write(self.device.size().at(0, 0), &self.picture, &[]);
        let _ = self.device.set_mode(self.mode);
        let _ = sys::ioctl(&self.output.file, sys::S_FBUF, self.settings);
    }
}

/// The picture and the caption.
fn still_picture(options: &Osd, size: Size) -> Result<Canvas> {
    let mut canvas = Canvas::transparent(size);
    if let Some(path) = &options.image {
        let name = path.display();
        let file = File::open(path).map_err(|error| {
            Failure::new(
                format!("cannot open {name}: {error}"),
                "Give --image a PNG file that you can read.",
            )
        })?;
        let image = Canvas::from_png(BufReader::new(file), name, size)?;
        let centred = image.size.centred_in(size);
        let (x, y) = (options.at).map_or((centred.x, centred.y), |at| (at.x, at.y));
        canvas.draw(&image, x, y);
    }
    if let Some(text) = &options.text {
        let room = Size::new(size.width - 2 * MARGIN, size.height - 2 * MARGIN);
        let caption = Canvas::from_text(text, room)?;
        let y = size.height - MARGIN - caption.size.height;
        canvas.draw(&caption, caption.size.centred_in(size).x, y);
    }
    Ok(canvas)
}

pub fn run(device: Option<&Path>, options: &Osd) -> Result {
    let video = &options.video;
    let events = EventLoop::new()?;
    let card = Card::find(device)?;
    let output = (card.output()?).ok_or(Failure::new("the card has no output node", REPORT))?;
    let selector = SourceSelector::new(&card, &events)?;
    let screen = screen::open(&card, video.screen.as_deref(), !video.no_plane)?;
    selector.choose_input(video.input.as_deref(), !video.ignore_signal)?;
    let standard = selector.choose_standard(video.standard.as_deref())?;

    // The output has a standard of its own, which cannot change while the OSD is open.
    let _standard = output.hold_standard(standard.id)?;
    let osd = OsdDevice::open(&output)?;
    let still = still_picture(options, osd.device.size())?;
    osd.put(&still, 0, 0)?;

    let window = geometry::place(video.window, standard.size(), screen.size());
    let layout = Layout {
        window,
        tiles: vec![Tile {
            view: VIEW,
            source: BT8XX_SOURCE_OUTPUT,
            window,
        }],
        ..Default::default()
    };
    let mut viewer = Viewer::new(&card, &events, screen, layout)?;
    let subject = format!("{} ({}) with an OSD", card.input()?.name, standard.name);
    let end = show::start(&mut viewer, &subject, video)?;

    // Only while the view is shown: an output that no view shows appears in the screen's corner.
    let _live = output.hold_control(BT8XX_CID_LOOP_THROUGH, 1)?;
    viewer.play(end, |_| {
        options.clock.then(|| osd.put_clock(&still)).transpose()
    })
}
