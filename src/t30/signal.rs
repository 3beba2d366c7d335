//! The frames that the two ends exchange at 300 bit/s (T.30 5.3).

use super::block::FrameMap;
use super::capabilities::Field;
use super::{Ident, Speed};

pub(super) const ADDRESS: u8 = 0xFF;
/// The control byte of a frame that others follow.
pub(super) const MORE: u8 = 0x03;
const FINAL: u8 = 0x13;
/// The bit of a post-page command that asks for an operator.
const OPERATOR: u8 = 0x10;

/// Which end we are. The caller marks its frames with the X bit, whichever way the pages go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Answerer = 0,
    Caller = 1,
}

/// What follows a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum After {
    /// MPS: another page on the same terms.
    NextPage = 0x4E,
    /// EOM: another page, on new terms.
    NewTerms = 0x8E,
    /// EOP: nothing.
    End = 0x2E,
}

/// What an [`Ident`] in a frame stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Label {
    /// CSI.
    Answerer = 0x40,
    /// CIG.
    Poller = 0x41,
    /// TSI.
    Sender = 0x42,
    /// SUB.
    Subaddress = 0xC2,
    /// SID, which older texts call PWD.
    Password = 0xA2,
    /// SEP.
    PollAddress = 0xA1,
    /// PWD.
    PollPassword = 0xC1,
}

/// The end of a block under error correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BlockEnd {
    /// `None` in the middle of a page.
    pub after: Option<After>,
    pub page: u8,
    pub block: u8,
    /// How many frames were just sent: 1 to 256.
    pub frames: usize,
}

/// A frame, by the standard's name for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// Comes before DIS, DTC or DCS.
    Ident(Label, Ident),
    /// What the answerer can do.
    Dis(Field),
    /// What a caller that polls can do.
    Dtc(Field),
    /// The terms that the sender has chosen. A training check follows.
    Dcs(Field),
    /// The training check was good.
    Cfr,
    /// The training check failed.
    Ftt,
    /// A page has ended.
    PageEnd(After),
    /// The page or block is confirmed.
    Mcf,
    /// The page is confirmed, but train again. PIP is read as this, since there is no operator.
    Rtp,
    /// The page is rejected. PIN is read as this.
    Rtn,
    /// A block has ended.
    Pps(BlockEnd),
    /// Send these frames again.
    Ppr(FrameMap),
    /// Correction goes on, at this speed.
    Ctc(Speed),
    /// The answer to CTC.
    Ctr,
    /// Correction of this block is given up.
    Eor(Option<After>),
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

impl After {
    fn parse(code: u8) -> Option<Self> {
        [Self::NextPage, Self::NewTerms, Self::End]
            .into_iter()
            .find(|&after| after as u8 == code & !(OPERATOR | 1))
    }

    /// The second code of PPS and EOR, which is zero in the middle of a page.
    fn parse_second(code: u8) -> Option<Option<Self>> {
        if code & !1 == 0 { Some(None) } else { Self::parse(code).map(Some) }
    }
}

