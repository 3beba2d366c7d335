//! Transactions (RFC 3261, section 17): repeating a message until it is answered, and knowing a repeat.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::message::Message;

const T1: Duration = Duration::from_millis(500);
const T2: Duration = Duration::from_secs(4);
/// How long a message is repeated, and its repeats are looked for: 64 times T1.
pub(super) const LIFETIME: Duration = Duration::from_secs(32);
/// How long an INVITE is remembered that has been taken up but not decided.
const LONGEST_RINGING: Duration = Duration::from_secs(600);
/// Beyond so many, the oldest response is forgotten early.
const MOST_RESPONSES: usize = 4096;

/// The cause of a request's failure when nothing at all is known.
pub(super) const SILENCE: &str = "no reply";

/// Something for the sockets to do.
pub(super) enum Output {
    Send(SocketAddr, Vec<u8>),
    /// The connection, if there is one, seems dead.
    Disconnect(SocketAddr),
}

/// How a request of ours ended.
pub(super) struct Outcome {
    pub request: Message,
    pub peer: SocketAddr,
    /// A final response, or why there is none.
    pub result: Result<Message, String>,
}

#[derive(Clone, Copy)]
struct Backoff {
    due: Instant,
    interval: Duration,
}

impl Backoff {
    fn new(now: Instant) -> Self {
        Self { due: now + T1, interval: T1 }
    }

    fn fires(&mut self, now: Instant) -> bool {
        let is_due = self.due <= now;
        if is_due {
            self.interval = T2.min(self.interval * 2);
            self.due = now + self.interval;
        }
        is_due
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Sent,
    Proceeding,
    /// Nothing came in time, but something still may.
    Overdue,
    Completed,
}

struct Client {
    request: Message,
    branch: String,
    peer: SocketAddr,
    progress: Progress,
    repeat: Option<Backoff>,
    ends: Instant,
    /// A CANCEL may follow only a provisional response.
    wants_cancel: bool,
    /// The ACK for each final response, by its To tag: a forked INVITE may have several.
    acks: Vec<(String, SocketAddr, Vec<u8>)>,
}

impl Client {
    fn is_open(&self) -> bool {
        matches!(self.progress, Progress::Sent | Progress::Proceeding)
    }

    fn fail(&mut self, cause: &str, now: Instant) -> Outcome {
        (self.progress, self.repeat, self.ends) = (Progress::Overdue, None, now + LIFETIME);
        self.wants_cancel = self.request.method == "INVITE";
        Outcome { request: self.request.clone(), peer: self.peer, result: Err(cause.into()) }
    }

    /// A CANCEL, or the ACK of a refusal, which belong to the INVITE's own transaction.
    fn companion(&self, method: &str, to: &str) -> Message {
        Message::request(method, self.request.uri(), self.request.cseq)
            .with_copies(&self.request, &["Via", "Route", "From", "Call-ID"])
            .with("To", to)
    }
}

struct Server {
    response: Message,
    peer: SocketAddr,
    /// A final response to an INVITE is repeated until its ACK.
    repeat: Option<Backoff>,
    ends: Instant,
}

/// Whether two messages have the same transaction, or one is the CANCEL of the other.
pub(super) fn are_related(one: &Message, other: &Message) -> bool {
    one.cseq == other.cseq
        && one.text("Call-ID") == other.text("Call-ID")
        && one.branch() == other.branch()
}

pub(super) struct Transactions {
    is_reliable: bool,
    clients: Vec<Client>,
    servers: VecDeque<Server>,
    pub outputs: Vec<Output>,
}

impl Transactions {
    pub fn new(is_reliable: bool) -> Self {
        Self { is_reliable, clients: Vec::new(), servers: VecDeque::new(), outputs: Vec::new() }
    }

    /// Sends a request, which fails if nothing at all has come back after `patience`.
    pub fn start(&mut self, request: Message, peer: SocketAddr, now: Instant, patience: Duration) {
        self.outputs.push(Output::Send(peer, request.to_bytes()));
        self.clients.push(Client {
            branch: request.branch().into(),
            request,
            peer,
            progress: Progress::Sent,
            repeat: (!self.is_reliable).then(|| Backoff::new(now)),
            ends: now + patience,
            wants_cancel: false,
            acks: Vec::new(),
        });
    }

    fn client(&mut self, branch: &str, method: &str) -> Option<&mut Client> {
        self.clients.iter_mut().find(|c| c.branch == branch && c.request.method == method)
    }

    /// Calls an INVITE off, as soon as that is allowed.
    pub fn cancel(&mut self, branch: &str, now: Instant) {
        let Some(client) = self.client(branch, "INVITE") else { return };
        client.wants_cancel = client.progress != Progress::Proceeding;
        if !client.wants_cancel {
            client.ends = now + LIFETIME;
            let (cancel, peer) =
                (client.companion("CANCEL", client.request.text("To")), client.peer);
            self.start(cancel, peer, now, LIFETIME);
        }
    }

    /// Sends the ACK of an INVITE's final response, now and whenever that is repeated.
    pub fn acknowledge(&mut self, branch: &str, ack: &Message, peer: SocketAddr) {
        self.outputs.push(Output::Send(peer, ack.to_bytes()));
        if let Some(client) = self.client(branch, "INVITE") {
            client.acks.push((ack.tag("To").unwrap_or_default().into(), peer, ack.to_bytes()));
        }
    }

