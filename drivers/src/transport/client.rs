//! One HTTP client for TCP, for a local socket and for IPP over USB.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::exchange::{Exchange, Sent};
use super::wire::{self, Wire};
use super::{Fault, Interface, Response, TransportError, Url, UsbDevice, UsbName, ipp_usb};
use crate::Stop;

/// What to ask of a device, and how much to put up with.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub(super) method: &'static str,
    pub(super) path: &'a str,
    pub(super) content: Option<(&'a str, &'a [u8])>,
    /// The longest that the device may neither take nor give a byte: 30 s unless changed.
    pub patience: Duration,
    /// The largest body to accept: 1 MiB unless changed.
    pub limit: usize,
    /// The `Host` header, in place of [`Client::host`].
    pub host: Option<&'a str>,
    /// Whether an answer that comes before all is sent means "go on". None does unless changed.
    pub is_consent: fn(&Response) -> bool,
}

impl<'a> Request<'a> {
    /// A GET.
    pub fn get(path: &'a str) -> Self {
        Self {
            method: "GET",
            path,
            content: None,
            patience: Duration::from_secs(30),
            limit: 1 << 20,
            host: None,
            is_consent: |_| false,
        }
    }

    /// A DELETE.
    pub fn delete(path: &'a str) -> Self {
        Self { method: "DELETE", ..Self::get(path) }
    }

    /// A POST.
    pub fn post(path: &'a str, content_type: &'a str, body: &'a [u8]) -> Self {
        Self { method: "POST", content: Some((content_type, body)), ..Self::get(path) }
    }
}

#[derive(Debug)]
enum Route {
    /// A new connection for each request, so that none can have gone stale.
    Tcp(Url),
    Local(PathBuf),
    /// The interface is absent after a reset, until the next request claims it again.
    Usb(UsbName, Option<Interface>),
}

/// An HTTP client for one device. It sends no `Expect` or `Connection` header, and has one request
/// under way at a time.
#[derive(Debug)]
pub struct Client {
    name: String,
    route: Route,
}

impl Client {
    /// A client for a device on the network. Nothing is sent until the first request.
    pub fn tcp(url: &Url) -> Self {
        Self { name: url.to_string(), route: Route::Tcp(url.clone()) }
    }

    /// A client for a server on a Unix socket, which messages call `name`.
    pub fn local(socket: &Path, name: &str) -> Self {
        Self { name: name.into(), route: Route::Local(socket.into()) }
    }

    /// Claims one IPP-over-USB interface until dropped, or goes through ipp-usb if that has them.
    pub fn usb(device: &UsbDevice) -> Result<Self, TransportError> {
        let name = device.name();
        let route = match claim(device) {
            Ok(interface) => Route::Usb(name.clone(), Some(interface)),
            Err(error) if matches!(error.fault, Fault::InUse | Fault::Denied) => {
                Route::Tcp(ipp_usb::find(name).ok_or(error)?)
            }
            Err(error) => return Err(error),
        };
        Ok(Self { name: name.to_string(), route })
    }

    /// The device's name, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `HOST:PORT`, as the device is called in requests.
    pub fn host(&self) -> String {
        match &self.route {
            Route::Tcp(url) => url.host_header(),
            Route::Local(_) => "localhost:631".into(),
            Route::Usb(..) => "localhost:80".into(),
        }
    }

    /// Sends a request and reads its whole response, whatever the status.
    pub fn send(&mut self, request: Request, stop: &Stop) -> Result<Response, TransportError> {
        self.upload(request, &mut std::io::empty(), 0, stop)
    }

    /// As [`send`](Self::send), but asks again each second for up to `wait` while the answer is 503.
    pub fn send_when_ready(
        &mut self,
        request: Request,
        wait: Duration,
        stop: &Stop,
    ) -> Result<Response, TransportError> {
        let start = Instant::now();
        loop {
            let response = self.send(request, stop)?;
            if response.status != 503 || start.elapsed() >= wait {
                return Ok(response);
            }
            stop.wait(Duration::from_secs(1));
        }
    }

    /// Sends a POST whose body goes on with `length` bytes from `rest`. A device that refuses
    /// before it has taken everything gets no more, and its answer is returned.
    pub fn upload(
        &mut self,
        request: Request,
        rest: &mut dyn Read,
        length: u64,
        stop: &Stop,
    ) -> Result<Response, TransportError> {
        if stop.is_requested() {
            return Err(Fault::Stopped.on(&self.name));
        }
        let host = request.host.map_or_else(|| self.host(), String::from);
        let mut exchange =
            |wire: &mut dyn Wire| Exchange::new(wire, request, stop).run(&host, rest, length);
        let result = match &mut self.route {
            Route::Tcp(url) => wire::connect(url)
                .map_err(Fault::Unreachable)
                .and_then(|mut socket| exchange(&mut socket).inspect_err(|_| socket.abort())),
            Route::Local(path) => wire::connect_locally(path)
                .map_err(Fault::Unreachable)
                .and_then(|mut socket| exchange(&mut socket)),
            Route::Usb(name, held) => {
                let mut interface = match held.take() {
                    Some(interface) => interface,
                    None => claim(&UsbDevice::find(name)?)?,
                };
                let result = exchange(&mut interface);
                // USB has no connection to close: leftovers would spoil the next exchange.
                match result {
                    Ok((_, Sent::All)) => *held = Some(interface),
                    _ => interface.reset(),
                }
                result
            }
        };
        result.map(|(response, _)| response).map_err(|fault| fault.on(&self.name))
    }
}

/// Claims the interface, and discards any reply that a killed program left unread in it.
fn claim(device: &UsbDevice) -> Result<Interface, TransportError> {
    const QUIET: Duration = Duration::from_millis(50);
    const LONGEST: Duration = Duration::from_secs(10);
    let (interface, start) = (device.claim_http()?, Instant::now());
    while interface.read(&mut Vec::new(), QUIET)? > 0 && start.elapsed() < LONGEST {}
    Ok(interface)
}

#[cfg(test)]
mod tests {
    use std::io::{self, ErrorKind};
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn little_waits_in_the_kernel_and_none_of_it_arrives_after_a_failure() {
        const LENGTH: u64 = 900_000;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        rustix::net::sockopt::set_socket_recv_buffer_size(&listener, 4096).unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let mut request = Request::post("/", "application/ipp", b"");
        request.patience = Duration::from_millis(1);
        let mut job = io::repeat(0).take(LENGTH);
        let mut client = Client::tcp(&Url::parse(&url).unwrap());
        let error = client.upload(request, &mut job, LENGTH, &Stop::default()).unwrap_err();
        assert!(matches!(error.fault, Fault::Stalled(_)) && job.limit() > LENGTH / 2, "{error}");
        let rest = io::copy(&mut listener.accept().unwrap().0, &mut io::sink());
        assert_eq!(rest.unwrap_err().kind(), ErrorKind::ConnectionReset);
    }
}
