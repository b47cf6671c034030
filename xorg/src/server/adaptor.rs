// SPDX-License-Identifier: GPL-2.0

//! Describes a port to Xv, and passes the server's calls on to it.

use super::{Drawable, c_string};
use crate::{
    bindings::*,
    format::Format,
    geometry::Rect,
    plan::{self, Request},
    port::{Ended, Port, Refusal},
};
use std::{
    cell::{RefCell, UnsafeCell},
    ffi::{CStr, CString, c_int, c_uint, c_void},
    os::fd::{AsFd, AsRawFd},
    ptr,
    rc::Rc,
};

/// An adaptor with one port. It never moves, since the server points to it.
pub struct Adaptor {
    record: UnsafeCell<XvAdaptorRec>,
    port_record: UnsafeCell<XvPortRec>,
    /// A driver's `xf86XV` layer takes every port of the screen for its own, and looks at this.
    /// Zeroes tell it that the port is off.
    xf86_private: UnsafeCell<XvPortRecPrivate>,
    _tables: Tables,
    format: Format,
    state: RefCell<State>,
}

struct State {
    port: Port,
    /// The same as the port record's, so Xv calls `stop_video` before it is destroyed.
    drawable: Option<Drawable>,
}

/// What the adaptor's record points to. The server only reads it.
struct Tables {
    name: CString,
    _encoding_names: Vec<CString>,
    encodings: Vec<XvEncodingRec>,
    attributes: Vec<XvAttributeRec>,
    visuals: Vec<XvFormatRec>,
}

impl Tables {
    fn new(screen: ScreenPtr, port: &Port, visuals: Vec<XvFormatRec>) -> Self {
        let names: Vec<_> = port.encodings.iter().map(|it| c_string(&it.name)).collect();
        let encodings = (0..).zip(&port.encodings).zip(&names);
        let encodings = encodings.map(|((id, encoding), name)| XvEncodingRec {
            id,
            pScreen: screen,
            name: name.as_ptr().cast_mut(),
            width: encoding.picture.width as u16,
            height: encoding.picture.height as u16,
            rate: XvRationalRec {
                numerator: encoding.field_period.0 as c_int,
                denominator: encoding.field_period.1 as c_int,
            },
        });
        let attributes = port.attributes.iter().map(|attribute| XvAttributeRec {
            flags: (XvGettable | XvSettable) as c_int,
            min_value: *attribute.range.start(),
            max_value: *attribute.range.end(),
            name: attribute.name.as_ptr().cast_mut(),
        });
        Self {
            name: c_string(&port.name),
            encodings: encodings.collect(),
            _encoding_names: names,
            attributes: attributes.collect(),
            visuals,
        }
    }

    /// Xv refuses the requests that the type does not offer, so their functions may be missing.
    fn record(&self, screen: ScreenPtr) -> XvAdaptorRec {
        XvAdaptorRec {
            type_: (XvInputMask | XvVideoMask) as u8,
            name: self.name.as_ptr().cast_mut(),
            nEncodings: self.encodings.len() as c_int,
            pEncodings: self.encodings.as_ptr().cast_mut(),
            nFormats: self.visuals.len() as c_int,
            pFormats: self.visuals.as_ptr().cast_mut(),
            nAttributes: self.attributes.len() as c_int,
            pAttributes: self.attributes.as_ptr().cast_mut(),
            pScreen: screen,
            ddPutVideo: Some(put_video),
            ddStopVideo: Some(stop_video),
            ddSetPortAttribute: Some(set_attribute),
            ddGetPortAttribute: Some(get_attribute),
            ddQueryBestSize: Some(query_best_size),
            ..Default::default()
        }
    }
}

