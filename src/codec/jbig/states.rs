//! The probability estimator that both arithmetic coders share (T.82 table 24).

/// One row for each state: the size of the less probable symbol's interval, the next state after
/// that symbol, the next state after a more probable one that renormalises, and whether the less
/// probable symbol makes the two change places.
#[rustfmt::skip]
const STATES: [(u16, u8, u8, bool); 113] = [
    // size  less  more  switch      state
    (0x5a1d,   1,    1,true),  //      0
    (0x2586,  14,    2, false), //      1
    (0x1114,  16,    3, false), //      2
    (0x080b,  18,    4, false), //      3
    (0x03d8,  20,    5, false), //      4
    (0x01da,  23,    6, false), //      5
    (0x00e5,  25,    7, false), //      6
    (0x006f,  28,    8, false), //      7
    (0x0036,  30,    9, false), //      8
    (0x001a,  33,   10, false), //      9
    (0x000d,  35,   11, false), //     10
    (0x0006,   9,   12, false), //     11
    (0x0003,  10,   13, false), //     12
    (0x0001,  12,   13, false), //     13
    (0x5a7f,  15,   15,true),  //     14
    (0x3f25,  36,   16, false), //     15
    (0x2cf2,  38,   17, false), //     16
    (0x207c,  39,   18, false), //     17
    (0x17b9,  40,   19, false), //     18
    (0x1182,  42,   20, false), //     19
    (0x0cef,  43,   21, false), //     20
    (0x09a1,  45,   22, false), //     21
    (0x072f,  46,   23, false), //     22
    (0x055c,  48,   24, false), //     23
    (0x0406,  49,   25, false), //     24
    (0x0303,  51,   26, false), //     25
    (0x0240,  52,   27, false), //     26
    (0x01b1,  54,   28, false), //     27
    (0x0144,  56,   29, false), //     28
    (0x00f5,  57,   30, false), //     29
    (0x00b7,  59,   31, false), //     30
    (0x008a,  60,   32, false), //     31
    (0x0068,  62,   33, false), //     32
    (0x004e,  63,   34, false), //     33
    (0x003b,  32,   35, false), //     34
    (0x002c,  33,    9, false), //     35
    (0x5ae1,  37,   37,true),  //     36
    (0x484c,  64,   38, false), //     37
    (0x3a0d,  65,   39, false), //     38
    (0x2ef1,  67,   40, false), //     39
    (0x261f,  68,   41, false), //     40
    (0x1f33,  69,   42, false), //     41
    (0x19a8,  70,   43, false), //     42
    (0x1518,  72,   44, false), //     43
    (0x1177,  73,   45, false), //     44
    (0x0e74,  74,   46, false), //     45
    (0x0bfb,  75,   47, false), //     46
    (0x09f8,  77,   48, false), //     47
    (0x0861,  78,   49, false), //     48
    (0x0706,  79,   50, false), //     49
    (0x05cd,  48,   51, false), //     50
    (0x04de,  50,   52, false), //     51
    (0x040f,  50,   53, false), //     52
    (0x0363,  51,   54, false), //     53
    (0x02d4,  52,   55, false), //     54
    (0x025c,  53,   56, false), //     55
    (0x01f8,  54,   57, false), //     56
    (0x01a4,  55,   58, false), //     57
    (0x0160,  56,   59, false), //     58
    (0x0125,  57,   60, false), //     59
    (0x00f6,  58,   61, false), //     60
    (0x00cb,  59,   62, false), //     61
    (0x00ab,  61,   63, false), //     62
    (0x008f,  61,   32, false), //     63
    (0x5b12,  65,   65,true),  //     64
    (0x4d04,  80,   66, false), //     65
    (0x412c,  81,   67, false), //     66
    (0x37d8,  82,   68, false), //     67
    (0x2fe8,  83,   69, false), //     68
    (0x293c,  84,   70, false), //     69
    (0x2379,  86,   71, false), //     70
    (0x1edf,  87,   72, false), //     71
    (0x1aa9,  87,   73, false), //     72
    (0x174e,  72,   74, false), //     73
    (0x1424,  72,   75, false), //     74
    (0x119c,  74,   76, false), //     75
    (0x0f6b,  74,   77, false), //     76
    (0x0d51,  75,   78, false), //     77
    (0x0bb6,  77,   79, false), //     78
    (0x0a40,  77,   48, false), //     79
    (0x5832,  80,   81,true),  //     80
    (0x4d1c,  88,   82, false), //     81
    (0x438e,  89,   83, false), //     82
    (0x3bdd,  90,   84, false), //     83
    (0x34ee,  91,   85, false), //     84
    (0x2eae,  92,   86, false), //     85
    (0x299a,  93,   87, false), //     86
    (0x2516,  86,   71, false), //     87
    (0x5570,  88,   89,true),  //     88
    (0x4ca9,  95,   90, false), //     89
    (0x44d9,  96,   91, false), //     90
    (0x3e22,  97,   92, false), //     91
    (0x3824,  99,   93, false), //     92
    (0x32b4,  99,   94, false), //     93
    (0x2e17,  93,   86, false), //     94
    (0x56a8,  95,   96,true),  //     95
    (0x4f46, 101,   97, false), //     96
    (0x47e5, 102,   98, false), //     97
    (0x41cf, 103,   99, false), //     98
    (0x3c3d, 104,  100, false), //     99
    (0x375e,  99,   93, false), //    100
    (0x5231, 105,  102, false), //    101
    (0x4c0f, 106,  103, false), //    102
    (0x4639, 107,  104, false), //    103
    (0x415e, 103,   99, false), //    104
    (0x5627, 105,  106,true),  //    105
    (0x50e7, 108,  107, false), //    106
    (0x4b85, 109,  103, false), //    107
    (0x5597, 110,  109, false), //    108
    (0x504f, 111,  107, false), //    109
    (0x5a10, 110,  111,true),  //    110
    (0x5522, 112,  109, false), //    111
    (0x59eb, 112,  111,true),  //    112
];

