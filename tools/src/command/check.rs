// SPDX-License-Identifier: GPL-2.0

//! `check`: a self-test, and a report that a stranger can act on.

mod dma;

use super::print;
use crate::{
    card::Card,
    cli::Check,
    event_loop::EventLoop,
    failure::{Failure, REPORT, Result},
    source::SourceSelector,
    sysfs::{self, attribute},
};
use std::{fs, path::Path};

/// The driver's counters that count no errors. A busy machine makes frames late.
const HARMLESS: [&str; 2] = ["interrupts", "late_frames"];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Pass,
    Fail,
    Skip,
}

/// What to try when a test fails.
const CURES: [(&str, &str); 6] = [
    (
        "identity",
        "Switch the machine off, and seat the card firmly or in another slot.",
    ),
    (
        "PLL",
        "Name the right board with the module's `board` parameter: its crystals may differ.",
    ),
    (
        "DMA to memory",
        "Try another slot, and check that the firmware lets it be a bus master.",
    ),
    (
        "DMA to screen",
        "Load the module with force_compositor=1, or give --copy on a DRM display.",
    ),
    (
        "interrupts",
        "Try another slot, or boot with irqpoll: the card's interrupt is not routed.",
    ),
    (
        "errors",
        "The bus or the signal is poor. Try another slot, another cable or a smaller picture.",
    ),
];

/// A verdict, and what was seen.
type Finding = (Verdict, String);

fn finding(passed: bool, seen: String) -> Finding {
    (if passed { Verdict::Pass } else { Verdict::Fail }, seen)
}

/// The `name: value` lines of one of the driver's files in debugfs.
struct Fields(Vec<(String, String)>);

impl Fields {
    fn parse(text: &str) -> Self {
        let pairs = text.lines().filter_map(|line| line.split_once(": "));
        Self(pairs.map(|(n, v)| (n.into(), v.trim().into())).collect())
    }

    fn read(card: &Card, file: &str) -> Option<Self> {
        let directory = Path::new("/sys/kernel/debug").join(sysfs::DRIVER);
        let text = fs::read_to_string(directory.join(&card.address).join(file)).ok()?;
        Some(Self::parse(&text))
    }

    fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.0.iter().find(|field| field.0 == name)?;
        Some(value)
    }

    /// By how much a counter has grown since `earlier`.
    fn growth(&self, earlier: &Self, name: &str) -> Option<u64> {
        let count = |fields: &Self| fields.get(name)?.parse::<u64>().ok();
        Some(count(self)?.wrapping_sub(count(earlier)?))
    }
}

fn without_debugfs() -> Finding {
    let cure = "needs root, and debugfs: mount -t debugfs none /sys/kernel/debug";
    (Verdict::Skip, cure.into())
}

fn pci_identity(device: &Path) -> String {
    let [vendor, id, revision] = ["vendor", "device", "revision"].map(|n| attribute(device, n));
    format!("{vendor}:{id} rev {revision}")
}

fn print_machine(card: &Card) -> Result {
    let line = |label: &str, value: &str| print(format_args!("{label:<15}{value}"));
    let kernel = attribute(Path::new("/proc/sys/kernel"), "osrelease");
    line("bt8xx-overlay", env!("CARGO_PKG_VERSION"))?;
    line("kernel", &format!("{kernel} {}", std::env::consts::ARCH))?;
    line("card", &format!("{} at {}", card.name, card.address))?;
    for bridge in sysfs::pci_class("0600").iter().take(1) {
        line("host bridge", &pci_identity(bridge))?;
    }
    for adapter in sysfs::pci_class("03") {
        let driver = sysfs::driver(&adapter).unwrap_or("no PCI driver".into());
        line("display", &format!("{}, {driver}", pci_identity(&adapter)))?;
    }
    match attribute(&card.pci_device(), "iommu_group/type").as_str() {
        "" => line("IOMMU", "none")?,
        kind => line("IOMMU", kind)?,
    }
    print("")
}

fn identity(card: &Card) -> Finding {
    // The configuration space is read from the chip, unlike the attributes beside it.
    let device = card.pci_device();
    let config = fs::read(device.join("config")).unwrap_or_default();
    let chip = match config[..] {
        [0x9e, 0x10, 0x50, 0x03, ..] => "Bt848",
        [0x9e, 0x10, 0x51, 0x03, ..] => "Bt849",
        [0x9e, 0x10, 0x6e, 0x03, ..] => "Bt878",
        [0x9e, 0x10, 0x6c | 0x6f, 0x03, ..] => "Bt879",
        _ => return (Verdict::Fail, "the chip does not answer as a Bt8xx".into()),
    };
    let [maker, board] = ["subsystem_vendor", "subsystem_device"].map(|n| attribute(&device, n));
    let identity = pci_identity(&device);
    let seen = format!("{chip}, {identity}, subsystem {maker}:{board}");
    (Verdict::Pass, seen)
}

/// Leaves the card on the first input that has a signal.
fn signal(card: &Card, selector: &SourceSelector<'_>) -> Result<Finding> {
    let mut seen = Vec::new();
    let mut first = None;
    for input in card.inputs()? {
        card.expect_no_stream()?;
        let mut state = "none".into();
        if selector.try_input(input.index)? {
            first.get_or_insert(input.index);
            state = format!("{} lines", selector.choose_standard(None)?.size().height);
        }
        seen.push(format!("{}: {state}", input.name));
    }
    let Some(first) = first else {
        return Ok((Verdict::Skip, "none on any input; connect a source".into()));
    };
    selector.set_input(first)?;
    selector.choose_standard(None)?;
    Ok((Verdict::Pass, seen.join(", ")))
}

