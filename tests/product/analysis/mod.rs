//! The analyze command.
