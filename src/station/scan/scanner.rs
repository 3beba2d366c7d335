//! An open scanner, and the pages that it gives.

use std::collections::VecDeque;
use std::iter;

use faxwright_drivers::scanner::{self as driver, Job, Settings};

use super::{ScanError, ScanOptions, ScannerName, Source, blank, image};
use crate::compose::ComposeOptions;
use crate::station::{Paper, Stop};
use crate::{Page, Resolution};

/// Far more than any feeder holds. A device that goes on past this is repeating itself.
const MAX_IMAGES: u32 = 1000;

/// One side of a sheet, as a fax page.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScannedPage {
    /// The page, prepared as a picture file would be.
    pub page: Page,
    /// Whether it holds nothing but dust, and shadows at its edges.
    pub looks_blank: bool,
}

/// A scanner that is ours until dropped.
pub struct Scanner {
    name: ScannerName,
    device: Box<dyn driver::Scanner>,
    settings: Settings,
    compose: ComposeOptions,
}

impl Scanner {
    /// Opens the scanner and settles where the paper is. A stop cancels any scan under way.
    pub fn open(name: &ScannerName, options: &ScanOptions, stop: &Stop) -> Result<Self, ScanError> {
        let sane_options = options.sane_options.iter().cloned();
        let sane_options: Vec<_> = sane_options.map(|option| (option.name, option.value)).collect();
        let opened = name.0.open(&sane_options, options.patience, stop);
        let mut device = opened.map_err(ScanError::of_driver)?;
        let settings = Settings {
            source: options.source.unwrap_or_else(|| device.likely_source()),
            // Every scanner has 200 dpi, which is as good as the 204 of a fax.
            dpi: options.compose.resolution.unwrap_or(Resolution::FINE).y().max(200),
            area: options.paper.map_or((Paper::Letter.size().0, Paper::A4.size().1), Paper::size),
        };
        Ok(Self { name: name.clone(), device, settings, compose: options.compose.clone() })
    }

    /// Where the pages come from.
    pub fn source(&self) -> Source {
        self.settings.source
    }

    /// Scans the page on the glass, or all those in the feeder, one at a time. Nothing follows an
    /// error, and the pages before it are good. Dropping the iterator cancels the rest.
    pub fn pages(&mut self) -> impl Iterator<Item = Result<ScannedPage, ScanError>> + Send {
        let (name, compose) = (&self.name, &self.compose);
        let started = self.device.start(self.settings).map_err(ScanError::of_driver);
        let mut state = Some(started.map(|job| Batch {
            job,
            name,
            compose,
            images: 0,
            ready: VecDeque::new(),
        }));
        iter::from_fn(move || {
            let step = state.take()?.and_then(|mut batch| {
                let page = batch.next_page()?;
                state = page.is_some().then_some(Ok(batch));
                Ok(page.map(|page| ScannedPage { looks_blank: blank::looks_blank(&page), page }))
            });
            step.transpose()
        })
    }
}

struct Batch<'a> {
    job: Box<dyn Job + 'a>,
    name: &'a ScannerName,
    compose: &'a ComposeOptions,
    images: u32,
    /// A PDF or TIFF may hold the whole stack.
    ready: VecDeque<Page>,
}

impl Batch<'_> {
    fn next_page(&mut self) -> Result<Option<Page>, ScanError> {
        while self.ready.is_empty() {
            let Some(image) = self.job.next_image().map_err(ScanError::of_driver)? else { break };
            self.images += 1;
            let (name, number) = (self.name, self.images);
            if number > MAX_IMAGES {
                return Err(ScanError::new(format!("{name}: more than {MAX_IMAGES} pages came")));
            }
            let pages = image::to_pages(image, self.compose);
            let unusable = |cause| ScanError::new(format!("{name}, page {number}: {cause}"));
            self.ready = pages.map_err(unusable)?.into();
        }
        Ok(self.ready.pop_front())
    }
}
