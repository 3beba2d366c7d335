//! What a receiver offers, and the terms that a sender picks from it (T.30 table 2).

use std::time::Duration;

use super::{CallError, CallOptions, Family, PageFormat, Speed};
use crate::Resolution;
use crate::codec::Coding;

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
/// Bits 17 and 18: A4, B4, A3, and a value that is invalid but seen.
const WIDTHS: [u32; 4] = [1728, 2048, 2432, 2432];
/// Bits 19 and 20, in millimetres: A4, B4, any, and an invalid value.
const LENGTHS: [Option<u32>; 4] = [Some(297), Some(364), None, None];
const ANY_LENGTH: u8 = 2;
/// Bits 21 to 23: the least milliseconds that a row may take, at standard resolution and above it.
const ROW_TIMES: [(u8, u8); 8] =
    [(20, 20), (5, 5), (10, 10), (20, 10), (40, 40), (40, 20), (10, 5), (0, 0)];
const NO_ROW_TIME: u8 = 7;

/// The information field of DIS, DTC or DCS, as far as we read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field([u8; 10]);

impl From<&[u8]> for Field {
    fn from(bytes: &[u8]) -> Self {
        let mut field = Self::default();
        for (index, (place, &byte)) in field.0.iter_mut().zip(bytes).enumerate() {
            *place = if index < 2 { byte } else { byte & !EXTENDED };
            if index >= 2 && byte & EXTENDED == 0 {
                break;
            }
        }
        field
    }
}

impl Field {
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

    fn width(&self) -> u32 {
        WIDTHS[usize::from(self.0[2] & 3)]
    }

    fn length_code(&self) -> u8 {
        self.0[2] >> 2 & 3
    }

    fn set_paper(&mut self, width: u32, length_code: u8, row_time_code: u8) {
        let width_code = WIDTHS.iter().position(|&known| known == width).unwrap_or(0) as u8;
        self.0[2] = width_code | length_code << 2 | row_time_code << 4;
    }
}

/// What a receiver can do: a DIS or a DTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Offer(pub Field);

impl Offer {
    /// Ours, with a modem that can receive at these speeds.
    pub fn ours(settings: &CallOptions, speeds: &[Speed]) -> Self {
        let has = |family| speeds.iter().any(|speed| speed.family == family);
        let allows = |coding| settings.best_coding >= coding;
        let mut field = Field::default();
        field.0[1] = match () {
            () if has(Family::V17) => 0x2C,
            () if has(Family::V29) => 0x0C,
            () if speeds.len() > 1 => 0x08,
            () => 0x00,
        };
        field.set_paper(WIDTHS[2], ANY_LENGTH, NO_ROW_TIME);
        for bit in
            [Bit::Receives, Bit::Fine, Bit::Superfine, Bit::Metric, Bit::Subaddress, Bit::Password]
        {
            field.set(bit, true);
        }
        field.set(Bit::Mr, allows(Coding::Mr));
        field.set(Bit::Ecm, settings.ecm);
        field.set(Bit::Mmr, settings.ecm && allows(Coding::Mmr));
        field.set(Bit::Jbig, settings.ecm && allows(Coding::Jbig));
        field.set(Bit::JbigStripes, settings.ecm && allows(Coding::Jbig));
        Self(field)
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
        let width = WIDTHS.into_iter().find(|&width| width >= wanted.width).unwrap_or(WIDTHS[2]);
        PageFormat { width: width.min(self.0.width()), resolution }
    }

    /// The rows that fit on the receiver's paper. Machines shrink a page that is a little too long,
    /// as any is once it has a header line, so this allows a tenth more.
    pub fn max_height(&self, format: PageFormat) -> Option<u32> {
        LENGTHS[usize::from(self.0.length_code())].map(|mm| mm * format.resolution.y() * 11 / 254)
    }

