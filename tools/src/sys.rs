// SPDX-License-Identifier: GPL-2.0

//! The system calls that the standard library lacks. All `unsafe` code is here and in `sys/`.

#![allow(unsafe_code)]

pub mod buffers;
pub mod signals;
pub mod streaming;
pub mod terminal;
pub mod xkb;
pub mod zvbi;

use std::{
    fs::File,
    io::{self, Read},
    marker::PhantomData,
    mem,
    os::fd::{AsRawFd, BorrowedFd},
    time::Duration,
};
use uapi::*;

#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks)]
pub mod uapi {
    include!(concat!(env!("OUT_DIR"), "/uapi.rs"));
}

fn check(status: libc::c_int) -> io::Result<libc::c_int> {
    if status < 0 {
        return Err(io::Error::last_os_error());
    }
    Ok(status)
}

/// An ioctl that reads and writes a `T` and nothing else. Any bytes make a valid `T`.
#[derive(Clone, Copy)]
pub struct Request<T>(u32, PhantomData<T>);

macro_rules! requests {
    ($($visibility:vis $name:ident: $argument:ty = $number:ident;)*) => {
        $($visibility const $name: Request<$argument> = Request($number, PhantomData);)*
    };
}

requests! {
    pub ENUMINPUT: v4l2_input = VALUE_VIDIOC_ENUMINPUT;
    pub ENUMSTD: v4l2_standard = VALUE_VIDIOC_ENUMSTD;
    pub G_CTRL: v4l2_control = VALUE_VIDIOC_G_CTRL;
    pub G_FBUF: v4l2_framebuffer = VALUE_VIDIOC_G_FBUF;
    pub G_FREQUENCY: v4l2_frequency = VALUE_VIDIOC_G_FREQUENCY;
    pub G_INPUT: u32 = VALUE_VIDIOC_G_INPUT;
    pub G_STD: v4l2_std_id = VALUE_VIDIOC_G_STD;
    pub G_TUNER: v4l2_tuner = VALUE_VIDIOC_G_TUNER;
    pub G_VIEWFBUF: v4l2_viewfbuffer = VALUE_VIDIOC_G_VIEWFBUF;
    pub G_VIEWMODE: v4l2_viewmode = VALUE_VIDIOC_G_VIEWMODE;
    pub G_VIEWWIN: v4l2_viewwindow = VALUE_VIDIOC_G_VIEWWIN;
    pub HOLD_LOOP_THROUGH: () = VALUE_VIDIOC_HOLD_LOOP_THROUGH;
    pub QUERYCAP: v4l2_capability = VALUE_VIDIOC_QUERYCAP;
    pub QUERYCTRL: v4l2_queryctrl = VALUE_VIDIOC_QUERYCTRL;
    pub QUERYSTD: v4l2_std_id = VALUE_VIDIOC_QUERYSTD;
    pub REQBUFS: v4l2_requestbuffers = VALUE_VIDIOC_REQBUFS;
    pub S_CTRL: v4l2_control = VALUE_VIDIOC_S_CTRL;
    pub S_FBUF: v4l2_framebuffer = VALUE_VIDIOC_S_FBUF;
    pub S_FREQUENCY: v4l2_frequency = VALUE_VIDIOC_S_FREQUENCY;
    pub S_INPUT: u32 = VALUE_VIDIOC_S_INPUT;
    pub S_STD: v4l2_std_id = VALUE_VIDIOC_S_STD;
    pub S_VIEWFBUF: v4l2_viewfbuffer = VALUE_VIDIOC_S_VIEWFBUF;
    pub S_VIEWMODE: v4l2_viewmode = VALUE_VIDIOC_S_VIEWMODE;
    pub S_VIEWWIN: v4l2_viewwindow = VALUE_VIDIOC_S_VIEWWIN;
    pub SUBSCRIBE_EVENT: v4l2_event_subscription = VALUE_VIDIOC_SUBSCRIBE_EVENT;
    pub UNSUBSCRIBE_EVENT: v4l2_event_subscription = VALUE_VIDIOC_UNSUBSCRIBE_EVENT;
    pub GET_FSCREENINFO: fb_fix_screeninfo = FBIOGET_FSCREENINFO;
    pub GET_VSCREENINFO: fb_var_screeninfo = FBIOGET_VSCREENINFO;
    pub PUT_VSCREENINFO: fb_var_screeninfo = FBIOPUT_VSCREENINFO;

    CREATE_BUFS: v4l2_create_buffers = VALUE_VIDIOC_CREATE_BUFS;
    DQEVENT: v4l2_event = VALUE_VIDIOC_DQEVENT;
    EXPBUF: v4l2_exportbuffer = VALUE_VIDIOC_EXPBUF;
    GET_VT_MODE: vt_mode = VT_GETMODE;
    SET_VT_MODE: vt_mode = VT_SETMODE;
    GET_KD_MODE: u32 = KDGETMODE;
    // Private because the kernel follows the pointers of a window.
    G_FMT: v4l2_format = VALUE_VIDIOC_G_FMT;
    S_FMT: v4l2_format = VALUE_VIDIOC_S_FMT;
}

/// Returns the argument as the kernel left it.
pub fn ioctl<T>(file: &File, request: Request<T>, mut argument: T) -> io::Result<T> {
    // SAFETY: By the invariant of `Request`, the kernel touches only `argument` and leaves it
    // valid. The one exception, `set_window`, lends it the clips as well.
    check(unsafe { libc::ioctl(file.as_raw_fd(), request.0 as _, &raw mut argument) })?;
    Ok(argument)
}

