//! Raw streams in their wrappings, SFF and PBM.

use faxwright::codec::{self, BitOrder, Coding, EncodeOptions, EndMark, Eols};
use faxwright::{Colour, Page, Resolution};

use super::{Folder, assert_has, assert_reads_as, cut, decode, fax_pages, reversed, stream};
use crate::support::{Run, blotted_page, to_pbm};

fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..len).map(|_| random.u8(..)).collect()
}

#[test]
fn finds_every_page_of_a_stream_in_any_coding_and_bit_order() {
    let pages = [fax_pages(2), vec![blotted_page(2048, 60, 3)]].concat();
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig] {
        let pages = if coding == Coding::Mmr { &pages[..2] } else { &pages };
        let file: Vec<u8> = pages.iter().flat_map(|page| stream(page, coding)).collect();
        assert_reads_as(&file, pages);
        if coding != Coding::Jbig {
            assert_reads_as(reversed(&file), pages);
        }
    }
}

#[test]
fn ignores_padding_silently_and_junk_with_a_warning() {
    let pages = fax_pages(1);
    for coding in [Coding::Mh, Coding::Mmr] {
        assert_reads_as([stream(&pages[0], coding), vec![0; 500]].concat(), &pages);
        let (found, warnings) = decode([stream(&pages[0], coding), noise(3000, 1)].concat());
        assert_eq!(found, pages);
        assert_has(&warnings, "bytes after page 1");
    }
}

#[test]
fn takes_each_pages_resolution_from_its_digifax_header() {
    let pages = fax_pages(2);
    let wrapped = |fine: u8, page| {
        let mut header = [0; 64];
        header[1..17].copy_from_slice(b"PC Research, Inc");
        header[29] = fine;
        [&header[..], &stream(page, Coding::Mh)].concat()
    };
    let folder = Folder::with("in", [wrapped(0, &pages[0]), wrapped(1, &pages[1])].concat());
    assert_eq!(folder.decode("in"), (pages, String::new()));
    let report = folder.info("in");
    assert_eq!(
        [&report["pages"][0]["resolution"]["y"], &report["pages"][1]["resolution"]["y"]],
        [98, 196]
    );
}

#[test]
fn a_digifax_header_with_no_page_under_it_is_a_loss() {
    let pages = fax_pages(1);
    let part = |data: &[u8]| [&b"\0PC Research, Inc\0"[..], &[1; 46], data].concat();
    let file = [part(&noise(900, 1)), part(&stream(&pages[0], Coding::Mh))].concat();
    let folder = Folder::with("in", file);
    assert_eq!(folder.decode("in").0, pages);
    assert_has(&folder.run("info --strict in").messages(1), "1 of its 2 pages cannot be read");
}

#[test]
fn a_jbig_stream_that_breaks_off_names_the_last_row_that_was_read() {
    let whole = stream(&blotted_page(1728, 1000, 1), Coding::Jbig);
    let abort = [0xFF, 0x04];
    for ending in [&abort[..], &[]] {
        let (_, warnings) = decode([&whole[..whole.len() / 2], ending].concat());
        let first_lost = warnings.split_once("rows ").unwrap().1.split_once("-1000").unwrap().0;
        assert_has(&warnings, &format!(" row {}", first_lost.parse::<u32>().unwrap() - 1));
    }
}

#[test]
fn unshields_a_modem_capture_and_skips_the_modems_talk() {
    let pages: Vec<_> = (1..=2).map(|seed| blotted_page(1728, 200, seed)).collect();
    let shielded = |page| -> Vec<u8> {
        let data = reversed(&stream(page, Coding::Mh));
        assert!(data.contains(&0x10));
        data.into_iter().flat_map(|byte| vec![byte; if byte == 0x10 { 2 } else { 1 }]).collect()
    };
    assert_reads_as(shielded(&pages[0]), &pages[..1]);
    let mut call = b"\r\nCONNECT\r\n\xFF\x13\x83\x00\x46\x78\x10\x03\r\nOK\r\n".to_vec();
    for page in &pages {
        call.extend(
            [b"AT+FRM=96\r\r\nCONNECT\r\n", &shielded(page)[..], b"\x10\x03\r\nNO CARRIER\r\n"]
                .concat(),
        );
    }
    assert_reads_as(call, &pages);
}

