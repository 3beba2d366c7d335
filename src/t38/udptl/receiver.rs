//! Putting the far end's packets back in order, and making up for those that were lost.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::datagram::{Datagram, Recovery};

/// How long a missing packet is waited for. It may have been overtaken, or FEC may yet rebuild it.
const PATIENCE: Duration = Duration::from_millis(300);
/// How many packets are kept, on either side of the one that is due.
const WINDOW: i64 = 128;
/// How many FEC entries are kept until all but one of their packets are known.
const PARITIES: usize = 64;

/// What comes next in the far end's stream.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    Packet(Vec<u8>),
    /// One packet or more is lost for good.
    Gap,
}

/// The XOR of some packets.
struct Parity {
    numbers: Vec<i64>,
    bytes: Vec<u8>,
}

/// Its numbers are the datagrams', counted on past 65,535.
#[derive(Default)]
pub(crate) struct Receiver {
    /// `None` before the first datagram.
    due: Option<i64>,
    /// Each with its time of arrival. Those before `due` are kept for FEC, and to know a repeat by.
    packets: BTreeMap<i64, (Duration, Vec<u8>)>,
    parities: VecDeque<Parity>,
    /// The number of the last datagram, if it had no place in the stream.
    stray: Option<u16>,
    has_restarted: bool,
}

impl Receiver {
    /// Takes a datagram that has just come. Returns whether it was one.
    pub fn take(&mut self, bytes: &[u8], now: Duration) -> bool {
        let Some(Datagram { number, primary, recovery }) = Datagram::parse(bytes) else {
            return false;
        };
        let Some(number) = self.place(number, primary) else { return true };
        self.keep(number, primary, now);
        match recovery {
            Recovery::Redundancy(copies) => {
                (1..WINDOW).zip(copies).for_each(|(age, copy)| self.keep(number - age, copy, now));
            }
            Recovery::Fec { span, entries } => self.keep_parities(number, span, &entries),
        }
        while let Some((number, packet)) = self.rebuild_one() {
            self.keep(number, &packet, now);
        }
        // A stream is taken up at the oldest packet that can be had.
        let first = self.packets.keys().next().copied();
        self.due = self.due.or(first);
        true
    }

    /// To be called until it gives `None`, after each datagram and at the [`deadline`](Self::deadline).
    pub fn next(&mut self, now: Duration) -> Option<Arrival> {
        if std::mem::take(&mut self.has_restarted) {
            return Some(Arrival::Gap);
        }
        let due = self.due?;
        let (&number, (_, packet)) = self.packets.range(due..).next()?;
        if number > due {
            self.deadline().filter(|&deadline| now >= deadline)?;
            self.due = Some(number);
            return Some(Arrival::Gap);
        }
        let packet = packet.clone();
        self.due = Some(due + 1);
        while self.packets.first_key_value().is_some_and(|(&oldest, _)| oldest < due - WINDOW) {
            self.packets.pop_first();
        }
        Some(Arrival::Packet(packet))
    }

    /// When a packet that is missing now will be given up.
    pub fn deadline(&self) -> Option<Duration> {
        self.packets.range(self.due?..).map(|(_, (arrived, _))| *arrived + PATIENCE).min()
    }

    /// Where a datagram belongs in the stream. One that belongs nowhere is dropped, but a second
    /// that follows from it shows that the numbering has begun anew, as when a PBX changes over.
    fn place(&mut self, number: u16, primary: &[u8]) -> Option<i64> {
        let Some(due) = self.due else { return Some(number.into()) };
        let place = due + i64::from(number.wrapping_sub(due as u16) as i16);
        let is_other = |(_, known): &(_, Vec<u8>)| unpadded(known) != unpadded(primary);
        if (place - due).abs() <= WINDOW && !self.packets.get(&place).is_some_and(is_other) {
            self.stray = None;
            return Some(place);
        }
        let step = self.stray.replace(number).map(|stray| number.wrapping_sub(stray));
        step.filter(|&step| (1..WINDOW).contains(&step.into())).map(|_| {
            *self = Self { has_restarted: true, ..Self::default() };
            number.into()
        })
    }

    /// A sender may leave a copy empty.
    fn keep(&mut self, number: i64, packet: &[u8], now: Duration) {
        if !packet.is_empty() && self.due.is_none_or(|due| number >= due - WINDOW) {
            self.packets.entry(number).or_insert_with(|| (now, packet.into()));
        }
    }

    fn keep_parities(&mut self, number: i64, span: usize, entries: &[&[u8]]) {
        let (span, step) = (span as i64, entries.len() as i64);
        // Some senders begin with entries that reach back before their first packet.
        if span * step > WINDOW || self.due.is_none() {
            return;
        }
        for (first, entry) in (number - span * step..).zip(entries).take(PARITIES) {
            let numbers = (0..span).map(|index| first + index * step).collect();
            self.parities.truncate(PARITIES - 1);
            self.parities.push_front(Parity { numbers, bytes: entry.to_vec() });
        }
    }

    /// Uses up an entry of which just one packet is unknown, and that one still awaited.
    fn rebuild_one(&mut self) -> Option<(i64, Vec<u8>)> {
        let due = self.due?;
        let unknown = |parity: &Parity| {
            let mut unknown = parity.numbers.iter().filter(|&n| !self.packets.contains_key(n));
            unknown.next().copied().filter(|&number| number >= due && unknown.next().is_none())
        };
        let mut parities = self.parities.iter().enumerate();
        let (index, number) = parities.find_map(|(index, one)| Some((index, unknown(one)?)))?;
        let Parity { numbers, mut bytes } = self.parities.remove(index)?;
        for (_, packet) in numbers.iter().filter_map(|number| self.packets.get(number)) {
            bytes.iter_mut().zip(packet).for_each(|(byte, other)| *byte ^= other);
        }
        Some((number, bytes))
    }
}

/// FEC pads a packet with zeros.
fn unpadded(packet: &[u8]) -> &[u8] {
    &packet[..packet.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}
