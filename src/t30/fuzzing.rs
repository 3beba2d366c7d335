//! A whole call with a far end that does whatever a fuzzer's bytes say.

use std::cell::RefCell;
use std::io;
use std::time::Duration;

use super::signal::{ADDRESS, FINAL, MORE};
use super::*;
use crate::codec::{self, BitOrder, Coding, EncodeOptions};
use crate::{Page, Resolution};

const CODINGS: [Coding; 4] = [Coding::Mh, Coding::Mr, Coding::Mmr, Coding::Jbig];
const FRAME_TIME: Duration = Duration::from_millis(300);
/// Once the far end has no more to say, every timer must have run out by now.
const LONGEST_SILENCE: Duration = Duration::from_secs(600);

/// Receives, polls or sends. The first three bytes choose which, the settings and the disk; the
/// rest are the far end's [`Move`]s.
pub fn call(bytes: &[u8]) {
    let Some((&[role, flags, disk], script)) = bytes.split_first_chunk() else { return };
    let flag = |bit: u8| flags >> bit & 1 == 1;
    let settings = CallOptions {
        best_coding: CODINGS[usize::from(flags & 3)],
        ecm: flag(2),
        max_speed: if flag(3) { 4800 } else { 14_400 },
        subaddress: "7".parse().ok().filter(|_| flag(4)),
        password: "8".parse().ok().filter(|_| flag(5)),
        ..CallOptions::default()
    };
    let (slowness, capacity) = (disk & 3, usize::from(disk >> 2));
    let disk = RefCell::new(Disk { slowness, capacity, ..Disk::default() });
    let mut far =
        FarEnd { script, now: Duration::ZERO, last_move: Duration::ZERO, praise: 0, disk: &disk };
    let mut pages = Pages(usize::from(role >> 2 & 3) + 1);
    let Outcome { report, result } = match role & 3 {
        0 | 1 => receive(&mut far, &settings, &mut &disk, &mut drop),
        2 => poll(&mut far, &settings, &mut &disk, &mut drop),
        _ => send(&mut far, &settings, &mut pages, &mut drop),
    };
    if role & 3 == 3 {
        assert!(report.pages_confirmed <= far.praise, "a page was reported sent unconfirmed");
        assert_eq!(result.is_ok(), report.pages_confirmed == pages.count());
    } else {
        assert!(report.pages_confirmed <= disk.borrow().safe, "a confirmed page was not stored");
    }
}

/// One thing that the far end does: a byte for its kind, one for a length, and that many more.
enum Move {
    Frame(Vec<u8>),
    Garbled,
    Data(Vec<u8>),
    Burst(Vec<Vec<u8>>),
    Pause(Duration),
    HangUp,
}

impl Move {
    fn read(script: &mut &[u8]) -> Option<Self> {
        let (&[kind, length], rest) = script.split_first_chunk()?;
        let bytes;
        (bytes, *script) = rest.split_at(rest.len().min(length.into()));
        let variant = usize::from(kind >> 4);
        // A fuzzer seldom guesses a whole page, so some moves bring their own.
        let coded_page = || {
            let mut options = EncodeOptions::new(CODINGS[variant & 3]);
            options.bit_order = BitOrder::LsbFirst;
            codec::encode(&drawn(bytes, 1728), &options)
        };
        let burst = |data: &[u8]| {
            // The high bit of the kind loses every other frame, and the next one says which.
            let is_heard =
                |number: u8| variant & 8 == 0 || usize::from(number & 1) == variant >> 2 & 1;
            let frames = (0..=u8::MAX).zip(data.chunks(64)).filter(|&(number, _)| is_heard(number));
            block::burst(&frames.collect::<Vec<_>>())
        };
        Some(match kind & 15 {
            0..4 => Self::Frame([&[ADDRESS, FINAL], bytes].concat()),
            4 => Self::Frame(bytes.into()),
            5 => Self::Garbled,
            6 => Self::Data(vec![0; 2700]),
            7 => Self::Data(bytes.repeat(1 + variant)),
            8 => Self::Data(coded_page()),
            9 => Self::Burst(burst(&coded_page())),
            10 => Self::Burst(burst(bytes)),
            11 => Self::Burst(vec![[&[ADDRESS, MORE], bytes].concat()]),
            12..15 => Self::Pause(Duration::from_secs(1 << (variant & 7))),
            _ => Self::HangUp,
        })
    }
}

/// A page with a row for each byte, and one more.
fn drawn(bytes: &[u8], width: u32) -> Page {
    let stride = width as usize / 8;
    let mut data = vec![0; stride * (bytes.len() + 1)];
    for (row, &byte) in data.chunks_mut(stride).zip(bytes) {
        row[usize::from(byte) % stride] = byte;
    }
    Page::from_packed(width, bytes.len() as u32 + 1, Resolution::FINE, data).expect("a small page")
}

struct FarEnd<'a> {
    script: &'a [u8],
    now: Duration,
    last_move: Duration,
    /// How often it has said that a page or a block is good.
    praise: usize,
    disk: &'a RefCell<Disk>,
}

