//! What follows a call: the PDF, the printout and the user's command. None of it holds up a modem.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread::Scope;

use super::hook::Hook;
use super::receive_event::News;
use super::switchboard::Operator;
use super::{ReceiveEvent, ReceiveOptions, ReceivedFax};
use crate::station::Stop;
use crate::station::documents::{Conversion, ConvertError, Pages, ReadOptions};
use crate::station::print::{Job, PrintEvent, PrintOptions, PrinterName};

/// How many faxes may wait for the printer. Each holds a file open.
const PRINT_QUEUE: usize = 200;

#[derive(Clone)]
pub(super) struct PostProcessor<'a> {
    options: &'a ReceiveOptions,
    operator: Option<&'a dyn Operator>,
    stop: &'a Stop,
    news: Sender<News>,
    print_queue: Option<SyncSender<(PathBuf, Job)>>,
}

impl<'a> PostProcessor<'a> {
    /// The printer's thread runs until this value and its clones are gone and its queue is empty.
    pub(super) fn start(
        scope: &'a Scope<'a, '_>,
        options: &'a ReceiveOptions,
        operator: Option<&'a dyn Operator>,
        stop: &'a Stop,
        news: Sender<News>,
    ) -> Self {
        let mut this = Self { options, operator, stop, news, print_queue: None };
        if let Some((printer, how)) = &options.printer {
            let (queue, jobs) = mpsc::sync_channel(PRINT_QUEUE);
            let printing = this.clone();
            scope.spawn(move || printing.print_in_turn(jobs, printer, how));
            this.print_queue = Some(queue);
        }
        this
    }

    /// Gives the fax a thread of its own, so that a command that hangs holds up no other fax.
    pub(super) fn take(&self, scope: &'a Scope<'a, '_>, fax: ReceivedFax) {
        let this = self.clone();
        scope.spawn(move || this.see_to(fax));
    }

    fn see_to(&self, mut fax: ReceivedFax) {
        let Some(file) = fax.file.clone() else {
            return self.tell(ReceiveEvent::Received(fax.into()));
        };
        // The PDF and the print job come first: whoever hears of the file may move it.
        if self.options.pdf {
            fax.pdf = write_pdf(&file).inspect_err(|why| self.warn(&file, "has no PDF", why)).ok();
        }
        let job = self.print_queue.as_ref().map(|queue| (queue, print_job(&file)));
        let hook = self.options.exec.as_deref().map(|command| Hook::new(command, &fax));
        self.operator.iter().for_each(|operator| operator.note_stored(&fax));
        self.tell(ReceiveEvent::Received(fax.into()));

        if let Some((queue, job)) = job {
            let full = |_| "too many faxes are waiting for the printer".into();
            if let Err(why) = job.and_then(|job| queue.try_send((file.clone(), job)).map_err(full))
            {
                self.warn(&file, "was not printed", why);
            }
        }
        if let Some(Err(why)) = hook.map(|hook| hook.run(self.stop)) {
            self.warn(&file, "is stored, but its command failed", why);
        }
    }

    fn print_in_turn(&self, jobs: Receiver<(PathBuf, Job)>, to: &PrinterName, how: &PrintOptions) {
        for (file, job) in jobs {
            let on_wait = &mut |PrintEvent::Waiting { cause }: PrintEvent| {
                self.warn(&file, "is waiting for the printer", cause)
            };
            match job.print(to, how, self.stop, on_wait) {
                Ok(report) => self.tell(ReceiveEvent::Printed { file, report }),
                Err(why) => self.warn(&file, "was not printed", why),
            }
        }
    }

    fn warn(&self, file: &Path, trouble: &str, why: impl Display) {
        let message = format!("{} {trouble}: {why}", file.display());
        self.tell(ReceiveEvent::Warning { file: file.into(), message });
    }

    fn tell(&self, event: ReceiveEvent) {
        // The listener outlives every thread, unless it has panicked.
        let _ = self.news.send(News::Event(event));
    }
}

fn write_pdf(file: &Path) -> Result<PathBuf, ConvertError> {
    let pdf = file.with_extension("pdf");
    let conversion = Conversion { jobs: Some(NonZeroUsize::MIN), ..Conversion::default() };
    conversion.merge(&[file.to_owned()], &pdf, drop)?.finish()?;
    Ok(pdf)
}

fn print_job(file: &Path) -> Result<Job, Box<dyn std::error::Error>> {
    let mut job = Job::new(&file.file_name().unwrap_or_default().to_string_lossy())?;
    for page in Pages::stored(&[file.to_owned()], &ReadOptions::default())? {
        job.add(&page?.page)?;
    }
    Ok(job)
}
