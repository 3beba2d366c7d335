#![no_main]

use faxwright_drivers::scanner::fuzzing;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzzing::document(data));
