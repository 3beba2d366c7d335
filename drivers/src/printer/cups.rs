//! The queues of a CUPS server, which is asked in IPP like any printer.

use std::env;
use std::path::Path;

use super::ipp::{self, IppPrinter};
use super::{Name, Options, Trouble, Watch};
use crate::transport::{Client, Url, escape};

/// Where Linux, the BSDs and macOS have the server listen.
const SOCKETS: [&str; 3] = ["/run/cups/cups.sock", "/var/run/cups/cups.sock", "/var/run/cupsd"];

/// `CUPS_SERVER` is a socket or `HOST[:PORT]`, as for CUPS's own commands.
fn server() -> Option<Client> {
    let local = |socket: &Path| socket.exists().then(|| Client::local(socket, "CUPS"));
    match env::var_os("CUPS_SERVER").filter(|server| !server.is_empty()) {
        None => SOCKETS.iter().find_map(|socket| local(Path::new(socket))),
        Some(socket) if Path::new(&socket).is_absolute() => local(Path::new(&socket)),
        Some(host) => Some(Client::at(&Url::parse(&format!("ipp://{}", host.to_str()?))?)),
    }
}

pub(super) fn open(
    name: &Name,
    queue: &str,
    options: &Options,
    watch: &mut Watch,
) -> Result<IppPrinter, Trouble> {
    IppPrinter::open(name, (server().ok_or(Trouble::NoCups)?, path_of(queue)), options, watch)
}

/// None if the server is absent or does not answer soon.
pub(super) fn queues() -> Vec<(Name, String)> {
    let listed = server().and_then(|server| ipp::list_queues(server).ok());
    listed.into_iter().flatten().map(|(queue, model)| (Name::Cups(queue), model)).collect()
}

fn path_of(queue: &str) -> String {
    format!("/printers/{}", escape(queue, b"-_."))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queue_name_cannot_leave_its_place_in_the_path() {
        assert_eq!(path_of("Büro_2/a b\r\n"), "/printers/B%C3%BCro_2%2Fa%20b%0D%0A");
    }
}
