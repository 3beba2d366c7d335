//! Damaged rows are mended by a guess, and still reported.

use fastrand::Rng;
use faxwright::Page;
use faxwright::codec::*;

use super::{EOL, bits, bytes};
use crate::support::{project, read_pbm};

/// The sample letter's first paragraphs.
fn page() -> Page {
    let letter = read_pbm(project("samples/letter.pbm")).remove(0);
    let rows = letter.data()[..letter.stride() * 1100].to_vec();
    Page::from_packed(letter.width(), 1100, letter.resolution(), rows).unwrap()
}

fn read(data: &[u8], coding: Coding, repair: bool) -> Decoded {
    let mut options = DecodeOptions::new(coding, 1728);
    (options.height, options.repair) = (Some(1100), repair);
    decode(data, &options).unwrap()
}

/// The wrong rows without repair and with it, in a number of streams that `harm` has damaged.
fn wrong_rows(coding: Coding, harm: impl Fn(&mut [u8], &mut Rng)) -> [usize; 2] {
    let (page, mut totals) = (page(), [0; 2]);
    for seed in 0..12 {
        let mut data = encode(&page, &EncodeOptions::new(coding));
        harm(&mut data, &mut Rng::with_seed(seed));
        let [plain, mended] = [false, true].map(|repair| read(&data, coding, repair));
        assert!(plain.damage.guessed().is_empty());
        assert!(mended == plain || !mended.damage.guessed().is_empty(), "{coding}, seed {seed}");
        for (total, decoded) in totals.iter_mut().zip([plain, mended]) {
            *total += decoded.page.rows().zip(page.rows()).filter(|(a, b)| a != b).count();
        }
    }
    totals
}

fn flip(data: &mut [u8], pattern: &[usize], random: &mut Rng) {
    let first = random.usize(..(data.len() - 12) * 8);
    pattern.iter().map(|offset| first + offset).for_each(|bit| data[bit / 8] ^= 0x80 >> (bit % 8));
}

#[test]
fn finds_a_wrong_bit_and_the_three_that_a_descrambler_makes_of_one() {
    for (coding, errors) in [(Coding::Mh, 8), (Coding::Mr, 4), (Coding::Mmr, 1)] {
        for pattern in [&[0][..], &[0, 18, 23], &[0, 6, 7]] {
            let harm = |data: &mut [u8], random: &mut Rng| {
                (0..errors).for_each(|_| flip(data, pattern, random));
            };
            let [plain, mended] = wrong_rows(coding, harm);
            assert!(mended * 5 < plain, "{coding}, {pattern:?}: {mended} of {plain}");
        }
    }
}

#[test]
fn mmr_is_read_again_after_a_burst_and_the_rows_keep_their_place() {
    let [plain, mended] = wrong_rows(Coding::Mmr, |data, random| {
        let start = random.usize(100..data.len() / 2);
        random.fill(&mut data[start..start + 64]);
    });
    assert!(mended * 5 < plain, "{mended} of {plain}");
}

#[test]
fn a_sector_of_zeros_is_not_mended_into_an_end_mark() {
    let sent = page();
    for start in [0, 1000] {
        let mut data = encode(&sent, &EncodeOptions::new(Coding::Mmr));
        data[start..start + 512].fill(0);
        let got = read(&data, Coding::Mmr, true).page;
        assert!(got.rows().skip(700).eq(sent.rows().skip(700)), "from byte {start}");
    }
}

#[test]
fn a_second_error_beside_a_forged_eol_adds_no_row() {
    let sound = bits(&encode(&page(), &EncodeOptions::new(Coding::Mh)));
    // Ones that stand amid enough zeros to make an EOL, well inside a row.
    let is_inside = |&(at, _): &(usize, &str)| !sound[at - 80..at + 80].contains(EOL);
    let places: Vec<_> =
        sound.match_indices("000010000000").skip(20).filter(is_inside).take(8).collect();
    assert_eq!(places.len(), 8);
    for (at, _) in places {
        let mut data = bytes(&sound);
        [at + 4, at + 45].into_iter().for_each(|bit| data[bit / 8] ^= 0x80 >> (bit % 8));
        let mut options = DecodeOptions::new(Coding::Mh, 1728);
        options.repair = true;
        assert_eq!(decode(&data, &options).unwrap().page.height(), 1100, "bit {at}");
    }
}

#[test]
fn a_white_row_is_not_mended_into_fill() {
    let (page, coding) = (page(), Coding::Mr);
    let sound = encode(&page, &EncodeOptions::new(coding));
    for bit in 200..260 {
        let mut data = sound.clone();
        data[bit / 8] ^= 0x80 >> (bit % 8);
        assert!(read(&data, coding, true).page == page, "bit {bit}");
    }
}

#[test]
fn a_sound_page_is_left_as_it_is() {
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig] {
        let data = encode(&page(), &EncodeOptions::new(coding));
        assert_eq!(read(&data, coding, true), read(&data, coding, false));
    }
}

#[test]
fn nothing_is_made_of_random_bytes() {
    for (seed, coding) in (0..60).zip([Coding::Mh, Coding::Mr, Coding::Mmr].into_iter().cycle()) {
        let mut junk = vec![0; 1500];
        Rng::with_seed(seed).fill(&mut junk);
        let mut options = DecodeOptions::new(coding, 1728);
        let plain = decode(&junk, &options);
        options.repair = true;
        assert_eq!(decode(&junk, &options), plain, "{coding}, seed {seed}");
    }
}

#[test]
fn a_page_that_comes_in_pieces_is_mended_alike() {
    let mut data = encode(&page(), &EncodeOptions::new(Coding::Mmr));
    data[2000] ^= 4;
    let mut options = DecodeOptions::new(Coding::Mmr, 1728);
    options.repair = true;
    let mut decoder = Decoder::new(&options).unwrap();
    data.chunks(100).for_each(|piece| decoder.push(piece).unwrap());
    let decoded = decoder.finish().unwrap();
    assert!(decoded.damage.guessed_rows() > 0 && decoded == decode(&data, &options).unwrap());
}
