// SPDX-License-Identifier: GPL-2.0

//! A true-colour framebuffer device in RAM, for applications only: the console cannot open it.
//!
//! The locks are taken in this order: the console's, the device's, then the driver's own.

mod memory;

pub(crate) use self::memory::Memory;

use super::{
    bindings,
    raw_device,
    to_errno,
    uapi::{
        self,
        fb_var_screeninfo, //
    }, //
};
use core::{
    marker::PhantomData,
    mem::MaybeUninit,
    ptr::NonNull, //
};
use kernel::{
    device::{
        self,
        Bound, //
    },
    error::to_result,
    module::this_module,
    page::PAGE_SIZE,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    types::ScopeGuard,
    uaccess::UserSlice, //
};

/// A mode, and the bytes from one of its lines to the next.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub(crate) var: fb_var_screeninfo,
    pub(crate) pitch: u32,
}

/// What a driver implements. A call that began before the device was unregistered may end after.
pub(crate) trait Operations: Clone + Send + Sync + 'static {
    /// The device's name in `FBIOGET_FSCREENINFO` and `/proc/fb`.
    const NAME: &'static str;

    /// The mode that `wanted` stands for. It must fit the memory, offsets included.
    fn check_mode(&self, wanted: &fb_var_screeninfo) -> Result<Mode>;
    /// Applies a mode that [`Self::check_mode`] returned.
    fn set_mode(&self, mode: &fb_var_screeninfo) -> Result;
    fn blank(&self, blanked: bool) -> Result;
    /// Nothing is locked.
    fn wait_for_vsync(&self) -> Result;
}

/// A framebuffer device that is, or has been, registered.
///
/// # Invariants
///
/// `info` comes from `framebuffer_alloc`, and its `par` is this value. From registration until
/// `fb_destroy`, which follows the last close, the core owns one reference.
pub(crate) struct Device<T> {
    info: NonNull<bindings::fb_info>,
    /// Open files; a mapping keeps its file open. It changes under the lock of `info`.
    users: Atomic<usize>,
    memory: Arc<Memory>,
    operations: T,
    _parent: ARef<device::Device>,
}

// SAFETY: `info` is changed only under its locks, from any thread.
unsafe impl<T: Operations> Send for Device<T> {}
// SAFETY: As above.
unsafe impl<T: Operations> Sync for Device<T> {}

