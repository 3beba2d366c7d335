//! Numbering our packets, and sending each again with those that follow.

use std::collections::VecDeque;

use super::datagram;
use crate::t38::{ifp, per};

/// The most earlier packets that a datagram repeats, and so how many in a row may be lost. At
/// 14,400 bit/s that takes about the bandwidth of the G.711 that the call began in.
const COPIES: usize = 5;
/// Packets are made smaller if that leaves room for this many copies,
const FEWEST_COPIES: usize = 3;
/// but no smaller than this many bytes of data, which at 14,400 bit/s is a packet every 9 ms.
const LEAST_DATA: usize = 16;

/// What the far end takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limits {
    pub max_datagram: usize,
    pub has_redundancy: bool,
}

impl Limits {
    /// The most data to put in one packet.
    pub fn data_size(self) -> usize {
        let room = self.max_datagram.saturating_sub(datagram::OVERHEAD);
        let among = |packets: usize| {
            let share = room / packets;
            share.saturating_sub(per::string_size(share) - share + ifp::OVERHEAD)
        };
        let copies = if self.has_redundancy { FEWEST_COPIES } else { 0 };
        among(1 + copies).max(LEAST_DATA).min(among(1)).max(1)
    }
}

#[derive(Default)]
pub(crate) struct Sender {
    next: u16,
    /// Newest first.
    sent: VecDeque<Vec<u8>>,
}

impl Sender {
    /// The next datagram, with as many copies as fit.
    pub fn wrap(&mut self, packet: Vec<u8>, limits: Limits) -> Vec<u8> {
        let mut size = datagram::OVERHEAD + per::string_size(packet.len());
        let fits = |copy: &&[u8]| {
            size += per::string_size(copy.len());
            limits.has_redundancy && size <= limits.max_datagram
        };
        let copies: Vec<_> = self.sent.iter().map(Vec::as_slice).take_while(fits).collect();
        let datagram = datagram::encode(self.next, &packet, &copies);
        self.next = self.next.wrapping_add(1);
        self.sent.truncate(COPIES - 1);
        self.sent.push_front(packet);
        datagram
    }
}
