//! Handing a job to an IPP printer, once and only once.

use std::hash::{BuildHasher, RandomState};
use std::time::Instant;

use super::message::{Attributes, Reply, Request, tag};
use super::session::{self, Answer, BUSY, Operation, status};
use super::{IppPrinter, briefly, capabilities, state};
use crate::printer::{Job, Name, Sides, Trouble, Watch};
use crate::transport::{Fault, TransportError};

impl IppPrinter {
    /// What Validate-Job and Print-Job both say of a job.
    fn ticket(&self, name: &str, media: &str, sides: Sides) -> impl Fn(Request) -> Request + use<> {
        let format =
            capabilities::document_format(&self.attributes, self.description.format.language);
        let mut keywords =
            vec![("media", capabilities::media_keyword(&self.attributes, media).to_owned())];
        // Some printers refuse `sides` altogether if they have only one.
        if !self.description.sides.is_empty() {
            keywords.push(("sides", capabilities::sides_keyword(sides).into()));
        }
        // These keep the printer from scaling or tinting. The last is the older name of the second.
        let settings = [
            ("print-scaling", "none"),
            ("print-color-mode", "monochrome"),
            ("output-mode", "monochrome"),
        ];
        let offered = settings
            .into_iter()
            .filter(|(name, value)| self.attributes.lists(&format!("{name}-supported"), value));
        keywords.extend(offered.map(|(name, value)| (name, value.into())));
        let (name, permit) = (name.to_owned(), self.permit.clone());
        move |request| {
            let request = request.text(tag::NAME, "job-name", &name);
            let request = request.text(tag::MIME_TYPE, "document-format", format);
            let request = (permit.iter())
                .fold(request, |request, uri| request.text(tag::URI, "job-authorization-uri", uri));
            keywords.iter().fold(request.group(tag::JOB_GROUP), |request, (name, value)| {
                request.text(tag::KEYWORD, name, value)
            })
        }
    }

    /// Drops from the description what the printer lists and then does not take: a language, or
    /// the duplex unit that this one was sold without. Any other refusal is left to Print-Job,
    /// since many printers get Validate-Job wrong.
    pub(super) fn validate(
        &mut self,
        media: &str,
        sides: Sides,
        watch: &mut Watch,
    ) -> Result<(), Trouble> {
        let code = Operation::ValidateJob.code().into();
        while self.attributes.numbers("operations-supported").any(|listed| listed == code) {
            let ticket = self.ticket("fax", media, sides);
            let reply = match self.session.ask(Operation::ValidateJob, ticket, watch) {
                Err(Trouble::Http(_) | Trouble::Malformed(_) | Trouble::NoSuchPrinter) => break,
                Err(Trouble::Transport(TransportError { fault: Fault::Truncated, .. })) => break,
                reply => reply?,
            };
            if reply.status == status::FORMAT_NOT_SUPPORTED {
                self.languages.retain(|&language| language != self.description.format.language);
                match capabilities::describe(&self.attributes, &self.languages) {
                    Ok(next) => self.description = next,
                    Err(_) => break,
                }
                continue;
            }
            if reply.unsupported.has("sides") {
                self.description.sides.clear();
            }
            self.permit = reply.merged().text("job-authorization-uri").map(String::from);
            break;
        }
        Ok(())
    }

    /// Returns the job's number. Print-Job is the one way to print that every printer has.
    pub(super) fn submit(&mut self, job: &Job, watch: &mut Watch) -> Result<Option<i32>, Trouble> {
        let title = job.title.replace(char::is_control, " ");
        // CUPS means it when it says "busy". A printer's job gets a mark, to be looked for by.
        let mark = (!matches!(self.name, Name::Cups(_)))
            .then(|| format!("{:06x}", RandomState::new().hash_one(()) >> 40));
        let name = match &mark {
            // Printers keep only so much of a name.
            Some(mark) => format!("{} {mark}", &title[..title.floor_char_boundary(56)]),
            None => title,
        };
        let (ticket, start) = (self.ticket(&name, job.media, job.sides), Instant::now());
        loop {
            let refusal =
                match self.session.attempt(Operation::PrintJob(job.document), &ticket, watch) {
                    Ok(Answer::Final(reply)) => return taken(session::judge(reply)?),
                    Ok(Answer::Busy(refusal)) => refusal,
                    Err(trouble) => return Err(self.explain_stall(trouble)),
                };
            // A refusal in IPP is the printer's own, but one in HTTP may come from what stands before it.
            let is_own = !refusal.groups.is_empty();
            if let Some(id) = live_job(&refusal.merged()) {
                return Ok(Some(id));
            }
            let doubt = |trouble: Trouble| match trouble {
                Trouble::NotReady(why) if !is_own => Trouble::InDoubt(why),
                other => other,
            };
            watch.wait_for(BUSY)?;
            if let Some(mark) = &mark
                && let Some(id) = self.find_job(mark, watch).map_err(doubt)?
            {
                return Ok(Some(id));
            } else if start.elapsed() >= watch.patience {
                return Err(Trouble::NotReady(BUSY.into()));
            }
        }
    }

    /// A printer, or ipp-usb in front of it, may say "busy" of a job that it has taken.
    fn find_job(&mut self, mark: &str, watch: &mut Watch) -> Result<Option<i32>, Trouble> {
        // In this order, a job that ends meanwhile is not missed.
        for which in ["not-completed", "completed"] {
            let complete = |request: Request| {
                let wanted = [&["job-id", "job-name"], state::OF_JOB].concat();
                request.text(tag::KEYWORD, "which-jobs", which).asking_for(&wanted)
            };
            let Reply { groups, .. } = match self.session.ask(Operation::GetJobs, complete, watch) {
                // Of one that will not tell, there is only its word.
                Err(Trouble::Guarded | Trouble::Http(_) | Trouble::NoSuchPrinter) => continue,
                reply => reply?,
            };
            let is_ours = |job: &&Attributes| job.texts("job-name").any(|name| name.contains(mark));
            if let Some(id) = groups.iter().filter(is_ours).find_map(live_job) {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// A printer with no room for a whole job stops reading when its paper runs out.
    fn explain_stall(&mut self, trouble: Trouble) -> Trouble {
        if !matches!(trouble, Trouble::Transport(TransportError { fault: Fault::Stalled(_), .. })) {
            return trouble;
        }
        briefly(|watch| self.ask_obstacle(watch)).ok().flatten().map_or(trouble, Trouble::CutShort)
    }
}

/// The number of a job that was accepted, unless the same reply says that it has been given up.
fn taken(reply: Reply) -> Result<Option<i32>, Trouble> {
    let id = reply.job_id();
    match state::stage(&reply.merged()) {
        Some(state::Stage::Abandoned(why)) => Err(Trouble::Abandoned(why)),
        _ => Ok(id),
    }
}

/// The job's number, unless the printer says that it gave the job up with nothing printed.
fn live_job(job: &Attributes) -> Option<i32> {
    let is_void = matches!(state::stage(job), Some(state::Stage::Abandoned(_)))
        && job.number("job-impressions-completed") == Some(0);
    job.number("job-id").filter(|&id| id > 0 && !is_void)
}
