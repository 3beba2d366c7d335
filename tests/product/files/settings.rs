//! The settings file, the help and the completions.

use std::fs;
use std::process::Command;

use super::{Folder, assert_has, fax_pages};
use crate::support::{Run, text, to_pbm};

const COMMANDS: [&str; 11] = [
    "send",
    "receive",
    "loopback",
    "encode",
    "decode",
    "scan",
    "print",
    "devices",
    "info",
    "analyze",
    "completions",
];

fn with_settings(file: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with("in", to_pbm(&fax_pages(1)));
    fs::create_dir(folder.path("faxwright")).unwrap();
    folder.put("faxwright/config.toml", file);
    folder
}

fn run(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.run(arguments);
    command.env("XDG_CONFIG_HOME", folder.path(""));
    command
}

/// No font has the characters for private use, so the warning about one shows which name reached the cover.
const COVER: &str = "encode in --cover -o out.tif";

#[test]
fn a_flag_comes_before_a_variable_and_that_before_the_file() {
    let folder = with_settings("name = '\u{E001}'\njobs = 2\n");
    assert_has(&run(&folder, COVER).messages(0), "U+E001");
    assert_has(&run(&folder, COVER).env("FAXWRIGHT_NAME", "\u{E002}").messages(0), "U+E002");
    assert_has(
        &run(&folder, COVER).env("FAXWRIGHT_NAME", "\u{E002}").arg("--name=\u{E003}").messages(0),
        "U+E003",
    );
}

#[test]
fn the_file_may_be_saved_by_any_editor() {
    let text = "# Ours\r\nname = \"\u{E001}\"\r\n";
    let marked = format!("\u{FEFF}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let (little, big) = (u16::to_le_bytes, u16::to_be_bytes);
    for file in [
        utf16(&marked, little),
        utf16(&marked, big),
        utf16(text, little),
        marked.clone().into(),
        text.replace('\n', "").into(),
    ] {
        assert_has(&run(&with_settings(file), COVER).messages(0), "U+E001");
    }
}

#[test]
fn a_mistake_in_the_file_is_named_and_help_still_works() {
    for (file, complaint) in [
        ("idnet = '1'", "config.toml: there is no setting \"idnet\""),
        ("jobs = 'many'", "config.toml: jobs: invalid value \"many\""),
        ("ident = +15550100", "config.toml: ident: put it in quotes"),
        ("\nname = Dr Who", "config.toml, line 2: "),
    ] {
        let folder = with_settings(file);
        assert_has(&run(&folder, "info in").messages(1), complaint);
        run(&folder, "info --help").succeeds();
    }
}

#[test]
fn every_command_has_an_example_a_completion_and_a_man_page() {
    let folder = Folder::new();
    let script = text(&folder.run("completions bash").succeeds());
    folder.run("completions --man-dir man").succeeds();
    for command in COMMANDS {
        let help = text(&folder.run(&format!("{command} --help")).succeeds());
        assert_has(help.rsplit_once("Example").expect(command).1, "faxwright ");
        assert_has(&script, command);
        assert_has(&text(&folder.get(format!("man/faxwright-{command}.1"))), ".SH OPTIONS");
    }
}

#[test]
fn a_cover_and_its_note_can_be_settings() {
    for file in ["cover = true", "note = 'Confidential'"] {
        let folder = with_settings(file);
        for (flags, pages) in [("", 2), ("--no-cover", 1)] {
            run(&folder, &format!("encode in -o out.tif {flags}")).succeeds();
            assert_eq!(folder.decode("out.tif").0.len(), pages, "{file} {flags}");
        }
        assert_has(&run(&folder, "send 5550100 --modem none").messages(2), "nothing to send");
    }
}

#[test]
fn a_tilde_in_a_setting_is_the_home_folder() {
    let folder = with_settings("trace = '~/from-file'");
    let mut loopback = run(&folder, "loopback in -o out.tif");
    loopback.env("HOME", folder.path("faxwright")).succeeds();
    loopback.env("FAXWRIGHT_TRACE", "~/from-variable").succeeds();
    assert_eq!(folder.names("faxwright"), ["config.toml", "from-file", "from-variable"]);
}

#[test]
fn the_short_help_fits_two_screens() {
    for command in COMMANDS {
        let help = Folder::new().run(&format!("{command} -h")).env("COLUMNS", "100").succeeds();
        assert!(text(&help).lines().count() <= 60, "{}", text(&help));
    }
}

#[test]
fn an_argument_that_is_quoted_in_a_usage_error_cannot_drive_the_terminal() {
    let message =
        Folder::new().run("info").env("CLICOLOR_FORCE", "1").arg("--\x1b]0;title\x07").messages(2);
    assert!(!message.contains(['\x1b', '\x07']), "{message:?}");
}
