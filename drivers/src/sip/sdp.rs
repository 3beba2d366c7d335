//! Offers and answers (RFC 3264) of G.711 and T.38. A call has one open stream at a time.

use std::fmt::Write;
use std::net::{IpAddr, SocketAddr};

use super::address::is_plausible;
use super::audio::Law;
use super::{header, random};

/// The longest UDPTL datagram that we ask for.
const MAX_DATAGRAM: usize = 1400;

/// What was agreed for T.38. The training check is always sent across (`transferredTCF`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct T38Parameters {
    /// 0 for the ASN.1 of 1998; 2 or 3 for that of 2002. Never 1, on whose syntax people differ.
    pub version: u8,
    /// In bit/s.
    pub max_bit_rate: u32,
    /// The longest datagram that the far end takes, in bytes.
    pub max_datagram: usize,
    /// Whether the far end asked for any error correction.
    pub redundancy: bool,
}

impl T38Parameters {
    const OFFERED: Self =
        Self { version: 0, max_bit_rate: 14_400, max_datagram: MAX_DATAGRAM, redundancy: true };

    fn of(media: &sdp_types::Media) -> Self {
        let value = |names: &[&str]| {
            let is_named =
                |key: &str| names.iter().any(|name| name.eq_ignore_ascii_case(key.trim()));
            let found = media.attributes.iter().find(|found| is_named(&found.attribute));
            Some(found?.value.as_deref()?.trim())
        };
        let number = |names| value(names)?.parse::<u32>().ok().filter(|&number| number > 0);
        let rate = number(&["T38MaxBitRate", "T38FaxMaxRate"]).filter(|&rate| rate >= 2400);
        let datagram = number(&["T38FaxMaxDatagram", "T38MaxDatagram"]);
        Self {
            version: match number(&["T38FaxVersion"]) {
                None | Some(..2) => 0,
                Some(2) => 2,
                Some(_) => 3,
            },
            max_bit_rate: rate.map_or(14_400, |rate| rate.min(14_400)),
            max_datagram: datagram.map_or(400, |bytes| bytes as usize),
            redundancy: value(&["T38FaxUdpEC"])
                .is_some_and(|ec| !ec.eq_ignore_ascii_case("t38UDPNoEC")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Audio(Law),
    Image(T38Parameters),
}

/// The stream that is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stream {
    pub format: Format,
    /// The far end's address, as far as it can be believed.
    pub far_end: SocketAddr,
    /// Where its description came from. Behind NAT, its media comes from there too.
    pub signalling: IpAddr,
    /// The far end wants nothing sent for now.
    pub is_on_hold: bool,
}

impl Stream {
    pub fn is_image(&self) -> bool {
        matches!(self.format, Format::Image(_))
    }
}

/// The far end's offer or answer.
pub(super) struct Description {
    /// Each `m=` line as we would decline it.
    declined: Vec<String>,
    /// The best of them, with the direction that answers its own.
    choice: Option<(usize, Stream, &'static str)>,
    /// Whether every port is 0.
    pub is_closed: bool,
}

impl Description {
    pub fn parse(sdp: &[u8], signalling: IpAddr) -> Option<Self> {
        let session = sdp_types::Session::parse(&essentials(sdp)).ok()?;
        let usable = session.medias.iter().enumerate().filter_map(|(index, media)| {
            let connection = media.connections.first().or(session.connection.as_ref())?;
            let named = connection.connection_address.parse::<IpAddr>().ok();
            let ip = named.filter(|&ip| is_plausible(ip, signalling)).unwrap_or(signalling);
            let mut attributes = media.attributes.iter().chain(&session.attributes);
            let direction = attributes.find_map(|found| opposite(&found.attribute)).unwrap_or("");
            let is_on_hold = named.is_some_and(|ip| ip.is_unspecified())
                || matches!(direction, "recvonly" | "inactive");
            let far_end = SocketAddr::new(ip, media.port);
            Some((
                index,
                Stream { format: format(media)?, far_end, signalling, is_on_hold },
                direction,
            ))
        });
        let decline = |media: &sdp_types::Media| {
            let line = format!("m={} 0 {} {}", media.media, media.proto, media.fmt);
            header::printable(&line, 200) + "\r\n"
        };
        Some(Self {
            choice: usable.min_by_key(|(_, stream, _)| !stream.is_image()),
            is_closed: session.medias.iter().all(|media| media.port == 0),
            declined: session.medias.iter().map(decline).collect(),
        })
    }

    pub fn stream(&self) -> Option<Stream> {
        self.choice.map(|(_, stream, _)| stream)
    }
}

/// The lines that we read, tidied: the parser would turn a call away for a flaw in any other.
fn essentials(sdp: &[u8]) -> Vec<u8> {
    let text = String::from_utf8_lossy(sdp);
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    let lines = lines.filter(|line| matches!(line.as_bytes(), [b'm' | b'c' | b'a', b'=', _, ..]));
    lines.fold("v=0\r\n".to_owned(), |all, line| all + &line + "\r\n").into_bytes()
}

fn opposite(direction: &str) -> Option<&'static str> {
    match direction {
        "sendrecv" => Some(""),
        "sendonly" => Some("recvonly"),
        "recvonly" => Some("sendonly"),
        "inactive" => Some("inactive"),
        _ => None,
    }
}

fn format(media: &sdp_types::Media) -> Option<Format> {
    match format!("{} {}", media.media, media.proto).to_ascii_lowercase().as_str() {
        _ if media.port == 0 => None,
        "image udptl" => Some(Format::Image(T38Parameters::of(media))),
        "audio rtp/avp" => {
            let mut laws = media.fmt.split(' ').filter_map(|kind| Law::of(kind.parse().ok()?));
            laws.next().map(Format::Audio)
        }
        _ => None,
    }
}

/// The ports of a call's two sockets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ports {
    pub audio: u16,
    pub image: u16,
}

/// Our side of a call's offers and answers.
pub(super) struct Negotiation {
    ports: Ports,
    id: u32,
    /// Rises only when the description differs from the `last` that was sent.
    version: u32,
    last: String,
    /// Our media sections as agreed, and which of them is the open one.
    sections: Vec<String>,
    slot: usize,
    pub stream: Option<Stream>,
}

impl Negotiation {
    pub fn new(ports: Ports) -> Self {
        let (id, last) = (random::number() as u32 >> 1, String::new());
        let sections = vec![audio_section(ports.audio, &[Law::Mu, Law::A])];
        Self { ports, id, version: 0, last, sections, slot: 0, stream: None }
    }

