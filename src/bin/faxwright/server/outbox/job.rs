//! One fax to one number, and every way in which its status changes.

#[cfg(test)]
mod tests;

use std::time::Duration;

use faxwright::station::call::switchboard::SendState;
use serde_json::{Value, json};

use super::envelope::Envelope;
use super::schedule::{self, INTERRUPTED, STOPPED};
use crate::failure::{Exit, Failure};
use crate::report::{describe_success, seconds};
use crate::server::log;

/// How long after its holder's last word a job may be given to another host.
pub const CLAIM_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Queued,
    Sending,
    Sent,
    Failed,
    Cancelled,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Sending => "sending",
            Self::Sent => "sent",
            Self::Failed => "failed",
            Self::Cancelled => "cancelled",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Queued, Self::Sending, Self::Sent, Self::Failed, Self::Cancelled];
        all.into_iter().find(|status| status.name() == name)
    }

    pub fn is_final(self) -> bool {
        !matches!(self, Self::Queued | Self::Sending)
    }
}

/// A row of the table `jobs`, whose migration explains the columns.
#[derive(Clone, Debug, Default)]
pub struct Job {
    pub id: i64,
    pub submission: i64,
    pub owner_name: String,
    pub number: String,
    pub priority: i64,
    pub pages: usize,
    pub envelope: Envelope,
    pub created: i64,
    pub status: Status,
    pub due: i64,
    pub claimed_until: i64,
    pub is_cancelling: bool,
    pub state: SendState,
    /// Also names the claim, so that a host that has lost one cannot write over the next.
    pub attempts: i64,
    pub failures: i64,
    pub calls_without_fax: i64,
    pub first_dialled: i64,
    /// An object for each attempt, as the API shows it.
    pub history: Vec<Value>,
    /// The database's time when the row was read. No host's own clock decides anything.
    pub now: i64,
}

/// How an attempt ended.
#[derive(Debug)]
pub struct Ending {
    pub state: SendState,
    /// The call's report, by the names of `send --json`. Null if nothing was dialled.
    pub report: Value,
    /// Whether the page after the confirmed ones may have reached the far end.
    pub is_page_in_doubt: bool,
    pub failure: Option<Failure>,
}

impl Ending {
    /// Of an attempt that has no call to report.
    pub fn without_call(state: SendState, failure: Failure) -> Self {
        Self { state, report: Value::Null, is_page_in_doubt: false, failure: Some(failure) }
    }
}

fn milliseconds(time: Duration) -> i64 {
    time.as_millis().try_into().unwrap_or(i64::MAX)
}

impl Job {
    /// Claims it for a call on this modem.
    pub fn begin(&mut self, host: &str, modem: &str, dialled: Option<String>) {
        (self.status, self.attempts) = (Status::Sending, self.attempts + 1);
        self.claimed_until = self.now + milliseconds(CLAIM_TIME);
        if self.first_dialled == 0 {
            self.first_dialled = self.now;
        }
        self.history.push(json!({
            "attempt": self.attempts,
            "time": log::time(self.now),
            "end_time": null,
            "host": host,
            "modem": modem,
            "dialled": dialled,
            "first_page": self.state.pages_confirmed + 1,
        }));
    }

    /// Takes in how the latest attempt ended. Hearing that twice changes nothing, and it is
    /// welcome even after the attempt has been given up for lost.
    pub fn end(&mut self, ending: &Ending, fixed_pause: Option<Duration>) {
        let Some(Value::Object(entry)) = self.history.last_mut() else { return };
        let was_given_up = entry.get("error_code").is_some_and(|code| code == INTERRUPTED);
        if self.status != Status::Sending && !was_given_up {
            return;
        }
        self.state = ending.state;
        let confirmed = self.state.pages_confirmed;
        let failure = ending.failure.as_ref().filter(|_| confirmed < self.pages);
        let note = (failure.is_some() && ending.is_page_in_doubt).then(|| {
            format!("page {} may have arrived unconfirmed, and so may arrive twice", confirmed + 1)
        });
        let own = json!({
            "end_time": log::time(self.now),
            "pages_confirmed": confirmed,
            "error": failure.map(|failure| &failure.message),
            "error_code": failure.map(|failure| failure.code),
            "is_worth_retrying": failure.is_some_and(is_worth_retrying),
            "note": note,
        });
        entry.extend(
            [&ending.report, &own]
                .into_iter()
                .flat_map(Value::as_object)
                .flatten()
                .map(|(name, value)| (name.clone(), value.clone())),
        );
        match failure {
            None => self.status = Status::Sent,
            Some(_) if was_given_up => {}
            Some(_) if self.is_cancelling => self.status = Status::Cancelled,
            Some(failure) => self.reschedule(failure, fixed_pause),
        }
    }