impl Adaptor {
    /// Makes the port a resource, and has the server's main loop serve it. Fails for lack of memory.
    ///
    /// # Safety
    ///
    /// `screen` is valid and has Xv's record. `format` is that of `visuals`. The caller puts
    /// [`Self::record`] in the screen's list, and keeps the adaptor until the screen closes.
    pub unsafe fn register(
        screen: ScreenPtr,
        port: Port,
        format: Format,
        visuals: Vec<XvFormatRec>,
    ) -> Option<Rc<Self>> {
        let tables = Tables::new(screen, &port, visuals);
        let watcher = port.watcher.as_fd().as_raw_fd();
        let this = Rc::new(Self {
            record: tables.record(screen).into(),
            port_record: Default::default(),
            xf86_private: Default::default(),
            _tables: tables,
            format,
            state: RefCell::new(State {
                port,
                drawable: None,
            }),
        });

        let (record, port) = (this.record.get(), this.port_record.get());
        // SAFETY: All pointers are into `this`. `drop` takes the handlers away again. The
        // resource comes last, since it lasts until the server frees all, before the screen closes.
        unsafe {
            let id = FakeClientID(0);
            (*record).base_id = id.into();
            ((*record).pPorts, (*record).nPorts) = (port, 1);
            (*record).devPriv.ptr = this.as_data();
            (*port).id = id.into();
            (*port).pAdaptor = record;
            (*port).time = currentTime;
            (*port).devPriv.ptr = this.xf86_private.get().cast();

            let is_registered = RegisterBlockAndWakeupHandlers(BLOCK, WAKE_UP, this.as_data()) != 0
                && SetNotifyFd(watcher, Some(notify), X_NOTIFY_READ as _, this.as_data()) != 0
                && AddResource(id, XvGetRTPort() as RESTYPE, port.cast()) != 0;
            is_registered.then_some(this)
        }
    }

    pub fn record(&self) -> XvAdaptorRec {
        // SAFETY: Nothing writes the record after `register`.
        unsafe { *self.record.get() }
    }

    /// The clip list of `window` is changing.
    pub fn clip_notify(&self, window: DrawablePtr) {
        self.with_state(|State { port, drawable }| {
            if drawable.as_ref().is_some_and(|it| it.raw() == window) {
                port.leave_screen();
            }
        });
    }

    fn as_data(&self) -> *mut c_void {
        ptr::from_ref(self).cast_mut().cast()
    }

    /// # Safety
    ///
    /// `port` is the record of a living adaptor's port.
    unsafe fn of<'a>(port: XvPortPtr) -> &'a Self {
        // SAFETY: `register` has linked them so.
        unsafe { &*(*(*port).pAdaptor).devPriv.ptr.cast() }
    }

    /// Nothing that a port asks of the server calls back. If it did, that call would do nothing.
    fn with_state<T>(&self, call: impl FnOnce(&mut State) -> T) -> Option<T> {
        Some(call(&mut *self.state.try_borrow_mut().ok()?))
    }

    /// Lets the port work on its video, if it has one. If that ends it, the clients are told.
    fn serve<T>(&self, work: impl FnOnce(&mut Port, &Drawable) -> Result<T, Ended>) -> Option<T> {
        let result = self.with_state(|it| Some(work(&mut it.port, it.drawable.as_ref()?)))??;
        if result.is_err() {
            let port = self.port_record.get();
            // SAFETY: The port has a drawable. Without a client, a grab is no obstacle.
            unsafe { XvdiStopVideo(ptr::null_mut(), port, (*port).pDraw) };
        }
        result.ok()
    }

    /// Lets the port answer for the attribute `atom`, and returns the protocol's status.
    fn answer(
        &self,
        atom: Atom,
        ask: impl FnOnce(&mut Port, &CStr) -> Result<(), Refusal>,
    ) -> c_int {
        // SAFETY: The name of an atom is a C string that lasts until the server resets.
        let name = unsafe { NameForAtom(atom).as_ref().map(|it| CStr::from_ptr(it)) };
        let result = self.with_state(|it| ask(&mut it.port, name.unwrap_or_default()));
        (match result {
            Some(Ok(())) => Success,
            Some(Err(Refusal::NoSuchAttribute)) => BadMatch,
            Some(Err(Refusal::OutOfRange)) => BadValue,
            Some(Err(Refusal::Busy)) => BadAccess,
            Some(Err(Refusal::Failed)) | None => BadAlloc,
        }) as c_int
    }
}

