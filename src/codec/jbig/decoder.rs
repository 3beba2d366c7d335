//! A stream becomes a page, stripe by stripe.

use super::arithmetic_decoder::ArithmeticDecoder;
use super::header::Header;
use super::row_decoder::decode_row;
use super::rows::Rows;
use super::segments::{self, Move, Segment, Segments, StripeEnd};
use super::states::{CONTEXTS, Estimate, Estimates};
use crate::codec::{Damage, DecodeError, Decoded, Ending};
use crate::{Page, Resolution, limits};

/// Thirty bytes can describe a thousand million pixels of a fine pattern, which would take many
/// seconds. So a stream may have this many pixels decoded one at a time, which is three times all
/// those of the largest fax page, and more for each of its bytes. Plain stretches cost nothing.
const FREE_EFFORT: u64 = 100_000_000;
const EFFORT_PER_BYTE: u64 = 1000;

/// Decodes the page at the start of `stream`, or as much of it as can be read.
pub fn decode(stream: &[u8], resolution: Resolution) -> Result<Decoded, DecodeError> {
    let (header, body) = Header::read(stream)?;
    let outline = Outline::survey(&header, body);
    limits::check_size(header.width, outline.height)?;

    let mut decoder = PageDecoder::new(header, outline.height)?;
    let ending = decoder.decode_stripes(Segments { rest: body });
    let PageDecoder { mut pixels, mut damage, rows_done, .. } = decoder;
    if rows_done == 0 {
        return Err(DecodeError::NoRows);
    }
    // Where the height was never given, one white row stands for all that were lost.
    let height = if outline.height_is_known { outline.height } else { rows_done + 1 };
    let height = height.min(outline.height);
    damage.add(rows_done..height);
    pixels.resize(header.width.div_ceil(8) as usize * height as usize, 0);
    pixels.shrink_to_fit();
    let page = Page::from_packed(header.width, height, resolution, pixels)?;
    Ok(Decoded { page, damage, ending, consumed: stream.len() - outline.bytes_after })
}

/// The width and the most rows of the page that [`decode`] would make, found without the work.
#[cfg(feature = "station")]
pub fn size(stream: &[u8]) -> Option<(u32, u32)> {
    let (header, body) = Header::read(stream).ok()?;
    Some((header.width, Outline::survey(&header, body).height))
}

/// What the markers tell before any pixel is decoded. NEWLEN may come after the stripe that it
/// shortens, so the height has to be looked for first.
struct Outline {
    /// The page's height or, if that is not known, a bound on the rows that the data holds.
    height: u32,
    height_is_known: bool,
    /// The bytes that follow the page.
    bytes_after: usize,
}

impl Outline {
    fn survey(header: &Header, body: &[u8]) -> Self {
        let mut segments = Segments { rest: body };
        let unknown = header.variable_height && header.height == 0;
        let mut height = if unknown { u32::MAX } else { header.height };
        let mut height_is_known = !header.variable_height;
        let mut rows: u32 = 0;
        while rows < height {
            match segments.read() {
                Segment::NewHeight(new) => (height, height_is_known) = (height.min(new), true),
                Segment::Move(_) | Segment::Comment => {}
                Segment::Stripe(_, StripeEnd::Normal | StripeEnd::Reset) => {
                    rows = rows.saturating_add(header.stripe_height);
                }
                Segment::Stripe(_, StripeEnd::Cut | StripeEnd::Fault) => {
                    if !height_is_known {
                        let most = limits::max_height(header.width);
                        height = height.min(rows.saturating_add(header.stripe_height)).min(most);
                    }
                    return Self { height, height_is_known, bytes_after: 0 };
                }
            }
        }
        while let Some(segment) = segments.read_marker_segment() {
            if let Segment::NewHeight(new) = segment {
                height = height.min(new);
            }
        }
        // A NEWLEN that follows the last stripe is closed by an empty one.
        segments.skip_empty_stripe();
        Self { height, height_is_known: true, bytes_after: segments.rest.len() }
    }
}

/// All that one stripe hands on to the next, unless it ends with a reset.
struct Model {
    estimates: Estimates,
    rows: Rows,
    offset: u8,
    typical: bool,
}

