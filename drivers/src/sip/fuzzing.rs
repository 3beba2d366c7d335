//! A way in to the private parsers, for the target in `fuzz/` and a test. No ordinary build has it.

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::audio::Detector;
use super::locate;
use super::message::{self, Message};
use super::options::{Options, Role};
use super::provider::Provider;
use super::registration::{Aim, Registration};
use super::sdp::Ports;
use super::stack::Stack;
use super::transaction::Output;

/// Reads the bytes as RTP, as DNS, as a TCP stream, and as a provider's side of a conversation.
///
/// In that, `~~` parts the messages. `$T` stands for our tag in the last call, and `$R` for the
/// headers that a reply to our last request needs.
pub fn conversation(bytes: &[u8]) {
    Detector::default().take_packet(bytes);
    locate::records(bytes, 0);
    let mut stream = bytes.to_vec();
    while let Ok(Some(_)) = message::take_frame(&mut stream) {}

    let server = SocketAddr::from(([192, 0, 2, 1], 5060));
    let Ok(account) = "sip:fax@192.0.2.1".parse() else { return };
    let mut options = Options::new(account, Role::Registered);
    (options.password, options.max_calls) = (Some("secret".into()), 3);
    options.observer = Some(std::sync::Arc::new(|_| {}));
    let (local, now) = (SocketAddr::from(([192, 0, 2, 2], 5060)), Instant::now());
    let provider = Provider::new(options, vec![server], local, now);
    let mut stack = Stack::new(provider, Some(Registration::new(Aim::Bind, now)));
    stack.tick();
    let (mut tag, mut reply) =
        (stack.dial("555".into(), Ports::default(), Duration::from_secs(60)), String::new());
    for text in String::from_utf8_lossy(bytes).split("~~").take(64) {
        for output in std::mem::take(&mut stack.provider.transactions.outputs) {
            let Output::Send(peer, bytes) = output else { continue };
            let Some(sent) = Message::parse(&bytes).filter(|sent| sent.status().is_none()) else {
                continue;
            };
            // Nothing makes us dial another number, or show a digest to another host.
            let is_new_call = sent.method == "INVITE" && sent.tag("To").is_none();
            assert!(!is_new_call || sent.uri() == "sip:555@192.0.2.1", "{sent:?}");
            let digest = [sent.text("Authorization"), sent.text("Proxy-Authorization")].concat();
            assert!(digest.is_empty() || peer.ip() == server.ip());
            if sent.method != "ACK" {
                let [via, from, id] = ["Via", "From", "Call-ID"].map(|name| sent.text(name));
                let (cseq, method) = (sent.cseq, &sent.method);
                reply =
                    format!("Via: {via}\r\nFrom: {from}\r\nCall-ID: {id}\r\nCSeq: {cseq} {method}");
            }
        }
        stack.take(text.replace("$T", &tag).replace("$R", &reply).as_bytes(), server);
        if let Some((claimed, _)) = stack.claim() {
            tag = claimed;
            stack
                .session(&tag)
                .into_iter()
                .for_each(|(call, provider)| call.answer(Ports::default(), provider));
        }
        stack.provider.now += Duration::from_millis(1300);
        stack.tick();
        assert!(stack.next_deadline().is_none_or(|deadline| deadline > stack.provider.now));
    }
}
