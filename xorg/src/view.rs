// SPDX-License-Identifier: GPL-2.0

//! Sets the card's view 0 up as a plan says.

use crate::{
    bindings::*,
    card,
    format::Format,
    geometry::Rect,
    plan::Plan,
    sys::{self, Buffer, Watcher},
};
use std::{
    fs::File,
    io,
    os::fd::{AsFd, AsRawFd, BorrowedFd},
};

/// The card fills one, the server reads another, and the third leaves it time to.
const BUFFERS: usize = 3;

const UDMABUF: &str = "/dev/udmabuf";

/// A view with a file handle of its own. Once it is dropped, the card writes nothing more.
pub struct View {
    file: File,
    buffers: Vec<Buffer>,
}

impl View {
    /// Takes the view, with no keys or alpha. `picture` is that of the current encoding.
    pub fn new(file: File, source: Option<Rect>, picture: Rect) -> io::Result<Self> {
        let mode = v4l2_viewmode {
            source: sys::ioctl(&file, sys::G_INPUT, 0)?,
            ..Default::default()
        };
        sys::ioctl(&file, sys::S_VIEWMODE, mode)?;

        let view = Self {
            file,
            buffers: Vec::new(),
        };
        let source = picture.intersection(source.unwrap_or(picture));
        let source = source.ok_or_else(|| io::Error::other("the source misses the picture"))?;
        view.crop(source, picture)?;
        Ok(view)
    }

    /// Starts the direct path. `fbdev` is the device that holds `screen`.
    pub fn show_on_screen(
        &self,
        plan: &Plan,
        clips: &[Rect],
        fbdev: BorrowedFd<'_>,
        screen: Rect,
        format: Format,
    ) -> io::Result<()> {
        let fixed = sys::ioctl(fbdev, sys::GET_FSCREENINFO, Default::default())?;
        let mode = sys::ioctl(fbdev, sys::GET_VSCREENINFO, Default::default())?;
        // DRM's emulation of fbdev gives no address. At 24 bpp, the server converts from 32.
        if fixed.smem_start == 0
            || mode.bits_per_pixel != format.bytes as u32 * 8
            || u64::from(fixed.line_length) * screen.height as u64 > fixed.smem_len.into()
        {
            return Err(io::Error::other("it has no address, or another layout"));
        }

        let mut target = target(screen, format, fixed.line_length);
        target.memory = BT8XX_MEMORY_PHYSICAL;
        target.buffers = 1;
        target.base[0] = fixed.smem_start;
        sys::ioctl(&self.file, sys::S_VIEWFBUF, target)?;
        self.show(plan.window, clips)
    }

    /// Starts the copy path, with buffers as large as `area`. `watcher` hears of each frame.
    pub fn show_in_buffers(
        &mut self,
        plan: &Plan,
        area: Rect,
        format: Format,
        watcher: &Watcher,
    ) -> io::Result<()> {
        let pad = |it: Rect| Rect::new(it.left, it.top, format.padded(it.width), it.height);
        let pitch = format.pitch(area.width);
        self.buffers = allocate(pitch as usize * area.height as usize)
            .map_err(|error| io::Error::other(format!("{UDMABUF}: {error}")))?;

        let mut target = target(pad(area), format, pitch as u32);
        target.memory = BT8XX_MEMORY_DMABUF;
        target.buffers = BUFFERS as u32;
        for (fd, buffer) in target.fd.iter_mut().zip(&self.buffers) {
            *fd = buffer.as_fd().as_raw_fd();
        }
        sys::ioctl(&self.file, sys::S_VIEWFBUF, target)?;

        let subscription = v4l2_event_subscription {
            type_: BT8XX_EVENT_VIEW_FRAME,
            ..Default::default()
        };
        sys::ioctl(&self.file, sys::SUBSCRIBE_EVENT, subscription)?;
        watcher.watch(&self.file)?;
        self.show(pad(plan.window), &[])
    }

    /// The buffer that was finished last, if any has been since the last call.
    pub fn latest_frame(&self) -> io::Result<Option<&Buffer>> {
        let index = sys::latest_frame(&self.file)?;
        Ok(index.and_then(|index| self.buffers.get(index as usize)))
    }

    fn show(&self, window: Rect, clips: &[Rect]) -> io::Result<()> {
        // The control is the user's, who may have set it for xawtv.
        let (x, y) = match card::control(&self.file, BT8XX_CID_CLIP_ORIGIN)? as u32 {
            BT8XX_CLIP_ORIGIN_WINDOW => (window.left, window.top),
            _ => (0, 0),
        };
        let clip = |rect: &Rect| v4l2_clip {
            c: rect.moved(-x, -y).into(),
            ..Default::default()
        };
        let mut clips: Vec<_> = clips.iter().map(clip).collect();
        sys::set_window(&self.file, window.into(), &mut clips)?;
        sys::ioctl(&self.file, sys::OVERLAY, 1).map(drop)
    }

    /// Shows the part `source` of `picture`, which stands for the default crop rectangle.
    fn crop(&self, source: Rect, picture: Rect) -> io::Result<()> {
        let mut selection = v4l2_selection {
            type_: V4L2_BUF_TYPE_VIDEO_OVERLAY,
            target: V4L2_SEL_TGT_CROP_DEFAULT,
            ..Default::default()
        };
        let whole = sys::ioctl(&self.file, sys::G_SELECTION, selection)?.r;
        let across = |x| x * whole.width as i32 / picture.width;
        let down = |y| y * whole.height as i32 / picture.height;

        let (left, top) = (
            whole.left + across(source.left),
            whole.top + down(source.top),
        );
        selection.target = V4L2_SEL_TGT_CROP;
        selection.r = Rect::new(left, top, across(source.width), down(source.height)).into();
        sys::ioctl(&self.file, sys::S_SELECTION, selection).map(drop)
    }
}

impl Drop for View {
    /// The crop and the clips outlive the handle, and the next program does not expect them.
    fn drop(&mut self) {
        let whole = Rect::new(0, 0, 320, 240);
        // These fail only if the card is gone, or has become another program's.
        let _ = sys::ioctl(&self.file, sys::OVERLAY, 0);
        let _ = sys::set_window(&self.file, whole.into(), &mut []);
        let _ = self.crop(whole, whole);
    }
}

fn allocate(len: usize) -> io::Result<Vec<Buffer>> {
    let udmabuf = File::options().read(true).write(true).open(UDMABUF)?;
    (0..BUFFERS).map(|_| Buffer::new(&udmabuf, len)).collect()
}

/// Describes buffers as large as `area`, but not yet where they are.
fn target(area: Rect, format: Format, pitch: u32) -> v4l2_viewfbuffer {
    let mut target = v4l2_viewfbuffer::default();
    target.fmt.width = area.width as u32;
    target.fmt.height = area.height as u32;
    target.fmt.pixelformat = format.fourcc;
    target.fmt.bytesperline = pitch;
    target
}

impl From<Rect> for v4l2_rect {
    fn from(rect: Rect) -> Self {
        Self {
            left: rect.left,
            top: rect.top,
            width: rect.width as u32,
            height: rect.height as u32,
        }
    }
}
