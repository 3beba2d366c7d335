//! Making the header of `scanimage`'s picture agree with the rows that follow it.
//!
//! It writes the header from what the back end announced, and the rows as they come. A back end may
//! pad each row, and may stop where a fed sheet does.

/// More padding than this is believed only of as many rows as were announced.
const MAX_PADDING: usize = 64;

/// Takes the padding off the rows, and counts them. Only a sheet that `may_be_short` is let off
/// with fewer than were announced. A picture that fits no length of row is left for the decoder.
pub(super) fn mend(pnm: &mut Vec<u8>, may_be_short: bool) -> Option<()> {
    let mut length = 0;
    let mut lines = pnm.split_inclusive(|&byte| byte == b'\n').inspect(|line| length += line.len());
    let mut field = || Some(str::from_utf8(lines.find(|line| line[0] != b'#')?).ok()?.trim());
    let (kind, (width, height)) = (field()?, field()?.split_once(' ')?);
    let (width, height): (u32, usize) = (width.parse().ok()?, height.parse().ok()?);
    let (bits, levels) = match (kind, if kind == "P4" { "" } else { field()? }) {
        ("P4", _) => (1, ""),
        ("P5", "255") => (8, "255\n"),
        ("P5", "65535") => (16, "65535\n"),
        ("P6", "255") => (24, "255\n"),
        ("P6", "65535") => (48, "65535\n"),
        _ => return None,
    };
    let row = usize::try_from((u64::from(width) * bits).div_ceil(8)).ok()?;
    let data = &pnm[length..];
    if row == 0 || row > data.len() || row.checked_mul(height) == Some(data.len()) {
        return None;
    }
    let stride = stride(data, row, height)?;
    let rows = Some(data.len() / stride).filter(|&rows| may_be_short || rows >= height)?;
    let mut mended = format!("{kind}\n{width} {rows}\n{levels}").into_bytes();
    data.chunks(stride).for_each(|padded| mended.extend(&padded[..row]));
    *pnm = mended;
    Some(())
}

/// The distance from one row to the next. An end in mid-row is not the sheet's: `scanimage` writes
/// on regardless when the disk is full.
fn stride(data: &[u8], row: usize, height: usize) -> Option<usize> {
    let divides = |stride: &usize| *stride >= row && data.len().is_multiple_of(*stride);
    let announced = data.len().checked_div(height).filter(|each| each * height == data.len());
    let likeliest = announced.filter(divides).or(Some(row).filter(divides));
    // Several lengths may divide the data. At the true one, each row is much like the row above.
    let roughness = |stride: usize| -> u64 {
        let pairs = data.iter().zip(data.get(stride..).unwrap_or_default());
        let (sum, count) =
            pairs.fold((0, 0), |(sum, count), (a, b)| (sum + u64::from(a.abs_diff(*b)), count + 1));
        (sum * 1024).checked_div(count).unwrap_or(u64::MAX)
    };
    let others = (row..=row + MAX_PADDING).filter(divides).map(|other| (roughness(other), other));
    let to_beat = roughness(likeliest.unwrap_or(row)) / 4 * 3;
    others.min().filter(|&(least, _)| least < to_beat).map(|(_, best)| best).or(likeliest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_rows_that_came_and_leaves_a_whole_torn_or_empty_image_alone() {
        for (written, expected) in [
            ("P5\n# SANE data follows\n2 9\n255\n#\nab", "P5\n2 2\n255\n#\nab"),
            ("P5\n2 9\n255\nabc", "P5\n2 9\n255\nabc"),
            ("P4\n9 9\nabcd", "P4\n9 2\nabcd"),
            ("P6\n1 9\n65535\nabcdef", "P6\n1 1\n65535\nabcdef"),
            ("P5\n# SANE\n2 1\n255\nab", "P5\n# SANE\n2 1\n255\nab"),
            ("P5\n2 9\n255\n", "P5\n2 9\n255\n"),
            ("P5\n0 9\n255\nab", "P5\n0 9\n255\nab"),
        ] {
            let mut pnm = written.as_bytes().to_vec();
            mend(&mut pnm, true);
            assert_eq!(pnm, expected.as_bytes());
        }
    }

    #[test]
    fn finds_the_rows_whatever_their_padding_and_however_many_came() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (width, padding) = (random.usize(40..120), random.usize(..=MAX_PADDING));
            let height = random.usize(40..120);
            let announced = random.choice([height, 130, 30]).unwrap();
            let row: Vec<_> = (0..width).map(|_| random.choice([20, 240]).unwrap()).collect();
            let padded = [row.clone(), vec![0; padding]].concat();
            let header = |rows| format!("P5\n{width} {rows}\n255\n").into_bytes();
            let mut pnm = [header(announced), padded.repeat(height)].concat();
            // With rows all alike, nothing tells these from the announced number of other rows.
            if announced == height || !(padded.len() * height).is_multiple_of(announced) {
                mend(&mut pnm, true);
                assert!(pnm == [header(height), row.repeat(height)].concat(), "{width} {padding}");
            }
        }
    }
}
