#![no_main]

use faxwright_drivers::scanner::escl_fuzzing;

libfuzzer_sys::fuzz_target!(|data: &[u8]| escl_fuzzing::document(data));
