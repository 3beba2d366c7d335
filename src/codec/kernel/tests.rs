//! Every kernel that this processor has, against a pixel-by-pixel reading of the row.

use super::*;
use crate::codec::changes::Changes;
use crate::codec::encode::Encode;
use crate::codec::{Coding, EncodeOptions};
use crate::{Colour, Page, Resolution};

#[derive(Clone, Copy)]
struct FindAndPaint<'a>(&'a Page);

impl Job for FindAndPaint<'_> {
    type Output = ();

    fn run(self, kernel: impl Kernel) {
        let Self(page) = self;
        let mut changes = Changes::new(page.width());
        for (y, row) in (0..).zip(page.rows()) {
            let changes_at = |&x: &u32| page.pixel(x, y) != page.pixel(x.wrapping_sub(1), y);
            let expected: Vec<_> = (0..page.width()).filter(changes_at).map(|x| x as u16).collect();
            changes.find(kernel, row);
            assert_eq!(changes.slots[1..changes.end], expected, "{page:?}, row {y}");
            let mut painted = vec![0; row.len() + MARGIN];
            changes.paint(kernel, &mut painted);
            assert_eq!(painted, [row, &[0; MARGIN]].concat(), "{page:?}, row {y}");
        }
    }
}

/// Rows that are black, white, chequered, and of ever longer random runs.
fn page(width: u32, random: &mut fastrand::Rng) -> Page {
    let mut page = Page::blank(width, 12, Resolution::FINE).unwrap();
    for (y, one_change_in) in (0..).zip([u32::MAX, u32::MAX, 1, 1, 2, 2, 9, 9, 30, 30, 200, 200]) {
        let mut black = y % 2 == 0;
        for x in 0..width {
            black ^= random.u32(..one_change_in) == 0;
            page.set_pixel(x, y, if black { Colour::Black } else { Colour::White });
        }
    }
    page
}

#[test]
fn the_kernels_agree_at_every_kind_of_width() {
    let mut random = fastrand::Rng::with_seed(1);
    let wide = [1023, 1024, 1728, 2047, 2048, 2049, 4096, 4961, 65_472, 65_528, 65_535];
    for width in (1..140).chain(240..275).chain(500..540).chain(wide) {
        let page = page(width, &mut random);
        agreed(FindAndPaint(&page));
        for coding in [Coding::Mh, Coding::Mmr] {
            agreed(Encode { page: &page, options: EncodeOptions::new(coding) });
        }
    }
}

#[derive(Clone, Copy)]
struct MatchAndFollow(Lanes, [u16; 8], [u16; 10]);

impl Job for MatchAndFollow {
    type Output = (u64, Option<usize>, [u16; 8]);

    fn run(self, kernel: impl Kernel) -> Self::Output {
        let (Self(lanes, row, above), mut new) = (self, [0; 8]);
        let unfit = kernel.follow_lanes(&lanes, above.first_chunk().unwrap(), &mut new);
        (kernel.match_lanes(&row, &above), unfit, new)
    }
}

#[test]
fn the_lanes_agree_across_the_widest_row() {
    let mut random = fastrand::Rng::with_seed(2);
    for &lanes in faxwright_tables::LANES {
        for mut x in [0_u16, 32_740, 65_480] {
            let above = [(); 10].map(|()| {
                x = x.saturating_add(random.u16(..12));
                x
            });
            let row =
                std::array::from_fn(|at| above[at + 1].saturating_add_signed(random.i16(-4..5)));
            agreed(MatchAndFollow(lanes, row, above));
        }
    }
}
