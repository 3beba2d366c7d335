//! What differs by model and cannot be read from a device's capabilities.
//!
//! The facts come from sane-airscan, from ipp-usb's quirks files, and from their users' reports.

/// One way in which some models depart from the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quirk {
    /// Over USB it wants `Connection: keep-alive`.
    KeepAlive,
    /// Over USB it wants `Connection: close`.
    Close,
    /// It hangs if more than one of its USB interfaces is used.
    OneInterface,
    /// It answers nothing over USB until it has had the printer class's soft reset.
    SoftResetOnOpening,
    /// Its USB port wakes from power saving only on a reset.
    ResetOnOpening,
    /// It takes a scan job only with `Host: localhost`.
    Localhost,
    /// It says 404 or 410 for a page that is not ready, where others say 503.
    GoneMeansBusy,
    /// It hangs on DELETE over USB.
    HangsOnDelete,
    /// It drops the rest of the job if asked for a page too soon after the last.
    PauseBetweenPages,
    /// Its job stays pending until it has been asked for its status.
    StatusBeforePage,
    /// Told to scan from an empty feeder, it tries, and reports a jam until someone clears it.
    JamsWhenEmpty,
    /// It says `ScannerAdfProcessing` of a feeder that has run empty.
    ProcessingMeansEmpty,
    /// It ends the job after each sheet, and says `ScannerAdfProcessing` only if more are to come.
    OneSheetJobs,
    /// It lists 600 dpi, and fails above 300.
    AtMost300Dpi,
    /// Its feeder turns the sheet over end to end, so that the back comes upside down.
    RotatedBacks,
}

use Quirk::*;

/// A model has the quirks of each text that is part of its name, in any letter case.
const TABLE: &[(&str, &[Quirk])] = &[
    ("brother", &[PauseBetweenPages]),
    ("ql-810w", &[OneInterface]),
    ("canon ir2625/2630", &[AtMost300Dpi]),
    ("mf410 series", &[JamsWhenEmpty]),
    ("mb5100 series", &[RotatedBacks]),
    ("et-3950", &[RotatedBacks]),
    ("wf-2930", &[OneSheetJobs]),
    ("wf-3520", &[RotatedBacks]),
    ("wf-3620", &[RotatedBacks]),
    ("wf-7620", &[RotatedBacks]),
    ("xp-7100", &[RotatedBacks]),
    ("hp_compact_server", &[Localhost]),
    ("laserjet flowmfp m578", &[Localhost]),
    ("laserjet mfp m28-m31", &[KeepAlive]),
    ("laserjet mfp m630", &[Localhost]),
    ("officejet pro 8710", &[SoftResetOnOpening]),
    ("officejet pro 8730", &[Close]),
    ("scanjet pro 4500", &[OneInterface]),
    ("kyocera", &[ProcessingMeansEmpty]),
    ("ecosys", &[ProcessingMeansEmpty]),
    ("taskalfa", &[ProcessingMeansEmpty]),
    ("ricoh", &[StatusBeforePage]),
    ("b205", &[GoneMeansBusy, HangsOnDelete]),
    ("b215", &[GoneMeansBusy, HangsOnDelete]),
    ("xerox b210", &[ResetOnOpening]),
    // The B210, which does not tell its name while it sleeps.
    ("usb:0924:42ea", &[ResetOnOpening]),
];

/// The quirks of one device.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quirks(Vec<Quirk>);

impl Quirks {
    /// `names` are all that the device is known by: its model, its web server, its USB numbers.
    pub fn of(names: &[&str]) -> Self {
        let names = names.join("\n").to_ascii_lowercase();
        // The B205 is not the B2050, nor a device with `AB205F` in its address.
        let is_named = |text: &str| {
            names.match_indices(text).any(|(at, _)| {
                !names[..at].ends_with(|c: char| c.is_ascii_alphanumeric())
                    && !names[at + text.len()..].starts_with(|c: char| c.is_ascii_digit())
            })
        };
        let rows = TABLE.iter().filter(|(text, _)| is_named(text));
        Self(rows.flat_map(|(_, quirks)| quirks.iter().copied()).collect())
    }

    pub fn has(&self, quirk: Quirk) -> bool {
        self.0.contains(&quirk)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_known_by_any_of_its_names_but_not_by_a_longer_number() {
        for (name, quirk, expected) in [
            ("Xerox B215 Multifunction Printer", HangsOnDelete, true),
            ("B205", GoneMeansBusy, true),
            ("usb:0924:42ea", ResetOnOpening, true),
            ("EPSON XP-7100 Series", RotatedBacks, true),
            ("HP LaserJet MFP M630h", Localhost, true),
            ("Canon MB2050", HangsOnDelete, false),
            ("Acme B2150", HangsOnDelete, false),
        ] {
            assert_eq!(Quirks::of(&["", name]).has(quirk), expected, "{name}");
        }
    }
}
