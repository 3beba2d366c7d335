//! One input: recognised by its content, and read a page at a time.

use std::fmt;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use super::error::{input_name, is_standard};
use super::{
    ComposeError, ComposeOptions, ComposeWarning, FormatError, PageSelection, ReadError, Reception,
    Storage, files_in,
};
use crate::codec::{Alignment, BitOrder, CodedPage, Coding, Damage, Hints};
use crate::compose::{self, Gravity, Kind, Remark, guarded};
use crate::format::{self, Container, Remarks, Source, StoredCode, StoredPage, raw};
use crate::page::{Dimensions, FAX_WIDTH, Raster};
use crate::{Page, Resolution};

/// How inputs are read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// A raw stream's coding. `None` has it detected, as with the next three.
    pub coding: Option<Coding>,
    /// A raw stream's bit order.
    pub bit_order: Option<BitOrder>,
    /// A raw stream's width in pixels.
    pub width: Option<u32>,
    /// Where a raw stream's rows start.
    pub alignment: Option<Alignment>,
    /// The resolution of pages whose file gives none. `None` has it guessed from their size.
    pub resolution: Option<Resolution>,
    /// The pages to read. `None` is all.
    pub pages: Option<PageSelection>,
    /// Makes any loss an error instead of a warning.
    pub strict: bool,
    /// Makes plain text an error. Where a fax is expected, text is more likely a wrong file.
    pub refuse_text: bool,
    /// Mends damaged rows by a guess where it can. They still count as damage, and as a loss.
    pub repair: bool,
    /// What to do with a page of which something visible could not be drawn.
    pub incomplete: Incomplete,
}

/// What to do with a page of which something visible could not be drawn, such as a character that
/// no font has. Strict reading refuses it in any case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Incomplete {
    /// Gives it with a warning, unless its file is damaged.
    #[default]
    Warn,
    /// Gives [`ReadError::Incomplete`]. This is for pages that are sent unseen.
    Refuse,
    /// Gives it with a warning, even if its file is damaged.
    Allow,
}

impl ReadOptions {
    fn hints(&self) -> Hints {
        let Self { coding, bit_order, width, alignment, .. } = *self;
        Hints { coding, bit_order, width, alignment }
    }
}

/// Where a page comes from. As text: `letter.tif, page 2`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// The input, as it was named.
    pub path: PathBuf,
    /// The page's place in that input, counted from 1.
    pub number: u32,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        input_name(&self.path, Some(self.number)).fmt(f)
    }
}

/// A page that has been read, and all that is known about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputPage {
    /// The pixels.
    pub page: Page,
    /// Where it comes from.
    pub origin: Origin,
    /// The rows that could not be read, counted before any fitting.
    pub damage: Damage,
    /// Whole lines for the user, which name the file and page. They include the damage, and with
    /// the first page of a file, whatever concerns that file as a whole.
    pub warnings: Vec<String>,
    /// Whether something visible could not be drawn, for which [`Incomplete::Refuse`] refuses a page.
    pub is_incomplete: bool,
    /// How its file holds it.
    pub storage: Storage,
    /// What its file records of the call that brought it.
    pub reception: Reception,
}

/// All that is known about a page, without its pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PageSummary {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Pixels per inch.
    pub resolution: Resolution,
    /// Where it comes from.
    pub origin: Origin,
    /// The rows that could not be read.
    pub damage: Damage,
    /// Whole lines for the user.
    pub warnings: Vec<String>,
    /// How its file holds it.
    pub storage: Storage,
    /// What its file records of the call that brought it.
    pub reception: Reception,
}

impl From<InputPage> for PageSummary {
    fn from(
        InputPage { page, origin, damage, warnings, storage, reception, .. }: InputPage,
    ) -> Self {
        let Dimensions { width, height, resolution } = page.dimensions();
        Self { width, height, resolution, origin, damage, warnings, storage, reception }
    }
}

enum Content {
    Fax(Box<dyn Container>),
    Other(compose::Source, Kind),
}

pub(super) struct Document {
    pub path: PathBuf,
    content: Content,
    /// About the file as a whole.
    pub warnings: Vec<String>,
}

impl Document {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, ReadError> {
        let place = Place { path, page: None };
        let mut remarks = Remarks::default();
        let content = place.guarded(|| open_content(place, options, &mut remarks))?;
        Ok(Self { path: path.to_owned(), content, warnings: place.warnings(remarks, options)? })
    }

    pub fn page_count(&self) -> usize {
        match &self.content {
            Content::Fax(container) => container.page_count(),
            Content::Other(source, _) => source.page_count(),
        }
    }

