//! What a receiver offers in DIS, and what a sender picks from it in DCS (T.30 table 2).

use std::time::Duration;

use super::{CallError, CallOptions, Family, PageFormat, Speed};
use crate::codec::Coding;
use crate::{FAX_WIDTHS, Resolution};

/// The single bits, by their numbers in the table.
#[derive(Clone, Copy)]
pub(super) enum Bit {
    PrefersSmallFrames = 7,
    HasDocument = 9,
    Receives = 10,
    Fine = 15,
    Mr = 16,
    Ecm = 27,
    SmallFrames = 28,
    Mmr = 31,
    Superfine = 41,
    Dpi300 = 42,
    Dpi400 = 43,
    Metric = 45,
    PollAddress = 47,
    Subaddress = 49,
    Password = 50,
    Jpeg = 68,
    Jbig = 78,
    JbigStripes = 79,
}

/// Bit 8 of each byte from the third on says that another follows.
const EXTENDED: u8 = 0x80;
pub(super) const WIDEST: u32 = FAX_WIDTHS[FAX_WIDTHS.len() - 1];
/// Bits 19 and 20, in millimetres: A4, B4, any, and an invalid value.
const LENGTHS: [Option<u32>; 4] = [Some(297), Some(364), None, None];
const ANY_LENGTH: u8 = 2;
/// Bits 21 to 23: the least milliseconds that a row may take, at standard resolution and above it.
const MIN_SCAN_TIMES: [(u8, u8); 8] =
    [(20, 20), (5, 5), (10, 10), (20, 10), (40, 40), (40, 20), (10, 5), (0, 0)];
const NO_MIN_SCAN_TIME: u8 = 7;

/// The facsimile information field of DIS, DTC or DCS, as far as we read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Fif([u8; 10]);

impl From<&[u8]> for Fif {
    fn from(bytes: &[u8]) -> Self {
        let mut fif = Self::default();
        for (index, (place, &byte)) in fif.0.iter_mut().zip(bytes).enumerate() {
            *place = if index < 2 { byte } else { byte & !EXTENDED };
            if index >= 2 && byte & EXTENDED == 0 {
                break;
            }
        }
        fif
    }
}

impl Fif {
    pub(super) fn to_bytes(self) -> Vec<u8> {
        let last = self.0.iter().rposition(|&byte| byte != 0).unwrap_or(0).max(2);
        let mut bytes = self.0[..=last].to_vec();
        bytes[2..last].iter_mut().for_each(|byte| *byte |= EXTENDED);
        bytes
    }

    pub(super) fn has(&self, bit: Bit) -> bool {
        let index = bit as usize - 1;
        self.0[index / 8] & (1 << (index % 8)) != 0
    }

    pub(super) fn set(&mut self, bit: Bit, on: bool) {
        let index = bit as usize - 1;
        let byte = &mut self.0[index / 8];
        *byte = *byte & !(1 << (index % 8)) | u8::from(on) << (index % 8);
    }

    /// Bits 17 and 18: A4, B4, A3, and a value that is invalid but seen.
    fn width(&self) -> u32 {
        FAX_WIDTHS.get(usize::from(self.0[2] & 3)).copied().unwrap_or(WIDEST)
    }

    fn length_code(&self) -> u8 {
        self.0[2] >> 2 & 3
    }

    fn set_paper(&mut self, width: u32, length_code: u8, min_scan_time_code: u8) {
        let width_code = FAX_WIDTHS.iter().position(|&known| known == width).unwrap_or(0) as u8;
        self.0[2] = width_code | length_code << 2 | min_scan_time_code << 4;
    }
}

/// What a receiver can do: a DIS or a DTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dis(pub Fif);

impl Dis {
    /// Ours, with a modem that can receive at these speeds.
    pub fn ours(settings: &CallOptions, speeds: &[Speed]) -> Self {
        let has = |family| speeds.iter().any(|speed| speed.family == family);
        let allows = |coding| settings.best_coding >= coding;
        let mut fif = Fif::default();
        fif.0[1] = match () {
            () if has(Family::V17) => 0x2C,
            () if has(Family::V29) => 0x0C,
            () if speeds.len() > 1 => 0x08,
            () => 0x00,
        };
        fif.set_paper(WIDEST, ANY_LENGTH, NO_MIN_SCAN_TIME);
        for bit in
            [Bit::Receives, Bit::Fine, Bit::Superfine, Bit::Metric, Bit::Subaddress, Bit::Password]
        {
            fif.set(bit, true);
        }
        fif.set(Bit::Mr, allows(Coding::Mr));
        fif.set(Bit::Ecm, settings.ecm);
        fif.set(Bit::Mmr, settings.ecm && allows(Coding::Mmr));
        fif.set(Bit::Jbig, settings.ecm && allows(Coding::Jbig));
        fif.set(Bit::JbigStripes, settings.ecm && allows(Coding::Jbig));
        Self(fif)
    }

