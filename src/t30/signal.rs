//! The frames that the two ends exchange at 300 bit/s (T.30 5.3).

use super::capabilities::Fif;
use super::fcf::{Fcf, Role};
use super::{Ident, Speed};

pub(super) const ADDRESS: u8 = 0xFF;
/// The control byte of a frame that others follow.
pub(super) const MORE: u8 = 0x03;
pub(super) const FINAL: u8 = 0x13;
pub(super) const FRAMES_IN_BLOCK: usize = 256;

/// The command that follows a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PostPage {
    /// Another page follows, under the same DCS.
    Mps,
    /// Another page follows, after a new DIS and DCS.
    Eom,
    /// That was the last page.
    Eop,
}

/// The end of a block under ECM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pps {
    /// `None` in the middle of a page.
    pub post_page: Option<PostPage>,
    pub page: u8,
    pub block: u8,
    /// How many frames were just sent: 1 to 256.
    pub frames: usize,
}

/// PPR's bit for each frame of a block, set if it is wanted again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FrameMap(pub(super) [u8; FRAMES_IN_BLOCK / 8]);

/// A frame, by the standard's name for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// CSI, CIG, TSI, SUB, SID, SEP or PWD, which come before DIS, DTC or DCS.
    Ident(Fcf, Ident),
    /// What the answerer can do.
    Dis(Fif),
    /// What a caller that polls can do.
    Dtc(Fif),
    /// What the sender has chosen. A training check (TCF) follows.
    Dcs(Fif),
    /// The training check was good.
    Cfr,
    /// The training check failed.
    Ftt,
    /// A page has ended.
    PostPage(PostPage),
    /// The page or block is confirmed.
    Mcf,
    /// The page is confirmed, but train again. PIP is read as this, since there is no operator.
    Rtp,
    /// The page is rejected. PIN is read as this.
    Rtn,
    /// A block has ended.
    Pps(Pps),
    /// Send these frames again.
    Ppr(FrameMap),
    /// Correction goes on, at this speed.
    Ctc(Speed),
    /// The answer to CTC.
    Ctr,
    /// Correction of this block is given up.
    Eor(Option<PostPage>),
    /// The answer to EOR.
    Err,
    /// The receiver is busy.
    Rnr,
    /// Is the receiver ready now?
    Rr,
    /// Say that again.
    Crp,
    /// Goodbye.
    Dcn,
}

impl PostPage {
    /// The outer `None` is any other FCF, and the inner one NULL. There is no operator to call, so
    /// PRI-Q counts as Q.
    fn parse(code: u8) -> Option<Option<Self>> {
        match Fcf::parse(code)? {
            Fcf::Mps | Fcf::PriMps => Some(Some(Self::Mps)),
            Fcf::Eom | Fcf::PriEom => Some(Some(Self::Eom)),
            Fcf::Eop | Fcf::PriEop => Some(Some(Self::Eop)),
            Fcf::Null => Some(None),
            _ => None,
        }
    }

    fn fcf(self) -> Fcf {
        match self {
            Self::Mps => Fcf::Mps,
            Self::Eom => Fcf::Eom,
            Self::Eop => Fcf::Eop,
        }
    }
}

impl Pps {
    fn parse(code: u8, [page, block, last]: [u8; 3]) -> Option<Self> {
        let post_page = PostPage::parse(code)?;
        Some(Self { post_page, page, block, frames: usize::from(last) + 1 })
    }

    pub(super) fn counters(&self) -> (u8, u8) {
        (self.page, self.block)
    }
}

impl FrameMap {
    pub(super) fn wants(&self, number: u8) -> bool {
        self.0[usize::from(number / 8)] & (1 << (number % 8)) != 0
    }
}

impl Signal {
    /// `None` for a frame that is malformed or means nothing to us, as NSF does.
    pub(crate) fn parse(frame: &[u8]) -> Option<Self> {
        let [ADDRESS, MORE | FINAL, code, ref fif @ ..] = *frame else { return None };
        let fcf = Fcf::parse(code)?;
        Some(match (fcf, fif) {
            (Fcf::Dis, [_, _, _, ..]) => Self::Dis(fif.into()),
            (Fcf::Dtc, [_, _, _, ..]) => Self::Dtc(fif.into()),
            (Fcf::Dcs, [_, _, _, ..]) => Self::Dcs(fif.into()),
            (Fcf::Csi | Fcf::Cig | Fcf::Tsi | Fcf::Sub | Fcf::Sid | Fcf::Sep | Fcf::Pwd, _) => {
                Self::Ident(fcf, Ident::from_fif(fif))
            }
            (Fcf::Cfr, _) => Self::Cfr,
            (Fcf::Ftt, _) => Self::Ftt,
            (Fcf::Mcf, _) => Self::Mcf,
            (Fcf::Rtp | Fcf::Pip, _) => Self::Rtp,
            (Fcf::Rtn | Fcf::Pin, _) => Self::Rtn,
            (Fcf::Pps, [code, rest @ ..]) => Self::Pps(Pps::parse(*code, *rest.first_chunk()?)?),
            (Fcf::Ppr, _) => Self::Ppr(FrameMap(*fif.first_chunk()?)),
            (Fcf::Ctc, &[_, speed, ..]) => Self::Ctc(Speed::from_code(speed)?),
            (Fcf::Ctr, _) => Self::Ctr,
            (Fcf::Eor, &[code, ..]) => Self::Eor(PostPage::parse(code)?),
            (Fcf::Err, _) => Self::Err,
            (Fcf::Rnr, _) => Self::Rnr,
            (Fcf::Rr, _) => Self::Rr,
            (Fcf::Crp, _) => Self::Crp,
            (Fcf::Dcn, _) => Self::Dcn,
            _ => match fif.first_chunk() {
                // Some senders leave PPS's own FCF out, and begin with its second.
                Some(&counters) => Self::Pps(Pps::parse(code, counters)?),
                None => Self::PostPage(PostPage::parse(code)??),
            },
        })
    }

