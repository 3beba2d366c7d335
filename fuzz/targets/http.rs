#![no_main]

use faxwright_drivers::transport::{Response, ResponseReader};

const LIMIT: usize = 300;

/// The response, and whether it came to the end that it announced.
fn read(data: &[u8], piece: usize) -> Option<(Response, bool)> {
    let mut reader = ResponseReader::new(LIMIT);
    data.chunks(piece).try_for_each(|piece| reader.push(piece)).ok()?;
    let is_complete = reader.is_complete();
    Some((reader.finish().ok()?, is_complete))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let whole = read(data, usize::MAX);
    assert_eq!(whole, read(data, 1 + data.len() % 61));
    if let Some((response, _)) = whole {
        assert!(response.body.len() <= LIMIT);
        // It goes into the first line of the next request.
        assert!(response.location.unwrap_or_default().bytes().all(|byte| byte.is_ascii_graphic()));
    }
});
