//! Checks `codes.txt` and generates every table from it.

#[path = "../src/entries.rs"]
pub mod entries;
mod list;
mod lookup;

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let list = list::read(include_str!("../codes.txt"))?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("tables.rs"), lookup::source(&list))?;
    println!("cargo::rerun-if-changed=codes.txt");
    Ok(())
}
