//! Making frames, pages and bursts of the far end's packets.
//!
//! Gateways leave out indicators and ends, repeat them, and make some up, so only data is trusted.

use std::collections::VecDeque;
use std::time::Duration;

use crate::t30::{PageData, is_final_frame};
use crate::t38::ifp::{DataType, Field, FieldType, Ifp, Indicator};

/// How long a carrier counts as up after a preamble, a training or a part of a frame. Some gateways
/// send nothing of a frame until it is whole.
const HOLD: Duration = Duration::from_millis(3500);
/// The same after a final frame, which only a flag or two follow.
const HOLD_AFTER_FINAL: Duration = Duration::from_millis(200);
/// The same after page data. A row may last 13 s, and a gateway may leave out its fill.
const HOLD_IN_PAGE: Duration = Duration::from_secs(15);
/// An end that comes again this soon, under a new number, is a repeat.
const REPEATS_WITHIN: Duration = Duration::from_millis(700);
/// Twice the longest frame.
const FRAME_BYTES: usize = 520;
/// More than the procedure takes of one carrier.
const CARRIER_BYTES: usize = 9 << 20;
/// More than a burst of frames has.
const UNCLAIMED: usize = 32;

pub(super) enum Heard {
    Frame(Vec<u8>),
    Garbled,
    Fast(FastCarrier),
}

/// What a carrier other than V.21 brought.
#[derive(Default)]
pub(super) struct FastCarrier {
    pub page: PageData,
    pub frames: Vec<Vec<u8>>,
    /// All that came, good or not.
    pub bytes: usize,
}

/// Its bytes are as the procedure wants them: the first bit on the line is the lowest.
#[derive(Default)]
pub(super) struct Assembler {
    /// What is complete, oldest first.
    pub heard: VecDeque<Heard>,
    /// Whether anything has come that only a fax machine sends.
    pub has_heard_fax: bool,
    /// The carrier that is up, and when it will be given up.
    fast: Option<(FastCarrier, Duration)>,
    /// When the V.21 carrier fell, or will be given up.
    v21_until: Duration,
    fast_ended: Duration,
    frame: Vec<u8>,
    /// Whether bytes of `frame` may be missing. With no checksum to go by, that spoils it.
    is_frame_torn: bool,
    /// Whether fast data that comes with no training may be the rest of a carrier.
    is_carrier_torn: bool,
    last_end: Option<(Vec<u8>, Duration)>,
}

impl Assembler {
    /// When the line fell silent, or will be taken to have.
    pub fn quiet_from(&self) -> Duration {
        self.v21_until.max(self.fast.as_ref().map_or(self.fast_ended, |(_, until)| *until))
    }

    pub fn v21_until(&self) -> Duration {
        self.v21_until
    }

    /// The bytes of the fast carrier that is up, and when it will be given up.
    pub fn fast_carrier(&self) -> Option<(usize, Duration)> {
        self.fast.as_ref().map(|(carrier, until)| (carrier.bytes, *until))
    }

    /// Forgets what was completed while we sent, as a modem would not have heard it. It cannot be
    /// about what we have only now finished saying.
    pub fn forget(&mut self) {
        self.heard.clear();
        self.is_carrier_torn = false;
    }

    pub fn note_gap(&mut self) {
        self.is_frame_torn = true;
        match &mut self.fast {
            Some((carrier, _)) => carrier.page.note_gap(),
            None => self.is_carrier_torn = true,
        }
    }

    /// Gives up a fast carrier that has not ended.
    pub fn cut_fast_carrier(&mut self, now: Duration) {
        if self.end_fast_carrier(now) {
            (self.is_carrier_torn, self.is_frame_torn) = (true, true);
        }
    }

    /// `bytes` are those that `packet` was read from.
    pub fn take(&mut self, packet: &Ifp<'_>, bytes: &[u8], now: Duration) {
        match packet {
            Ifp::Indicator(indicator) => self.take_indicator(*indicator, now),
            Ifp::Data(data_type, fields) => {
                let is_end = fields.last().is_some_and(|field| field.field_type.is_end());
                let last =
                    std::mem::replace(&mut self.last_end, is_end.then(|| (bytes.into(), now)));
                if last.is_none_or(|(last, at)| last != bytes || now > at + REPEATS_WITHIN) {
                    fields.iter().for_each(|&field| self.take_field(*data_type, field, now));
                }
            }
            Ifp::Extension => {}
        }
    }

