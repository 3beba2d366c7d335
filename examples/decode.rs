//! Reads a raw fax stream of any coding, and writes its first page as PBM:
//! `cargo run --example decode -- samples/letter.g3 letter.pbm`.

use std::error::Error;

use faxwright::codec::{Hints, decode, detect};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let (input, output) =
        arguments.next().zip(arguments.next()).ok_or("usage: decode IN OUT.pbm")?;

    let stream = std::fs::read(input)?;
    let options = detect(&stream, &Hints::default())?.options;
    let decoded = decode(&stream, &options)?;
    let (width, height) = (decoded.page.width(), decoded.page.height());
    println!("{}, {width} x {height}, {} damaged", options.coding, decoded.damage);

    let header = format!("P4\n{width} {height}\n");
    std::fs::write(output, [header.as_bytes(), decoded.page.data()].concat())?;
    Ok(())
}
