//! `faxwright outbox`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use hyper::Method;
use serde_json::Value;

use crate::failure::Failure;
use crate::report::report_line;
use crate::server::client::{Client, Form, Reply};
use crate::server::http::MOST_BYTES;
use crate::server::outbox::options::Fields;
use crate::server::outbox::proof::{self, text};
use crate::server::secret;
use crate::terminal;

const ASK_EVERY: Duration = Duration::from_millis(500);
/// How often an upload is made, under the one key, while it is unknown whether it got through.
const UPLOAD_TRIES: usize = 5;

/// Give faxes to a server to send, and see how they fare
#[derive(clap::Args)]
#[command(after_help = "\
The token comes from FAXWRIGHT_TOKEN; `faxwright user token` makes one.

Examples:
  faxwright outbox add 555-0100 letter.pdf --wait
  faxwright outbox list --status failed")]
pub struct Args {
    /// Where `faxwright serve` listens
    #[arg(long, value_name = "URL", env = "FAXWRIGHT_SERVER", global = true)]
    #[arg(default_value = "http://127.0.0.1:8329")]
    server: String,

    /// Give the server's answer as JSON
    #[arg(long, global = true)]
    json: bool,

    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Queue a fax, and print its job's id
    Add(Add),
    /// List jobs, newest first
    List {
        /// Only the jobs with this status
        #[arg(long, value_parser = ["queued", "sending", "sent", "failed", "cancelled"])]
        status: Option<String>,
        /// How many, up to 500
        #[arg(long, value_name = "N", default_value_t = 50)]
        limit: u16,
        /// Only the jobs before this one
        #[arg(long, value_name = "ID")]
        before: Option<i64>,
    },
    /// Show a job, and each attempt at it
    Show { id: i64 },
    /// Cancel a job, even in the middle of its call
    Cancel { id: i64 },
    /// Dial again now, going on from the first page that was not confirmed
    Retry { id: i64 },
}

#[derive(clap::Args)]
struct Add {
    /// The number, as you would write it; a comma is a pause
    number: String,

    /// Documents, pictures or fax files; - is standard input
    #[arg(value_name = "INPUT")]
    inputs: Vec<PathBuf>,

    /// Wait until the job has ended, and exit as `send` does
    #[arg(long)]
    wait: bool,

    /// Makes it safe to run the command again: the same key never makes a second job
    #[arg(long, value_name = "TEXT")]
    idempotency_key: Option<String>,

    #[command(flatten)]
    options: Fields,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let no_token = || {
        let hint = "set FAXWRIGHT_TOKEN to one from `faxwright user token NAME`";
        Failure::usage("there is no token").with_hint(Some(hint)).with_code("unauthorized")
    };
    let client = Client::new(&args.server, secret::token_from_environment().ok_or_else(no_token)?)?;
    let session = Session { client, json: args.json };
    let (method, route) = match args.command {
        Command::Add(add) => return session.add(&add),
        Command::List { status, limit, before } => {
            let status = status.map(|status| format!("&status={status}")).unwrap_or_default();
            let cursor = before.map(|id| format!("&cursor={id}")).unwrap_or_default();
            return session.list(&format!("outbox?limit={limit}{status}{cursor}"));
        }
        Command::Show { id } => (Method::GET, format!("outbox/{id}")),
        Command::Cancel { id } => (Method::POST, format!("outbox/{id}/cancel")),
        Command::Retry { id } => (Method::POST, format!("outbox/{id}/retry")),
    };
    session.show(&session.ask(method, &route)?)
}

struct Session {
    client: Client,
    json: bool,
}

impl Session {
    fn ask(&self, method: Method, route: &str) -> Result<Value, Failure> {
        self.accepted(self.client.ask(method, route)?)
    }

    fn accepted(&self, Reply { status, document }: Reply) -> Result<Value, Failure> {
        if status.is_success() {
            return Ok(document);
        }
        if self.json {
            terminal::say_json(&document)?;
        }
        let message = text(&document["error"]).unwrap_or_else(|| status.to_string());
        let failure = match status.as_u16() {
            400 => Failure::usage(message),
            408 | 503 | 507 => Failure::try_again(message),
            _ => Failure::new(message),
        };
        Err(failure.with_hint(text(&document["hint"])))
    }

    fn add(&self, add: &Add) -> Result<(), Failure> {
        let mut form = Form::new()?;
        form.add("number", None, add.number.as_bytes());
        add.options.0.iter().for_each(|(name, value)| form.add(name, None, value.as_bytes()));
        add.inputs.iter().try_for_each(|input| attach(input, &mut form))?;
        let key = add.idempotency_key.clone().map_or_else(|| secret::random_text(18), Ok)?;
        if !key.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return Err(Failure::usage("--idempotency-key takes only printable ASCII characters"));
        }
        // While nothing has been posted, a failure is sure to have left no job behind.
        self.ask(Method::GET, "lines")?;
        let job = self.upload(&form, &key)?["jobs"][0].take();
        let id =
            job["id"].as_i64().ok_or_else(|| Failure::new("that key's job has been deleted"))?;
        if !self.json {
            job["warnings"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(text)
                .for_each(terminal::warn);
        }
        match (add.wait, self.json) {
            (true, _) => self.wait(id),
            (false, true) => terminal::say_json(&job),
            (false, false) => terminal::say(id),
        }
    }

