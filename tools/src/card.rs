// SPDX-License-Identifier: GPL-2.0

//! Finding cards, and the calls on their video nodes.
//!
//! A card has two nodes. The *overlay node* captures and has the views; the *output node* has the
//! on-screen display. Most settings belong to the card and not to a file handle, so other programs
//! see and may change them.

use crate::{
    failure::{Failure, REPORT, Result},
    geometry::{Rect, Size},
    pixel::Format,
    sys::{self, Request, uapi::*},
    sysfs::{self, DRIVER},
};
use std::{
    fs::File,
    io,
    ops::RangeInclusive,
    os::{
        fd::{AsRawFd, BorrowedFd},
        unix::fs::OpenOptionsExt,
    },
    path::{Path, PathBuf},
};

/// An open video node of the driver.
pub struct Card {
    pub file: File,
    pub path: PathBuf,
    pub name: String,
    /// The PCI address, as sysfs writes it.
    pub address: String,
    capabilities: u32,
}

pub struct Input {
    pub index: u32,
    pub name: String,
    /// Only the current input's is known.
    pub signal: bool,
    pub is_tuner: bool,
}

#[derive(Clone)]
pub struct Standard {
    pub id: v4l2_std_id,
    pub name: String,
}

impl Standard {
    pub fn has_625_lines(&self) -> bool {
        self.id & v4l2_std_id::from(VALUE_V4L2_STD_525_60) == 0
    }

    /// The picture's size in square pixels.
    pub fn size(&self) -> Size {
        match self.has_625_lines() {
            true => Size::new(768, 576),
            false => Size::new(640, 480),
        }
    }
}

fn text(bytes: &[u8]) -> String {
    let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    String::from_utf8_lossy(bytes).into()
}

fn held_by(driver: &str, card: impl std::fmt::Display) -> Failure {
    Failure::new(
        format!("{driver} holds the card {card}"),
        format!("Hand it over, as root: rmmod {driver} {DRIVER}; modprobe {DRIVER}"),
    )
}

/// Why the driver has no node.
fn no_card() -> Failure {
    let mut chips = sysfs::pci_class("0400");
    chips.retain(|chip| sysfs::attribute(chip, "vendor") == sysfs::BROOKTREE);
    let Some(chip) = chips.first() else {
        return Failure::new(
            "this machine has no Bt848 or Bt878 card",
            "Check that the card sits firmly in its slot and that `lspci -d 109e:` lists it.",
        );
    };
    let address = sysfs::name(chip);
    match sysfs::driver(chip) {
        Some(driver) if driver != DRIVER => held_by(&driver, address),
        _ if Path::new("/sys/module").join(DRIVER).exists() => Failure::new(
            format!("{DRIVER} is loaded, but has not taken the card {address}"),
            format!("See the kernel's log (dmesg), then reload: rmmod {DRIVER}; modprobe {DRIVER}"),
        ),
        _ => Failure::new(
            format!("no driver is loaded for the card {address}"),
            format!("Load it, as root: modprobe {DRIVER}"),
        ),
    }
}

/// The node that `--device` means: a path, a node's name or number, or a card's PCI address.
fn node_named(device: &Path) -> Result<PathBuf> {
    let name = device.to_string_lossy().to_lowercase();
    if let Ok(number) = name.trim_start_matches("video").parse::<u32>() {
        return Ok(format!("/dev/video{number}").into());
    }
    if name.contains('/') || !name.contains(':') {
        return Ok(device.into());
    }
    let address = name.trim_start_matches("pci:");
    let domain = if address.matches(':').count() == 1 {
        "0000:"
    } else {
        ""
    };
    let function = if address.contains('.') { "" } else { ".0" };
    let address = format!("{domain}{address}{function}");
    let mut nodes = sysfs::video_nodes(sysfs::VideoNode::Overlay, Some(&address));
    nodes.pop().ok_or_else(|| {
        Failure::new(
            format!("{DRIVER} has no card at {address}"),
            "Name one that `bt8xx-overlay status` lists.",
        )
    })
}