    fn take_indicator(&mut self, indicator: Indicator, now: Duration) {
        self.has_heard_fax |= matches!(indicator, Indicator::Ced | Indicator::V21Preamble);
        let has_data = self.fast_carrier().is_some_and(|(bytes, _)| bytes > 0);
        match indicator {
            Indicator::Cng | Indicator::Ced => return,
            Indicator::Training { .. } if has_data => return,
            Indicator::Training { .. } => {
                (self.fast, self.is_carrier_torn) =
                    (Some((FastCarrier::default(), now + HOLD)), false);
                self.v21_until = self.v21_until.min(now);
            }
            Indicator::NoSignal => {
                self.cut_fast_carrier(now);
                self.v21_until = self.v21_until.min(now);
            }
            Indicator::V21Preamble => {
                // A final frame that is still here came as a copy in this very datagram, and may be
                // the response to a command that we gave long ago.
                self.heard
                    .retain(|heard| !matches!(heard, Heard::Frame(old) if is_final_frame(old)));
                self.v21_until = now + HOLD;
                // Only its data will show that the preamble is real.
                self.fast.iter_mut().for_each(|(_, until)| *until = (now + HOLD).min(*until));
            }
        }
        (self.frame, self.is_frame_torn, self.last_end) = (Vec::new(), false, None);
    }

    fn take_field(&mut self, data_type: DataType, field: Field<'_>, now: Duration) {
        use FieldType::*;
        let is_v21 = data_type == DataType::V21;
        let data = field.data.iter().map(|byte| byte.reverse_bits());
        match field.field_type {
            _ if field.data.is_empty() => {}
            T4NonEcmData | T4NonEcmSigEnd => {
                if let Some(carrier) = self.carry_fast(field.data.len(), now) {
                    carrier.page.bytes.extend(data);
                }
            }
            // What comes with this end is no part of a frame.
            HdlcSigEnd => {}
            _ => {
                if is_v21 {
                    self.carry_v21(now);
                } else {
                    self.carry_fast(field.data.len(), now);
                }
                self.frame.extend(data);
                self.is_frame_torn |= self.frame.len() > FRAME_BYTES;
                self.frame.truncate(FRAME_BYTES);
            }
        }
        match field.field_type {
            HdlcData | T4NonEcmData => {}
            HdlcFcsOk | HdlcFcsOkSigEnd => self.end_frame(is_v21, true, now),
            _ => self.end_frame(is_v21, false, now),
        }
        if matches!(
            field.field_type,
            HdlcSigEnd | HdlcFcsOkSigEnd | HdlcFcsBadSigEnd | T4NonEcmSigEnd
        ) {
            self.end_fast_carrier(now);
            self.v21_until = self.v21_until.min(now);
        }
    }

    fn carry_v21(&mut self, now: Duration) {
        if self.end_fast_carrier(now) {
            self.frame.clear();
        }
        (self.v21_until, self.is_carrier_torn, self.has_heard_fax) = (now + HOLD, false, true);
    }

    /// The carrier that these bytes are of, unless it is full.
    fn carry_fast(&mut self, bytes: usize, now: Duration) -> Option<&mut FastCarrier> {
        self.v21_until = self.v21_until.min(now);
        let (carrier, until) = self.fast.get_or_insert_default();
        (carrier.bytes, *until) = (carrier.bytes.saturating_add(bytes), now + HOLD_IN_PAGE);
        let is_full = carrier.bytes > CARRIER_BYTES;
        if std::mem::take(&mut self.is_carrier_torn) || is_full {
            carrier.page.note_gap();
        }
        (!is_full).then_some(carrier)
    }

    fn end_frame(&mut self, is_v21: bool, has_good_fcs: bool, now: Duration) {
        let is_good = !std::mem::take(&mut self.is_frame_torn) && has_good_fcs;
        let frame = std::mem::take(&mut self.frame);
        match &mut self.fast {
            _ if frame.is_empty() => {}
            _ if is_v21 && !is_good => self.add(Heard::Garbled),
            _ if is_v21 => {
                if is_final_frame(&frame) {
                    self.v21_until = now + HOLD_AFTER_FINAL;
                }
                self.add(Heard::Frame(frame));
            }
            Some((carrier, _)) if is_good && carrier.frames.len() < CARRIER_BYTES / FRAME_BYTES => {
                carrier.frames.push(frame);
            }
            _ => {}
        }
    }

    /// Returns whether there was one, with data.
    fn end_fast_carrier(&mut self, now: Duration) -> bool {
        let Some((carrier, _)) = self.fast.take() else { return false };
        self.fast_ended = now;
        let has_data = carrier.bytes > 0;
        if has_data {
            self.add(Heard::Fast(carrier));
        }
        has_data
    }

    fn add(&mut self, heard: Heard) {
        let bytes =
            |heard: &Heard| if let Heard::Fast(carrier) = heard { carrier.bytes } else { 0 };
        while self.heard.len() >= UNCLAIMED
            || self.heard.iter().map(bytes).sum::<usize>() > CARRIER_BYTES
        {
            self.heard.pop_front();
        }
        self.heard.push_back(heard);
    }
}
