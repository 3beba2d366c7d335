//! Scanners: eSCL over USB or TCP, and SANE.
