//! How likely a row is, given the two above it.
//!
//! Each pixel is predicted from twelve of its neighbours, as in JBIG. The odds are learnt from the
//! rows of the page that could be read, and where those are few, from the rule that ink clusters.

use super::Effort;
use crate::codec::Decoded;
use crate::codec::kernel::{Kernel, MARGIN, Portable};

/// How strongly each bit of a context draws the pixel to its own colour, the lowest bit first: three
/// pixels to the left, five in the row above and four in the next, each from the right.
const PULL: [f32; 12] = [2.1, 0.2, 0.0, 0.2, 1.0, 1.9, -0.9, 0.0, 0.0, 0.0, 0.2, -0.1];
const CONTEXTS: usize = 1 << PULL.len();
/// The rule counts for as much as this many pixels seen.
const RULE_WEIGHT: f32 = 2.0;
/// Were fill free, the best way to mend a white row would be to make fill of it.
const FILL_COST: f32 = 4.0;
/// Enough to learn from.
const MOST_BYTES_STUDIED: usize = 1 << 20;

pub struct Model {
    /// The bits that a white and a black pixel are worth in each context.
    costs: Vec<[f32; 2]>,
    width: u16,
    /// The latest three rows, the oldest first, with a white byte after each.
    rows: [Vec<u8>; 3],
}

impl Model {
    pub fn learn(width: u32, decoded: Option<&Decoded>, effort: &mut Effort) -> Self {
        let stride = width.div_ceil(8) as usize;
        let rows = std::array::from_fn(|_| vec![0; stride + 1]);
        let mut model = Self { costs: vec![], width: width as u16, rows };
        let mut counts = vec![[0_u32; 2]; CONTEXTS];
        if let Some(Decoded { page, damage, .. }) = decoded {
            for (y, row) in (0..).zip(page.rows()).take(MOST_BYTES_STUDIED / stride) {
                model.rows.rotate_left(1);
                model.rows[2][..stride].copy_from_slice(row);
                if !damage.contains(y) {
                    effort.spend(model.visit(|context, pixel, n| counts[context][pixel] += n));
                }
            }
        }
        effort.spend(CONTEXTS * 32);
        model.costs = counts.into_iter().enumerate().map(costs_in_context).collect();
        model
    }

    /// Takes the next row, as its changes.
    pub fn pass(&mut self, changes: &[u16]) {
        self.rows.rotate_left(1);
        let row = &mut self.rows[2];
        let length = row.len();
        row.clear();
        row.resize(length + MARGIN, 0);
        let edges: Vec<u16> = changes.iter().copied().chain([self.width]).collect();
        Portable.paint(edges.as_chunks().0, edges.len() / 2, row);
        row.truncate(length);
    }

    /// Takes the next row and the fill after it, and returns the bits that they are worth.
    pub fn cost(&mut self, changes: &[u16], fill: usize, effort: &mut Effort) -> f32 {
        self.pass(changes);
        let mut cost = fill as f32 * FILL_COST;
        effort.spend(self.visit(|context, pixel, n| cost += self.costs[context][pixel] * n as f32));
        cost
    }

    /// Tells of the context and colour of each pixel of the latest row, and of how many are alike.
    /// Returns the steps that it took.
    fn visit(&self, mut tell: impl FnMut(usize, usize, u32)) -> usize {
        let [top, middle, bottom] = &self.rows;
        let mut windows = self.rows.each_ref().map(|row| usize::from(row[0]));
        let (mut plain, mut steps) = ([0; 2], bottom.len());
        for ((&a, &b), &c) in top.iter().zip(middle).zip(bottom).skip(1) {
            let next = |window: usize, byte| (window << 8 | usize::from(byte)) & 0xFF_FFFF;
            windows = [next(windows[0], a), next(windows[1], b), next(windows[2], c)];
            let [a, b, c] = windows;
            if a | b | c == 0 {
                plain[0] += 8;
            } else if a & b & c == 0xFF_FFFF {
                plain[1] += 8;
            } else {
                steps += 8;
                for x in 8..16 {
                    let context = c >> (x + 1) & 7 | (b >> (x - 2) & 31) << 3;
                    tell(context | (a >> (x - 2) & 15) << 8, c >> x & 1, 1);
                }
            }
        }
        tell(0, 0, plain[0]);
        tell(CONTEXTS - 1, 1, plain[1]);
        steps
    }
}

fn costs_in_context((context, counts): (usize, [u32; 2])) -> [f32; 2] {
    let pulls =
        (0..).zip(PULL).map(|(bit, pull)| if context >> bit & 1 == 1 { pull } else { -pull });
    let black = 1.0 / (1.0 + (-pulls.sum::<f32>()).exp());
    let [white, black] =
        [(counts[0], 1.0 - black), (counts[1], black)].map(|(n, p)| n as f32 + RULE_WEIGHT * p);
    [white, black].map(|weight| ((white + black) / weight).log2())
}
