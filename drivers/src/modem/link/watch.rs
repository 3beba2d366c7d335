//! Noticing that another program has used a port, however briefly.

use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::Path;

/// Becomes readable when anyone closes the device.
#[derive(Debug)]
pub(super) struct Watch(OwnedFd);

impl Watch {
    #[cfg(target_os = "linux")]
    pub(super) fn new(device: &Path) -> Option<Self> {
        use rustix::fs::inotify::{self, CreateFlags, WatchFlags};
        let fd = inotify::init(CreateFlags::CLOEXEC | CreateFlags::NONBLOCK).ok()?;
        inotify::add_watch(&fd, device, WatchFlags::CLOSE_WRITE).ok()?;
        Some(Self(fd))
    }

    /// Without one, a borrower is noticed only when the modem answers it.
    #[cfg(not(target_os = "linux"))]
    pub(super) fn new(_: &Path) -> Option<Self> {
        None
    }

    pub(super) fn fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// Whether that has happened since the last time of asking.
    pub(super) fn has_seen_use(&self) -> bool {
        let mut events = [0; 1024];
        std::iter::from_fn(|| rustix::io::read(&self.0, &mut events).ok()).count() > 0
    }
}
