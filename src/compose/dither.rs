//! Greys as patterns of dots, for photographs.

use crate::page::GreyPage;

/// Greys this near to white or black are taken as such: stray dots on paper are slow to send.
const CLIPPED: i32 = 6;

/// Floyd and Steinberg's error diffusion, as packed rows. Rows run in alternate directions, which
/// keeps the dots from lining up in streaks.
pub(super) fn diffuse(grey: &GreyPage) -> Vec<u8> {
    let (width, stride) = (grey.width as usize, grey.width.div_ceil(8) as usize);
    let mut packed = vec![0; stride * grey.height as usize];
    // In sixteenths, with a spare place at each end.
    let (mut errors, mut below) = (vec![0; width + 2], vec![0; width + 2]);
    let rows = grey.pixels.chunks_exact(width).zip(packed.chunks_exact_mut(stride));
    for (y, (row, dots)) in rows.enumerate() {
        for step in 0..width {
            let x = if y % 2 == 0 { step } else { width - 1 - step };
            let (behind, ahead) = if y % 2 == 0 { (x, x + 2) } else { (x + 2, x) };
            let wanted = match i32::from(row[x]) {
                level if level <= CLIPPED => 0,
                level if level >= 255 - CLIPPED => 255,
                level => level + errors[x + 1] / 16,
            };
            let is_black = wanted < 128;
            dots[x / 8] |= u8::from(is_black) << (7 - x % 8);
            let error = if is_black { wanted } else { wanted - 255 };
            errors[ahead] += error * 7;
            below[behind] += error * 3;
            below[x + 1] += error * 5;
            below[ahead] += error;
        }
        std::mem::swap(&mut errors, &mut below);
        below.fill(0);
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_share_of_dots_follows_the_grey() {
        for (level, percent) in [(0, 100), (64, 75), (128, 50), (204, 20), (252, 0)] {
            let pixels = vec![level; 200 * 200];
            let grey = GreyPage { width: 200, height: 200, pixels, resolution: None };
            let dots: u32 = diffuse(&grey).iter().map(|byte| byte.count_ones()).sum();
            assert_eq!((dots + 200) / 400, percent, "grey {level}");
        }
    }
}