    /// The page as a fax page if `fax` says how, or else on its own pixel grid.
    pub fn page(
        &self,
        index: usize,
        options: &ReadOptions,
        fax: Option<&ComposeOptions>,
    ) -> Result<InputPage, ReadError> {
        let origin = Origin { path: self.path.clone(), number: index as u32 + 1 };
        let place = Place { path: &self.path, page: Some(origin.number) };
        let as_it_is = ComposeOptions { exact: true, ..ComposeOptions::default() };
        place.guarded(|| match &self.content {
            Content::Fax(container) => {
                let StoredPage { mut raster, damage, mut remarks, storage, reception } =
                    container.page(index).map_err(|cause| place.unreadable(cause))?;
                if !damage.is_empty() {
                    remarks.losses.insert(0, describe(&damage));
                }
                remarks.notes.extend(note_on(&reception));
                raster = match raster {
                    Raster::Bilevel(page) => {
                        let resolution = labelled(page.dimensions(), &storage, options, fax);
                        Raster::Bilevel(page.with_resolution(resolution))
                    }
                    grey => grey,
                };
                let mut warnings = place.warnings(remarks, options)?;
                let was_grey = matches!(raster, Raster::Grey(_));
                let made = match fax {
                    Some(fax) => compose::prepare(raster, fax),
                    None => compose::to_bilevel(raster, &as_it_is),
                };
                let made = made.map_err(|cause| place.unfit(cause))?;
                let is_incomplete = has_loss(&made.remarks);
                warnings.extend(judge(made.remarks, &origin, options)?);
                let page = made.page;
                if was_grey && page.is_blank() {
                    warnings.push(format!("{origin}: {}", ComposeWarning::Blank));
                }
                Ok(InputPage { page, origin, damage, warnings, is_incomplete, storage, reception })
            }
            Content::Other(source, kind) => {
                let made = source
                    .page(index, fax.unwrap_or(&as_it_is))
                    .map_err(|cause| place.unfit(cause))?;
                let (page, is_incomplete) = (made.page, has_loss(&made.remarks));
                let warnings = judge(made.remarks, &origin, options)?;
                let (damage, storage, reception) =
                    (Damage::default(), Storage::new(kind), Reception::default());
                Ok(InputPage { page, origin, damage, warnings, is_incomplete, storage, reception })
            }
        })
    }

    /// What `work` makes of the page in its own coding, if [`Self::page`] would not change its pixels.
    /// `work` must give up unless the page is flawless.
    pub fn unpainted<T>(
        &self,
        index: usize,
        options: &ReadOptions,
        fax: Option<&ComposeOptions>,
        work: impl FnOnce(CodedPage, &Reception) -> Option<T>,
    ) -> Option<(T, PageSummary)> {
        let Content::Fax(container) = &self.content else { return None };
        let origin = Origin { path: self.path.clone(), number: index as u32 + 1 };
        let read = || {
            let StoredCode { mut page, storage, reception } = container.coded_page(index)?;
            page.set_resolution(labelled(page.dimensions(), &storage, options, fax));
            if let Some(fax) = fax {
                page.set_resolution(compose::passing_resolution(page.dimensions(), fax)?);
            }
            let Dimensions { width, height, resolution } = page.dimensions();
            let (made, damage) = (work(page, &reception)?, Damage::default());
            let warnings =
                note_on(&reception).iter().map(|note| format!("{origin}: {note}")).collect();
            Some((
                made,
                PageSummary {
                    width,
                    height,
                    resolution,
                    origin,
                    damage,
                    warnings,
                    storage,
                    reception,
                },
            ))
        };
        guarded(|| Ok(read())).ok()?
    }
}

fn note_on(reception: &Reception) -> Option<String> {
    reception.incomplete.then(|| "the fax is incomplete: its call ended early".to_owned())
}

fn describe(damage: &Damage) -> String {
    match (damage.guessed_rows(), damage.bad_rows()) {
        (0, _) => format!("{damage} damaged"),
        (guessed, all) if guessed == all => format!("{damage} damaged, and mended by a guess"),
        (guessed, _) => format!("{damage} damaged, and {guessed} of them mended by a guess"),
    }
}

fn has_loss(remarks: &[Remark]) -> bool {
    remarks.iter().any(|remark| remark.gravity != Gravity::Note)
}

