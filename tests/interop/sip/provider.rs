//! An account at Kamailio, from behind NAT, by SRV, and over each transport.

use std::process::Output;

use serde_json::Value;

use super::{chart, scratch, side_by_side};
use crate::support::{bash, project, text};

/// Runs a script under `with-provider`, where `$TIFF` is chart 1. Returns what it prints.
#[track_caller]
fn at_provider(nat: &str, script: &str) -> String {
    let folder = scratch();
    let mut command = bash(
        &folder,
        r#""$RIG" "$NAT" "$SCRIPT" >out 2>log || { cat ./*log trace >&2; exit 1; }; cat out"#,
    );
    command.env("RIG", project("tests/interop/sip/with-provider")).env("TIFF", chart("chart1"));
    let Output { status, stdout, stderr } =
        command.env("NAT", nat).env("SCRIPT", script).output().unwrap();
    assert!(status.success(), "{nat}: {script}\n{}", text(&stderr));
    text(&stdout)
}

#[test]
fn chart_1_crosses_a_nat_both_ways_and_we_are_found_again_after_the_registrar_restarts() {
    const SEND: &str = r#"
        start_proxy
        far_end receive rx.tif >&2 & far=$!
        await registered 5550002
        office "$FAXWRIGHT" send 5550002 "$TIFF" --no-header --sip "sip:5550001@$AT" --trace trace >&2
        wait $far
        "$RIGS/line/samepage" "$TIFF" rx.tif"#;
    const RECEIVE: &str = r#"
        start_proxy
        office "$FAXWRIGHT" receive --once --dir inbox --sip "sip:5550002@$AT" --trace trace >&2 & us=$!
        await registered 5550002
        sleep 2
        stop_proxy
        start_proxy
        await registered 5550002
        far_end send "$TIFF" >&2
        wait $us
        "$RIGS/line/samepage" "$TIFF" inbox/*.tif"#;
    let routes = [
        ("keep-ports", "udp"),
        ("random-ports", "udp"),
        ("keep-ports", "tcp"),
        ("random-ports", "tls"),
    ];
    side_by_side(
        routes.iter().flat_map(|route| [(route, SEND), (route, RECEIVE)]),
        |((nat, transport), script)| {
            let verdict =
                at_provider(nat, &format!("AT='provider.test;transport={transport}'{script}"));
            assert!(verdict.trim().starts_with("exact"), "{nat} {transport}: {verdict}");
        },
    );
}

#[test]
fn a_probe_says_whether_an_account_works_and_what_to_do_if_not() {
    let cases = [
        (
            "",
            "sip:1@provider.test",
            "192.0.2.1:5060 accepts the account over UDP, and sees us behind NAT as 192.0.2.2",
            "",
        ),
        ("", "sips:1@provider.test", "192.0.2.1:5061 accepts the account over TLS", ""),
        ("", "sip:1@example.com --sip-proxy sip.provider.test", "accepts the account", ""),
        ("", "sip:1@192.0.2.1 --no-register", "answers over UDP", ""),
        (
            "FAXWRIGHT_SIP_PASSWORD=wrong",
            "sip:1@192.0.2.1",
            "does not accept the user name and password",
            "login name",
        ),
        (
            "FAXWRIGHT_SIP_PASSWORD=",
            "sip:1@192.0.2.1",
            "asks for a password",
            "FAXWRIGHT_SIP_PASSWORD",
        ),
        ("SSL_CERT_FILE=/dev/null", "sips:1@provider.test", "certificate", "SSL_CERT_FILE"),
        ("", "sips:1@sip.provider.test", "certificate", "the name"),
        ("", "sip:1@192.0.2.1:5099';'transport=tcp", "refused", "port"),
        ("", "sip:1@nowhere.test", "cannot find an address for nowhere.test", "spelling"),
    ];
    let probes = cases.iter().enumerate().map(|(index, (env, account, ..))| {
        format!(r#"office env {env} "$FAXWRIGHT" devices --probe --json --sip {account} >probe{index} & all+=($!)"#)
    });
    let probes = probes.collect::<Vec<_>>().join("\n");
    let out = at_provider(
        "keep-ports",
        &format!("start_proxy\n{probes}\nwait ${{all[@]}} || true\ncat probe?"),
    );
    let reports: Vec<Value> =
        serde_json::Deserializer::from_str(&out).into_iter().map(Result::unwrap).collect();
    assert_eq!(reports.len(), cases.len());
    for (report, (_, _, status, hint)) in reports.iter().zip(cases) {
        let account = &report["accounts"][0];
        assert_eq!(
            (&account["ready"], report["error"].is_null()),
            (&hint.is_empty().into(), hint.is_empty()),
            "{report}"
        );
        assert!(account["status"].as_str().unwrap().contains(status), "{report}");
        assert!(account["hint"].as_str().unwrap_or("").contains(hint), "{report}");
    }
}

#[test]
fn refusals_have_their_codes_and_a_stranger_is_not_answered() {
    let script = r#"
        start_proxy
        send() { office env "$@" "$FAXWRIGHT" send 5550002 "$TIFF" --json --sip sip:1@192.0.2.1 && echo 0 || echo $?; }
        send FAXWRIGHT_SIP_PASSWORD=wrong
        send
        ip address add 192.0.2.50/24 dev wan
        "$FAXWRIGHT" receive --dir inbox --no-register --sip sip:5550002@192.0.2.1 --sip-listen 192.0.2.1:5070 2>trunk.log &
        await listens --udp 5070
        "$FAXWRIGHT" send 5550002 "$TIFF" --json --sip sip:1@192.0.2.1:5070 --sip-listen 192.0.2.50:5060 && echo 0 || echo $?
        grep -q '192.0.2.50' trunk.log"#;
    let out = at_provider("keep-ports", script);
    let values = serde_json::Deserializer::from_str(&out).into_iter::<Value>().map(Result::unwrap);
    let codes: Vec<_> =
        values.map(|value| value.get("error_code").unwrap_or(&value).to_string()).collect();
    assert_eq!(
        codes.join(" "),
        r#""wrong_password" 1 "no_such_number" 1 "provider_unreachable" 75"#
    );
}
