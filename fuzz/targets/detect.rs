#![no_main]

use faxwright::codec::{Coding, Hints, decode, detect};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(found) = detect(data, &Hints::default())
        && found.options.coding != Coding::Jbig
    {
        decode(data, &found.options).expect("what is detected can be read");
    }
});