fn format_of(kind: v4l2_buf_type) -> v4l2_format {
    v4l2_format {
        type_: kind,
        ..Default::default()
    }
}

pub fn set_window(file: &File, w: v4l2_rect, clips: &mut [v4l2_clip]) -> io::Result<()> {
    let mut format = format_of(V4L2_BUF_TYPE_VIDEO_OVERLAY);
    // The same call sets the key and the alpha of view 0, which are to stay.
    // SAFETY: `format_of` zeroes the union, and the driver writes only integers and pointers to it.
    let old = unsafe { ioctl(file, G_FMT, format)?.fmt.win };
    format.fmt.win = v4l2_window {
        w,
        chromakey: old.chromakey,
        global_alpha: old.global_alpha,
        clips: clips.as_mut_ptr(),
        clipcount: clips.len().try_into().map_err(io::Error::other)?,
        ..Default::default()
    };
    ioctl(file, S_FMT, format).map(drop)
}

/// Returns the capture format, after asking for `wanted` if there is one.
pub fn capture_format(file: &File, wanted: Option<v4l2_pix_format>) -> io::Result<v4l2_pix_format> {
    pixel_format(file, V4L2_BUF_TYPE_VIDEO_CAPTURE, wanted)
}

/// As `capture_format`, for capture or output.
pub fn pixel_format(
    file: &File,
    kind: v4l2_buf_type,
    wanted: Option<v4l2_pix_format>,
) -> io::Result<v4l2_pix_format> {
    let mut format = format_of(kind);
    format.fmt.pix = wanted.unwrap_or_default();
    let format = ioctl(file, if wanted.is_some() { S_FMT } else { G_FMT }, format)?;
    // SAFETY: `pix` was initialised above and holds only integers.
    Ok(unsafe { format.fmt.pix })
}

/// As `capture_format`, for a VBI node.
pub fn vbi_format(file: &File, wanted: Option<v4l2_vbi_format>) -> io::Result<v4l2_vbi_format> {
    let mut format = format_of(V4L2_BUF_TYPE_VBI_CAPTURE);
    format.fmt.vbi = wanted.unwrap_or_default();
    let format = ioctl(file, if wanted.is_some() { S_FMT } else { G_FMT }, format)?;
    // SAFETY: `vbi` was initialised above and holds only integers.
    Ok(unsafe { format.fmt.vbi })
}

/// Takes the next event, which the caller knows to be a `BT8XX_EVENT_VIEW_FRAME`.
pub fn next_view_frame(file: &File) -> io::Result<bt8xx_event_view_frame> {
    let event = ioctl(file, DQEVENT, v4l2_event::default())?;
    // SAFETY: The union is initialised, larger than the result and at least as aligned, and the
    // result holds only integers.
    Ok(unsafe { (&raw const event.u).cast::<bt8xx_event_view_frame>().read() })
}

pub fn unblank(framebuffer: &File) -> io::Result<()> {
    let level = libc::c_ulong::from(FB_BLANK_UNBLANK);
    // SAFETY: The argument of `FBIOBLANK` is a number, not an address.
    check(unsafe { libc::ioctl(framebuffer.as_raw_fd(), FBIOBLANK as _, level) }).map(drop)
}

/// Makes `device` the only handle that gets the events of its input device.
pub fn grab_input(device: &File) -> io::Result<()> {
    // SAFETY: The argument of `EVIOCGRAB` is a number, not an address.
    check(unsafe { libc::ioctl(device.as_raw_fd(), VALUE_EVIOCGRAB as _, 1usize) }).map(drop)
}

pub fn next_input_event(mut device: &File) -> io::Result<libc::input_event> {
    let mut bytes = [0; size_of::<libc::input_event>()];
    device.read_exact(&mut bytes)?;
    // SAFETY: The sizes are equal, and the result holds only integers.
    Ok(unsafe { bytes.as_ptr().cast::<libc::input_event>().read_unaligned() })
}

/// Tells which descriptors have one of their events, or an error.
pub fn poll(sources: &[(BorrowedFd<'_>, i16)], timeout: Duration) -> io::Result<Vec<bool>> {
    let entry = |&(fd, events): &(BorrowedFd<'_>, i16)| libc::pollfd {
        fd: fd.as_raw_fd(),
        events,
        revents: 0,
    };
    let mut entries: Vec<_> = sources.iter().map(entry).collect();
    let milliseconds = i32::try_from(timeout.as_micros().div_ceil(1000)).unwrap_or(i32::MAX);
    // SAFETY: The pointer and the length are those of `entries`.
    check(unsafe { libc::poll(entries.as_mut_ptr(), entries.len() as _, milliseconds) })?;
    Ok(entries.iter().map(|entry| entry.revents != 0).collect())
}

/// The local year, month, day, hour, minute and second at `seconds` since the epoch.
pub fn local_time(seconds: u64) -> [i32; 6] {
    // SAFETY: Zeroes are a valid `tm`, and both pointers are to locals.
    let time = unsafe {
        let mut time: libc::tm = mem::zeroed();
        libc::localtime_r(&(seconds as libc::time_t), &mut time);
        time
    };
    [
        time.tm_year + 1900,
        time.tm_mon + 1,
        time.tm_mday,
        time.tm_hour,
        time.tm_min,
        time.tm_sec,
    ]
}
