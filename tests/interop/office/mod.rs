//! Whole jobs over the test line.