impl FarEnd<'_> {
    /// `None` if the time passes in silence.
    fn next(&mut self, within: Duration) -> Result<Option<Move>, CallError> {
        let deadline = self.now + within;
        while let Some(next) = Move::read(&mut self.script) {
            self.now += if let Move::Pause(time) = next { time } else { FRAME_TIME };
            self.last_move = self.now;
            match next {
                Move::HangUp => return Err(CallError::HungUp),
                Move::Pause(_) if self.now >= deadline => break,
                Move::Pause(_) => {}
                next => return Ok(Some(next)),
            }
        }
        self.now = deadline;
        assert!(self.now < self.last_move + LONGEST_SILENCE, "the call never ends");
        Ok(None)
    }

    /// The data and the frames of a fast carrier, of which one is empty.
    fn next_carrier(
        &mut self,
        within: Duration,
    ) -> Result<DataHeard<(Vec<u8>, Vec<Vec<u8>>)>, CallError> {
        let before = self.script;
        Ok(match self.next(within)? {
            Some(Move::Data(data)) => DataHeard::Data((data, Vec::new())),
            Some(Move::Burst(frames)) => DataHeard::Data((Vec::new(), frames)),
            Some(_) => {
                // The frame is still to be heard.
                self.script = before;
                DataHeard::Frames
            }
            None => DataHeard::Nothing,
        })
    }
}

fn is_praise(frame: &[u8]) -> bool {
    matches!(Signal::parse(frame), Some(Signal::Mcf | Signal::Rtp))
}

impl Line for FarEnd<'_> {
    fn now(&self) -> Duration {
        self.now
    }

    fn can_send(&self, _: Speed) -> bool {
        true
    }

    fn can_receive(&self, _: Speed) -> bool {
        true
    }

    fn can_hear_silence(&self) -> bool {
        true
    }

    fn send_frames(&mut self, frames: &[Vec<u8>]) -> Result<(), CallError> {
        for frame in frames {
            assert!(Signal::parse(frame).is_some(), "we sent {frame:02X?}");
            assert!(
                !is_praise(frame) || self.disk.borrow().unsafe_pages == 0,
                "confirmed too soon"
            );
        }
        self.stay_silent(Duration::from_secs(1))
    }

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError> {
        Ok(match self.next(within)? {
            Some(Move::Frame(frame)) => {
                self.praise += usize::from(is_praise(&frame));
                FrameHeard::Frame(frame)
            }
            Some(Move::Garbled) => FrameHeard::Garbled,
            _ => FrameHeard::Nothing,
        })
    }

    fn send_tcf(&mut self, _: Speed) -> Result<(), CallError> {
        self.stay_silent(Duration::from_secs(1))
    }

    fn await_tcf(&mut self, speed: Speed, within: Duration) -> Result<DataHeard<Tcf>, CallError> {
        Ok(self.next_carrier(within)?.map(|(data, _)| Tcf::measure(&data, speed)))
    }

    fn send_page(&mut self, _: Speed, _: &[u8]) -> Result<(), CallError> {
        self.stay_silent(Duration::from_secs(1))
    }

    fn await_page(
        &mut self,
        _: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<super::PageData>, CallError> {
        Ok(self
            .next_carrier(within)?
            .map(|(data, _)| data[..data.len().min(limit)].to_vec().into()))
    }

    fn send_burst(&mut self, _: Carrier, _: &[Vec<u8>]) -> Result<(), CallError> {
        self.stay_silent(Duration::from_secs(1))
    }

    fn await_burst(
        &mut self,
        carrier: Carrier,
        within: Duration,
        _: usize,
    ) -> Result<DataHeard<Burst>, CallError> {
        Ok(self.next_carrier(within)?.map(|(data, frames)| {
            let duration = carrier.speed.time_for(data.len() + frames.concat().len());
            Burst { frames, duration }
        }))
    }

    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError> {
        self.now += time;
        Ok(())
    }

    fn await_silence(&mut self, time: Duration, _: Duration) -> Result<(), CallError> {
        self.stay_silent(time)
    }
}

/// Counts the pages that are stored to be confirmed.
#[derive(Default)]
struct Disk {
    /// The waits that each page takes.
    slowness: u8,
    capacity: usize,
    waits_left: u8,
    unsafe_pages: usize,
    safe: usize,
}

impl PageStore for &RefCell<Disk> {
    fn begin(&mut self, page: ReceivedPage) {
        let mut disk = self.borrow_mut();
        disk.unsafe_pages += usize::from(page.confirmed);
        disk.waits_left = disk.slowness;
    }

    fn is_done(&mut self) -> io::Result<bool> {
        let mut disk = self.borrow_mut();
        if disk.waits_left > 0 {
            disk.waits_left -= 1;
            return Ok(false);
        } else if disk.safe + disk.unsafe_pages > disk.capacity {
            return Err(io::ErrorKind::StorageFull.into());
        }
        disk.safe += std::mem::take(&mut disk.unsafe_pages);
        Ok(true)
    }
}

/// So many pages, of which the third needs a new DCS.
struct Pages(usize);

impl PageSource for Pages {
    fn count(&self) -> usize {
        self.0
    }

    fn format(&self, index: usize) -> PageFormat {
        match index {
            2 => PageFormat { width: 2048, resolution: Resolution::STANDARD },
            _ => PageFormat { width: 1728, resolution: Resolution::SUPERFINE },
        }
    }

    fn page(&mut self, _: usize, format: PageFormat, _: Option<u32>) -> io::Result<Page> {
        Ok(drawn(b"enough rows for several small frames", format.width))
    }
}
