//! JBIG.
