//! The account that all SIP lines share.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use faxwright_drivers::Stop;
use faxwright_drivers::sip::{self, Agent, Event, SipError};

use super::endpoint::SipEndpoint;
use super::failure::call_error;
use super::tracer::Tracer;
use crate::line::{Endpoint, LineError};

/// How long a failure to start stands for every line.
const TRY_AGAIN: Duration = Duration::from_secs(15);
/// The same if we were refused, since providers shut out an address that keeps trying.
const TRY_AGAIN_IF_REFUSED: Duration = Duration::from_secs(600);

/// An account at a SIP provider. This is the binary's way in, and no part of the library's API.
#[derive(Clone, Debug)]
pub struct SipOptions {
    /// The account, and how to reach it.
    pub agent: sip::Options,
    /// A file to which its messages and its calls' frames are added.
    pub trace: Option<PathBuf>,
}

impl SipOptions {
    /// A name for each call that it can carry at once, which stands where a modem's port would.
    pub fn line_names(&self) -> impl Iterator<Item = PathBuf> + use<> {
        (1..=self.agent.max_calls).map(|line| format!("sip-{line}").into())
    }
}

/// What happens to the account outside any call.
pub(crate) enum Notice {
    Registered,
    Unregistered(LineError),
    Stranger(IpAddr),
}

enum State {
    Idle,
    Started(Agent, Tracer),
    Failed { error: SipError, until: Instant },
}

pub(crate) struct Provider<'a> {
    options: &'a SipOptions,
    state: Mutex<State>,
    /// The agent's thread may outlive this value, and must not keep what this holds alive.
    listener: Arc<dyn Fn(Notice) + Send + Sync>,
}

impl<'a> Provider<'a> {
    pub fn new(options: &'a SipOptions, listener: impl Fn(Notice) + Send + Sync + 'static) -> Self {
        Self { options, state: Mutex::new(State::Idle), listener: Arc::new(listener) }
    }

    /// Opens a line. The first to be opened listens and registers for all.
    pub fn open(&self, name: &Path, stop: &Stop) -> Result<Box<dyn Endpoint>, LineError> {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            match &*state {
                State::Started(agent, tracer) => {
                    return Ok(Box::new(SipEndpoint::new(agent.clone(), name, tracer.clone())));
                }
                State::Failed { error, until } if Instant::now() < *until => {
                    return Err(line_error(&self.options.agent.account, error));
                }
                _ => *state = self.start(stop)?,
            }
        }
    }

    fn start(&self, stop: &Stop) -> Result<State, LineError> {
        let tracer = Tracer::open(self.options.trace.as_deref())?;
        let mut options = self.options.agent.clone();
        let (account, traced) = (options.account.clone(), tracer.clone());
        let listener = Arc::downgrade(&self.listener);
        options.observer = Some(Arc::new(move |event: Event<'_>| {
            let notice = match event {
                Event::Trace(line) => return traced.note(format_args!("{line}")),
                Event::Registered => Notice::Registered,
                Event::Unregistered(error) => Notice::Unregistered(line_error(&account, error)),
                Event::Stranger(address) => Notice::Stranger(address),
            };
            if let Some(listener) = listener.upgrade() {
                listener(notice);
            }
        }));
        Ok(match Agent::start(options, stop) {
            Ok(agent) => State::Started(agent, tracer),
            Err(error) => {
                let is_refusal = matches!(
                    error,
                    SipError::NoPassword | SipError::WrongPassword | SipError::Refused(_)
                );
                let wait = if is_refusal { TRY_AGAIN_IF_REFUSED } else { TRY_AGAIN };
                State::Failed { error, until: Instant::now() + wait }
            }
        })
    }
}

fn line_error(account: &sip::Account, error: &SipError) -> LineError {
    match error {
        SipError::Stopped => LineError::Stopped,
        _ => LineError::Sip { account: account.to_string(), cause: call_error(error) },
    }
}
