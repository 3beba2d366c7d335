//! What a scanner sends becomes fax pages, whatever was asked of it.

use std::error::Error;
use std::io::Write;

use faxwright_drivers::scanner::Image;

use super::length;
use crate::compose::{ComposeOptions, ComposeWarning, decode_picture, prepare};
use crate::page::{GreyPage, Raster};
use crate::station::documents::{InputPage, Pages, ReadOptions};
use crate::station::paper::UNITS_PER_INCH;
use crate::{Page, Resolution};

/// Below this, a stated resolution is an encoder's default (72 or 96) and not the scanner's.
const LEAST_STATED_DPI: u32 = 100;

/// A page, and what was lost in making it.
pub(super) type Prepared = (Page, Vec<String>);

/// `is_generous` says that the area is longer than most sheets, whose pages are not to keep it all.
pub(super) fn to_pages(
    image: &Image,
    is_generous: bool,
    options: &ComposeOptions,
) -> Result<Vec<Prepared>, Box<dyn Error>> {
    let trim = |page| if is_generous { length::trim_page(page) } else { Ok(page) };
    if [&b"%PDF"[..], b"II*\0", b"MM\0*"].iter().any(|magic| image.bytes.starts_with(magic)) {
        let pages = read_document(&image.bytes, options)?.into_iter();
        return pages.map(|(page, warnings)| Ok((trim(page)?, warnings))).collect();
    }
    let raster = match decode_picture(&image.bytes)? {
        Raster::Grey(grey) => {
            let resolution = true_resolution(image, (grey.width, grey.height), grey.resolution);
            let grey = GreyPage { resolution, ..grey };
            Raster::Grey(if is_generous { length::trim_grey(grey) } else { grey })
        }
        Raster::Bilevel(page) => {
            let (size, stated) = ((page.width(), page.height()), page.resolution());
            let resolution = true_resolution(image, size, Some(stated));
            Raster::Bilevel(trim(page.with_resolution(resolution.unwrap_or(stated)))?)
        }
    };
    let made = prepare(raster, options)?;
    Ok(vec![(made.page, made.remarks.into_iter().map(|remark| remark.text).collect())])
}

/// These formats state their own size, and go the way of any other file.
fn read_document(bytes: &[u8], options: &ComposeOptions) -> Result<Vec<Prepared>, Box<dyn Error>> {
    let mut file = tempfile::NamedTempFile::with_prefix("faxwright-scan-")?;
    file.write_all(bytes)?;
    // A scanner's data has crossed no telephone line, so damage means that some of it is missing.
    let strict = ReadOptions { strict: true, ..ReadOptions::default() };
    let pages = Pages::for_fax(&[file.path().into()], &strict, options)?;
    pages.map(|input| Ok(as_scanned(input?))).collect()
}

/// The temporary file's name would tell the user nothing, and blank pages are judged later.
fn as_scanned(InputPage { page, origin, warnings, .. }: InputPage) -> Prepared {
    let names = [format!("{origin}: "), format!("{}: ", origin.path.display())];
    let blank = ComposeWarning::Blank.to_string();
    let texts = warnings
        .iter()
        .map(|line| names.iter().find_map(|name| line.strip_prefix(name)).unwrap_or(line));
    (page, texts.filter(|text| *text != blank).map(str::to_owned).collect())
}

/// Scanners may ignore the resolution or the area that they are asked for, and mislabel the result.
fn true_resolution(
    image: &Image,
    (width, height): (u32, u32),
    stated: Option<Resolution>,
) -> Option<Resolution> {
    let asked = image.dpi.and_then(|(x, y)| Resolution::new(x, y));
    let measured = image.area.and_then(|(across, down)| {
        let dpi =
            |pixels, length| f64::from(pixels) * f64::from(UNITS_PER_INCH) / f64::from(length);
        let (x, y) = (dpi(width, across), dpi(height, down));
        // With the shape of the area, it shows that area. Rows are often padded or cut by a little.
        let is_near = |a: f64, b: f64| (a / b - 1.0).abs() < 0.02;
        let as_asked = asked.filter(|asked| is_near(x, asked.x().into()));
        is_near(x, y).then(|| as_asked.or(Resolution::new(x.round() as u32, x.round() as u32)))?
    });
    measured.or(stated.filter(|stated| stated.x().min(stated.y()) >= LEAST_STATED_DPI)).or(asked)
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use ::image::{GrayImage, ImageFormat, Luma};

    use super::*;

    fn warnings_of(bytes: Vec<u8>) -> Vec<String> {
        let image = Image { bytes, dpi: Some((200, 200)), area: None };
        to_pages(&image, false, &ComposeOptions::default()).unwrap().remove(0).1
    }

    #[test]
    fn a_faint_photograph_is_reported_and_white_paper_is_not() {
        let shape = |x, y| (x as f32 / 37.0).sin() * (y as f32 / 29.0).cos();
        let faint = GrayImage::from_fn(400, 300, |x, y| Luma([(227.5 + 12.5 * shape(x, y)) as u8]));
        let white = GrayImage::from_pixel(400, 300, Luma([250]));
        for (picture, expected) in
            [(faint, vec![ComposeWarning::ShadesLost.to_string()]), (white, vec![])]
        {
            let mut png = Cursor::new(Vec::new());
            picture.write_to(&mut png, ImageFormat::Png).unwrap();
            assert_eq!(warnings_of(png.into_inner()), expected);
            assert_eq!(warnings_of(grey_tiff(&picture)), expected);
        }
    }

    fn grey_tiff(picture: &GrayImage) -> Vec<u8> {
        let ((width, height), size) = (picture.dimensions(), picture.len() as u32);
        let tags: [(u16, u32); 6] =
            [(256, width), (257, height), (258, 8), (262, 1), (273, 8), (279, size)];
        let mut file =
            [&b"II*\0"[..], &(8 + size).to_le_bytes(), picture.as_raw(), &[6, 0]].concat();
        for (tag, value) in tags {
            file.extend(
                [&tag.to_le_bytes()[..], &[4, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat(),
            );
        }
        file.extend([0; 4]);
        file
    }

    #[test]
    fn goes_by_the_area_then_the_label_then_the_request() {
        let letter =
            Image { bytes: Vec::new(), dpi: Some((200, 200)), area: Some((21_590, 27_940)) };
        for (size, stated, expected) in [
            ((1696, 2200), 300, 200),
            ((2550, 3300), 200, 300),
            ((2550, 1000), 300, 300),
            ((1700, 1000), 72, 200),
        ] {
            let found = true_resolution(&letter, size, Resolution::new(stated, stated));
            assert_eq!(found, Resolution::new(expected, expected), "{size:?} {stated}");
        }
    }
}
