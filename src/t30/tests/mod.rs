//! Whole calls on virtual time.
