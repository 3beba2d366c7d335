//! A stream becomes a page, stripe by stripe.

use super::arithmetic_decoder::ArithmeticDecoder;
use super::effort::{Effort, Reserve};
use super::header::Header;
use super::row_decoder::decode_row;
use super::rows::Rows;
use super::segments::{self, Move, Segment, Segments, StripeEnd};
use super::states::{CONTEXTS, Estimate, Estimates};
use crate::codec::{Damage, DecodeError, Decoded, Ending};
use crate::{Page, Resolution, limits};

/// Decodes the page at the start of `stream`, or as much of it as can be read.
pub fn decode(
    stream: &[u8],
    resolution: Resolution,
    reserve: &Reserve,
) -> Result<Decoded, DecodeError> {
    let (header, body) = Header::read(stream)?;
    let outline = Outline::survey(&header, body);
    limits::check_size(header.width, outline.height)?;

    let mut decoder = PageDecoder::new(header, outline.height, reserve)?;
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
    let consumed = stream.len() - outline.bytes_after;
    Ok(Decoded { page, damage, ending, consumed, end: consumed * 8, longest_loss: 0 })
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
    /// The effort of the last row. A copy takes none to decode, but its runs are work to use.
    row_effort: u32,
}

impl Model {
    fn new(width: u32) -> Self {
        let estimates = [Estimate::FIRST; CONTEXTS];
        Self { estimates, rows: Rows::white(width), offset: 0, typical: false, row_effort: 0 }
    }
}

struct PageDecoder<'a> {
    header: Header,
    height: u32,
    model: Model,
    pixels: Vec<u8>,
    rows_done: u32,
    damage: Damage,
    effort: Effort<'a>,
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

impl<'a> PageDecoder<'a> {
    fn new(header: Header, height: u32, reserve: &'a Reserve) -> Result<Self, DecodeError> {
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
            effort: Effort::new(reserve),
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
        let Model { estimates, rows, offset, typical, row_effort } = &mut self.model;
        let mut moves = moves.iter().peekable();
        let mut coder = ArithmeticDecoder::new(code);
        let mut ran_dry = false;
        self.effort.earn(code);

        for y in 0..row_count {
            let at_row_start = coder;
            while let Some(next) = moves.next_if(|next| next.row <= y) {
                *offset = next.offset;
            }
            let was_typical = *typical;
            if typical_prediction {
                *typical ^= coder.decode(&mut estimates[template.typical_context()]) == 0;
            }
            rows.advance();
            if *typical {
                rows.current.set(rows.above.bytes());
                if !was_typical {
                    *row_effort = rows.current.colour_changes();
                }
            } else {
                *row_effort = decode_row(&mut coder, estimates, rows, template, *offset);
            }
            // A stripe that lacks its end never counts as complete, so that the loss is reported.
            let is_unsure = !is_whole && (coder.is_past_the_end() || y + 1 == row_count);
            if is_unsure || !self.effort.spend(*row_effort) {
                return Verdict::Unfinished;
            }
            ran_dry |= coder.has_run_dry(&at_row_start);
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
