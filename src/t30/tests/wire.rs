//! A half-duplex telephone line on virtual time, with a thread at each end and faults on demand.
//!
//! Only one end runs at a time, so a call always comes out the same.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::envelopes;
use super::fault::{Fault, Faults, any_frame};
use crate::t30::fcf::Role;
use crate::t30::timers::GAP;
use crate::t30::{
    Burst, CallError, Carrier, DataHeard, Family, FrameHeard, Line, PageData, Speed, Tcf, Training,
    frame_name,
};

const DELAY: Duration = Duration::from_millis(20);
const FLAGS: Duration = Duration::from_millis(850);
/// The five flags by which a modem knows the 300 bit/s carrier.
const RECOGNITION: Duration = Duration::from_millis(135);

#[derive(Clone)]
enum Content {
    /// Each frame with the times of its start and its end. `None` is a garbled one.
    Frames(Vec<(Duration, Duration, Option<Vec<u8>>)>),
    Data(Carrier, Vec<u8>),
    Noise,
}

#[derive(Clone)]
struct Sound {
    start: Duration,
    end: Duration,
    content: Content,
}

struct World<'a> {
    now: Duration,
    running: usize,
    wakes: [Duration; 2],
    /// What reaches each end.
    sounds: [Vec<Sound>; 2],
    dead: bool,
    cleared: Duration,
    faults: Faults<'a>,
    random: fastrand::Rng,
    transcript: Vec<&'static str>,
}

impl World<'_> {
    fn pass_turn(&mut self) {
        self.running = usize::from(self.wakes[1] < self.wakes[0]);
        self.now = self.now.max(self.wakes[self.running]);
    }
}

pub struct Wire<'a> {
    world: Mutex<World<'a>>,
    turn: Condvar,
}

impl<'a> Wire<'a> {
    fn world(&self) -> MutexGuard<'_, World<'a>> {
        self.world.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn await_turn(&self, side: usize) {
        drop(self.turn.wait_while(self.world(), |world| world.running != side));
    }
}

/// Runs both ends of a call. Returns their results, and the names of all that they sent.
pub fn connect<A, B: Send>(
    faults: Faults<'_>,
    caller: impl FnOnce(&mut dyn Line) -> A,
    answerer: impl FnOnce(&mut dyn Line) -> B + Send,
) -> (A, B, String) {
    let world = World {
        now: Duration::ZERO,
        running: 0,
        wakes: [Duration::ZERO; 2],
        sounds: [Vec::new(), Vec::new()],
        dead: false,
        cleared: Duration::MAX,
        faults,
        random: fastrand::Rng::with_seed(1),
        transcript: Vec::new(),
    };
    let wire = Wire { world: Mutex::new(world), turn: Condvar::new() };
    let (a, b) = std::thread::scope(|scope| {
        let far = scope.spawn(|| {
            wire.await_turn(1);
            answerer(&mut End { wire: &wire, side: 1 })
        });
        let near = caller(&mut End { wire: &wire, side: 0 });
        (near, far.join().unwrap())
    });
    let transcript = wire.world().transcript.join(" ");
    (a, b, transcript)
}

struct End<'w, 'a> {
    wire: &'w Wire<'a>,
    side: usize,
}

impl Drop for End<'_, '_> {
    fn drop(&mut self) {
        let mut world = self.wire.world();
        world.cleared = world.cleared.min(world.now.saturating_add(Duration::from_secs(1)));
        world.wakes[1 - self.side] = world.wakes[1 - self.side].min(world.cleared);
        world.wakes[self.side] = Duration::MAX;
        world.pass_turn();
        self.wire.turn.notify_all();
    }
}

impl End<'_, '_> {
    /// Waits until a time, or until the far end starts to send.
    fn doze(&self, until: Duration) -> Result<(), CallError> {
        let mut world = self.wire.world();
        if world.now >= world.cleared {
            return Err(CallError::HungUp);
        }
        world.wakes[self.side] = until.min(world.cleared);
        world.pass_turn();
        drop(world);
        self.wire.turn.notify_all();
        self.wire.await_turn(self.side);
        Ok(())
    }

    fn sleep_until(&self, time: Duration) -> Result<(), CallError> {
        while self.now() < time {
            self.doze(time)?;
        }
        Ok(())
    }

