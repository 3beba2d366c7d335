//! Calls with spandsp, efax and HylaFAX, over a line that carries them as sound.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;

use crate::support::{Run, bash, charts, text};

const US: &str = "faxwright";
const JBIG: (&str, &str) = ("EXTRA", "Class1JBIGSupport: full");

/// One call through `rigs/line/call`.
struct Call {
    folder: TempDir,
    succeeded: bool,
    /// Each program's exit status, and the verdict on each page.
    summary: String,
    /// What the line saw.
    line: Value,
}

impl Call {
    fn new(
        [sender, receiver]: [&str; 2],
        tiff: &Path,
        options: &str,
        env: &[(&str, &str)],
    ) -> Self {
        let folder = scratch();
        let script =
            format!(r#""$RIGS/line/call" call {sender} {receiver} "$TIFF" --speed 10 {options}"#);
        let output =
            bash(&folder, &script).env("TIFF", tiff).envs(env.iter().copied()).output().unwrap();
        let stdout = text(&output.stdout);
        let (summary, line) =
            stdout.split_at(stdout.find('{').unwrap_or_else(|| panic!("{output:?}")));
        let line = serde_json::from_str(line).unwrap();
        Self { folder, succeeded: output.status.success(), summary: summary.into(), line }
    }

    fn log(&self, name: &str) -> String {
        text(&fs::read(self.folder.path().join("call").join(name)).unwrap())
    }

    /// Everything that would help to explain a failure.
    fn story(&self) -> String {
        let logs = ["sender.log", "receiver.log", "trace"].map(|name| self.log(name));
        format!("{}{}\n{}", self.summary, self.line, logs.join("\n"))
    }

    /// Checks that every page arrived pixel for pixel, and that we said so.
    #[track_caller]
    fn is_exact(&self) -> &Self {
        assert!(self.succeeded, "{}", self.story());
        self
    }

    /// Our own report of the call.
    fn report(&self) -> Value {
        let logs = self.log("sender.log") + &self.log("receiver.log");
        let start = logs.find('{').unwrap_or_else(|| panic!("{}", self.story()));
        serde_json::Deserializer::from_str(&logs[start..]).into_iter().next().unwrap().unwrap()
    }
}

/// HylaFAX gives up root, and must still get in.
fn scratch() -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::set_permissions(&folder, Permissions::from_mode(0o755)).unwrap();
    folder
}

fn chart(name: &str) -> PathBuf {
    charts().join(name).with_extension("tif")
}

fn both_ways(peer: &str) -> [[&str; 2]; 2] {
    [[US, peer], [peer, US]]
}

const WITH_REPORT: [(&str, &str); 2] = [("SEND_FLAGS", "--json"), ("RECEIVE_FLAGS", "--json")];

#[test]
fn a_page_crosses_without_error_correction() {
    for ends in [both_ways("spandsp"), both_ways("efax")].concat() {
        Call::new(ends, &chart("chart1"), "--ecm off", &[]).is_exact();
    }
}

#[test]
fn the_eight_charts_cross_in_mmr_with_spandsp() {
    for ends in both_ways("spandsp") {
        let call = Call::new(
            ends,
            &chart("charts"),
            "",
            &[("SEND_FLAGS", "--ident 555"), ("RECEIVE_FLAGS", "--ident 555")],
        );
        let seen = &call.is_exact().line["t30"];
        assert_eq!([&seen["coding"], &seen["remote_ident"], &seen["text"]], ["MMR", "555", "OK"]);
        assert_eq!([&seen["bit_rate"], &seen["pages"]], [14_400, 8]);
        // HylaFAX takes 195.8 s. A busy machine can add a little to each turn, or cost a frame.
        let seconds = call.line["line_seconds"].as_f64().unwrap();
        assert!(seconds < 195.8 * 1.02 || seen["ppr"] != 0, "{seconds} s");
    }
}

#[test]
fn the_eight_charts_cross_in_jbig_with_hylafax() {
    for ends in both_ways("hylafax") {
        let call = Call::new(ends, &chart("charts"), "", &[JBIG, WITH_REPORT[0], WITH_REPORT[1]]);
        let report = call.is_exact().report();
        assert_eq!(report["coding"].as_str().unwrap().to_uppercase(), "JBIG");
        assert_eq!(report["remote_ident"], "HYLAFAX");
    }
}

