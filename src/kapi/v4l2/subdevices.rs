// SPDX-License-Identifier: GPL-2.0

//! The tuner and sound chips on a card's I2C bus, run by the kernel's own drivers.

use super::device::{
    BoundDevice,
    Device, //
};
use crate::kapi::{
    bindings,
    i2c,
    raw_device,
    uapi::*, //
};
use core::{
    marker::PhantomData,
    ptr, //
};
use kernel::{
    container_of,
    device,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        new_mutex,
        Arc,
        Mutex, //
    }, //
};

/// A list of I2C addresses as C wants it.
fn terminated(addresses: &[u16]) -> Result<KVec<u16>> {
    let mut list = KVec::new();
    list.extend_from_slice(addresses, GFP_KERNEL)?;
    list.push(bindings::I2C_CLIENT_END as u16, GFP_KERNEL)?;
    Ok(list)
}

/// Arguments of [`Subdevices::route`], from the headers of the sound chips' drivers.
pub(crate) mod routing {
    pub(crate) use crate::kapi::bindings::{
        MSP_INPUT_DEFAULT,
        MSP_INPUT_LINE,
        MSP_INPUT_RADIO,
        MSP_INPUT_TUNER2,
        MSP_OUTPUT_DEFAULT,
        TVAUDIO_INPUT_EXTERN,
        TVAUDIO_INPUT_RADIO,
        TVAUDIO_INPUT_TUNER, //
    };
}

/// How an IF demodulator gets its sound carrier.
#[derive(Clone, Copy)]
pub(crate) enum SoundCarrier {
    Intercarrier,
    QuasiSplit,
}

/// Which kind of tuner a card has.
#[derive(Clone, Copy)]
pub(crate) struct TunerType {
    /// Its number in the kernel's list.
    pub(crate) number: u32,
    /// Gives the type to the chip at this address, whatever the kernel has taken that for.
    pub(crate) address: Option<u16>,
    pub(crate) carrier: Option<SoundCarrier>,
    pub(crate) has_radio: bool,
}

struct Bus {
    chips: KVec<ARef<device::Device>>,
    adapter: i2c::Adapter,
}

/// A bus and the chips on it. Each request goes to all that understand it.
///
/// # Invariants
///
/// Each subdevice of `device` is one of the chips of `bus`. It is added under the lock of `bus`,
/// and removed under that or, if sysfs unbinds its driver, under its own device lock.
#[pin_data]
pub(crate) struct Subdevices {
    #[pin]
    bus: Mutex<Option<Bus>>,
    device: Arc<Device>,
}

/// Removes the bus and its chips when it is dropped. Open files may keep the [`Subdevices`] longer.
pub(crate) struct SubdevicesOwner<'bound>(Arc<Subdevices>, PhantomData<&'bound ()>);

impl<'bound> SubdevicesOwner<'bound> {
    pub(crate) fn new(device: &BoundDevice<'bound>, adapter: i2c::Adapter) -> Result<Self> {
        let chips = KVec::new();
        let subdevices = pin_init!(Subdevices {
            bus <- new_mutex!(Some(Bus { chips, adapter })),
            device: device.share(),
        });
        Ok(Self(Arc::pin_init(subdevices, GFP_KERNEL)?, PhantomData))
    }

    pub(crate) fn share(&self) -> Arc<Subdevices> {
        self.0.clone()
    }
}

impl Drop for SubdevicesOwner<'_> {
    fn drop(&mut self) {
        *self.0.bus.lock() = None;
    }
}

impl Subdevices {
    /// Runs `call` on the `v4l2_device` while its subdevices stay as they are.
    fn locked<R>(&self, call: impl FnOnce(*mut bindings::v4l2_device) -> R) -> R {
        let bus = self.bus.lock();
        let chips = || {
            bus.iter()
                .flat_map(|bus| &bus.chips)
                .map(|it| raw_device(it))
        };
        // SAFETY: The bus holds each device.
        chips().for_each(|chip| unsafe { bindings::bt8xx_device_lock(chip) });
        let result = call(self.device.as_raw());
        // SAFETY: This thread has locked each.
        chips().for_each(|chip| unsafe { bindings::bt8xx_device_unlock(chip) });
        result
    }

    /// Lends out the bus, unless it has been removed.
    pub(crate) fn with_bus(&self, work: impl FnOnce(&i2c::Adapter)) {
        if let Some(bus) = &*self.bus.lock() {
            work(&bus.adapter);
        }
    }

    /// Loads `driver` and gives it the first of `addresses` that answers. Returns if it took that.
    pub(crate) fn attach(&self, driver: &CStr, addresses: &[u16]) -> Result<bool> {
        let list = terminated(addresses)?;
        let mut bus = self.bus.lock();
        let Bus { chips, adapter } = (*bus).as_mut().ok_or(ENODEV)?;
        chips.reserve(1, GFP_KERNEL)?;
        let bus = adapter.as_raw();
        let (device, name) = (self.device.as_raw(), driver.as_char_ptr());
        // SAFETY: The device and the bus are registered, and the name and the list are terminated.
        let chip = unsafe { bindings::v4l2_i2c_new_subdev(device, bus, name, 0, list.as_ptr()) };
        if chip.is_null() {
            return Ok(false);
        }
        // SAFETY: The subdevice has just been registered, with its I2C client as its device.
        let chip = unsafe { device::Device::get_device((*chip).dev) };
        // INVARIANT: There is room, so this cannot fail.
        chips.push(chip, GFP_KERNEL)?;
        Ok(true)
    }

