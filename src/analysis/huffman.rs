//! The best prefix code for a set of counts, and the bound that no code can beat.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Shannon's entropy in bits per symbol. No count may be 0.
pub fn entropy(counts: &[u64]) -> f64 {
    mean(counts, counts.iter().map(information(counts.iter().sum())))
}

/// The bits that a symbol is worth, given how often it comes among `total`.
pub fn information(total: u64) -> impl Fn(&u64) -> f64 {
    move |&count| (total as f64 / count as f64).log2()
}

/// The bits per symbol under a Huffman code.
pub fn mean_length(counts: &[u64]) -> f64 {
    mean(counts, code_lengths(counts).into_iter().map(f64::from))
}

/// The mean of values that each come as often as their count says; 0 if there are none.
pub fn mean(counts: &[u64], values: impl Iterator<Item = f64>) -> f64 {
    let sum =
        counts.iter().zip(values).fold(0.0, |sum, (&count, value)| sum + count as f64 * value);
    sum / counts.iter().sum::<u64>().max(1) as f64
}

/// The length of each symbol's word in a Huffman code. A lone symbol still needs one bit.
pub fn code_lengths(counts: &[u64]) -> Vec<u32> {
    // The symbols are the first nodes, and each join makes one more.
    let mut parents = vec![None; counts.len()];
    let mut trees: BinaryHeap<_> = counts.iter().copied().zip(0..).map(Reverse).collect();
    while let (Some(Reverse((a, left))), Some(Reverse((b, right)))) = (trees.pop(), trees.pop()) {
        let joined = parents.len();
        (parents[left], parents[right]) = (Some(joined), Some(joined));
        parents.push(None);
        trees.push(Reverse((a + b, joined)));
    }
    let depth = |symbol: usize| std::iter::successors(parents[symbol], |&up| parents[up]).count();
    (0..counts.len()).map(|symbol| depth(symbol).max(1) as u32).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn six_probabilities_give_the_textbook_efficiency() {
        let counts = [40, 20, 15, 15, 5, 5];
        let (entropy, length) = (entropy(&counts), mean_length(&counts));
        assert_eq!(format!("{entropy:.2} {length:.2} {:.2}", entropy / length), "2.25 2.30 0.98");
    }

    #[test]
    fn six_counts_take_99_bits() {
        let counts = [9, 8, 5, 3, 15, 2];
        assert_eq!(format!("{:.3}", entropy(&counts)), "2.309");
        assert_eq!(mean_length(&counts), 99.0 / 42.0);
    }

    #[test]
    fn a_lone_symbol_says_nothing_and_takes_one_bit() {
        assert_eq!(format!("{} {}", entropy(&[7]), mean_length(&[7])), "0 1");
    }

    #[test]
    fn no_symbols_take_no_bits() {
        assert_eq!(format!("{} {}", entropy(&[]), mean_length(&[])), "0 0");
    }

    /// Counts of very different sizes, which make deep trees.
    fn counts(fewest: usize) -> impl Strategy<Value = Vec<u64>> {
        let count = (1..1000u64, 0..30u32).prop_map(|(count, scale)| count << scale);
        prop::collection::vec(count, fewest..200)
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_code_obeys_krafts_inequality(counts in counts(1)) {
            let sum: u128 = code_lengths(&counts).iter().map(|length| 1 << (100 - length)).sum();
            prop_assert!(sum <= 1 << 100);
            prop_assert!(counts.len() == 1 || sum == 1 << 100, "a word could be shorter");
        }

        #[test]
        fn every_code_is_within_one_bit_of_the_entropy(counts in counts(2)) {
            let excess = mean_length(&counts) - entropy(&counts);
            prop_assert!((-1e-9..1.0).contains(&excess), "{excess}");
        }
    }
}
