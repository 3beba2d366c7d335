//! When a call that failed is made again. The figures are those that offices know from HylaFAX.

use std::time::Duration;

pub const MOST_FAILURES: i64 = 12;
/// From the first call.
pub const PATIENCE: Duration = Duration::from_secs(3 * 60 * 60);
/// It may be someone's telephone.
pub const MOST_CALLS_WITHOUT_FAX: i64 = 2;

/// The `error_code` of a call that we ended ourselves.
pub const STOPPED: &str = "stopped";
/// The `error_code` of a call whose host was not heard from again.
pub const INTERRUPTED: &str = "interrupted";

/// A Class 1 modem reports a person who picks up just as it does ringing that nobody answers.
pub fn found_no_fax(code: &str) -> bool {
    matches!(code, "no_answer" | "not_a_fax")
}

/// Whether our own line is at fault, and not the far end.
pub fn is_line_fault(code: &str) -> bool {
    matches!(code, "no_dial_tone" | "line_in_use" | "modem_failed" | "command_refused")
        || matches!(code, "provider_unreachable" | "no_media_port")
}

/// The pause after a failure with this `error_code`. `fixed` is `--retry-wait`.
pub fn pause(code: &str, fixed: Option<Duration>) -> Duration {
    let seconds = match code {
        STOPPED | INTERRUPTED => return Duration::ZERO,
        "busy" => 180,
        "line_in_use" => 60,
        "barred" | "cannot_write" => 300,
        _ if found_no_fax(code) || is_line_fault(code) => 300,
        _ => 60,
    };
    fixed.unwrap_or(Duration::from_secs(seconds))
}