fn pll(state: &Fields) -> Finding {
    match state.get("pll") {
        Some("off") => (Verdict::Pass, "off; a crystal serves this standard".into()),
        state => finding(state == Some("locked"), state.unwrap_or("unknown").into()),
    }
}

fn interrupts(before: &Fields, after: &Fields) -> Finding {
    let count = after.growth(before, "interrupts").unwrap_or(0);
    finding(count > 0, format!("{count} during the test"))
}

fn errors(before: &Fields, after: &Fields) -> Finding {
    let names = after.0.iter().map(|(name, _)| name);
    let counters: Vec<_> = names
        .filter(|name| !HARMLESS.contains(&&name[..]))
        .collect();
    let grown = |name: &&String| {
        let growth = after.growth(before, name).filter(|&growth| growth > 0)?;
        Some(format!("{name} +{growth}"))
    };
    let grown: Vec<_> = counters.iter().filter_map(grown).collect();
    match (&counters[..], &grown[..]) {
        ([], _) => (Verdict::Fail, "the driver lists no error counters".into()),
        (_, []) => (Verdict::Pass, "none during the test".into()),
        _ => (Verdict::Fail, grown.join(", ")),
    }
}

struct Report<'a> {
    events: &'a EventLoop,
    verdicts: Vec<Verdict>,
}

impl Report<'_> {
    fn add(&mut self, test: &str, result: Result<Finding>) -> Result {
        if self.events.signalled()? {
            return Err(Failure::new(
                "the check was interrupted",
                "Let it run to its end, or shorten it with --seconds.",
            ));
        }
        let usual = CURES
            .iter()
            .find(|cure| cure.0 == test)
            .map_or(REPORT, |cure| cure.1);
        let ((verdict, seen), cure) = match result {
            Ok(finding) => (finding, usual.into()),
            Err(Failure { cause, cure }) => ((Verdict::Fail, cause), cure),
        };
        self.verdicts.push(verdict);
        let label = format!("{verdict:?}").to_uppercase();
        print(format_args!("{label}  {test:<15}{seen}"))?;
        if verdict == Verdict::Fail {
            print(format_args!("{:21}{cure}", ""))?;
        }
        Ok(())
    }

    fn conclude(&self) -> Result {
        let count = |verdict| self.verdicts.iter().filter(|&&v| v == verdict).count();
        let [passed, failed, skipped] = [Verdict::Pass, Verdict::Fail, Verdict::Skip].map(count);
        print(format_args!(
            "\nResult: passed {passed}, failed {failed}, skipped {skipped}"
        ))?;
        if failed == 0 {
            return Ok(());
        }
        Err(Failure::new(
            "the card did not pass",
            "Report this whole output, with that of `dmesg | grep bt8xx`.",
        ))
    }
}

pub fn run(device: Option<&Path>, options: &Check) -> Result {
    let events = EventLoop::new()?;
    let card = Card::find(device)?;
    print_machine(&card)?;
    let mut report = Report {
        events: &events,
        verdicts: Vec::new(),
    };
    report.add("identity", Ok(identity(&card)))?;

    card.expect_no_stream()?;
    let selector = SourceSelector::new(&card, &events)?;
    report.add("signal", signal(&card, &selector))?;
    let state = Fields::read(&card, "state");
    report.add("PLL", Ok(state.as_ref().map_or_else(without_debugfs, pll)))?;

    let before = Fields::read(&card, "counters");
    let time = options.seconds / 2;
    report.add("DMA to memory", dma::to_memory(&card, &events, time))?;
    let on_screen = match options.choice.open(&card) {
        Ok(screen) => dma::to_screen(&card, &events, screen, &options.choice, time),
        Err(Failure { cause, cure }) => Ok((Verdict::Skip, format!("{cause}. {cure}"))),
    };
    report.add("DMA to screen", on_screen)?;

    let after = Fields::read(&card, "counters");
    let compare = |judge: fn(&Fields, &Fields) -> Finding| match (&before, &after) {
        (Some(before), Some(after)) => Ok(judge(before, after)),
        _ => Ok(without_debugfs()),
    };
    report.add("interrupts", compare(interrupts))?;
    report.add("errors", compare(errors))?;

    for Fields(fields) in [state, after].into_iter().flatten() {
        print("")?;
        for (name, value) in fields {
            print(format_args!("{name}: {value}"))?;
        }
    }
    report.conclude()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_errors_during_the_test_count() {
        let before = Fields::parse("interrupts: 5\nsync_errors: 2\nfifo_overruns: 0\n");
        let same = Fields::parse("interrupts: 9\nsync_errors: 2\nfifo_overruns: 0\n");
        let worse = Fields::parse("interrupts: 5\nsync_errors: 2\nfifo_overruns: 3\n");
        assert_eq!(errors(&before, &same).0, Verdict::Pass);
        assert_eq!(
            errors(&before, &worse),
            (Verdict::Fail, "fifo_overruns +3".into())
        );
        assert_eq!(errors(&before, &Fields::parse("")).0, Verdict::Fail);
        assert_eq!(interrupts(&before, &same).0, Verdict::Pass);
        assert_eq!(interrupts(&before, &worse).0, Verdict::Fail);
    }

    #[test]
    fn the_pll_passes_when_locked_or_unused() {
        let verdict = |text| pll(&Fields::parse(text)).0;
        assert_eq!(verdict("chip: Bt878\npll: locked\n"), Verdict::Pass);
        assert_eq!(verdict("pll: off\n"), Verdict::Pass);
        assert_eq!(verdict("pll: unlocked\n"), Verdict::Fail);
        assert_eq!(verdict(""), Verdict::Fail);
    }
}