    /// Gives the first of `addresses` that answers to ir-kbd-i2c. It is removed with the bus.
    pub(crate) fn attach_infrared(&self, addresses: &[u16]) -> Result {
        let list = terminated(addresses)?;
        let mut info = bindings::i2c_board_info::default();
        set_name(&mut info.type_, fmt!("ir_video"));

        let bus = self.bus.lock();
        let bus = (*bus).as_ref().ok_or(ENODEV)?.adapter.as_raw();
        // SAFETY: The bus is registered, the list is terminated, and the core copies `info`.
        let chip = unsafe { bindings::i2c_new_scanned_device(bus, &mut info, list.as_ptr(), None) };
        if from_err_ptr(chip).is_ok() {
            // SAFETY: The name is a string.
            unsafe { bindings::bt8xx_request_module(c"ir-kbd-i2c".as_char_ptr()) };
        }
        Ok(())
    }

    /// Reads a chip that has no driver for what it sends.
    pub(crate) fn read_byte(&self, address: u16) -> Result<u8> {
        let (bus, mut byte) = (self.bus.lock(), [0]);
        let adapter = &(*bus).as_ref().ok_or(ENODEV)?.adapter;
        adapter.query(address, &[], &mut byte).map(|()| byte[0])
    }

    pub(crate) fn set_tuner_type(&self, tuner: TunerType) {
        let mut setup = bindings::tuner_setup {
            addr: tuner.address.unwrap_or(bindings::ADDR_UNSET as u16),
            type_: tuner.number,
            mode_mask: bindings::T_ANALOG_TV | (bindings::T_RADIO * u32::from(tuner.has_radio)),
            ..Default::default()
        };
        // SAFETY: The device is registered and locked, and the tuner keeps no pointer to `setup`.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_type_addr(device, &mut setup) });

        let mut flags: c_uint = match tuner.carrier {
            Some(SoundCarrier::Intercarrier) => bindings::TDA9887_INTERCARRIER,
            Some(SoundCarrier::QuasiSplit) => bindings::TDA9887_QSS,
            None => return,
        };
        let config = bindings::v4l2_priv_tun_config {
            tuner: bindings::TUNER_TDA9887 as c_int,
            priv_: ptr::from_mut(&mut flags).cast(),
        };
        // SAFETY: As above. Only the TDA9887 takes this, and copies an `unsigned int` from it.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_config(device, &config) });
    }

    pub(crate) fn set_standard(&self, id: v4l2_std_id) {
        // SAFETY: The device is registered and locked.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_std(device, id) });
    }

    /// Puts the chips in their radio mode, until [`Self::set_standard`].
    pub(crate) fn set_radio(&self) {
        // SAFETY: The device is registered and locked.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_radio(device) });
    }

    pub(crate) fn tuner(&self, tuner: &mut v4l2_tuner) {
        // SAFETY: The device is registered and locked, and the argument is valid for the call.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_g_tuner(device, tuner) });
    }

    pub(crate) fn set_tuner(&self, tuner: &v4l2_tuner) {
        // SAFETY: The device is registered and locked, and the argument is valid for the call.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_tuner(device, tuner) });
    }

    pub(crate) fn frequency(&self, frequency: &mut v4l2_frequency) {
        // SAFETY: The device is registered and locked, and the argument is valid for the call.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_g_frequency(device, frequency) });
    }

    pub(crate) fn set_frequency(&self, frequency: &v4l2_frequency) {
        // SAFETY: The device is registered and locked, and the argument is valid for the call.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_frequency(device, frequency) });
    }

    /// The meaning of both numbers is the sound chip's: see [`routing`].
    pub(crate) fn route(&self, input: u32, output: u32) {
        // SAFETY: The device is registered and locked.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_s_routing(device, input, output) });
    }

    pub(crate) fn log_status(&self) {
        // SAFETY: The device is registered and locked.
        self.locked(|device| unsafe { bindings::bt8xx_subdevs_log_status(device) });
    }

    /// The maximum and the default of the control `id`, if a chip has it.
    ///
    /// A node declares such a control as its own and passes values on. Were it to inherit the
    /// chip's, an open file could reach that after the chip has gone.
    pub(crate) fn control_range(&self, id: u32) -> Option<(i32, i32)> {
        let mut found = None;
        let _ = self.each_control(id, |control| {
            // SAFETY: The control is valid during this call, and these drivers change no range.
            let (max, default) = unsafe { ((*control).maximum, (*control).default_value) };
            found = Some((max as i32, default as i32));
            Ok(())
        });
        found
    }

    /// Sets an integer or a switch in each chip that has it.
    pub(crate) fn set_control(&self, id: u32, value: i32) -> Result {
        self.each_control(id, |control| {
            // SAFETY: The control is valid during this call, and its handler is not locked.
            to_result(unsafe { bindings::bt8xx_v4l2_ctrl_s_ctrl(control, value) })
        })
    }

    fn each_control(
        &self,
        id: u32,
        mut visit: impl FnMut(*mut bindings::v4l2_ctrl) -> Result,
    ) -> Result {
        // SAFETY: The device is registered and locked, so its list links live subdevices. The
        // search accepts one that has no handler.
        self.locked(|device| unsafe {
            let head = &raw mut (*device).subdevs;
            let mut link = (*head).next;
            while link != head {
                let subdevice = container_of!(link, bindings::v4l2_subdev, list);
                let control = bindings::v4l2_ctrl_find((*subdevice).ctrl_handler, id);
                if !control.is_null() {
                    visit(control)?;
                }
                link = (*link).next;
            }
            Ok(())
        })
    }
}
