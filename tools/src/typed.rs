// SPDX-License-Identifier: GPL-2.0

//! Values as people type them.

use std::{ffi::OsString, path::Path, time::Duration};

/// White space, and the byte order mark that an editor may have left in a script.
fn is_stray(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// The command line, without stray characters around its words and values.
///
/// A caption stays as it is, and so does the name of a file that exists.
pub fn tidy(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    fn trim(text: &str) -> &str {
        if Path::new(text).exists() {
            text
        } else {
            text.trim_matches(is_stray)
        }
    }

    let mut words: Vec<OsString> = Vec::new();
    for word in arguments {
        let is_caption = words
            .last()
            .is_some_and(|last| last == "--text" || last == "--caption");
        words.push(match word.to_str().filter(|_| !is_caption) {
            // The end of a DOS line, after a space.
            Some("\r") => continue,
            Some(text) => match text.trim_start_matches(is_stray).split_once('=') {
                Some((option, value)) if option.starts_with("--") => {
                    format!("{option}={}", trim(value)).into()
                }
                _ => trim(text).into(),
            },
            None => word,
        });
    }
    words
}

/// The letters and digits of a name, in lower case.
pub fn name(text: &str) -> String {
    let letters = text.chars().filter(|character| character.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Splits a number, with a point or a comma, from the unit that follows it and from the rest.
fn quantity(text: &str) -> Option<(f64, String, &str)> {
    let is_number = |character: char| matches!(character, '0'..='9' | '.' | ',');
    let (number, rest) = text.split_at(text.find(|c| !is_number(c)).unwrap_or(text.len()));
    let (unit, rest) = rest.split_at(rest.find(is_number).unwrap_or(rest.len()));
    // In 1,000 the comma may as well part thousands.
    if number
        .split_once(',')
        .is_some_and(|(_, digits)| digits.len() == 3)
    {
        return None;
    }
    Some((
        number.replace(',', ".").parse().ok()?,
        unit.trim().to_lowercase(),
        rest,
    ))
}

/// The number in a text such as `50%`.
pub fn percentage(text: &str) -> Option<f64> {
    let (number, unit, rest) = quantity(text)?;
    (unit == "%" && rest.is_empty()).then_some(number)
}

pub fn alpha(text: &str) -> Result<u8, &'static str> {
    let share = percentage(text).filter(|&percent| percent <= 100.0);
    (share.map(|percent| (percent * 255.0 / 100.0).round() as u8))
        .or(text.parse().ok())
        .ok_or("expected 0 to 255, or 0% to 100%")
}

/// The seconds in a text such as `1h 30m`.
fn with_units(mut text: &str) -> Option<f64> {
    let mut seconds = None;
    while !text.is_empty() {
        let (number, unit, rest) = quantity(text)?;
        let scale = match unit.as_str() {
            "" if seconds.is_none() && rest.is_empty() => 1.0,
            "ms" => 0.001,
            "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
            "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
            "h" | "hr" | "hour" | "hours" => 3600.0,
            _ => return None,
        };
        (seconds, text) = (Some(seconds.unwrap_or(0.0) + number * scale), rest);
    }
    seconds
}

/// The seconds in `M:SS` or `H:MM:SS`.
fn with_colons(text: &str) -> Option<f64> {
    let mut parts = text
        .split(':')
        .map(|part| part.parse::<u32>().ok().map(f64::from));
    let first = parts.next()??;
    let add = |sum, part: Option<f64>| Some(sum * 60.0 + part.filter(|&part| part < 60.0)?);
    let seconds = parts.by_ref().take(2).try_fold(first, add)?;
    parts.next().is_none().then_some(seconds)
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    (text
        .parse()
        .ok()
        .or_else(|| with_units(text))
        .or_else(|| with_colons(text)))
    .filter(|seconds| (0.0..=1e9).contains(seconds))
    .map(Duration::from_secs_f64)
    .ok_or("expected a time such as 5, 0.5, 1m, 1h30m or 1:30")
}

/// A frequency in kHz. Without a unit the text is in MHz.
pub fn frequency(text: &str) -> Result<u32, &'static str> {
    let khz = quantity(text).and_then(|(number, unit, rest)| match (unit.as_str(), rest) {
        ("" | "m" | "mhz", "") => Some(number * 1000.0),
        ("k" | "khz", "") => Some(number),
        ("hz", "") => Some(number / 1000.0),
        _ => None,
    });
    (khz.filter(|khz| (1.0..=2e6).contains(khz)))
        .map(|khz| khz.round() as u32)
        .ok_or("expected a frequency such as 503.25, which is in MHz, or 503250kHz")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stray_characters_go_but_not_from_captions() {
        let typed = [
            "\u{feff}osd",
            " -i",
            "1 ",
            "--window= full\r",
            "--text",
            " -5 °C",
            "--clock\r",
            "\r",
        ];
        let tidied = [
            "osd",
            "-i",
            "1",
            "--window=full",
            "--text",
            " -5 °C",
            "--clock",
        ];
        assert_eq!(tidy(typed.into_iter().map(OsString::from)), tidied);
    }

    #[test]
    fn times() {
        for (text, seconds) in [
            ("5", 5.0),
            ("0,5", 0.5),
            ("1e2", 100.0),
            ("250ms", 0.25),
            ("1m", 60.0),
            ("2 Min", 120.0),
            ("1h 30m5s", 5405.0),
            ("1:30", 90.0),
            ("1:00:02", 3602.0),
        ] {
            assert_eq!(
                duration(text),
                Ok(Duration::from_secs_f64(seconds)),
                "{text}"
            );
        }
        for text in [
            "", "m", "-1m", "1m30", "1 2", "1d", "1:60", "1:2:3:4", "1:", "1,000", "inf",
        ] {
            assert!(duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn alphas() {
        assert_eq!(
            ["50", "50%", "20 %", "100%"].map(alpha),
            [50, 128, 51, 255].map(Ok)
        );
        for text in ["256", "101%", "-1%", "%", "0.5", "5%5"] {
            assert!(alpha(text).is_err(), "{text}");
        }
    }

    #[test]
    fn frequencies() {
        for text in ["503.25", "503,25", "503.25 MHz", "503250kHz", "503250000Hz"] {
            assert_eq!(frequency(text), Ok(503_250), "{text}");
        }
        for text in ["", "0", "503250", "E5", "1.2.3", "503 25"] {
            assert!(frequency(text).is_err(), "{text}");
        }
    }
}
