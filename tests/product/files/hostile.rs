//! Files that claim too much, run in circles or are simply broken.

use std::fs;

use faxwright::codec::Coding;
use faxwright::station::documents::{ComposeError, Pages, ReadError, ReadOptions};

use super::tiff::build::*;
use super::{Folder, assert_has, decode, fax_pages, stream};
use crate::support::{Run, bash, blotted_page, to_pbm};

#[test]
fn a_file_that_claims_too_much_is_refused_before_it_takes_memory() {
    let page = blotted_page(64, 8, 1);
    let sized = |width, height| Image::mmr(&page).with(WIDTH, &[width]).with(HEIGHT, &[height]);
    let grey = sized(30_000, 30_000).with(COMPRESSION, &[8]).with(BITS, &[16]).with(SAMPLES, &[4]);
    let sff = [
        &b"Sfff\x01\0\0\0\0\0\x14\0\0\0\0\0\0\0\0\0\xFE\x06\0\0\0\0\xFF\xFF"[..],
        &[253; 999],
        &[254, 0],
    ]
    .concat();
    for (file, cause) in [
        (b"P4 60000 60000 ".to_vec(), "too large"),
        (b"P1 99999999999999999999 1 ".to_vec(), "too large"),
        (b"P4 0 0 ".to_vec(), "empty"),
        (b"P4 -1 5 ".to_vec(), "header"),
        (sized(u32::MAX, u32::MAX).file(), "too large"),
        (sized(30_000, 30_000).with(TILE_WIDTH, &[1]).with(TILE_LENGTH, &[1]).file(), "tiles"),
        (file(&vec![sized(30_000, 30_000); 50], Endian::Little), "expansion"),
        (grey.file(), "expansion"),
        (sff, "too large"),
        (Vec::new(), "empty"),
        (vec![0xFF; 100_000], "not a fax"),
        (b"MM\0*\xFF\xFF\xFF\xFF".to_vec(), "no page"),
    ] {
        let folder = Folder::with("in", file);
        let message =
            bash(&folder.0, r#"ulimit -v 100000; "$FAXWRIGHT" decode in -o out.pbm"#).messages(1);
        assert!(message.starts_with("error: cannot read in"), "{message}");
        assert_has(&message, cause);
        assert_eq!(folder.names("."), ["in"]);
    }
}

#[test]
fn running_out_of_memory_is_exit_1() {
    let image = Image::new(&blotted_page(8, 8, 1), 4, vec![vec![0xFF; 4000]]);
    let folder = Folder::with("in", image.with(WIDTH, &[32_000]).with(HEIGHT, &[32_000]).file());
    let script = r#"ulimit -v 100000; "$FAXWRIGHT" decode in -o out.pbm"#;
    assert_has(&bash(&folder.0, script).messages(1), "memory");
    assert_eq!(folder.names("."), ["in"]);
}

#[test]
fn directories_that_loop_give_each_page_once() {
    let pages = fax_pages(2);
    let mut file = file(&[Image::mmr(&pages[0]), Image::mmr(&pages[1])], Endian::Little);
    let last_link = file.len() - 4;
    file.copy_within(4..8, last_link);
    let (found, warnings) = decode(file);
    assert_eq!(found, pages);
    assert_has(&warnings, "loop after page 2");
}

#[test]
fn a_folder_or_an_endless_device_is_no_input() {
    let folder = Folder::new();
    assert_has(&folder.run("info .").messages(1), "is a directory");
    assert_has(&folder.run("info /dev/zero").messages(1), "does not come to an end");
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let page = blotted_page(40, 12, 1);
    let tiles = Image::new(&page, 4, vec![stream(&page, Coding::Mmr); 2])
        .with(TILE_WIDTH, &[32])
        .with(TILE_LENGTH, &[16]);
    let colour = Image::new(&page, 32773, vec![vec![0x81; 60]])
        .with(PHOTOMETRIC, &[2])
        .with(BITS, &[8])
        .with(SAMPLES, &[3]);
    let plain = Image::new(&page, 1, vec![page.data().to_vec()]).with(ORIENTATION, &[3]);
    let sff = b"Sfff\x01\0\0\0\0\0\x14\0\0\0\0\0\0\0\0\0\xFE\x06\0\0\0\0\xC0\x06\xDA\x03\xB2\x59\x01\xFF\0\xFE\0";
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let inputs = [folder.path("in")];
    for whole in
        [file(&[tiles, colour, plain], Endian::Little), to_pbm(&[page.clone(), page]), sff.to_vec()]
    {
        for place in 4..whole.len() {
            let mut changed = whole.clone();
            changed[place] = random.u8(..20);
            for file in [&whole[..place], &changed] {
                fs::write(&inputs[0], file).unwrap();
                let errors = match Pages::stored(&inputs, &ReadOptions::default()) {
                    Ok(pages) => pages.filter_map(Result::err).collect(),
                    Err(error) => vec![error],
                };
                let is_panic = |error| {
                    matches!(error, &ReadError::Compose { cause: ComposeError::Panicked(_), .. })
                };
                assert!(!errors.iter().any(is_panic), "{errors:?} from {file:?}");
            }
        }
    }
}
