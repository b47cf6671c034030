// SPDX-License-Identifier: GPL-2.0

//! The commands of the control socket.

use std::num::NonZeroU64;
use std::ops::RangeInclusive;

use crate::bus::Speed;
use crate::chip::{Chip, regs};
use crate::fault::{Fault, Faults};
use crate::guard::{Area, Guard, Scope, Space};
use crate::parts;
use crate::timing::{GAPS, Latch, Latency};
use crate::video::signal::{Kind, Parity, Signal};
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
        ["messages"] => chip.board.i2c.listeners().take_messages(),
        ["sound", register] => match chip.board.i2c.sound() {
            Some(sound) => sound.dsp(number(register)?).to_string(),
            None => return Err("this board has no sound processor".into()),
        },
        ["heard" | "radio" | "key", ..] => parts::command(chip, &words)?,
        _ => change(chip, &words).map(|()| String::new())?,
    };
    chip.settle();
    Ok(answer)
}

fn change(chip: &mut Chip, words: &[&str]) -> Result<()> {
    match *words {
        ["wait", fields] => chip.set_alarm(number(fields)?),
        ["step", fields] => chip.step(number(fields)?, None),
        ["step", fields, line] => chip.step(number(fields)?, Some(number(line)?)),
        ["clear"] => chip.clear_records(),
        ["reset"] => chip.reset_surroundings(),
        ["still", "off"] => chip.still = None,
        ["still", frame] => chip.still = Some(number(frame)?),
        ["signal", input, ref description @ ..] => {
            let (kind, standard) = signal_kind(description)?;
            let since = chip.field();
            for signal in signals(chip, input)? {
                (signal.kind, signal.since) = (kind, since);
                signal.standard = standard.unwrap_or(signal.standard);
            }
        }
        ["standard", input, name] => {
            let standard = Standard::named(name)?;
            for signal in signals(chip, input)? {
                signal.standard = standard;
            }
        }
        ["subtitle", ref words @ ..] => chip.services.set_subtitle(words)?,
        ["wss", aspect] => chip.services.set_aspect(aspect)?,
        ["relock", fields] => chip.decoder.relock_fields = number(fields)?,
        ["guard", scope, ref areas @ ..] => {
            chip.bus.guard = Guard {
                scope: guard_scope(scope)?,
                areas: each(areas, area)?,
            }
        }
        ["allow", ref areas @ ..] => chip.bus.guard.areas.extend(each(areas, area)?),
        ["fault", name, fields] => inject(chip, name, fields, "1")?,
        ["fault", name, fields, "every", every] => inject(chip, name, fields, every)?,
        ["latency", "field"] => chip.timing.latency = Latency::Field,
        ["latency", lines] => chip.timing.latency = Latency::Lines(number(lines)?),
        ["lenient", state @ ("on" | "off")] => chip.set_lenient(state == "on"),
        ["prefetch", state @ ("on" | "off")] => chip.timing.prefetch = state == "on",
        ["gap", lines] => chip.timing.gap = number_in(lines, GAPS)?,
        ["latch", "field"] => chip.timing.latch = Latch::Field,
        ["latch", "line"] => chip.timing.latch = Latch::Line,
        ["bus", name, ref settings @ ..] => chip.bus.speed = speed(name, settings)?,
        ["expect-quiet-end"] => chip.must_end_quiet = true,
        ["lose-registers"] => chip.reset_registers(),
        ["board", name, ref fittings @ ..] => parts::become_board(chip, name, fittings)?,
        _ => return Err("unknown command, or the wrong arguments".into()),
    }
    Ok(())
}

fn inject(chip: &mut Chip, name: &str, fields: &str, every: &str) -> Result<()> {
    let fields = match fields {
        "forever" => u64::MAX,
        _ => number(fields)?,
    };
    let every: NonZeroU64 = number(every)?;
    chip.faults.inject(Fault::named(name)?, fields, every);
    Ok(())
}

/// A kind of signal, and the standard that its name implies.
fn signal_kind(words: &[&str]) -> Result<(Kind, Option<&'static Standard>)> {
    let kind = match *words {
        ["on"] => Kind::Clean,
        ["off"] => Kind::Absent,
        ["worn-tape"] => Kind::WornTape,
        ["no-station"] => Kind::NoStation,
        ["free-running"] => Kind::FreeRunning,
        ["240p" | "288p"] | ["240p" | "288p", "odd"] => Kind::Progressive(Parity::Odd),
        ["240p" | "288p", "even"] => Kind::Progressive(Parity::Even),
        ["240p" | "288p", "alternate"] => Kind::Progressive(Parity::Alternate),
        _ => {
            let kinds = "on off worn-tape no-station free-running 240p|288p [odd|even|alternate]";
            return Err(format!("no such signal; there are: {kinds}"));
        }
    };
    let standard = match words[0] {
        "240p" => Some("ntsc"),
        "288p" => Some("pal"),
        _ => None,
    };
    Ok((kind, standard.map(Standard::named).transpose()?))
}

fn speed(profile: &str, settings: &[&str]) -> Result<Option<Speed>> {
    let mut speed = Speed::named(profile)?;
    for setting in settings {
        let speed = speed.as_mut().ok_or("the ideal bus has no settings")?;
        match setting.split_once('=') {
            Some(("rate", rate)) => speed.rate = number_in(rate, 1..=u32::MAX)?,
            Some(("peer", rate)) => speed.peer_rate = Some(number_in(rate, 1..=u32::MAX)?),
            Some(("fetch", time)) => speed.fetch = number(time)?,
            Some(("stall", time)) => speed.stall = number(time)?,
            Some(("period", time)) => speed.period = number(time)?,
            _ => {
                return Err(format!(
                    "{setting} is not rate|peer|fetch|stall|period=NUMBER"
                ));
            }
        }
    }
    match speed {
        Some(speed) if speed.stall >= speed.period => {
            Err("a stall must be shorter than its period".into())
        }
        _ => Ok(speed),
    }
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

pub fn number<T: TryFrom<u64>>(word: &str) -> Result<T> {
    let value = match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => word.parse(),
    };
    let value = value.ok().and_then(|value| value.try_into().ok());
    value.ok_or_else(|| format!("{word} is not a number in range"))
}

fn number_in(word: &str, range: RangeInclusive<u32>) -> Result<u32> {
    let value = number(word).ok().filter(|value| range.contains(value));
    value.ok_or_else(|| format!("{word} is not from {} to {}", range.start(), range.end()))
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