/// Both coders keep their interval at least this large, by doubling it.
pub const HALF: u32 = 0x8000;

/// How often an interval that has become too small must be doubled.
#[inline(always)]
pub fn doublings(size: u32) -> u32 {
    // The low bit spares the test for zero.
    (size | 1).leading_zeros() - HALF.leading_zeros()
}

/// The ten pixels of a template make this many contexts.
pub const CONTEXTS: usize = 1 << 10;

/// What has been learnt of each context.
pub type Estimates = [Estimate; CONTEXTS];

/// A state and the pixel that it expects, laid out so that each part is one load.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(4))]
pub struct Estimate {
    size: u16,
    expected: u8,
    /// Twice the state, plus the expected pixel.
    index: u8,
}

/// For each estimate, what follows a more and a less probable symbol.
static SUCCESSORS: [[Estimate; 2]; 256] = {
    let mut table = [[Estimate::FIRST; 2]; 256];
    let mut index = 0;
    while index < 2 * STATES.len() {
        let ((_, less, more, switch), expected) = (STATES[index / 2], index as u8 % 2);
        table[index] =
            [Estimate::new(more, expected), Estimate::new(less, expected ^ switch as u8)];
        index += 1;
    }
    table
};

impl Estimate {
    /// Where every context starts: even odds, leaning to white.
    pub const FIRST: Self = Self::new(0, 0);

    const fn new(state: u8, expected: u8) -> Self {
        Self { size: STATES[state as usize].0, expected, index: 2 * state + expected }
    }

    /// The part of the interval that the less probable pixel gets.
    #[inline(always)]
    pub fn size(&self) -> u32 {
        self.size.into()
    }

    /// The more probable pixel.
    #[inline(always)]
    pub fn expected(&self) -> u32 {
        self.expected.into()
    }

    /// Learns from a pixel that made the coder renormalise.
    #[inline(always)]
    pub fn learn(&mut self, surprise: bool) {
        *self = SUCCESSORS[usize::from(self.index)][usize::from(surprise)];
    }
}
