//! Our JBIG coder beside libjbig's, on the eight CCITT charts. Needs `libjbig-dev`.

mod support;

use faxwright::Page;
use faxwright::codec::{self, Coding, DecodeOptions, EncodeOptions};
use support::{race, time};

const ROUNDS: u32 = 15;

fn encode(page: &Page) -> Vec<u8> {
    codec::encode(page, &EncodeOptions::new(Coding::Jbig))
}

fn decode(stream: &[u8]) -> Vec<u8> {
    let decoded = codec::decode(stream, &DecodeOptions::new(Coding::Jbig, 1728));
    decoded.expect("the stream is sound").page.into_data()
}

fn main() {
    println!("{:<7}{:>18}{:>26}{:>26}", "", "bytes", "encode, ms", "decode, ms");
    let times = format!("{:>10}{:>9}{:>7}", "ours", "libjbig", "ratio");
    println!("{:<7}{:>9}{:>9}{times}{times}", "chart", "ours", "libjbig");
    let mut totals = [0.0; 6];
    for (number, page) in (1..).zip(support::charts()) {
        let (ours, theirs) = (encode(&page), libjbig::encode(&page));
        assert!(decode(&theirs) == page.data() && libjbig::decode(&ours) == page.data());
        let [a, b, c, d] = race(
            ROUNDS,
            [
                &mut || time(|| encode(&page)),
                &mut || time(|| libjbig::encode(&page)),
                &mut || time(|| decode(&theirs)),
                &mut || time(|| libjbig::decode(&theirs)),
            ],
        );
        let figures = [ours.len() as f64, theirs.len() as f64, a, b, c, d];
        report(&number.to_string(), figures);
        totals = std::array::from_fn(|n| totals[n] + figures[n]);
    }
    report("all", totals);
}

fn report(name: &str, [our_bytes, their_bytes, a, b, c, d]: [f64; 6]) {
    let times = |ours: f64, theirs: f64| format!("{ours:>10.1}{theirs:>9.1}{:>7.1}", theirs / ours);
    println!("{name:<7}{our_bytes:>9}{their_bytes:>9}{}{}", times(a, b), times(c, d));
}

/// The library's T.85 interface, as `jbig85.h` declares it.
#[allow(unsafe_code)]
mod libjbig {
    use std::ffi::{c_int, c_ulong, c_void};
    use std::{ptr, slice};

    use faxwright::Page;

    /// Room for either of its state structures, which take under 5 KiB.
    type State = [u64; 2048];
    type TakeCode = unsafe extern "C" fn(*const u8, usize, *mut c_void);
    type TakeRow =
        unsafe extern "C" fn(*const State, *const u8, usize, c_ulong, *mut c_void) -> c_int;

    const TYPICAL_PREDICTION: c_int = 8;

    #[link(name = "jbig")]
    unsafe extern "C" {
        fn jbg85_enc_init(
            state: *mut State,
            x: c_ulong,
            y: c_ulong,
            take: TakeCode,
            to: *mut c_void,
        );
        fn jbg85_enc_options(state: *mut State, options: c_int, stripe: c_ulong, max_offset: c_int);
        fn jbg85_enc_lineout(state: *mut State, row: *mut u8, above: *mut u8, two_above: *mut u8);
        fn jbg85_dec_init(
            state: *mut State,
            rows: *mut u8,
            len: usize,
            take: TakeRow,
            to: *mut c_void,
        );
        fn jbg85_dec_in(state: *mut State, data: *const u8, len: usize, used: *mut usize) -> c_int;
        fn jbg85_dec_end(state: *mut State) -> c_int;
    }

    unsafe extern "C" fn take_code(start: *const u8, len: usize, to: *mut c_void) {
        // SAFETY: the library passes `len` bytes of its own, and the vector that we gave it.
        unsafe { (*to.cast::<Vec<u8>>()).extend_from_slice(slice::from_raw_parts(start, len)) }
    }

    unsafe extern "C" fn take_row(
        _: *const State,
        start: *const u8,
        len: usize,
        _: c_ulong,
        to: *mut c_void,
    ) -> c_int {
        // SAFETY: as in `take_code`.
        unsafe { take_code(start, len, to) };
        0
    }

    /// Encodes as we do. The search for a place for the adaptive pixel is off: on the charts it
    /// finds none, and costs the library much time.
    pub fn encode(page: &Page) -> Vec<u8> {
        let (mut state, mut stream): (State, Vec<u8>) = ([0; _], Vec::new());
        // The library's rows are not const, so it gets a copy.
        let mut pixels = page.data().to_vec();
        let (mut above, mut two_above) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: the state, the stream and the rows outlive every call; each row is whole, and
        // the library takes null for those above the page.
        unsafe {
            let (width, height) = (page.width().into(), page.height().into());
            jbg85_enc_init(&raw mut state, width, height, take_code, (&raw mut stream).cast());
            jbg85_enc_options(&raw mut state, TYPICAL_PREDICTION, 128, 0);
            for row in pixels.chunks_exact_mut(page.stride()).map(<[u8]>::as_mut_ptr) {
                jbg85_enc_lineout(&raw mut state, row, above, two_above);
                (above, two_above) = (row, above);
            }
        }
        stream
    }

    pub fn decode(stream: &[u8]) -> Vec<u8> {
        let (mut state, mut rows, mut used): (State, _, _) = ([0; _], [0; 3 * 1728 / 8], 0);
        let mut pixels = Vec::with_capacity(1 << 19);
        // SAFETY: all that the library is given outlives every call, and comes with its length.
        unsafe {
            jbg85_dec_init(
                &raw mut state,
                rows.as_mut_ptr(),
                rows.len(),
                take_row,
                (&raw mut pixels).cast(),
            );
            jbg85_dec_in(&raw mut state, stream.as_ptr(), stream.len(), &raw mut used);
            jbg85_dec_end(&raw mut state);
        }
        pixels
    }
}
