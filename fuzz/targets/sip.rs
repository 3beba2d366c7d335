#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| faxwright_drivers::sip::fuzzing::conversation(data));
