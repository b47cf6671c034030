// SPDX-License-Identifier: GPL-2.0

//! Infrared receivers, each of which decodes its remote control's signal by itself.

const GPINT: u32 = 1 << 9;
// Bits of GPIO_DMA_CTL.
const GPINT_INVERTED: u32 = 1 << 14;
const GPINT_ON_EDGE: u32 = 1 << 15;

/// A key that is held.
#[derive(Clone, Copy)]
pub struct Press {
    pub code: u16,
    /// It is let go as soon as the receiver has been read, however slow the guest is.
    pub is_tap: bool,
}

fn check(press: Option<Press>, fits: impl Fn(u16) -> bool) -> Result<(), String> {
    match press {
        Some(Press { code, .. }) if !fits(code) => Err(format!("the remote has no code {code:#x}")),
        _ => Ok(()),
    }
}

#[derive(Clone, Copy)]
struct Wiring {
    /// The pins that show the last key's number, from its lowest bit up.
    code: u32,
    /// The pins that are high, and those that are low, only while a key is held.
    high: u32,
    low: u32,
    /// It pulls the chip's interrupt pin low for a moment when its pins have news.
    interrupts: bool,
}

const fn wiring(code: u32, high: u32, low: u32, interrupts: bool) -> Wiring {
    Wiring {
        code,
        high,
        low,
        interrupts,
    }
}

const ON_GPIO: [(&str, Wiring); 5] = [
    ("remote-avermedia", wiring(0xf8_8000, 0x01_0000, 0, false)),
    ("remote-pixelview", wiring(0x00_1f00, 0, 0x00_8000, false)),
    ("remote-encore", wiring(0x00_fd00, 0, 0x00_0080, false)),
    ("remote-winfast", wiring(0x00_01f8, 0, 0, true)),
    ("remote-magictview", wiring(0x08_e000, 0x20_0000, 0, true)),
];

const ON_I2C: [(&str, Protocol); 2] = [
    ("remote-hauppauge", Protocol::Hauppauge),
    ("remote-pv951", Protocol::Pv951),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    let on_i2c = ON_I2C.iter().map(|it| it.0);
    ON_GPIO.iter().map(|it| it.0).chain(on_i2c)
}

pub struct GpioReceiver {
    wiring: Wiring,
    press: Option<Press>,
    last_code: u16,
    has_news: bool,
}

impl GpioReceiver {
    pub fn named(name: &str) -> Option<Self> {
        Some(Self {
            wiring: ON_GPIO.iter().find(|it| it.0 == name)?.1,
            press: None,
            last_code: 0,
            has_news: false,
        })
    }

    pub fn receive(&mut self, press: Option<Press>) -> Result<(), String> {
        check(press, |code| code >> self.wiring.code.count_ones() == 0)?;
        self.change(press);
        Ok(())
    }

    fn change(&mut self, press: Option<Press>) {
        let shows_release = self.wiring.high | self.wiring.low != 0;
        self.has_news |= press.is_some() || shows_release && self.press.is_some();
        self.last_code = press.map_or(self.last_code, |press| press.code);
        self.press = press;
    }

    /// Returns whether that has ended a tap.
    pub fn was_read(&mut self) -> bool {
        let is_tap = self.press.is_some_and(|press| press.is_tap);
        if is_tap {
            self.change(None);
        }
        is_tap
    }

    /// The levels of the pins, given those that they have without the receiver.
    pub fn drive(&self, levels: u32) -> u32 {
        let Wiring {
            code, high, low, ..
        } = self.wiring;
        let pins = (0..24).map(|pin| 1 << pin).filter(|pin| code & pin != 0);
        let set = |&(bit, _): &(usize, u32)| (self.last_code >> bit) & 1 != 0;
        let number: u32 = pins.enumerate().filter(set).map(|(_, pin)| pin).sum();
        let flags = if self.press.is_some() { high } else { low };
        levels & !(code | high | low) | number | flags
    }

    /// What the chip makes of its interrupt pin, which rests high, under this GPIO_DMA_CTL.
    pub fn interrupts(&mut self, control: u32) -> u32 {
        let pulses = std::mem::take(&mut self.has_news);
        let rests_active = control & (GPINT_ON_EDGE | GPINT_INVERTED) == 0;
        match self.wiring.interrupts && (pulses || rests_active) {
            true => GPINT,
            false => 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Protocol {
    /// Three bytes with an RC5 frame. A code is the system and the command, a byte each.
    Hauppauge,
    /// One byte.
    Pv951,
}

const PV951_NO_KEY: u8 = 0xaa;

#[derive(Clone, Copy)]
pub struct I2cReceiver {
    protocol: Protocol,
    press: Option<Press>,
    /// Changes with each press.
    toggle: bool,
    /// The next bytes of the message that is being read.
    sending: Option<[u8; 2]>,
}

impl I2cReceiver {
    pub fn named(name: &str) -> Option<Self> {
        Some(Self {
            protocol: ON_I2C.iter().find(|it| it.0 == name)?.1,
            press: None,
            toggle: false,
            sending: None,
        })
    }

    pub fn has(&self, address: u8) -> bool {
        match self.protocol {
            Protocol::Hauppauge => address == 0x18,
            Protocol::Pv951 => address == 0x4b,
        }
    }

    pub fn receive(&mut self, press: Option<Press>) -> Result<(), String> {
        check(press, |code| match self.protocol {
            Protocol::Hauppauge => code & !0x1f7f == 0,
            Protocol::Pv951 => code <= 0xff && code != u16::from(PV951_NO_KEY),
        })?;
        self.toggle ^= press.is_some();
        self.press = press;
        Ok(())
    }

    /// A message begins or ends.
    pub fn rewind(&mut self) {
        self.sending = None;
    }

    pub fn read(&mut self) -> u8 {
        let [next, second] = self.sending.unwrap_or_else(|| self.begin_message());
        self.sending = Some([second, 0]);
        next
    }

    fn begin_message(&mut self) -> [u8; 2] {
        let code = self.press.map(|press| press.code.to_be_bytes());
        self.press.take_if(|press| press.is_tap);
        match (self.protocol, code) {
            (Protocol::Pv951, code) => [code.map_or(PV951_NO_KEY, |[_, key]| key), 0],
            (Protocol::Hauppauge, Some([system, command])) => {
                let flags = 0x80 | (!command & 0x40) | (u8::from(self.toggle) << 5);
                [flags | system, command << 2]
            }
            (Protocol::Hauppauge, None) => [0; 2],
        }
    }
}
