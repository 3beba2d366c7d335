#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // Plain PBM is text, and may begin with a byte order mark.
    if matches!(data, [b'P' | 0xEF | 0xFE | 0xFF, ..]) {
        faxwright::fuzzing::signed_file(data);
    }
});
