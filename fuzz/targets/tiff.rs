#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(b"II") || data.starts_with(b"MM") {
        faxwright::fuzzing::signed_file(data);
    }
});
