//! The options of a SANE device, as `scanimage --all-options` prints them.

use crate::scanner::{Offer, Source};

/// One option that can be set.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    name: String,
    /// `Gray|Color`, or `50..600dpi (in steps of 1)`.
    allowed: String,
    current: String,
}

/// The options that are active and can be set.
#[derive(Clone, Debug, Default)]
pub(super) struct Options(Vec<Entry>);

impl Options {
    /// Reads the listing, passing over whatever it does not understand.
    pub fn parse(listing: &str) -> Self {
        let entry = |line: &str| {
            let line = line.strip_prefix("    -")?.trim_start_matches('-');
            let (name, rest) = line.split_at(line.find([' ', '['])?);
            let (allowed, state) = rest.split_once(" [")?;
            let is_fixed = ["inactive]", "read-only]"].iter().any(|flag| state.contains(flag));
            let current = state.split("] [").next()?;
            let current = current.strip_suffix(']').unwrap_or(current).into();
            (!is_fixed).then(|| Entry {
                name: name.into(),
                allowed: allowed.trim().into(),
                current,
            })
        };
        Self(listing.lines().filter_map(entry).collect())
    }

    /// Adds the options that only another state of the device has.
    pub(super) fn add(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    fn get(&self, name: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.name == name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub(super) fn current(&self, name: &str) -> Option<&str> {
        self.get(name).map(|entry| entry.current.as_str())
    }

    fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        self.get(name).into_iter().flat_map(|entry| entry.allowed.split('|'))
    }

    /// The numbers that an option takes, times `scale`, if they are in this unit.
    pub(super) fn offer(&self, name: &str, unit: &str, scale: f64) -> Option<Offer> {
        let (values, note) = self.get(name)?.allowed.split_once(unit)?;
        let number = |text: &str| text.parse().ok().map(|value: f64| (value * scale) as u32);
        let Some((min, max)) = values.trim_start_matches("auto|").split_once("..") else {
            return Some(Offer::List(values.split('|').filter_map(number).collect()));
        };
        let step = note.split_once("steps of ").and_then(|(_, step)| step.strip_suffix(')'));
        // Fractional steps are left to the back end to round to.
        let step = step.filter(|step| !step.contains('.')).and_then(number).unwrap_or(1);
        Some(Offer::Range { min: number(min)?, max: number(max)?, step })
    }

    /// Whether it names no source, and yet has options that only a feeder has, as Panasonic's do.
    pub(super) fn is_sheet_fed(&self) -> bool {
        !self.has("source") && ["duplex", "adf-mode", "feeder-mode"].iter().any(|it| self.has(it))
    }

    /// The settings that select a source, or `None` if the device lacks it.
    pub(super) fn select(&self, source: Source) -> Option<Vec<(&'static str, &str)>> {
        let named = |wanted| {
            let is_backs_only =
                |word: &str| wanted == Source::Feeder && word.to_ascii_lowercase().contains("back");
            self.words("source")
                .find(|word| source_called(word) == Some(wanted) && !is_backs_only(word))
        };
        let sides = |both| match (self.has("duplex"), self.has("adf-mode"), both) {
            (true, _, _) => Some(("duplex", if both { "yes" } else { "no" })),
            (_, true, _) => Some(("adf-mode", if both { "Duplex" } else { "Simplex" })),
            _ => None,
        };
        match (source, named(source)) {
            (Source::Feeder, Some(word)) => {
                Some([("source", word)].into_iter().chain(sides(false)).collect())
            }
            (_, Some(word)) => Some(vec![("source", word)]),
            (Source::Feeder, None) if self.is_sheet_fed() => Some(Vec::from_iter(sides(false))),
            (Source::Duplex, None) if self.is_sheet_fed() => Some(vec![sides(true)?]),
            (Source::Duplex, None) => Some(vec![("source", named(Source::Feeder)?), sides(true)?]),
            // A device that names no source that we know has just the one.
            (Source::Flatbed, None)
                if named(Source::Feeder).or(named(Source::Duplex)).is_none() =>
            {
                Some(Vec::new())
            }
            _ => None,
        }
    }

    /// True grey if there is such a mode, or else colour.
    pub(super) fn mode(&self) -> Option<&str> {
        let containing = |parts: [&str; 2]| {
            self.words("mode")
                .filter(move |mode| {
                    let mode = mode.to_ascii_lowercase();
                    parts.iter().any(|part| mode.contains(part)) && !mode.contains("diffusion")
                })
                .min_by_key(|mode| mode.len())
        };
        containing(["gray", "grey"]).or_else(|| containing(["color", "colour"]))
    }
}

/// Each back end has its own words for its sources.
pub(super) fn source_called(word: &str) -> Option<Source> {
    let word = word.to_ascii_lowercase();
    let has = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
    if has(&["duplex"]) {
        Some(Source::Duplex)
    } else if has(&["adf", "feeder"]) {
        Some(Source::Feeder)
    } else {
        has(&["flatbed", "platen", "document table", "normal"]).then_some(Source::Flatbed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LISTING: &str = "  Scan Mode:
    --mode Black & White|Gray[Error Diffusion]|True Gray|24bit Color [24bit Color]
        -x is mentioned in this help text [sometimes]
    --resolution auto||75|150|300dpi [75]
    --source ADF Back|ADF Front [ADF Front] [advanced]
    --duplex[=(yes|no)] [no]
    --depth 8|16 [inactive]
    -x 0..215.9mm (in steps of 0.0211639) [215.9]
    -y 0..3508pel [3508]";

    #[test]
    fn understands_a_sheet_fed_scanner_in_its_makers_words() {
        let options = Options::parse(LISTING);
        assert_eq!(options.mode(), Some("True Gray"));
        assert_eq!(options.current("source"), Some("ADF Front"));
        assert_eq!(options.select(Source::Flatbed), None);
        let both_sides = vec![("source", "ADF Front"), ("duplex", "yes")];
        assert_eq!(options.select(Source::Duplex), Some(both_sides));
        assert!(!options.has("depth"));
    }

    #[test]
    fn a_scanner_with_a_feeders_options_and_no_source_has_a_feeder() {
        let options = Options::parse(&LISTING.replace("[advanced]", "[inactive]"));
        assert!(options.is_sheet_fed());
        assert_eq!(options.select(Source::Feeder), Some(vec![("duplex", "no")]));
        assert_eq!(options.select(Source::Duplex), Some(vec![("duplex", "yes")]));
    }

    #[test]
    fn reads_lists_and_ranges_only_in_the_unit_asked_for() {
        let options = Options::parse(LISTING);
        assert_eq!(options.offer("resolution", "dpi", 1.0), Some(Offer::List(vec![75, 150, 300])));
        let width = Offer::Range { min: 0, max: 21_590, step: 1 };
        assert_eq!(options.offer("x", "mm", 100.0), Some(width));
        assert_eq!(options.offer("y", "mm", 100.0), None);
    }
}
