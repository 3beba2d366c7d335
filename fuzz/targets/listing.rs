#![no_main]

use faxwright_drivers::scanner::sane_fuzzing;
use faxwright_drivers::transport::DeviceId;

// What devices list of themselves in plain text: SANE's options, and a USB printer's languages.
libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    sane_fuzzing::options(&String::from_utf8_lossy(data));
    assert!(DeviceId::from_reply(data).languages().all(|language| !language.is_empty()));
});
