//! What a worker process may use.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use rustix::time::{ClockId, clock_gettime};

use crate::compose::kind::Kind;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub mebibytes: u64,
    /// Of the processor's time, for opening the document and then for each page. A busy machine
    /// therefore refuses nothing that an idle one draws.
    pub seconds: u64,
}

impl Limits {
    /// Lower limits that this process is under itself are passed on.
    pub fn of(kind: Kind) -> Self {
        // A picture is decoded whole, and may take 2 GiB.
        let (mebibytes, seconds) = if kind == Kind::Picture { (4096, 60) } else { (1024, 20) };
        let own = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
        let memory = own(Resource::Data).min(own(Resource::As));
        Self { mebibytes: (memory >> 20).min(mebibytes), seconds: own(Resource::Cpu).min(seconds) }
    }

    /// Puts them on this process, with its time counted from now.
    pub fn renew(self) {
        let used = clock_gettime(ClockId::ProcessCPUTime).tv_sec.unsigned_abs() + 1;
        let wanted = [
            (Resource::Data, self.mebibytes << 20),
            (Resource::Cpu, used + self.seconds),
            (Resource::Core, 0),
        ];
        for (resource, limit) in wanted {
            let maximum = getrlimit(resource).maximum;
            // A limit below the maximum is always granted.
            let _ = setrlimit(
                resource,
                Rlimit { current: Some(limit.min(maximum.unwrap_or(limit))), maximum },
            );
        }
    }
}