impl Model {
    fn new(width: u32) -> Self {
        let estimates = [Estimate::FIRST; CONTEXTS];
        Self { estimates, rows: Rows::white(width), offset: 0, typical: false }
    }
}

struct PageDecoder {
    header: Header,
    height: u32,
    model: Model,
    pixels: Vec<u8>,
    rows_done: u32,
    damage: Damage,
    effort_left: u64,
}

/// What came of a stripe.
enum Verdict {
    Sound,
    /// Its code seems to have ended long before its rows.
    Doubtful,
    /// Its rows ended long before its code, so from some row on it is noise.
    Garbled,
    Unfinished,
}

impl PageDecoder {
    fn new(header: Header, height: u32) -> Result<Self, DecodeError> {
        let mut pixels = Vec::new();
        let length = header.width.div_ceil(8) as usize * height as usize;
        pixels.try_reserve_exact(length).map_err(|_| DecodeError::OutOfMemory)?;
        Ok(Self {
            header,
            height,
            model: Model::new(header.width),
            pixels,
            rows_done: 0,
            damage: Damage::default(),
            effort_left: FREE_EFFORT,
        })
    }

    fn decode_stripes(&mut self, mut segments: Segments) -> Ending {
        let mut moves = Vec::new();
        // Each stripe builds on what was learnt from the last, so damage lasts until a reset.
        let mut in_doubt = false;
        while self.rows_done < self.height {
            let (data, end) = match segments.read() {
                Segment::Stripe(data, end) => (data, end),
                Segment::Move(next) => {
                    moves.push(next);
                    continue;
                }
                Segment::NewHeight(_) | Segment::Comment => continue,
            };
            let top = self.rows_done;
            let verdict = self.decode_stripe(&segments::unstuff(data), end, &moves);
            moves.clear();
            in_doubt |= matches!(verdict, Verdict::Doubtful | Verdict::Garbled);
            if in_doubt {
                // The pixels stay, since those above the fault are right.
                self.damage.add(top..self.rows_done);
            }
            match (verdict, end) {
                (Verdict::Sound | Verdict::Doubtful, StripeEnd::Normal) => {}
                (Verdict::Sound | Verdict::Doubtful | Verdict::Garbled, StripeEnd::Reset) => {
                    (self.model, in_doubt) = (Model::new(self.header.width), false);
                }
                (_, StripeEnd::Cut) => return Ending::EndOfData,
                _ => return Ending::Fault,
            }
        }
        Ending::Height
    }

    fn decode_stripe(&mut self, code: &[u8], end: StripeEnd, moves: &[Move]) -> Verdict {
        let Header { template, stripe_height, typical_prediction, variable_height, .. } =
            self.header;
        let is_whole = matches!(end, StripeEnd::Normal | StripeEnd::Reset);
        let row_count = stripe_height.min(self.height - self.rows_done);
        let Model { estimates, rows, offset, typical } = &mut self.model;
        let mut moves = moves.iter().peekable();
        let mut coder = ArithmeticDecoder::new(code);
        let mut ran_dry = false;
        self.effort_left += EFFORT_PER_BYTE * code.len() as u64;

        for y in 0..row_count {
            let at_row_start = coder;
            while let Some(next) = moves.next_if(|next| next.row <= y) {
                *offset = next.offset;
            }
            if typical_prediction {
                *typical ^= coder.decode(&mut estimates[template.typical_context()]) == 0;
            }
            rows.advance();
            let mut effort = 0;
            if *typical {
                rows.current.set(rows.above.bytes());
            } else {
                effort = decode_row(&mut coder, estimates, rows, template, *offset).into();
            }
            // A stripe that lacks its end never counts as complete, so that the loss is reported.
            let is_unsure = !is_whole && (coder.is_past_the_end() || y + 1 == row_count);
            if is_unsure || effort > self.effort_left {
                return Verdict::Unfinished;
            }
            ran_dry |= coder.has_run_dry(&at_row_start);
            self.effort_left -= effort;
            self.pixels.extend_from_slice(rows.current.bytes());
            self.rows_done += 1;
        }
        // NEWLEN may have cut off rows that were coded.
        let may_hold_more = variable_height && row_count < stripe_height;
        if coder.has_code_left() && !may_hold_more {
            Verdict::Garbled
        } else if ran_dry {
            Verdict::Doubtful
        } else {
            Verdict::Sound
        }
    }
}
