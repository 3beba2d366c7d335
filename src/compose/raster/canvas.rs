//! Pixels, kept as bits until a colour needs more.

use std::mem;

use super::area::Area;
use super::mask::Mask;
use super::pixel::{Pixel, Rgba, Role};

/// Print that is nearer than this to the colour of its ground cannot be seen.
pub(super) const VISIBLE: u8 = 16;

/// The colours of one word's pixels.
pub(super) type Block = [Pixel; 64];

/// A word's pixels that are black as shown, and black in the ground.
pub(super) type Bits = [u64; 2];

/// What a word has beside its bits.
#[derive(Clone)]
pub(super) enum Colours {
    /// The colour of all that is not black. It is never a dark one.
    Flat(Rgba),
    /// Every pixel, whatever the bits say.
    Each(Box<Block>),
}

pub(in crate::compose) struct Canvas {
    area: Area,
    stride: usize,
    /// White paper, or nothing.
    blank: Colours,
    /// Whether it is enough to know what will become black.
    is_rough: bool,
    bits: Vec<Bits>,
    /// Empty while all are blank.
    colours: Vec<Colours>,
    /// Around all the words that are not.
    coloured: Area,
}

/// Opaque paint that can often be painted without a colour for each pixel.
#[derive(Clone, Copy)]
pub(super) enum Plain {
    Black(Role),
    White(Role),
    Tint(Rgba),
    ColouredPrint(Rgba),
}

impl Canvas {
    pub fn clear(area: Area) -> Self {
        let stride = area.words().len();
        let bits = vec![[0; 2]; stride * area.height() as usize];
        let (blank, colours, coloured) = (Colours::Flat(Rgba::CLEAR), Vec::new(), Area::default());
        Self { area, stride, blank, is_rough: false, bits, colours, coloured }
    }

    /// White paper that keeps every colour as it is.
    pub fn paper(area: Area) -> Self {
        Self { blank: Colours::Flat(Rgba::WHITE), ..Self::clear(area) }
    }

    /// White paper on which all that is sure to end as black or white is so at once.
    pub fn rough_paper(area: Area) -> Self {
        Self { is_rough: true, ..Self::paper(area) }
    }

    pub fn area(&self) -> Area {
        self.area
    }

    /// Its black pixels, if it has no other colour.
    pub fn black(&self) -> Option<Mask> {
        self.coloured
            .is_empty()
            .then(|| Mask::from_words(self.area, |word, y| self.bits(word, y)[0]))
    }

    /// All outside its area is blank.
    #[inline]
    pub fn pixel(&self, x: i32, y: i32) -> Pixel {
        let is_inside = self.area.contains(x, y);
        match if is_inside { self.colours(x >> 6, y) } else { &self.blank } {
            Colours::Each(block) => block[(x & 63) as usize],
            Colours::Flat(flat) if is_inside => {
                expand(self.bits(x >> 6, y), *flat, (x & 63) as usize)
            }
            Colours::Flat(flat) => Pixel::of(*flat, Role::Ground),
        }
    }

    pub(super) fn coloured(&self) -> Area {
        self.coloured.intersect(self.area)
    }

    /// A copy of a part.
    pub(super) fn part(&self, area: Area) -> Self {
        let words = || area.rows().flat_map(|y| area.words().map(move |word| (word, y)));
        Self {
            area,
            stride: area.words().len(),
            blank: self.blank.clone(),
            is_rough: self.is_rough,
            bits: words().map(|(word, y)| self.bits(word, y)).collect(),
            colours: words().map(|(word, y)| self.colours(word, y).clone()).collect(),
            coloured: area,
        }
    }

    #[inline]
    pub(super) fn bits(&self, word: i32, y: i32) -> Bits {
        self.bits[self.index(word, y)]
    }

    /// The bits of every word, row after row.
    pub(super) fn rows_of_bits(&self) -> impl Iterator<Item = &[Bits]> {
        self.bits.chunks_exact(self.stride.max(1))
    }

    #[inline]
    pub(super) fn colours(&self, word: i32, y: i32) -> &Colours {
        self.colours.get(self.index(word, y)).unwrap_or(&self.blank)
    }

    /// The one colour that a word has beside black, unless it has more.
    #[inline]
    pub(super) fn flat(&self, word: i32, y: i32) -> Option<Rgba> {
        if let Colours::Flat(flat) = self.colours(word, y) { Some(*flat) } else { None }
    }

