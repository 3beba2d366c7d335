//! Works out how a raw stream is coded, by trying each way on its start.

mod trial;
mod widths;

use super::{Alignment, BitOrder, Coding, DecodeOptions, Eols, jbig, reverse_bits};
use trial::{Trial, try_one};

/// Enough for a few hundred rows of text, and little enough to try a hundred ways in a moment.
const SAMPLE_BYTES: usize = 16 << 10;

/// What is already known of a stream. [`detect`] works out the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hints {
    /// The coding.
    pub coding: Option<Coding>,
    /// The order of bits in a byte.
    pub bit_order: Option<BitOrder>,
    /// Pixels in a row.
    pub width: Option<u32>,
    /// Where rows start.
    pub alignment: Option<Alignment>,
}

/// The likeliest reading of a stream.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Detected {
    /// What to give [`decode`](super::decode).
    pub options: DecodeOptions,
    /// What the stream leaves open.
    pub doubts: Vec<Doubt>,
}

/// Something that another reading, about as good, has otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Doubt {
    /// The coding.
    Coding,
    /// The order of bits in a byte.
    BitOrder,
    /// The width: MMR need never state it.
    Width,
}

/// Why no reading was found.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DetectError {
    /// No coding makes more sense of the data than it would of random bytes.
    #[error("not a fax stream in any coding, bit order or width that was tried")]
    NotFax,
}

/// Finds the coding, bit order and width of a raw stream.
///
/// It weighs the start of the data against random bytes. A file of another kind, such as an archive,
/// can pass for a few rows, so look at what [`decode`](super::decode) makes of the whole. It also
/// sees past a ruined start, so the first page may have no row that can be read.
///
/// ```
/// use faxwright::codec::{BitOrder, Coding, EncodeOptions, Hints, detect, encode};
/// use faxwright::{Page, Resolution};
///
/// let mut options = EncodeOptions::new(Coding::Mr);
/// options.bit_order = BitOrder::LsbFirst;
/// let stream = encode(&Page::blank(2048, 50, Resolution::FINE)?, &options);
///
/// let found = detect(&stream, &Hints::default())?.options;
/// assert_eq!((found.coding, found.bit_order, found.width), (Coding::Mr, BitOrder::LsbFirst, 2048));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the data is no fax, or none that agrees with the hints.
pub fn detect(data: &[u8], hints: &Hints) -> Result<Detected, DetectError> {
    if hints.coding.map_or_else(|| jbig::recognises(data), |coding| coding == Coding::Jbig) {
        let width = data
            .get(4..)
            .and_then(<[u8]>::first_chunk)
            .map_or(0, |&bytes| u32::from_be_bytes(bytes));
        return Ok(Detected {
            options: DecodeOptions::new(Coding::Jbig, width),
            doubts: Vec::new(),
        });
    }
    // A stream with EOLs can be picked up anywhere, so a ruined start need not hide it.
    let lead_in = data.iter().take_while(|&&byte| byte == 0).count().saturating_sub(2);
    let mut trials = Vec::new();
    for start in [0, 1, 4, 16].map(|samples| lead_in + samples * SAMPLE_BYTES) {
        if trials.is_empty() && start < data.len() {
            trials = try_all(&data[start..], hints, Eols::Present);
        }
        if start == lead_in && trials.iter().all(|trial| trial.share < 0.5) {
            trials.extend(try_all(data, hints, Eols::Absent));
        }
    }
    // Of equals, the first was tried first because it is the commonest.
    let best = trials
        .iter()
        .rev()
        .max_by(|a, b| a.share.total_cmp(&b.share))
        .ok_or(DetectError::NotFax)?;
    let rivals = || {
        trials.iter().filter(|trial| trial.share >= best.share * 0.98).map(|trial| trial.options)
    };
    let doubts = [
        (
            Doubt::Coding,
            hints.coding.is_none() && best.is_weak
                || rivals().any(|rival| rival.coding != best.options.coding),
        ),
        (Doubt::BitOrder, rivals().any(|rival| rival.bit_order != best.options.bit_order)),
        (Doubt::Width, rivals().any(|rival| rival.width != best.options.width)),
    ];
    let doubts = doubts.into_iter().filter_map(|(doubt, holds)| holds.then_some(doubt)).collect();
    Ok(Detected { options: best.options, doubts })
}

fn try_all(data: &[u8], hints: &Hints, eols: Eols) -> Vec<Trial> {
    fn allowed<T: Copy>(hint: Option<T>, all: &[T]) -> Vec<T> {
        hint.map_or_else(|| all.to_vec(), |known| vec![known])
    }
    let mut trials = Vec::new();
    for bit_order in allowed(hints.bit_order, &[BitOrder::MsbFirst, BitOrder::LsbFirst]) {
        // MMR may reveal its width only late, and a wrong reading of it soon fails.
        let length = if eols == Eols::Present { SAMPLE_BYTES } else { 8 * SAMPLE_BYTES };
        let mut sample = data[..data.len().min(length)].to_vec();
        if bit_order == BitOrder::LsbFirst {
            reverse_bits(&mut sample);
        }
        let (codings, alignments): (&[_], &[_]) = match eols {
            Eols::Present => (&[Coding::Mh, Coding::Mr], &[Alignment::None]),
            Eols::Absent => (&[Coding::Mmr, Coding::Mh], &[Alignment::None, Alignment::Byte]),
        };
        for &coding in
            codings.iter().filter(|&&coding| hints.coding.is_none_or(|known| known == coding))
        {
            for alignment in allowed(hints.alignment, alignments) {
                let layout = DecodeOptions { eols, alignment, ..DecodeOptions::new(coding, 0) };
                let widths = hints
                    .width
                    .map_or_else(|| widths::candidates(&sample, &layout), |known| vec![known]);
                for width in widths {
                    if let Some(mut trial) =
                        try_one(&sample, DecodeOptions { width, ..layout }, hints)
                    {
                        trial.options.bit_order = bit_order;
                        if trial.is_certain {
                            return vec![trial];
                        }
                        trials.push(trial);
                    }
                }
            }
        }
    }
    trials
}
