//! MH, MR and MMR.
