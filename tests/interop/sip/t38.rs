//! Pages through other people's T.38 terminals and gateways, on good networks and bad.
//! `rigs/sip/matrix` has the longer list.

use super::{Call, US, both_ways, chart, scratch, side_by_side};
use crate::support::{Run, bash, charts};

/// Both ways with `peer`, which is given these options of its own.
fn with<'a>(peer: &'a str, own: &str, network: &str) -> [([&'a str; 2], String); 2] {
    let [out, back] = both_ways(peer);
    let options = |end| format!("--{end} '{own}' {network}");
    [(out, options("receiver")), (back, options("sender"))]
}

#[test]
fn chart_1_crosses_both_ways_with_each_far_end_and_each_option_of_t38() {
    // The far end drops a packet that was overtaken, so only we are sent any.
    let mut bare = with("spandsp", "--redundancy 0 --latch --ecm off", "--duplicate 5");
    bare[1].1 += " --reorder 5";
    let cases = [
        with("spandsp", "--version 3 --datagram 72 --renumber", "--proxy"),
        bare,
        with("gateway", "--version 2 --datagram 128", "--jitter 60"),
        with("asterisk", "--ec fec --t38 ask", "--loss 2"),
        with("hylafax", "", ""),
        with("efax", "", "--proxy"),
    ];
    side_by_side(cases.concat(), |(ends, options)| {
        let call = Call::new(ends, &chart("chart1"), &options, &[]);
        let (far_end, report) = (&call.is_exact().far_end, call.report());
        assert!(far_end["oversize"].as_u64().is_none_or(|count| count == 0), "{}", call.story());
        if ends[1] == US {
            assert_eq!([&report["caller_number"], &report["dialled"]], ["5550001", "5550002"]);
        }
        let trace = call.log("trace");
        assert!(
            trace.contains("INVITE") && trace.contains(" MCF ") && !trace.contains("rig-secret")
        );
    });
}

#[test]
fn chart_1_crosses_a_network_that_loses_a_tenth() {
    let cases = [
        with("gateway", "", "--loss 10"),
        with("gateway", "--ecm off", "--loss 10"),
        with("spandsp", "", "--loss 10 --burst 5"),
        with("gateway", "", "--loss 10 --burst 5"),
    ];
    side_by_side(cases.concat(), |(ends, options)| {
        let call = Call::new(ends, &chart("chart1"), &options, &[]);
        assert!(call.is_exact().wire["udptl_lost"].as_u64() > Some(40), "{}", call.story());
    });
}

#[test]
fn a_network_that_dies_ends_the_call_and_loses_no_confirmed_page() {
    let folder = scratch();
    let script = r#"
        pamcut -top 900 -height 100 "$CHARTS/chart1.pbm" |
            pnmtotiff -g4 -rowsperstrip 100 -xresolution 204 -yresolution 196 > short.tif
        tiffcp short.tif "$CHARTS/chart1.tif" pages.tif"#;
    bash(&folder, script).env("CHARTS", charts()).succeeds();
    // By then the short page has been confirmed, and the chart is on its way.
    let cases =
        [with("gateway", "", "--dead-after 22"), with("spandsp", "--ecm off", "--dead-after 22")];
    side_by_side(cases.concat(), |(ends, options)| {
        let call = Call::new(ends, &folder.path().join("pages.tif"), &options, &[]);
        let status = if ends[0] == US { "sender=75" } else { "receiver=75" };
        assert!(
            call.summary.contains(status) && call.summary.contains(" exact"),
            "{}",
            call.story()
        );
        assert_eq!(call.report()["pages_confirmed"], 1, "{}", call.story());
    });
}