    /// Whether it answers a request of ours.
    pub fn expects(&mut self, response: &Message) -> bool {
        self.client(response.branch(), &response.method).is_some()
    }

    /// Whoever gets a 2xx to an INVITE must [`acknowledge`](Self::acknowledge) it.
    pub fn take_response(&mut self, response: Message, now: Instant) -> Option<Outcome> {
        const MOST_FORKS: usize = 8;
        let client = self.client(response.branch(), &response.method)?;
        let (code, is_invite) = (response.code(), response.method == "INVITE");
        if code < 200 {
            if is_invite && matches!(client.progress, Progress::Sent | Progress::Overdue) {
                (client.progress, client.repeat) = (Progress::Proceeding, None);
                let is_new_call = client.request.tag("To").is_none();
                client.ends = now + if is_new_call { LONGEST_RINGING } else { LIFETIME };
                if client.wants_cancel {
                    self.cancel(response.branch(), now);
                }
            }
            return None;
        }
        let tag = response.tag("To").unwrap_or_default();
        if let Some((_, peer, ack)) =
            client.acks.iter().find(|(known, ..)| known == tag || tag.is_empty())
        {
            let again = Output::Send(*peer, ack.clone());
            self.outputs.push(again);
            return None;
        } else if client.acks.len() >= MOST_FORKS {
            return None;
        }
        (client.progress, client.repeat) = (Progress::Completed, None);
        client.ends = if is_invite { now + LIFETIME } else { now };
        let (request, peer) = (client.request.clone(), client.peer);
        if is_invite && code >= 300 {
            let ack = client.companion("ACK", response.text("To"));
            self.acknowledge(response.branch(), &ack, peer);
        }
        Some(Outcome { request, peer, result: Ok(response) })
    }

    pub fn respond(&mut self, response: Message, peer: SocketAddr, now: Instant) {
        self.outputs.push(Output::Send(peer, response.to_bytes()));
        let code = response.code();
        // A 2xx passes through proxies that do not repeat it, so it is repeated even over TCP.
        let repeats =
            response.method == "INVITE" && code >= 200 && (code < 300 || !self.is_reliable);
        if let Some(earlier) = self.server(&response) {
            self.servers.remove(earlier);
        } else if self.servers.len() >= MOST_RESPONSES {
            self.servers.pop_front();
        }
        let repeat = repeats.then(|| Backoff::new(now));
        self.servers.push_back(Server { response, peer, repeat, ends: now + LIFETIME });
    }

    fn server(&self, message: &Message) -> Option<usize> {
        let matches =
            |known: &Message| known.method == message.method && are_related(known, message);
        self.servers.iter().position(|server| matches(&server.response))
    }

    /// If the request has come before, gives the same response again.
    pub fn answer_repeat(&mut self, request: &Message, peer: SocketAddr) -> bool {
        let Some(known) = self.server(request) else { return false };
        self.outputs.push(Output::Send(peer, self.servers[known].response.to_bytes()));
        true
    }

    /// Stops repeating the response to the INVITE of that number, in the dialog of `request`.
    pub fn settle(&mut self, request: &Message, cseq: u32) {
        for Server { response, repeat, .. } in &mut self.servers {
            if repeat.is_some() && response.cseq == cseq && response.tag("To") == request.tag("To")
            {
                *repeat = None;
            }
        }
    }

    /// Fails every request to `peer` that has had no response at all.
    pub fn lose(&mut self, peer: SocketAddr, cause: &str, now: Instant) -> Vec<Outcome> {
        let unanswered =
            |client: &&mut Client| client.peer == peer && client.progress == Progress::Sent;
        self.clients.iter_mut().filter(unanswered).map(|client| client.fail(cause, now)).collect()
    }

    /// Repeats what is due, and returns the requests that have waited in vain.
    pub fn tick(&mut self, now: Instant) -> Vec<Outcome> {
        let mut failed = Vec::new();
        for client in &mut self.clients {
            if client.is_open() && client.ends <= now {
                failed.push(client.fail(SILENCE, now));
            } else if client.repeat.as_mut().is_some_and(|repeat| repeat.fires(now)) {
                self.outputs.push(Output::Send(client.peer, client.request.to_bytes()));
            }
        }
        self.clients.retain(|client| client.ends > now);
        self.servers.retain(|server| server.ends > now);
        for server in &mut self.servers {
            if server.repeat.as_mut().is_some_and(|repeat| repeat.fires(now)) {
                self.outputs.push(Output::Send(server.peer, server.response.to_bytes()));
            }
        }
        failed
    }

    /// What has only to be forgotten is worth no wake-up.
    pub fn next_deadline(&self) -> Option<Instant> {
        let open = self.clients.iter().filter(|client| client.is_open());
        let repeats = open.clone().map(|c| c.repeat).chain(self.servers.iter().map(|s| s.repeat));
        repeats.flatten().map(|repeat| repeat.due).chain(open.map(|client| client.ends)).min()
    }

    /// Whether the far end has yet to learn that a call or registration is over.
    pub fn is_busy(&self) -> bool {
        self.clients.iter().any(|client| client.is_open() && client.request.method != "OPTIONS")
    }
}
