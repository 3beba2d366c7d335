//! Received faxes on paper.

use faxwright::station::Stop;
use faxwright::station::print::{Job, PrintEvent, PrinterName, probe_with};
use serde_json::json;

use super::options::not_configured;
use super::queue::{self, Channel, Destination, Event};
use crate::failure::Failure;
use crate::server::access_log::Visitor;
use crate::server::database::values;
use crate::server::{Server, Settings, inbox, log};

/// `usb:` and `cups:` can mean another printer on each host.
pub fn destination(settings: &Settings, printer: &PrinterName) -> Destination {
    let mut destination = Destination::new(Channel::Printer, printer);
    if ["usb:", "cups:"].iter().any(|kind| destination.target.starts_with(kind)) {
        destination.host.clone_from(&settings.host);
    }
    destination
}

/// Queues a fax for the server's printer, at a user's request.
pub fn print(server: &Server, visitor: &Visitor, fax: i64) -> Result<(), Failure> {
    let printer = server.settings.delivery.printer.as_ref();
    let printer = printer.ok_or_else(|| not_configured("printer", "printer"))?;
    server.database.transaction(|session| {
        let sql = "SELECT id FROM faxes WHERE id = $1 AND deleted = 0 AND ($2 = 1 OR is_private = 0
            OR EXISTS (SELECT id FROM readers WHERE fax = $1 AND reader = $3)) {lock}";
        if session.query(sql, values![fax, visitor.user.is_admin, visitor.user.id])?.is_empty() {
            return Err(Failure::new(format_args!("there is no fax {fax}")).with_code("not_found"));
        }
        let to = destination(&server.settings, printer);
        queue::add(session, &to, Event::Received, &json!({"id": fax}))?;
        Ok(visitor.record(session, "print", &format!("inbox/{fax}"))?)
    })
}

/// Reads a fax into a print job. Nothing has reached a printer yet.
pub fn job(server: &Server, fax: i64) -> Result<Job, Failure> {
    let mut job = Job::new(&format!("Fax {fax}"))?;
    for page in inbox::stored(&server.database, fax)?.pages(&server.scratch)? {
        job.add(&page?)?;
    }
    Ok(job)
}

/// A failure that is worth trying again means that nothing was printed.
pub fn run(
    server: &Server,
    job: &Job,
    printer: &PrinterName,
    stop: &Stop,
) -> Result<String, Failure> {
    let options = &server.settings.delivery.printing;
    // Printing would not tell a printer that is switched off from one that fails in mid-job.
    if let Err(error) = probe_with(printer, options, stop)
        && !error.is_worth_retrying()
    {
        return Err(Failure::try_again(error));
    }
    let on_event = &mut |event| {
        if let PrintEvent::Waiting { cause, .. } = event {
            log::warn(format_args!("waiting for {printer}: {cause}"));
        }
    };
    let report = job.print(printer, options, stop, on_event)?;
    report.warnings.iter().for_each(log::warn);
    Ok(if report.confirmed { "printed" } else { "the printer has the job" }.into())
}