#[test]
fn after_a_thousand_parts_of_junk_only_pages_like_the_last_are_looked_for() {
    let pages = [blotted_page(1728, 60, 1), blotted_page(1728, 60, 2), blotted_page(2048, 60, 3)];
    let part = |data: &[u8]| [&b"\0PC Research, Inc\0"[..], &[1; 46], data].concat();
    let [first, alike, wider] = pages.each_ref().map(|page| part(&stream(page, Coding::Mh)));
    let (found, warnings) = decode([first, part(b"U1").repeat(1000), alike, wider].concat());
    assert_eq!(found, pages[..2]);
    assert_has(&warnings, "bytes after page 2");
}

#[test]
fn a_fault_in_one_mmr_page_does_not_cost_the_next() {
    let pages: Vec<_> = (1..=2).map(|seed| blotted_page(1728, 300, seed)).collect();
    let mut first = stream(&pages[0], Coding::Mmr);
    let late = first.len() * 3 / 4;
    first[late..late + 2].copy_from_slice(&[0x00, 0x40]);
    let (found, warnings) = decode([first, stream(&pages[1], Coding::Mmr)].concat());
    assert_has(&warnings, "page 1");
    assert_eq!(cut(&found[0], (0, 0), (1728, 150)), cut(&pages[0], (0, 0), (1728, 150)));
    assert_eq!(found[1..], pages[1..]);
}

#[test]
fn a_page_of_which_nothing_can_be_read_is_a_loss_that_spares_the_others() {
    let pages = fax_pages(5);
    for coding in [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig] {
        for ruined in [&[0][..], &[1], &[1, 2], &[1, 3]] {
            // Only the header of an earlier page tells what a JBIG header looks like.
            if coding == Coding::Jbig && ruined == [0] {
                continue;
            }
            let (mut file, mut kept) = (Vec::new(), Vec::new());
            for (index, page) in pages.iter().enumerate() {
                let mut data = stream(page, coding);
                if ruined.contains(&index) {
                    let before_the_end_mark = data.len() - 12;
                    data.splice(2..before_the_end_mark, noise(3000, index as u64));
                } else {
                    kept.push(page.clone());
                }
                file.extend(data);
            }
            let turned = (coding != Coding::Jbig).then(|| reversed(&file));
            for file in turned.into_iter().chain([file]) {
                let folder = Folder::with("in", file);
                let (found, warnings) = folder.decode("in");
                assert!(found == kept, "{coding}, {ruined:?}: {warnings}");
                let loss = format!("bytes before page {} cannot be read", ruined[0] + 1);
                assert_has(&folder.run("info --strict in").messages(1), &loss);
            }
        }
    }
}

#[test]
fn a_stream_that_is_cut_short_gives_its_rows_and_says_so() {
    let page = fax_pages(1).remove(0);
    let whole = stream(&page, Coding::Mh);
    let (found, warnings) = decode(&whole[..whole.len() * 3 / 4]);
    assert_has(&warnings, "cut short");
    assert_eq!(cut(&found[0], (0, 0), (1728, 30)), cut(&page, (0, 0), (1728, 30)));
}

#[test]
fn names_the_flag_when_detection_is_unsure_and_obeys_it() {
    let page = Page::blank(100, 9, Resolution::FINE).unwrap();
    let folder = Folder::with("in", stream(&page, Coding::Mmr));
    assert_has(&folder.decode("in").1, "--width");
    assert_eq!(
        folder.decode("in --coding mmr --width 100 --bit-order msb"),
        (vec![page], String::new())
    );
}

#[test]
fn refuses_random_bytes() {
    for (len, seed) in [(40, 1), (1000, 2), (100_000, 3)] {
        let message =
            Folder::with("x.g3", noise(len, seed)).run("decode x.g3 -o x.pbm").messages(1);
        assert_has(&message, "cannot read x.g3: not a fax");
    }
}

#[test]
fn refuses_files_of_other_kinds_whose_zeros_look_like_eols() {
    let utf_32 = |text: &str| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    // Rows of three white pixels, amid many more that make no sense.
    let table = (0..200).flat_map(|n| [0, 1, 0x80, 0, 1, n | 1, 255, 0, 1, 255, n | 1]).collect();
    let rows_by_chance = stream(&Page::blank(1728, 3, Resolution::FINE).unwrap(), Coding::Mmr);
    let amid_junk = |coding| {
        let rows = stream(&blotted_page(1728, 10, 1), coding);
        [vec![0, 1], noise(3000, 1), vec![0x80, 0, 0x10, 0x01], rows].concat()
    };
    let files: [Vec<u8>; 5] = [
        amid_junk(Coding::Mmr),
        amid_junk(Coding::Jbig),
        utf_32(&format!("\u{FEFF}{}", "  Dear Sir or Madam".repeat(20))),
        [rows_by_chance, noise(400, 1)].concat(),
        table,
    ];
    for file in files {
        assert_has(&Folder::with("in", file).run("encode in -o x.tif").messages(1), "not a fax");
    }
}

