//! An open scanner, and the pages that it gives.

use std::collections::VecDeque;
use std::{fmt, iter};

use faxwright_drivers::scanner::{self as driver, Job, Settings};

use super::{ScanError, ScanOptions, ScannerName, Source, image, marks};
use crate::compose::{ComposeOptions, Mode};
use crate::station::{Paper, Stop};
use crate::{Orientation, Page, Resolution};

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
    /// Whether its print runs to the end of the area that was scanned, as that of a longer sheet does.
    pub looks_cut_off: bool,
    /// What was lost in preparing it, such as a picture's shades of grey. They do not name the page.
    pub warnings: Vec<String>,
}

/// A scanner that is ours until dropped.
pub struct Scanner {
    name: ScannerName,
    device: Box<dyn driver::Scanner>,
    settings: Settings,
    is_generous: bool,
    rotates_backs: bool,
    compose: ComposeOptions,
}

impl Scanner {
    /// Opens the scanner and settles where the paper is. A stop cancels any scan under way.
    pub fn open(name: &ScannerName, options: &ScanOptions, stop: &Stop) -> Result<Self, ScanError> {
        let sane_options = options.sane_options.iter().cloned();
        let sane_options: Vec<_> = sane_options.map(|option| (option.name, option.value)).collect();
        let opened = name.0.open(&sane_options, options.patience, stop);
        let mut device = opened.map_err(ScanError::of_driver)?;
        let source = options.source.unwrap_or_else(|| device.likely_source());
        // A feeder takes a Legal sheet in as readily as any other, and nothing would show the loss.
        let is_generous = options.paper.is_none() && source != Source::Flatbed;
        let longest = if is_generous { Paper::Legal } else { Paper::A4 };
        let settings = Settings {
            source,
            // Every scanner has 200 dpi, which is as good as the 204 of a fax.
            dpi: options.compose.resolution.unwrap_or(Resolution::FINE).y().max(200),
            area: options.paper.map_or((Paper::Letter.size().0, longest.size().1), Paper::size),
        };
        let rotates_backs =
            source == Source::Duplex && options.rotate_backs.unwrap_or(device.rotates_backs());
        Ok(Self {
            name: name.clone(),
            device,
            settings,
            is_generous,
            rotates_backs,
            compose: options.compose.clone(),
        })
    }

    /// Where the pages come from.
    pub fn source(&self) -> Source {
        self.settings.source
    }

    /// Whether the scanner says that there is paper in its feeder. After a feeder's last page, that
    /// means that the scanner ended the job early, or else that its word cannot be trusted.
    pub fn holds_paper(&mut self) -> bool {
        self.device.holds_paper()
    }

    /// Scans the page on the glass, or all those in the feeder, one at a time. Nothing follows an
    /// error, and the pages before it are good. Dropping the iterator cancels the rest.
    pub fn pages(&mut self) -> impl Iterator<Item = Result<ScannedPage, ScanError>> + Send {
        let (name, is_generous, compose) = (&self.name, self.is_generous, &self.compose);
        let started = self.device.start(self.settings).map_err(ScanError::of_driver);
        let mut state = Some(started.map(|job| Batch {
            job,
            name,
            is_generous,
            rotates_backs: self.rotates_backs,
            compose,
            images: 0,
            is_back_next: false,
            ready: VecDeque::new(),
        }));
        iter::from_fn(move || {
            let step = state.take()?.and_then(|mut batch| {
                let page = batch.next_page()?;
                state = page.is_some().then_some(Ok(batch));
                Ok(page)
            });
            step.transpose()
        })
    }
}

impl fmt::Debug for Scanner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Scanner({}, {})", self.name, self.source())
    }
}

struct Batch<'a> {
    job: Box<dyn Job + 'a>,
    name: &'a ScannerName,
    is_generous: bool,
    rotates_backs: bool,
    compose: &'a ComposeOptions,
    images: u32,
    is_back_next: bool,
    /// A PDF or TIFF may hold the whole stack.
    ready: VecDeque<ScannedPage>,
}

impl Batch<'_> {
    fn next_page(&mut self) -> Result<Option<ScannedPage>, ScanError> {
        while self.ready.is_empty() {
            let Some(image) = self.job.next_image().map_err(ScanError::of_driver)? else { break };
            self.images += 1;
            let (name, number) = (self.name, self.images);
            if number > MAX_IMAGES {
                return Err(ScanError::new(format!("{name}: more than {MAX_IMAGES} pages came")));
            }
            let pages = image::to_pages(&image, self.is_generous, self.compose);
            let unusable = |cause| ScanError::new(format!("{name}, page {number}: {cause}"));
            // Dithered paper is all marks.
            let area = image.area.filter(|_| self.compose.mode != Mode::Photo);
            let judge = |(page, warnings)| ScannedPage {
                looks_blank: marks::looks_blank(&page),
                looks_cut_off: area.is_some_and(|(_, length)| marks::looks_cut_off(&page, length)),
                page,
                warnings,
            };
            self.ready = pages.map_err(unusable)?.into_iter().map(judge).collect();
        }
        let Some(mut scanned) = self.ready.pop_front() else { return Ok(None) };
        if self.rotates_backs && self.is_back_next {
            let turned = scanned.page.oriented(Orientation::HalfTurn);
            scanned.page =
                turned.map_err(|cause| ScanError::new(format!("{}: {cause}", self.name)))?;
        }
        self.is_back_next = !self.is_back_next;
        Ok(Some(scanned))
    }
}
