//! The flags of a call.
