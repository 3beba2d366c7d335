//! The Internet Printing Protocol (RFC 8011), whatever carries it.

mod capabilities;
#[cfg(fuzzing)]
pub mod fuzzing;
mod message;
mod session;
mod state;

use std::time::{Duration, Instant};

use super::{Description, Job, Name, Printer, PrinterError, Receipt, Trouble, Watch};
use crate::Stop;
use crate::transport::{Client, Fault, TransportError};
use message::{Attributes, Reply, Request, tag};
use session::{Operation, Session, signed};
use state::Stage;

/// Where IPP Everywhere and IPP over USB have the printer.
const USUAL_PATH: &str = "/ipp/print";

pub(super) struct IppPrinter {
    name: Name,
    session: Session,
    description: Description,
    /// The job attributes that keep the printer from scaling or tinting, where it has them.
    settings: Vec<(&'static str, &'static str)>,
}

impl IppPrinter {
    pub(super) fn open(
        name: &Name,
        client: Client,
        path: &str,
        watch: &mut Watch,
    ) -> Result<Self, Trouble> {
        let mut session = Session::new(client, if path.is_empty() { USUAL_PATH } else { path });
        let printer = ask_printer(&mut session, capabilities::WANTED, watch)?;
        let languages = match name {
            Name::Cups(_) => capabilities::FOR_A_QUEUE,
            _ => capabilities::FOR_A_PRINTER,
        };
        let description = capabilities::describe(&printer, languages)?;
        let settings = [("print-scaling", "none"), ("print-color-mode", "monochrome")]
            .into_iter()
            .filter(|(name, value)| printer.lists(&format!("{name}-supported"), value))
            .collect();
        Ok(Self { name: name.clone(), session, description, settings })
    }

    fn ask_obstacle(&mut self, watch: &mut Watch) -> Result<Option<String>, Trouble> {
        Ok(state::obstacle(&ask_printer(&mut self.session, state::OF_PRINTER, watch)?))
    }

    /// Returns the job's number. Print-Job is the one way to print that every printer has.
    fn submit(&mut self, job: &Job, watch: &mut Watch) -> Result<Option<i32>, Trouble> {
        let title = job.title.replace(char::is_control, " ");
        let format = capabilities::mime_type(self.description.format.language);
        let choices = [("media", job.media), ("sides", capabilities::sides_keyword(job.sides))];
        // Some printers refuse `sides` altogether if they have only one.
        let choices = &choices[..if self.description.sides.is_empty() { 1 } else { 2 }];
        let complete = |request| {
            let request = signed(request)
                .text(tag::NAME, "job-name", &title)
                .text(tag::MIME_TYPE, "document-format", format)
                .group(tag::JOB_GROUP);
            let keywords = choices.iter().chain(&self.settings);
            keywords.fold(request, |request, (name, value)| request.text(tag::KEYWORD, name, value))
        };
        match self.session.perform(Operation::PrintJob, complete, Some(job.document), watch) {
            Ok(reply) => Ok(reply.merged().number("job-id")),
            // A printer with no room for a whole job stops reading when its paper runs out.
            Err(stalled @ Trouble::Transport(TransportError { fault: Fault::Stalled(_), .. })) => {
                Err(briefly(|watch| self.ask_obstacle(watch))
                    .ok()
                    .flatten()
                    .map_or(stalled, Trouble::CutShort))
            }
            Err(trouble) => Err(trouble),
        }
    }

