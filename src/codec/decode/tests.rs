//! Every kernel, and reading without pixels, against the portable decoder on sound and ruined pages.

use fastrand::Rng;

use super::row_decoder::{Advance, Input, RowDecoder};
use super::unpainted::{Checked, CodedPage, check};
use crate::codec::kernel::{Job, Kernel, agreed};
use crate::codec::*;
use crate::{Colour, Page, Resolution};

const CODINGS: [Coding; 3] = [Coding::Mh, Coding::Mr, Coding::Mmr];

#[derive(Clone, Copy)]
struct Decode<'a>(&'a [u8], &'a DecodeOptions);

impl Job for Decode<'_> {
    type Output = Result<Decoded, DecodeError>;

    fn run(self, kernel: impl Kernel) -> Self::Output {
        let (mut decoder, input) =
            (RowDecoder::new(self.1)?, Input { data: self.0, is_whole: true });
        kernel.run(Advance(&mut decoder, input))?;
        decoder.finish(input, 0)
    }
}

/// Most changes stay near those above, as in print; some go, and some are new.
fn page(random: &mut Rng) -> Page {
    let width = [random.u32(1..70), random.u32(1..600), 1728, 5000][random.usize(..4)];
    let mut page = Page::blank(width, random.u32(1..40), Resolution::FINE).unwrap();
    let (mut edges, spread, news) =
        (Vec::new(), random.i32(1..5), random.u32(..=width.min(200) / 8 + 1));
    for y in 0..page.height() {
        if edges.len() > 1 && random.bool() {
            let at = random.usize(..edges.len() - 1);
            edges.drain(at..at + 2);
        }
        for x in &mut edges {
            *x = u32::saturating_add_signed(*x, random.i32(-spread..=spread) / 2);
        }
        for _ in 0..random.u32(..=news) {
            let x = random.u32(..width);
            edges.extend([x, x + random.u32(1..12)]);
        }
        edges.sort_unstable();
        for run in edges.chunks(2) {
            (run[0]..run[1]).for_each(|x| page.set_pixel(x, y, Colour::Black));
        }
    }
    page
}

fn coded(data: &[u8], page: &Page, options: &DecodeOptions) -> CodedPage {
    CodedPage::new(data.to_vec(), vec![(0..data.len(), page.height())], options)
}

#[test]
fn a_sound_page_is_recoded_as_its_pixels_would_be() {
    let mut random = Rng::with_seed(1);
    let layout = |random: &mut Rng| EncodeOptions {
        bit_order: [BitOrder::MsbFirst, BitOrder::LsbFirst][random.usize(..2)],
        alignment: [Alignment::None, Alignment::None, Alignment::Byte][random.usize(..3)],
        end_mark: [EndMark::Present, EndMark::Absent][random.usize(..2)],
        ..EncodeOptions::new(CODINGS[random.usize(..3)])
    };
    for _ in 0..600 {
        let (page, from, to) = (page(&mut random), layout(&mut random), layout(&mut random));
        let EncodeOptions { coding, bit_order, alignment, .. } = from;
        let options =
            DecodeOptions { bit_order, alignment, ..DecodeOptions::new(coding, page.width()) };
        let (mut data, mut strips) = (Vec::new(), Vec::new());
        for rows in page.data().chunks(page.stride() * random.usize(1..80)) {
            let height = (rows.len() / page.stride()) as u32;
            let strip = Page::from_packed(page.width(), height, page.resolution(), rows.to_vec());
            let start = data.len();
            data.extend(encode(&strip.unwrap(), &from));
            strips.push((start..data.len(), height));
        }
        let coded = CodedPage::new(data, strips, &options);
        assert!(coded.is_flawless(), "{page:?}, {from:?}");
        assert_eq!(coded.recode(&to), Some(encode(&page, &to)), "{page:?}, {from:?}, {to:?}");
    }
}

#[test]
fn all_readers_make_the_same_of_a_stream_with_wrong_bits() {
    let (mut random, mut flawless) = (Rng::with_seed(2), 0);
    for case in 0..4000 {
        let (page, coding) = (page(&mut random), CODINGS[case % 3]);
        let mut data = encode(&page, &EncodeOptions::new(coding));
        for _ in 0..random.u8(..3) {
            let at = random.usize(..data.len());
            data[at] ^= 1 << random.u8(..8);
        }
        let height = (case % 4 > 0).then_some(page.height());
        let options = DecodeOptions { height, ..DecodeOptions::new(coding, page.width()) };
        let decoded = agreed(Decode(&data, &options));
        assert_eq!(check(&data, &options).ok(), decoded.as_ref().ok().map(Checked::from));
        let wanted = EncodeOptions::new(CODINGS[random.usize(..3)]);
        if let Some(recoded) = coded(&data, &page, &options).recode(&wanted) {
            let decoded = decoded.unwrap();
            let again = decode(&recoded, &DecodeOptions::new(wanted.coding, page.width())).unwrap();
            assert_eq!((again.page, again.ending), (decoded.page, Ending::EndMark), "case {case}");
            assert!(decoded.damage.is_empty() && again.damage.is_empty(), "case {case}");
            flawless += 1;
        }
    }
    assert!((1000..2500).contains(&flawless), "{flawless}");
}

#[test]
fn codes_that_decoders_disagree_on_are_not_copied() {
    let page = Page::blank(16, 2, Resolution::FINE).unwrap();
    let options = DecodeOptions::new(Coding::Mmr, 16);
    for (oddity, bits) in [
        ("an empty run", "001 0111 0000110111 1  1 1 1"),
        ("uncompressed mode", "0000001111 1 00000010 1  1 1 1"),
        ("a pass to the edge", "1  0001"),
        ("an EOL before each row", "000000000001 1  000000000001 1"),
        ("a row too many", "1  1  1"),
    ] {
        let mut bits: Vec<u8> =
            bits.bytes().filter(|&bit| bit != b' ').map(|bit| bit & 1).collect();
        bits.extend((1..=24).map(|bit| u8::from(bit % 12 == 0)));
        bits.resize(128, 0);
        let data: Vec<u8> =
            bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect();
        let decoded = agreed(Decode(&data, &DecodeOptions { height: Some(2), ..options }));
        assert!(decoded.unwrap().damage.is_empty(), "{oddity}");
        assert!(!coded(&data, &page, &options).is_flawless(), "{oddity}");
    }
}