    /// Waits for the first sound that `catch` makes something of, and for the time that it gives.
    fn catch<T>(
        &self,
        within: Duration,
        catch: impl Fn(&Sound, Duration) -> Option<(Duration, T)>,
    ) -> Result<Option<T>, CallError> {
        let (since, deadline) = (self.now(), self.now() + within);
        loop {
            let mut world = self.wire.world();
            world.sounds[self.side].retain(|sound| sound.end + FLAGS > since);
            let sounds = world.sounds[self.side]
                .iter()
                .filter(|sound| sound.start + RECOGNITION <= deadline);
            let caught =
                sounds.filter_map(|sound| catch(sound, since)).min_by_key(|caught| caught.0);
            drop(world);
            match caught {
                Some((time, caught)) => return self.sleep_until(time).map(|()| Some(caught)),
                None if self.now() >= deadline => return Ok(None),
                None => self.doze(deadline)?,
            }
        }
    }

    /// Sends the sound that `make` gives for a time of arrival and a fault.
    fn transmit(
        &self,
        name: &'static str,
        make: impl Fn(Duration, Option<Fault>, &mut fastrand::Rng) -> Vec<Sound>,
    ) -> Result<(), CallError> {
        self.doze(self.now())?;
        let mut world = self.wire.world();
        let earlier = world.transcript.iter().filter(|&&other| other == name).count();
        let fault = (world.faults)(name, earlier);
        world.transcript.push(name);
        drop(world);
        let say_any = |seed| {
            let frame = [any_frame(seed, [Role::Caller, Role::Answerer][self.side])];
            self.wire.world().transcript.extend(["!", frame_name(&frame[0])]);
            self.put(None, |start, _, _| frames_sound(&frame, start, None))
        };
        let wait = match fault {
            Some(Fault::Late(ms)) => Duration::from_millis(ms),
            Some(Fault::Replaced(seed)) => return say_any(seed),
            Some(Fault::Preceded(seed)) => say_any(seed).map(|()| GAP)?,
            Some(Fault::Repeated) => self.put(None, &make).map(|()| GAP)?,
            _ => Duration::ZERO,
        };
        self.sleep_until(self.now() + wait)?;
        self.put(fault, make)
    }

    fn put(
        &self,
        fault: Option<Fault>,
        make: impl Fn(Duration, Option<Fault>, &mut fastrand::Rng) -> Vec<Sound>,
    ) -> Result<(), CallError> {
        let mut world = self.wire.world();
        let now = world.now;
        let mut sounds = make(now + DELAY, fault, &mut world.random);
        let end = sounds.last().unwrap().end - DELAY;
        match fault {
            Some(Fault::Lost) => sounds[0].content = Content::Noise,
            Some(Fault::Dead) => world.dead = true,
            Some(Fault::HangUp(ms)) => {
                world.cleared = world.cleared.min(now + Duration::from_millis(ms))
            }
            // As from a far hybrid: over before the far end can have begun its reply.
            Some(Fault::Echoed) if matches!(sounds[0].content, Content::Frames(_)) => {
                let mut echo = sounds[0].clone();
                echo.end = end + DELAY * 2;
                if let Content::Frames(frames) = &mut echo.content {
                    frames.iter_mut().zip(1..).for_each(|(frame, ms)| {
                        let at = end + Duration::from_millis(ms);
                        (frame.0, frame.1) = (at, at);
                    });
                }
                world.sounds[self.side].push(echo);
            }
            _ => {}
        }
        if !world.dead {
            world.sounds[1 - self.side].extend(sounds);
        }
        if world.wakes[1 - self.side] != Duration::MAX {
            world.wakes[1 - self.side] = now;
        }
        drop(world);
        self.sleep_until(end)
    }
}

impl End<'_, '_> {
    fn send_data(
        &self,
        name: &'static str,
        carrier: Carrier,
        data: &[u8],
    ) -> Result<(), CallError> {
        let training = Duration::from_millis(match (carrier.speed.family, carrier.training) {
            (Family::V17, Training::Long) => 1400,
            (Family::V27ter, _) => 900,
            _ => 200,
        });
        self.transmit(name, |start, fault, random| {
            let sound = |start, data: &[u8]| {
                let end = start + training + time_for(data.len(), carrier.speed.bit_rate);
                Sound { start, end, content: Content::Data(carrier, data.into()) }
            };
            let whole = sound(start, data);
            match fault {
                Some(Fault::Corrupt(spacing)) => {
                    let mut data = data.to_vec();
                    for byte in &mut data {
                        *byte ^= if random.usize(..spacing) == 0 { random.u8(1..) } else { 0 };
                    }
                    vec![sound(start, &data)]
                }
                Some(Fault::Cut(percent)) => {
                    vec![
                        sound(start, &data[..data.len() * percent / 100]),
                        Sound { content: Content::Noise, ..whole },
                    ]
                }
                Some(Fault::Click) if name == "TCF" => {
                    let mut data = data.to_vec();
                    let middle = data.len() / 2;
                    data[middle] = 0x5A;
                    vec![sound(start, &data)]
                }
                Some(Fault::Click) => {
                    let click = sound(start, &[0xFF, 0x5A, 0x13]);
                    let page = sound(click.end + DELAY, data);
                    vec![click, page]
                }
                _ => vec![whole],
            }
        })
    }

