//! The flags for reading and writing files.