    /// The best terms for a page that both ends have.
    pub fn terms(&self, settings: &CallOptions, format: PageFormat, speed: Speed) -> Terms {
        let ecm = settings.ecm && self.0.has(Bit::Ecm);
        let shared = |coding, bit| settings.best_coding >= coding && self.0.has(bit);
        let coding = match () {
            () if ecm && shared(Coding::Jbig, Bit::Jbig) => Coding::Jbig,
            () if ecm && shared(Coding::Mmr, Bit::Mmr) => Coding::Mmr,
            () if shared(Coding::Mr, Bit::Mr) => Coding::Mr,
            () => Coding::Mh,
        };
        let row_ms = match ROW_TIMES[usize::from(self.0.0[2] >> 4 & 7)] {
            _ if ecm => 0,
            (standard, _) if format.resolution == Resolution::STANDARD => standard,
            (_, finer) => finer,
        };
        let frame_size =
            if self.0.has(Bit::PrefersSmallFrames) { FrameSize::Small } else { FrameSize::Large };
        Terms {
            speed,
            format,
            coding,
            ecm: ecm.then_some(frame_size),
            row_ms,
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
pub(super) struct Terms {
    pub speed: Speed,
    pub format: PageFormat,
    pub coding: Coding,
    pub ecm: Option<FrameSize>,
    row_ms: u8,
    length_code: u8,
}

impl Terms {
    /// Anything that we can decode is accepted, whether or not it was offered.
    pub fn read(field: &Field) -> Result<Self, CallError> {
        let speed = Speed::from_code(field.0[1]).ok_or(CallError::NotOffered("a speed"))?;
        let frame_size =
            if field.has(Bit::SmallFrames) { FrameSize::Small } else { FrameSize::Large };
        let ecm = field.has(Bit::Ecm).then_some(frame_size);
        let resolution = match () {
            () if field.has(Bit::Dpi300) || field.has(Bit::Dpi400) => {
                return Err(CallError::NotOffered("a resolution"));
            }
            () if field.has(Bit::Superfine) => Resolution::SUPERFINE,
            () if field.has(Bit::Fine) => Resolution::FINE,
            () => Resolution::STANDARD,
        };
        let coding = match () {
            () if field.has(Bit::Jpeg) => return Err(CallError::NotOffered("a coding")),
            () if ecm.is_some() && (field.has(Bit::Jbig) || field.has(Bit::JbigStripes)) => {
                Coding::Jbig
            }
            () if ecm.is_some() && field.has(Bit::Mmr) => Coding::Mmr,
            () if field.has(Bit::Mr) => Coding::Mr,
            () => Coding::Mh,
        };
        let format = PageFormat { width: field.width(), resolution };
        let row_ms = ROW_TIMES[usize::from(field.0[2] >> 4 & 7)].0;
        Ok(Self { speed, format, coding, ecm, row_ms, length_code: field.length_code() })
    }

    pub fn to_field(self) -> Field {
        let mut field = Field::default();
        field.0[1] = self.speed.code();
        let row_time = ROW_TIMES.iter().position(|&times| times == (self.row_ms, self.row_ms));
        field.set_paper(self.format.width, self.length_code, row_time.unwrap_or(0) as u8);
        field.set(Bit::Receives, true);
        field.set(Bit::Fine, self.format.resolution == Resolution::FINE);
        field.set(Bit::Superfine, self.format.resolution == Resolution::SUPERFINE);
        field.set(Bit::Mr, self.coding == Coding::Mr);
        field.set(Bit::Mmr, self.coding == Coding::Mmr);
        field.set(Bit::Jbig, self.coding == Coding::Jbig);
        field.set(Bit::Ecm, self.ecm.is_some());
        field.set(Bit::SmallFrames, self.ecm == Some(FrameSize::Small));
        field
    }

    pub fn at(self, speed: Speed) -> Self {
        Self { speed, ..self }
    }

    /// The least time that a row may take.
    pub fn row_time(&self) -> Duration {
        Duration::from_millis(self.row_ms.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A4_FINE: PageFormat = PageFormat { width: 1728, resolution: Resolution::FINE };

    fn offer(bytes: &[u8]) -> Offer {
        Offer(bytes.into())
    }

    #[test]
    fn picks_the_best_terms_that_both_ends_have() {
        let offer = offer(&[0x00, 0xEE, 0xF8, 0x44]);
        let dcs =
            |settings| offer.terms(&settings, A4_FINE, Speed::FALLBACK[0]).to_field().to_bytes();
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
                Speed::FALLBACK.into_iter().filter(|&speed| offer(&[0, code, 0]).takes(speed));
            assert_eq!(taken.map(|speed| speed.bit_rate).collect::<Vec<_>>(), rates);
        }
    }

    #[test]
    fn halves_the_row_time_at_fine_resolution_where_the_receiver_says_so() {
        let terms =
            |format| offer(&[0, 0x4E, 0x50]).terms(&CallOptions::default(), format, Speed::SLOWEST);
        assert_eq!(terms(A4_FINE).to_field().to_bytes()[2], 0x00);
        assert_eq!(terms(A4_FINE).row_time().as_millis(), 20);
        assert_eq!(
            terms(PageFormat { resolution: Resolution::STANDARD, ..A4_FINE })
                .row_time()
                .as_millis(),
            40
        );
    }

    #[test]
    fn ignores_bytes_that_no_extension_bit_announces() {
        assert!(!Field::from(&[0x00, 0xEE, 0x78, 0x44][..]).has(Bit::Ecm));
    }
}
