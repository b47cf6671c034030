// SPDX-License-Identifier: GPL-2.0

//! The window or pixmap in which a client has asked for video.

use super::elements;
use crate::{bindings::*, format::Format, geometry::Rect, plan::Place, sys::Buffer};
use std::{
    ffi::{CStr, c_int, c_void},
    mem,
    os::fd::BorrowedFd,
    ptr,
};

/// A drawable, with the clipping of the client's graphics context.
///
/// The drawable outlives this, and has the pixel format `format`. `gc` is our own.
pub struct Drawable {
    raw: DrawablePtr,
    gc: GCPtr,
    format: Format,
}

impl Drawable {
    /// Fails for lack of memory.
    ///
    /// # Safety
    ///
    /// `raw` has the pixel format `format` and outlives the result. `client_gc` suits it.
    pub(super) unsafe fn new(raw: DrawablePtr, client_gc: GCPtr, format: Format) -> Option<Self> {
        let clipping = GCClipMask | GCClipXOrigin | GCClipYOrigin | GCSubwindowMode;
        // SAFETY: With a mask of 0 no values are read. Both contexts are for the same drawable.
        unsafe {
            let gc = CreateGC(raw, 0, ptr::null_mut(), &mut 0, 0, serverClient);
            let this = (!gc.is_null()).then(|| Self { raw, gc, format })?;
            (CopyGC(client_gc, gc, clipping) == Success as c_int).then_some(this)
        }
    }

    pub(super) fn raw(&self) -> DrawablePtr {
        self.raw
    }

    /// The size of its screen.
    pub fn screen(&self) -> Rect {
        // SAFETY: The drawable is valid, and so is its screen.
        let screen = unsafe { &*(*self.raw).pScreen };
        Rect::new(0, 0, screen.width.into(), screen.height.into())
    }

    /// There is none while the server is switched away from its virtual terminal.
    pub fn place(&self) -> Option<Place> {
        let rect =
            |it: &BoxRec| Rect::between(it.x1.into(), it.y1.into(), it.x2.into(), it.y2.into());
        // SAFETY: The drawable is valid. A validated context has a clip, whose rectangles follow
        // its `data`, unless the extents are the only one. They are copied at once.
        unsafe {
            if (*self.driver()).vtSema == 0 {
                return None;
            }
            self.validate();
            let clip = &*(*self.gc).pCompositeClip;
            let boxes = match clip.data.as_ref() {
                Some(data) => elements(clip.data.add(1).cast(), data.numRects),
                None => std::slice::from_ref(&clip.extents),
            };
            Some(Place {
                corner: ((*self.raw).x.into(), (*self.raw).y.into()),
                visible: boxes.iter().filter_map(rect).collect(),
                screen: self.screen(),
                is_on_screen: self.is_on_screen(),
            })
        }
    }

    /// The framebuffer device of the screen, if the fbdev driver shows it there without rotation.
    pub fn fbdev(&self) -> Option<BorrowedFd<'_>> {
        type GetFd = unsafe extern "C" fn(ScrnInfoPtr) -> c_int;

        // SAFETY: The driver's record is valid. The symbol has this type in `fbdevhw.h`, and
        // is looked up because only some drivers load its module. The fbdev driver is one, and
        // keeps the descriptor open for as long as it has the screen.
        unsafe {
            let driver = self.driver();
            let name = (*driver).driverName.as_ref().map(|it| CStr::from_ptr(it));
            let rotation = xf86FindOptionValue((*driver).options.cast(), c"Rotate".as_ptr());
            if name != Some(c"fbdev") || !rotation.is_null() {
                return None;
            }
            let symbol = LoaderSymbol(c"fbdevHWGetFD".as_ptr());
            let fd = mem::transmute::<*mut c_void, Option<GetFd>>(symbol)?(driver);
            (fd >= 0).then(|| BorrowedFd::borrow_raw(fd))
        }
    }

    /// Draws the image in `buffer`, which is as large as `area`.
    pub fn put_image(&self, area: Rect, buffer: &Buffer) {
        let len = self.format.pitch(area.width) as usize * area.height as usize;
        let Some(pixels) = buffer.bytes(len) else {
            return;
        };
        self.validate();
        // SAFETY: The context is validated for the drawable. The server reads `len` bytes of an
        // image in the drawable's format, and writes none.
        unsafe {
            if let Some(put_image) = (*(*self.gc).ops).PutImage {
                put_image(
                    self.raw,
                    self.gc,
                    (*self.raw).depth.into(),
                    area.left,
                    area.top,
                    area.width,
                    area.height,
                    0,
                    ZPixmap as c_int,
                    pixels.cast_mut().cast(),
                );
            }
        }
    }

    fn driver(&self) -> ScrnInfoPtr {
        // SAFETY: The drawable is valid, and so is its screen.
        unsafe { xf86ScreenToScrn((*self.raw).pScreen) }
    }

    /// Brings the context's clip up to date with the drawable's.
    fn validate(&self) {
        // SAFETY: Both are valid, and the context was made for the drawable.
        unsafe {
            if (*self.gc).serialNumber != (*self.raw).serialNumber as _ {
                ValidateGC(self.raw, self.gc);
            }
        }
    }

    fn is_on_screen(&self) -> bool {
        // SAFETY: The drawable is valid, and is a window if its type says so.
        unsafe {
            let screen = (*self.raw).pScreen;
            let getters = (*screen).GetWindowPixmap.zip((*screen).GetScreenPixmap);
            u32::from((*self.raw).type_) == DRAWABLE_WINDOW
                && getters.is_some_and(|(of_window, of_screen)| {
                    of_window(self.raw.cast()) == of_screen(screen)
                })
        }
    }
}

impl Drop for Drawable {
    fn drop(&mut self) {
        // SAFETY: The context is our own, and no resource.
        unsafe { FreeGC(self.gc.cast(), 0) };
    }
}
