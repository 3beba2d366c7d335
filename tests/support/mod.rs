//! What the test programs share.

pub mod hayro;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::OnceLock;

use faxwright::{Colour, Page, Resolution};

/// The binary under test.
pub const BINARY: &str = env!("CARGO_BIN_EXE_faxwright");

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Keeps the settings of whoever runs the tests away from a command and its children.
pub fn without_settings(mut command: Command) -> Command {
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("FAXWRIGHT_") {
            command.env_remove(name);
        }
    }
    command.env("XDG_CONFIG_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("no-settings"));
    command
}

/// The binary, to run in `dir` with arguments that are separated by spaces.
pub fn faxwright(dir: impl AsRef<Path>, arguments: &str) -> Command {
    let mut command = without_settings(Command::new(BINARY));
    command.current_dir(dir).args(arguments.split_whitespace());
    command
}

/// A bash script to run in `dir`, which stops at the first failure. `$FAXWRIGHT` is the binary and
/// `$RIGS` the folder of rigs.
pub fn bash(dir: impl AsRef<Path>, script: &str) -> Command {
    let mut command = without_settings(Command::new("bash"));
    command.current_dir(dir).args(["-euo", "pipefail", "-c", script]);
    command.env("FAXWRIGHT", BINARY).env("RIGS", project("tests/interop/rigs"));
    command
}

/// Runs a command and checks its exit code.
pub trait Run {
    /// Runs it to its end, which must come with this code.
    fn exits(&mut self, code: i32) -> Output;

    /// Runs it to success, and returns its standard output.
    #[track_caller]
    fn succeeds(&mut self) -> Vec<u8> {
        self.exits(0).stdout
    }

    /// Runs it to an end with this code, and returns its standard error.
    #[track_caller]
    fn messages(&mut self, code: i32) -> String {
        text(&self.exits(code).stderr)
    }
}

impl Run for Command {
    #[track_caller]
    fn exits(&mut self, code: i32) -> Output {
        let output = self.output().unwrap_or_else(|error| panic!("{self:?}: {error}"));
        let start = &output.stdout[..output.stdout.len().min(2000)];
        let (out, err) = (text(start), text(&output.stderr));
        assert_eq!(output.status.code(), Some(code), "{self:?}\n{out}\n{err}");
        output
    }
}

/// Output as text.
pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// Pages as one raw PBM file.
pub fn to_pbm(pages: &[Page]) -> Vec<u8> {
    let mut file = Vec::new();
    for page in pages {
        file.extend(format!("P4\n{} {}\n", page.width(), page.height()).bytes());
        file.extend(page.data());
    }
    file
}

/// The pages of a raw PBM file, at fine resolution. Kept apart from the reader under test.
pub fn from_pbm(mut file: &[u8]) -> Vec<Page> {
    let mut pages = Vec::new();
    while !file.is_empty() {
        let mut fields = Vec::new();
        while fields.len() < 3 {
            let end = file.iter().position(|&byte| byte == b'\n').unwrap();
            let line = text(&file[..end]);
            fields.extend(line.split('#').next().unwrap().split_whitespace().map(String::from));
            file = &file[end + 1..];
        }
        assert_eq!(fields[0], "P4");
        let (width, height): (u32, u32) = (fields[1].parse().unwrap(), fields[2].parse().unwrap());
        let (pixels, rest) = file.split_at((width.div_ceil(8) * height) as usize);
        pages.push(Page::from_packed(width, height, Resolution::FINE, pixels.to_vec()).unwrap());
        file = rest;
    }
    pages
}

/// The pages of the raw PBM file at `path`.
pub fn read_pbm(path: impl AsRef<Path>) -> Vec<Page> {
    from_pbm(&fs::read(path).unwrap())
}

/// A page whose rows are these runs, white first.
pub fn page_of_runs<R: AsRef<[u32]>>(rows: &[R]) -> Page {
    let width = rows[0].as_ref().iter().sum();
    let mut page = Page::blank(width, rows.len() as u32, Resolution::FINE).unwrap();
    for (y, runs) in (0..).zip(rows) {
        let mut x = 0;
        for (&run, colour) in
            runs.as_ref().iter().zip([Colour::White, Colour::Black].into_iter().cycle())
        {
            (x..x + run).for_each(|x| page.set_pixel(x, y, colour));
            x += run;
        }
    }
    page
}

/// A fine page strewn with small black blocks, the same for the same seed.
pub fn blotted_page(width: u32, height: u32, seed: u64) -> Page {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut page = Page::blank(width, height, Resolution::FINE).unwrap();
    for _ in 0..=width * height / 1500 {
        let (left, top) = (random.u32(..width), random.u32(..height));
        let (right, bottom) = (left + random.u32(1..30), top + random.u32(1..20));
        for y in top..bottom {
            (left + y % 3..=right).for_each(|x| page.set_pixel(x, y, Colour::Black));
        }
    }
    page
}

/// The folder of the eight CCITT charts: `chartN.pbm`, `chartN.tif` and `charts.tif`. Only the
/// interop tests may use it, since the charts come from a Debian package.
pub fn charts() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let scratch = env!("CARGO_TARGET_TMPDIR");
        bash(scratch, r#""$RIGS/charts" charts"#).succeeds();
        Path::new(scratch).join("charts")
    })
}