    pub fn takes(&self, speed: Speed) -> bool {
        let offered = self.0.0[1] & Speed::MASK;
        match speed.family {
            Family::V17 => offered & 0x2C == 0x2C,
            Family::V29 => offered & 0x04 != 0,
            Family::V27ter => offered & 0x08 != 0 || (offered == 0 && speed == Speed::SLOWEST),
        }
    }

    /// The format that the receiver takes in which such a page loses least.
    pub fn nearest(&self, wanted: PageFormat) -> PageFormat {
        let resolution = match wanted.resolution {
            Resolution::SUPERFINE if self.0.has(Bit::Superfine) => Resolution::SUPERFINE,
            Resolution::STANDARD => Resolution::STANDARD,
            _ if self.0.has(Bit::Fine) => Resolution::FINE,
            _ => Resolution::STANDARD,
        };
        let width = FAX_WIDTHS.into_iter().find(|&width| width >= wanted.width).unwrap_or(WIDEST);
        PageFormat { width: width.min(self.0.width()), resolution }
    }

    /// The rows that fit on the receiver's paper. Machines shrink a page that is a little too long,
    /// as any is once it has a header line, so this allows a tenth more.
    pub fn max_height(&self, format: PageFormat) -> Option<u32> {
        LENGTHS[usize::from(self.0.length_code())].map(|mm| mm * format.resolution.y() * 11 / 254)
    }

    /// The best that both ends have for a page.
    pub fn choose(&self, settings: &CallOptions, format: PageFormat, speed: Speed) -> Dcs {
        let ecm = settings.ecm && self.0.has(Bit::Ecm);
        let shared = |coding, bit| settings.best_coding >= coding && self.0.has(bit);
        let coding = match () {
            () if ecm && shared(Coding::Jbig, Bit::Jbig) => Coding::Jbig,
            () if ecm && shared(Coding::Mmr, Bit::Mmr) => Coding::Mmr,
            () if shared(Coding::Mr, Bit::Mr) => Coding::Mr,
            () => Coding::Mh,
        };
        let min_scan_ms = match MIN_SCAN_TIMES[usize::from(self.0.0[2] >> 4 & 7)] {
            _ if ecm => 0,
            (standard, _) if format.resolution == Resolution::STANDARD => standard,
            (_, finer) => finer,
        };
        let frame_size =
            if self.0.has(Bit::PrefersSmallFrames) { FrameSize::Small } else { FrameSize::Large };
        Dcs {
            speed,
            format,
            coding,
            ecm: ecm.then_some(frame_size),
            min_scan_ms,
            length_code: self.0.length_code().min(ANY_LENGTH),
        }
    }
}

/// The bytes of a page in each frame, under error correction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FrameSize {
    Small = 64,
    Large = 256,
}

/// How pages are to be sent: a DCS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dcs {
    pub speed: Speed,
    pub format: PageFormat,
    pub coding: Coding,
    pub ecm: Option<FrameSize>,
    min_scan_ms: u8,
    length_code: u8,
}

impl Dcs {
    /// Anything that we can decode is accepted, whether or not it was offered.
    /// `None` if the speed is none that we know.
    pub fn parse(fif: &Fif, allows_ecm: bool) -> Result<Option<Self>, CallError> {
        let Some(speed) = Speed::from_code(fif.0[1]) else { return Ok(None) };
        let frame_size =
            if fif.has(Bit::SmallFrames) { FrameSize::Small } else { FrameSize::Large };
        // Some senders name a coding that needs ECM, and use it, but forget its bit.
        let has_ecm = [Bit::Ecm, Bit::Mmr, Bit::Jbig].into_iter().any(|bit| fif.has(bit));
        let ecm = (has_ecm && allows_ecm).then_some(frame_size);
        let resolution = match () {
            () if fif.has(Bit::Dpi300) || fif.has(Bit::Dpi400) => {
                return Err(CallError::NotOffered("a resolution"));
            }
            () if fif.has(Bit::Superfine) => Resolution::SUPERFINE,
            () if fif.has(Bit::Fine) => Resolution::FINE,
            () => Resolution::STANDARD,
        };
        let coding = match () {
            () if fif.has(Bit::Jpeg) => return Err(CallError::NotOffered("a coding")),
            () if ecm.is_some() && (fif.has(Bit::Jbig) || fif.has(Bit::JbigStripes)) => {
                Coding::Jbig
            }
            () if ecm.is_some() && fif.has(Bit::Mmr) => Coding::Mmr,
            () if fif.has(Bit::Mr) => Coding::Mr,
            () => Coding::Mh,
        };
        let format = PageFormat { width: fif.width(), resolution };
        let min_scan_ms = MIN_SCAN_TIMES[usize::from(fif.0[2] >> 4 & 7)].0;
        Ok(Some(Self { speed, format, coding, ecm, min_scan_ms, length_code: fif.length_code() }))
    }

