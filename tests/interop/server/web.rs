//! The web page in Chromium, and the routes that it stands on.

use super::{CACHE, TELEPHONE, play};
use crate::compose::forms::fill_in;
use crate::support::{Run, bash, project};

/// Debian's `npm` would displace a Node.js from elsewhere, which has its own.
const NPM: &str = r#"
    tools=$cache/axe-4.14.1-typescript-7.1.2
    command -v npm >/dev/null || flock "$tools.lock" apt-get install -qq -y --no-install-recommends npm
    flock "$tools.lock" sh -c '[ -x "$0/node_modules/.bin/tsc" ] ||
        npm install --silent --prefix "$0" axe-core@4.14.1 typescript@7.1.2' "$tools"
    export AXE=$tools/node_modules/axe-core/axe.min.js"#;

const PLAYWRIGHT: &str = r#"
    export PYTHONPATH=$cache/playwright-1.66.1
    flock "$PYTHONPATH.lock" sh -c '[ -d "$PYTHONPATH/playwright" ] ||
        { python3 -m venv "$0" && "$0/bin/pip" install -q --target "$PYTHONPATH" playwright==1.66.1; }' pip"#;

#[test]
fn a_form_arrives_as_it_was_previewed_and_every_screen_satisfies_axe() {
    let folder = tempfile::tempdir().unwrap();
    fill_in(&folder);
    let (form, samples) = (folder.path().join("form.pdf"), project("samples"));
    play(&format!("{NPM}{PLAYWRIGHT}\nexport FORM={form:?} SAMPLES={samples:?}"), "web-demo");
}

#[test]
fn a_call_is_watched_page_by_page_and_each_failure_gives_its_reason() {
    play(&format!("{NPM}{PLAYWRIGHT}{TELEPHONE}"), "web-line");
}

#[test]
fn the_scripts_are_fully_typed() {
    let script = format!(r#"{CACHE}{NPM}; "$tools/node_modules/.bin/tsc" -p jsconfig.json >&2"#);
    bash(project("src/bin/faxwright/server/web"), &script).succeeds();
}

#[test]
fn drafts_turns_and_cookies_hold_across_hosts_on_sqlite() {
    play("", "desk sqlite");
}

#[test]
fn drafts_turns_and_cookies_hold_across_hosts_on_postgres() {
    play("", "desk postgres");
}
