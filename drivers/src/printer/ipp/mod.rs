//! The Internet Printing Protocol (RFC 8011), whatever carries it.

mod capabilities;
#[cfg(fuzzing)]
pub mod fuzzing;
mod message;
mod session;
mod state;
mod submit;

use std::time::{Duration, Instant};

use super::{
    Description, Job, Language, Name, Options, Printer, PrinterError, Receipt, Sides, Trouble,
    Watch,
};
use crate::Stop;
use crate::transport::Client;
use message::{Attributes, Reply, Request};
use session::{Operation, Session, status};
use state::Stage;

/// Where IPP Everywhere and IPP over USB have the printer.
const USUAL_PATH: &str = "/ipp/print";

pub(super) struct IppPrinter {
    name: Name,
    session: Session,
    attributes: Attributes,
    /// Those that may still be used, best first.
    languages: Vec<Language>,
    description: Description,
    /// What a printer that charges for jobs gave in answer to Validate-Job.
    permit: Option<String>,
}

impl IppPrinter {
    pub(super) fn open(
        name: &Name,
        (client, path): (Client, String),
        options: &Options,
        watch: &mut Watch,
    ) -> Result<Self, Trouble> {
        let path = if path.is_empty() { USUAL_PATH } else { &path };
        let mut session = Session::new(client, path, options);
        let attributes = ask_printer(&mut session, capabilities::WANTED, watch)?;
        let languages = match (options.language, name) {
            (Some(chosen), _) => vec![chosen],
            (None, Name::Cups(_)) => capabilities::FOR_A_QUEUE.into(),
            (None, _) => capabilities::FOR_A_PRINTER.into(),
        };
        let description = capabilities::describe(&attributes, &languages)
            .map_err(|offered| Trouble::no_language(options.language, &offered))?;
        Ok(Self { name: name.clone(), session, attributes, languages, description, permit: None })
    }

    fn ask_obstacle(&mut self, watch: &mut Watch) -> Result<Option<String>, Trouble> {
        Ok(state::obstacle(&ask_printer(&mut self.session, state::OF_PRINTER, watch)?))
    }

    /// A printer with no room for a job may take it and drop it. Whatever else ails it, the job is
    /// sent, since the empty tray may not be the one that it needs.
    fn await_room(&mut self, watch: &mut Watch) -> Result<(), Trouble> {
        let start = Instant::now();
        while let Some(obstacle) = self.ask_obstacle(watch)? {
            if !obstacle.contains(state::NO_ROOM) {
                watch.tell(&obstacle);
                break;
            } else if start.elapsed() >= watch.patience {
                return Err(Trouble::NotReady(obstacle));
            }
            watch.wait_for(&obstacle)?;
        }
        Ok(())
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
                Err(Trouble::NoSuchPrinter) if hindrance.is_some() => {
                    let why = hindrance.unwrap_or_default();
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
            // Our own job may be what fills its memory.
            let obstacle =
                self.ask_obstacle(watch).ok().flatten().filter(|it| it != state::NO_ROOM);
            why = obstacle.clone().or(why);
            hindrance = obstacle.or(hindrance.filter(|_| stage.is_none()));
            if let Some(Stage::Printing(done)) = stage {
                // What ails it may concern another tray.
                let is_through = done.is_some_and(|done| i64::from(done) >= impressions.into());
                hindrance.take_if(|_| is_through);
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
        let complete = |request: Request| request.asking_for(state::OF_JOB);
        let reply = self.session.perform(Operation::GetJobAttributes(id), complete, watch)?;
        Ok(state::stage(&reply.merged()))
    }

    fn cancel(&mut self, id: i32) -> Result<Reply, Trouble> {
        briefly(|watch| self.session.perform(Operation::CancelJob(id), |request| request, watch))
    }

    fn deliver(&mut self, job: &Job, watch: &mut Watch) -> Result<Receipt, Trouble> {
        self.await_room(watch)?;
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

    fn rehearse(
        &mut self,
        media: &str,
        sides: Sides,
        watch: &mut Watch,
    ) -> Result<(), PrinterError> {
        self.validate(media, sides, watch).map_err(|trouble| trouble.on(&self.name))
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
    let complete = |request: Request| request.asking_for(wanted);
    let mut reply = session.ask(Operation::GetPrinterAttributes, complete, watch)?;
    // Canon's SELPHY CP1500 calls every good answer an internal error.
    let is_answered = reply.groups.iter().any(|group| wanted.iter().any(|name| group.has(name)));
    if reply.status == status::INTERNAL_ERROR && is_answered {
        reply.status = 0;
    }
    Ok(session::judge(reply)?.merged())
}

/// For a question on the side, which must not hold things up and must go out even after a stop.
fn briefly<T>(ask: impl FnOnce(&mut Watch) -> T) -> T {
    ask(&mut Watch::new(Duration::from_secs(3), &Stop::default(), &mut |_| ()))
}

/// The name and description of each queue of a CUPS server.
pub(super) fn list_queues(server: Client) -> Result<Vec<(String, String)>, Trouble> {
    let complete =
        |request: Request| request.asking_for(&["printer-name", "printer-make-and-model"]);
    let mut session = Session::new(server, "/", &Options::default());
    let reply = briefly(|watch| session.perform(Operation::CupsGetPrinters, complete, watch))?;
    let named = |queue: &Attributes| {
        let model = queue.text("printer-make-and-model").unwrap_or_default();
        Some((queue.text("printer-name")?.into(), model.into()))
    };
    Ok(reply.groups.iter().filter_map(named).collect())
}