impl Card {
    fn open(path: &Path) -> Result<Self> {
        let file = File::options()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK)
            .open(path)
            .map_err(|error| Failure::opening(path, &error))?;
        let identity = sys::ioctl(&file, sys::QUERYCAP, Default::default()).unwrap_or_default();
        match text(&identity.driver).as_str() {
            DRIVER => Ok(Self {
                file,
                path: path.into(),
                name: text(&identity.card),
                address: text(&identity.bus_info).trim_start_matches("PCI:").into(),
                capabilities: identity.device_caps,
            }),
            "bttv" => Err(held_by("bttv", path.display())),
            _ => Err(Failure::new(
                format!("{} is not a video node of {DRIVER}", path.display()),
                "Leave --device out, or name a card that `bt8xx-overlay status` lists.",
            )),
        }
    }

    /// Another handle of the same node.
    pub fn reopen(&self) -> Result<Self> {
        Self::open(&self.path)
    }

    /// Opens the overlay nodes, one by one as they are asked for.
    fn overlays(address: Option<&str>) -> impl Iterator<Item = Result<Self>> {
        let paths = sysfs::video_nodes(sysfs::VideoNode::Overlay, address);
        paths.into_iter().map(|path| Self::open(&path))
    }

    /// The overlay node of the card that `device` belongs to, or else of the first card.
    pub fn find(device: Option<&Path>) -> Result<Self> {
        let node = device.map(node_named).transpose()?;
        let address = match node.as_deref().map(Self::open).transpose()? {
            Some(card) if card.capabilities & V4L2_CAP_VIDEO_OVERLAY != 0 => return Ok(card),
            other => other.map(|card| card.address),
        };
        let mut cards = Self::overlays(address.as_deref());
        cards.next().unwrap_or_else(|| Err(no_card()))
    }

    /// As `find`, but every card if `device` names none.
    pub fn find_all(device: Option<&Path>) -> Result<Vec<Self>> {
        let first = Self::find(device)?;
        match device {
            Some(_) => Ok(vec![first]),
            None => Self::overlays(None).collect(),
        }
    }

    /// Where the same card's output node is. Finding it needs no permission.
    pub fn output_path(&self) -> Option<PathBuf> {
        sysfs::video_nodes(sysfs::VideoNode::Output, Some(&self.address)).pop()
    }

    /// The same card's output node.
    pub fn output(&self) -> Result<Option<Self>> {
        self.output_path().map(|path| Self::open(&path)).transpose()
    }

    pub fn pci_device(&self) -> PathBuf {
        Path::new(sysfs::PCI_DEVICES).join(&self.address)
    }

    /// Fails from the moment that an unbinding begins, which is before calls start to fail.
    pub fn expect_bound(&self, action: &str) -> Result {
        if sysfs::driver(&self.pci_device()).as_deref() != Some(DRIVER) {
            return Err(self.failure(action, &io::Error::from_raw_os_error(libc::ENODEV)));
        }
        // The card may have been bound again, but not to this handle.
        self.call(action, sys::QUERYCAP, Default::default())
            .map(drop)
    }

    /// The type of the node's queue.
    pub fn buffer_type(&self) -> v4l2_buf_type {
        match self.capabilities & V4L2_CAP_VIDEO_OUTPUT {
            0 => V4L2_BUF_TYPE_VIDEO_CAPTURE,
            _ => V4L2_BUF_TYPE_VIDEO_OUTPUT,
        }
    }

    /// Whether some handle streams on this node, or has the buffers to.
    pub fn is_streaming(&self) -> Result<bool> {
        // A new handle has no buffers to free, and may not even ask to if another has some.
        let none = v4l2_requestbuffers {
            type_: self.buffer_type(),
            memory: V4L2_MEMORY_MMAP,
            ..Default::default()
        };
        match sys::ioctl(&self.reopen()?.file, sys::REQBUFS, none) {
            Ok(_) => Ok(false),
            Err(error) if error.raw_os_error() == Some(libc::EBUSY) => Ok(true),
            Err(error) => Err(self.failure("look for a stream", &error)),
        }
    }

    /// Explains why `action` failed.
    pub fn failure(&self, action: &str, error: &io::Error) -> Failure {
        let path = self.path.display();
        let (cause, cure) = match error.raw_os_error() {
            Some(libc::EBUSY) => (
                "another program is using the card".into(),
                format!("Stop that program; `fuser -v {path}` names it."),
            ),
            Some(libc::ENODEV) => (
                "the card was taken from its driver".into(),
                format!("Bind it again, as root: rmmod {DRIVER}; modprobe {DRIVER}"),
            ),
            Some(libc::ENOMEM) => (
                "out of memory".into(),
                "Choose a smaller --window, or free some memory.".into(),
            ),
            _ => (error.to_string(), REPORT.into()),
        };
        Failure::new(format!("cannot {action} on {path}: {cause}"), cure)
    }

    pub fn call<T>(&self, action: &str, request: Request<T>, argument: T) -> Result<T> {
        sys::ioctl(&self.file, request, argument).map_err(|error| self.failure(action, &error))
    }

    /// Asks for index after index, until the driver has no more.
    fn enumerate<T>(&self, action: &str, ask: impl Fn(u32) -> io::Result<T>) -> Result<Vec<T>> {
        let past_end = |error: &io::Error| error.raw_os_error() == Some(libc::EINVAL);
        (0..)
            .map(ask)
            .take_while(|item| !item.as_ref().is_err_and(past_end))
            .collect::<io::Result<_>>()
            .map_err(|error| self.failure(action, &error))
    }

    fn describe_input(&self, index: u32) -> io::Result<Input> {
        let query = v4l2_input {
            index,
            ..Default::default()
        };
        let input = sys::ioctl(&self.file, sys::ENUMINPUT, query)?;
        Ok(Input {
            index,
            name: text(&input.name),
            signal: input.status & V4L2_IN_ST_NO_SIGNAL == 0,
            is_tuner: input.type_ == V4L2_INPUT_TYPE_TUNER,
        })
    }

    pub fn inputs(&self) -> Result<Vec<Input>> {
        self.enumerate("list the inputs", |index| self.describe_input(index))
    }

    pub fn input(&self) -> Result<Input> {
        sys::ioctl(&self.file, sys::G_INPUT, 0)
            .and_then(|index| self.describe_input(index))
            .map_err(|error| self.failure("read the input", &error))
    }

    pub fn standards(&self) -> Result<Vec<Standard>> {
        self.enumerate("list the standards", |index| {
            let query = v4l2_standard {
                index,
                ..Default::default()
            };
            sys::ioctl(&self.file, sys::ENUMSTD, query).map(|standard| Standard {
                id: standard.id,
                name: text(&standard.name),
            })
        })
    }

    pub fn standard(&self) -> Result<Standard> {
        let id = self.call("read the standard", sys::G_STD, 0)?;
        let mut related = self.standards()?;
        related.retain(|standard| standard.id & id != 0);
        let closest = related.iter().min_by_key(|s| (s.id ^ id).count_ones());
        let name = closest.map_or_else(|| format!("{id:#x}"), |s| s.name.clone());
        Ok(Standard { id, name })
    }

    /// The frequencies that the tuner takes, in kHz, if the card has one.
    pub fn tuner_range(&self) -> Result<Option<RangeInclusive<u32>>> {
        if self.capabilities & V4L2_CAP_TUNER == 0 {
            return Ok(None);
        }
        let tuner = self.call("read the tuner", sys::G_TUNER, Default::default())?;
        Ok(Some(to_khz(tuner.rangelow)..=to_khz(tuner.rangehigh)))
    }

    /// In kHz.
    pub fn frequency(&self) -> Result<u32> {
        Ok(to_khz(
            self.call("read the frequency", sys::G_FREQUENCY, television(0))?
                .frequency,
        ))
    }

    pub fn set_frequency(&self, khz: u32) -> Result {
        self.call("tune", sys::S_FREQUENCY, television(khz))
            .map(drop)
    }

    /// `None` if the card lacks the control.
    pub fn describe_control(&self, id: u32) -> Option<v4l2_queryctrl> {
        let query = v4l2_queryctrl {
            id,
            ..Default::default()
        };
        sys::ioctl(&self.file, sys::QUERYCTRL, query).ok()
    }

    pub fn control(&self, id: u32) -> Result<i32> {
        let control = v4l2_control { id, value: 0 };
        Ok(self.call("read a control", sys::G_CTRL, control)?.value)
    }

    pub fn set_control(&self, id: u32, value: i32) -> Result {
        self.call("set a control", sys::S_CTRL, v4l2_control { id, value })
            .map(drop)
    }

    /// Sets a control until the result is dropped.
    pub fn hold_control(&self, id: u32, value: i32) -> Result<Held<'_>> {
        Held::new(
            value,
            move || self.control(id),
            move |value| self.set_control(id, value),
        )
    }

    /// Has views and capture go by fields or by frames, until the result is dropped.
    pub fn hold_field_rate(&self, on: bool) -> Result<Held<'_>> {
        let mode = if on {
            BT8XX_DEINTERLACE_FIELD_RATE
        } else {
            BT8XX_DEINTERLACE_OFF
        };
        self.hold_control(BT8XX_CID_DEINTERLACE, mode as i32)
    }

    /// Sends the input out of this output node until the new handle is closed, even by SIGKILL.
    pub fn hold_loop_through(&self) -> Result<Self> {
        let handle = self.reopen()?;
        handle.call("loop the input through", sys::HOLD_LOOP_THROUGH, ())?;
        Ok(handle)
    }

    /// Sets the standard until the result is dropped.
    pub fn hold_standard(&self, id: v4l2_std_id) -> Result<Held<'_>> {
        Held::new(
            id,
            || self.call("read the standard", sys::G_STD, 0),
            |id| self.call("change the standard", sys::S_STD, id).map(drop),
        )
    }

    pub fn framebuffer(&self) -> Result<v4l2_framebuffer> {
        self.call("read the framebuffer", sys::G_FBUF, Default::default())
    }

    pub fn view_mode(&self, index: u32) -> Result<v4l2_viewmode> {
        let query = v4l2_viewmode {
            index,
            ..Default::default()
        };
        self.call("read a view's mode", sys::G_VIEWMODE, query)
    }

    /// View 0 gets the current input in place of any other, which would switch the card to it.
    pub fn set_view_mode(&self, mut mode: v4l2_viewmode) -> Result {
        if mode.index == 0 && mode.source != BT8XX_SOURCE_OUTPUT {
            mode.source = self.input()?.index;
        }
        self.call("set a view's mode", sys::S_VIEWMODE, mode)
            .map(drop)
    }

    pub fn view_buffers(&self, view: u32) -> Result<v4l2_viewfbuffer> {
        self.call("read a view's buffers", sys::G_VIEWFBUF, no_buffers(view))
    }

    /// Has `views` fill dma-bufs of XRGB8888 pixels, with `pitch` bytes in a row.
    pub fn lend_buffers(
        &self,
        views: &[u32],
        size: Size,
        pitch: usize,
        buffers: &[BorrowedFd<'_>],
    ) -> io::Result<()> {
        let mut request = v4l2_viewfbuffer {
            buffers: buffers.len() as u32,
            memory: BT8XX_MEMORY_DMABUF,
            ..Default::default()
        };
        request.fmt.width = size.width as u32;
        request.fmt.height = size.height as u32;
        request.fmt.pixelformat = Format::XRGB8888.fourcc;
        request.fmt.bytesperline = pitch as u32;
        for (slot, buffer) in request.fd.iter_mut().zip(buffers) {
            *slot = buffer.as_raw_fd();
        }
        views.iter().try_for_each(|&view| {
            request.view = view;
            sys::ioctl(&self.file, sys::S_VIEWFBUF, request).map(drop)
        })
    }

    /// Returns the view to the framebuffer of `VIDIOC_S_FBUF`.
    pub fn release_view_buffers(&self, view: u32) -> Result {
        self.call(
            "release a view's buffers",
            sys::S_VIEWFBUF,
            no_buffers(view),
        )
        .map(drop)
    }

    /// The view's window, and whether it is shown.
    pub fn view_window(&self, view: u32) -> Result<(Rect, bool)> {
        let query = v4l2_viewwindow {
            view,
            ..Default::default()
        };
        let window = self.call("read a view's window", sys::G_VIEWWIN, query)?;
        let rect = Size::new(window.width, window.height).at(window.x, window.y);
        Ok((rect, window.show != 0))
    }

    pub fn set_view_window(&self, view: u32, rect: Rect, show: bool) -> Result {
        let window = v4l2_viewwindow {
            view,
            x: rect.x,
            y: rect.y,
            width: rect.width,
            height: rect.height,
            show: show.into(),
            ..Default::default()
        };
        self.call("place a view", sys::S_VIEWWIN, window).map(drop)
    }

    /// Sets the window of view 0 and its clips, both measured from the buffer's corner.
    pub fn set_clips(&self, window: Rect, clips: &[Rect]) -> Result {
        let origin = match self.control(BT8XX_CID_CLIP_ORIGIN)? as u32 {
            BT8XX_CLIP_ORIGIN_WINDOW => window,
            _ => Rect::default(),
        };
        let clip = |rect: &Rect| v4l2_clip {
            c: rect.relative_to(origin).into(),
            ..Default::default()
        };
        let mut clips: Vec<_> = clips.iter().map(clip).collect();
        sys::set_window(&self.file, window.into(), &mut clips)
            .map_err(|error| self.failure("set the clips", &error))
    }

    /// Refuses to disturb another program's recording.
    pub fn expect_no_stream(&self) -> Result {
        if self.is_streaming()? {
            return Err(self.failure("run a test", &io::Error::from_raw_os_error(libc::EBUSY)));
        }
        Ok(())
    }

    /// Refuses to disturb another program's picture.
    pub fn expect_idle(&self) -> Result {
        for view in 0..BT8XX_VIEWS {
            if self.view_window(view)?.1 {
                let busy = io::Error::from_raw_os_error(libc::EBUSY);
                return Err(self.failure("show video", &busy));
            }
        }
        Ok(())
    }
}

