//! Making the deliveries. Mail, the webhook and each printer have a thread of their own, so that
//! one that hangs holds up neither the others nor a call.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use faxwright::station::Stop;
use faxwright::station::print::PrinterName;

use super::message::Mail;
use super::printing;
use super::queue::{self, Channel, Delivery, Destination};
use super::smtp::MailServer;
use super::webhook::{self, Webhook};
use crate::failure::{Exit, Failure};
use crate::server::{Server, log};
use crate::terminal::printable;

const LOOK_EVERY: Duration = Duration::from_millis(500);
const RENEW_EVERY: Duration = Duration::from_secs(1);
const LONGEST_REPLY: usize = 1000;

#[derive(Clone, Copy)]
enum Worker<'a> {
    Mail(&'a MailServer),
    Webhook(&'a Webhook),
    Printer(&'a PrinterName),
}

struct Fault {
    words: String,
    /// Whether to wait for an administrator, since trying again could print pages twice.
    holds: bool,
}

impl From<String> for Fault {
    fn from(words: String) -> Self {
        Self { words, holds: false }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        failure.message.into()
    }
}

/// Delivers until the server has stopped.
pub fn run(server: &Server) {
    while queue::make_all_due(&server.database).is_err() && !server.stopped.wait(LOOK_EVERY) {}
    let options = &server.settings.delivery;
    let workers = (options.mail.iter().map(Worker::Mail))
        .chain(options.webhook.iter().map(Worker::Webhook))
        .chain(options.printers().into_iter().map(Worker::Printer));
    thread::scope(|scope| {
        for worker in workers {
            scope.spawn(move || worker.work(server));
        }
    });
}

impl Worker<'_> {
    fn work(self, server: &Server) {
        let mine = match self {
            Self::Mail(_) => Destination::new(Channel::Mail, ""),
            // Whatever its address was then: only the settings say where a request goes.
            Self::Webhook(_) => Destination::new(Channel::Webhook, ""),
            Self::Printer(printer) => printing::destination(&server.settings, printer),
        };
        while !server.stopped.is_requested() {
            match queue::claim(&server.database, &mine) {
                Ok(Some(delivery)) => {
                    let outcome = self.attempt_under_claim(server, &delivery);
                    record(server, &delivery, &outcome);
                }
                // The dispatcher tells of a database that is away.
                _ => drop(server.stopped.wait(LOOK_EVERY)),
            }
        }
    }

    /// The attempt has a thread to itself, so that not even a panic on some reply ends the worker.
    fn attempt_under_claim(self, server: &Server, delivery: &Delivery) -> Result<String, Fault> {
        let (cancel, (done, outcome)) = (&Stop::default(), mpsc::channel());
        thread::scope(|scope| {
            let attempt =
                scope.spawn(move || done.send(self.attempt(server, delivery, cancel)).is_ok());
            loop {
                match outcome.recv_timeout(RENEW_EVERY) {
                    Ok(outcome) => return outcome,
                    Err(RecvTimeoutError::Timeout) => {
                        let is_lost = matches!(queue::renew(&server.database, delivery), Ok(false));
                        if is_lost || server.stopped.is_requested() {
                            cancel.request();
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => {
                        let (_, words) =
                            (attempt.join(), "an internal fault, which is a bug".into());
                        return Err(Fault { words, holds: matches!(self, Self::Printer(_)) });
                    }
                }
            }
        })
    }

    fn attempt(self, server: &Server, delivery: &Delivery, cancel: &Stop) -> Result<String, Fault> {
        let Delivery { message_id, target, event, created, data, .. } = delivery;
        match self {
            Self::Mail(smtp) => {
                let message =
                    Mail::of(server, delivery)?.addressed(&smtp.from, target, message_id)?;
                Ok(smtp.send(&message)?)
            }
            Self::Webhook(webhook) => {
                let payload = webhook::payload(event.name(), *created, data);
                Ok(webhook.post(&server.runtime, message_id, &payload)?)
            }
            Self::Printer(printer) => {
                let job = printing::job(server, delivery.fax)?;
                printing::run(server, &job, printer, cancel).map_err(|failure| Fault {
                    holds: !matches!(failure.exit, Exit::TryAgain) && !cancel.is_requested(),
                    words: failure.message,
                })
            }
        }
    }
}

/// Waits for a database that is away, since a delivery whose success is not on record is made again.
fn record(server: &Server, delivery: &Delivery, outcome: &Result<String, Fault>) {
    let Delivery { fax, job, channel, target, .. } = delivery;
    let subject = if *fax > 0 { format!("fax {fax}") } else { format!("job {job}") };
    let what = format!("{subject}: {} {target}", channel.name());
    let words = tidy(outcome.as_ref().unwrap_or_else(|fault| &fault.words));
    let write = || match outcome {
        Ok(_) => queue::note_done(&server.database, delivery),
        Err(fault) => queue::note_failure(&server.database, delivery, &words, fault.holds),
    };
    while write().is_err() && !server.stopped.wait(LOOK_EVERY) {}
    let words = words.strip_prefix(&format!("{target}: ")).unwrap_or(&words);
    let pause = delivery.pause().as_secs();
    match outcome {
        Ok(_) => log::info(format_args!("{what}: delivered: {words}")),
        Err(Fault { holds: true, .. }) => {
            log::warn(format_args!("{what}: {words}; held until an administrator retries it"));
        }
        Err(_) => log::warn(format_args!("{what}: {words}; next attempt in {pause} s")),
    }
}

/// A stranger's reply, fit to be stored and shown.
pub(super) fn tidy(reply: &str) -> String {
    printable(&reply[..reply.floor_char_boundary(LONGEST_REPLY)])
}