#[test]
fn finds_mmr_pages_that_are_padded_to_whole_blocks() {
    let pages = [fax_pages(2), vec![Page::blank(1728, 60, Resolution::FINE).unwrap()]].concat();
    let padded = |page| [stream(page, Coding::Mmr), vec![0; 50]].concat();
    assert_reads_as(pages.iter().flat_map(padded).collect::<Vec<_>>(), &pages);
}

#[test]
fn a_doubt_about_a_later_page_is_reported_too() {
    let blank = Page::blank(100, 9, Resolution::FINE).unwrap();
    let file = [stream(&fax_pages(1)[0], Coding::Mh), stream(&blank, Coding::Mmr)].concat();
    assert_has(&decode(file).1, "the width of page 2 is unsure");
}

#[test]
fn guesses_a_raw_pages_resolution_from_its_height_unless_told() {
    let folder = Folder::with("in", stream(&blotted_page(1728, 1145, 1), Coding::Mh));
    assert_eq!(folder.info("in")["pages"][0]["resolution"]["y"], 98);
    folder.run("decode in --resolution fine -o out.tif").succeeds();
    assert_eq!(folder.info("out.tif")["pages"][0]["resolution"]["y"], 196);
}

#[test]
fn reads_every_kind_of_sff_record() {
    let ink = blotted_page(1728, 1, 4);
    let mut options = EncodeOptions::new(Coding::Mh);
    (options.eols, options.end_mark, options.bit_order) =
        (Eols::Absent, EndMark::Absent, BitOrder::LsbFirst);
    let row = codec::encode(&ink, &options);
    let page_header = |fine| [254, 16, fine, 0, 0, 0, 0xC0, 6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    let (short_row, long_row) =
        ([&[row.len() as u8], &row[..]].concat(), [&[0, row.len() as u8, 0], &row[..]].concat());
    let (two_white, bad_row, user_data) = ([218], [255, 0], [255, 2, 7, 7]);
    let header = b"Sfff\x01\0\0\0\0\0\x14\0\0\0\0\0\0\0\0\0";
    let parts: [&[u8]; 9] = [
        header,
        &page_header(0),
        &two_white,
        &short_row,
        &user_data,
        &bad_row,
        &page_header(1),
        &long_row,
        &[254, 0],
    ];
    let folder = Folder::with("in", parts.concat());

    let (pages, warnings) = folder.decode("in");
    assert_eq!(pages[0].data(), [&[0; 432], ink.data(), ink.data()].concat());
    assert_eq!(pages[1..], [ink]);
    assert_eq!(warnings, "warning: in, page 1: row 4 damaged\n");
    assert_eq!(folder.info("in")["pages"][0]["resolution"]["y"], 98);
}

#[test]
fn reads_plain_and_raw_pbm_images_from_one_file() {
    let mut small = Page::blank(3, 2, Resolution::FINE).unwrap();
    small.set_pixel(2, 0, Colour::Black);
    small.set_pixel(0, 1, Colour::Black);
    let parts: [&[u8]; 3] = [
        b"P1\r\n# by hand\r\n3 2\r\n0 0 1\r\n100\r\n",
        b"P4 3#odd\n2\n\x3F\x9F",
        b"\nP4\n3 2\n\x20\x80\n",
    ];
    assert_reads_as(parts.concat(), &vec![small; 3]);
}

#[test]
fn a_plain_pbm_file_may_be_saved_by_any_editor() {
    let (plain, marked) = ("P1\n3 1\n0 1 0\n", "\u{FEFF}P1\r\n3 1\r\n0 1 0");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!([decode(marked), decode(utf16)], [decode(plain), decode(plain)]);
}

#[test]
fn a_pbm_file_that_is_cut_short_keeps_its_height() {
    let file = to_pbm(&fax_pages(1));
    let (pages, warnings) = decode(&file[..file.len() - 216 * 10]);
    assert_eq!(
        (pages[0].height(), warnings.as_str()),
        (60, "warning: in, page 1: rows 51-60 damaged\n")
    );
}

#[test]
fn text_is_a_document_to_encode_but_no_fax_to_decode() {
    let folder = Folder::with("in.tif", "P1 is the first priority.\n");
    assert_has(&folder.run("decode in.tif -o out.pdf").messages(1), "plain text");
    folder.run("encode in.tif -o out.tif").succeeds();
    assert!(!folder.decode("out.tif").0[0].is_blank());
}
