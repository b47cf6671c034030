// SPDX-License-Identifier: GPL-2.0

//! libzvbi, which finds data in raw VBI lines, and decodes and draws teletext and captions.
//!
//! The library is loaded when it is needed, so that a machine can do without it. The declarations
//! are those of `libzvbi.h` for `libzvbi.so.0`.

use crate::{canvas::Canvas, geometry::Size};
use libc::{c_char, c_int, c_uint, c_void, timeval};
use libloading::Library;
use std::{
    ffi::{CStr, CString},
    io, mem,
    os::unix::ffi::OsStrExt,
    path::Path,
    ptr::{self, NonNull},
    slice,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

/// Kinds of data, as in [`Line::service`].
pub const TELETEXT: u32 = 0x03;
pub const CAPTIONS: u32 = 0x78;
pub const WSS: u32 = 0x400;

/// More than the driver needs, since its caller looks only now and then.
const BUFFERS: c_int = 16;
const EVENT_TELETEXT_PAGE: c_int = 2;
const EVENT_CAPTION: c_int = 4;
const ANY_SUBPAGE: c_int = 0x3f7f;
const LEVEL_1_5: c_int = 1;
const TELETEXT_ROWS: c_int = 25;
const RGBA: c_int = 32;
const TRANSPARENT_SPACE: u8 = 0;

/// `vbi_sliced`: the data of one line.
#[repr(C)]
#[derive(Clone)]
pub struct Line {
    pub service: u32,
    number: u32,
    pub data: [u8; 56],
}

/// `vbi_capture_buffer`.
#[repr(C)]
struct LineBuffer {
    lines: *const Line,
    bytes: c_int,
    timestamp: f64,
}

/// `vbi_char`.
#[repr(C, align(4))]
struct Cell {
    _style_and_size: [u8; 2],
    opacity: u8,
    _colours_and_character: [u8; 5],
}

/// `vbi_page`.
#[repr(C)]
struct RawPage {
    _decoder: *mut c_void,
    _numbers: [c_int; 3],
    rows: c_int,
    columns: c_int,
    cells: [Cell; 1056],
    /// Over three times what the other members take.
    _rest: [u8; 2048],
}

type Handle = *mut c_void;
type Handler = extern "C" fn(event: *mut c_void, data: *mut c_void);

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Functions {
            fn load() -> Result<Self, libloading::Error> {
                // SAFETY: Loading it runs nothing unsound, each function has the type that its
                // header gives, and the library stays loaded for as long as they are kept.
                unsafe {
                    let library = Library::new("libzvbi.so.0")?;
                    Ok(Self {
                        $($name: *library.get(stringify!($name).as_bytes())?,)*
                        _library: library,
                    })
                }
            }
        }
    };
}

functions! {
    vbi_capture_v4l2_new(*const c_char, c_int, *mut c_uint, c_int, *mut *mut c_char, c_int) -> Handle;
    vbi_capture_pull_sliced(Handle, *mut *const LineBuffer, *mut timeval) -> c_int;
    vbi_capture_delete(Handle);
    vbi_decoder_new() -> Handle;
    vbi_decoder_delete(Handle);
    vbi_event_handler_register(Handle, c_int, Handler, *mut c_void) -> c_int;
    vbi_decode(Handle, *mut Line, c_int, f64);
    vbi_fetch_vt_page(Handle, *mut RawPage, c_int, c_int, c_int, c_int, c_int) -> c_int;
    vbi_fetch_cc_page(Handle, *mut RawPage, c_int, c_int) -> c_int;
    vbi_draw_vt_page_region(*mut RawPage, c_int, *mut c_void, c_int, c_int, c_int, c_int, c_int, c_int, c_int);
    vbi_draw_cc_page_region(*mut RawPage, c_int, *mut c_void, c_int, c_int, c_int, c_int, c_int);
    vbi_unref_page(*mut RawPage);
}

/// The loaded library.
#[derive(Clone, Copy)]
pub struct Zvbi(&'static Functions);

impl Zvbi {
    pub fn load() -> Option<Self> {
        static FUNCTIONS: OnceLock<Option<Functions>> = OnceLock::new();
        let functions = FUNCTIONS.get_or_init(|| Functions::load().ok());
        functions.as_ref().map(Self)
    }
}

/// The lines of one frame that had data.
pub struct Frame {
    pub lines: Vec<Line>,
    /// In seconds. The decoder takes 0 for a frame that follows the last without a gap.
    pub timestamp: f64,
}

/// A stream from a VBI node. It owns `handle`, a `vbi_capture`.
pub struct Capture {
    zvbi: Zvbi,
    handle: NonNull<c_void>,
}

impl Capture {
    /// Asks the node for the lines of those `services` that its standard has.
    pub fn open(zvbi: Zvbi, node: &Path, mut services: u32) -> io::Result<Self> {
        let path = CString::new(node.as_os_str().as_bytes())?;
        let mut message = ptr::null_mut();
        // SAFETY: The pointers are to locals. A message is a string from `malloc`, which is ours.
        unsafe {
            let open = zvbi.0.vbi_capture_v4l2_new;
            let handle = open(path.as_ptr(), BUFFERS, &mut services, 0, &mut message, 0);
            let text = (!message.is_null()).then(|| CStr::from_ptr(message).to_string_lossy());
            let error = io::Error::other(text.unwrap_or_default());
            libc::free(message.cast());
            let handle = NonNull::new(handle).ok_or(error)?;
            Ok(Self { zvbi, handle })
        }
    }

    /// `None` if no frame comes in `timeout`. The first call starts the stream.
    pub fn next_frame(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        let mut timeout = timeval {
            tv_sec: timeout.as_secs() as _,
            tv_usec: timeout.subsec_micros().into(),
        };
        let mut buffer = ptr::null();
        // SAFETY: The handle is valid. On success `buffer` describes so many bytes of whole lines,
        // which stay until the next call.
        unsafe {
            let pull = self.zvbi.0.vbi_capture_pull_sliced;
            match super::check(pull(self.handle.as_ptr(), &mut buffer, &mut timeout))? {
                0 => Ok(None),
                _ => {
                    let count = (*buffer).bytes as usize / size_of::<Line>();
                    Ok(Some(Frame {
                        lines: slice::from_raw_parts((*buffer).lines, count).into(),
                        timestamp: (*buffer).timestamp,
                    }))
                }
            }
        }
    }
}

impl Drop for Capture {
    fn drop(&mut self) {
        // SAFETY: The handle is ours, and is not used again.
        unsafe { (self.zvbi.0.vbi_capture_delete)(self.handle.as_ptr()) };
    }
}

/// A page of text, by the library's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Page {
    /// From 0x100 to 0x899.
    Teletext(u16),
    /// The channels 1 to 4.
    Captions(u8),
}

