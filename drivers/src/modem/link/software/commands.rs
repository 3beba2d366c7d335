//! The AT commands that a software modem knows.

use std::time::Duration;

use super::sound::Carrier;

/// What a command line asks for.
pub(super) enum Command {
    Dial,
    Answer,
    HangUp,
    SendFrames,
    ReceiveFrame,
    SendData(Carrier),
    ReceiveData(Carrier),
    Pause(Duration),
    AwaitSilence(Duration),
    /// `+FAR`: whether `+FRM` turns to frames by itself when it hears them.
    Adapt(bool),
    /// A question, with its answer.
    Query(String),
    /// A setting that makes no difference here, such as the speaker's volume.
    Setting,
}

/// Reads what follows `AT`, in capitals. `None` deserves `ERROR`.
pub(super) fn parse(command: &str) -> Option<Command> {
    let Some((name, value)) = command.split_once('=').filter(|_| command.starts_with("+F")) else {
        return Some(match command {
            "A" => Command::Answer,
            "H" | "H0" | "Z" | "&F" => Command::HangUp,
            "I" | "I0" | "I3" | "+FMM?" | "+GMM" => {
                Command::Query("Faxwright software modem".into())
            }
            "+FCLASS?" => Command::Query("1".into()),
            _ if command.starts_with('D') => Command::Dial,
            _ => Command::Setting,
        });
    };
    let number = value.parse::<u8>().ok();
    let time = || number.map(|hundredths| Duration::from_millis(u64::from(hundredths) * 10));
    Some(match (name, value) {
        ("+FCLASS", "?") => Command::Query("0,1".into()),
        ("+FTM" | "+FRM", "?") => Command::Query(Carrier::ALL.map(|m| m.to_string()).join(",")),
        ("+FTH" | "+FRH", "?") => Command::Query("3".into()),
        ("+FCLASS", "0" | "1") | ("+FLO", _) => Command::Setting,
        ("+FAR", "?") => Command::Query("0,1".into()),
        ("+FAR", "0" | "1") => Command::Adapt(value == "1"),
        ("+FTH", "3") => Command::SendFrames,
        ("+FRH", "3") => Command::ReceiveFrame,
        ("+FTM", _) => Command::SendData(Carrier::new(number?)?),
        ("+FRM", _) => Command::ReceiveData(Carrier::new(number?)?),
        ("+FTS", _) => Command::Pause(time()?),
        ("+FRS", _) => Command::AwaitSilence(time()?),
        _ => return None,
    })
}
