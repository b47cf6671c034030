// SPDX-License-Identifier: GPL-2.0

//! The command line. Its comments become `--help` and the manual page.

use crate::{
    aspect::Aspect,
    channels::Table,
    geometry::{Point, Rect, Window},
    pixel::Colour,
    screen, typed, vbi,
};
use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use std::{path::PathBuf, time::Duration};

/// Shows live video from a Bt848 or Bt878 card on the screen
///
/// The helper of the bt8xx_overlay driver. It finds the card and the screen by itself. On a
/// framebuffer device the card writes straight into video memory. On a DRM display it fills buffers
/// that are flipped onto an overlay plane, or onto the whole screen if there is none. On a desktop
/// it fills the buffers of a window.
#[derive(Parser)]
#[command(name = "bt8xx-overlay", version)]
pub struct Cli {
    /// The card: /dev/video2, 2 for that node, or a PCI address such as 05:01.0 [default: the first]
    #[arg(short, long, global = true, value_name = "NODE")]
    pub device: Option<PathBuf>,

    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show live video until Ctrl-C, then restore the screen
    ///
    /// On a framebuffer device this needs root, or an earlier `setup`. On a DRM display it needs no
    /// privilege. The screen is given up while another console is in front, and on Ctrl-Z. Under
    /// Wayland or X11, where the screen cannot be taken, it opens a window. The card's settings are
    /// put back at the end.
    ///
    /// It plays the card's sound. Press h for the keys, which change the input, channel, sound and
    /// picture; the card's remote control does the same.
    Show(Show),

    /// Show live video under a picture, a caption or a clock
    ///
    /// Draws in the card's on-screen display, which the driver blends over the input. Any of the
    /// three may be combined. The screen is chosen and restored as by `show`.
    Osd(Osd),

    /// Give the card the address of the screen, and exit
    ///
    /// Needs root, and lasts until the driver is unloaded. Afterwards `show` and other overlay
    /// programs need no privilege. A DRM display needs no set-up.
    Setup(Setup),

    /// List the cards with their signal, their views and the path in use
    ///
    /// Changes nothing, so the signal is known only for each card's current input.
    Status(Status),

    /// Test the card and print a report for a bug tracker
    ///
    /// Checks the chip's identity, the signal on each input, the PLL, DMA of the chip's colour bars
    /// to memory and to the screen, interrupts and the error counters. Run it as root with debugfs
    /// mounted; what it cannot reach is marked as skipped.
    Check(Check),

    /// Print the manual page, or the completions for a shell
    Generate {
        /// What to print
        document: Document,
    },
}

/// What `show` and `osd` share.
#[derive(Args)]
pub struct Video {
    /// Stop after this time: seconds, or as in 1m, 1h30m or 1:30
    #[arg(short = 't', long, value_name = "TIME", value_parser = typed::duration)]
    pub seconds: Option<Duration>,

    /// WxH+X+Y, WxH for the middle of the screen, a share of it such as 50%, or `full` [default: the picture's own size]
    ///
    /// X and Y place the top left corner, and may be negative, as in 320x240-40+0.
    #[arg(short, long, value_name = "GEOMETRY")]
    pub window: Option<Window>,

    /// The picture's shape: 4:3, or 16:9 for a widescreen source [default: as the signal says, or else 4:3]
    #[arg(long, value_name = "W:H")]
    pub aspect: Option<Aspect>,

    /// The input's number or name [default: the current one, or else one with a signal]
    #[arg(short, long)]
    pub input: Option<String>,

    /// The TV standard, such as PAL, NTSC or SECAM [default: one that fits the signal]
    #[arg(short, long, value_name = "NAME")]
    pub standard: Option<String>,

    /// Tune to this picture carrier, in MHz, such as 591.25
    #[arg(short, long, value_name = "MHZ", value_parser = typed::frequency)]
    pub frequency: Option<u32>,

    /// Tune to this channel, such as 36, E5 or 3
    ///
    /// Without --channel-table, each table that has the channel is tried for a signal.
    #[arg(long, value_name = "NAME", conflicts_with = "frequency")]
    pub channel: Option<String>,

    /// The region's channels, for --channel and the keys [default: by the standard]
    #[arg(long, value_name = "TABLE", ignore_case = true)]
    pub channel_table: Option<Table>,

    /// Show the input even if it has no signal
    #[arg(long)]
    pub ignore_signal: bool,

    /// Draw a teletext page such as 150, or the closed captions cc1 to cc4, over the video
    ///
    /// Without PAGE it is page 888, or cc1 if the standard has 525 lines.
    #[arg(long, value_name = "PAGE", num_args = 0..=1, default_missing_value = "auto")]
    pub subtitles: Option<vbi::Choice>,

