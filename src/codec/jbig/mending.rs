//! Guessing a ruined header from the stripes that follow it.
//!
//! A header holds only a few numbers, and under wrong ones the first stripe with ink turns to noise
//! that does not end where its code does.

use super::decoder::{decode, size};
use super::effort::Reserve;
use super::header::{Header, LENGTH, MAX_OFFSET, recognises};
use super::rows::Template;
use super::segments::{Segment, Segments, StripeEnd};
use crate::Resolution;
use crate::limits::check_size;

/// Where the streams start that may follow a ruined one.
pub fn later_headers(data: &[u8]) -> impl Iterator<Item = usize> {
    (1..data.len()).filter(|&at| data[at..].starts_with(&[0, 0, 1, 0]) && recognises(&data[at..]))
}

/// Writes over the first twenty bytes a header under which the stripes are sound, if there is one
/// among what is left of it, the next page's, and the usual ones.
pub fn mend_header(stream: &mut [u8]) -> bool {
    let next = later_headers(stream).next().unwrap_or(stream.len());
    let Some((&remains, body)) = stream[..next].split_first_chunk::<LENGTH>() else { return false };
    let (stripes, has_new_height) = survey(body);
    if stripes < 2 {
        return false;
    }
    let own = Header::from_bytes(&remains);
    let known: Vec<_> =
        Header::read(&stream[next..]).map(|(next, _)| next).into_iter().chain([own]).collect();
    let (mut trial, reserve) = (stream[..next].to_vec(), Reserve::default());
    let is_sound = |header: &Header| {
        let mut bytes = Vec::new();
        header.write(&mut bytes);
        trial[..LENGTH].copy_from_slice(&bytes);
        decode(&trial, Resolution::FINE, &reserve).is_ok_and(|decoded| {
            // A last stripe that is shorter than we think runs dry.
            let last_stripe = (stripes - 1).saturating_mul(header.stripe_height);
            let is_guessed = known.iter().all(|known| known.height != header.height);
            let is_excused = |row| is_guessed && row >= last_stripe;
            decoded.damage.spans().first().is_none_or(|span| is_excused(span.start))
                && !decoded.page.is_blank()
        })
    };
    // Under a header that is right, a stream that was cut short would pass for a shorter page.
    let coding = |it: &Header| (it.width, it.stripe_height, it.template, it.typical_prediction);
    let is_readable = size(stream).is_some_and(|(width, height)| check_size(width, height).is_ok());
    let mut candidates = candidates(&known, stripes, has_new_height);
    candidates.retain(|header| !is_readable || coding(header) != coding(&own));
    let found = candidates.iter().any(is_sound);
    if found {
        stream[..LENGTH].copy_from_slice(&trial[..LENGTH]);
    }
    found
}

/// The whole stripes, and whether the stream itself gives the height.
fn survey(body: &[u8]) -> (u32, bool) {
    let (mut segments, mut stripes, mut has_new_height) = (Segments { rest: body }, 0, false);
    loop {
        match segments.read() {
            Segment::Stripe(_, StripeEnd::Normal | StripeEnd::Reset) => stripes += 1,
            Segment::Stripe(..) => return (stripes, has_new_height),
            Segment::NewHeight(_) => has_new_height = true,
            Segment::Move(_) | Segment::Comment => {}
        }
    }
}

fn candidates(known: &[Header], stripes: u32, variable_height: bool) -> Vec<Header> {
    /// A4 as T.4 has it, and T.85's stripe.
    const WIDTH: u32 = 1728;
    const STRIPE_HEIGHT: u32 = 128;
    /// Larger pages take too long to decode again and again.
    const MOST_PIXELS: u64 = 1 << 25;
    let mut all = Vec::new();
    let templates = [Template::ThreeRows, Template::TwoRows];
    let usual = templates.into_iter().flat_map(|template| [(template, true), (template, false)]);
    for (template, typical_prediction) in usual {
        for width in known.iter().map(|header| header.width).chain([WIDTH]) {
            for stripe_height in
                known.iter().map(|header| header.stripe_height).chain([STRIPE_HEIGHT])
            {
                let most = stripes.saturating_mul(stripe_height);
                let fits = |&height: &u32| height <= most && most - height < stripe_height;
                let stated = known.iter().rev().map(|header| header.height).find(fits);
                let header = Header {
                    width,
                    height: stated.filter(|_| !variable_height).unwrap_or(most),
                    variable_height,
                    stripe_height,
                    max_offset: MAX_OFFSET,
                    template,
                    typical_prediction,
                };
                if u64::from(width) * u64::from(most) <= MOST_PIXELS && !all.contains(&header) {
                    all.push(header);
                }
            }
        }
    }
    all
}
