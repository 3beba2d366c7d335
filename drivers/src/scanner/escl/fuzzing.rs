//! A way in to the private parsers, for the target in `fuzz/`. No ordinary build has it.

use super::xml::Element;
use super::{Capabilities, Status};
use crate::scanner::Settings;

/// Reads a scanner's document as either kind, and makes the requests that it would lead to.
pub fn document(xml: &[u8]) {
    let _ = Status::parse(xml, "/eSCL/ScanJobs/1", 1);
    let Ok(capabilities) = Capabilities::parse(xml) else { return };
    assert!(!capabilities.sources().is_empty());
    for source in capabilities.sources() {
        let settings = Settings { source, dpi: 200, area: (21_000, 29_700) };
        let ticket = capabilities.ticket(settings).expect("a source that is listed can be used");
        ticket.area();
        assert!(ticket.dpi.0.min(ticket.dpi.1) > 0);
        assert!(Element::parse(ticket.to_xml().as_bytes(), "ScanSettings").is_ok());
    }
}
