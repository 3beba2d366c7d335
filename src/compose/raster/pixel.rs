//! Colours, and how they lie on each other.

use hayro_interpret::BlendMode;

use super::blend::blend;
use crate::page::luma;

/// Red, green, blue and alpha. The colour is not multiplied by the alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compose) struct Rgba(pub [u8; 4]);

/// How far from white a tint on a picture must be to mean something.
const FAINTEST_MARK: u8 = 20;

/// The product of two shares of 255.
pub(super) fn share(a: u8, b: u8) -> u8 {
    ((u32::from(a) * u32::from(b) + 127) / 255) as u8
}

impl Rgba {
    pub const BLACK: Self = Self::grey(0);
    pub const WHITE: Self = Self::grey(u8::MAX);
    pub const CLEAR: Self = Self([0; 4]);

    pub const fn grey(level: u8) -> Self {
        Self([level, level, level, u8::MAX])
    }

    /// From components between 0 and 1.
    pub fn from_shares(shares: [f32; 4]) -> Self {
        Self(shares.map(|share| (share * 255.0 + 0.5) as u8))
    }

    pub fn alpha(self) -> u8 {
        self.0[3]
    }

    pub fn is_opaque(self) -> bool {
        self.alpha() == u8::MAX
    }

    pub fn luma(self) -> u8 {
        luma(self.0[0], self.0[1], self.0[2])
    }

    /// Whether a fill of this colour ends as solid black.
    pub fn is_dark(self) -> bool {
        self.luma() < 112
    }

    /// With its alpha multiplied by this share of 255.
    #[inline]
    pub fn faded(self, opacity: u8) -> Self {
        let Self([red, green, blue, alpha]) = self;
        Self([red, green, blue, share(alpha, opacity)])
    }

    /// The greatest difference in a component. Red and green of one brightness are far apart.
    #[inline]
    pub fn distance(self, other: Self) -> u8 {
        let apart = |at: usize| self.0[at].abs_diff(other.0[at]);
        apart(0).max(apart(1)).max(apart(2))
    }

    #[inline]
    pub fn over(self, backdrop: Self, mode: BlendMode) -> Self {
        if self.alpha() == 0 {
            backdrop
        } else if backdrop.alpha() == 0 || (self.is_opaque() && mode == BlendMode::Normal) {
            self
        } else {
            backdrop.towards(self.blended(backdrop, mode), self.alpha())
        }
    }

    /// Opaque, and changed by the backdrop as far as there is one.
    fn blended(self, backdrop: Self, mode: BlendMode) -> Self {
        let plain = Self([self.0[0], self.0[1], self.0[2], u8::MAX]);
        if mode == BlendMode::Normal {
            return plain;
        }
        let shares = |colour: Self| [0, 1, 2].map(|at| f32::from(colour.0[at]) / 255.0);
        let [red, green, blue] = blend(mode, shares(backdrop), shares(self));
        plain.towards(Self::from_shares([red, green, blue, 1.0]), backdrop.alpha())
    }

    /// A mixture with this share of the other.
    fn towards(self, other: Self, amount: u8) -> Self {
        let own = u32::from(self.alpha()) * u32::from(!amount);
        let others = u32::from(other.alpha()) * u32::from(amount);
        let total = own + others;
        let mixed = |at: usize| {
            let sum = u32::from(self.0[at]) * own + u32::from(other.0[at]) * others;
            ((sum + total / 2) / total.max(1)) as u8
        };
        Self([mixed(0), mixed(1), mixed(2), ((total + 127) / 255) as u8])
    }
}

/// What a painted thing is to a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compose) enum Role {
    /// Letters and the like, which must be legible whatever their colour.
    Print,
    /// Fills, rules and drawings, which print may stand on.
    Ground,
}

/// A place on the page, twice over. Where the two colours differ, there is print.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::compose) struct Pixel {
    /// As a viewer shows it.
    pub shown: Rgba,
    /// As it would be without any print.
    pub ground: Rgba,
    /// Whether the ground is part of a photograph or a scan.
    pub is_picture: bool,
    /// Whether a tint has been laid on a picture here, as a highlight or a watermark is on a scan.
    pub is_marked: bool,
}

impl Pixel {
    pub const CLEAR: Self = Self::of(Rgba::CLEAR, Role::Ground);

    pub const fn of(colour: Rgba, role: Role) -> Self {
        let ground = if matches!(role, Role::Ground) { colour } else { Rgba::CLEAR };
        Self { shown: colour, ground, is_picture: false, is_marked: false }
    }

    pub fn of_picture(colour: Rgba) -> Self {
        // A margin that is all but transparent belongs to what shows through it.
        Self { shown: colour, ground: colour, is_picture: colour.alpha() > 8, is_marked: false }
    }

    #[inline]
    pub(super) fn over(self, backdrop: Self, opacity: u8, mode: BlendMode) -> Self {
        let (shown, ground) = (self.shown.faded(opacity), self.ground.faded(opacity));
        let hides = ground.is_opaque() && mode == BlendMode::Normal;
        let is_tint = || ground.over(Rgba::WHITE, mode).distance(Rgba::WHITE) >= FAINTEST_MARK;
        let marks = backdrop.is_picture && !self.is_picture && is_tint();
        Self {
            is_marked: marks || (self.is_marked && opacity > 0) || (backdrop.is_marked && !hides),
            shown: shown.over(backdrop.shown, mode),
            ground: ground.over(backdrop.ground, mode),
            is_picture: (self.is_picture && opacity > 0) || (backdrop.is_picture && !hides),
        }
    }

    pub(super) fn towards(self, other: Self, amount: u8) -> Self {
        Self {
            shown: self.shown.towards(other.shown, amount),
            ground: self.ground.towards(other.ground, amount),
            is_picture: self.is_picture || (other.is_picture && amount > 0),
            is_marked: self.is_marked || (other.is_marked && amount > 0),
        }
    }
}
