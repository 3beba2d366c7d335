//! A set of pixels, at a bit each.

use std::ops::Range;

use super::area::Area;

/// No pixel outside its area is ever in it.
#[derive(Clone, Debug, Default)]
pub(in crate::compose) struct Mask {
    area: Area,
    stride: usize,
    words: Vec<u64>,
}

/// The places of a word's pixels that are set, from the left.
pub(super) fn places(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = bits.leading_zeros();
        bits &= (u64::MAX >> 1).checked_shr(place)?;
        Some(place as usize)
    })
}

impl Mask {
    pub fn empty(area: Area) -> Self {
        let stride = area.words().len();
        Self { area, stride, words: vec![0; stride * area.height() as usize] }
    }

    pub fn full(area: Area) -> Self {
        Self::from_words(area, |_, _| u64::MAX)
    }

    pub fn from_fn(area: Area, is_set: impl Fn(i32, i32) -> bool) -> Self {
        Self::from_words(area, |word, y| {
            let set = |&place: &usize| is_set(word * 64 + place as i32, y);
            places(area.bits_of(word)).filter(set).fold(0, |bits, place| bits | 1 << (63 - place))
        })
    }

    /// Asks for each word by its number and its row.
    pub(super) fn from_words(area: Area, mut word_at: impl FnMut(i32, i32) -> u64) -> Self {
        let mut mask = Self::empty(area);
        for (y, row) in area.rows().zip(mask.words.chunks_exact_mut(mask.stride.max(1))) {
            for (number, word) in area.words().zip(row) {
                *word = word_at(number, y) & area.bits_of(number);
            }
        }
        mask
    }

    /// From rows packed as a page's are, with the first pixel at the origin.
    pub fn from_packed(width: u32, height: u32, packed: &[u8]) -> Self {
        let stride = width.div_ceil(8) as usize;
        Self::from_words(Area::of_size(width, height), |word, y| {
            let rest = &packed[y as usize * stride..][word as usize * 8..stride];
            u64::from_be_bytes(match rest.first_chunk() {
                Some(&bytes) => bytes,
                None => std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)),
            })
        })
    }

    pub fn area(&self) -> Area {
        self.area
    }

    #[cfg(test)]
    pub fn contains(&self, x: i32, y: i32) -> bool {
        self.word(x >> 6, y) << (x & 63) >> 63 == 1
    }

    /// Every pixel in it, row after row.
    pub fn pixels(&self) -> impl Iterator<Item = (i32, i32)> {
        let words = self.area.rows().flat_map(|y| self.area.words().map(move |word| (word, y)));
        words.flat_map(|(word, y)| {
            places(self.word(word, y)).map(move |place| (word * 64 + place as i32, y))
        })
    }

    pub fn count(&self) -> u32 {
        self.words.iter().map(|word| word.count_ones()).sum()
    }

    /// About how many pixels thick its strokes are.
    pub fn thickness(&self) -> f64 {
        2.0 * f64::from(self.count()) / f64::from(self.edge_length().max(1))
    }

    /// How many sides of its pixels are open.
    pub fn edge_length(&self) -> u32 {
        let mut starts = 0;
        for y in self.area.rows() {
            for number in self.area.words() {
                let word = self.word(number, y);
                let neighbours = [self.bits_from(number * 64 - 1, y), self.word(number, y - 1)];
                starts +=
                    neighbours.map(|beside| (word & !beside).count_ones()).iter().sum::<u32>();
            }
        }
        2 * starts
    }

    /// A copy that is moved, of the part that then lies in `within`.
    pub fn moved(&self, offset: (i32, i32), within: Area) -> Self {
        Self::from_words(self.area.moved(offset).intersect(within), |word, y| {
            self.bits_from(word * 64 - offset.0, y - offset.1)
        })
    }

    /// With no more area than its pixels need.
    pub fn trimmed(&self) -> Self {
        let dots = self.pixels().map(|at| Area::of_size(1, 1).moved(at));
        self.moved((0, 0), dots.fold(Area::default(), Area::union))
    }

    /// With every pixel that is no farther from one of its own than this.
    pub(super) fn spread(&self, across: i32, down: i32) -> Self {
        let wide = Self::from_words(self.area, |number, y| {
            let [before, word, after] = [-1, 0, 1].map(|step| self.word(number + step, y));
            let reach = if before | word | after == 0 { 0 } else { across };
            (1..=reach).fold(word, |bits, by| {
                bits | word << by | word >> by | before << (64 - by) | after >> (64 - by)
            })
        });
        let mut spread = Self::empty(self.area);
        for (y, row) in self.area.rows().zip(spread.words.chunks_exact_mut(self.stride.max(1))) {
            for near in y - down..=y + down {
                row.iter_mut().zip(wide.row(near)).for_each(|(word, near)| *word |= near);
            }
        }
        spread
    }

    /// What lies outside the area is passed over.
    pub(super) fn insert_span(&mut self, columns: Range<i32>, y: i32) {
        let span = Area { left: columns.start, top: y, right: columns.end, bottom: y + 1 };
        let span = span.intersect(self.area);
        for word in span.words() {
            let at = (y - self.area.top) as usize * self.stride;
            self.words[at + (word - (self.area.left >> 6)) as usize] |= span.bits_of(word);
        }
    }

    pub(super) fn insert(&mut self, x: i32, y: i32) {
        self.insert_span(x..x + 1, y);
    }

    /// Adds pixels to a word of its area.
    pub(super) fn insert_bits(&mut self, word: i32, y: i32, bits: u64) {
        let at = (y - self.area.top) as usize * self.stride;
        self.words[at + (word - (self.area.left >> 6)) as usize] |= bits & self.area.bits_of(word);
    }

    #[inline]
    fn row(&self, y: i32) -> &[u64] {
        match self.area.rows().contains(&y) {
            true => &self.words[(y - self.area.top) as usize * self.stride..][..self.stride],
            false => &[],
        }
    }

    #[inline]
    pub(super) fn word(&self, number: i32, y: i32) -> u64 {
        self.row(y).get((number - (self.area.left >> 6)) as usize).copied().unwrap_or(0)
    }

    /// The 64 pixels from any place on.
    #[inline]
    pub(super) fn bits_from(&self, x: i32, y: i32) -> u64 {
        let (row, first) = (self.row(y), (x >> 6) - (self.area.left >> 6));
        let word = |at: i32| u128::from(row.get(at as usize).copied().unwrap_or(0));
        ((word(first) << 64 | word(first + 1)) << (x & 63) >> 64) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moving_and_spreading_agree_with_doing_it_pixel_by_pixel() {
        let (mut random, all) = (fastrand::Rng::with_seed(3), Area::of_size(1, 1).grown(500));
        for _ in 0..30 {
            let corner = (random.i32(-150..150), random.i32(-9..9));
            let area = Area::of_size(random.u32(1..200), random.u32(1..9)).moved(corner);
            let is_set = |x: i32, y: i32| area.contains(x, y) && (x * x + y * 7) % 41 == 0;
            let (mask, by) =
                (Mask::from_fn(area, is_set), (random.i32(-99..99), random.i32(-5..5)));

            let moved = Mask::from_fn(area.moved(by), |x, y| is_set(x - by.0, y - by.1));
            assert!(mask.moved(by, all).pixels().eq(moved.pixels()));
            let is_near = |x, y| (x - 3..=x + 3).any(|x| (y - 1..=y + 1).any(|y| is_set(x, y)));
            assert!(mask.spread(3, 1).pixels().eq(Mask::from_fn(area, is_near).pixels()));
        }
    }
}
