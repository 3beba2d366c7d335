//! A way in to the private parser, for the target in `fuzz/`. No ordinary build has it.

use super::options::Options;
use crate::scanner::Source;

/// Reads a listing of options, and asks of it all that a scan does.
pub fn options(listing: &str) {
    let options = Options::parse(listing);
    options.mode();
    for source in [Source::Flatbed, Source::Feeder, Source::Duplex] {
        options.select(source);
    }
    for (name, unit, scale, wanted) in [("resolution", "dpi", 1.0, 200), ("y", "mm", 100.0, 29_700)]
    {
        let chosen = options.offer(name, unit, scale).and_then(|offer| offer.at_least(wanted));
        assert_ne!(chosen, Some(0));
    }
}