impl Signal {
    /// `None` for a frame that is malformed or means nothing to us, as NSF does.
    pub(crate) fn parse(frame: &[u8]) -> Option<Self> {
        // Some modems lose the address, some put more before it, and some mirror every byte.
        let start = frame.iter().position(|&byte| byte != ADDRESS && byte != 0)?;
        let mut frame = frame[start..].to_vec();
        if matches!(frame[0].reverse_bits(), MORE | FINAL) {
            frame.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let [MORE | FINAL, code, ref field @ ..] = frame[..] else { return None };
        let ident = |label| Self::Ident(label, Ident::from_field(field));
        Some(match (code, code & !1, field) {
            (0x80, _, [_, _, _, ..]) => Self::Dis(Field::from(field)),
            (0x81, _, [_, _, _, ..]) => Self::Dtc(Field::from(field)),
            (_, 0x82, [_, _, _, ..]) => Self::Dcs(Field::from(field)),
            (0x40, ..) => ident(Label::Answerer),
            (0x41, ..) => ident(Label::Poller),
            (0xA1, ..) => ident(Label::PollAddress),
            (0xC1, ..) => ident(Label::PollPassword),
            (_, 0x42, _) => ident(Label::Sender),
            (_, 0xC2, _) => ident(Label::Subaddress),
            (_, 0xA2, _) => ident(Label::Password),
            (_, 0x84, _) => Self::Cfr,
            (_, 0x44, _) => Self::Ftt,
            (_, 0x8C, _) => Self::Mcf,
            (_, 0xCC | 0xAC, _) => Self::Rtp,
            (_, 0x4C | 0x2C, _) => Self::Rtn,
            (_, 0xBE, &[after, page, block, last, ..]) => Self::Pps(BlockEnd {
                after: After::parse_second(after)?,
                page,
                block,
                frames: usize::from(last) + 1,
            }),
            (_, 0xBC, _) => Self::Ppr(FrameMap(*field.first_chunk()?)),
            (_, 0x12, &[_, speed, ..]) => Self::Ctc(Speed::from_code(speed)?),
            (_, 0xC4, _) => Self::Ctr,
            (_, 0xCE, &[after, ..]) => Self::Eor(After::parse_second(after)?),
            (_, 0x1C, _) => Self::Err,
            (_, 0xEC, _) => Self::Rnr,
            (_, 0x6E, _) => Self::Rr,
            (_, 0x1A, _) => Self::Crp,
            (_, 0xFA, _) => Self::Dcn,
            _ => Self::PageEnd(After::parse(code)?),
        })
    }

    pub(super) fn to_frame(&self, role: Role) -> Vec<u8> {
        let x = role as u8;
        let second = |after: &Option<After>| after.map_or(0, |after| after as u8 | x);
        let (code, field) = match self {
            Self::Ident(label @ Label::Answerer, ident) => (*label as u8, ident.to_field()),
            Self::Ident(label, ident) => (*label as u8 | x, ident.to_field()),
            Self::Dis(field) => (0x80, field.to_bytes()),
            Self::Dtc(field) => (0x81, field.to_bytes()),
            Self::Dcs(field) => (0x82 | x, field.to_bytes()),
            Self::Cfr => (0x84 | x, vec![]),
            Self::Ftt => (0x44 | x, vec![]),
            Self::PageEnd(after) => (*after as u8 | x, vec![]),
            Self::Mcf => (0x8C | x, vec![]),
            Self::Rtp => (0xCC | x, vec![]),
            Self::Rtn => (0x4C | x, vec![]),
            Self::Pps(end) => {
                (0xBE | x, vec![second(&end.after), end.page, end.block, (end.frames - 1) as u8])
            }
            Self::Ppr(map) => (0xBC | x, map.0.into()),
            Self::Ctc(speed) => (0x12 | x, vec![0, speed.code()]),
            Self::Ctr => (0xC4 | x, vec![]),
            Self::Eor(after) => (0xCE | x, vec![second(after)]),
            Self::Err => (0x1C | x, vec![]),
            Self::Rnr => (0xEC | x, vec![]),
            Self::Rr => (0x6E | x, vec![]),
            Self::Crp => (0x1A | x, vec![]),
            Self::Dcn => (0xFA | x, vec![]),
        };
        let control = if matches!(self, Self::Ident(..)) { MORE } else { FINAL };
        [&[ADDRESS, control, code], &field[..]].concat()
    }

    /// The standard's abbreviation.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Ident(Label::Answerer, _) => "CSI",
            Self::Ident(Label::Poller, _) => "CIG",
            Self::Ident(Label::Sender, _) => "TSI",
            Self::Ident(Label::Subaddress, _) => "SUB",
            Self::Ident(Label::Password, _) => "SID",
            Self::Ident(Label::PollAddress, _) => "SEP",
            Self::Ident(Label::PollPassword, _) => "PWD",
            Self::Dis(_) => "DIS",
            Self::Dtc(_) => "DTC",
            Self::Dcs(_) => "DCS",
            Self::Cfr => "CFR",
            Self::Ftt => "FTT",
            Self::PageEnd(After::NextPage) => "MPS",
            Self::PageEnd(After::NewTerms) => "EOM",
            Self::PageEnd(After::End) => "EOP",
            Self::Mcf => "MCF",
            Self::Rtp => "RTP",
            Self::Rtn => "RTN",
            Self::Pps(_) => "PPS",
            Self::Ppr(_) => "PPR",
            Self::Ctc(_) => "CTC",
            Self::Ctr => "CTR",
            Self::Eor(_) => "EOR",
            Self::Err => "ERR",
            Self::Rnr => "RNR",
            Self::Rr => "RR",
            Self::Crp => "CRP",
            Self::Dcn => "DCN",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_caller_sets_the_x_bit_in_both_codes_of_pps() {
        let pps = Signal::Pps(BlockEnd { after: Some(After::End), page: 2, block: 1, frames: 256 });
        let frame = [0xFF, 0x13, 0xBF, 0x2F, 2, 1, 0xFF];
        assert_eq!(pps.to_frame(Role::Caller), frame);
        assert_eq!(Signal::parse(&frame), Some(pps));
    }

    #[test]
    fn reads_frames_that_a_modem_has_mangled() {
        for frame in [&[0x13, 0x84][..], &[0xFF, 0x00, 0xFF, 0x13, 0x84], &[0xFF, 0xC8, 0x21]] {
            assert_eq!(Signal::parse(frame), Some(Signal::Cfr), "{frame:02X?}");
        }
    }

    #[test]
    fn takes_a_call_for_the_operator_as_the_plain_signal() {
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0x3F]), Some(Signal::PageEnd(After::End)));
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0xAC]), Some(Signal::Rtp));
        assert_eq!(Signal::parse(&[0xFF, 0x13, 0x2C]), Some(Signal::Rtn));
    }

    #[test]
    fn passes_over_nsf_and_frames_cut_short() {
        for frame in [&[0xFF, 0x03, 0x20, 1, 2][..], &[0xFF, 0x13, 0xBC, 0], &[0xFF, 0x13], &[]] {
            assert_eq!(Signal::parse(frame), None, "{frame:02X?}");
        }
    }
}
