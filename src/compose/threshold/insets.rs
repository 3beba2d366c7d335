//! Finds the photographs on a page of print, such as a portrait on a form or a figure in a report.

use std::ops::Range;

use super::cells::Cells;
use super::{looks_like_photograph, percentile};
use crate::page::GreyPage;

/// The side of the squares that are judged, in pixels. No stroke of print covers one.
const SQUARE: usize = 8;
/// From this share of the page's white, in percent, a grey is paper.
const PAPER: i32 = 92;
/// The shortest side of a photograph, in squares: half an inch of a fax.
const LEAST_SIDE: usize = 12;
/// A photograph covers this many percent of its rectangle, since its lightest parts pass for paper.
const LEAST_COVER: usize = 60;

/// The columns and rows of each. What reaches the picture's edge is a table or a shadow instead.
pub(super) fn find(grey: &GreyPage) -> Vec<(Range<usize>, Range<usize>)> {
    let width = grey.width as usize;
    let cells = Cells { columns: width / SQUARE, rows: grey.height as usize / SQUARE };
    let (mut lightest, mut tops) = (Vec::with_capacity(cells.columns * cells.rows), vec![0; width]);
    for band in grey.pixels.chunks_exact(width * SQUARE) {
        tops.fill(0);
        for row in band.chunks_exact(width) {
            tops.iter_mut().zip(row).for_each(|(top, &grey)| *top = grey.max(*top));
        }
        lightest.extend(
            tops.as_chunks::<SQUARE>().0.iter().map(|tops| tops.iter().fold(0, |a, &b| b.max(a))),
        );
    }
    let paper = (percentile(lightest.iter().copied(), 90) * PAPER / 100) as u8;
    let mut seen: Vec<bool> = lightest.iter().map(|&grey| grey >= paper).collect();
    let mut found = Vec::new();
    for start in 0..seen.len() {
        if seen[start] {
            continue;
        }
        let area = cells.area(start, &mut seen, |_, _| true);
        let bounds = cells.bounds(&area);
        let (across, down) = bounds.size();
        let is_inset = bounds.widened(1, 1, cells).size() == (across + 2, down + 2);
        if !is_inset
            || across.min(down) < LEAST_SIDE
            || area.len() * 100 < across * down * LEAST_COVER
        {
            continue;
        }
        let (xs, ys) = (
            bounds.left * SQUARE..bounds.right * SQUARE,
            bounds.top * SQUARE..bounds.bottom * SQUARE,
        );
        // A shadow fades into the paper.
        let rim = area
            .iter()
            .filter(|&&cell| cells.around(cell).iter().any(|&near| lightest[near] >= paper));
        let is_sharp =
            percentile(rim.map(|&cell| lightest[cell]), 25) < i32::from(paper - paper / 8);
        if is_sharp && looks_like_photograph(&part(grey, xs.clone(), ys.clone())) {
            // It ends somewhere in the next squares.
            let is_paper = |x: usize, y: usize| grey.pixels[y * width + x] >= paper;
            let grown = |Range { start, end }, covers: &dyn Fn(usize) -> bool| {
                let before = (1..SQUARE).take_while(|by| covers(start - by)).count();
                start - before..end + (0..SQUARE - 1).take_while(|by| covers(end + by)).count()
            };
            found.push((
                grown(xs.clone(), &|x| {
                    ys.clone().filter(|&y| is_paper(x, y)).count() * 2 < ys.len()
                }),
                grown(ys.clone(), &|y| {
                    xs.clone().filter(|&x| is_paper(x, y)).count() * 2 < xs.len()
                }),
            ));
        }
    }
    found
}

pub(super) fn part(grey: &GreyPage, xs: Range<usize>, ys: Range<usize>) -> GreyPage {
    let rows = ys.clone().map(|y| &grey.pixels[y * grey.width as usize..][xs.clone()]);
    let pixels = rows.collect::<Vec<_>>().concat();
    GreyPage { width: xs.len() as u32, height: ys.len() as u32, pixels, resolution: None }
}
