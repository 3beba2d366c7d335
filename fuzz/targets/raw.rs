#![no_main]

use faxwright::codec::{Alignment, Coding, Hints};

// The length picks what the user says of the stream, so that any real file is a seed as it is.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut hints = Hints::default();
    match data.len() % 8 {
        0 => hints.coding = Some(Coding::Mh),
        1 => hints.coding = Some(Coding::Mr),
        2 => hints.width = Some(1728),
        3 => (hints.coding, hints.width) = (Some(Coding::Mmr), Some(64)),
        4 => hints.alignment = Some(Alignment::Byte),
        _ => {}
    }
    faxwright::fuzzing::raw_file(data, &hints);
});
