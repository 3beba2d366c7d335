//! What `analyze` says of the charts, against libtiff and against real calls.

use serde_json::Value;

use crate::support::{Run, bash, charts, faxwright, text};

fn analyze(arguments: &str) -> Value {
    let output = faxwright(charts(), &format!("analyze --json {arguments}")).succeeds();
    serde_json::from_slice(&output).unwrap()
}

#[track_caller]
fn assert_within(percent: f64, ours: &Value, theirs: f64, what: &str) {
    let error = 100.0 * (ours.as_f64().unwrap() / theirs - 1.0);
    assert!(error.abs() <= percent, "{what}: {ours} against {theirs}");
}

#[test]
fn the_sizes_agree_with_libtiffs() {
    let dir = tempfile::tempdir().unwrap();
    let bytes = &analyze("chart4.tif")["total"]["bytes"];
    let compressions = [
        ("raw", "none", 0.0),
        ("mmr", "g4", 0.0),
        ("packbits", "packbits", 1.0),
        ("lzw", "lzw", 2.0),
        ("deflate", "zip", 5.0),
    ];
    for (name, compression, percent) in compressions {
        let script = format!(
            r#"tiffcp -c {compression} -r 9999 "$CHARTS/chart4.tif" out.tif
            tiffdump out.tif | sed -n 's/^StripByteCounts.*<\(.*\)>/\1/p'"#
        );
        let theirs = text(&bash(&dir, &script).env("CHARTS", charts()).succeeds());
        assert_within(percent, &bytes[name], theirs.trim().parse().unwrap(), name);
    }
}

#[test]
fn no_chart_is_taken_for_dithered_or_speckled() {
    let report = analyze("charts.tif");
    for page in report["pages"].as_array().unwrap() {
        let advice = page["advice"].as_array().unwrap();
        assert!(
            advice.iter().all(|line| line.as_str().unwrap().starts_with("--resolution")),
            "{page}"
        );
    }
}

#[test]
fn the_plot_is_well_formed_whatever_the_file_is_called() {
    let dir = tempfile::tempdir().unwrap();
    let script = r#"name=$'a<b>&"\x01\xff]]>.tif'; cp "$CHARTS/charts.tif" "$name"
        "$FAXWRIGHT" analyze "$name" --plot plot.svg; xmllint --noout plot.svg"#;
    bash(&dir, script).env("CHARTS", charts()).succeeds();
}

fn assert_call_takes_the_estimated_time(coding: &str, flags: &str) {
    let dir = tempfile::tempdir().unwrap();
    let script =
        r#"unshare -n "$RIGS/line/call" call faxwright spandsp "$CHARTS/charts.tif" --speed 20"#;
    let mut call = bash(&dir, script);
    call.env("CHARTS", charts()).env("SEND_FLAGS", format!("--coding {coding} {flags}"));
    let output = text(&call.succeeds());
    let line: Value = serde_json::from_str(&output[output.find('{').unwrap()..]).unwrap();
    let estimate = &analyze(&format!("charts.tif {flags}"))["total"]["call_seconds"][coding];
    assert_within(5.0, estimate, line["line_seconds"].as_f64().unwrap(), coding);
}

#[test]
fn a_call_in_mh_takes_the_estimated_time() {
    assert_call_takes_the_estimated_time("mh", "--no-ecm");
}

#[test]
fn a_call_in_mmr_takes_the_estimated_time() {
    assert_call_takes_the_estimated_time("mmr", "");
}