    /// Do not play the card's sound
    #[arg(long)]
    pub no_sound: bool,

    #[command(flatten)]
    pub choice: screen::Choice,
}

#[derive(Args)]
#[command(group = ArgGroup::new("arrangement")
    .args(["grid", "key", "source_key", "alpha", "clips"])
    .multiple(true)
    .conflicts_with("subtitles"))]
pub struct Show {
    #[command(flatten)]
    pub video: Video,

    /// Show all inputs side by side
    ///
    /// The inputs take turns on the card's one decoder, so each moves more slowly. More than four
    /// are shown four at a time.
    #[arg(short, long, conflicts_with_all = ["input", "clips"])]
    pub grid: bool,

    /// Show video only where the screen has this colour
    #[arg(short, long, value_name = "RRGGBB")]
    pub key: Option<Colour>,

    /// Show the screen where the video has this colour
    #[arg(long, value_name = "RRGGBB", conflicts_with = "key")]
    pub source_key: Option<Colour>,

    /// How much of the screen shines through: 0 is none, and 255 or 100% hides the video
    #[arg(short, long, value_name = "0-255", value_parser = typed::alpha, default_value_t = 0)]
    pub alpha: u8,

    /// Keep video out of this rectangle of the screen; may be repeated
    #[arg(short, long = "clip", value_name = "WxH+X+Y")]
    pub clips: Vec<Rect>,
}

#[derive(Args)]
#[command(group = ArgGroup::new("content").required(true).multiple(true))]
pub struct Osd {
    /// A PNG picture, with its transparency; at most 768x576, or 640x480 for NTSC
    #[arg(long, value_name = "FILE", group = "content")]
    pub image: Option<PathBuf>,

    /// Where the picture's top left corner goes in the video [default: centred]
    #[arg(
        long,
        value_name = "+X+Y",
        requires = "image",
        allow_hyphen_values = true
    )]
    pub at: Option<Point>,

    /// A caption for the bottom of the video, in any script that has a font; long lines are wrapped
    #[arg(long, visible_alias = "caption", group = "content")]
    pub text: Option<String>,

    /// The local time, running in the top right corner
    #[arg(long, group = "content")]
    pub clock: bool,

    #[command(flatten)]
    pub video: Video,
}

#[derive(Args)]
pub struct Setup {
    /// The framebuffer device, such as /dev/fb0 [default: the first]
    #[arg(long, value_name = "NODE")]
    pub screen: Option<PathBuf>,
}

#[derive(Args)]
pub struct Status {
    /// Print JSON, for programs
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Check {
    /// How long to run DMA, half to memory and half to the screen
    #[arg(short = 't', long, value_name = "TIME", value_parser = typed::duration, default_value = "56")]
    pub seconds: Duration,

    #[command(flatten)]
    pub choice: screen::Choice,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Document {
    Man,
    Bash,
    Fish,
    Zsh,
}

#[cfg(test)]
mod tests {
    use super::*;
    use clap::{CommandFactory, error::ErrorKind};

    fn parse(line: &str) -> Result<Command, ErrorKind> {
        let words = ["bt8xx-overlay"].into_iter().chain(line.split(' '));
        let cli = Cli::try_parse_from(words).map_err(|error| error.kind())?;
        Ok(cli.command)
    }

    #[test]
    fn the_definition_is_consistent() {
        Cli::command().debug_assert();
    }

    #[test]
    fn show_collects_its_options() {
        let Ok(Command::Show(show)) = parse("show -t 0.5 -c 1x2+3+4 -c 5x6-7-8 -a 9") else {
            panic!("refused");
        };
        assert_eq!(show.video.seconds, Some(Duration::from_millis(500)));
        assert_eq!(show.clips[1].to_string(), "5x6-7-8");
        assert_eq!((show.clips.len(), show.alpha), (2, 9));
    }

    #[test]
    fn contradictions_and_bad_values_are_refused() {
        use ErrorKind::*;
        for (line, kind) in [
            ("show --grid --input 1", ArgumentConflict),
            ("show --grid --clip 1x1+0+0", ArgumentConflict),
            ("show --key 000000 --source-key 000000", ArgumentConflict),
            ("show --subtitles --grid", ArgumentConflict),
            ("show --subtitles 900", ValueValidation),
            ("show --alpha 256", ValueValidation),
            ("show --seconds=-1", ValueValidation),
            ("show --seconds nan", ValueValidation),
            ("show --seconds 1e30", ValueValidation),
            ("show --channel 3 --frequency 61.25", ArgumentConflict),
            ("help show", DisplayHelp),
            ("osd", MissingRequiredArgument),
            ("osd --clock --at +1+1", MissingRequiredArgument),
        ] {
            assert_eq!(parse(line).err(), Some(kind), "{line}");
        }
    }
}
