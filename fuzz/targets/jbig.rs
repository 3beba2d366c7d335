#![no_main]

use faxwright::codec::{Coding, DecodeOptions, EncodeOptions, decode, encode};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let options = DecodeOptions::new(Coding::Jbig, 0);
    if let Ok(decoded) = decode(data, &options)
        && decoded.page.data().len() < faxwright_fuzz::SMALL_PAGE
    {
        let again = decode(&encode(&decoded.page, &EncodeOptions::new(Coding::Jbig)), &options);
        assert_eq!(again.unwrap().page, decoded.page);
    }
});