    /// Waits for the job's end. Returns whether the printer confirmed it.
    fn follow(&mut self, id: i32, impressions: u32, watch: &mut Watch) -> Result<bool, Trouble> {
        let (start, mut pause) = (Instant::now(), Duration::from_millis(100));
        let (mut last_progress, mut furthest) = (start, None);
        let longest = watch.patience.saturating_mul(impressions.saturating_add(2));
        // What has kept the job from printing since it was last seen to move.
        let mut hindrance: Option<String> = None;
        loop {
            // A printer that is hard at work may drop a question; only lasting silence counts.
            let (stage, mut why) = match self.ask_stage(id, watch) {
                Ok(Some(Stage::Completed)) => return Ok(true),
                Ok(Some(Stage::Abandoned(why))) => return Err(Trouble::Abandoned(why)),
                Ok(Some(Stage::Held(why))) => (None, Some(hindrance.insert(why).clone())),
                Ok(Some(stage)) => (Some(stage), None),
                // It has been switched off, as to clear a jam.
                Err(Trouble::NoSuchPrinter) if let Some(why) = &hindrance => {
                    return Err(Trouble::Abandoned(format!("the printer forgot it ({why})")));
                }
                Err(refusal @ Trouble::Refused(_)) if hindrance.is_some() => {
                    (None, Some(refusal.to_string()))
                }
                // Some forget a job the moment that it is done, and some never tell.
                Ok(None) | Err(Trouble::NoSuchPrinter | Trouble::Refused(_) | Trouble::Guarded) => {
                    return Ok(false);
                }
                Err(trouble) if trouble.is_stop() => return Err(trouble),
                Err(trouble) => (None, Some(trouble.to_string())),
            };
            let obstacle = self.ask_obstacle(watch).ok().flatten();
            why = obstacle.clone().or(why);
            hindrance = obstacle.or(hindrance.filter(|_| stage.is_none()));
            if let Some(Stage::Printing(done)) = stage {
                // Many printers count nothing until the end, and then `longest` is the only bound.
                if Some(done) > furthest || (why.is_none() && done.unwrap_or(0) == 0) {
                    (last_progress, furthest) = (Instant::now(), Some(done));
                }
            }
            why.as_deref().inspect(|why| watch.tell(why));
            if last_progress.elapsed() >= watch.patience || start.elapsed() >= longest {
                let waited = format!("still waiting after {} s", start.elapsed().as_secs());
                return Err(Trouble::Unfinished(why.unwrap_or(waited)));
            }
            watch.pause(pause)?;
            pause = (pause * 2).min(Duration::from_secs(2));
        }
    }

    fn ask_stage(&mut self, id: i32, watch: &mut Watch) -> Result<Option<Stage>, Trouble> {
        let complete =
            |request: Request| signed(request.integer("job-id", id)).asking_for(state::OF_JOB);
        let reply = self.session.perform(Operation::GetJobAttributes, complete, None, watch)?;
        Ok(state::stage(&reply.merged()))
    }

    fn cancel(&mut self, id: i32) -> Result<Reply, Trouble> {
        let complete = |request: Request| signed(request.integer("job-id", id));
        briefly(|watch| self.session.perform(Operation::CancelJob, complete, None, watch))
    }

    fn deliver(&mut self, job: &Job, watch: &mut Watch) -> Result<Receipt, Trouble> {
        // The job is sent even so, since the empty tray may not be the one that it needs.
        self.ask_obstacle(watch)?.inspect(|obstacle| watch.tell(obstacle));
        let Some(id) = self.submit(job, watch)? else {
            return Ok(Receipt { job: None, confirmed: false });
        };
        match self.follow(id, job.impressions, watch) {
            Ok(confirmed) => Ok(Receipt { job: Some(id), confirmed }),
            Err(trouble) if trouble.is_stop() => Err(match self.cancel(id) {
                Ok(_) => trouble,
                Err(cause) => Trouble::Unfinished(format!("it could not be cancelled ({cause})")),
            }),
            Err(trouble) => Err(trouble),
        }
    }
}

impl Printer for IppPrinter {
    fn description(&self) -> &Description {
        &self.description
    }

    fn obstacle(&mut self, watch: &mut Watch) -> Result<Option<String>, PrinterError> {
        self.ask_obstacle(watch).map_err(|trouble| trouble.on(&self.name))
    }

    fn print(&mut self, job: &Job, watch: &mut Watch) -> Result<Receipt, PrinterError> {
        self.deliver(job, watch).map_err(|trouble| trouble.on(&self.name))
    }
}

fn ask_printer(
    session: &mut Session,
    wanted: &[&str],
    watch: &mut Watch,
) -> Result<Attributes, Trouble> {
    let complete = |request| signed(request).asking_for(wanted);
    Ok(session.perform(Operation::GetPrinterAttributes, complete, None, watch)?.merged())
}

/// For a question on the side, which must not hold things up and must go out even after a stop.
fn briefly<T>(ask: impl FnOnce(&mut Watch) -> T) -> T {
    ask(&mut Watch::new(Duration::from_secs(3), &Stop::default(), &mut |_| ()))
}

/// The name and description of each queue of a CUPS server.
pub(super) fn list_queues(server: Client) -> Result<Vec<(String, String)>, Trouble> {
    let complete =
        |request| signed(request).asking_for(&["printer-name", "printer-make-and-model"]);
    let mut session = Session::new(server, "/");
    let reply =
        briefly(|watch| session.perform(Operation::CupsGetPrinters, complete, None, watch))?;
    let named = |queue: &Attributes| {
        let model = queue.text("printer-make-and-model").unwrap_or_default();
        Some((queue.text("printer-name")?.into(), model.into()))
    };
    Ok(reply.groups.iter().filter_map(named).collect())
}
