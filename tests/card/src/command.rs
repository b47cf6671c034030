// SPDX-License-Identifier: GPL-2.0

//! The commands of the control socket.

use crate::board::{Model, Signal};
use crate::chip::{Chip, regs};
use crate::fault::{Fault, Faults};
use crate::guard::{Area, Guard, Scope, Space};
use crate::video::standard::Standard;

type Result<T> = std::result::Result<T, String>;

/// Carries out one command, or refuses it and changes nothing.
pub fn run(chip: &mut Chip, request: &str) -> Result<String> {
    let words: Vec<&str> = request.split_whitespace().collect();
    let answer = match words[..] {
        ["stats"] => pairs(chip.statistics(), |name, value| format!("{name}={value}")),
        ["stats", wanted] => {
            let found = chip.statistics().find(|(name, _)| *name == wanted);
            let (_, value) = found.ok_or_else(|| format!("no statistic is called {wanted}"))?;
            value.to_string()
        }
        ["registers"] => registers(chip, (0..=regs::GPIO_DATA).step_by(4).collect()),
        ["registers", ref offsets @ ..] => registers(chip, each(offsets, register_offset)?),
        ["writes"] => pairs(chip.writes.drain(..), register_pair),
        ["heal", ref deadline @ ..] if deadline.len() < 2 => {
            let deadline = each(deadline, number)?.pop();
            chip.faults = deadline.map(Faults::with_deadline).unwrap_or_default();
            chip.board.signals = Default::default();
            chip.frame().to_string()
        }
        ["source"] => match chip.decoder.selected() {
            Some(number) => number.to_string(),
            None => "none".into(),
        },
        ["tuner"] => match chip.board.tuner_khz() {
            Some(khz) => khz.to_string(),
            None => return Err("this board has no tuner".into()),
        },
        ["sound", register] => match chip.board.i2c.sound() {
            Some(sound) => sound.dsp(number(register)?).to_string(),
            None => return Err("this board has no sound processor".into()),
        },
        _ => change(chip, &words).map(|()| String::new())?,
    };
    chip.settle();
    Ok(answer)
}

fn change(chip: &mut Chip, words: &[&str]) -> Result<()> {
    match *words {
        ["wait", fields] => chip.set_alarm(number(fields)?),
        ["clear"] => chip.clear_records(),
        ["reset"] => chip.reset_surroundings(),
        ["still", "off"] => chip.still = None,
        ["still", frame] => chip.still = Some(number(frame)?),
        ["signal", input, state @ ("on" | "off")] => {
            for signal in signals(chip, input)? {
                signal.present = state == "on";
            }
        }
        ["standard", input, name] => {
            let standard = Standard::named(name)?;
            for signal in signals(chip, input)? {
                signal.standard = standard;
            }
        }
        ["relock", fields] => chip.decoder.relock_fields = number(fields)?,
        ["guard", scope, ref areas @ ..] => {
            chip.bus.guard = Guard {
                scope: guard_scope(scope)?,
                areas: each(areas, area)?,
            }
        }
        ["allow", ref areas @ ..] => chip.bus.guard.areas.extend(each(areas, area)?),
        ["fault", name, "forever"] => chip.faults.inject(Fault::named(name)?, u64::MAX),
        ["fault", name, fields] => chip.faults.inject(Fault::named(name)?, number(fields)?),
        ["expect-quiet-end"] => chip.must_end_quiet = true,
        ["lose-registers"] => chip.reset_registers(),
        ["board", name] => chip.become_board(Model::named(name)?),
        _ => return Err("unknown command, or the wrong arguments".into()),
    }
    Ok(())
}

fn each<T>(words: &[&str], parse: fn(&str) -> Result<T>) -> Result<Vec<T>> {
    words.iter().map(|word| parse(word)).collect()
}

fn pairs<K, V>(items: impl Iterator<Item = (K, V)>, show: fn(K, V) -> String) -> String {
    let words: Vec<String> = items.map(|(key, value)| show(key, value)).collect();
    words.join(" ")
}

fn register_pair(offset: u32, value: u32) -> String {
    format!("{offset:03x}={value:02x}")
}

fn registers(chip: &Chip, offsets: Vec<u32>) -> String {
    let values = offsets.into_iter().map(|at| (at, chip.peek(at)));
    pairs(values, register_pair)
}

fn register_offset(word: &str) -> Result<u32> {
    u32::from_str_radix(word.trim_start_matches("0x"), 16)
        .ok()
        .filter(|offset| offset % 4 == 0 && *offset < regs::BAR_SIZE)
        .ok_or_else(|| format!("{word} is not a register's offset"))
}

fn number<T: TryFrom<u64>>(word: &str) -> Result<T> {
    let value = match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => word.parse(),
    };
    let value = value.ok().and_then(|value| value.try_into().ok());
    value.ok_or_else(|| format!("{word} is not a number in range"))
}

fn signals<'a>(chip: &'a mut Chip, input: &str) -> Result<&'a mut [Signal]> {
    let signals = &mut chip.board.signals[..];
    if input == "all" {
        return Ok(signals);
    }
    let signal = signals.get_mut(number::<usize>(input)?);
    let signal = signal.ok_or_else(|| format!("there is no input {input}"))?;
    Ok(std::slice::from_mut(signal))
}

fn guard_scope(word: &str) -> Result<Scope> {
    match word {
        "off" => Ok(Scope::Off),
        "video" => Ok(Scope::Video),
        "all" => Ok(Scope::All),
        _ => Err(format!("{word} is not off, video or all")),
    }
}

fn area(word: &str) -> Result<Area> {
    let malformed = || format!("{word} is not video|bus|physical:START:BYTES[:ROWS:PITCH]");
    let parts: Vec<&str> = word.split(':').collect();
    let space = match parts[0] {
        "video" => Space::Video,
        "bus" => Space::Bus,
        "physical" => Space::Physical,
        _ => return Err(malformed()),
    };
    let (start, bytes, rows, pitch) = match each::<u64>(&parts[1..], number)?[..] {
        [start, bytes] => (start, bytes, 1, u64::MAX),
        [start, bytes, rows, pitch] if pitch >= bytes.max(1) => (start, bytes, rows, pitch),
        _ => return Err(malformed()),
    };
    Ok(Area {
        space,
        start,
        bytes,
        rows,
        pitch,
    })
}
