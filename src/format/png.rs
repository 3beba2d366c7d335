//! A page as a PNG picture of one bit a pixel.

use std::io;

use png::{BitDepth, ColorType, Encoder, Filter, PixelDimensions, Unit};

use crate::Page;

/// The whole file, pixel for pixel. Viewers ignore the resolution that it records.
pub(crate) fn encode(mut page: Page) -> io::Result<Vec<u8>> {
    let per_metre = |per_inch: u32| (per_inch * 10_000 + 127) / 254;
    let (xppu, yppu) = (per_metre(page.resolution().x()), per_metre(page.resolution().y()));
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, page.width(), page.height());
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::One);
    // PNG's filters predict whole bytes, which only hinders packed pixels.
    encoder.set_filter(Filter::NoFilter);
    encoder.set_pixel_dims(Some(PixelDimensions { xppu, yppu, unit: Unit::Meter }));
    page.invert();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(page.data())?;
    writer.finish()?;
    Ok(file)
}
