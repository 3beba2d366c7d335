//! Sending a carrier at the line's rate. The far end is mostly a gateway, which plays each byte into
//! a real modem: it holds little, and cannot fill in within a frame.

use std::time::Duration;

use super::link::{Channel, Link};
use crate::t30::{CallError, Carrier, Family, Training};
use crate::t38::ifp::{DataType, Field, FieldType, Indicator};

/// The most line time in one packet.
const PACKET_MS: usize = 30;
/// Some gateways fail on less.
const PREAMBLE: Duration = Duration::from_secs(1);
/// From the end of the data to no-signal, at which some gateways drop the carrier at once.
const LAST_FLAGS: Duration = Duration::from_millis(60);
/// A frame's checksum, and the flag after it.
const CLOSING_BITS: usize = 24;

/// One carrier on its way out.
pub(super) struct Transmission<'a, C> {
    link: &'a mut Link<C>,
    data_type: DataType,
    bit_rate: u32,
    /// When the first byte was due, and the bits since.
    start: Duration,
    bits: u64,
}

impl<'a, C: Channel> Transmission<'a, C> {
    pub fn at_300(link: &'a mut Link<C>) -> Result<Self, CallError> {
        link.indicate(Indicator::V21Preamble)?;
        let start = link.now() + PREAMBLE;
        Ok(Self { link, data_type: DataType::V21, bit_rate: 300, start, bits: 0 })
    }

    /// Its data begins as the training ends. Under ECM a gateway has 200 ms of flags still to play
    /// by then, and so that much in hand for a packet that comes late.
    pub fn fast(link: &'a mut Link<C>, carrier: Carrier) -> Result<Self, CallError> {
        let (bit_rate, is_long) = (carrier.speed.bit_rate, carrier.training == Training::Long);
        let v17 = if is_long { 1393 } else { 142 };
        let (data_type, training_ms) = match (carrier.speed.family, bit_rate) {
            (Family::V27ter, 2400) => (DataType::V27ter2400, 943),
            (Family::V27ter, _) => (DataType::V27ter4800, 708),
            (Family::V29, 7200) => (DataType::V29At7200, 253),
            (Family::V29, _) => (DataType::V29At9600, 253),
            (Family::V17, 7200) => (DataType::V17At7200, v17),
            (Family::V17, 9600) => (DataType::V17At9600, v17),
            (Family::V17, 12_000) => (DataType::V17At12000, v17),
            (Family::V17, _) => (DataType::V17At14400, v17),
        };
        link.indicate(Indicator::Training { data_type, is_long })?;
        let start = link.now() + Duration::from_millis(training_ms);
        Ok(Self { link, data_type, bit_rate, start, bits: 0 })
    }

    pub fn send_frames(mut self, frames: &[Vec<u8>]) -> Result<(), CallError> {
        for (index, frame) in frames.iter().enumerate() {
            if index > 0 {
                self.link.send_field(self.data_type, bare(FieldType::HdlcFcsOk))?;
            }
            self.send_data(FieldType::HdlcData, frame)?;
            self.bits += (stuffed_bits(frame) + CLOSING_BITS) as u64;
        }
        self.end(FieldType::HdlcFcsOkSigEnd)
    }

    pub fn send_stream(mut self, data: &[u8]) -> Result<(), CallError> {
        self.send_data(FieldType::T4NonEcmData, data)?;
        self.end(FieldType::T4NonEcmSigEnd)
    }

    fn send_data(&mut self, field_type: FieldType, data: &[u8]) -> Result<(), CallError> {
        let most = (self.bit_rate as usize * PACKET_MS / 8000).max(1);
        for piece in data.chunks(most.min(self.link.channel.limits().data_size())) {
            self.link.wait_until(self.line_time())?;
            let data: Vec<_> = piece.iter().map(|byte| byte.reverse_bits()).collect();
            self.link.send_field(self.data_type, Field { field_type, data: &data })?;
            self.bits += data.len() as u64 * 8;
        }
        Ok(())
    }

    fn end(self, field_type: FieldType) -> Result<(), CallError> {
        self.link.assembler.forget();
        self.link.send_end(self.data_type, bare(field_type))?;
        self.link.wait_until(self.line_time().max(self.link.now()) + LAST_FLAGS)?;
        self.link.indicate(Indicator::NoSignal)
    }

    /// When the line will have played all that was sent so far.
    fn line_time(&self) -> Duration {
        self.start + Duration::from_micros(self.bits * 1_000_000 / u64::from(self.bit_rate))
    }
}

fn bare(field_type: FieldType) -> Field<'static> {
    Field { field_type, data: &[] }
}

/// The zeros that HDLC adds, one after every five ones.
fn stuffed_bits(frame: &[u8]) -> usize {
    let (mut ones, mut zeros) = (0, 0);
    for bit in frame.iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1)) {
        ones = if bit == 1 { ones % 5 + 1 } else { 0 };
        zeros += usize::from(ones == 5);
    }
    zeros
}
