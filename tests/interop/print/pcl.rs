//! A reader of PCL 5 raster jobs, since Debian packages none. It is checked against netpbm's
//! writer, and fails on any command that it does not know.

use faxwright::{Colour, Page};

use super::{Ink, folder_with, letter, square};
use crate::support::{Run, bash, blotted_page};

/// Lengths are in 300ths of an inch, from the paper's corner.
struct Printer {
    paper: (u32, u32),
    logical_left: u32,
    top_margin: u32,
    dpi: u32,
    mode: u32,
    /// Rows below the top of the paper, in dots.
    row: Option<u32>,
    sheet: Option<Page>,
    done: Vec<Page>,
}

impl Printer {
    fn new(done: Vec<Page>) -> Self {
        let paper = (2550, 3300);
        Self {
            paper,
            logical_left: 75,
            top_margin: 150,
            dpi: 75,
            mode: 0,
            row: None,
            sheet: None,
            done,
        }
    }

    fn dots(&self, length: u32) -> u32 {
        length * self.dpi / 300
    }

    fn blank(&self) -> Page {
        Page::blank(self.dots(self.paper.0), self.dots(self.paper.1), square(self.dpi)).unwrap()
    }

    fn obey(&mut self, command: &[u8; 3], value: u32) {
        match (command, value) {
            (b"&lA", 2) => (self.paper, self.logical_left) = ((2550, 3300), 75),
            (b"&lA", 3) => (self.paper, self.logical_left) = ((2550, 4200), 75),
            (b"&lA", 26) => (self.paper, self.logical_left) = ((2480, 3507), 71),
            (b"&lE", lines) => self.top_margin = lines * 50,
            (b"*tR", 300 | 600) => self.dpi = value,
            (b"*bM", 0 | 2) => self.mode = value,
            (b"*pY", 0) => self.row = None,
            (b"*bY", rows) => *self.row.get_or_insert(self.dots(self.top_margin)) += rows,
            (b"&lO" | b"&lL" | b"*pX" | b"*rB" | b"*rF", 0) => {}
            (b"*rA" | b"&lX", 1) | (b"&lS", 0..=2) => {}
            _ => panic!("unknown command {} {value}", command.escape_ascii()),
        }
    }

    fn print_row(&mut self, data: &[u8]) {
        let bytes = if self.mode == 2 { unpack(data) } else { data.to_vec() };
        let y = self.row.unwrap_or(self.dots(self.top_margin));
        self.row = Some(y + 1);
        let mut sheet = self.sheet.take().unwrap_or_else(|| self.blank());
        let left = self.dots(self.logical_left);
        for x in (0..bytes.len() * 8).filter(|x| bytes[x / 8] & (0x80 >> (x % 8)) != 0) {
            assert!(x as u32 + 2 * left < sheet.width(), "ink beyond the logical page");
            sheet.set_pixel(left + x as u32, y, Colour::Black);
        }
        self.sheet = Some(sheet);
    }
}

fn unpack(mut data: &[u8]) -> Vec<u8> {
    let mut row = Vec::new();
    while let Some(&count) = data.split_off_first() {
        match count {
            0..128 => row.extend(data.split_off(..usize::from(count) + 1).unwrap()),
            128 => {}
            _ => row.extend(vec![*data.split_off_first().unwrap(); 257 - usize::from(count)]),
        }
    }
    row
}

pub fn read(mut job: &[u8]) -> Vec<Page> {
    let mut printer = Printer::new(Vec::new());
    loop {
        job = match job {
            [] => return printer.done,
            [0x0C, rest @ ..] => {
                let sheet = printer.sheet.take().unwrap_or_else(|| printer.blank());
                printer.done.push(sheet);
                printer.row = None;
                rest
            }
            [0x1B, b'E', rest @ ..] => {
                printer.done.extend(printer.sheet.take());
                printer = Printer::new(printer.done);
                rest
            }
            [0x1B, b'%', ..] => job.strip_prefix(b"\x1b%-12345X").unwrap(),
            [b'@', ..] => &job[job.iter().position(|&byte| byte == b'\n').unwrap() + 1..],
            [0x1B, family, group, rest @ ..] => {
                read_commands(&mut printer, [*family, *group], rest)
            }
            _ => panic!("stray text: {}", job[..job.len().min(20)].escape_ascii()),
        };
    }
}

/// A small letter chains another command to the same escape.
fn read_commands<'a>(
    printer: &mut Printer,
    [family, group]: [u8; 2],
    mut job: &'a [u8],
) -> &'a [u8] {
    loop {
        let digits = job.split_off(..job.iter().position(|byte| !byte.is_ascii_digit()).unwrap());
        let value =
            digits.unwrap().iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'));
        let letter = *job.split_off_first().unwrap();
        match &[family, group, letter.to_ascii_uppercase()] {
            b"*bW" => printer.print_row(job.split_off(..value as usize).unwrap()),
            command => printer.obey(command, value),
        }
        if letter.is_ascii_uppercase() {
            return job;
        }
    }
}

#[test]
fn the_reader_gets_back_every_pixel_that_pbmtolj_wrote() {
    for page in [letter(), blotted_page(2001, 700, 1)] {
        let folder = folder_with(std::slice::from_ref(&page));
        let mut sizes = Vec::new();
        for packing in ["", "-packbits"] {
            let job =
                bash(&folder, &format!("pbmtolj -resolution 300 {packing} in.pbm")).succeeds();
            let [sheet] = &read(&job)[..] else { panic!("not one sheet") };
            let moved: Vec<_> = Ink::of(&page).pixels.iter().map(|&(x, y)| (x + 75, y)).collect();
            assert!(Ink::of(sheet).pixels == moved, "{packing}");
            sizes.push(job.len());
        }
        assert!(sizes[1] < sizes[0], "pbmtolj packed nothing");
    }
}