    pub fn to_fif(self) -> Fif {
        let mut fif = Fif::default();
        fif.0[1] = self.speed.code();
        let min_scan_time =
            MIN_SCAN_TIMES.iter().position(|&times| times == (self.min_scan_ms, self.min_scan_ms));
        fif.set_paper(self.format.width, self.length_code, min_scan_time.unwrap_or(0) as u8);
        fif.set(Bit::Receives, true);
        fif.set(Bit::Fine, self.format.resolution == Resolution::FINE);
        fif.set(Bit::Superfine, self.format.resolution == Resolution::SUPERFINE);
        fif.set(Bit::Mr, self.coding == Coding::Mr);
        fif.set(Bit::Mmr, self.coding == Coding::Mmr);
        fif.set(Bit::Jbig, self.coding == Coding::Jbig);
        fif.set(Bit::Ecm, self.ecm.is_some());
        fif.set(Bit::SmallFrames, self.ecm == Some(FrameSize::Small));
        fif
    }

    pub fn at(self, speed: Speed) -> Self {
        Self { speed, ..self }
    }

    /// The least time that a row may take.
    pub fn min_scan_time(&self) -> Duration {
        Duration::from_millis(self.min_scan_ms.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A4_FINE: PageFormat = PageFormat { width: 1728, resolution: Resolution::FINE };

    fn dis(bytes: &[u8]) -> Dis {
        Dis(bytes.into())
    }

    #[test]
    fn picks_the_best_that_both_ends_have() {
        let dis = dis(&[0x00, 0xEE, 0xF8, 0x44]);
        let dcs = |settings| dis.choose(&settings, A4_FINE, Speed::FALLBACK[0]).to_fif().to_bytes();
        assert_eq!(dcs(CallOptions::default()), [0x00, 0x62, 0xF8, 0x44]);
        assert_eq!(dcs(CallOptions { ecm: false, ..CallOptions::default() }), [0x00, 0xE2, 0x78]);
        assert_eq!(
            dcs(CallOptions { ecm: false, best_coding: Coding::Mh, ..CallOptions::default() }),
            [0x00, 0x62, 0x78]
        );
    }

    #[test]
    fn reads_each_set_of_modems() {
        for (code, rates) in [
            (0x00, &[2400][..]),
            (0x08, &[4800, 2400]),
            (0x04, &[9600, 7200]),
            (0x1C, &[9600, 7200, 4800, 2400]),
            (0x2C, &[14_400, 12_000, 9600, 7200, 4800, 2400]),
        ] {
            let taken =
                Speed::FALLBACK.into_iter().filter(|&speed| dis(&[0, code, 0]).takes(speed));
            assert_eq!(taken.map(|speed| speed.bit_rate).collect::<Vec<_>>(), rates);
        }
    }

    #[test]
    fn halves_the_min_scan_time_at_fine_resolution_where_the_receiver_says_so() {
        let dcs =
            |format| dis(&[0, 0x4E, 0x50]).choose(&CallOptions::default(), format, Speed::SLOWEST);
        assert_eq!(dcs(A4_FINE).to_fif().to_bytes()[2], 0x00);
        assert_eq!(dcs(A4_FINE).min_scan_time().as_millis(), 20);
        assert_eq!(
            dcs(PageFormat { resolution: Resolution::STANDARD, ..A4_FINE })
                .min_scan_time()
                .as_millis(),
            40
        );
    }

    #[test]
    fn ignores_bytes_that_no_extension_bit_announces() {
        assert!(!Fif::from(&[0x00, 0xEE, 0x78, 0x44][..]).has(Bit::Ecm));
    }
}
