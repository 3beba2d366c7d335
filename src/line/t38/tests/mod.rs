//! Whole calls on virtual time.

mod gateways;
mod network;

use std::time::Duration;

use super::T38Line;
use crate::Page;
use crate::t30::tests::{Disk, Document, page, with_ecm, without_ecm};
use crate::t30::{self, CallOptions, Outcome};
use crate::t38::ifp::Syntax;
use crate::t38::udptl::Limits;
use network::{Agreed, DELAY, Fate, Sent};

const USUAL: Agreed = Agreed {
    syntax: Syntax::Of1998,
    limits: Limits { max_datagram: 400, has_redundancy: true },
    max_bit_rate: 14_400,
};
const NO_COPIES: Agreed =
    Agreed { limits: Limits { has_redundancy: false, ..USUAL.limits }, ..USUAL };

/// A call from our sender to our receiver.
struct Call {
    sent: Outcome,
    received: Outcome,
    disk: Disk,
    log: Vec<Sent>,
}

impl Call {
    fn new(agreed: Agreed, options: &CallOptions, pages: &[Page], fate: Fate<'_>) -> Self {
        let mut disk = Disk::default();
        let (sent, received, log) = network::connect(
            agreed,
            fate,
            |end| {
                let mut line = T38Line::new(end, true);
                line.greet().unwrap();
                let outcome = t30::send(&mut line, options, &mut Document::new(pages), &mut drop);
                line.finish();
                outcome
            },
            |end| {
                let mut line = T38Line::new(end, false);
                line.greet().unwrap();
                t30::receive(&mut line, options, &mut disk, &mut drop)
            },
        );
        Self { sent, received, disk, log }
    }

    #[track_caller]
    fn delivers(&self, pages: &[Page]) -> &Self {
        for outcome in [&self.sent, &self.received] {
            assert!(outcome.result.is_ok(), "{outcome:?}");
        }
        assert!(self.disk.confirmed() == pages && self.disk.pages.len() == pages.len());
        self
    }

    /// Whatever became of the call, each page that the sender counts as confirmed is stored, and
    /// none that is stored as confirmed differs from what was sent.
    #[track_caller]
    fn is_truthful(&self, pages: &[Page]) {
        let stored = self.disk.confirmed();
        assert!(pages[..self.sent.report.pages_confirmed].iter().all(|page| stored.contains(page)));
        assert!(stored.iter().all(|page| pages.contains(page)));
    }
}

fn pages() -> Vec<Page> {
    (0..3).map(|seed| page(400, seed)).collect()
}

fn losing<'a>(mut is_lost: impl FnMut(&Sent) -> bool + Send + 'a) -> Fate<'a> {
    Box::new(move |sent| if is_lost(sent) { vec![] } else { vec![DELAY] })
}

/// Loses this share of the datagrams in bursts, and holds back and doubles some of the rest.
fn poor(percent: u32, burst: u32, seed: u64) -> Fate<'static> {
    let (mut random, mut to_lose) = (fastrand::Rng::with_seed(seed), [0_u32; 2]);
    Box::new(move |sent| {
        let to_lose = &mut to_lose[sent.side];
        *to_lose += if random.u32(..100 * burst) < percent { burst } else { 0 };
        let is_lost = std::mem::replace(to_lose, to_lose.saturating_sub(1)) > 0;
        match random.u8(..20) {
            _ if is_lost => vec![],
            0 => vec![DELAY * 5],
            1 => vec![DELAY, DELAY * 2],
            _ => vec![DELAY],
        }
    })
}

#[test]
fn pages_cross_in_either_syntax_within_any_datagram_limit() {
    for options in [with_ecm(), without_ecm()] {
        for (syntax, max_datagram) in
            [(Syntax::Of1998, 72), (Syntax::Of2002, 128), (Syntax::Of2002, 1400)]
        {
            let agreed =
                Agreed { syntax, limits: Limits { max_datagram, ..USUAL.limits }, ..USUAL };
            let call = Call::new(agreed, &options, &pages(), losing(|_| false));
            assert!(
                call.delivers(&pages()).log.iter().all(|sent| sent.bytes.len() <= max_datagram)
            );
        }
    }
}

