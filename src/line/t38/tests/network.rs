//! A network on virtual time, with a thread at each end. Only one end runs at a time, so a call
//! always comes out the same.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::line::t38::Channel;
use crate::t30::CallError;
use crate::t38::ifp::Syntax;
use crate::t38::udptl::Limits;

pub const DELAY: Duration = Duration::from_millis(20);

/// What the ends have agreed in SDP.
#[derive(Clone, Copy, Debug)]
pub struct Agreed {
    pub syntax: Syntax,
    pub limits: Limits,
    pub max_bit_rate: u32,
}

/// A datagram as it left. Side 0 is the caller.
pub struct Sent {
    pub side: usize,
    pub time: Duration,
    pub bytes: Vec<u8>,
}

/// After what delays a datagram arrives: none if it is lost.
pub type Fate<'a> = Box<dyn FnMut(&Sent) -> Vec<Duration> + Send + 'a>;

struct World<'a> {
    now: Duration,
    running: usize,
    /// `None` for an end that has hung up.
    wakes: [Option<Duration>; 2],
    /// What is on its way to each end, by its time of arrival and its place in `log`.
    flying: [BTreeMap<(Duration, usize), Vec<u8>>; 2],
    fate: Fate<'a>,
    log: Vec<Sent>,
}

impl World<'_> {
    fn pass_turn(&mut self) {
        let next = |side: usize| {
            let arrival = self.flying[side].keys().next().map_or(Duration::MAX, |key| key.0);
            Some((self.wakes[side]?.min(arrival), side))
        };
        if let Some((time, side)) = (0..2).filter_map(next).min() {
            (self.now, self.running) = (self.now.max(time), side);
        }
    }
}

struct Network<'a> {
    world: Mutex<World<'a>>,
    turn: Condvar,
    agreed: Agreed,
}

pub struct End<'n, 'a> {
    network: &'n Network<'a>,
    side: usize,
    stops_at: Duration,
}

/// Runs both ends. Returns their results, and all that they sent.
pub fn connect<A, B: Send>(
    agreed: Agreed,
    fate: Fate<'_>,
    caller: impl FnOnce(End<'_, '_>) -> A,
    answerer: impl FnOnce(End<'_, '_>) -> B + Send,
) -> (A, B, Vec<Sent>) {
    let (now, flying, log) = Default::default();
    let world = World { now, running: 0, wakes: [Some(now); 2], flying, fate, log };
    let network = Network { world: Mutex::new(world), turn: Condvar::new(), agreed };
    let (a, b) = std::thread::scope(|scope| {
        let far = scope.spawn(|| {
            let end = End { network: &network, side: 1, stops_at: Duration::MAX };
            drop(end.await_turn(end.world()));
            answerer(end)
        });
        (caller(End { network: &network, side: 0, stops_at: Duration::MAX }), far.join().unwrap())
    });
    (a, b, network.world.into_inner().unwrap().log)
}

impl<'n, 'a> End<'n, 'a> {
    /// The same, but it is stopped at this time.
    pub fn until(mut self, time: Duration) -> Self {
        self.stops_at = time;
        self
    }

    fn world(&self) -> MutexGuard<'n, World<'a>> {
        self.network.world.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn await_turn(&self, world: MutexGuard<'n, World<'a>>) -> MutexGuard<'n, World<'a>> {
        if world.running != self.side {
            self.network.turn.notify_all();
        }
        let turn = self.network.turn.wait_while(world, |world| world.running != self.side);
        turn.unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for End<'_, '_> {
    fn drop(&mut self) {
        let mut world = self.world();
        world.wakes[self.side] = None;
        world.pass_turn();
        self.network.turn.notify_all();
    }
}

impl Channel for End<'_, '_> {
    fn now(&self) -> Duration {
        self.world().now
    }

    fn syntax(&self) -> Syntax {
        self.network.agreed.syntax
    }

    fn limits(&self) -> Limits {
        self.network.agreed.limits
    }

    fn max_bit_rate(&self) -> u32 {
        self.network.agreed.max_bit_rate
    }

    fn send(&mut self, datagram: &[u8]) -> Result<(), CallError> {
        let mut world = self.world();
        let sent = Sent { side: self.side, time: world.now, bytes: datagram.into() };
        for delay in (world.fate)(&sent) {
            let key = (sent.time + delay, world.log.len());
            world.flying[1 - self.side].insert(key, datagram.into());
        }
        world.log.push(sent);
        Ok(())
    }

    fn receive(&mut self, within: Duration) -> Result<Option<Vec<u8>>, CallError> {
        let mut world = self.world();
        if world.now >= self.stops_at {
            return Err(CallError::Stopped);
        } else if world.wakes[1 - self.side].is_none() && world.flying[self.side].is_empty() {
            return Err(CallError::HungUp);
        }
        world.wakes[self.side] = Some(world.now + within);
        world.pass_turn();
        let mut world = self.await_turn(world);
        let now = world.now;
        let first = world.flying[self.side].first_entry().filter(|entry| entry.key().0 <= now);
        Ok(first.map(|entry| entry.remove()))
    }

    fn note(&mut self, text: fmt::Arguments<'_>) {
        println!("{:8.3?} {} {text}", self.now(), self.side);
    }
}
