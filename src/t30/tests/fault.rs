//! What a line, or a far end that misbehaves, does to a call.

use crate::t30::fcf::Role;
use crate::t30::signal::{FrameMap, PostPage, Pps};
use crate::t30::{Signal, Speed};

/// What becomes of one transmission.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// It is heard as a sound, but no modem locks on to it.
    Lost,
    /// Frames fail their checksums; data has a wrong byte in about this many.
    Corrupt(usize),
    /// The carrier falls after this many percent of the data, though the sender goes on.
    Cut(usize),
    /// The one who sent it hears it too.
    Echoed,
    /// It begins this many milliseconds late.
    Late(u64),
    /// A burst of carrier comes before it, or spoils the middle of a training check.
    Click,
    /// The line falls silent from here on.
    Dead,
    /// The call is cleared this many milliseconds into it.
    HangUp(u64),
    /// Its sender gives [some signal](any_frame) in its place.
    Replaced(u64),
    /// Its sender first gives some signal out of turn.
    Preceded(u64),
    /// Its sender sends it twice running.
    Repeated,
}

/// Decides the fate of a transmission from its name and how many of that name went before.
pub type Faults<'a> = Box<dyn FnMut(&str, usize) -> Option<Fault> + Send + 'a>;

/// A well-formed frame of any kind, with counters that may well fit the call.
pub fn any_frame(seed: u64, role: Role) -> Vec<u8> {
    use Signal::{Cfr, Crp, Ctc, Ctr, Dcn, Dcs, Dis, Dtc, Eor, Ftt, Mcf, Ppr, Rnr, Rr, Rtn, Rtp};
    let mut random = fastrand::Rng::with_seed(seed);
    let post_page = random.choice([PostPage::Mps, PostPage::Eom, PostPage::Eop]).unwrap();
    let fifs: [&[u8]; 3] =
        [&[0x00, 0x62, 0x78], &[0x00, 0x62, 0xF8, 0x44], &[0x00, 0xC6, 0xF8, 0x04]];
    let fif = random.choice(fifs).unwrap().into();
    let block_end = Some(post_page).filter(|_| random.u8(..3) > 0);
    let (page, block, frames) = (random.u8(..4), random.u8(..4) / 3, random.usize(1..8));
    let signal = match random.u8(..6) {
        0 => Signal::PostPage(post_page),
        1 => Signal::Pps(Pps { post_page: block_end, page, block, frames }),
        2 => Crp,
        _ => {
            let (map, speed) =
                (FrameMap([random.u8(..); 32]), random.choice(Speed::FALLBACK).unwrap());
            let others = [
                Dis(fif),
                Dtc(fif),
                Dcs(fif),
                Cfr,
                Ftt,
                Mcf,
                Rtp,
                Rtn,
                Ppr(map),
                Ctc(speed),
                Ctr,
                Eor(block_end),
                Signal::Err,
                Rnr,
                Rr,
                Dcn,
            ];
            random.choice(others).unwrap()
        }
    };
    signal.to_frame(role)
}
