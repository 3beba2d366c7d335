#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let [0x0A | 0xB1, ..] = data {
        faxwright::fuzzing::signed_file(data);
    }
});
