// SPDX-License-Identifier: GPL-2.0

//! I2C chips that take any message and read as all ones, such as a board's video switch.

const LOG_LENGTH: usize = 1024;

#[derive(Default)]
pub struct Listeners {
    pub addresses: &'static [u8],
    /// Each starts with its address.
    messages: Vec<Vec<u8>>,
}

impl Listeners {
    /// Takes the byte at `index` of a message.
    pub fn write(&mut self, address: u8, index: usize, byte: u8) {
        if index == 0 {
            if self.messages.len() == LOG_LENGTH {
                self.messages.remove(0);
            }
            self.messages.push(vec![address]);
        }
        if let Some(message) = self.messages.last_mut() {
            message.push(byte);
        }
    }

    /// The messages since the last call, as hexadecimal words.
    pub fn take_messages(&mut self) -> String {
        let word = |message: Vec<u8>| {
            let digits: Vec<String> = message.iter().map(|byte| format!("{byte:02x}")).collect();
            digits.concat()
        };
        let words: Vec<String> = self.messages.drain(..).map(word).collect();
        words.join(" ")
    }
}
