//! The queues of a CUPS server, which is asked in IPP like any printer.

use std::env;
use std::path::Path;

use super::ipp::{self, IppPrinter};
use super::{Name, Trouble, Watch};
use crate::transport::{Client, Url};

/// Where Linux, the BSDs and macOS have the server listen.
const SOCKETS: [&str; 3] = ["/run/cups/cups.sock", "/var/run/cups/cups.sock", "/var/run/cupsd"];

/// `CUPS_SERVER` is a socket or `HOST[:PORT]`, as for CUPS's own commands.
fn server() -> Option<Client> {
    let local = |socket: &Path| socket.exists().then(|| Client::local(socket, "CUPS"));
    match env::var_os("CUPS_SERVER").filter(|server| !server.is_empty()) {
        None => SOCKETS.iter().find_map(|socket| local(Path::new(socket))),
        Some(socket) if Path::new(&socket).is_absolute() => local(Path::new(&socket)),
        Some(host) => Some(Client::tcp(&Url::parse(&format!("ipp://{}", host.to_str()?))?)),
    }
}

pub(super) fn open(name: &Name, queue: &str, watch: &mut Watch) -> Result<IppPrinter, Trouble> {
    IppPrinter::open(name, server().ok_or(Trouble::NoCups)?, &path_of(queue), watch)
}

/// None if the server is absent or does not answer soon.
pub(super) fn queues() -> Vec<(Name, String)> {
    let listed = server().and_then(|server| ipp::list_queues(server).ok());
    listed.into_iter().flatten().map(|(queue, model)| (Name::Cups(queue), model)).collect()
}

fn path_of(queue: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'_' | b'.' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    format!("/printers/{}", queue.bytes().map(escape).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_name_cannot_leave_its_place_in_the_path() {
        assert_eq!(path_of("Büro_2/a b\r\n"), "/printers/B%C3%BCro_2%2Fa%20b%0D%0A");
    }
}
