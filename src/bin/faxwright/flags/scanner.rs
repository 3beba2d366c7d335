//! The flags of a scan.
