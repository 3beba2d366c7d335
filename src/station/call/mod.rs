//! Sending and receiving faxes.
