//! Pages into one file, or into a file each.

use std::fmt;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::name::Name;
use super::output::{Destination, OutputFile, ProtectedInputs, Staged};
use super::target::{Coded, Target};
use super::{Format, WriteError, WriteOptions};
use crate::Page;
use crate::format::{pdf, tiff};

/// What a [`PageWriter`] has made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Written {
    /// The files, in the order of their pages.
    pub paths: Vec<PathBuf>,
    /// The pages in all of them.
    pub pages: u32,
    /// The size of all of them.
    pub bytes: u64,
}

/// Writes pages as they come. No file appears or changes until [`finish`](Self::finish).
pub struct PageWriter {
    name: Name,
    target: Target,
    protected: ProtectedInputs,
    sink: Sink,
    is_stream: bool,
    pages: u32,
}

enum Sink {
    Tiff(tiff::Writer<OutputFile>),
    Pdf(pdf::Writer<OutputFile>),
    Plain(OutputFile),
    /// A file for each page. They wait end to end in one, since thousands cannot be kept open.
    Apart {
        spool: OutputFile,
        ends: Vec<u64>,
    },
}

impl PageWriter {
    /// Prepares to write to `path`, but never over one of `inputs`.
    ///
    /// `-` is standard output. With `%d` or `%03d` in its name each page gets a file, and so it
    /// does in a format that holds one: `page.png` becomes `page-1.png`, `page-2.png`.
    ///
    /// # Errors
    /// If no format is known, the options do not suit it, or the place cannot be written to.
    pub fn create(
        path: &Path,
        options: &WriteOptions,
        inputs: &[PathBuf],
    ) -> Result<Self, WriteError> {
        Self::protecting(
            Name::given(path),
            Target::new(path, options)?,
            ProtectedInputs::new(inputs),
        )
    }

    pub(super) fn protecting(
        name: Name,
        target: Target,
        protected: ProtectedInputs,
    ) -> Result<Self, WriteError> {
        let file = OutputFile::protecting(&name.alone(), &protected)?;
        let is_stream = file.is_stream();
        let sink = match target.format {
            _ if !is_stream && (name.is_pattern || target.holds_one_page()) => {
                Sink::Apart { spool: file, ends: Vec::new() }
            }
            Format::Tiff => Sink::Tiff(tiff::Writer::new(file)),
            Format::Pdf => Sink::Pdf(pdf::Writer::new(file)),
            _ => Sink::Plain(file),
        };
        Ok(Self { name, target, protected, sink, is_stream, pages: 0 })
    }

    /// Whether the output is a pipe or a device, which gets the pages as they come.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Adds a page.
    ///
    /// # Errors
    /// If it cannot be written. The writer is then of no further use.
    pub fn write(&mut self, page: &Page) -> Result<(), WriteError> {
        self.write_coded(self.target.code(page.clone(), None))
    }

    pub(super) fn write_coded(&mut self, coded: io::Result<Coded>) -> Result<(), WriteError> {
        // Raw streams can follow one another down a pipe, and be told apart again.
        if self.is_stream && self.target.format == Format::Png && self.pages > 0 {
            return Err(WriteError::OnePageOnly(self.name.path.clone()));
        }
        let written = coded.and_then(|coded| match (&mut self.sink, coded) {
            (Sink::Tiff(file), Coded::Tiff(image)) => file.add(image),
            (Sink::Pdf(file), Coded::Pdf(image)) => file.add(&image),
            (Sink::Plain(file), coded) => write_alone(file, coded),
            (Sink::Apart { spool, ends }, coded) => {
                write_alone(spool, coded).map(|()| ends.push(spool.len()))
            }
            _ => unreachable!("the page and the file have the same target"),
        });
        written.map(|()| self.pages += 1).map_err(|cause| WriteError::io(&self.name.path, cause))
    }

    /// The files that [`finish`](Self::finish) will make.
    pub(super) fn paths(&self) -> Vec<PathBuf> {
        match self.sink {
            Sink::Apart { .. } if self.pages > 1 => {
                (1..=self.pages).map(|number| self.name.numbered(number)).collect()
            }
            _ => vec![self.name.alone()],
        }
    }

    /// Puts the file or files in place.
    ///
    /// # Errors
    /// If there is no page, or a file cannot be written.
    pub fn finish(self) -> Result<Written, WriteError> {
        let paths = self.paths();
        let Self { name, protected, sink, pages, .. } = self;
        let file = match sink {
            _ if pages == 0 => return Err(WriteError::NoPages(name.path)),
            Sink::Tiff(file) => file.finish(OutputFile::amend),
            Sink::Pdf(file) => file.finish(),
            Sink::Plain(file) => Ok(file),
            Sink::Apart { spool, ends } if ends.len() == 1 => Ok(spool),
            Sink::Apart { spool, ends } => {
                let bytes = spool.len();
                part(spool, &ends, &paths, &protected)?;
                return Ok(Written { paths, pages, bytes });
            }
        };
        let file = file.map_err(|cause| WriteError::io(&name.path, cause))?;
        let bytes = file.len();
        file.commit()?;
        Ok(Written { paths, pages, bytes })
    }
}

impl fmt::Debug for PageWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "PageWriter({}, {} pages)", self.name.path.display(), self.pages)
    }
}

/// Writes a whole file of one page.
fn write_alone(out: &mut OutputFile, coded: Coded) -> io::Result<()> {
    match coded {
        Coded::Plain { header, data } => {
            out.write_all(header.as_bytes()).and_then(|()| out.write_all(&data))
        }
        Coded::Tiff(image) => {
            let (start, mut file) = (out.len(), tiff::Writer::new(out));
            file.add(image)?;
            file.finish(|out, offset, bytes| out.amend(start + offset, bytes)).map(drop)
        }
        Coded::Pdf(image) => {
            let mut file = pdf::Writer::new(out);
            file.add(&image)?;
            file.finish().map(drop)
        }
    }
}

/// Makes every file before it names any, so that a full disk changes none.
fn part(
    spool: OutputFile,
    ends: &[u64],
    paths: &[PathBuf],
    protected: &ProtectedInputs,
) -> Result<(), WriteError> {
    let (spool, mut start) = (spool.into_file()?, 0);
    let stage = |(path, &end): (&PathBuf, &u64)| {
        Destination::new(path, protected)?.stage(&spool, std::mem::replace(&mut start, end)..end)
    };
    let staged: Vec<Staged> = paths.iter().zip(ends).map(stage).collect::<Result<_, _>>()?;
    staged.into_iter().try_for_each(Staged::place)
}
