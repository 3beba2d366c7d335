//! The eSCL simulator on another host, announced by avahi-daemon and reached over HTTPS.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use super::{Desk, SHEETS};
use crate::support::{Run, bash, project};

const NAME: &str = "Büro No. 2 (A4/A3)";

/// Has avahi-daemon announce a service with these elements.
fn announce(desk: &Desk, name: &str, service: &str, elements: &str) {
    let folder = desk.path().join("services");
    fs::create_dir_all(&folder).unwrap();
    let xml = format!(
        "<service-group><name>{name}</name><service><type>{service}._tcp</type>{elements}\
         </service></service-group>"
    );
    let number = fs::read_dir(&folder).unwrap().count();
    fs::write(folder.join(format!("{number}.service")), xml).unwrap();
}

/// The script runs on the scanner's host. In it `fax` is Faxwright on the other, which has 20
/// seconds to fail in if run by `fails FILE`, and `sim` is the simulator.
fn on_lan(desk: &Desk, script: &str) -> Command {
    let prelude = r#"fax() { ip netns exec desk "$FAXWRIGHT" "$@"; }
        fails() { timeout 20 ip netns exec desk "$FAXWRIGHT" "${@:2}" 2>"$1" || (($? == 1)) && cat "$1" >&2; }
        sim() { "$RIGS/usb/escl-sim" "$@"; }
        export -f fax fails
        for file in old new; do
            openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=mfp -keyout $file.pem -out $file.pem 2>openssl.log
        done"#;
    let mut command = bash(desk.path(), r#""$RIGS/with-lan" bash -euo pipefail -c "$SCRIPT""#);
    command.env("SCRIPT", format!("{prelude}\n{script}")).env("NAME", NAME);
    command.env("SANE_CONFIG_DIR", desk.path().join("no-sane"));
    command.env("CUPS_SERVER", desk.path().join("no-cups")).env("XDG_STATE_HOME", desk.path());
    command.env("HERE", project("tests/interop/scan"));
    command
}

fn announce_scanner(desk: &Desk) {
    let records =
        "<port>8090</port><txt-record>rs=eSCL</txt-record><txt-record>ty=Rig MFP</txt-record>";
    announce(desk, NAME, "_uscans", records);
}

fn listed(desk: &Desk, file: &str) -> Value {
    serde_json::from_str::<Value>(&desk.text(file)).unwrap()["scanners"].take()
}

#[test]
fn a_scanner_is_found_by_its_name_at_any_address_but_only_with_its_first_certificate() {
    let desk = Desk::new();
    announce_scanner(&desk);
    let script = format!(
        r#"sent() {{ ip netns exec desk awk '/^Udp: [0-9]/ {{ print $5 }}' /proc/net/snmp; }}
        fax devices --json >attached
        (($(sent) == 0))
        fax devices --network --json >listed
        (($(sent) > 0))
        sim --certificate old.pem {SHEETS} -- bash -c 'fax scan --scanner "$NAME" -o fed.pbm'
        ip address del 192.0.2.2/24 dev lan
        ip address add 192.0.2.9/24 dev lan
        sleep 3
        sim --certificate old.pem 2.pbm -- bash -c 'fax scan --scanner "${{NAME/No/NO}}" -o moved.pbm'
        sim --certificate new.pem --log log 3.pbm -- bash -ec '
            fails changed scan --scanner "$NAME" -o none.pbm
            cp log untouched
            rm "$(sed -n "s/.*deleting //p" changed)"
            fax scan --scanner "$NAME" -o accepted.pbm'
        openssl x509 -in new.pem -noout -fingerprint -sha256 | cut -d= -f2 >fingerprint
        sim --certificate new.pem --redirect https://192.0.2.1:8090 -- \
            bash -c 'fails redirected scan --scanner "$NAME" -o none.pbm'
        sed -i s/_uscans/_uscan/ services/*
        kill -HUP "$(cat /run/avahi-daemon/pid)"
        sleep 3
        fails withdrawn scan --scanner "$NAME" -o none.pbm"#
    );
    on_lan(&desk, &script).succeeds();
    assert_eq!(listed(&desk, "attached"), json!([]));
    assert_eq!(listed(&desk, "listed"), json!([{ "name": NAME, "description": "Rig MFP" }]));
    desk.assert_holds("fed.pbm", &[1, 2, 3]);
    desk.assert_holds("moved.pbm", &[2]);
    desk.assert_says("changed", desk.text("fingerprint").trim());
    assert_eq!(desk.text("untouched"), "");
    desk.assert_holds("accepted.pbm", &[3]);
    desk.assert_says("redirected", "refused a redirect to another host, https://192.0.2.1:8090");
    desk.assert_says("withdrawn", "no longer announces it");
}

#[test]
fn a_scanner_that_serves_only_ipv4_is_reached_though_its_answer_over_ipv4_is_lost() {
    let desk = Desk::new();
    announce_scanner(&desk);
    // The pause lets avahi-daemon take up IPv6, and finish announcing unasked.
    let script = r#"sleep 8
        ip netns exec desk nft 'add table ip loss; add chain ip loss in { type filter hook input priority 0; }
            add rule ip loss in ip saddr 192.0.2.2 udp sport 5353 limit rate 1/hour burst 1 packets counter drop'
        sim --certificate old.pem 1.pbm -- bash -c 'fax scan --scanner "$NAME" -o out.pbm'
        ip netns exec desk nft list ruleset >rules"#;
    on_lan(&desk, script).succeeds();
    desk.assert_says("rules", "counter packets 1 ");
    desk.assert_holds("out.pbm", &[1]);
}

#[test]
fn a_malformed_announcement_is_explained_and_hides_no_other() {
    let desk = Desk::new();
    announce_scanner(&desk);
    // rs=a, CR, LF, b
    let path = r#"<port>8090</port><txt-record value-format="binary-hex">rs=610d0a62</txt-record>"#;
    announce(&desk, "Path", "_uscan", path);
    announce(&desk, "Port", "_uscan", "<port>0</port>");
    announce(&desk, "Host", "_uscan", "<host-name>nobody.local</host-name><port>80</port>");
    let script = r#""$HERE/babble" &
        trap "kill $!" EXIT
        fax devices --network --json >listed 2>warnings
        for name in Path Port Host Babble; do fails $name scan --scanner $name -o none.pbm; done"#;
    on_lan(&desk, script).succeeds();
    assert_eq!(listed(&desk, "listed"), json!([{ "name": NAME, "description": "Rig MFP" }]));
    for (name, flaw) in [
        ("Path", "its path is not text"),
        ("Port", "it gives no port"),
        ("Host", "it gives no host"),
    ] {
        let message = format!("{name}: its announcement is malformed: {flaw}");
        desk.assert_says("warnings", &message);
        desk.assert_says(name, &message);
    }
    desk.assert_says("Babble", "error: Babble: ");
}
