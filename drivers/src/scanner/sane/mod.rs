//! Every other scanner, through SANE's `scanimage`. A back end that crashes or hangs then takes
//! only that program with it.

#[cfg(fuzzing)]
pub mod fuzzing;
mod job;
mod listing;
mod options;
mod pnm;
mod process;

use std::process::Command;
use std::time::Duration;

pub(super) use listing::list;

use self::job::SaneJob;
use self::options::Options;
use self::process::Process;
use super::{Image, Job, Scanner, ScannerError, Settings, Source, Trouble};
use crate::Stop;
use crate::quirks::{Quirk, Quirks};

/// The name of one of a back end's options, without dashes, and its value.
type Setting = (String, String);

pub(super) struct Sane {
    device: String,
    /// The user's own settings, which have the last word.
    overrides: Vec<Setting>,
    options: Options,
    patience: Duration,
    stop: Stop,
}

impl Sane {
    pub fn open(
        device: &str,
        overrides: &[Setting],
        patience: Duration,
        stop: &Stop,
    ) -> Result<Self, ScannerError> {
        let (device, overrides, options) = (device.into(), overrides.into(), Options::default());
        let mut scanner = Self { device, overrides, options, patience, stop: stop.clone() };
        scanner.options = scanner.options_after(&[])?;
        // The choice between one side and two may be inactive until the feeder is selected.
        if let Some(feeder) = scanner.options.select(Source::Feeder).map(owned) {
            scanner.options.add(scanner.options_after(&feeder[..1])?);
        }
        Ok(scanner)
    }

    fn name(&self) -> String {
        format!("sane:{}", self.device)
    }

    fn set_up(&self, command: &mut Command, settings: &[Setting]) {
        command.arg(format!("--device-name={}", self.device));
        for (name, value) in settings {
            match name.len() {
                1 => command.arg(format!("-{name}")).arg(value),
                _ => command.arg(format!("--{name}={value}")),
            };
        }
    }

    /// Each source and mode has its own resolutions and its own area.
    fn options_after(&self, settings: &[Setting]) -> Result<Options, ScannerError> {
        let process = Process::start(&self.name(), &self.stop, |command, _| {
            self.set_up(command, settings);
            command.arg("--all-options");
            Ok(())
        })?;
        Ok(Options::parse(&process.output(self.patience)?))
    }

    /// The back end's settings for a scan, and what they will make of each image.
    fn plan(&self, wanted: Settings) -> Result<(Vec<Setting>, Image), ScannerError> {
        let missing = || Trouble::NoSource(wanted.source, self.sources()).on(self.name());
        let mut settings = owned(self.options.select(wanted.source).ok_or_else(missing)?);
        settings.extend(owned(self.options.mode().map(|mode| ("mode", mode))));
        let millimetres = |length: u32| format!("{}.{:02}", length / 100, length % 100);
        let mut options = self.options_after(&settings)?;

        // Feeders that are told the size of the sheet allow no area larger than that.
        let sheet = [("page-width", wanted.area.0), ("page-height", wanted.area.1)];
        let fit = |options: &Options, (name, length): (&str, u32)| {
            let length = options.offer(name, "mm", 100.0)?.at_least(length)?;
            Some(((name.to_owned(), millimetres(length)), length))
        };
        if let [Some((width, _)), Some((height, _))] = sheet.map(|side| fit(&options, side)) {
            settings.extend([width, height]);
            options = self.options_after(&settings)?;
        }

        let dpi = options.offer("resolution", "dpi", 1.0).and_then(|dpi| dpi.at_least(wanted.dpi));
        settings.extend(dpi.map(|dpi| ("resolution".into(), dpi.to_string())));
        let area = fit(&options, ("x", wanted.area.0)).zip(fit(&options, ("y", wanted.area.1)));
        let area = area.map(|((x, width), (y, height))| {
            settings.extend([x, y]);
            (width, height)
        });
        settings.extend(self.overrides.iter().cloned());
        let resolution = settings.iter().rfind(|(name, _)| name == "resolution");
        let dpi = resolution.and_then(|(_, dpi)| dpi.trim_end_matches("dpi").parse().ok());
        Ok((settings, Image { bytes: Vec::new(), dpi: dpi.zip(dpi), area }))
    }
}

fn owned<'a>(settings: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<Setting> {
    settings.into_iter().map(|(name, value)| (name.into(), value.into())).collect()
}

impl Scanner for Sane {
    fn model(&self) -> &str {
        "SANE scanner"
    }

    fn sources(&self) -> Vec<Source> {
        let all = [Source::Flatbed, Source::Feeder, Source::Duplex];
        all.into_iter().filter(|&source| self.options.select(source).is_some()).collect()
    }

    /// The one that the user's own settings name, or else the back end's default.
    fn likely_source(&mut self) -> Source {
        let named = self.overrides.iter().rfind(|(name, _)| name == "source");
        let word = named.map(|(_, word)| word.as_str()).or(self.options.current("source"));
        let called = word.and_then(options::source_called);
        let called = called.or(self.options.is_sheet_fed().then_some(Source::Feeder));
        called.or(self.sources().first().copied()).unwrap_or(Source::Flatbed)
    }

    /// SANE has no common way to sense paper.
    fn holds_paper(&mut self) -> bool {
        false
    }

    /// sane-airscan has the model in its names, and passes the pages on as they come.
    fn rotates_backs(&self) -> bool {
        self.device.starts_with("airscan:") && Quirks::of(&[&self.device]).has(Quirk::RotatedBacks)
    }

    /// SANE tells of a jam only during a scan, so having opened the device is all there is.
    fn check(&mut self) -> Result<(), ScannerError> {
        Ok(())
    }

    fn start(&mut self, wanted: Settings) -> Result<Box<dyn Job + '_>, ScannerError> {
        let (settings, blank) = self.plan(wanted)?;
        let process = Process::start(&self.name(), &self.stop, |command, folder| {
            self.set_up(command, &settings);
            command.arg(job::batch_argument(folder));
            command.args((wanted.source == Source::Flatbed).then_some("--batch-count=1"));
            Ok(())
        })?;
        Ok(Box::new(SaneJob::new(process, wanted.source, blank, self.patience)))
    }
}
