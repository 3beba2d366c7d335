#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"S") {
        faxwright::fuzzing::signed_file(data);
    }
});
