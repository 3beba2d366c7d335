//! Cutting a row into repeated and literal bytes. PCL and PWG raster both do so, and differ only
//! in how they write the count.

/// The most bytes that one count covers.
pub(super) const LONGEST: usize = 128;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Packet<'a> {
    /// A byte, at least twice.
    Repeat(u8, usize),
    Literal(&'a [u8]),
}

pub(super) fn packets(mut row: &[u8]) -> impl Iterator<Item = Packet<'_>> {
    std::iter::from_fn(move || {
        let window = &row[..row.len().min(LONGEST)];
        let first = *window.first()?;
        let repeats = window.iter().take_while(|&&byte| byte == first).count();
        if repeats > 1 {
            row = &row[repeats..];
            return Some(Packet::Repeat(first, repeats));
        }
        // Breaking a literal for a mere pair would cost a byte.
        let triple =
            window.windows(3).position(|bytes| bytes[0] == bytes[1] && bytes[1] == bytes[2]);
        let literal;
        (literal, row) = row.split_at(triple.unwrap_or(window.len()));
        Some(Packet::Literal(literal))
    })
}

#[cfg(test)]
mod tests {
    use super::Packet::*;
    use super::*;

    #[test]
    fn keeps_a_pair_inside_a_literal_and_takes_a_triple_out() {
        let cut: Vec<_> = packets(&[1, 2, 2, 3, 4, 4, 4, 5]).collect();
        assert_eq!(cut, [Literal(&[1, 2, 2, 3]), Repeat(4, 3), Literal(&[5])]);
    }

    #[test]
    fn cuts_what_is_too_long_for_one_count() {
        assert_eq!(packets(&[7; 129]).collect::<Vec<_>>(), [Repeat(7, 128), Literal(&[7])]);
        let ramp: Vec<u8> = (0..130).collect();
        assert_eq!(
            packets(&ramp).collect::<Vec<_>>(),
            [Literal(&ramp[..128]), Literal(&ramp[128..])]
        );
    }
}
