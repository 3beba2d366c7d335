//! Whole conversions, with the pages or the files spread over the processor's cores.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{iter, thread};

use super::document::Place;
use super::name::Name;
use super::output::ProtectedInputs;
use super::pages::Pending;
use super::parallel::in_order;
use super::target::{Coded, History, Target};
use super::{
    ComposeError, ComposeOptions, Cover, FormatError, Header, InputPage, PageSummary, PageWriter,
    Pages, ReadError, ReadOptions, Reception, WriteError, WriteOptions, files_in,
};
use crate::codec::Damage;

/// How documents are made into fax pages on the way.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Faxing {
    /// How each page is fitted and made black and white.
    pub compose: ComposeOptions,
    /// What the header line and the cover say of the sender.
    pub header: Header,
    /// Whether the header line goes above each page.
    pub header_line: bool,
    /// A cover to put first.
    pub cover: Option<Cover>,
}

impl Faxing {
    /// With no header line and no cover.
    pub fn new(compose: ComposeOptions) -> Self {
        Self { compose, header: Header::now(), header_line: false, cover: None }
    }

    /// Lines for the user about what the header line and the cover cannot show.
    pub fn warnings(&self) -> Vec<String> {
        let is_shown = self.header_line || self.cover.is_some();
        let header = is_shown.then(|| self.header.warnings()).into_iter().flatten();
        let cover = self.cover.iter().flat_map(Cover::warnings);
        header
            .map(|warning| format!("header line: {warning}"))
            .chain(cover.map(|warning| format!("cover: {warning}")))
            .collect()
    }
}

/// Files into files.
///
/// Its methods hand back a [`PageWriter`] that has all the pages, and nothing appears until the
/// caller finishes that.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conversion {
    /// How the inputs are read.
    pub read: ReadOptions,
    /// With `None` the pages stay as they are stored, and unless reading is strict, one that is
    /// unreadable is left out with a warning if its file has a readable one. A fax to be sent never
    /// goes without a page.
    pub faxing: Option<Faxing>,
    /// How the output is written.
    pub write: WriteOptions,
    /// How many threads work at once. `None` is one for each core.
    pub jobs: Option<NonZeroUsize>,
}

/// Why a conversion failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConvertError {
    /// An input is at fault.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// The output is at fault.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The cover page cannot be made.
    #[error("cannot make the cover: {0}")]
    Cover(ComposeError),
}

impl ConvertError {
    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        match self {
            Self::Read(error) => error.hint(),
            Self::Write(error) => error.hint(),
            Self::Cover(error) => error.hint(),
        }
    }
}

/// One more page is done.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The pages done for this output.
    pub done: usize,
    /// The pages that it will have had.
    pub total: usize,
    /// The rows of this page that could not be read.
    pub damaged_rows: u32,
    /// Those among them that were mended by a guess.
    pub guessed_rows: u32,
    /// Whole lines for the user, which name the file and the page.
    pub warnings: Vec<String>,
}

/// A page between its thread and the output.
struct Finished {
    coded: std::io::Result<Coded>,
    damage: Damage,
    warnings: Vec<String>,
}

impl Conversion {
    /// Converts all the inputs, in order, into one output. A folder stands for [the files in
    /// it](files_in).
    ///
    /// # Errors
    /// At the first input or page that cannot be read, or if the output cannot be written.
    pub fn merge(
        &self,
        inputs: &[PathBuf],
        output: &Path,
        progress: impl FnMut(Progress) + Send,
    ) -> Result<PageWriter, ConvertError> {
        let target = Target::new(output, &self.write)?;
        let inputs = &files_in(inputs);
        let pages = self.open(inputs)?;
        let threads = self.threads(pages.len());
        let writer =
            PageWriter::protecting(Name::given(output), target, ProtectedInputs::new(inputs))?;
        self.run(pages, writer, target, threads, progress)
    }

    pub(super) fn threads(&self, pieces: usize) -> usize {
        // Asking the system takes as long as coding a tenth of a page.
        let jobs = || {
            self.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
        };
        if pieces > 1 { jobs().min(pieces) } else { 1 }
    }

    pub(super) fn open(&self, inputs: &[PathBuf]) -> Result<Pages, ReadError> {
        match &self.faxing {
            Some(faxing) => Pages::for_fax(inputs, &self.read, &faxing.compose),
            None => Pages::stored(inputs, &self.read),
        }
    }

