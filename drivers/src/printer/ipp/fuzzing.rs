//! A way in to the private parsers, for the target in `fuzz/`. No ordinary build has it.

use super::message::Reply;
use super::{capabilities, state};

/// Reads a printer's reply as the answer to each question that is ever asked.
pub fn reply(bytes: &[u8]) {
    let Ok(attributes) = Reply::parse(bytes).map(Reply::merged) else { return };
    state::obstacle(&attributes);
    state::stage(&attributes);
    for languages in [capabilities::FOR_A_PRINTER, capabilities::FOR_A_QUEUE] {
        let Ok(description) = capabilities::describe(&attributes, languages) else { continue };
        // A raster is allocated by the first, and laid out within the second.
        let (dpi, margins) = (description.format.dpi, description.margins((21_000, 29_700)));
        assert!(dpi.0.min(dpi.1) > 0 && dpi.0.max(dpi.1) <= 2400);
        assert!(margins.left + margins.right < 21_000 && margins.top + margins.bottom < 29_700);
    }
}
