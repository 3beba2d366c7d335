//! The stack against a scripted provider, on virtual time.

mod account;
mod admission;
mod calls;
mod sockets;
mod sound;
mod switch;
mod syntax;

use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::audio::Heard;
use super::message::Message;
use super::provider::Provider;
use super::registration::{Aim, Registration};
use super::sdp::{Format, Ports, Stream};
use super::session::{Progress, Session};
use super::stack::Stack;
use super::transaction::Output;
use super::{Event, Options, Role, SipError, T38Parameters};

const SERVER: &str = "192.0.2.1:5060";
const SPARE: &str = "192.0.2.2:5060";
const PORTS: Ports = Ports { audio: 4000, image: 4002 };
const AUDIO: &str = "m=audio 6000 RTP/AVP 18 8 0\r\n";
const IMAGE: &str = "m=image 6002 udptl t38\r\na=T38FaxUdpEC:t38UDPRedundancy\r\n";
const CHALLENGE: &str = r#"Digest realm="example", nonce="1", qop="auth""#;

fn at(address: &str) -> SocketAddr {
    address.parse().unwrap()
}

fn sdp(media: &str) -> Option<String> {
    let head = "v=0\r\no=- 1 1 IN IP4 192.0.2.9\r\ns=-\r\nc=IN IP4 192.0.2.9\r\nt=0 0\r\n";
    (!media.is_empty()).then(|| format!("{head}{media}"))
}

fn body(message: &Message) -> &str {
    str::from_utf8(message.sdp().unwrap()).unwrap()
}

/// A message's method or status, and its media: `INVITE image`, or `200 audio:0 image`.
fn summary(message: &Message) -> String {
    let first = message.status().map_or(message.method.clone(), |status| status.code.to_string());
    let media = message.sdp().map_or("", |_| body(message)).lines().filter_map(|line| {
        let mut words = line.strip_prefix("m=")?.split(' ');
        Some(format!(" {}{}", words.next()?, if words.next()? == "0" { ":0" } else { "" }))
    });
    [first].into_iter().chain(media).collect()
}

/// Our stack, and the provider's side of one call.
struct Script {
    stack: Stack,
    unread: Vec<(SocketAddr, Message)>,
    /// Where the last message that was read went, and so where the next comes from.
    peer: SocketAddr,
    events: Arc<Mutex<Vec<String>>>,
    tag: String,
    call_id: String,
    cseq: u32,
}

impl Script {
    fn new(role: Role) -> Self {
        Self::with(role, &[SERVER], |_| {})
    }

