//! USB devices, and HTTP over USB or TCP.