    fn upload(&self, form: &Form, key: &str) -> Result<Value, Failure> {
        let mut cause = String::new();
        for _ in 0..UPLOAD_TRIES {
            match self.client.post("outbox", form, key) {
                Ok(reply) if reply.status != 503 => return self.accepted(reply),
                Ok(reply) => cause = text(&reply.document["error"]).unwrap_or_default(),
                Err(failure) => cause = failure.message,
            }
            thread::sleep(ASK_EVERY * 4);
        }
        // Not exit 75, which would invite a script to make a second job.
        Err(Failure::new(format_args!("the fax may or may not be queued: {cause}"))
            .with_hint(Some(format!("run this again with --idempotency-key={key}")))
            .with_code("server_unreachable"))
    }

    /// The job outlives a restart of the server, and so does the wait for it.
    fn wait(&self, id: i64) -> Result<(), Failure> {
        let mut said = String::new();
        let job = loop {
            let news = match self.client.ask(Method::GET, &format!("outbox/{id}")) {
                Ok(reply) if reply.status.is_server_error() => "waiting for the database".into(),
                Ok(reply) => match self.accepted(reply)? {
                    job if job["status"] == "queued" || job["status"] == "sending" => {
                        progress(&job)
                    }
                    job => break job,
                },
                Err(failure) => failure.message,
            };
            if news != said {
                terminal::note(format_args!("job {id}: {news}"));
                said = news;
            }
            thread::sleep(ASK_EVERY);
        };
        self.show(&job).err().iter().for_each(Failure::report);
        let last = job["history"].as_array().and_then(|calls| calls.last());
        let error = text(&job["error"]).unwrap_or_default();
        match job["status"].as_str() {
            Some("sent") => Ok(()),
            Some("failed") if last.is_some_and(|call| call["is_worth_retrying"] == true) => {
                Err(Failure::try_again(error))
            }
            _ => Err(Failure::new(error)),
        }
    }

    fn list(&self, route: &str) -> Result<(), Failure> {
        let list = self.ask(Method::GET, route)?;
        if self.json {
            return terminal::say_json(&list);
        }
        list["jobs"].as_array().into_iter().flatten().try_for_each(|job| {
            let [id, created, number] =
                ["id", "created", "number"].map(|name| text(&job[name]).unwrap_or_default());
            terminal::say(format_args!("{id:>6}  {created}  {number:<18}  {}", progress(job)))
        })
    }

    fn show(&self, job: &Value) -> Result<(), Failure> {
        if self.json {
            return terminal::say_json(job);
        }
        proof::rows(job).iter().map(report_line).try_for_each(terminal::say)?;
        job["history"].as_array().into_iter().flatten().try_for_each(|call| {
            let [time, host, modem] =
                ["time", "host", "modem"].map(|name| text(&call[name]).unwrap_or_default());
            let plain = if call["end_time"].is_null() { "under way" } else { "sent" };
            let result = text(&call["error"]).unwrap_or_else(|| plain.into());
            terminal::say(report_line(&("Attempt", format!("{time}, {modem} on {host}: {result}"))))
        })
    }
}

fn progress(job: &Value) -> String {
    let pages = format!("{} of {} pages confirmed", job["pages_confirmed"], job["pages"]);
    let next = text(&job["next_attempt"]).map(|time| format!("next attempt at {time}"));
    let parts = [text(&job["status"]), Some(pages), text(&job["error"]), next];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn attach(input: &Path, form: &mut Form) -> Result<(), Failure> {
    let (mut content, limit) = (Vec::new(), MOST_BYTES as u64);
    let (name, read) = match input.as_os_str() == "-" {
        true => ("standard input".into(), io::stdin().take(limit).read_to_end(&mut content)),
        false => (
            input.file_name().unwrap_or_default().to_string_lossy(),
            File::open(input).and_then(|file| file.take(limit).read_to_end(&mut content)),
        ),
    };
    let unreadable = |why| Failure::new(format_args!("cannot read {}: {why}", input.display()));
    read.map_err(|why| unreadable(why).with_code("bad_document"))?;
    form.add("file", Some(&name), &content);
    if form.size() > MOST_BYTES {
        let message = format!("the server takes up to {} MiB at once", MOST_BYTES >> 20);
        return Err(Failure::new(message).with_code("too_large"));
    }
    Ok(())
}