#[test]
fn keeps_to_the_agreed_bit_rate_and_never_runs_ahead_of_it() {
    for max_bit_rate in [14_400, 9600, 4800] {
        let agreed = Agreed { max_bit_rate, ..NO_COPIES };
        let call = Call::new(agreed, &with_ecm(), &pages(), losing(|_| false));
        assert_eq!(call.delivers(&pages()).sent.report.speed, Some(max_bit_rate));
        // What a gateway would have to hold, if it played each byte as soon as it could.
        let (mut busy_until, mut backlog) = (Duration::ZERO, Duration::ZERO);
        for sent in call.log.iter().filter(|sent| sent.side == 0) {
            let bits = sent.bytes.len().saturating_sub(10) as u32 * 8;
            busy_until = busy_until.max(sent.time) + Duration::from_secs(1) * bits / max_bit_rate;
            backlog = backlog.max(busy_until - sent.time);
        }
        assert!(backlog <= Duration::from_millis(31), "{backlog:?}");
    }
}

#[test]
fn a_tenth_of_the_datagrams_may_be_lost_or_late() {
    for options in [with_ecm(), without_ecm()] {
        for seed in 0..5 {
            let call = Call::new(USUAL, &options, &pages(), poor(10, 1, seed));
            let report = &call.delivers(&pages()).sent.report;
            assert_eq!([report.pages_resent, report.frames_resent], [0, 0]);
        }
    }
}

#[test]
fn ecm_mends_what_the_copies_cannot() {
    let resent = |seed| {
        let call = Call::new(USUAL, &with_ecm(), &pages(), poor(10, 5, seed));
        call.delivers(&pages()).sent.report.frames_resent
    };
    assert!((0..8).map(resent).sum::<u32>() > 0);
}

#[test]
fn without_ecm_one_lost_packet_has_the_page_sent_again() {
    let pages = [page(1000, 0)];
    for second in 10..16 {
        let mut is_due = true;
        let fate = losing(move |sent| {
            sent.time >= Duration::from_secs(second)
                && sent.side == 0
                && std::mem::take(&mut is_due)
        });
        let call = Call::new(NO_COPIES, &without_ecm(), &pages, fate);
        assert_eq!(call.delivers(&pages).sent.report.pages_resent, 1);
    }
}

#[test]
fn no_loss_gets_a_wrong_page_confirmed() {
    for seed in 0..120 {
        let options = if seed % 2 == 0 { with_ecm() } else { without_ecm() };
        let (agreed, percent, burst) =
            [(NO_COPIES, 1, 1), (USUAL, 5, 8), (USUAL, 30, 3), (USUAL, 3, 30), (NO_COPIES, 1, 9)]
                [seed % 5];
        let pages: Vec<_> = (0..3).map(|seed| page(40, seed)).collect();
        println!("seed {seed}");
        Call::new(agreed, &options, &pages, poor(percent, burst, seed as u64)).is_truthful(&pages);
    }
}

#[test]
fn both_ends_give_up_on_a_dead_network_and_keep_what_was_confirmed() {
    for options in [with_ecm(), without_ecm()] {
        for death in (0..32).step_by(3).map(Duration::from_secs) {
            let call = Call::new(USUAL, &options, &pages(), losing(|sent| sent.time >= death));
            call.is_truthful(&pages());
            assert!(call.sent.result.is_err() || call.sent.report.pages_confirmed == 3);
            assert!(call.log.last().unwrap().time < death + Duration::from_secs(45));
        }
    }
}

#[test]
fn a_page_that_the_call_drops_in_is_kept_unconfirmed() {
    let (pages, mut disk) = ([page(1000, 0)], Disk::default());
    let options = without_ecm();
    network::connect(
        USUAL,
        losing(|_| false),
        |end| {
            let mut line = T38Line::new(end.until(Duration::from_secs(12)), true);
            t30::send(&mut line, &options, &mut Document::new(&pages), &mut drop)
        },
        |end| t30::receive(&mut T38Line::new(end, false), &options, &mut disk, &mut drop),
    );
    let [kept] = &disk.pages[..] else { panic!("{} pages", disk.pages.len()) };
    assert!(!kept.confirmed && kept.page.height() > 100);
    assert!(pages[0].data().starts_with(&kept.page.data()[..100 * 216]));
}

#[test]
fn a_receiver_is_never_silent_for_long_enough_for_a_nat_to_forget_it() {
    let pages = [page(3500, 0)];
    let call = Call::new(USUAL, &without_ecm(), &pages, losing(|_| false));
    assert!(call.delivers(&pages).sent.report.duration > Duration::from_secs(45));
    let times: Vec<_> =
        call.log.iter().filter(|sent| sent.side == 1).map(|sent| sent.time).collect();
    assert!(times.windows(2).all(|pair| pair[1] - pair[0] < Duration::from_secs(20)));
}
