//! Scans over USB, TCP and SANE.
