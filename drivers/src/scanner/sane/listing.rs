//! Asking SANE for its scanners, and keeping it off the network meanwhile.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs, io};

use super::process::Process;
use crate::Stop;
use crate::scanner::{Reach, ScannerError};

const PATIENCE: Duration = Duration::from_secs(60);
const FOLDERS: [&str; 3] = ["/etc/sane.d", "/usr/local/etc/sane.d", "/opt/homebrew/etc/sane.d"];
/// Back ends that search the network whatever they are told, and the one for cameras.
const LEFT_OUT: [&str; 8] =
    ["net", "escl", "airscan", "dell1600n_net", "hpaio", "smfp", "epsonscan2", "v4l"];
/// Back ends that use the network only if a line of their configuration says so.
const MIXED: [&str; 6] = ["epson", "epson2", "epsonds", "kodakaio", "magicolor", "xerox_mfp"];

/// Each device's name and description.
pub(in crate::scanner) fn list(
    reach: Reach,
    stop: &Stop,
) -> Result<Vec<(String, String)>, ScannerError> {
    let process = Process::start("SANE", stop, |command, folder| {
        command.arg("--formatted-device-list=%d\t%v %m%n");
        if reach == Reach::Attached {
            // An empty last entry stands for SANE's own folder.
            let usual = env::var_os("SANE_CONFIG_DIR").unwrap_or_default();
            write_local_configuration(folder, &configuration_folders(&usual))?;
            let path = OsString::from_iter([folder.as_os_str(), ":".as_ref(), &usual]);
            command.env("SANE_CONFIG_DIR", path);
        }
        Ok(())
    })?;
    let listing = process.output(PATIENCE)?;
    let devices = listing.lines().filter_map(|line| line.split_once('\t'));
    Ok(devices.map(|(name, description)| (name.into(), description.trim().into())).collect())
}

fn configuration_folders(path: &OsString) -> Vec<PathBuf> {
    let mut folders: Vec<_> = env::split_paths(path).collect();
    if folders.pop_if(|last| last.as_os_str().is_empty()).is_some() {
        folders.extend(FOLDERS.map(PathBuf::from));
    }
    folders
}

/// Writes the files that override those of the `usual` folders. The back ends that other packages
/// add in `dll.d` are left out, since there is no telling where they look.
fn write_local_configuration(folder: &Path, usual: &[PathBuf]) -> io::Result<()> {
    let copy = |file: &str, is_local: &dyn Fn(&str) -> bool| {
        let bytes = usual.iter().find_map(|folder| fs::read(folder.join(file)).ok());
        let text = String::from_utf8_lossy(bytes.as_deref().unwrap_or_default());
        let first_word = |line: &str| line.split([' ', '\t', '#']).next().is_none_or(is_local);
        let lines = text.lines().map(str::trim).filter(|line| first_word(line));
        fs::write(folder.join(file), lines.flat_map(|line| [line, "\n"]).collect::<String>())
    };
    fs::create_dir(folder.join("dll.d"))?;
    copy("dll.conf", &|back_end| !LEFT_OUT.contains(&back_end))?;
    for back_end in MIXED {
        copy(&format!("{back_end}.conf"), &|keyword| !matches!(keyword, "net" | "tcp"))?;
    }
    fs::write(folder.join("pixma.conf"), "networking=no\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_the_usb_half_of_a_back_end_that_also_searches_the_network() {
        let [usual, local] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        fs::write(usual.path().join("dll.conf"), "net\r\nepson2\r\n escl # on\r\n").unwrap();
        fs::write(usual.path().join("epson2.conf"), "usb\nnet autodiscovery").unwrap();
        write_local_configuration(local.path(), &[usual.path().into()]).unwrap();
        let read = |file| fs::read_to_string(local.path().join(file)).unwrap();
        assert_eq!([read("dll.conf"), read("epson2.conf")], ["epson2\n", "usb\n"]);
    }

    #[test]
    fn looks_in_the_systems_folders_only_where_sane_would() {
        let count = |path: &str| configuration_folders(&path.into()).len();
        assert_eq!([count(""), count("mine"), count("mine:")], [3, 1, 4]);
    }
}
