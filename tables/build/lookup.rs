//! Turns the list into the source of the lookup tables.

use std::collections::BTreeMap;

use crate::entries::{Code, Mode, ModeEntry, RunEntry, Stride};
use crate::list::List;

pub fn source(list: &List) -> String {
    let by_colour = |table: &dyn Fn(usize) -> String| array((0..2).map(table));
    let verticals = (-3..=3).map(|offset: i8| format!("{:?}", list.modes[&offset.to_string()]));
    let mut items = vec![
        format!("const RUN_CODES: [[Code; 2624]; 2] = {}", by_colour(&|c| codes(&list.runs[c]))),
        format!("const RUNS: [[RunEntry; 1024]; 2] = {}", by_colour(&|c| runs(&list.runs[c]))),
        format!(
            "const STRIDES: [[Stride; 1 << Stride::BITS]; 2] = {}",
            by_colour(&|c| strides(list, c))
        ),
        format!("const MODES: [ModeEntry; 128] = {}", modes(list)),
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