    pub(super) fn run(
        &self,
        mut pages: Pages,
        mut writer: PageWriter,
        target: Target,
        threads: usize,
        mut progress: impl FnMut(Progress) + Send,
    ) -> Result<PageWriter, ConvertError> {
        let covers = self.write_cover(&mut writer, pages.len())?;
        let (total, mut done) = (covers + pages.len(), covers);
        // Of the input whose pages are being delivered.
        let (mut first_failure, mut any_read) = (None, false);
        let may_skip = self.faxing.is_none() && !self.read.strict;
        let numbered = (covers + 1..).zip(iter::from_fn(|| pages.next_pending()));
        let work = |(number, pending): (usize, Pending)| {
            let (file_warnings, is_last) = (pending.file_warnings(), pending.is_last);
            let page = self.finish_page(pending, target, number, total);
            (page.map_err(|error| (error, file_warnings)), is_last)
        };
        in_order(numbered, threads, work, |(page, is_last)| {
            done += 1;
            let (damage, warnings) = match page {
                Ok(Finished { coded, damage, warnings }) => {
                    writer.write_coded(coded)?;
                    any_read = true;
                    (damage, warnings)
                }
                Err((error, _)) if !(may_skip && is_fault_of_page(&error)) => {
                    return Err(ConvertError::Read(error));
                }
                Err((error, _)) if is_last && !any_read => {
                    return Err(first_failure.take().unwrap_or(error).into());
                }
                Err((error, mut warnings)) => {
                    warnings.push(format!("{error}; the page is left out"));
                    first_failure.get_or_insert(error);
                    (Damage::default(), warnings)
                }
            };
            if is_last {
                (first_failure, any_read) = (None, false);
            }
            let (damaged_rows, guessed_rows) = (damage.bad_rows(), damage.guessed_rows());
            progress(Progress { done, total, damaged_rows, guessed_rows, warnings });
            Ok(())
        })?;
        Ok(writer)
    }

    /// Returns how many pages it took.
    fn write_cover(
        &self,
        writer: &mut PageWriter,
        following: usize,
    ) -> Result<usize, ConvertError> {
        let Some(Faxing { compose, header, header_line, cover: Some(cover) }) = &self.faxing else {
            return Ok(0);
        };
        let pages = cover
            .pages(header, following, compose.resolution_or_fine())
            .map_err(ConvertError::Cover)?;
        for (number, page) in (1..).zip(&pages) {
            let headed = header_line
                .then(|| header.add_to(page, number, pages.len() + following))
                .transpose();
            writer.write(
                headed.map_err(|cause| ConvertError::Cover(cause.into()))?.as_ref().unwrap_or(page),
            )?;
        }
        Ok(pages.len())
    }

    fn finish_page(
        &self,
        pending: Pending,
        target: Target,
        number: usize,
        total: usize,
    ) -> Result<Finished, ReadError> {
        if !self.faxing.as_ref().is_some_and(|faxing| faxing.header_line)
            && target.has_fax_coding()
            && let Some((coded, PageSummary { damage, warnings, .. })) =
                pending.unpainted(|page, reception| {
                    target.recode(page, self.history(&Damage::default(), reception))
                })
        {
            return Ok(Finished { coded: Ok(coded), damage, warnings });
        }
        let InputPage { mut page, origin, damage, warnings, reception, .. } = pending.read()?;
        if let Some(Faxing { header, header_line: true, .. }) = &self.faxing {
            let place = Place { path: &origin.path, page: Some(origin.number) };
            page =
                header.add_to(&page, number, total).map_err(|cause| place.unfit(cause.into()))?;
        }
        let coded = target.code(page, self.history(&damage, &reception));
        Ok(Finished { coded, damage, warnings })
    }

    /// A copy of a received fax keeps its record. A fax to be sent has no use for one.
    fn history<'a>(&self, damage: &'a Damage, reception: &'a Reception) -> History<'a> {
        let has_none = damage.is_empty() && *reception == Reception::default();
        (self.faxing.is_none() && !has_none).then_some((damage, reception))
    }
}

/// Whether the page itself is beyond reading, rather than the disk or the memory failing.
fn is_fault_of_page(error: &ReadError) -> bool {
    matches!(error, ReadError::Format { page: Some(_), cause, .. } if !matches!(cause, FormatError::Io(_)))
}
