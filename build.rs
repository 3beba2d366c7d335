//! Links the binary at a fixed address on Linux.
//!
//! The PDF renderer's and the decoders' tables hold some 40,000 pointers. Relocating them at every
//! start takes longer than coding a page. The heap, the stack and the system's libraries are
//! still placed at random, and the library is not affected.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is = |key, value| env::var(key).is_ok_and(|found| found == value);
    let is_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|all| all.contains("crt-static"));
    if is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu") && !is_static {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
}