    fn with(role: Role, servers: &[&str], adjust: impl FnOnce(&mut Options)) -> Self {
        let mut options = Options::new("sip:fax@example.com".parse().unwrap(), role);
        let events = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&events);
        options.observer =
            Some(Arc::new(move |event: Event| log.lock().unwrap().push(format!("{event:?}"))));
        options.password = Some("secret".into());
        adjust(&mut options);
        let (servers, now) = (servers.iter().map(|server| at(server)).collect(), Instant::now());
        let provider = Provider::new(options, servers, at("10.0.0.5:5070"), now);
        let registration = (role == Role::Registered).then(|| Registration::new(Aim::Bind, now));
        let (stack, peer) = (Stack::new(provider, registration), at(SERVER));
        let (tag, call_id) = (String::new(), "call".into());
        let mut script = Self { stack, unread: Vec::new(), peer, events, tag, call_id, cseq: 0 };
        script.settle();
        script
    }

    fn settle(&mut self) {
        self.stack.tick();
        for output in std::mem::take(&mut self.stack.provider.transactions.outputs) {
            if let Output::Send(peer, bytes) = output {
                self.stack.trace("to", peer, &bytes);
                self.unread.push((peer, Message::parse(&bytes).unwrap()));
            }
        }
    }

    fn pass(&mut self, seconds: f64) {
        let end = self.stack.provider.now + Duration::from_secs_f64(seconds);
        while self.stack.provider.now < end {
            let next = self.stack.next_deadline().map_or(end, |next| next.min(end));
            assert!(next > self.stack.provider.now, "a timer that is due has not fired");
            self.stack.provider.now = next;
            self.settle();
        }
    }

    /// All that we have sent since the last time of asking, but for pings.
    fn sent(&mut self) -> Vec<String> {
        let all = self.unread.drain(..).map(|(_, message)| summary(&message));
        all.filter(|summary| summary != "OPTIONS").collect()
    }

    #[track_caller]
    fn expect(&mut self, expected: &str) -> Message {
        let next =
            self.unread.iter().position(|(_, m)| expected == "OPTIONS" || summary(m) != "OPTIONS");
        let (peer, message) =
            self.unread.drain(..=next.expect("nothing was sent")).next_back().unwrap();
        assert_eq!(summary(&message), expected);
        self.peer = peer;
        message
    }

    /// Lets time pass until something is sent, and returns it with the seconds that it took.
    #[track_caller]
    fn await_next(&mut self, expected: &str) -> (Message, f64) {
        let start = self.stack.provider.now;
        while self.unread.iter().all(|(_, m)| expected != "OPTIONS" && summary(m) == "OPTIONS") {
            assert!(self.stack.provider.now < start + Duration::from_secs(4000), "no {expected}");
            self.stack.provider.now = self.stack.next_deadline().unwrap();
            self.settle();
        }
        (self.expect(expected), (self.stack.provider.now - start).as_secs_f64())
    }

    fn say(&mut self, message: &Message) {
        self.stack.take(&message.to_bytes(), self.peer);
        self.settle();
    }

    fn reply(&mut self, request: &Message, code: u16, media: &str) {
        self.say(&request.response(code, "far").with_sdp(sdp(media)));
    }

    fn request(&mut self, method: &str, media: &str) -> Message {
        self.cseq += u32::from(method != "ACK");
        let tag = if self.tag.is_empty() { String::new() } else { format!(";tag={}", self.tag) };
        Message::request(method, "sip:fax@10.0.0.5:5070", self.cseq)
            .with("Via", format!("SIP/2.0/UDP {SERVER};branch=z9hG4bK{method}{}", self.cseq))
            .with("From", "<sip:5550001@example.com>;tag=far")
            .with("To", format!("<sip:5550002@example.com>{tag}"))
            .with("Call-ID", &self.call_id)
            .with_sdp(sdp(media))
    }

    fn ask(&mut self, method: &str, media: &str) -> Message {
        let request = self.request(method, media);
        self.say(&request);
        request
    }

    fn act(&mut self, act: impl FnOnce(&mut Session, &mut Provider)) {
        let (session, provider) = self.stack.session(&self.tag).unwrap();
        act(session, provider);
        self.settle();
    }

    fn hear(&mut self, heard: Heard) {
        self.act(|session, provider| session.hear(heard, provider.now));
    }

    fn dial(&mut self) -> Message {
        self.tag = self.stack.dial("5550001".into(), PORTS, Duration::from_secs(60));
        self.settle();
        let invite = self.expect("INVITE audio");
        self.call_id = invite.text("Call-ID").into();
        invite
    }

    fn answer(&mut self) {
        self.expect("180");
        self.tag = self.stack.claim().unwrap().0;
        self.act(|session, provider| session.answer(PORTS, provider));
    }

    /// A call of ours that has just been answered in G.711.
    fn as_caller() -> Self {
        let mut script = Self::new(Role::DialOnly);
        let invite = script.dial();
        script.reply(&invite, 200, AUDIO);
        script.expect("ACK");
        script
    }

    /// A call that we have just answered in G.711.
    fn as_callee() -> Self {
        let mut script = Self::new(Role::Trunk);
        script.ask("INVITE", AUDIO);
        script.answer();
        script.expect("200 audio");
        script.ask("ACK", "");
        script
    }

    /// A call of ours that the far end has switched to T.38, and our answer to that.
    fn faxing() -> (Self, Message) {
        let mut script = Self::as_caller();
        script.ask("INVITE", IMAGE);
        let answer = script.expect("200 image");
        script.ask("ACK", "");
        (script, answer)
    }

    fn progress(&mut self) -> Result<Progress, SipError> {
        self.stack.session(&self.tag).unwrap().0.progress()
    }

    #[track_caller]
    fn stream(&mut self) -> Stream {
        let Ok(Progress::Answered(Some(stream))) = self.progress() else { panic!("no stream") };
        stream
    }

    #[track_caller]
    fn t38(&mut self) -> T38Parameters {
        let Format::Image(parameters) = self.stream().format else { panic!("still audio") };
        parameters
    }

    /// What has been told, but for the trace.
    fn told(&self) -> Vec<String> {
        self.events
            .lock()
            .unwrap()
            .iter()
            .filter(|event| !event.starts_with("Trace"))
            .cloned()
            .collect()
    }
}
