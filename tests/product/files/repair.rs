//! Repair through the commands, and raw streams whose start is ruined.

use faxwright::codec::Coding;

use super::tiff::build::Image;
use super::{Folder, assert_has, assert_reads_as, decode, stream};
use crate::support::{Run, blotted_page, project, read_pbm};

#[test]
fn a_mended_page_is_still_damaged_and_no_repair_guesses_nothing() {
    let pages = read_pbm(project("samples/letter.pbm"));
    for (coding, compression) in [(Coding::Mh, 3), (Coding::Mmr, 4)] {
        let mut data = stream(&pages[0], coding);
        data[5000] ^= 0x10;
        for file in [Image::new(&pages[0], compression, vec![data.clone()]).file(), data] {
            let folder = Folder::with("in", file);
            let (found, warnings) = folder.decode("in");
            assert_eq!(found, pages, "{coding}");
            assert_has(&warnings, "damaged, and mended by a guess");
            assert!(folder.info("in")["pages"][0]["guessed_rows"].as_u64() > Some(0));
            assert_has(&folder.run("decode in --strict -o out.pdf").messages(1), "damaged");
            let (found, warnings) = folder.decode("in --no-repair");
            assert!(found != pages && !warnings.contains("guess"), "{coding}: {warnings}");
        }
    }
}

#[test]
fn zeros_before_raw_mmr_are_passed_over() {
    let page = blotted_page(1728, 200, 1);
    for zeros in [1, 2, 512] {
        let file = [vec![0; zeros], stream(&page, Coding::Mmr)].concat();
        assert_reads_as(file, std::slice::from_ref(&page));
    }
}

#[test]
fn a_ruined_first_jbig_header_is_guessed_from_the_stripes() {
    let pages = [1, 2].map(|seed| blotted_page(1728, 300, seed));
    for filler in [0x00, 0x5A, 0xFF] {
        let mut file = pages.each_ref().map(|page| stream(page, Coding::Jbig)).concat();
        file[..20].fill(filler);
        let (found, warnings) = decode(&file);
        assert_eq!(found, pages, "{filler}");
        assert_has(&warnings, "its first header is ruined");

        file[..600].fill(filler);
        let (found, warnings) = decode(&file);
        assert_eq!(found.last(), pages.last(), "{filler}");
        assert!(!warnings.is_empty());
    }
}
