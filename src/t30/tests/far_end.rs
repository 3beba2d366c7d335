//! A far end that follows a script, for what our own sender and receiver never do.

use std::time::Duration;

use super::{Disk, Document, faults, wire};
use crate::Page;
use crate::codec::{self, BitOrder, Coding, EncodeOptions};
use crate::t30::block::{self, Block};
use crate::t30::capabilities::{Dcs, Fif};
use crate::t30::fcf::Role;
use crate::t30::session::{Arrival, Heard, Session};
use crate::t30::{self, CallError, CallOptions, DataHeard, Line, Outcome, Signal, Speed, Training};

const PATIENCE: Duration = Duration::from_secs(40);

/// V.17, fine, MH, any length, no ECM.
pub const NON_ECM_DCS: &[u8] = &[0x00, 0x62, 0x78];
/// V.17, fine, MR, any length, ECM and MMR.
pub const ECM_DIS: &[u8] = &[0x00, 0xEE, 0xF8, 0x44];

pub struct FarEnd<'a> {
    pub session: Session<'a>,
    pub speed: Speed,
}

impl FarEnd<'_> {
    pub fn say(&mut self, signal: Signal) {
        self.session.say(&[signal]).unwrap();
    }

    #[track_caller]
    pub fn hear(&mut self, name: &str) -> Signal {
        match self.session.listen(self.session.now() + PATIENCE) {
            Ok(Heard::Signal(signal)) if signal.name() == name => signal,
            other => panic!("expected {name}, heard {other:?}"),
        }
    }

    /// Sends a page without ECM.
    pub fn send(&mut self, data: &[u8]) {
        self.session.take_turn().unwrap().send_page(self.speed, data).unwrap();
    }

    pub fn send_burst(&mut self, frames: &[(u8, &[u8])]) {
        let carrier = self.speed.with(Training::Short);
        self.session.take_turn().unwrap().send_burst(carrier, &block::burst(frames)).unwrap();
    }

    pub fn send_tcf(&mut self) {
        self.session.take_turn().unwrap().send_tcf(self.speed).unwrap();
    }

    #[track_caller]
    pub fn receive(&mut self) -> Vec<u8> {
        let speed = self.speed;
        self.expect_data(|line, left| line.await_page(speed, left, usize::MAX)).bytes
    }

    #[track_caller]
    pub fn receive_burst(&mut self) -> Block {
        let carrier = self.speed.with(Training::Short);
        Block::of(
            &self.expect_data(|line, left| line.await_burst(carrier, left, usize::MAX)).frames,
        )
    }

    #[track_caller]
    fn expect_data<T>(
        &mut self,
        listen: impl Fn(&mut dyn Line, Duration) -> Result<DataHeard<T>, CallError>,
    ) -> T {
        match self.session.await_data(PATIENCE, listen) {
            Ok(Arrival::Data(data)) => data,
            _ => panic!("expected data"),
        }
    }

    /// Takes a sender's part in phase B, once the offer has been heard.
    #[track_caller]
    pub fn train(&mut self, dcs: &[u8]) {
        self.speed = Dcs::parse(&dcs.into(), true).unwrap().unwrap().speed;
        self.say(Signal::Dcs(dcs.into()));
        self.send_tcf();
        self.hear("CFR");
    }

    /// Takes a receiver's part in phase B, and returns the DCS.
    #[track_caller]
    pub fn offer(&mut self, dis: &[u8]) -> Fif {
        self.say(Signal::Dis(dis.into()));
        self.accept_training()
    }

    #[track_caller]
    pub fn accept_training(&mut self) -> Fif {
        let dcs = self.hear_training();
        self.say(Signal::Cfr);
        dcs
    }

    #[track_caller]
    pub fn hear_training(&mut self) -> Fif {
        let Signal::Dcs(dcs) = self.hear("DCS") else { unreachable!() };
        let speed = Dcs::parse(&dcs, true).unwrap().unwrap().speed;
        self.speed = speed;
        self.expect_data(|line, left| line.await_tcf(speed, left));
        dcs
    }
}

fn play(line: &mut dyn Line, role: Role, script: impl FnOnce(&mut FarEnd<'_>)) {
    let (settings, mut progress) = (CallOptions::default(), |_| {});
    script(&mut FarEnd {
        session: Session::new(line, role, &settings, &mut progress),
        speed: Speed::SLOWEST,
    });
}

pub fn send_to(
    settings: &CallOptions,
    document: &mut Document,
    script: impl FnOnce(&mut FarEnd<'_>) + Send,
) -> Outcome {
    wire::connect(
        faults(&[]),
        |line| t30::send(line, settings, document, &mut |_| {}),
        |line| play(line, Role::Answerer, script),
    )
    .0
}

/// The script begins once our DIS has been heard.
pub fn receive_from(script: impl FnOnce(&mut FarEnd<'_>)) -> (Outcome, Disk) {
    let mut disk = Disk::default();
    let caller = |far: &mut FarEnd<'_>| {
        far.hear("DIS");
        script(far);
    };
    let ((), outcome, _) = wire::connect(
        faults(&[]),
        |line| play(line, Role::Caller, caller),
        |line| t30::receive(line, &CallOptions::default(), &mut disk, &mut |_| {}),
    );
    (outcome, disk)
}

pub fn poll_from(
    settings: &CallOptions,
    script: impl FnOnce(&mut FarEnd<'_>) + Send,
) -> (Outcome, Disk) {
    let mut disk = Disk::default();
    let (outcome, ..) = wire::connect(
        faults(&[]),
        |line| t30::poll(line, settings, &mut disk, &mut |_| {}),
        |line| play(line, Role::Answerer, script),
    );
    (outcome, disk)
}

/// A page as it goes on the line.
pub fn coded(page: &Page, coding: Coding) -> Vec<u8> {
    let mut options = EncodeOptions::new(coding);
    options.bit_order = BitOrder::LsbFirst;
    codec::encode(page, &options)
}
