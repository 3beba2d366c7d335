//! Reads the list of code words and proves it sound.

use std::collections::BTreeMap;

use crate::entries::Code;

#[derive(Debug, Default)]
pub struct List {
    /// White, then black, by run length.
    pub runs: [BTreeMap<u32, Code>; 2],
    pub modes: BTreeMap<String, Code>,
    pub marks: BTreeMap<String, Code>,
}

const MODES: [&str; 10] = ["pass", "horizontal", "-3", "-2", "-1", "0", "1", "2", "3", "extension"];
const LONGEST_WORD: u32 = 13;

pub fn read(text: &str) -> Result<List, String> {
    let mut list = List::default();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        add(&mut list, line).ok_or_else(|| format!("malformed or repeated: {line}"))?;
    }
    let eol = *list.marks.get("EOL").ok_or("EOL is missing")?;
    for (colour, set) in ["white", "black"].into_iter().zip(&list.runs) {
        if !set.keys().copied().eq((0..64).chain((64..=2560).step_by(64))) {
            return Err(format!("the {colour} codes are incomplete"));
        }
        check_set(colour, set.values().copied().collect(), eol, 8)?;
    }
    if list.modes.len() != MODES.len() || MODES.iter().any(|&mode| !list.modes.contains_key(mode)) {
        return Err("the mode codes are incomplete".into());
    }
    check_set("mode", list.modes.values().copied().collect(), eol, 7)?;
    Ok(list)
}

fn add(list: &mut List, line: &str) -> Option<()> {
    let earlier = match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["run", run, white, black] => {
            let run = run.parse().ok()?;
            list.runs[1].insert(run, word(if black == "both" { white } else { black })?);
            list.runs[0].insert(run, word(white)?)
        }
        ["mode", name, bits] => list.modes.insert(name.into(), word(bits)?),
        ["mark", name, bits] => list.marks.insert(name.into(), word(bits)?),
        _ => return None,
    };
    earlier.is_none().then_some(())
}

fn word(digits: &str) -> Option<Code> {
    let word = Code { bits: u32::from_str_radix(digits, 2).ok()?, len: digits.len() as u32 };
    (word.len <= LONGEST_WORD).then_some(word)
}

/// No word may begin another, and together they must cover every string of bits but those that open
/// with `reserved_zeros` zeros, which are kept for EOL. A single misprinted bit fails this.
fn check_set(name: &str, mut set: Vec<Code>, eol: Code, reserved_zeros: u32) -> Result<(), String> {
    let covered: u32 = set.iter().map(|word| 1 << (LONGEST_WORD - word.len)).sum();
    set.push(eol);
    for (index, &a) in set.iter().enumerate() {
        if let Some(b) = set[..index].iter().find(|&&b| begins(a, b) || begins(b, a)) {
            return Err(format!("the {name} codes are not prefix-free: {a:?} and {b:?}"));
        }
    }
    if covered + (1 << (LONGEST_WORD - reserved_zeros)) != 1 << LONGEST_WORD {
        return Err(format!("the {name} codes are incomplete: some bits begin no code"));
    }
    Ok(())
}

fn begins(start: Code, word: Code) -> bool {
    start.len <= word.len && word.bits >> (word.len - start.len) == start.bits
}
