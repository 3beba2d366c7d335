//! PDF pages, drawn by `hayro`.
//!
//! `hayro` draws what it can and passes over the rest in silence, as a viewer may. A fax with a part
//! missing is worse than none, so each page is checked before it is drawn.

mod annotations;
mod expansion;
mod nesting;
mod rehearsal;
mod structure;

use std::sync::{Arc, Mutex, PoisonError};

use hayro::hayro_interpret::font::FontQuery;
use hayro::hayro_interpret::{InterpreterSettings, InterpreterWarning, TransformExt};
use hayro::hayro_syntax::page::Page;
use hayro::hayro_syntax::{self, LoadPdfError};
use hayro::kurbo::Affine;
use hayro::vello_cpu::color::palette::css::WHITE;
use hayro::vello_cpu::{Pixmap, RasterizerSettings, RenderContext, Resources, TargetInit};
use hayro::{RenderCache, RenderSettings};

use super::error::abandon;
use super::fit::Sheet;
use super::picture::check_room;
use super::prepare::{drawing_size, finish};
use super::{ComposeError, ComposeOptions, ComposeWarning, Composed};
use crate::page::{GreyPage, luma};

/// The longest side of a page in inches. PDF itself allows 200, but programs that wrap a picture
/// take each of its pixels for a point.
const MAX_SIDE: f64 = 1000.0;

pub(super) struct Pdf(hayro_syntax::Pdf);

/// Viewers accept junk before the signature, but a text that only mentions it has no objects.
pub(super) fn is_pdf(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(1024)];
    head.starts_with(b"%PDF-") || (contains(head, b"%PDF-") && contains(bytes, b"endobj"))
}

fn contains(bytes: &[u8], word: &[u8]) -> bool {
    memchr::memmem::find(bytes, word).is_some()
}

fn bad_pdf(cause: impl Into<String>) -> ComposeError {
    ComposeError::BadPdf(cause.into())
}

impl Pdf {
    pub fn open(bytes: Vec<u8>) -> Result<Self, ComposeError> {
        structure::check_ending(&bytes)?;
        expansion::check_tables(&bytes)?;
        let pdf = hayro_syntax::Pdf::new(bytes).map_err(|error| match error {
            LoadPdfError::Decryption(_) => ComposeError::Encrypted,
            LoadPdfError::Invalid => bad_pdf("its structure is damaged"),
        })?;
        structure::check_document(&pdf)?;
        Ok(Self(pdf))
    }

    pub fn page_count(&self) -> usize {
        self.0.pages().len()
    }

    pub fn page(&self, index: usize, options: &ComposeOptions) -> Result<Composed, ComposeError> {
        let page = &self.0.pages()[index];
        let (sheet, resolution) = (sheet(page)?, options.resolution_or_fine());
        let placement =
            if options.exact { sheet.true_size(resolution) } else { sheet.fit(resolution) };
        let (width, height) = drawing_size(placement.check_length()?, options);
        structure::check_contents(page)?;

        let warnings = Warnings::default();
        if annotations::any_is_undrawn(page) {
            warnings.add(ComposeWarning::MissingAnnotation);
        }
        let page = finish(render(page, width, height, &warnings)?, placement, options)?;
        let warnings = warnings.take();
        if page.is_blank() && warnings.contains(&ComposeWarning::MissingFont) {
            return Err(bad_pdf("the font of its text is missing or unreadable"));
        }
        Ok(Composed { page, warnings })
    }
}

fn sheet(page: &Page<'_>) -> Result<Sheet, ComposeError> {
    let unit = page.raw().get::<f64>(b"UserUnit").filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let (width, height) = page.render_dimensions();
    let (width, height) = (f64::from(width) * unit / 72.0, f64::from(height) * unit / 72.0);
    if width <= MAX_SIDE && height <= MAX_SIDE {
        Ok(Sheet { width, height })
    } else {
        Err(ComposeError::TooLarge(format!("a page of {width:.0} x {height:.0} inches")))
    }
}

fn render(
    page: &Page<'_>,
    width: u32,
    height: u32,
    warnings: &Warnings,
) -> Result<GreyPage, ComposeError> {
    check_room(width, height, 4)?;
    let (Ok(columns), Ok(rows)) = (u16::try_from(width), u16::try_from(height)) else {
        return Err(ComposeError::TooLarge(format!("a page of {width} x {height} pixels")));
    };
    let (across, down) = page.render_dimensions();
    let transform = Affine::scale_non_uniform(
        f64::from(width) / f64::from(across),
        f64::from(height) / f64::from(down),
    ) * page.initial_transform(true).to_kurbo();
    let settings = warnings.listening();
    rehearsal::rehearse(page, transform, (width, height), &settings);

    let mut context = RenderContext::new(columns, rows);
    // Hinting moves strokes to suit square pixels.
    let style = RenderSettings { hinting: false, ..RenderSettings::default() };
    hayro::render_into(page, &RenderCache::new(), &settings, &style, &mut context, transform);
    context.flush();
    let mut pixmap = Pixmap::new(columns, rows);
    let on_white =
        RasterizerSettings { target_init: TargetInit::Clear(WHITE), ..Default::default() };
    context.render_with(&mut pixmap, &mut Resources::default(), on_white);
    let pixels = pixmap.data().iter().map(|pixel| luma(pixel.r, pixel.g, pixel.b)).collect();
    Ok(GreyPage { width, height, pixels, resolution: None })
}

/// Collects each warning once from the interpreter's callbacks.
#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<Vec<ComposeWarning>>>);

impl Warnings {
    fn add(&self, warning: ComposeWarning) {
        let mut warnings = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    fn take(&self) -> Vec<ComposeWarning> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn listening(&self) -> InterpreterSettings {
        let defaults = InterpreterSettings::default();
        let (for_fonts, for_the_rest) = (self.clone(), self.clone());
        let standard_font = defaults.font_resolver.clone();
        InterpreterSettings {
            font_resolver: Arc::new(move |query| {
                // The built-in fonts stand in well for Latin ones, but not for a CID font.
                if matches!(query, FontQuery::Fallback(font) if font.character_collection.is_some())
                {
                    for_fonts.add(ComposeWarning::MissingFont);
                }
                standard_font(query)
            }),
            warning_sink: Arc::new(move |warning| match warning {
                InterpreterWarning::ImageDecodeFailure => abandon(rehearsal::undecodable_image()),
                InterpreterWarning::UnsupportedFont => {
                    for_the_rest.add(ComposeWarning::MissingFont)
                }
                // An unticked box commonly has no appearance for that state.
                _ => {}
            }),
            ..defaults
        }
    }
}
