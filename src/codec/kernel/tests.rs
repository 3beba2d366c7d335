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
        let (mut changes, mut toggles) = (Changes::new(page.width()), Toggles::new());
        for (y, row) in (0..).zip(page.rows()) {
            let changes_at = |&x: &u32| page.pixel(x, y) != page.pixel(x.wrapping_sub(1), y);
            let expected: Vec<_> = (0..page.width()).filter(changes_at).map(|x| x as u16).collect();
            changes.find(kernel, row);
            assert_eq!(changes.slots[1..changes.end], expected, "{page:?}, row {y}");
            let mut painted = vec![0; row.len()];
            kernel.paint(changes.black_runs(), &mut toggles, &mut painted);
            assert_eq!(painted, row, "{page:?}, row {y}");
        }
    }
}

/// Rows that are black, white, chequered, and of ever longer random runs.
fn page(width: u32, random: &mut fastrand::Rng) -> Page {
    let mut page = Page::blank(width, 10, Resolution::FINE).unwrap();
    for (y, one_change_in) in (0..).zip([u32::MAX, u32::MAX, 1, 1, 2, 2, 9, 9, 200, 200]) {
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
    let wide = [1023, 1024, 1728, 2047, 2048, 2049, 4096, 4961, 65_472, 65_535];
    for width in (1..140).chain(500..540).chain(wide) {
        let page = page(width, &mut random);
        assert_all_agree(FindAndPaint(&page));
        assert_all_agree(Encode { page: &page, options: EncodeOptions::new(Coding::Mh) });
    }
}

fn assert_all_agree(job: impl Job<Output: PartialEq> + Copy) {
    let outputs = [
        Some(job.run(Portable)),
        #[cfg(target_arch = "x86_64")]
        avx2::Avx2::detect().map(|kernel| kernel.run(job)),
        #[cfg(target_arch = "x86_64")]
        avx512::Avx512::detect().map(|kernel| kernel.run(job)),
    ];
    assert!(outputs.iter().flatten().is_sorted_by(|a, b| a == b));
}