    pub(super) fn to_frame(&self, role: Role) -> Vec<u8> {
        let second =
            |post_page: Option<PostPage>| post_page.map_or(Fcf::Null, PostPage::fcf).code(role);
        let fif = match self {
            Self::Ident(_, ident) => ident.to_fif(),
            Self::Dis(fif) | Self::Dtc(fif) | Self::Dcs(fif) => fif.to_bytes(),
            Self::Pps(pps) => {
                vec![second(pps.post_page), pps.page, pps.block, (pps.frames - 1) as u8]
            }
            Self::Ppr(map) => map.0.into(),
            Self::Ctc(speed) => vec![0, speed.code()],
            Self::Eor(post_page) => vec![second(*post_page)],
            _ => Vec::new(),
        };
        let control = if matches!(self, Self::Ident(..)) { MORE } else { FINAL };
        [&[ADDRESS, control, self.fcf().code(role)], &fif[..]].concat()
    }

    fn fcf(&self) -> Fcf {
        match self {
            Self::Ident(fcf, _) => *fcf,
            Self::Dis(_) => Fcf::Dis,
            Self::Dtc(_) => Fcf::Dtc,
            Self::Dcs(_) => Fcf::Dcs,
            Self::Cfr => Fcf::Cfr,
            Self::Ftt => Fcf::Ftt,
            Self::PostPage(post_page) => post_page.fcf(),
            Self::Mcf => Fcf::Mcf,
            Self::Rtp => Fcf::Rtp,
            Self::Rtn => Fcf::Rtn,
            Self::Pps(_) => Fcf::Pps,
            Self::Ppr(_) => Fcf::Ppr,
            Self::Ctc(_) => Fcf::Ctc,
            Self::Ctr => Fcf::Ctr,
            Self::Eor(_) => Fcf::Eor,
            Self::Err => Fcf::Err,
            Self::Rnr => Fcf::Rnr,
            Self::Rr => Fcf::Rr,
            Self::Crp => Fcf::Crp,
            Self::Dcn => Fcf::Dcn,
        }
    }

    /// The standard's abbreviation.
    pub(super) fn name(&self) -> &'static str {
        self.fcf().name()
    }
}

/// What a trace calls a frame.
pub(crate) fn frame_name(frame: &[u8]) -> &'static str {
    frame.get(2).and_then(|&code| Fcf::parse(code)).map_or("an unknown frame", Fcf::name)
}

/// Whether a frame is the last of its carrier.
pub(crate) fn is_final_frame(frame: &[u8]) -> bool {
    frame.get(1) == Some(&FINAL)
}

#[cfg(test)]
mod tests {
    use super::*;

    const PPS: Signal =
        Signal::Pps(Pps { post_page: Some(PostPage::Eop), page: 2, block: 1, frames: 256 });

    #[test]
    fn a_caller_sets_the_x_bit_in_both_codes_of_pps() {
        let frame = [0xFF, 0x13, 0xBF, 0x2F, 2, 1, 0xFF];
        assert_eq!(PPS.to_frame(Role::Caller), frame);
        assert_eq!(Signal::parse(&frame), Some(PPS));
    }

    #[test]
    fn reads_a_pps_that_lacks_its_own_fcf() {
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0x2F, 2, 1, 0xFF]), Some(PPS));
    }

    #[test]
    fn takes_a_call_for_the_operator_as_the_plain_signal() {
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0x3F]), Some(Signal::PostPage(PostPage::Eop)));
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0xAC]), Some(Signal::Rtp));
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0x2C]), Some(Signal::Rtn));
    }

    #[test]
    fn passes_over_nsf_and_frames_cut_short() {
        let frames: [&[u8]; 5] = [
            &[0xFF, 0x03, 0x20, 1, 2, 3],
            &[0xFF, 0x13, 0xBC, 0],
            &[0xFF, 0x13, 0x83, 0, 0x62],
            &[0xFF, 0x13],
            &[],
        ];
        for frame in frames {
            assert_eq!(Signal::parse(frame), None, "{frame:02X?}");
        }
    }
}
