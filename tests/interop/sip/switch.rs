//! Each way from G.711 to T.38, with Sofia-SIP and Asterisk at the far end.

use super::{Call, US, chart, side_by_side};

#[test]
fn chart_1_crosses_however_the_far_end_comes_to_t38() {
    // What the caller sent and got, as far as the switch.
    let cases = [
        ([US, "spandsp"], "--t38 wait --law a", "<200/audio >ACK >INVITE/image <200/image"),
        // It would ask only on hearing CNG, and we only after 1.8 s.
        ([US, "spandsp"], "--t38 tone", "<200/audio >ACK <INVITE/image >200/image"),
        ([US, "spandsp"], "--t38 glare --refresh 7", ">INVITE/image <491 >ACK"),
        (["spandsp", US], "--t38 tone --law a", "<200/audio >ACK >INVITE/image"),
        (["spandsp", US], "--t38 glare", "<INVITE/image >491 <ACK <INVITE/image >200/image"),
        (["spandsp", US], "--t38 ask --after 1220 --refresh 7", "INVITE/image"),
        (["spandsp", US], "--t38 direct", ">INVITE/image <200/image"),
        (["spandsp", US], "--t38 both", ">INVITE/audio/image <200/image"),
        (["spandsp", US], "--t38 late", ">INVITE <200/audio >ACK/audio <INVITE/image"),
    ];
    side_by_side(cases, |(ends, own, flow)| {
        let far_end = if ends[0] == US { "receiver" } else { "sender" };
        let call = Call::new(ends, &chart("chart1"), &format!("--{far_end} '{own}'"), &[]);
        assert!(call.is_exact().wire["flow"].as_str().unwrap().contains(flow), "{}", call.story());
    });
}

#[test]
fn a_route_without_t38_fails_and_says_what_to_ask_for() {
    side_by_side(["spandsp", "asterisk"], |peer| {
        let call = Call::new([US, peer], &chart("chart1"), "--receiver '--t38 refuse'", &[]);
        assert_eq!(call.report()["error_code"], "no_t38", "{}", call.story());
        assert!(call.summary.contains("sender=1 "), "{}", call.story());
        assert!(
            call.log("sender.log").contains("ask the provider to enable T.38"),
            "{}",
            call.story()
        );
    });
}
