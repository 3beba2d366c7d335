//! How many pixels make an inch.

use std::fmt;

/// Pixels per inch, across and down. Fax pixels are seldom square.
///
/// ```
/// use faxwright::Resolution;
///
/// assert_eq!(Resolution::new(204, 98), Some(Resolution::STANDARD));
/// assert_eq!(Resolution::new(0, 98), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Resolution {
    x: u16,
    y: u16,
}

impl Resolution {
    /// 204 x 98: 3.85 rows per millimetre.
    pub const STANDARD: Self = Self { x: 204, y: 98 };
    /// 204 x 196: 7.7 rows per millimetre.
    pub const FINE: Self = Self { x: 204, y: 196 };
    /// 204 x 391: 15.4 rows per millimetre.
    pub const SUPERFINE: Self = Self { x: 204, y: 391 };

    /// `None` if either figure is zero or above 65,535.
    pub const fn new(x: u32, y: u32) -> Option<Self> {
        if x == 0 || y == 0 || x > u16::MAX as u32 || y > u16::MAX as u32 {
            return None;
        }
        Some(Self { x: x as u16, y: y as u16 })
    }

    /// Pixels per inch along a row.
    pub const fn x(self) -> u32 {
        self.x as u32
    }

    /// Rows per inch.
    pub const fn y(self) -> u32 {
        self.y as u32
    }

    pub(super) const fn transposed(self) -> Self {
        Self { x: self.y, y: self.x }
    }
}

impl fmt::Display for Resolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} x {} dpi", self.x, self.y)
    }
}
