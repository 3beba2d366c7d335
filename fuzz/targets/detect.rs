#![no_main]

use faxwright::codec::{Coding, DecodeError, Hints, decode, detect};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(found) = detect(data, &Hints::default())
        && found.options.coding != Coding::Jbig
        && let Err(error) = decode(data, &found.options)
    {
        // Detection may have found its rows on a later page.
        assert_eq!(error, DecodeError::NoRows);
    }
});
