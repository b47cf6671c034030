// SPDX-License-Identifier: GPL-2.0

//! The controls of a node, kept by the kernel's control framework.

use super::device::Device;
use crate::kapi::{
    bindings,
    to_errno,
    uapi, //
};
use core::ptr;
use kernel::{
    error::to_result,
    prelude::*,
    sync::{
        Arc,
        SetOnce, //
    },
    types::Opaque, //
};

/// About how many controls a node has.
const SIZE_HINT: u32 = 32;

/// The description of a control whose values start at 0.
#[derive(Clone, Copy)]
pub(crate) struct Control {
    id: u32,
    /// `None` for a control that the framework names and types itself.
    name: Option<&'static CStr>,
    kind: uapi::v4l2_ctrl_type,
    max: i32,
    step: u32,
    default: i32,
    items: &'static [&'static CStr],
    flags: u32,
}

impl Control {
    /// An integer or switch that V4L2 defines.
    pub(crate) const fn standard(id: u32, max: i32, step: u32, default: i32) -> Self {
        Self {
            id,
            name: None,
            kind: uapi::V4L2_CTRL_TYPE_INTEGER,
            max,
            step,
            default,
            items: &[],
            flags: 0,
        }
    }

    /// A menu that V4L2 defines, but whose items are the driver's.
    pub(crate) const fn standard_menu(id: u32, items: &'static [&'static CStr]) -> Self {
        Self {
            items,
            ..Self::standard(id, items.len() as i32 - 1, 0, 0)
        }
    }

    pub(crate) const fn integer(id: u32, name: &'static CStr, max: i32, default: i32) -> Self {
        Self {
            name: Some(name),
            ..Self::standard(id, max, 1, default)
        }
    }

    pub(crate) const fn boolean(id: u32, name: &'static CStr, default: bool) -> Self {
        Self {
            kind: uapi::V4L2_CTRL_TYPE_BOOLEAN,
            ..Self::integer(id, name, 1, default as i32)
        }
    }

    pub(crate) const fn menu(
        id: u32,
        name: &'static CStr,
        items: &'static [&'static CStr],
        default: i32,
    ) -> Self {
        Self {
            name: Some(name),
            kind: uapi::V4L2_CTRL_TYPE_MENU,
            default,
            ..Self::standard_menu(id, items)
        }
    }

    pub(crate) const fn button(id: u32, name: &'static CStr) -> Self {
        Self {
            name: Some(name),
            kind: uapi::V4L2_CTRL_TYPE_BUTTON,
            ..Self::standard(id, 0, 0, 0)
        }
    }

    /// Makes the control report what [`ControlOps::read_control`] says each time.
    pub(crate) const fn read_only(self) -> Self {
        Self {
            flags: uapi::V4L2_CTRL_FLAG_READ_ONLY | uapi::V4L2_CTRL_FLAG_VOLATILE,
            ..self
        }
    }

    /// Replaces the default, if there is a new one.
    pub(crate) fn with_default(self, default: Option<i32>) -> Self {
        Self {
            default: default.unwrap_or(self.default),
            ..self
        }
    }

    pub(crate) fn id(&self) -> u32 {
        self.id
    }
}

/// The items of a menu as C wants them: strings, and then a null pointer.
type MenuItems = KVec<*const c_char>;

/// The controls of a node.
pub(crate) trait ControlOps: Sized {
    /// Another node's controls, if this one offers those in place of its own.
    fn borrowed_controls(&self) -> Option<&Handler> {
        None
    }

    /// Declares the node's controls, before it is registered.
    fn add_controls(&self, controls: &mut Controls<'_, Self>) -> Result;

    /// Applies a control. It is also called with each default, before the node is registered.
    fn set_control(&self, id: u32, value: i32) -> Result;

    /// The value of a control that is [`read_only`](Control::read_only).
    fn read_control(&self, _id: u32) -> Result<i32> {
        Err(EINVAL)
    }
}

/// A node, whatever its type.
pub(super) trait HasHandler: Send + Sync {
    fn handler(&self) -> &Handler;
}

/// Takes a node's controls while it is set up.
pub(crate) struct Controls<'a, T> {
    handler: &'a Handler,
    node: &'a T,
    menus: KVec<MenuItems>,
}

