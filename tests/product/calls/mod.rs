//! Sending, receiving and loopback.
