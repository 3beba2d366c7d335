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

/// The silence at each change of carrier: 75 ms, less what it takes to give a modem a command.
pub const GAP: Duration = Duration::from_millis(70);
/// A silence that cannot be a gap, so the far end has finished all that it had to say.
pub const LULL: Duration = Duration::from_millis(200);
/// The length of the training check (TCF).
pub const TRAINING_CHECK: Duration = Duration::from_millis(1500);

/// How soon after our verdict a sender that missed it has repeated its command.
///
/// Without error correction, only this tells a repeated MPS from one that follows a page of which
/// nothing at all was heard.
pub const REPEAT_WINDOW: Duration = Duration::from_millis(4200);
/// A page of this length, with the command after it, cannot fit into [`REPEAT_WINDOW`].
pub const UNMISTAKABLE_PAGE: Duration = Duration::from_millis(3500);
