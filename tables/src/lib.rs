//! The ITU-T T.4 code words.
