//! Values that nobody else can guess.

use std::hash::{BuildHasher, RandomState};

/// The standard library keys its hasher from the system's random source.
pub(super) fn number() -> u64 {
    RandomState::new().hash_one(())
}

/// For a tag, a branch or a Call-ID.
pub(super) fn token() -> String {
    format!("{:016x}", number())
}