    /// Ends an attempt whose host has not renewed its claim.
    pub fn give_up_attempt(&mut self) {
        let failure = Failure::try_again("the server stopped or lost its database during the call");
        let ending = Ending::without_call(self.state, failure.with_code(INTERRUPTED));
        self.end(&Ending { is_page_in_doubt: true, ..ending }, None);
    }

    fn reschedule(&mut self, failure: &Failure, fixed_pause: Option<Duration>) {
        self.failures += i64::from(failure.code != STOPPED);
        // Once a fax machine has answered there, the number is known to be no one's telephone.
        let is_doubtful = schedule::found_no_fax(failure.code) && !self.state.has_broken_off;
        self.calls_without_fax += i64::from(is_doubtful);
        self.due = self.now + milliseconds(schedule::pause(failure.code, fixed_pause));
        let is_ours = matches!(failure.code, STOPPED | INTERRUPTED);
        let is_late = self.now - self.first_dialled >= milliseconds(schedule::PATIENCE);
        let goes_on = is_worth_retrying(failure)
            && self.failures < schedule::MOST_FAILURES
            && self.calls_without_fax < schedule::MOST_CALLS_WITHOUT_FAX
            && (is_ours || !is_late);
        self.status = if goes_on { Status::Queued } else { Status::Failed };
    }

    /// False if it is too late. A call under way is hung up by the host that has it.
    pub fn cancel(&mut self) -> bool {
        match self.status {
            Status::Sent | Status::Failed => return false,
            Status::Sending => self.is_cancelling = true,
            Status::Queued | Status::Cancelled => self.status = Status::Cancelled,
        }
        true
    }

    /// Dials again now, from the first page that is unconfirmed. False if there is nothing to retry.
    pub fn retry(&mut self) -> bool {
        match self.status {
            Status::Failed | Status::Cancelled => {
                (self.failures, self.calls_without_fax, self.first_dialled) = (0, 0, 0);
            }
            Status::Queued if self.attempts > 0 => {}
            _ => return false,
        }
        (self.status, self.due, self.is_cancelling) = (Status::Queued, self.now, false);
        true
    }

    /// Its totals are of all calls together, and the rest is from the last to connect.
    pub fn to_json(&self) -> Value {
        let unknown = &Value::Null;
        let first = self.history.first().unwrap_or(unknown);
        let last = self.history.last().unwrap_or(unknown);
        let connected = self.history.iter().rfind(|call| !call["speed"].is_null()).unwrap_or(last);
        let all = |name: &'static str| self.history.iter().map(move |call| &call[name]);
        let total = |name| all(name).filter_map(Value::as_u64).sum::<u64>();
        let rejected = total("pages_rejected");
        let rejection = (rejected > 0).then(|| describe_success(rejected));
        let notes = all("note").filter_map(Value::as_str).chain(rejection.as_deref());
        let warnings: Vec<_> =
            self.envelope.warnings.iter().map(|text| &**text).chain(notes).collect();
        let (error, error_code) = match self.status {
            Status::Cancelled => (&json!("the job was cancelled"), &json!("cancelled")),
            _ => (&last["error"], &last["error_code"]),
        };
        json!({
            "id": self.id,
            "user": self.owner_name,
            "number": self.number,
            "recipient": Some(&self.envelope.recipient).filter(|name| !name.is_empty()),
            "dialled": last["dialled"],
            "status": self.status.name(),
            "is_cancelling": self.is_cancelling && self.status == Status::Sending,
            "priority": self.priority,
            "documents": self.envelope.documents,
            "pages": self.pages,
            "pages_confirmed": self.state.pages_confirmed,
            "attempts": self.attempts,
            "calls": self.attempts,
            "created": log::time(self.created),
            "next_attempt": (self.status == Status::Queued).then(|| log::time(self.due)),
            "time": first["time"],
            "end_time": if self.status.is_final() { &last["end_time"] } else { unknown },
            "remote_ident": connected["remote_ident"],
            "speed": connected["speed"],
            "coding": connected["coding"],
            "ecm": connected["ecm"] == true,
            "pages_rejected": rejected,
            "pages_resent": total("pages_resent"),
            "frames_resent": total("frames_resent"),
            "seconds": seconds(all("seconds").filter_map(Value::as_f64).fold(0.0, |a, b| a + b)),
            "error": error,
            "error_code": error_code,
            "warnings": warnings,
            "history": self.history,
            // `send` names files here. A job has routes for the same.
            "saved": null,
            "report": null,
        })
    }
}

fn is_worth_retrying(failure: &Failure) -> bool {
    matches!(failure.exit, Exit::TryAgain) || matches!(failure.code, STOPPED | "cannot_write")
        // Another line may be sound.
        || schedule::is_line_fault(failure.code)
}
