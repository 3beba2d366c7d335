#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faxwright_fuzz::rows(faxwright::codec::Coding::Mh, data));
