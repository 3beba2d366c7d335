//! What a modem can be reached through: a serial port, or the built-in software pair.