/// The remarks on a drawn page as warnings, unless one of them is an error.
fn judge(
    remarks: Vec<Remark>,
    origin: &Origin,
    options: &ReadOptions,
) -> Result<Vec<String>, ReadError> {
    let (path, page) = (origin.path.clone(), origin.number);
    let texts = |is_meant: fn(Gravity) -> bool| {
        let meant = remarks.iter().filter(|remark| is_meant(remark.gravity));
        Some(meant.map(|remark| &*remark.text).collect::<Vec<_>>().join("; "))
            .filter(|all| !all.is_empty())
    };
    let (losses, damage) =
        (texts(|gravity| gravity != Gravity::Note), texts(|gravity| gravity == Gravity::Damage));
    match (options.incomplete, losses, damage) {
        (Incomplete::Refuse, Some(loss), _) => Err(ReadError::Incomplete { path, page, loss }),
        (Incomplete::Warn, _, Some(cause)) => {
            Err(ReadError::Compose { path, page: Some(page), cause: ComposeError::BadPdf(cause) })
        }
        (_, Some(loss), _) if options.strict => {
            Err(ReadError::Damaged { path, page: Some(page), loss })
        }
        _ => Ok(remarks.iter().map(|remark| format!("{origin}: {}", remark.text)).collect()),
    }
}

/// The page's resolution, or if its file has none, the one that the user named.
fn labelled(
    page: Dimensions,
    storage: &Storage,
    options: &ReadOptions,
    fax: Option<&ComposeOptions>,
) -> Resolution {
    // At the fax width it must pass pixel for pixel, so the resolution asked for is taken as its own.
    let asked_for = fax.and_then(|fax| fax.resolution).filter(|_| page.width == FAX_WIDTH);
    let named = options.resolution.or(asked_for).filter(|_| storage.resolution_assumed);
    named.unwrap_or(page.resolution)
}

fn open_content(
    place: Place,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Content, ReadError> {
    let unreadable = |cause| place.unreadable(cause);
    let source = open_source(place.path).map_err(|cause| unreadable(cause.into()))?;
    if source.len() == 0 {
        return Err(unreadable(FormatError::Empty));
    }
    if let Some(container) =
        format::open_signed(&source, options.repair, remarks).map_err(unreadable)?
    {
        return Ok(Content::Fax(container));
    }
    let bytes = source.read_whole(0).map_err(|cause| unreadable(cause.into()))?;
    let kind = compose::recognise(&bytes).filter(|_| !raw::has_header(&bytes));
    // Text has no signature, and a short stream can pass for it; the user's word settles that.
    let is_told = options.coding.is_some() && options.width.is_some();
    match kind.filter(|&kind| !(kind == Kind::Text && is_told)) {
        Some(Kind::Text) if options.refuse_text => Err(ReadError::Text(place.path.to_owned())),
        Some(kind) => Ok(Content::Other(
            compose::Source::open(bytes, kind).map_err(|cause| place.unfit(cause))?,
            kind,
        )),
        None => format::open_unsigned(&source, bytes, &options.hints(), options.repair, remarks)
            .map(Content::Fax)
            .map_err(unreadable),
    }
}

fn open_source(path: &Path) -> io::Result<Source> {
    let file = match is_standard(path) {
        true => io::stdin().as_fd().try_clone_to_owned()?.into(),
        false => File::open(path)?,
    };
    if file.metadata()?.is_dir() {
        let cause = match &files_in(&[path.to_owned()])[..] {
            [only] if only == path => "the folder holds no files",
            _ => "it is a folder: name the files in it",
        };
        return Err(io::Error::new(io::ErrorKind::IsADirectory, cause));
    }
    Source::new(file)
}

/// A file or one of its pages, for naming it in messages.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub path: &'a Path,
    pub page: Option<u32>,
}

impl Place<'_> {
    pub fn unreadable(self, cause: FormatError) -> ReadError {
        ReadError::Format { path: self.path.to_owned(), page: self.page, cause }
    }

    pub fn unfit(self, cause: ComposeError) -> ReadError {
        ReadError::Compose { path: self.path.to_owned(), page: self.page, cause }
    }

    /// A panic over one strange file must not end a batch, or a station.
    fn guarded<T>(self, work: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
        guarded(|| Ok(work())).map_err(|cause| self.unfit(cause))?
    }

    fn warnings(
        self,
        mut remarks: Remarks,
        options: &ReadOptions,
    ) -> Result<Vec<String>, ReadError> {
        if options.strict && !remarks.losses.is_empty() {
            let loss = remarks.losses.swap_remove(0);
            return Err(ReadError::Damaged { path: self.path.to_owned(), page: self.page, loss });
        }
        let all = remarks.losses.iter().chain(&remarks.notes);
        Ok(all.map(|remark| format!("{}: {remark}", input_name(self.path, self.page))).collect())
    }
}
