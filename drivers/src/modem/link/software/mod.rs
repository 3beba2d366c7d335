//! Two built-in Class 1 modems joined by a perfect line, on virtual time.
//!
//! Each port is driven from its own thread. The clock moves only while both hosts wait, and nothing
//! crosses the line in no time, so a call comes out the same however the threads are scheduled.

mod commands;
mod modem;
mod sound;
mod transmitter;

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::modem::{Port, Traffic};
use modem::Modem;
use sound::{Sound, TICK, ticks};

/// How long a sound takes to cross the line.
const DELAY: Duration = Duration::from_millis(20);

/// Makes a line with a modem at each end. Any number dialled on one rings the other.
pub fn software_pair() -> [SoftwarePort; 2] {
    let line = SoftwareLine(Arc::default());
    [0, 1].map(|end| SoftwarePort { line: line.clone(), end })
}

/// The line between two software modems.
#[derive(Clone)]
pub struct SoftwareLine(Arc<(Mutex<World>, Condvar)>);

impl SoftwareLine {
    /// How long both ends have been off the hook, which is what a call would be charged for.
    pub fn connected_for(&self) -> Duration {
        self.world().connected_for
    }

    fn world(&self) -> MutexGuard<'_, World> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What a host is doing.
#[derive(Clone, Copy, Default)]
enum Host {
    #[default]
    Running,
    /// Waiting for this time, or until its modem meets the condition.
    Waiting(Duration, fn(&Modem) -> bool),
    Gone,
}

struct End {
    modem: Modem,
    host: Host,
    in_flight: VecDeque<Sound>,
}

impl Default for End {
    fn default() -> Self {
        let in_flight = (0..ticks(DELAY)).map(|_| Sound::OnHook).collect();
        Self { modem: Modem::default(), host: Host::default(), in_flight }
    }
}

#[derive(Default)]
struct World {
    now: Duration,
    connected_for: Duration,
    ends: [End; 2],
}

impl World {
    fn can_run(&self, end: usize) -> bool {
        match self.ends[end].host {
            Host::Running => true,
            Host::Waiting(until, condition) => {
                self.now >= until || condition(&self.ends[end].modem)
            }
            Host::Gone => false,
        }
    }

    fn tick(&mut self) {
        let [at_second, at_first] = self.ends.each_mut().map(|end| end.in_flight.pop_front());
        for (end, heard) in self.ends.iter_mut().zip([at_first, at_second]) {
            end.in_flight.push_back(end.modem.tick(heard.unwrap_or(Sound::OnHook)));
        }
        self.now += TICK;
        if self.ends.iter().all(|end| end.modem.is_off_hook()) {
            self.connected_for += TICK;
        }
    }
}

/// The serial port of a software modem. Dropping it hangs up.
pub struct SoftwarePort {
    line: SoftwareLine,
    end: usize,
}

impl SoftwarePort {
    /// The line that this modem is on.
    pub fn line(&self) -> SoftwareLine {
        self.line.clone()
    }

    /// Whether the modem is in a call, and can do nothing until its host speaks. For a host that
    /// lives in real time, the clock should stand still meanwhile.
    pub fn awaits_host(&self) -> bool {
        self.line.world().ends[self.end].modem.awaits_host()
    }

    /// Whether the modem is in a call.
    pub fn is_off_hook(&self) -> bool {
        self.line.world().ends[self.end].modem.is_off_hook()
    }

    /// Whichever host is the last to wait turns the clock, until one of them has cause to run.
    fn wait(&self, within: Duration, condition: fn(&Modem) -> bool) -> MutexGuard<'_, World> {
        let turn = &self.line.0.1;
        let mut world = self.line.world();
        world.ends[self.end].host = Host::Waiting(world.now.saturating_add(within), condition);
        while !world.can_run(self.end) {
            if world.can_run(1 - self.end) {
                turn.notify_one();
                world = turn.wait(world).unwrap_or_else(PoisonError::into_inner);
            } else {
                world.tick();
            }
        }
        world.ends[self.end].host = Host::Running;
        world
    }
}

impl Port for SoftwarePort {
    fn now(&self) -> Duration {
        self.line.world().now
    }

    fn read(&mut self, buffer: &mut [u8], within: Duration) -> io::Result<usize> {
        Ok(self.wait(within, Modem::has_output).ends[self.end].modem.give(buffer))
    }

    fn write(&mut self, bytes: &[u8], within: Duration) -> io::Result<usize> {
        Ok(self.wait(within, Modem::has_room).ends[self.end].modem.take(bytes))
    }

    fn sleep(&mut self, time: Duration) {
        drop(self.wait(time, |_| false));
    }

    /// A full modem makes `write` wait, as the CTS wire would.
    fn set_traffic(&mut self, _: Traffic) -> io::Result<()> {
        Ok(())
    }

    /// Whatever `write` has accepted is in the modem already.
    fn discard_output(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn pulse_dtr(&mut self) -> io::Result<()> {
        self.line.world().ends[self.end].modem.hang_up();
        Ok(())
    }
}

impl Drop for SoftwarePort {
    fn drop(&mut self) {
        let mut world = self.line.world();
        world.ends[self.end].modem.hang_up();
        world.ends[self.end].host = Host::Gone;
        self.line.0.1.notify_one();
    }
}

#[cfg(test)]
mod tests;
