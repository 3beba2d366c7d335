//! Calls in which the line or the far end goes wrong at random.

use std::time::Duration;

use super::fault::Fault::*;
use super::*;

/// All that a sender transmits, and all that a receiver does.
const COMMANDS: [&str; 11] =
    ["DCS", "TCF", "data", "MPS", "EOM", "EOP", "PPS", "CTC", "EOR", "RR", "DCN"];
const RESPONSES: [&str; 10] =
    ["DIS", "CFR", "FTT", "MCF", "RTP", "RTN", "PPR", "CTR", "ERR", "RNR"];

fn random_fault(random: &mut fastrand::Rng) -> Fault {
    match random.u32(..40) {
        0..12 => Lost,
        12..22 => Corrupt(random.usize(20..3000)),
        22..26 => Cut(random.usize(..100)),
        26..31 => Echoed,
        31..36 => Late(random.u64(..7000)),
        36..38 => Click,
        38 => Dead,
        _ => HangUp(random.u64(..3000)),
    }
}

/// Which of the pages a stored one is a copy of, whole or damaged.
fn origin(stored: &ReceivedPage, pages: &[Page]) -> Option<usize> {
    pages.iter().position(|page| stored.page.rows().any(|row| page.rows().any(|own| own == row)))
}

/// A call on a poor line, in which the transmissions with these names are also misused. Returns it
/// with its pages, and a description.
fn seeded_call(seed: u64, misused: &'static [&str]) -> (Call, Vec<Page>, String) {
    let mut random = fastrand::Rng::with_seed(seed);
    let settings = CallOptions {
        ident: if random.bool() { "555".parse().unwrap() } else { Default::default() },
        ecm: random.bool(),
        short_bursts: random.bool(),
        best_coding: [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig][random.usize(..4)],
        max_speed: [4800, 9600, 14_400][random.usize(..3)],
        ..CallOptions::default()
    };
    let pages: Vec<_> = (0..random.u32(1..5))
        .map(|_| {
            let resolution =
                if random.u32(..5) == 0 { Resolution::STANDARD } else { Resolution::FINE };
            page(random.u32(5..100), random.u64(..)).with_resolution(resolution)
        })
        .collect();
    let disk = Disk {
        slowness: random.usize(..8).saturating_sub(5),
        capacity: Some(random.usize(..60)),
        ..Disk::default()
    };
    let percent = if misused.is_empty() { random.u32(5..35) } else { random.u32(..15) };
    let faults = move |name: &str, _| {
        if misused.contains(&name) && random.u32(..100) < 15 {
            let seed = random.u64(..);
            // What stands in for a page is noise: nothing could tell a repeated command from one
            // about a page that took no time.
            let instead = if name == "data" { Lost } else { Replaced(seed) };
            return random.choice([instead, instead, Preceded(seed), Repeated]);
        }
        (random.u32(..100) < percent).then(|| random_fault(&mut random))
    };
    let call = Call::between([&settings; 2], &pages, disk, Box::new(faults));

    let context = format!("seed {seed}: {}\n{:?}\n{:?}", call.transcript, call.sent, call.received);
    for outcome in [&call.sent, &call.received] {
        assert!(outcome.report.duration < Duration::from_secs(600), "{context}");
    }
    (call, pages, context)
}

/// Returns whether the whole fax went through.
fn check_call(seed: u64) -> bool {
    let (call, pages, context) = seeded_call(seed, &[]);
    let confirmed: Vec<_> = call.disk.pages.iter().filter(|page| page.confirmed).collect();
    let told = call.sent.report.pages_confirmed;
    assert!((told..=told + 1).contains(&confirmed.len()), "confirmed but not stored: {context}");
    assert!(call.received.report.pages_confirmed <= confirmed.len(), "{context}");
    for (index, stored) in confirmed.iter().enumerate() {
        assert_eq!(origin(stored, &pages), Some(index), "out of order or stored twice: {context}");
        assert!(!call.sent.report.ecm || stored.page == pages[index], "not exact: {context}");
    }
    let mut origins: Vec<_> =
        call.disk.pages.iter().filter_map(|page| origin(page, &pages)).collect();
    let copies = origins.len();
    origins.dedup();
    assert_eq!(origins.len(), copies, "a rejected page was kept beside its copy: {context}");
    for outcome in [&call.sent, &call.received] {
        assert!(outcome.result.is_err() || confirmed.len() == pages.len(), "{context}");
    }
    call.sent.result.is_ok()
}

/// A procedure that gave up at the first fault would pass every other check.
#[track_caller]
fn assert_delivers(percent: usize, calls: u64, check: impl Fn(u64) -> bool) {
    let delivered = (0..calls).filter(|&seed| check(seed)).count();
    assert!(delivered * 100 > calls as usize * percent, "only {delivered} calls went through");
}

#[test]
fn on_a_poor_line_no_page_is_confirmed_unstored_or_stored_twice() {
    assert_delivers(60, 1500, check_call);
}

#[test]
fn whatever_a_sender_does_each_page_that_it_saw_confirmed_is_stored_or_the_fax_is_incomplete() {
    assert_delivers(40, 5000, |seed| {
        let (call, pages, context) = seeded_call(seed, &COMMANDS);
        let is_stored = |index: usize| {
            call.disk.pages.iter().any(|stored| {
                // Without ECM, a page with a few bad rows is confirmed.
                let is_close = stored.coding <= Coding::Mr
                    && !call.sent.report.ecm
                    && origin(stored, &pages) == Some(index);
                stored.confirmed && (is_close || stored.page.data() == pages[index].data())
            })
        };
        let are_all_stored = (0..call.sent.report.pages_confirmed).all(is_stored);
        assert!(are_all_stored || call.received.result.is_err(), "{context}");
        call.sent.result.is_ok() && call.received.result.is_ok()
    });
}

#[test]
fn whatever_a_receiver_does_the_sender_ends_and_counts_only_what_was_confirmed() {
    assert_delivers(40, 1000, |seed| {
        let (call, pages, context) = seeded_call(seed, &RESPONSES);
        let verdicts = call.transcript.split(' ').filter(|name| ["MCF", "RTP"].contains(name));
        assert!(call.sent.report.pages_confirmed <= verdicts.count(), "{context}");
        assert_eq!(
            call.sent.result.is_ok(),
            call.sent.report.pages_confirmed == pages.len(),
            "{context}"
        );
        call.sent.result.is_ok()
    });
}