    /// The pixels of a word, however it is kept.
    pub(super) fn block(&self, word: i32, y: i32) -> Block {
        match (self.colours(word, y), self.bits(word, y)) {
            (Colours::Each(block), _) => **block,
            (Colours::Flat(flat), [0, 0]) => [Pixel::of(*flat, Role::Ground); 64],
            (Colours::Flat(flat), bits) => std::array::from_fn(|place| expand(bits, *flat, place)),
        }
    }

    /// Changes the pixels of a word one by one.
    pub(super) fn change(&mut self, word: i32, y: i32, change: impl FnOnce(&mut Block)) {
        let at = self.index(word, y);
        let kept = self.colours.get_mut(at).filter(|colours| matches!(colours, Colours::Each(_)));
        let mut block = match kept.map(|colours| mem::replace(colours, Colours::Flat(Rgba::CLEAR)))
        {
            Some(Colours::Each(block)) => block,
            _ => Box::new(self.block(word, y)),
        };
        change(&mut block);
        self.set(word, y, Colours::Each(block));
    }

    /// The quick way to paint an opaque colour, if there is one.
    pub(super) fn plain(&self, colour: Rgba, role: Role) -> Option<Plain> {
        // The black of a printing press is a very dark grey.
        let (to_black, to_white) = if self.is_rough { (40, 5) } else { (0, 0) };
        match role {
            _ if colour.distance(Rgba::BLACK) <= to_black => Some(Plain::Black(role)),
            _ if colour.distance(Rgba::WHITE) <= to_white => Some(Plain::White(role)),
            Role::Ground => (!colour.is_dark()).then_some(Plain::Tint(colour)),
            Role::Print => self.is_rough.then_some(Plain::ColouredPrint(colour)),
        }
    }

    /// Paints some pixels of a word, unless it gives `false` because they need a colour each.
    #[inline]
    pub(super) fn paint_plain(&mut self, word: i32, y: i32, pixels: u64, paint: Plain) -> bool {
        let (at, flat) = (self.index(word, y), self.flat(word, y));
        let [shown, ground] = self.bits[at];
        self.bits[at] = match (paint, flat) {
            (Plain::Black(Role::Print), Some(_)) => [shown | pixels, ground],
            (Plain::Black(Role::Ground), Some(_)) => [shown | pixels, ground | pixels],
            (Plain::White(Role::Print), Some(Rgba::WHITE)) => [shown & !pixels, ground],
            (Plain::White(Role::Ground), Some(Rgba::WHITE)) => [shown & !pixels, ground & !pixels],
            (Plain::ColouredPrint(colour), Some(flat))
                if ground & pixels == 0 && colour.distance(flat) >= VISIBLE =>
            {
                [shown | pixels, ground]
            }
            (Plain::Tint(_), None) if self.has_picture(word, y) => return false,
            (Plain::White(Role::Ground) | Plain::Tint(_), _) if pixels == u64::MAX => {
                let colour = if let Plain::Tint(tint) = paint { tint } else { Rgba::WHITE };
                self.set(word, y, Colours::Flat(colour));
                [0, 0]
            }
            _ => return false,
        };
        true
    }

    fn has_picture(&self, word: i32, y: i32) -> bool {
        matches!(self.colours(word, y), Colours::Each(block) if block.iter().any(|it| it.is_picture))
    }

    fn set(&mut self, word: i32, y: i32, colours: Colours) {
        if self.colours.is_empty() {
            self.colours = vec![self.blank.clone(); self.bits.len()];
        }
        self.coloured = self.coloured.union(Area::of_size(64, 1).moved((word * 64, y)));
        let at = self.index(word, y);
        self.colours[at] = colours;
    }

    #[inline]
    fn index(&self, word: i32, y: i32) -> usize {
        (y - self.area.top) as usize * self.stride + (word - (self.area.left >> 6)) as usize
    }
}

#[inline]
fn expand([shown, ground]: Bits, flat: Rgba, place: usize) -> Pixel {
    let colour = |bits: u64| if bits << place >> 63 == 1 { Rgba::BLACK } else { flat };
    Pixel { shown: colour(shown), ground: colour(ground), is_picture: false, is_marked: false }
}
