#![no_main]

use faxwright_drivers::scanner::escl::fuzzing;

libfuzzer_sys::fuzz_target!(|data: &[u8]| fuzzing::document(data));
