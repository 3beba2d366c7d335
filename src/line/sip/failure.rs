//! SIP's refusals as the causes of a failed call.

use faxwright_drivers::sip::SipError;

use crate::t30::CallError;

pub(super) fn call_error(error: &SipError) -> CallError {
    let (code, is_temporary) = match error {
        SipError::Busy => return CallError::Busy,
        SipError::NoAnswer => return CallError::NoAnswer,
        SipError::HungUp => return CallError::HungUp,
        SipError::Stopped => return CallError::Stopped,
        SipError::NotAFax | SipError::NoPackets => ("not_a_fax", true),
        SipError::Unresolved { .. } | SipError::Unreachable { .. } => {
            ("provider_unreachable", true)
        }
        SipError::Unavailable(_) => ("provider_unavailable", true),
        SipError::Media(_) => ("no_media_port", true),
        SipError::Listen { .. } => ("cannot_listen", false),
        SipError::NoPassword | SipError::WrongPassword => ("wrong_password", false),
        SipError::BadNumber(_) => ("bad_number", false),
        SipError::NoSuchNumber(_) => ("no_such_number", false),
        SipError::Refused(_) => ("call_refused", false),
        SipError::NoT38 => ("no_t38", false),
    };
    CallError::Sip { code, message: error.to_string(), hint: error.hint(), is_temporary }
}
