//! One row's changes as code words.

use faxwright_tables::{HORIZONTAL, PASS, RUN_CODES, VERTICAL};

use super::writer::{BitWriter, CAPACITY};
use crate::codec::changes::Changes;

const WHITE: usize = 0;
const LONGEST_MAKE_UP: usize = 2560;

/// The most bytes that a row with this many changes takes in any coding, under one with that many.
pub fn most_bytes(row: &Changes, above: &Changes) -> usize {
    (row.end + 1) * 4 + above.end + row.width as usize / 1024
}

/// Takes up to 25 bits, and leaves the flush to the caller.
#[inline(always)]
fn take_run(writer: &mut BitWriter, colour: usize, mut run: usize) {
    let codes = &RUN_CODES[colour];
    while run >= codes.len() {
        std::hint::cold_path();
        let (mut make_up, empty) = (codes[LONGEST_MAKE_UP], codes[0]);
        (make_up.bits, make_up.len) = (make_up.bits >> empty.len, make_up.len - empty.len);
        writer.put(make_up);
        run -= LONGEST_MAKE_UP;
    }
    writer.take(codes[run]);
}

/// Runs of white and black in turn (T.4 clause 4.1).
#[inline(always)]
pub fn one_dimensional(writer: &mut BitWriter, row: &Changes) {
    let ([white, black], mut x) = (RUN_CODES, 0);
    let mut runs = row.black_runs();
    while let Some((&[start, end], rest)) = runs.split_first() {
        let (start, end) = (usize::from(start), usize::from(end));
        take_run(writer, WHITE, start - x);
        take_run(writer, WHITE ^ 1, end - start);
        writer.flush();
        (x, runs) = (end, rest);
        // Four runs nearly always fit in one flush.
        while let Some((&[first, second], rest)) = runs.split_first_chunk() {
            let [x1, x2, x3, x4] = [first[0], first[1], second[0], second[1]].map(usize::from);
            let (Some(a), Some(b), Some(c), Some(d)) =
                (white.get(x1 - x), black.get(x2 - x1), white.get(x3 - x2), black.get(x4 - x3))
            else {
                break;
            };
            if a.len + b.len + c.len + d.len > CAPACITY {
                break;
            }
            [a, b, c, d].into_iter().for_each(|&code| writer.take(code));
            writer.flush();
            (x, runs) = (x4, rest);
        }
    }
    if x < row.width as usize {
        take_run(writer, WHITE, row.width as usize - x);
        writer.flush();
    }
}

/// Each change against the row above (T.4 clause 4.2.1.3, whose names these are).
#[inline(always)]
pub fn two_dimensional(writer: &mut BitWriter, row: &Changes, above: &Changes) {
    let (width, row, above) = (row.width as usize, &*row.slots, &*above.slots);
    let (mut a0, mut a, mut b) = (0, 1, 1);
    loop {
        let (a1, b1, b2) = (usize::from(row[a]), usize::from(above[b]), usize::from(above[b + 1]));
        if b2 < a1 {
            writer.put(PASS);
            (a0, b) = (b2, b + 2);
            continue;
        }
        if let Some(&code) = VERTICAL.get((a1 + 3).wrapping_sub(b1)) {
            writer.put(code);
            (a0, a) = (a1, a + 1);
            b = if usize::from(above[b - 1]) > a0 { b - 1 } else { b + 1 };
        } else {
            let (a2, colour) = (usize::from(row[a + 1]), !a & 1);
            writer.take(HORIZONTAL);
            take_run(writer, colour, a1 - a0);
            take_run(writer, colour ^ 1, a2 - a1);
            writer.flush();
            (a0, a) = (a2, a + 2);
        }
        if a0 >= width {
            return;
        }
        while usize::from(above[b]) <= a0 {
            b += 2;
        }
    }
}
