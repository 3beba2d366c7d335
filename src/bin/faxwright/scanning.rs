//! The dialogue that goes with a scan, for `scan` and `send`.

use std::io::{self, IsTerminal};
use std::thread;
use std::time::Duration;

use faxwright::Page;
use faxwright::station::Stop;
use faxwright::station::documents::ComposeOptions;
use faxwright::station::scan::{Scanner, Source, only_scanner};

use crate::failure::Failure;
use crate::flags::scanner::ScannerFlags;
use crate::terminal;

/// What to make of a scan in which every page looks blank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AllBlank {
    Accept,
    Refuse,
}

/// Hands over each page as it comes, so that the caller has those before a failure. Success
/// means at least one page.
pub fn scan(
    flags: &ScannerFlags,
    compose: ComposeOptions,
    all_blank: AllBlank,
    stop: &Stop,
    take: &mut dyn FnMut(Page) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let name = flags.device.name().cloned().map_or_else(|| only_scanner(stop), Ok)?;
    let mut scanner = Scanner::open(&name, &flags.options(compose), stop)?;
    let is_attended = io::stdin().is_terminal() && io::stderr().is_terminal();
    let (mut sides, mut has_marks) = (0, false);
    loop {
        for scanned in scanner.pages() {
            let scanned = scanned?;
            sides += 1;
            has_marks |= !scanned.looks_blank;
            for warning in &scanned.warnings {
                terminal::warn(format_args!("page {sides}: {warning}"));
            }
            if flags.skip_blank && scanned.looks_blank {
                terminal::note(format_args!("page {sides} is blank, and is left out"));
                continue;
            } else if scanned.looks_blank {
                terminal::warn(format_args!("page {sides} looks blank"));
            } else if scanned.looks_cut_off {
                terminal::warn(format_args!(
                    "page {sides} may be cut off: its print runs to the end of the scanned \
                         area (for a longer sheet, use the feeder with --paper legal)"
                ));
            } else if io::stderr().is_terminal() {
                terminal::note(format_args!("scanned page {sides}"));
            }
            take(scanned.page)?;
        }
        let goes_on = is_attended && scanner.source() == Source::Flatbed && wants_more(stop);
        if stop.is_requested() {
            return Err(
                Failure::new(format_args!("{name}: stopped on request")).with_code("stopped")
            );
        } else if !goes_on {
            break;
        }
    }
    if scanner.source() != Source::Flatbed && scanner.holds_paper() {
        terminal::warn(format_args!(
            "{name}: the scan ended after page {sides}, but the feeder still reports paper"
        ));
    }
    if !has_marks && (flags.skip_blank || all_blank == AllBlank::Refuse) {
        let hint = "check which way up the pages go, and say where they are with --source";
        return Err(Failure::new(format_args!("{name}: every page is blank")).with_hint(Some(hint)));
    }
    Ok(())
}

fn wants_more(stop: &Stop) -> bool {
    terminal::note("Put the next page on the glass and press Enter, or type d and Enter if done.");
    // A read from the terminal carries on through Ctrl-C, so it is left to a thread.
    let reader = thread::spawn(|| io::stdin().lines().next()?.ok());
    while !reader.is_finished() {
        if stop.wait(Duration::from_millis(50)) {
            return false;
        }
    }
    let answer = reader.join().ok().flatten();
    answer.is_some_and(|answer| matches!(answer.trim(), "" | "y" | "Y" | "yes"))
}