impl<T: Operations> Device<T> {
    const OPS: &'static bindings::fb_ops = &bindings::fb_ops {
        owner: this_module::<crate::LocalModule>().as_ptr(),
        fb_open: Some(Self::open),
        fb_release: Some(Self::release),
        fb_read: Some(bindings::fb_sys_read),
        fb_write: Some(bindings::fb_sys_write),
        fb_mmap: Some(Self::mmap),
        fb_check_var: Some(Self::check_var),
        fb_set_par: Some(Self::set_par),
        fb_pan_display: Some(Self::pan),
        fb_blank: Some(Self::blank),
        fb_ioctl: Some(Self::locked_ioctl),
        fb_compat_ioctl: Some(Self::ioctl),
        fb_destroy: Some(Self::destroy),
        // SAFETY: The rest are optional function pointers, for which zero is `None`.
        ..unsafe { MaybeUninit::zeroed().assume_init() }
    };

    /// The device's `smem_start`, by which applications recognise it.
    ///
    /// The memory has no one physical address, so this is a token: a page below the VGA window,
    /// where no display is. It fits 32 bits and is a different one for each device.
    pub(crate) fn token(&self) -> usize {
        (self.number() as usize + 1) * PAGE_SIZE
    }

    /// The N of `/dev/fbN`.
    pub(crate) fn number(&self) -> i32 {
        // SAFETY: `info` is valid, and its number does not change after registration.
        unsafe { (*self.info.as_ptr()).node }
    }

    /// Clears the memory and starts afresh in the mode that `change` returns.
    ///
    /// Fails with `EBUSY` if the device is open or mapped.
    pub(crate) fn restart(&self, change: impl FnOnce(&T) -> Result<Mode>) -> Result {
        let info = self.info.as_ptr();
        let _locked = self.lock();
        if self.users.load(Relaxed) != 0 {
            return Err(EBUSY);
        }
        let mode = change(&self.operations)?;
        self.memory.clear();
        self.memory.pan(mode.var.xoffset, mode.var.yoffset);

        let mut listed = bindings::fb_videomode::default();
        // SAFETY: `info` is valid and locked. Only `info.mode` points into its list of modes,
        // since the console has never used it.
        unsafe {
            (*info).var = mode.var;
            (*info).fix.line_length = mode.pitch;
            (*info).mode = core::ptr::null_mut();
            bindings::fb_destroy_modelist(&raw mut (*info).modelist);
            bindings::fb_var_to_videomode(&mut listed, &mode.var);
            // Without memory, sysfs merely lists no mode.
            bindings::fb_add_videomode(&listed, &raw mut (*info).modelist);
        }
        Ok(())
    }

    /// Excludes ioctls, and sysfs, of which some files take only the console's lock.
    fn lock(&self) -> impl Drop + '_ {
        // SAFETY: `info` is valid, and registration has initialised its lock.
        unsafe { bindings::bt8xx_fb_lock(self.info.as_ptr()) };
        // SAFETY: This thread holds both locks, and the guard cannot outlive `info`.
        ScopeGuard::new(|| unsafe { bindings::bt8xx_fb_unlock(self.info.as_ptr()) })
    }

    /// # Safety
    ///
    /// `info` must be what the core passes to one of [`Self::OPS`], and `'a` must end with the
    /// call.
    unsafe fn of<'a>(info: *mut bindings::fb_info) -> &'a Self {
        // SAFETY: By the invariants `par` is the device, on which the core holds a reference.
        unsafe { &*(*info).par.cast() }
    }

    extern "C" fn open(info: *mut bindings::fb_info, by_application: c_int) -> c_int {
        if by_application == 0 {
            return EBUSY.to_errno();
        }
        // SAFETY: The core calls this with the device's `info`.
        unsafe { Self::of(info) }.users.fetch_add(1, Relaxed);
        0
    }

    extern "C" fn release(info: *mut bindings::fb_info, _by_application: c_int) -> c_int {
        // SAFETY: The core calls this with the device's `info`.
        unsafe { Self::of(info) }.users.fetch_sub(1, Relaxed);
        0
    }

    extern "C" fn mmap(info: *mut bindings::fb_info, area: *mut bindings::vm_area_struct) -> c_int {
        // SAFETY: The core calls this with the device's `info` and an area that is being set up.
        to_errno(unsafe { Self::of(info).memory.map(area) })
    }

    extern "C" fn check_var(var: *mut fb_var_screeninfo, info: *mut bindings::fb_info) -> c_int {
        // SAFETY: The core calls this with the device's `info` and its own copy of a mode.
        let (this, var) = unsafe { (Self::of(info), &mut *var) };
        to_errno(this.operations.check_mode(var).map(|mode| {
            *var = fb_var_screeninfo {
                activate: var.activate,
                ..mode.var
            }
        }))
    }

    extern "C" fn set_par(info: *mut bindings::fb_info) -> c_int {
        // SAFETY: The core calls this with the device's `info`, which it has locked.
        let (this, var) = unsafe { (Self::of(info), (*info).var) };
        to_errno(this.operations.check_mode(&var).and_then(|mode| {
            this.operations.set_mode(&var)?;
            // SAFETY: As above.
            unsafe { (*info).fix.line_length = mode.pitch };
            Ok(())
        }))
    }

    extern "C" fn pan(var: *mut fb_var_screeninfo, info: *mut bindings::fb_info) -> c_int {
        // SAFETY: The core calls this with the device's `info` and a mode that nothing else
        // changes.
        let (this, var) = unsafe { (Self::of(info), &*var) };
        this.memory.pan(var.xoffset, var.yoffset);
        0
    }

    extern "C" fn blank(level: c_int, info: *mut bindings::fb_info) -> c_int {
        // SAFETY: The core calls this with the device's `info`.
        let this = unsafe { Self::of(info) };
        let blanked = level != uapi::FB_BLANK_UNBLANK as c_int;
        to_errno(this.operations.blank(blanked))
    }

    /// Lets go of the device's lock, for which other calls wait unkillably and with the console
    /// locked. Neither a frame nor a page fault must keep them waiting.
    extern "C" fn locked_ioctl(
        info: *mut bindings::fb_info,
        command: c_uint,
        arg: c_ulong,
    ) -> c_int {
        // SAFETY: The core calls this with `info` locked and held by the file. It takes the lock
        // for this call alone, and for 32-bit applications not at all.
        unsafe { bindings::mutex_unlock(&raw mut (*info).lock) };
        let result = Self::ioctl(info, command, arg);
        // SAFETY: As above.
        unsafe { bindings::mutex_lock(&raw mut (*info).lock) };
        result
    }

    extern "C" fn ioctl(info: *mut bindings::fb_info, command: c_uint, arg: c_ulong) -> c_int {
        if command != uapi::FBIO_WAITFORVSYNC {
            return ENOTTY.to_errno();
        }
        // SAFETY: The core calls this with the device's `info`.
        let this = unsafe { Self::of(info) };
        let mut argument = UserSlice::new(UserPtr::from_addr(arg), size_of::<u32>()).reader();
        to_errno(argument.read::<u32>().and_then(|screen| match screen {
            0 => this.operations.wait_for_vsync(),
            _ => Err(EINVAL),
        }))
    }

    extern "C" fn destroy(info: *mut bindings::fb_info) {
        // SAFETY: The core calls this once, and gives up the reference of the type's invariants.
        drop(unsafe { Arc::from_raw((*info).par.cast::<Self>()) });
    }
}