impl<T: ControlOps> Controls<'_, T> {
    const OPS: &'static bindings::v4l2_ctrl_ops = &bindings::v4l2_ctrl_ops {
        g_volatile_ctrl: Some(Self::read),
        try_ctrl: None,
        s_ctrl: Some(Self::set),
    };

    pub(crate) fn add(&mut self, control: &Control) -> Result {
        let config = bindings::v4l2_ctrl_config {
            ops: Self::OPS,
            id: control.id,
            name: control.name.map_or(ptr::null(), |name| name.as_char_ptr()),
            type_: control.kind,
            max: control.max.into(),
            step: control.step.into(),
            def: control.default.into(),
            flags: control.flags,
            qmenu: self.keep_menu(control.items)?,
            ..Default::default()
        };
        let handler = self.handler.as_raw();
        let node = ptr::from_ref(self.node).cast_mut().cast();
        // SAFETY: The handler is initialised. The name, the menu and the node outlive its use.
        to_result(unsafe {
            bindings::v4l2_ctrl_new_custom(handler, &config, node);
            (*handler).error
        })
    }

    /// Offers another node's sound controls here too. A node can share those of only one.
    pub(super) fn share_sound(&mut self, other: Arc<dyn HasHandler>) -> Result {
        if !self.handler.shared.populate(other.clone()) {
            return Err(EBUSY);
        }
        let (own, other) = (self.handler.as_raw(), other.handler().as_raw());
        let filter = bindings::v4l2_ctrl_radio_filter;
        // SAFETY: Both handlers are initialised, and ours now keeps the other.
        to_result(unsafe { bindings::v4l2_ctrl_add_handler(own, other, Some(filter), false) })
    }

    fn keep_menu(&mut self, items: &[&'static CStr]) -> Result<*const *const c_char> {
        if items.is_empty() {
            return Ok(ptr::null());
        }
        let mut menu = MenuItems::from_elem(ptr::null(), items.len() + 1, GFP_KERNEL)?;
        for (pointer, item) in menu.iter_mut().zip(items) {
            *pointer = item.as_char_ptr();
        }
        let first = menu.as_ptr();
        self.menus.push(menu, GFP_KERNEL)?;
        Ok(first)
    }

    extern "C" fn set(control: *mut bindings::v4l2_ctrl) -> c_int {
        // SAFETY: The framework holds the control's lock, and `add` made the node its private data.
        to_errno(unsafe {
            (*(*control).priv_.cast::<T>()).set_control((*control).id, (*control).val)
        })
    }

    extern "C" fn read(control: *mut bindings::v4l2_ctrl) -> c_int {
        // SAFETY: The framework holds the control's lock, and `add` made the node its private data.
        let value = unsafe { (*(*control).priv_.cast::<T>()).read_control((*control).id) };
        // SAFETY: As above.
        to_errno(value.map(|value| unsafe { (*control).val = value }))
    }
}

/// A `struct v4l2_ctrl_handler`.
///
/// # Invariants
///
/// `raw` has been through `v4l2_ctrl_handler_init`.
#[pin_data(PinnedDrop)]
pub(crate) struct Handler {
    #[pin]
    raw: Opaque<bindings::v4l2_ctrl_handler>,
    menus: SetOnce<KVec<MenuItems>>,
    /// The owner of those of the controls that are not its own.
    shared: SetOnce<Arc<dyn HasHandler>>,
}

impl Handler {
    /// One that `inherits` may take over controls of one that does not.
    pub(super) fn new(inherits: bool) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            raw <- Opaque::try_ffi_init(move |raw: *mut bindings::v4l2_ctrl_handler| {
                // SAFETY: `raw` is valid for writes and pinned. A failure leaves nothing to free.
                to_result(unsafe {
                    raw.write_bytes(0, 1);
                    bindings::bt8xx_v4l2_ctrl_handler_init(raw, SIZE_HINT, inherits)
                })
            }),
            menus: SetOnce::new(),
            shared: SetOnce::new(),
        })
    }

    /// Adds the controls of `node` and applies their defaults.
    ///
    /// # Safety
    ///
    /// It must be called once. `node` must stay where it is for as long as the handler is used,
    /// and after a failure the handler must only be dropped.
    pub(super) unsafe fn init<T: ControlOps>(&self, node: &T) -> Result {
        let mut controls = Controls {
            handler: self,
            node,
            menus: KVec::new(),
        };
        node.add_controls(&mut controls)?;
        self.menus.populate(controls.menus);
        // SAFETY: The handler is initialised.
        to_result(unsafe { bindings::v4l2_ctrl_handler_setup(self.as_raw()) })
    }

    pub(super) fn as_raw(&self) -> *mut bindings::v4l2_ctrl_handler {
        self.raw.get()
    }

    pub(super) fn log(&self, device: &Device) {
        // SAFETY: The handler is initialised, and the device's name is a string that stays as it
        // is.
        unsafe {
            let name = &raw const (*device.as_raw()).name;
            bindings::v4l2_ctrl_handler_log_status(self.as_raw(), name.cast());
        }
    }
}

#[pinned_drop]
impl PinnedDrop for Handler {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: The handler is initialised, and no file is left that could use it.
        unsafe { bindings::v4l2_ctrl_handler_free(self.as_raw()) };
    }
}
