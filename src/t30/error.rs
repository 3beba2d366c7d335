//! The ways in which a call goes wrong.

use std::io;

/// Why a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CallError {
    /// The number is busy.
    #[error("the number is busy")]
    Busy,
    /// Nobody answered, or what answered was no fax machine.
    #[error("no fax machine answered")]
    NoAnswer,
    /// The modem holds back a number that it has dialled in vain too often.
    #[error("the modem will not dial this number again so soon")]
    Barred,
    /// The modem heard no dial tone.
    #[error("there is no dial tone")]
    NoDialTone,
    /// A telephone on the same line is off the hook, or a call came in as we dialled.
    #[error("the line is in use")]
    LineInUse,
    /// The line was cleared in the middle of the call.
    #[error("the call dropped")]
    HungUp,
    /// A stop was requested.
    #[error("the call was stopped")]
    Stopped,
    /// The modem failed or was unplugged in the middle of the call, for the reason given.
    #[error("{0}")]
    Modem(String),
    /// The modem would not dial this: the command that it refused.
    #[error("the modem refused the command {0}")]
    Refused(String),
    /// The modem was not given a page as fast as it sent it.
    #[error("the modem ran out of data in the middle of a page")]
    Underrun,
    /// The far end never began the fax procedure.
    #[error("no fax machine was heard at the far end")]
    NotAFax,
    /// The far end did not answer a command, in three tries.
    #[error("the far end did not answer {0}")]
    #[non_exhaustive]
    NoResponse(&'static str),
    /// The sender stopped in the middle of the procedure.
    #[error("the sender fell silent")]
    SenderSilent,
    /// The far end said goodbye before the fax was complete.
    #[error("the far end ended the call early")]
    #[doc(alias = "DCN")]
    Disconnected,
    /// The far end lacks something that this call needs.
    #[error("the far end cannot take {0}")]
    #[non_exhaustive]
    Unsupported(&'static str),
    /// The sender chose something that it was not offered.
    #[error("the sender chose {0} that was not offered")]
    #[non_exhaustive]
    NotOffered(&'static str),
    /// The polled machine holds no document.
    #[error("the far end has no document to be polled")]
    NothingToPoll,
    /// The caller wanted to fetch a document, not to send one.
    #[error("the caller wanted to poll a document")]
    Polled,
    /// The caller is not wanted, and was hung up on before its page.
    #[error("the sender was refused as junk")]
    Junk,
    /// The training check failed at every speed.
    #[error("the modems could not train at any speed")]
    #[doc(alias = "FTT")]
    TrainingFailed,
    /// The far end rejected the same page three times.
    #[error("the far end rejected a page three times")]
    #[doc(alias = "RTN")]
    PageRejected,
    /// Error correction made no headway, even at the lowest speed.
    #[error("the line is too poor to carry a page, even at the lowest speed")]
    LineTooPoor,
    /// The far end said that it was busy for over a minute.
    #[error("the far end stayed busy for over a minute")]
    #[doc(alias = "RNR")]
    ReceiverBusy,
    /// The call ran to its end, but a page was not confirmed, and no later one is known to replace it.
    #[error("a page was damaged or lost, and may not have been sent again")]
    PageDamaged,
    /// A page came through without error, but is not what the sender said it would be.
    #[error("the sender's page cannot be decoded")]
    Undecodable,
    /// The caller went beyond a limit.
    #[error("the caller went beyond the limit of {0}")]
    #[non_exhaustive]
    Limit(&'static str),
    /// The SIP provider refused the call, or could not carry it.
    #[error("{message}")]
    #[non_exhaustive]
    Sip {
        /// As [`code`](Self::code) gives it.
        code: &'static str,
        /// What happened.
        message: String,
        /// What the user can do about it.
        hint: Option<String>,
        /// Whether the same call may well succeed later.
        is_temporary: bool,
    },
    /// A page to be sent could not be had.
    #[error("cannot prepare a page: {0}")]
    Source(#[source] io::Error),
    /// A page that arrived could not be stored, so it was not confirmed.
    #[error("cannot store a page: {0}")]
    Storage(#[source] io::Error),
}

impl CallError {
    /// A name for the cause, such as `busy`, that no later version changes.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Busy => "busy",
            Self::NoAnswer => "no_answer",
            Self::Barred => "barred",
            Self::NoDialTone => "no_dial_tone",
            Self::LineInUse => "line_in_use",
            Self::HungUp => "hung_up",
            Self::Stopped => "stopped",
            Self::Modem(_) => "modem_failed",
            Self::Refused(_) => "command_refused",
            Self::Underrun => "underrun",
            Self::NotAFax => "not_a_fax",
            Self::NoResponse(_) => "no_response",
            Self::SenderSilent => "sender_silent",
            Self::Disconnected => "disconnected",
            Self::Unsupported(_) => "unsupported",
            Self::NotOffered(_) => "not_offered",
            Self::NothingToPoll => "nothing_to_poll",
            Self::Polled => "polled",
            Self::Junk => "junk",
            Self::TrainingFailed => "training_failed",
            Self::PageRejected => "page_rejected",
            Self::LineTooPoor => "line_too_poor",
            Self::ReceiverBusy => "receiver_busy",
            Self::PageDamaged => "page_damaged",
            Self::Undecodable => "undecodable",
            Self::Limit(_) => "limit",
            Self::Sip { code, .. } => code,
            Self::Source(_) => "bad_document",
            Self::Storage(_) => "cannot_write",
        }
    }

    /// Whether the same call may well succeed later.
    pub fn is_worth_retrying(&self) -> bool {
        matches!(
            self,
            Self::Busy
                | Self::NoAnswer
                | Self::Barred
                | Self::NoDialTone
                | Self::LineInUse
                | Self::HungUp
                | Self::Modem(_)
                | Self::Underrun
                | Self::NotAFax
                | Self::NoResponse(_)
                | Self::SenderSilent
                | Self::Disconnected
                | Self::TrainingFailed
                | Self::LineTooPoor
                | Self::ReceiverBusy
                | Self::PageDamaged
                | Self::Sip { is_temporary: true, .. }
        )
    }

    /// What the user can do about it.
    pub fn hint(&self) -> Option<String> {
        let hint = match self {
            Self::NoAnswer => "check that this is a fax number",
            Self::Barred => "wait longer between calls, or switch the modem off and on",
            Self::NoDialTone => {
                "check the cable, and that the line is free; behind a switchboard, try --init ATX3"
            }
            Self::Underrun => "try another kind of flow control, or a higher baud rate",
            Self::TrainingFailed | Self::LineTooPoor => {
                "try --max-speed 9600; over VoIP, use G.711 and turn echo cancelling off"
            }
            Self::PageRejected => "if the pages do arrive legibly, send with --ignore-rtn",
            Self::Sip { hint, .. } => return hint.clone(),
            _ => return None,
        };
        Some(hint.into())
    }
}