impl<T> Drop for Device<T> {
    fn drop(&mut self) {
        // SAFETY: `info` is ours, and the core has no reference left.
        unsafe {
            bindings::fb_destroy_modelist(&raw mut (*self.info.as_ptr()).modelist);
            bindings::framebuffer_release(self.info.as_ptr());
        }
    }
}

/// A registered `/dev/fbN`. Open files and mappings outlive it, and keep the memory.
pub(crate) struct Registration<'bound, T: Operations>(Arc<Device<T>>, PhantomData<&'bound ()>);

impl<'bound, T: Operations> Registration<'bound, T> {
    /// Leaves `/dev/fb0` free: a screen that came later under another number might get no console.
    pub(crate) fn new(
        parent: &'bound device::Device<Bound>,
        memory: Arc<Memory>,
        mode: Mode,
        operations: T,
    ) -> Result<Self> {
        let first = Self::at_first_free(parent, memory.clone(), mode, operations.clone())?;
        match first.0.number() {
            // No number can be asked for, but `first` holds this one until the next is taken.
            0 => Self::at_first_free(parent, memory, mode, operations),
            _ => Ok(first),
        }
    }

    fn at_first_free(
        parent: &device::Device,
        memory: Arc<Memory>,
        mode: Mode,
        operations: T,
    ) -> Result<Self> {
        // SAFETY: The parent is valid, and the device holds it for as long as `info` exists.
        let info = unsafe { bindings::bt8xx_framebuffer_alloc(raw_device(parent)) };
        let allocated = NonNull::new(info).ok_or(ENOMEM)?;
        // Dropping the device empties this list, even if it never gets registered.
        // SAFETY: `info` is valid and not shared yet.
        unsafe { bindings::INIT_LIST_HEAD(&raw mut (*info).modelist) };
        let device = Device {
            info: allocated,
            users: Atomic::new(0),
            memory,
            operations,
            _parent: parent.into(),
        };
        let device = Arc::new(device, GFP_KERNEL)?;

        // SAFETY: `info` is valid and not shared yet.
        let new = unsafe { &mut *info };
        uapi::set_name(&mut new.fix.id, fmt!("{}", T::NAME));
        new.fix.type_ = uapi::FB_TYPE_PACKED_PIXELS;
        new.fix.visual = uapi::FB_VISUAL_TRUECOLOR;
        new.fix.smem_len = device.memory.len().try_into()?;
        new.fix.xpanstep = 1;
        new.fix.ypanstep = 1;
        new.fix.line_length = mode.pitch;
        new.var = mode.var;
        new.node = -1;
        new.flags = bindings::FBINFO_VIRTFB as c_int;
        new.fbops = Device::<T>::OPS;
        new.__bindgen_anon_1.screen_buffer = device.memory.as_ptr();
        new.skip_vt_switch = true;
        new.par = Arc::as_ptr(&device).cast_mut().cast();

        // SAFETY: `info` is complete, and all that it points to lives as long as the device.
        let result = to_result(unsafe { bindings::register_framebuffer(info) });
        // The first framebuffer of a machine is offered to the console. Our refusal comes back as
        // an error, but the device is registered all the same.
        if device.number() < 0 {
            result?;
        }
        // INVARIANT: This is the core's reference. It cannot destroy a device that is registered.
        let _ = Arc::into_raw(device.clone());

        let locked = device.lock();
        // SAFETY: `info` is valid and locked.
        unsafe {
            (*info).fix.smem_start = device.token();
            (*info).blank = uapi::FB_BLANK_UNBLANK as c_int;
        }
        drop(locked);
        Ok(Self(device, PhantomData))
    }

    pub(crate) fn device(&self) -> &Arc<Device<T>> {
        &self.0
    }
}

impl<T: Operations> Drop for Registration<'_, T> {
    fn drop(&mut self) {
        // SAFETY: `info` is registered.
        unsafe { bindings::unregister_framebuffer(self.0.info.as_ptr()) };
    }
}