    fn await_data(
        &self,
        wanted: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Vec<u8>>, CallError> {
        let heard = self.catch(within, |sound, since| match &sound.content {
            Content::Data(carrier, data) if *carrier == wanted && sound.start + DELAY >= since => {
                Some((sound.end, DataHeard::Data(data[..data.len().min(limit)].into())))
            }
            Content::Frames(frames) if frames.last()?.0 > since => {
                Some((since.max(sound.start + RECOGNITION), DataHeard::Frames))
            }
            _ => None,
        })?;
        Ok(heard.unwrap_or(DataHeard::Nothing))
    }
}

fn frames_sound(frames: &[Vec<u8>], start: Duration, fault: Option<Fault>) -> Vec<Sound> {
    let mut end = start + FLAGS;
    let good = !matches!(fault, Some(Fault::Corrupt(_) | Fault::Cut(_)));
    let timed = frames.iter().map(|frame| {
        let begin = end;
        end += time_for(frame.len() + 4, 300);
        (begin, end, good.then(|| frame.clone()))
    });
    let content = Content::Frames(timed.collect());
    vec![Sound { start, end, content }]
}

fn time_for(bytes: usize, bit_rate: u32) -> Duration {
    Duration::from_micros(bytes as u64 * 8_000_000 / u64::from(bit_rate))
}

impl Line for End<'_, '_> {
    fn now(&self) -> Duration {
        self.wire.world().now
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
        let name = frame_name(frames.last().unwrap());
        self.transmit(name, |start, fault, _| frames_sound(frames, start, fault))
    }

    fn await_frame(&mut self, within: Duration) -> Result<FrameHeard, CallError> {
        let heard = self.catch(within, |sound, since| {
            let Content::Frames(frames) = &sound.content else { return None };
            let (_, end, frame) =
                frames.iter().find(|&&(start, end, _)| start >= since && end > since)?;
            Some((*end, frame.clone().map_or(FrameHeard::Garbled, FrameHeard::Frame)))
        })?;
        Ok(heard.unwrap_or(FrameHeard::Nothing))
    }

    fn send_tcf(&mut self, speed: Speed) -> Result<(), CallError> {
        self.send_data("TCF", speed.with(Training::Long), &Tcf::bytes(speed))
    }

    fn await_tcf(&mut self, speed: Speed, within: Duration) -> Result<DataHeard<Tcf>, CallError> {
        let heard = self.await_data(speed.with(Training::Long), within, usize::MAX)?;
        Ok(heard.map(|bytes| Tcf::measure(&bytes, speed)))
    }

    fn send_page(&mut self, speed: Speed, data: &[u8]) -> Result<(), CallError> {
        self.send_data("data", speed.with(Training::Short), data)
    }

    fn await_page(
        &mut self,
        speed: Speed,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<PageData>, CallError> {
        Ok(self.await_data(speed.with(Training::Short), within, limit)?.map(PageData::from))
    }

    fn send_burst(&mut self, carrier: Carrier, frames: &[Vec<u8>]) -> Result<(), CallError> {
        self.send_data("data", carrier, &envelopes::pack(frames, carrier.speed))
    }

    fn await_burst(
        &mut self,
        carrier: Carrier,
        within: Duration,
        limit: usize,
    ) -> Result<DataHeard<Burst>, CallError> {
        Ok(self
            .await_data(carrier, within, limit)?
            .map(|bytes| envelopes::unpack(&bytes, carrier.speed)))
    }

    fn stay_silent(&mut self, time: Duration) -> Result<(), CallError> {
        self.sleep_until(self.now() + time)
    }

    fn await_silence(&mut self, time: Duration, within: Duration) -> Result<(), CallError> {
        let deadline = self.now() + within;
        let mut quiet = self.now() + time;
        while self.now() < quiet.min(deadline) {
            self.sleep_until(quiet.min(deadline))?;
            let world = self.wire.world();
            let begun = world.sounds[self.side].iter().filter(|sound| sound.start < world.now);
            quiet = begun.map(|sound| sound.end + time).fold(quiet, Duration::max);
        }
        Ok(())
    }
}
