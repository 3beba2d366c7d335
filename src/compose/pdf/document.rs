//! An open PDF, and where each of its pages goes on a fax page.

use hayro_interpret::TransformExt;
use hayro_interpret::hayro_syntax::{self, page::Page as PdfPage};
use hayro_interpret::kurbo::Affine;

use super::annotation::XfaOnly;
use super::content::Content;
use super::drawing::{Caches, Drawing};
use super::layers::Layers;
use super::{annotation, structure};
use crate::Page;
use crate::compose::error::ComposeError;
use crate::compose::fit::{Placement, Sheet};
use crate::compose::options::{ComposeOptions, Mode};
use crate::compose::raster::{Area, Canvas, Painter, to_packed_rows};
use crate::compose::remark::Composed;
use crate::page::limits;

/// The longest side of a page in inches. PDF itself allows 200, but programs that wrap a picture
/// take each of its pixels for a point.
const MAX_SIDE: f64 = 1000.0;
/// Pages share their fonts and glyphs, but only so many, lest memory grow with the document.
const PAGES_PER_CACHE: usize = 50;

pub(in crate::compose) struct Pdf {
    file: hayro_syntax::Pdf,
    /// Places among the file's pages.
    pages: Vec<usize>,
    layers: Layers,
    xfa_only: XfaOnly,
}

impl Pdf {
    pub fn open(bytes: Vec<u8>) -> Result<Self, ComposeError> {
        let file = structure::open(bytes)?;
        let pages = structure::pages(&file)?;
        let layers = Layers::for_printing(&structure::catalogue(&file))?;
        let xfa_only = XfaOnly::find(&structure::catalogue(&file), file.xref());
        Ok(Self { file, pages, layers, xfa_only })
    }

    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// A function that draws any page, counted from 0.
    pub fn drawer(&self) -> impl FnMut(usize, &ComposeOptions) -> Result<Composed, ComposeError> {
        let (mut caches, mut drawn) = (Caches::new(&self.layers), 0);
        move |index, options| {
            drawn += 1;
            if drawn % PAGES_PER_CACHE == 0 {
                caches = Caches::new(&self.layers);
            }
            self.draw(&self.file.pages()[self.pages[index]], options, &mut caches)
        }
    }

    fn draw<'a>(
        &'a self,
        page: &PdfPage<'a>,
        options: &ComposeOptions,
        caches: &mut Caches<'a>,
    ) -> Result<Composed, ComposeError> {
        let (sheet, resolution) = (sheet(page)?, options.resolution_or_fine());
        let placement =
            if options.exact { sheet.true_size(resolution) } else { sheet.fit(resolution) };
        let Placement { page_width, width, height, .. } = placement.check_length()?;
        limits::check_size(page_width, height)?;

        let whole = Area::of_size(page_width, height);
        let needs_every_grey = options.threshold.is_some() || options.mode == Mode::Photo;
        let mut painter = Painter::new(if needs_every_grey {
            Canvas::paper(whole)
        } else {
            Canvas::rough_paper(whole)
        });
        let paper = Area::of_size(width, height).moved(((page_width - width) as i32 / 2, 0));
        painter.clip_to_area(paper);

        let to_pixels = to_pixels(page, placement.turned, paper);
        let mut drawing = Drawing::new(painter, resolution, caches);
        let content = Content::of_page(page, &mut drawing.findings);
        drawing.run(&content, to_pixels);
        let catalogue = structure::catalogue(&self.file);
        annotation::draw_all(page, &catalogue, &self.xfa_only, to_pixels, &mut drawing);

        let page = Page::from_packed(
            page_width,
            height,
            resolution,
            to_packed_rows(&drawing.painter, options),
        )?;
        Ok(Composed { page, remarks: drawing.findings.into_remarks() })
    }
}

fn sheet(page: &PdfPage<'_>) -> Result<Sheet, ComposeError> {
    let unit = page.raw().get::<f64>(b"UserUnit").filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let (width, height) = page.render_dimensions();
    let (width, height) = (f64::from(width) * unit / 72.0, f64::from(height) * unit / 72.0);
    if width <= MAX_SIDE && height <= MAX_SIDE {
        Ok(Sheet { width, height })
    } else {
        Err(ComposeError::TooLarge(format!("a page of {width:.0} x {height:.0} inches")))
    }
}

/// From the page's own coordinates to its place among the pixels.
fn to_pixels(page: &PdfPage<'_>, is_turned: bool, place: Area) -> Affine {
    let (across, down) = page.render_dimensions();
    let to_unit = Affine::scale_non_uniform(1.0 / f64::from(across), 1.0 / f64::from(down));
    let turn =
        if is_turned { Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 1.0]) } else { Affine::IDENTITY };
    Affine::map_unit_square(place.rect()) * turn * to_unit * page.initial_transform(true).to_kurbo()
}