/// Collects pages from frames. It owns `handle`, a `vbi_decoder`.
pub struct Decoder {
    zvbi: Zvbi,
    handle: NonNull<c_void>,
    /// The library has a pointer to it.
    has_news: Box<AtomicBool>,
}

extern "C" fn note_news(_event: *mut c_void, has_news: *mut c_void) {
    // SAFETY: `Decoder::new` registered its flag, which lasts as long as the decoder.
    unsafe { &*has_news.cast::<AtomicBool>() }.store(true, Relaxed);
}

impl Decoder {
    /// `None` for want of memory.
    pub fn new(zvbi: Zvbi) -> Option<Self> {
        // SAFETY: The handle is checked before it is used, and is deleted before the flag.
        unsafe {
            let this = Self {
                zvbi,
                handle: NonNull::new((zvbi.0.vbi_decoder_new)())?,
                has_news: Box::default(),
            };
            let (events, flag) = (EVENT_TELETEXT_PAGE | EVENT_CAPTION, this.has_news.as_ptr());
            let register = zvbi.0.vbi_event_handler_register;
            (register(this.handle.as_ptr(), events, note_news, flag.cast()) != 0).then_some(this)
        }
    }

    /// Returns whether some page has changed.
    pub fn decode(&mut self, mut frame: Frame) -> bool {
        let (lines, count) = (frame.lines.as_mut_ptr(), frame.lines.len() as c_int);
        // SAFETY: The handle is valid, and the pointer and the count are those of the vector.
        unsafe { (self.zvbi.0.vbi_decode)(self.handle.as_ptr(), lines, count, frame.timestamp) };
        self.has_news.swap(false, Relaxed)
    }

    /// The page as a television draws it, if it has been received. Teletext has one field's lines.
    pub fn draw(&mut self, page: Page) -> Option<Canvas> {
        let (zvbi, handle) = (self.zvbi.0, self.handle.as_ptr());
        // SAFETY: Zeroes are a valid `RawPage`, which is large enough for the library to fill.
        let (mut raw, found, cell) = unsafe {
            let mut raw: RawPage = mem::zeroed();
            let (found, cell) = match page {
                Page::Teletext(number) => {
                    let (fetch, number) = (zvbi.vbi_fetch_vt_page, number.into());
                    let found = fetch(
                        handle,
                        &mut raw,
                        number,
                        ANY_SUBPAGE,
                        LEVEL_1_5,
                        TELETEXT_ROWS,
                        0,
                    );
                    (found, Size::new(12, 10))
                }
                Page::Captions(channel) => {
                    let found = (zvbi.vbi_fetch_cc_page)(handle, &mut raw, channel.into(), 1);
                    (found, Size::new(16, 26))
                }
            };
            (raw, found, cell)
        };
        if found == 0 {
            return None;
        }

        let (columns, rows) = (raw.columns, raw.rows);
        let size = Size::new(columns * cell.width, rows * cell.height);
        // The library stores whole pixels, so they have to be aligned.
        let mut words = vec![0u32; (size.width * size.height) as usize];
        let (to, pitch) = (words.as_mut_ptr().cast(), 4 * size.width);
        // SAFETY: The page was fetched just now, and `words` holds all its cells at the library's
        // documented cell size.
        unsafe {
            match page {
                Page::Teletext(_) => {
                    (zvbi.vbi_draw_vt_page_region)(
                        &mut raw, RGBA, to, pitch, 0, 0, columns, rows, 0, 1,
                    );
                }
                Page::Captions(_) => {
                    (zvbi.vbi_draw_cc_page_region)(&mut raw, RGBA, to, pitch, 0, 0, columns, rows);
                }
            }
            (zvbi.vbi_unref_page)(&mut raw);
        }

        let pixel = |(index, word): (i32, u32)| {
            let (x, y) = (index % size.width, index / size.width);
            let [red, green, blue, _] = word.to_le_bytes();
            match raw.cells[(y / cell.height * columns + x / cell.width) as usize].opacity {
                TRANSPARENT_SPACE => [0; 4],
                _ => [blue, green, red, 255],
            }
        };
        let pixels = (0..).zip(words).map(pixel).collect();
        Some(Canvas { size, pixels })
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: The handle is ours, and is not used again.
        unsafe { (self.zvbi.0.vbi_decoder_delete)(self.handle.as_ptr()) };
    }
}