/// A television tuner counts in steps of 62.5 kHz.
fn to_khz(steps: u32) -> u32 {
    steps.saturating_mul(125) / 2
}

fn television(khz: u32) -> v4l2_frequency {
    v4l2_frequency {
        type_: V4L2_TUNER_ANALOG_TV,
        frequency: (khz * 2 + 62) / 125,
        ..Default::default()
    }
}

fn no_buffers(view: u32) -> v4l2_viewfbuffer {
    v4l2_viewfbuffer {
        view,
        ..Default::default()
    }
}

/// The way by which a view reaches its buffers.
pub fn path_name(mode: &v4l2_viewmode) -> &'static str {
    match mode.extended[BT8XX_VIEWMODE_PATH as usize] {
        BT8XX_PATH_DMA => "dma",
        BT8XX_PATH_COMPOSITOR => "compositor",
        _ => "off",
    }
}

/// Puts a setting back when it is dropped, unless another program has changed it since.
pub struct Held<'a>(Box<dyn Fn() + 'a>);

impl<'a> Held<'a> {
    pub fn new<T: Copy + PartialEq + 'a>(
        value: T,
        get: impl Fn() -> Result<T> + 'a,
        set: impl Fn(T) -> Result + 'a,
    ) -> Result<Self> {
        let found = get()?;
        set(value)?;
        let made = get()?;
        Ok(Self(Box::new(move || {
            if get().is_ok_and(|now| now == made) {
                let _ = set(found);
            }
        })))
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0();
    }
}
