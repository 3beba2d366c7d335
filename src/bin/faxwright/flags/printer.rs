//! The flags of a print job.
