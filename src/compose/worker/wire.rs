//! What a worker and its client say to each other, as bytes.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Mutex, PoisonError};

use crate::compose::error::ComposeError;
use crate::compose::kind::Kind;
use crate::compose::options::{ComposeOptions, Mode};
use crate::compose::remark::{Composed, Gravity, Remark};
use crate::{Page, PageError, Resolution};

const KINDS: [Kind; 3] = [Kind::Picture, Kind::Pdf, Kind::Text];
const MODES: [Mode; 3] = [Mode::Auto, Mode::Text, Mode::Photo];
const GRAVITIES: [Gravity; 3] = [Gravity::Note, Gravity::Loss, Gravity::Damage];

/// One end of the conversation. Both are the same program, so there is no version to agree on.
pub(super) struct Wire {
    input: io::BufReader<Box<dyn Read + Send>>,
    output: io::BufWriter<Box<dyn Write + Send>>,
}

fn nonsense() -> io::Error {
    ErrorKind::InvalidData.into()
}

impl Wire {
    pub fn new(input: impl Read + Send + 'static, output: impl Write + Send + 'static) -> Self {
        Self {
            input: io::BufReader::new(Box::new(input)),
            output: io::BufWriter::new(Box::new(output)),
        }
    }

    pub fn send_document(&mut self, kind: Kind, bytes: &[u8]) -> io::Result<()> {
        self.put_one_of(&KINDS, kind)?;
        self.put_bytes(bytes)?;
        self.output.flush()
    }

    pub fn receive_kind(&mut self) -> io::Result<Kind> {
        self.get_one_of(&KINDS)
    }

    pub fn send_count(&mut self, count: Result<usize, &ComposeError>) -> io::Result<()> {
        self.send_result(count, |wire, count| wire.put([count as u32]))
    }

    pub fn receive_count(&mut self) -> io::Result<Result<usize, ComposeError>> {
        self.receive_result(|wire| Ok(wire.get::<1>()?[0] as usize))
    }

    pub fn send_request(&mut self, index: usize, options: &ComposeOptions) -> io::Result<()> {
        let ComposeOptions { resolution, mode, threshold, exact } = *options;
        let (across, down) =
            resolution.map_or((0, 0), |resolution| (resolution.x(), resolution.y()));
        self.put([
            index as u32,
            across,
            down,
            threshold.map_or(u32::MAX, u32::from),
            exact.into(),
        ])?;
        self.put_one_of(&MODES, mode)?;
        self.output.flush()
    }

    pub fn receive_request(&mut self) -> io::Result<(usize, ComposeOptions)> {
        let [index, across, down, threshold, exact] = self.get()?;
        let (resolution, threshold) = (Resolution::new(across, down), threshold.try_into().ok());
        Ok((
            index as usize,
            ComposeOptions {
                resolution,
                threshold,
                exact: exact != 0,
                mode: self.get_one_of(&MODES)?,
            },
        ))
    }

    pub fn send_page(&mut self, made: Result<&Composed, &ComposeError>) -> io::Result<()> {
        self.send_result(made, |wire, Composed { page, remarks }| {
            let resolution = page.resolution();
            wire.put([
                page.width(),
                page.height(),
                resolution.x(),
                resolution.y(),
                remarks.len() as u32,
            ])?;
            for remark in remarks {
                wire.put_one_of(&GRAVITIES, remark.gravity)?;
                wire.put_bytes(remark.text.as_bytes())?;
            }
            wire.put_bytes(page.data())
        })
    }

    pub fn receive_page(&mut self) -> io::Result<Result<Composed, ComposeError>> {
        self.receive_result(|wire| {
            let [width, height, across, down, count] = wire.get()?;
            let mut remark =
                |_| Ok(Remark { gravity: wire.get_one_of(&GRAVITIES)?, text: wire.get_text()? });
            let remarks = (0..count).map(&mut remark).collect::<io::Result<_>>()?;
            let resolution = Resolution::new(across, down).ok_or_else(nonsense)?;
            let page = Page::from_packed(width, height, resolution, wire.get_bytes()?)
                .map_err(|_| nonsense())?;
            Ok(Composed { page, remarks })
        })
    }

