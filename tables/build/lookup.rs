//! Turns the list into the source of the lookup tables.

use std::collections::BTreeMap;

use crate::entries::{Code, Lanes, Mode, ModeEntry, RunEntry, Stride, Verticals};
use crate::list::List;

pub fn source(list: &List) -> String {
    let by_colour = |table: &dyn Fn(usize) -> String| array((0..2).map(table));
    let verticals = (-3..=3).map(|offset: i8| format!("{:?}", list.modes[&offset.to_string()]));
    let (strings, lanes): (Vec<_>, Vec<_>) =
        windows(Verticals::BITS).map(|window| string_of_verticals(list, window)).unzip();
    let mut items = vec![
        format!("const RUN_CODES: [[Code; 2624]; 2] = {}", by_colour(&|c| codes(&list.runs[c]))),
        format!("const RUNS: [[RunEntry; 1024]; 2] = {}", by_colour(&|c| runs(&list.runs[c]))),
        format!(
            "const STRIDES: [[Stride; 1 << Stride::BITS]; 2] = {}",
            by_colour(&|c| strides(list, c))
        ),
        format!("const MODES: [ModeEntry; 128] = {}", modes(list)),
        format!("const VERTICALS: [Verticals; 1 << Verticals::BITS] = {strings:?}"),
        format!("const LANES: [Lanes; 1 << Verticals::BITS] = {lanes:?}"),
        format!("const VERTICAL_FOURS: [u32; 4096] = {}", vertical_fours(list)),
        format!("const VERTICAL: [Code; 7] = {}", array(verticals)),
        format!("const PASS: Code = {:?}", list.modes["pass"]),
        format!("const HORIZONTAL: Code = {:?}", list.modes["horizontal"]),
    ];
    items.extend(list.marks.iter().map(|(name, code)| format!("const {name}: Code = {code:?}")));
    items.iter().map(|item| format!("pub {item};\n")).collect()
}

fn array(entries: impl Iterator<Item = String>) -> String {
    format!("[{}]", entries.collect::<Vec<_>>().join(","))
}

fn windows(bits: u32) -> impl Iterator<Item = u64> {
    (0..1 << bits).map(move |start| start << (64 - bits))
}

fn first_code<K>(set: &BTreeMap<K, Code>, window: u64) -> Option<(&K, &Code)> {
    set.iter().find(|(_, code)| code.opens(window))
}

/// Each run with its make-up and terminating codes joined.
fn codes(set: &BTreeMap<u32, Code>) -> String {
    array((0..2560 + 64).map(|run| {
        let last = set[&(run % 64)];
        let first = if run < 64 { Code { bits: 0, len: 0 } } else { set[&(run - run % 64)] };
        let both = Code { bits: first.bits << last.len | last.bits, len: first.len + last.len };
        format!("{both:?}")
    }))
}

fn runs(set: &BTreeMap<u32, Code>) -> String {
    let mut table = [RunEntry::new(0, 0); RunEntry::COUNT];
    for window in windows(13) {
        if let Some((&pixels, code)) = first_code(set, window) {
            table[RunEntry::index(window)] = RunEntry::new(pixels, code.len);
        }
    }
    array(table.iter().map(|entry| format!("{entry:?}")))
}

fn strides(list: &List, colour: usize) -> String {
    array(windows(Stride::BITS).map(|window| {
        let (mut bits, mut pixels, mut runs) = (0, [0; 2], 0);
        while runs < 2
            && let Some((&run, code)) = first_code(&list.runs[(colour + runs) % 2], window << bits)
            && bits + code.len <= Stride::BITS
            && pixels[runs] + run > 0
            && (runs > 0 || run >= 64 || pixels[0] + run <= u8::MAX.into())
        {
            bits += code.len;
            pixels[runs] += run;
            runs += usize::from(run < 64);
        }
        let total = pixels[0] + pixels[1];
        assert!(total < Stride::NONE.pixels(), "the runs overflow their entry");
        let stride = Stride::new(bits, runs, pixels[0] as u8, total, (colour + runs) % 2);
        format!("{:?}", if bits == 0 { Stride::NONE } else { stride })
    }))
}

fn modes(list: &List) -> String {
    array(windows(ModeEntry::BITS).map(|window| {
        let (mode, bits, offset) = match first_code(&list.modes, window) {
            Some((name, code)) if name == "pass" => (Mode::Pass, code.len, 0),
            Some((name, code)) if name == "horizontal" => (Mode::Horizontal, code.len, 0),
            Some((name, code)) if name != "extension" => {
                (Mode::Vertical, code.len, name.parse().expect("the other modes are offsets"))
            }
            _ => (Mode::Other, 0, 0_i8),
        };
        format!("ModeEntry {{ mode: Mode::{mode:?}, bits: {bits}, offset: {offset} }}")
    }))
}

fn string_of_verticals(list: &List, window: u64) -> (Verticals, Lanes) {
    let mut string = Verticals { bits: 0, changes: 0, advance: 0, first_offset: 0, starts: 0 };
    let mut lanes = Lanes { offsets: [0; _], least_runs: [0; _] };
    while let Some((name, code)) = first_code(&list.modes, window << string.bits)
        && u32::from(string.bits) + code.len <= Verticals::BITS
    {
        let lane = usize::from(string.advance);
        if name == "pass" && lane + 2 < Lanes::COUNT {
            lanes.least_runs[lane + 2] = 1;
            string.advance += 2;
            string.bits += code.len as u8;
            break;
        }
        let Some(offset) = name.parse::<i8>().ok().filter(|_| lane + 1 < Lanes::COUNT) else {
            break;
        };
        // The change lies right of the one before it, and between the two neighbours of its b1.
        let after_last = if lane > 0 { lanes.offsets[lane - 1] + 1 - offset } else { 0 };
        lanes.least_runs[lane] = lanes.least_runs[lane].max(after_last.max(-offset).max(0) as u8);
        lanes.least_runs[lane + 1] = 1 + offset.max(0) as u8;
        lanes.offsets[lane] = offset;
        string.bits += code.len as u8;
        string.changes += 1;
        string.starts |= u32::from(string.bits) << (4 * string.changes);
        (string.advance, string.first_offset) = (string.changes, lanes.offsets[0]);
    }
    (string, lanes)
}

fn vertical_fours(list: &List) -> String {
    array((0..4096_i32).map(|index| {
        let offsets = (0..4).map(|place| (index >> (3 * place) & 7) - 3);
        let codes = offsets.filter_map(|offset| list.modes.get(&offset.to_string()));
        let (bits, len) =
            codes.fold((0, 0), |(bits, len), code| (bits << code.len | code.bits, len + code.len));
        assert!(bits < 1 << 24, "the codes overflow their entry");
        (bits << 8 | len).to_string()
    }))
}
