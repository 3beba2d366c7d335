//! Cuts each stroke relative to its own darkness, so that grey print comes out as clear as black.
//!
//! The loops have no branch for each pixel, so that they become vector code.

use std::borrow::Cow;

/// A mark counts if it is this many percent darker than its paper, beyond what noise explains.
const FAINTEST_MARK: i16 = 12;
/// A stroke ends this many percent of the way from its darkest pixel to the paper.
const STROKE_EDGE: i16 = 55;
/// JPEG surrounds a stroke with ripples of up to this many percent of its darkness.
const RIPPLE: i16 = 28;
/// A pixel this many percent darker than the paper on both its sides is a hairline.
const HAIRLINE: i16 = 20;

/// So many pixels of a row are passed over together if they are bare paper.
const SPAN: usize = 64;

pub(super) struct Strokes<'a> {
    pub pixels: &'a [u8],
    pub width: usize,
    pub paper: &'a [u8],
    pub noise: u8,
    /// Where the band starts that the next two are for.
    pub band_start: usize,
    pub darkest: &'a [u8],
    pub strongest: &'a [u8],
}

impl Strokes<'_> {
    /// Sets to 1 each pixel of a row that belongs to a stroke.
    pub fn mark(&self, y: usize, black: &mut [u8]) {
        for (at, black) in (y * self.width..).step_by(SPAN).zip(black.chunks_mut(SPAN)) {
            let greys = self.paper[at..][..black.len()].iter().zip(&self.pixels[at..]);
            // A sixteenth is less than the faintest mark, and needs no division.
            let beyond = greys.zip(&self.darkest[at - self.band_start..]).map(
                |((paper, &pixel), &darkest)| {
                    let paper = paper.saturating_sub(self.noise);
                    let is_deep = paper.saturating_sub(darkest) >= paper / 16 + self.noise * 2;
                    u8::from(is_deep & (pixel < paper))
                },
            );
            if beyond.fold(0, |any, one| any | one) != 0 {
                self.cut(at, black);
            }
        }
    }

    #[inline(never)]
    fn cut(&self, at: usize, black: &mut [u8]) {
        let (len, noise) = (black.len(), i16::from(self.noise));
        // A thin line beside a dark stroke would be lost to that stroke's threshold.
        let valleys = &mut [0; SPAN][..len];
        self.deepen(at, 1, valleys);
        self.deepen(at, self.width, valleys);
        let (pixels, paper) = (&self.pixels[at..][..len], &self.paper[at..][..len]);
        let darkest = &self.darkest[at - self.band_start..][..len];
        let strongest = &self.strongest[at - self.band_start..][..len];
        for x in 0..len {
            let (pixel, paper) = (i16::from(pixels[x]), i16::from(paper[x]) - noise);
            let (darkest, strongest) = (i16::from(darkest[x]), i16::from(strongest[x]));
            let is_mark = paper - darkest >= paper * FAINTEST_MARK / 100 + noise * 2;
            let is_ripple = (paper - pixel) * 100 < (paper - strongest) * RIPPLE;
            let is_inside = (pixel - darkest) * 100 < (paper - darkest) * STROKE_EDGE;
            let is_hairline = (i16::from(valleys[x]) - noise * 2) * 100 > paper * HAIRLINE;
            black[x] |=
                u8::from((pixel < paper) & is_mark & !is_ripple & (is_inside | is_hairline));
        }
    }

    /// Raises each valley to how far its pixel lies below those on both its sides, a step away.
    #[inline(never)]
    fn deepen(&self, at: usize, step: usize, valleys: &mut [u8]) {
        let len = valleys.len();
        let side = |steps: isize| self.span(at.wrapping_add_signed(steps * step as isize), len);
        let sides = [side(-2), side(-1), side(1), side(2)];
        let (far_before, before) = (&sides[0][..len], &sides[1][..len]);
        let (after, far_after, pixels) =
            (&sides[2][..len], &sides[3][..len], &self.pixels[at..][..len]);
        for x in 0..len {
            let near = before[x].min(after[x]);
            let depth = near.max(far_before[x].min(far_after[x])).saturating_sub(pixels[x]);
            valleys[x] = valleys[x].max(if near >= pixels[x] { depth } else { 0 });
        }
    }

    /// Pixels outside the picture are black. A start before the first has wrapped around.
    #[inline]
    fn span(&self, start: usize, len: usize) -> Cow<'_, [u8]> {
        let pixel = |x: usize| self.pixels.get(start.wrapping_add(x)).copied().unwrap_or(0);
        let inside = self.pixels.get(start..start.wrapping_add(len));
        inside.map_or_else(|| (0..len).map(pixel).collect(), Cow::Borrowed)
    }
}
