// SPDX-License-Identifier: GPL-2.0

//! The I2C bus, driven bit by bit or by the chip's own controller.

use super::eeprom::Eeprom;
use super::listeners::Listeners;
use super::sound::SoundProcessor;
use super::tuner::Tuner;
use crate::parts::infrared::I2cReceiver;

const SDA: u32 = 1 << 0;
const SCL: u32 = 1 << 1;
/// On a write, send a second byte. On a read, more bytes follow.
const MORE: u32 = 1 << 2;
const NO_START: u32 = 1 << 4;
const NO_STOP: u32 = 1 << 5;

#[derive(Clone, Copy, PartialEq)]
enum Message {
    Idle,
    Started,
    Writing { address: u8, index: usize },
    Reading { address: u8 },
}

/// The bus, a byte at a time.
struct Devices {
    eeprom: Option<Eeprom>,
    tuner: Option<Tuner>,
    sound: Option<SoundProcessor>,
    listeners: Listeners,
    receiver: Option<I2cReceiver>,
    message: Message,
}

impl Devices {
    /// Returns whether a device acknowledges the byte.
    fn write(&mut self, byte: u8) -> bool {
        self.message = match self.message {
            Message::Started => match (byte >> 1, byte & 1) {
                (address, _) if !self.has(address) => Message::Idle,
                (address, 0) => Message::Writing { address, index: 0 },
                (address, _) => Message::Reading { address },
            },
            Message::Writing { address, index } => {
                match (address, &mut self.eeprom, &mut self.tuner, &mut self.sound) {
                    (Eeprom::ADDRESS, Some(eeprom), _, _) => eeprom.write(index, byte),
                    (Tuner::ADDRESS, _, Some(tuner), _) => tuner.write(index, byte),
                    (SoundProcessor::ADDRESS, _, _, Some(sound)) => sound.write(index, byte),
                    _ => self.listeners.write(address, index, byte),
                }
                let index = index + 1;
                Message::Writing { address, index }
            }
            Message::Idle | Message::Reading { .. } => Message::Idle,
        };
        self.message != Message::Idle
    }

    fn has(&self, address: u8) -> bool {
        (address == Eeprom::ADDRESS && self.eeprom.is_some())
            || (address == Tuner::ADDRESS && self.tuner.is_some())
            || (address == SoundProcessor::ADDRESS && self.sound.is_some())
            || self.listeners.addresses.contains(&address)
            || self.receiver.as_ref().is_some_and(|it| it.has(address))
    }

    /// The next byte, if a device is sending.
    fn read(&mut self) -> Option<u8> {
        match self.message {
            Message::Reading { address } if self.receiver.is_some_and(|it| it.has(address)) => {
                self.receiver.as_mut().map(I2cReceiver::read)
            }
            Message::Reading {
                address: Eeprom::ADDRESS,
            } => self.eeprom.as_mut().map(Eeprom::read),
            Message::Reading {
                address: SoundProcessor::ADDRESS,
            } => self.sound.as_mut().map(SoundProcessor::read),
            Message::Reading { address } if self.listeners.addresses.contains(&address) => {
                Some(0xff)
            }
            Message::Reading { .. } => self.tuner.as_ref().map(Tuner::read),
            _ => None,
        }
    }
}

pub struct I2c {
    devices: Devices,
    /// The register as written, with the controller's last byte read.
    register: u32,
    acknowledged: bool,
    /// Clock pulses so far in this byte, the ninth being the acknowledge.
    pulses: u32,
    received: u8,
    sending: Option<u8>,
    device_pulls_sda: bool,
}

impl I2c {
    pub fn new(
        eeprom: Option<Eeprom>,
        tuner: Option<Tuner>,
        sound: Option<SoundProcessor>,
    ) -> Self {
        Self {
            devices: Devices {
                eeprom,
                tuner,
                sound,
                listeners: Listeners::default(),
                receiver: None,
                message: Message::Idle,
            },
            register: SCL | SDA,
            acknowledged: false,
            pulses: 0,
            received: 0,
            sending: None,
            device_pulls_sda: false,
        }
    }

    pub fn tuner(&self) -> Option<&Tuner> {
        self.devices.tuner.as_ref()
    }

    pub fn sound(&self) -> Option<&SoundProcessor> {
        self.devices.sound.as_ref()
    }

    pub fn listeners(&mut self) -> &mut Listeners {
        &mut self.devices.listeners
    }

    pub fn receiver(&mut self) -> &mut Option<I2cReceiver> {
        &mut self.devices.receiver
    }

    /// Whether the controller's last transfer was acknowledged.
    pub fn acknowledged(&self) -> bool {
        self.acknowledged
    }

    pub fn read_register(&self) -> u32 {
        self.register & !if self.device_pulls_sda { SDA } else { 0 }
    }

    pub fn release(&mut self) {
        self.register = SCL | SDA;
        self.acknowledged = false;
        self.begin(Message::Idle);
    }

    fn begin(&mut self, message: Message) {
        self.devices.message = message;
        self.devices
            .receiver
            .iter_mut()
            .for_each(I2cReceiver::rewind);
        self.pulses = 0;
        self.sending = None;
        self.device_pulls_sda = false;
    }

    /// Sets the two lines.
    pub fn drive(&mut self, value: u32) {
        let before = self.read_register();
        self.register = value;
        let now = self.read_register();
        let sda = now & SDA != 0;
        match (before & SCL != 0, now & SCL != 0) {
            (true, true) if (before ^ now) & SDA != 0 => {
                self.begin(if sda { Message::Idle } else { Message::Started });
            }
            (false, true) => self.clock_rises(sda),
            (true, false) => self.clock_falls(),
            _ => {}
        }
    }

    fn clock_rises(&mut self, sda: bool) {
        self.pulses += 1;
        if self.pulses <= 8 {
            self.received = (self.received << 1) | u8::from(sda);
        } else if sda {
            // Not acknowledged, so the message is over.
            self.devices.message = Message::Idle;
        }
    }

    fn clock_falls(&mut self) {
        if self.pulses == 9 {
            self.pulses = 0;
            self.sending = self.devices.read();
        }
        self.device_pulls_sda = match (self.sending, self.pulses) {
            (None, 8) => self.devices.write(self.received),
            (Some(byte), 0..8) => (byte << self.pulses) & 0x80 == 0,
            _ => false,
        };
    }

    /// Carries out a whole command of the chip's controller.
    pub fn transfer(&mut self, command: u32) {
        let [head, first, second, _] = command.to_be_bytes();
        let devices = &mut self.devices;
        let starts = command & NO_START == 0;
        self.register = command | SCL | SDA;

        if starts {
            devices.message = Message::Started;
        }
        let continues_reading = matches!(devices.message, Message::Reading { .. });
        self.acknowledged = continues_reading || devices.write(head);
        if let Some(byte) = devices.read() {
            self.register = (self.register & !0xff00) | (u32::from(byte) << 8);
        } else if starts {
            self.acknowledged &=
                devices.write(first) && (command & MORE == 0 || devices.write(second));
        }
        if command & NO_STOP == 0 {
            devices.message = Message::Idle;
        }
    }
}
