//! eSCL over a real kernel's USB stack, in a virtual machine. Booting is slow, so each test does a lot.

use std::fs;
use std::process::Command;

use super::{Desk, SHEETS};
use crate::support::{Run, bash};

const SCAN: &str = r#""$FAXWRIGHT" scan --scanner usb:1209:0002 --source feeder"#;

/// In the script, `sim` runs the simulator, and `fails` keeps a command's messages in a file.
fn in_vm(desk: &Desk, script: &str) -> Command {
    let prelude = r#"export SANE_CONFIG_DIR=$PWD/no-sane CUPS_SERVER=$PWD/no-cups
        sim() { "$RIGS/usb/escl-sim" "$@"; }
        fails() { if "${@:2}" 2>"$1"; then exit 9; fi; }"#;
    fs::write(desk.path().join("script"), format!("{prelude}\n{script}")).unwrap();
    let start = r#""$RIGS/usb/usb-vm" -c "$CACHE" -w . -t 900 \
        env FAXWRIGHT="$FAXWRIGHT" RIGS="$RIGS" bash -euxo pipefail script"#;
    let mut command = bash(desk.path(), start);
    command.env("CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/usb-vm"));
    command
}

#[test]
fn finds_the_scanner_scans_its_feeder_and_recovers_from_a_stall() {
    let desk = Desk::new();
    let script = format!(
        r#"sim --habit slow {SHEETS} -- sh -c '
            "$FAXWRIGHT" devices >listed; "$FAXWRIGHT" scan -o fed.pbm'
        sim --fault stall:0 --log log 1.pbm 2.pbm -- sh -c '
            {SCAN} --scan-timeout 10 -o none.pbm 2>stalled
            "$FAXWRIGHT" devices --probe --modem none >probed; true'
        test -e /dev/usb/lp0
        cp "$FAXWRIGHT" /run/faxwright
        fails denied setpriv --reuid 65534 --regid 65534 --clear-groups \
            env -C / /run/faxwright scan -o - --format pbm
        fails plain "$FAXWRIGHT" scan --scanner usb:1209:0001 -o none.pbm
        fails unplugged sim --fault stall:1 --log cut 2.pbm 3.pbm -- bash -c '
            {SCAN} -o cut.pbm &
            until grep -q "page 2" cut; do sleep 0.2; done
            sleep 1; echo >/sys/kernel/config/usb_gadget/2/UDC; wait $!'
        fails gone {SCAN} -o none.pbm"#
    );
    in_vm(&desk, &script).succeeds();
    desk.assert_holds("fed.pbm", &[1, 2, 3]);
    desk.assert_says("listed", "scanner  usb:1209:0002:RIG2        Rig Test MFP");
    desk.assert_says("listed", "printer  usb:1209:0001:RIG1");
    desk.assert_says("listed", "ttyACM0");
    desk.assert_says("stalled", "did not respond for 10 s");
    desk.assert_says("log", "DELETE");
    desk.assert_says("probed", "ready: Rig Test MFP; flatbed, feeder, duplex");
    desk.assert_says("denied", "usb:1209:0002:RIG2: permission denied");
    desk.assert_says("denied", r#"ATTR{idVendor}=="1209", ATTR{idProduct}=="0002""#);
    desk.assert_says("plain", "no IPP-over-USB interface");
    desk.assert_says("unplugged", "unplugged");
    desk.assert_holds("cut.pbm", &[2]);
    desk.assert_says("gone", "no such device is plugged in");
}

#[test]
fn scans_from_a_device_that_waits_for_the_end_of_a_full_packet_and_cancels_on_ctrl_c() {
    let desk = Desk::new();
    let script = format!(
        r#"sim --habit boundary --habit chunked --log log {SHEETS} -- {SCAN} -o fed.pbm
        fails stopped sim --fault stall:1 --log cut 2.pbm 3.pbm -- bash -c '
            {SCAN} -o cut.pbm &
            until grep -q "page 2" cut; do sleep 0.2; done
            kill -INT $!; wait $!'"#
    );
    in_vm(&desk, &script).env("USB_VM_NEED_ZLP", "1").env("USB_VM_GADGETS", "ipp").succeeds();
    desk.assert_says("log", "NextDocument size=512");
    desk.assert_holds("fed.pbm", &[1, 2, 3]);
    desk.assert_says("stopped", "stopped on request");
    desk.assert_says("cut", "DELETE");
    desk.assert_holds("cut.pbm", &[2]);
}

#[test]
fn scans_from_the_first_alternate_setting_and_then_through_ipp_usb() {
    let desk = Desk::new();
    let script = format!(
        r#"sim {SHEETS} -- {SCAN} -o fed.pbm
        cp "$FAXWRIGHT" /run/faxwright
        sed -i 's/dns-sd = enable/dns-sd = disable/' /etc/ipp-usb/ipp-usb.conf
        sim 3.pbm 2.pbm -- bash -ec '
            ipp-usb standalone &
            until (: </dev/tcp/127.0.0.1/60000) 2>/dev/null; do sleep 0.5; done
            {SCAN} -o served.pbm
            setpriv --reuid 65534 --regid 65534 --clear-groups \
                env -C / /run/faxwright scan -o - --format pbm >unprivileged.pbm
            kill $!'"#
    );
    in_vm(&desk, &script).env("USB_VM_IPP_ALT", "0").env("USB_VM_GADGETS", "ipp").succeeds();
    desk.assert_holds("fed.pbm", &[1, 2, 3]);
    desk.assert_holds("served.pbm", &[3, 2]);
    desk.assert_holds("unprivileged.pbm", &[3]);
}

#[test]
fn listing_resets_nothing_and_a_job_does_what_the_model_needs() {
    let desk = Desk::new();
    let script = format!(
        r#"resets() {{ dmesg | grep -c 'usb 2-1: reset' || true; }}
        sim --habit mute -- sh -c '
            "$FAXWRIGHT" devices >listed; "$FAXWRIGHT" devices --probe --modem none >probed; true'
        resets >after-listing
        sim --model 'Xerox B215' --habit cut-503 --habit slow --log log 2.pbm -- {SCAN} -o fed.pbm
        resets >after-scanning"#
    );
    let mut command = in_vm(&desk, &script);
    command.env("USB_VM_GADGETS", "ipp").env("USB_VM_IPP_MODEL", "Xerox B210").succeeds();
    desk.assert_says("listed", "scanner  usb:1209:0002");
    desk.assert_says("probed", "did not respond");
    assert_eq!(["after-listing", "after-scanning"].map(|file| desk.text(file)), ["0\n", "1\n"]);
    desk.assert_holds("fed.pbm", &[2]);
    assert!(!desk.text("log").contains("DELETE"));
}
