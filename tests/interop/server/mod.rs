//! `faxwright serve` on both databases. The scenarios are in `rigs/server`, and each has a network
//! of its own.

mod delivery;
mod web;

use crate::support::{Run, bash, charts, text};

/// What needs the real network is fetched first, once, into the rigs' cache.
const CACHE: &str = r#"
    cache=${RIG_CACHE:-${TMPDIR:-/tmp}/faxwright-rigs}
    mkdir -p "$cache""#;

const TELEPHONE: &str = r#"
    FAXLINE=$("$RIGS/line/build")
    export FAXLINE HYLAFAX=$cache/hylafax
    flock "$cache/lock" sh -c '[ -d "$HYLAFAX/usr" ] || "$RIGS/line/hylafax" unpack "$HYLAFAX"'"#;

const SCHEMATHESIS: &str = r#"
    export VENV=$cache/schemathesis-4.32.5
    export SCHEMATHESIS=$VENV/bin/schemathesis
    flock "$VENV.lock" sh -c '[ -x "$SCHEMATHESIS" ] ||
        { python3 -m venv "$VENV" && "$VENV/bin/pip" install -q schemathesis==4.32.5; }'"#;

/// Returns the folder that it was played in.
fn play(needs: &str, scenario: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let script = format!(
        r#"{CACHE}{needs}
        timeout -s KILL 900 python3 -B "$RIGS"/server/{scenario} || {{ tail -n 25 ./*.log >&2; exit 1; }}"#
    );
    print!("{}", text(&bash(&folder, &script).env("CHARTS", charts()).succeeds()));
    folder
}

#[test]
fn one_modem_sends_and_answers_with_spandsp_and_hylafax_on_sqlite() {
    play(TELEPHONE, "modem sqlite");
}

#[test]
fn one_modem_sends_and_answers_with_spandsp_and_hylafax_on_postgres() {
    play(TELEPHONE, "modem postgres");
}

#[test]
fn a_fax_is_listed_once_whatever_is_done_to_its_file_and_a_scripts_slips_are_caught() {
    play(TELEPHONE, "housekeeping");
}

#[test]
fn kills_and_a_full_disk_lose_nothing_on_sqlite() {
    play("", "crashes sqlite");
}

#[test]
fn kills_a_full_disk_and_a_crash_of_the_database_lose_nothing_on_postgres() {
    play("", "crashes postgres");
}

#[test]
fn a_host_that_is_cut_off_hangs_up_before_another_dials_and_still_receives() {
    play(TELEPHONE, "cut-off");
}

#[test]
fn the_api_keeps_its_promises_to_users_and_to_schemathesis_on_sqlite() {
    play(SCHEMATHESIS, "api sqlite");
}

#[test]
fn the_api_keeps_its_promises_to_users_and_to_schemathesis_on_postgres() {
    play(SCHEMATHESIS, "api postgres");
}
