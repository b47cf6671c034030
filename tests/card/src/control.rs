// SPDX-License-Identifier: GPL-2.0

//! The control socket: lines of `TAG COMMAND`, answered by `TAG ok TEXT` or
//! `TAG error TEXT`.
//!
//! All of a guest's programs share one connection, and any of them may be
//! killed at any point. So a client starts with a CAN byte, which discards
//! whatever came before it on the line; a new line ends a `wait` that is still
//! running; and an answer starts on a fresh line.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::thread::{self, ScopedJoinHandle};

use crate::card::Card;
use crate::command;

const CANCEL: char = '\x18';

pub fn serve(listener: &UnixListener, card: &Card) {
    for stream in listener.incoming().flatten() {
        converse(&stream, card);
    }
}

pub fn converse(stream: &UnixStream, card: &Card) {
    let end_wait = |waiter: Option<ScopedJoinHandle<'_, ()>>| {
        if let Some(waiter) = waiter {
            card.cancel_alarm();
            waiter.join().ok();
        }
    };

    thread::scope(|scope| {
        let mut waiter = None;
        for line in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
            end_wait(waiter.take());
            let line = String::from_utf8_lossy(&line);
            let line = line.rsplit(CANCEL).next().unwrap_or_default();
            let (tag, request) = line.split_once(' ').unwrap_or((line, ""));

            let mut chip = card.chip();
            let was_paused = chip.is_paused();
            let answer = match command::run(&mut chip, request) {
                Ok(text) => format!("\n{tag} ok {text}\n"),
                Err(text) => format!("\n{tag} error {text}\n"),
            };
            let waits = chip.alarm.is_some();
            drop(chip);
            if was_paused {
                card.wake_clock();
            }

            // If the client has gone, the next read says so.
            let send = move || drop({ stream }.write_all(answer.as_bytes()));
            if waits {
                waiter = Some(scope.spawn(move || {
                    card.await_alarm();
                    send();
                }));
            } else {
                send();
            }
        }
        end_wait(waiter);
    });
}
