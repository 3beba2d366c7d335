//! Mail to Postfix, webhooks to the standardwebhooks package, and printouts to ippeveprinter.

use faxwright::Resolution;

use super::{TELEPHONE, play};
use crate::print::{assert_printed, spooled};
use crate::support::{Run, bash, charts, from_pbm};

/// Postfix is only unpacked, since installing it would make it this machine's mail server.
const RECEIVERS: &str = r#"
    export POSTFIX=$cache/postfix PYTHONPATH=$cache/standardwebhooks-1.4.2
    flock "$POSTFIX.lock" sh -ec '
        [ -x "$POSTFIX/usr/sbin/saslpasswd2" ] || {
            mkdir -p "$POSTFIX" && cd "$POSTFIX" && apt-get download -qq postfix sasl2-bin
            for deb in postfix_*.deb sasl2-bin_*.deb; do dpkg-deb -x "$deb" .; done
        }
        [ -d "$PYTHONPATH/standardwebhooks" ] || {
            python3 -m venv "$PYTHONPATH.venv"
            "$PYTHONPATH.venv/bin/pip" install -q --target "$PYTHONPATH" standardwebhooks==1.4.2
        }'"#;

#[test]
fn mail_and_webhooks_outlast_outages_and_kills_on_sqlite() {
    play(RECEIVERS, "delivery sqlite");
}

#[test]
fn mail_and_webhooks_outlast_outages_and_kills_on_postgres() {
    play(RECEIVERS, "delivery postgres");
}

#[test]
fn postfix_is_reached_by_starttls_and_tls_and_gets_no_password_without() {
    play(RECEIVERS, "mail-servers");
}

#[test]
fn rules_refuse_junk_and_route_to_addresses_users_and_a_printer() {
    let folder = play(&[TELEPHONE, RECEIVERS].concat(), "rules");
    let chart = from_pbm(&bash(charts(), "tifftopnm chart1.tif").succeeds()).remove(0);
    let sheets = spooled(folder.path().join("spool"));
    assert_eq!(sheets.len(), 2);
    for sheet in &sheets {
        assert_printed(sheet, &chart.clone().with_resolution(Resolution::FINE));
    }
}
