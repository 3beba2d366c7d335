//! How long each end waits (T.30 5.4.3).

use std::time::Duration;

/// For the two ends to find each other.
pub const T1: Duration = Duration::from_secs(35);
/// For a command, or for a page to begin.
pub const T2: Duration = Duration::from_secs(6);
/// For a response: 3 s and most of the 15% allowed, since a far end may be slow.
pub const T4: Duration = Duration::from_millis(3300);
/// For a busy receiver to become ready.
pub const T5: Duration = Duration::from_secs(60);
/// How long a caller may keep the line.
pub const LONGEST_CALL: Duration = Duration::from_secs(4 * 60 * 60);

/// The silence at each change of carrier: 75 ms, less what it takes to give a modem a command.
pub const GAP: Duration = Duration::from_millis(70);
/// The same before EOP, for which some machines need longer.
pub const GAP_BEFORE_EOP: Duration = Duration::from_millis(90);
/// A silence that cannot be a gap, so the far end has finished all that it had to say.
pub const LULL: Duration = Duration::from_millis(200);
/// The length of the training check.
pub const TCF_TIME: Duration = Duration::from_millis(1500);

/// How soon after our verdict a sender that missed it has asked again.
///
/// Where the command has no counters, only this tells a repeat from the command after a page of
/// which nothing at all was heard.
pub const REPEAT_WINDOW: Duration = Duration::from_secs(5);
/// By this time a sender has had all three tries at a command.
pub const LAST_REPEAT: Duration = Duration::from_secs(12);
