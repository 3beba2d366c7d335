//! The AT dialogue with a Class 1 modem.
