//! Draws a page and writes it as a raw Group 3 stream: `cargo run --example encode -- ring.g3`.

use std::error::Error;

use faxwright::codec::{Coding, EncodeOptions, encode};
use faxwright::{Colour, Page, Resolution};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: encode OUT.g3")?;

    let mut page = Page::blank(1728, 1000, Resolution::FINE)?;
    for y in 0..page.height() {
        for x in 0..page.width() {
            // Fax pixels are not square, so measure in inches.
            let across = (f64::from(x) - 864.0) / f64::from(page.resolution().x());
            let down = (f64::from(y) - 500.0) / f64::from(page.resolution().y());
            if (1.8..2.0).contains(&across.hypot(down)) {
                page.set_pixel(x, y, Colour::Black);
            }
        }
    }

    let stream = encode(&page, &EncodeOptions::new(Coding::Mh));
    std::fs::write(path, &stream)?;
    println!("{} bytes of pixels became {}", page.data().len(), stream.len());
    Ok(())
}
