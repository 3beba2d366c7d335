//! The page languages that printers take.
