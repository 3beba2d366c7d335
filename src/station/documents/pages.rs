//! Several inputs as one series of pages.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, iter};

use super::document::{Document, Place};
use super::error::{input_name, is_standard};
use super::{
    ComposeOptions, FormatError, InputPage, PageSummary, ReadError, ReadOptions, Reception,
};
use crate::codec::CodedPage;

/// Inputs beyond so many are closed once counted, and opened again in their turn.
const KEPT_OPEN: usize = 16;

/// The pages of some inputs, in order. Each is decoded only when it is asked for.
///
/// An error concerns one page, and those after it may still be read.
pub struct Pages {
    settings: Arc<Settings>,
    inputs: VecDeque<Input>,
    left: usize,
}

struct Settings {
    read: ReadOptions,
    fax: Option<ComposeOptions>,
}

struct Input {
    path: PathBuf,
    document: Option<Arc<Document>>,
    page_count: usize,
    /// The pages still to come, counted from 0.
    chosen: VecDeque<usize>,
    is_started: bool,
}

impl Pages {
    /// The pages as they are stored, but upright and in black and white. `-` is standard input.
    ///
    /// # Errors
    /// If any input cannot be opened or recognised, or a page is chosen that there is not.
    pub fn stored(paths: &[PathBuf], options: &ReadOptions) -> Result<Self, ReadError> {
        Self::open(paths, Settings { read: options.clone(), fax: None })
    }

    /// The pages fitted to a fax machine's width and resolution.
    ///
    /// # Errors
    /// As for [`Self::stored`].
    pub fn for_fax(
        paths: &[PathBuf],
        options: &ReadOptions,
        compose: &ComposeOptions,
    ) -> Result<Self, ReadError> {
        Self::open(paths, Settings { read: options.clone(), fax: Some(compose.clone()) })
    }

    fn open(paths: &[PathBuf], settings: Settings) -> Result<Self, ReadError> {
        let selection = settings.read.pages.as_ref();
        let (mut inputs, mut total) = (VecDeque::new(), 0);
        for path in paths {
            let document = Document::open(path, &settings.read)?;
            let page_count = document.page_count();
            let is_chosen =
                |index: &usize| selection.is_none_or(|pages| pages.contains(total + index + 1));
            let chosen: VecDeque<usize> = (0..page_count).filter(is_chosen).collect();
            let keep = inputs.len() < KEPT_OPEN || !can_be_read_again(path);
            let document = keep.then(|| Arc::new(document));
            if !chosen.is_empty() {
                inputs.push_back(Input {
                    path: path.clone(),
                    document,
                    page_count,
                    chosen,
                    is_started: false,
                });
            }
            total += page_count;
        }
        if let Some(page) =
            selection.map(|pages| pages.highest_start()).filter(|&page| page as usize > total)
        {
            let inputs = match paths {
                [only] => input_name(only, None).to_string(),
                _ => format!("the {} inputs", paths.len()),
            };
            return Err(ReadError::NoSuchPage { page, inputs, last: total });
        }
        let left = inputs.iter().map(|input| input.chosen.len()).sum();
        Ok(Self { settings: Arc::new(settings), inputs, left })
    }

    /// Checks each page as reading it would, but makes no pixels of a sound TIFF page in MH, MR or MMR.
    ///
    /// ```
    /// use faxwright::station::documents::{Pages, ReadOptions};
    ///
    /// for page in Pages::stored(&["samples/letter.tif".into()], &ReadOptions::default())?.summaries() {
    ///     assert!(page?.damage.is_empty());
    /// }
    /// # Ok::<(), faxwright::station::documents::ReadError>(())
    /// ```
    pub fn summaries(mut self) -> impl Iterator<Item = Result<PageSummary, ReadError>> {
        iter::from_fn(move || self.next_pending()).map(|pending| {
            match pending.unpainted(|page, _| page.is_flawless().then_some(())) {
                Some(((), summary)) => Ok(summary),
                None => pending.read().map(PageSummary::from),
            }
        })
    }

    /// The next page, not yet decoded, so that another thread can do that.
    pub(super) fn next_pending(&mut self) -> Option<Pending> {
        self.inputs.pop_front_if(|input| input.chosen.is_empty());
        let input = self.inputs.front_mut()?;
        let index = input.chosen.pop_front()?;
        self.left -= 1;
        Some(Pending {
            document: input.reopened(&self.settings.read),
            index,
            is_first: !std::mem::replace(&mut input.is_started, true),
            is_last: input.chosen.is_empty(),
            settings: Arc::clone(&self.settings),
        })
    }
}

fn can_be_read_again(path: &Path) -> bool {
    !is_standard(path) && path.is_file()
}

impl Input {
    fn reopened(&mut self, options: &ReadOptions) -> Result<Arc<Document>, ReadError> {
        if let Some(document) = &self.document {
            return Ok(Arc::clone(document));
        }
        let document = Document::open(&self.path, options)?;
        if document.page_count() != self.page_count {
            return Err(Place { path: &self.path, page: None }.unreadable(FormatError::CHANGED));
        }
        Ok(Arc::clone(self.document.insert(Arc::new(document))))
    }
}

pub(super) struct Pending {
    document: Result<Arc<Document>, ReadError>,
    index: usize,
    is_first: bool,
    /// Whether no later page of its input is chosen.
    pub is_last: bool,
    settings: Arc<Settings>,
}

impl Pending {
    /// What concerns the file as a whole, if this is the first page to be read of it.
    pub fn file_warnings(&self) -> Vec<String> {
        match &self.document {
            Ok(document) if self.is_first => document.warnings.clone(),
            _ => Vec::new(),
        }
    }

    /// See [`Document::unpainted`].
    pub fn unpainted<T>(
        &self,
        work: impl FnOnce(CodedPage, &Reception) -> Option<T>,
    ) -> Option<(T, PageSummary)> {
        let (document, Settings { read, fax }) = (self.document.as_ref().ok()?, &*self.settings);
        let (made, mut summary) = document.unpainted(self.index, read, fax.as_ref(), work)?;
        summary.warnings.splice(..0, self.file_warnings());
        Some((made, summary))
    }

    pub fn read(self) -> Result<InputPage, ReadError> {
        let mut warnings = self.file_warnings();
        let page =
            self.document?.page(self.index, &self.settings.read, self.settings.fax.as_ref())?;
        warnings.extend(page.warnings);
        Ok(InputPage { warnings, ..page })
    }
}

impl Iterator for Pages {
    type Item = Result<InputPage, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_pending().map(Pending::read)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Pages {}

impl fmt::Debug for Pages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pages({} left)", self.left)
    }
}
