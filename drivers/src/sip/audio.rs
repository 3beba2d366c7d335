//! The sound of a call before it turns to T.38: G.711 in RTP, our tone, and the far end's.

use std::f32::consts::TAU;
use std::time::Duration;

use super::random;

const RATE: u32 = 8000;
const SAMPLES_PER_PACKET: u32 = 160;
pub(super) const PACKET_TIME: Duration = Duration::from_millis(20);
/// The peak of a sine at -12 dBm0.
const AMPLITUDE: f32 = 5700.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Law {
    Mu,
    A,
}

impl Law {
    pub fn of(payload_type: u8) -> Option<Self> {
        [Self::Mu, Self::A].into_iter().find(|law| law.payload_type() == payload_type)
    }

    pub fn payload_type(self) -> u8 {
        if self == Self::Mu { 0 } else { 8 }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Mu { "PCMU" } else { "PCMA" }
    }

    /// Both laws are a sign, three bits of exponent and four of mantissa.
    pub fn encode(self, sample: i16) -> u8 {
        let (is_negative, size) = (sample < 0, u32::from(sample.unsigned_abs()));
        let size =
            if self == Self::Mu { size + 132 } else { size - u32::from(is_negative) }.min(32_767);
        let exponent = (size | 0xFF).ilog2() - 7;
        let shift = if self == Self::A { exponent.max(1) } else { exponent } + 3;
        let code = (exponent << 4 | size >> shift & 15) as u8;
        match self {
            Self::Mu => !(code | u8::from(is_negative) << 7),
            Self::A => (code | u8::from(!is_negative) << 7) ^ 0x55,
        }
    }

    pub fn decode(self, byte: u8) -> i16 {
        let code = if self == Self::Mu { !byte } else { byte ^ 0xD5 };
        let (exponent, mantissa) = (code >> 4 & 7, i16::from(code & 15));
        let size = match (self, exponent) {
            (Self::Mu, _) => ((mantissa * 8 + 132) << exponent) - 132,
            (Self::A, 0) => mantissa * 16 + 8,
            (Self::A, _) => (mantissa * 16 + 264) << (exponent - 1),
        };
        if code & 0x80 == 0 { size } else { -size }
    }
}

/// How a fax machine makes itself known (T.30, section 4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    /// The caller's: 1100 Hz for 0.5 s in every 3.5.
    Cng,
    /// The answerer's: 2100 Hz for 3 s, after 0.2 s of silence.
    Ced,
}

impl Tone {
    fn sample(self, at: u32) -> i16 {
        let millisecond = at / (RATE / 1000);
        let hertz = match self {
            Self::Cng if millisecond % 3500 < 500 => 1100,
            Self::Ced if (200..3200).contains(&millisecond) => 2100,
            _ => return 0,
        };
        (AMPLITUDE * (TAU * (at % RATE * hertz % RATE) as f32 / RATE as f32).sin()) as i16
    }
}

/// A tone as one RTP packet after another.
pub(super) struct Player {
    tone: Tone,
    packets: u32,
    /// The first sequence number and time stamp, and the SSRC.
    origin: [u32; 3],
}

impl Player {
    pub fn new(tone: Tone) -> Self {
        Self { tone, packets: 0, origin: [(); 3].map(|()| random::number() as u32) }
    }

    pub fn next_packet(&mut self, law: Law) -> Vec<u8> {
        let ([sequence, stamp, ssrc], at) = (self.origin, self.packets * SAMPLES_PER_PACKET);
        let mut packet = vec![0x80, u8::from(at == 0) << 7 | law.payload_type()];
        packet.extend((sequence.wrapping_add(self.packets) as u16).to_be_bytes());
        packet.extend(stamp.wrapping_add(at).to_be_bytes());
        packet.extend(ssrc.to_be_bytes());
        packet.extend((at..at + SAMPLES_PER_PACKET).map(|at| law.encode(self.tone.sample(at))));
        self.packets += 1;
        packet
    }
}

/// What has come from the far end so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Heard {
    #[default]
    Nothing,
    Sound,
    /// CED, or the V.21 of a machine that sends no CED.
    Fax,
}

/// Listens for an answering fax machine.
#[derive(Default)]
pub(super) struct Detector {
    pub heard: Heard,
    /// How many samples in a row have been in the band.
    run: usize,
}

impl Detector {
    /// 0.4 s: longer than any of the three notes before "this number is not in service".
    const LEAST_RUN: usize = 3200;

    pub fn take_packet(&mut self, packet: &[u8]) {
        let Some((law, payload)) = payload(packet) else { return };
        let samples: Vec<_> = payload.iter().map(|&byte| f32::from(law.decode(byte))).collect();
        // A notch at 1900 Hz takes nearly all of V.21's 1650 and 1850 Hz and CED's 2100 Hz, and
        // little of speech, ringing or noise.
        let notch = 2.0 * (TAU * 1900.0 / RATE as f32).cos();
        let left: f32 = samples.windows(3).map(|s| (s[0] - notch * s[1] + s[2]).powi(2)).sum();
        let energy: f32 = samples.iter().map(|sample| sample * sample).sum();
        // T.30's faintest signal is -43 dBm0.
        let is_loud = energy > 100.0 * 100.0 * samples.len() as f32;
        self.run = if is_loud && left < energy / 4.0 { self.run + samples.len() } else { 0 };
        self.heard =
            self.heard.max(if self.run >= Self::LEAST_RUN { Heard::Fax } else { Heard::Sound });
    }
}

fn payload(packet: &[u8]) -> Option<(Law, &[u8])> {
    let &[flags @ 0x80..0xC0, kind, ..] = packet else { return None };
    let mut rest = packet.get(12 + 4 * usize::from(flags & 15)..)?;
    if flags & 0x10 != 0 {
        let words = u16::from_be_bytes([*rest.get(2)?, *rest.get(3)?]);
        rest = rest.get(4 + 4 * usize::from(words)..)?;
    }
    let padding = if flags & 0x20 != 0 { usize::from(*rest.last()?) } else { 0 };
    Some((Law::of(kind & 0x7F)?, rest.get(..rest.len().checked_sub(padding)?)?))
}
