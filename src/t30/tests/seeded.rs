//! Calls on lines that go wrong at random.

use std::time::Duration;

use super::wire::Fault::*;
use super::*;

const CALLS: u64 = 1500;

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

/// Returns whether the whole fax went through.
fn check_call(seed: u64) -> bool {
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
    let percent = random.u32(5..35);
    let faults = move |_: &str, _| (random.u32(..100) < percent).then(|| random_fault(&mut random));
    let call = Call::between([&settings; 2], &pages, disk, Box::new(faults));

    let context = format!("seed {seed}: {}\n{:?}\n{:?}", call.transcript, call.sent, call.received);
    let confirmed: Vec<_> = call.disk.pages.iter().filter(|page| page.confirmed).collect();
    let told = call.sent.report.pages_confirmed;
    assert!((told..=told + 1).contains(&confirmed.len()), "confirmed but not stored: {context}");
    assert!(call.received.report.pages_confirmed <= confirmed.len(), "{context}");
    for (index, stored) in confirmed.iter().enumerate() {
        assert_eq!(origin(stored, &pages), Some(index), "out of order or stored twice: {context}");
        assert!(!settings.ecm || stored.page == pages[index], "not exact: {context}");
    }
    let mut origins: Vec<_> =
        call.disk.pages.iter().filter_map(|page| origin(page, &pages)).collect();
    let copies = origins.len();
    origins.dedup();
    assert_eq!(origins.len(), copies, "a rejected page was kept beside its copy: {context}");
    for outcome in [&call.sent, &call.received] {
        assert!(outcome.result.is_err() || confirmed.len() == pages.len(), "{context}");
        assert!(outcome.report.duration < Duration::from_secs(600), "{context}");
    }
    call.sent.result.is_ok()
}

#[test]
fn no_page_is_confirmed_unstored_or_stored_twice() {
    let delivered = (0..CALLS).filter(|&seed| check_call(seed)).count() as u64;
    // A procedure that gave up at the first fault would pass every check above.
    assert!(delivered > CALLS * 6 / 10, "only {delivered} calls went through");
}