    fn send_result<T>(
        &mut self,
        result: Result<T, &ComposeError>,
        put: impl FnOnce(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        use ComposeError::*;
        let (numbers, text) = match result {
            Ok(value) => {
                self.put([0; 3])?;
                put(self, value)?;
                return self.output.flush();
            }
            Err(Page(PageError::Empty { width, height })) => ([1, *width, *height], ""),
            Err(Page(PageError::TooLarge { width, height })) => ([2, *width, *height], ""),
            Err(Page(PageError::WrongLength { expected, found })) => {
                ([3, *expected as u32, *found as u32], "")
            }
            Err(TooLarge(what)) => ([4, 0, 0], &**what),
            Err(TooLong { inches }) => ([5, *inches, 0], ""),
            Err(TooManyPages) => ([6, 0, 0], ""),
            Err(Empty) => ([7, 0, 0], ""),
            Err(Unsupported(name)) => ([8, 0, 0], *name),
            Err(BadPicture(cause)) => ([9, 0, 0], &**cause),
            Err(BadPdf(cause)) => ([10, 0, 0], &**cause),
            Err(Encrypted) => ([11, 0, 0], ""),
            Err(Panicked(cause) | OverLimit(cause) | NoWorker(cause)) => ([12, 0, 0], &**cause),
        };
        self.put(numbers)?;
        self.put_bytes(text.as_bytes())?;
        self.output.flush()
    }

    fn receive_result<T>(
        &mut self,
        get: impl FnOnce(&mut Self) -> io::Result<T>,
    ) -> io::Result<Result<T, ComposeError>> {
        use ComposeError::*;
        let numbers = self.get()?;
        if numbers == [0; 3] {
            return get(self).map(Ok);
        }
        let text = self.get_text()?;
        Ok(Err(match numbers {
            [1, width, height] => Page(PageError::Empty { width, height }),
            [2, width, height] => Page(PageError::TooLarge { width, height }),
            [3, expected, found] => {
                Page(PageError::WrongLength { expected: expected as usize, found: found as usize })
            }
            [4, ..] => TooLarge(text),
            [5, inches, _] => TooLong { inches },
            [6, ..] => TooManyPages,
            [7, ..] => Empty,
            [8, ..] => Unsupported(format_name(text)),
            [9, ..] => BadPicture(text),
            [10, ..] => BadPdf(text),
            [11, ..] => Encrypted,
            _ => Panicked(text),
        }))
    }

    fn put<const N: usize>(&mut self, numbers: [u32; N]) -> io::Result<()> {
        self.output.write_all(numbers.map(u32::to_le_bytes).as_flattened())
    }

    fn get<const N: usize>(&mut self) -> io::Result<[u32; N]> {
        let mut numbers = [[0; 4]; N];
        self.input.read_exact(numbers.as_flattened_mut())?;
        Ok(numbers.map(u32::from_le_bytes))
    }

    fn put_one_of<T: PartialEq>(&mut self, all: &[T], one: T) -> io::Result<()> {
        self.put([all.iter().position(|other| *other == one).ok_or_else(nonsense)? as u32])
    }

    fn get_one_of<T: Copy>(&mut self, all: &[T]) -> io::Result<T> {
        all.get(self.get::<1>()?[0] as usize).copied().ok_or_else(nonsense)
    }

    fn put_bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.put([u32::try_from(bytes.len()).map_err(|_| ErrorKind::FileTooLarge)?])?;
        self.output.write_all(bytes)
    }

    pub fn get_bytes(&mut self) -> io::Result<Vec<u8>> {
        let [length] = self.get()?;
        let mut bytes = Vec::with_capacity(length as usize);
        (&mut self.input).take(length.into()).read_to_end(&mut bytes)?;
        if bytes.len() == length as usize {
            Ok(bytes)
        } else {
            Err(ErrorKind::UnexpectedEof.into())
        }
    }

    fn get_text(&mut self) -> io::Result<String> {
        String::from_utf8(self.get_bytes()?).map_err(|_| nonsense())
    }
}

/// The error holds a name that lasts for ever. There are only a dozen, and each is kept once.
fn format_name(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = names.get(&*name).copied().unwrap_or_else(|| name.leak());
    names.insert(kept);
    kept
}