    /// What was agreed last, or before that the offer of G.711.
    pub fn describe(&mut self, own: IpAddr) -> String {
        self.write(&self.sections.concat(), own)
    }

    /// T.38 in place of the audio.
    pub fn offer_image(&mut self, own: IpAddr) -> String {
        let mut sections = self.sections.clone();
        sections[self.slot] = self.section(Format::Image(T38Parameters::OFFERED));
        self.write(&sections.concat(), own)
    }

    /// Agrees to an offer. [`describe`](Self::describe) then gives the answer.
    pub fn take_offer(&mut self, offer: &Description) {
        let mut agreed = offer.stream();
        // A higher version in a refresh would change the syntax of a stream that is running.
        if let (Some(Format::Image(new)), Some(Format::Image(old))) =
            (agreed.as_mut().map(|stream| &mut stream.format), self.stream.map(|old| old.format))
        {
            new.version = new.version.min(old.version);
        }
        self.stream = agreed;
        if !offer.declined.is_empty() {
            (self.sections, self.slot) = (offer.declined.clone(), 0);
        }
        if let (Some((slot, _, direction)), Some(stream)) = (offer.choice, agreed) {
            let direction =
                if direction.is_empty() { String::new() } else { format!("a={direction}\r\n") };
            (self.sections[slot], self.slot) = (self.section(stream.format) + &direction, slot);
        }
    }

    /// An answer that has nothing usable leaves all as it was.
    pub fn take_answer(&mut self, answer: &Description) {
        let Some(mut stream) = answer.stream() else { return };
        match (&mut stream.format, self.stream.map(|old| old.format)) {
            (Format::Image(new), Some(Format::Image(old))) => *new = old,
            (Format::Image(new), _) => {
                new.version = T38Parameters::OFFERED.version;
                self.sections[self.slot] = self.section(Format::Image(T38Parameters::OFFERED));
            }
            (Format::Audio(_), Some(Format::Image(_))) => return,
            (Format::Audio(_), _) => {}
        }
        self.stream = Some(stream);
    }

    pub fn has_image(&self) -> bool {
        self.stream.is_some_and(|stream| stream.is_image())
    }

    fn section(&self, format: Format) -> String {
        match format {
            Format::Audio(law) => audio_section(self.ports.audio, &[law]),
            Format::Image(T38Parameters { version, max_bit_rate, redundancy, .. }) => format!(
                "m=image {} udptl t38\r\na=T38FaxVersion:{version}\r\na=T38MaxBitRate:{max_bit_rate}\r\n\
                 a=T38FaxRateManagement:transferredTCF\r\na=T38FaxMaxBuffer:2000\r\n\
                 a=T38FaxMaxDatagram:{MAX_DATAGRAM}\r\n{}",
                self.ports.image,
                if redundancy { "a=T38FaxUdpEC:t38UDPRedundancy\r\n" } else { "" },
            ),
        }
    }

    fn write(&mut self, sections: &str, own: IpAddr) -> String {
        let address = format!("IN IP{} {own}", if own.is_ipv4() { 4 } else { 6 });
        let rest = format!("{address}\r\ns=-\r\nc={address}\r\nt=0 0\r\n{sections}");
        self.version += u32::from(rest != self.last);
        self.last = rest;
        format!("v=0\r\no=- {} {} {}", self.id, self.version, self.last)
    }
}

fn audio_section(port: u16, laws: &[Law]) -> String {
    let (mut kinds, mut maps) = (String::new(), String::new());
    for law in laws {
        let _ = write!(kinds, " {}", law.payload_type());
        let _ = write!(maps, "a=rtpmap:{} {}/8000\r\n", law.payload_type(), law.name());
    }
    format!("m=audio {port} RTP/AVP{kinds}\r\n{maps}a=ptime:20\r\n")
}