impl Drop for Adaptor {
    fn drop(&mut self) {
        let watcher = self.state.get_mut().port.watcher.as_fd().as_raw_fd();
        // SAFETY: Neither call minds if there is nothing to remove.
        unsafe {
            SetNotifyFd(watcher, None, X_NOTIFY_NONE as c_int, ptr::null_mut());
            RemoveBlockAndWakeupHandlers(BLOCK, WAKE_UP, self.as_data());
        }
    }
}

const BLOCK: ServerBlockHandlerProcPtr = Some(block);
const WAKE_UP: ServerWakeupHandlerProcPtr = Some(wake_up);

/// Called whenever the server has done some requests, before it waits or calls `notify`.
unsafe extern "C" fn block(data: *mut c_void, timeout: *mut c_void) {
    // SAFETY: `data` is the adaptor that was registered with this handler.
    let adaptor = unsafe { &*data.cast::<Adaptor>() };
    if let Some(Some(delay)) = adaptor.serve(Port::update) {
        // SAFETY: `timeout` is the server's own.
        unsafe { AdjustWaitForDelay(timeout, delay.as_millis() as c_int + 1) };
    }
}

extern "C" fn wake_up(_data: *mut c_void, _result: c_int) {}

unsafe extern "C" fn notify(_fd: c_int, _ready: c_int, data: *mut c_void) {
    // SAFETY: `data` is the adaptor that was registered with this handler.
    unsafe { &*data.cast::<Adaptor>() }.serve(Port::take_events);
}

/// Xv ignores the result. It reports a start if the port has the drawable afterwards.
unsafe extern "C" fn put_video(
    raw: DrawablePtr,
    port: XvPortPtr,
    gc: GCPtr,
    source_x: i16,
    source_y: i16,
    source_width: u16,
    source_height: u16,
    x: i16,
    y: i16,
    width: u16,
    height: u16,
) -> c_int {
    let rect = |x: i16, y: i16, width: u16, height: u16| {
        Rect::new(x.into(), y.into(), width.into(), height.into())
    };
    let request = Request {
        source: rect(source_x, source_y, source_width, source_height),
        destination: rect(x, y, width, height),
    };

    // SAFETY: The port is ours. Xv has checked that the context suits the drawable, and that
    // this has the depth of our visuals. Noting it in the port makes Xv call `stop_video` before
    // it is destroyed.
    let (adaptor, drawable) = unsafe {
        let adaptor = Adaptor::of(port);
        (*port).pDraw = raw;
        (adaptor, Drawable::new(raw, gc, adaptor.format))
    };
    if drawable.is_none() {
        // SAFETY: Both are valid. Without a client, a grab is no obstacle.
        return unsafe { XvdiStopVideo(ptr::null_mut(), port, raw) };
    }
    adaptor.with_state(|state| state.drawable = drawable);
    adaptor.serve(|port, drawable| port.put_video(request, drawable));
    Success as c_int
}

unsafe extern "C" fn stop_video(port: XvPortPtr, _drawable: DrawablePtr) -> c_int {
    // SAFETY: The port is ours.
    unsafe { Adaptor::of(port) }.with_state(|state| {
        state.port.stop_video();
        state.drawable = None;
    });
    Success as c_int
}

unsafe extern "C" fn set_attribute(port: XvPortPtr, atom: Atom, value: i32) -> c_int {
    // SAFETY: The port is ours.
    unsafe { Adaptor::of(port) }.answer(atom, |port, name| port.set(name, value))
}

unsafe extern "C" fn get_attribute(port: XvPortPtr, atom: Atom, value: *mut i32) -> c_int {
    // SAFETY: The port is ours, and `value` is there to be written.
    unsafe { Adaptor::of(port).answer(atom, |port, name| port.get(name).map(|it| value.write(it))) }
}

unsafe extern "C" fn query_best_size(
    _port: XvPortPtr,
    _motion: u8,
    _source_width: u16,
    _source_height: u16,
    width: u16,
    height: u16,
    best_width: *mut c_uint,
    best_height: *mut c_uint,
) -> c_int {
    // SAFETY: Both are there to be written.
    unsafe {
        best_width.write(plan::best_side(width.into()) as c_uint);
        best_height.write(plan::best_side(height.into()) as c_uint);
    }
    Success as c_int
}
