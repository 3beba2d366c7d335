//! MH, MR and MMR beside libtiff and `hayro-ccitt`: packed pixels to bytes and back, on one thread.
//!
//! Needs Debian's libtiff-dev, and the packages that the charts come from. `FAXWRIGHT_KERNEL` picks
//! the kernel, and a word after `--` the pages: `dithered`, say.

#[path = "../../tests/support/hayro.rs"]
mod hayro;
mod libtiff;
#[path = "../support/mod.rs"]
mod support;

use std::io::Cursor;

use faxwright::codec::{Coding, DecodeOptions, EncodeOptions, decode, encode, kernel_name};
use faxwright::{Colour, Page, Resolution};
use support::{race, time};

const ROUNDS: u32 = 30;

fn main() {
    println!("With the {} kernel", kernel_name());
    let charts = support::charts();
    let wanted =
        std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let sets = [
        ("dithered page", vec![dithered()]),
        (
            "nearly blank page",
            vec![drawn(1728, 2376, |x, y| y < 100 && charts[3].pixel(x, y + 400) == Colour::Black)],
        ),
        (
            "wide 600 dpi page",
            vec![drawn(9921, 7016, |x, y| {
                charts[x as usize / 4961 + 3].pixel(x % 4961 / 3, y / 3) == Colour::Black
            })],
        ),
    ];
    for (name, pages) in [("eight CCITT charts", charts)].into_iter().chain(sets) {
        if name.contains(&wanted) {
            println!(
                "\n{name}, in ms\n{:<10} {:>9} {:>8} {:>8} {:>10} {:>8}",
                "", "faxwright", "libtiff", "hayro", "x libtiff", "x hayro"
            );
            [Coding::Mh, Coding::Mr, Coding::Mmr]
                .into_iter()
                .for_each(|coding| compare(&pages, coding));
        }
    }
}

fn compare(pages: &[Page], coding: Coding) {
    let options = EncodeOptions::new(coding);
    let mut files = vec![Cursor::new(Vec::new()); pages.len()];
    let [ours, libtiff] = race(
        ROUNDS,
        [&mut || pages.iter().map(|page| time(|| encode(page, &options))).sum(), &mut || {
            pages
                .iter()
                .zip(&mut files)
                .map(|(page, file)| libtiff::encode(page, coding, file))
                .sum()
        }],
    );
    println!("{coding:<3} encode {ours:>9.3} {libtiff:>8.3} {:>8} {:>10.1}", "", libtiff / ours);

    let (width, height) = (pages[0].width(), pages[0].height());
    let mut reading = DecodeOptions::new(coding, width);
    reading.height = Some(height);
    let streams: Vec<_> = pages.iter().map(|page| encode(page, &options)).collect();
    let mut pixels = vec![0; pages[0].data().len()];
    for ((page, stream), file) in pages.iter().zip(&streams).zip(&mut files) {
        libtiff::decode(file, &mut pixels);
        assert!(pixels == page.data(), "libtiff gives other pixels");
        assert!(
            hayro::decode(stream, coding, width, height).is_some_and(|got| got == pixels),
            "hayro gives other pixels"
        );
        assert!(
            decode(stream, &reading).is_ok_and(|got| got.page.data() == pixels),
            "we give other pixels"
        );
    }
    let [ours, libtiff, hayro] = race(
        ROUNDS,
        [
            &mut || streams.iter().map(|stream| time(|| decode(stream, &reading))).sum(),
            &mut || files.iter_mut().map(|file| libtiff::decode(file, &mut pixels)).sum(),
            &mut || {
                streams
                    .iter()
                    .map(|stream| time(|| hayro::decode(stream, coding, width, height)))
                    .sum()
            },
        ],
    );
    println!(
        "{coding:<3} decode {ours:>9.3} {libtiff:>8.3} {hayro:>8.3} {:>10.1} {:>8.1}",
        libtiff / ours,
        hayro / ours
    );
}

fn drawn(width: u32, height: u32, mut is_black: impl FnMut(u32, u32) -> bool) -> Page {
    let mut page =
        Page::blank(width, height, Resolution::FINE).expect("the size is within the limits");
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        if is_black(x, y) {
            page.set_pixel(x, y, Colour::Black);
        }
    }
    page
}

/// Smooth waves of grey, with the error of each pixel passed on to the right and down.
fn dithered() -> Page {
    let mut errors = [0.0; 1728 + 1];
    drawn(1728, 2376, |x, y| {
        let grey = 0.5 + 0.45 * (x as f32 / 170.0).sin() * (y as f32 / 230.0).cos();
        let wanted = grey + (errors[x as usize] + errors[x as usize + 1]) / 2.0;
        errors[x as usize + 1] = wanted - wanted.round().clamp(0.0, 1.0);
        wanted >= 0.5
    })
}
