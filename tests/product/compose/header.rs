use super::{encode, ink_box, one_page};
use crate::support::{Run, blotted_page, faxwright, to_pbm};

#[test]
fn the_header_line_goes_above_the_page_and_only_on_request() {
    let page = blotted_page(1728, 200, 1);
    let file = to_pbm(std::slice::from_ref(&page));
    assert_eq!(one_page(&file, "--ident 5550143 --name Tidewater"), page);
    assert_eq!(one_page(&file, "--header Tidewater --no-header"), page);

    let headed = one_page(&file, "--header Tidewater");
    let (line, rest) = headed.data().split_at(49 * 216);
    assert!(rest == page.data() && line.iter().any(|&byte| byte != 0));
}

#[test]
fn the_cover_comes_first_and_a_subject_is_enough_to_ask_for_it() {
    let page = blotted_page(1728, 200, 2);
    for flags in ["--cover", "--subject Order"] {
        let (pages, _) = encode(&to_pbm(std::slice::from_ref(&page)), flags);
        assert_eq!((pages.len(), pages[0].height(), &pages[1]), (2, 2156, &page));
        assert!(ink_box(&pages[0])[2] > 1300);
    }
}

#[test]
fn characters_that_the_header_or_cover_cannot_show_are_reported() {
    let (_, messages) = encode(b"Text", "--header 漢 --to 字");
    assert!(messages.contains("U+6F22") && messages.contains("U+5B57"), "{messages}");
    let dir = tempfile::tempdir().unwrap();
    let message = faxwright(&dir, "encode - -o fax.tif --strict --to \u{E000}").messages(1);
    assert!(message.contains("cover: no font has"), "{message}");
}