#[test]
fn error_correction_mends_a_line_with_dropouts_or_noise() {
    for hits in ["2000 --hit-ms 5", "2000 --hit-ms 50", "300 --hit-ms 20 --hit-noise -25"] {
        for ends in both_ways("spandsp") {
            let call = Call::new(ends, &chart("chart1"), &format!("--hit-every {hits}"), &[]);
            assert_ne!(call.is_exact().line["t30"]["ppr"], 0, "the hits did no harm");
        }
    }
}

#[test]
fn outlasts_a_spandsp_that_loses_the_carrier_and_starts_over() {
    // With this seed the dropout comes so early in the page that spandsp's T2 runs out.
    let call =
        Call::new([US, "spandsp"], &chart("chart1"), "--hit-every 2000 --hit-ms 50 --seed 2", &[]);
    assert_eq!(call.is_exact().log("trace").matches("rx DCS").count(), 2);
}

#[test]
fn an_old_machine_far_away_gets_and_sends_a_page() {
    for ends in both_ways("spandsp") {
        let options = "--modem v27 --ecm off --scan-ms 40 --delay 300 --xonxoff";
        let call = Call::new(ends, &chart("chart1"), options, &[]);
        assert_eq!(call.is_exact().line["t30"]["bit_rate"], 4800);
    }
}

#[test]
fn the_resolution_changes_between_pages() {
    let folder = scratch();
    let script = r#"
        for dpi in 98 391 196; do
            pamcut -top 300 -height 400 "$CHART" |
                pnmtotiff -g4 -rowsperstrip 400 -xresolution 204 -yresolution $dpi > $dpi.tif
        done
        tiffcp 98.tif 391.tif 196.tif mixed.tif"#;
    bash(&folder, script).env("CHART", charts().join("chart1.pbm")).succeeds();
    for ends in both_ways("spandsp") {
        let call = Call::new(ends, &folder.path().join("mixed.tif"), "", &[]);
        let script = "shopt -s nullglob; tiffinfo call/rx.ti[f] call/inbox/*.tif | grep -oP 'Resolution: .*, \\K\\d+'";
        let found = text(&bash(&call.is_exact().folder, script).succeeds());
        let found: Vec<u32> =
            found.lines().map(|dpi| dpi.parse::<u32>().unwrap().div_ceil(98)).collect();
        assert_eq!(found, [1, 4, 2]);
    }
}

#[test]
fn polls_a_document_from_spandsp() {
    Call::new(["spandsp", US], &chart("chart1"), "", &[("POLL", "1")]).is_exact();
}

#[test]
fn a_call_that_drops_is_worth_retrying_and_loses_no_confirmed_page() {
    // By then the first chart has been confirmed, and the last is far off.
    for fault in ["--hangup-after 45", "--dead-after 45"] {
        let call = Call::new([US, "spandsp"], &chart("charts"), fault, &WITH_REPORT);
        assert!(call.summary.starts_with("faxwright=75 exact"), "{}", call.story());
        assert!(call.report()["pages_confirmed"].as_u64() <= call.line["t30"]["pages"].as_u64());
    }
    let call = Call::new(["spandsp", US], &chart("charts"), "--hangup-after 45", &WITH_REPORT);
    let confirmed = call.log("trace").matches("rx MCF").count();
    assert!(
        confirmed > 0 && call.summary.matches("exact").count() >= confirmed,
        "{}",
        call.story()
    );
}

#[test]
fn twenty_calls_go_in_and_out_by_turns_on_one_modem() {
    let script = r#""$RIGS/line/alternate" calls 20 "$TIFF" --speed 10 || ! tail calls/*.log"#;
    let folder = scratch();
    let verdicts = text(&bash(&folder, script).env("TIFF", chart("chart1")).succeeds());
    assert_eq!([" in exact", " out exact"].map(|way| verdicts.matches(way).count()), [10, 10]);
}

/// iaxmodem runs in real time and fails a call now and then whoever drives it, so this is no gate.
#[test]
#[ignore = "runs in real time"]
fn a_page_crosses_two_iaxmodems() {
    let script = r#""$RIGS/line/iaxpair" modems bash -ec '
        timeout 120 "$FAXWRIGHT" receive --modem modems/ttyB --dir inbox --once &
        sleep 3
        timeout 120 "$FAXWRIGHT" send 5550002 "$TIFF" --modem modems/ttyA --no-header
        wait $!'
        "$RIGS/line/samepage" "$TIFF" inbox/*.tif"#;
    let folder = scratch();
    bash(&folder, script).env("TIFF", chart("chart1")).succeeds();
}
