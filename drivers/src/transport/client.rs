//! One HTTP client for the network, for a local socket and for IPP over USB.

use std::io::{self, Read, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::address::Location;
use super::exchange::Exchange;
use super::login::{Authorizer, Login};
use super::network::{Endpoint, Security};
use super::request::Document;
use super::usb::Purpose;
use super::usb_link::UsbLink;
use super::wire::{self, Wire};
use super::{Fault, Kind, Request, Response, TransportError, Url, UsbDevice, dnssd, ipp_usb};
use crate::Stop;

/// A device needs two at most: to TLS, and to another path.
const MAX_REDIRECTS: u32 = 5;

#[derive(Debug)]
enum Route {
    /// A new connection for each request, so that none can have gone stale.
    Network(Endpoint),
    Local(PathBuf),
    Usb(Box<UsbLink>),
}

/// An HTTP client for one device. It sends no `Expect` header, and has one request under way at a
/// time. It follows the device's redirects, turns to TLS when told to, and logs in when asked to.
#[derive(Debug)]
pub struct Client {
    name: String,
    route: Route,
    is_usb: bool,
    authorizer: Option<Authorizer>,
}

impl Client {
    fn new(name: impl ToString, route: Route) -> Self {
        Self { name: name.to_string(), route, is_usb: false, authorizer: None }
    }

    /// A client for the device at an address. Nothing is sent until the first request.
    pub fn at(url: &Url) -> Self {
        Self::new(url, Route::Network(Endpoint::at(url)))
    }

    /// A client for a device on the network, and the path of its service there. A name that the
    /// device announces is looked up.
    pub fn network(url: &Url, kind: Kind, stop: &Stop) -> Result<(Self, String), TransportError> {
        let Some(name) = url.announced_name() else { return Ok((Self::at(url), url.path.clone())) };
        let (endpoint, path) = dnssd::find(name, kind, stop).map_err(|fault| fault.on(url))?;
        Ok((Self::new(url, Route::Network(endpoint)), path))
    }

    /// A client for a server on a Unix socket, which messages call `name`.
    pub fn local(socket: &Path, name: &str) -> Self {
        Self::new(name, Route::Local(socket.into()))
    }

    /// Claims one IPP-over-USB interface until dropped, or goes through ipp-usb if that has them.
    pub fn usb(device: &UsbDevice, purpose: Purpose) -> Result<Self, TransportError> {
        let route = match UsbLink::open(device, purpose) {
            Ok(link) => Route::Usb(link.into()),
            Err(error) if matches!(error.fault, Fault::InUse | Fault::Denied) => {
                Route::Network(ipp_usb::find(device.name()).ok_or(error)?)
            }
            Err(error) => return Err(error),
        };
        Ok(Self { is_usb: true, ..Self::new(device.name(), route) })
    }

    /// Answers the device with this login, if it ever asks for one.
    pub fn log_in(&mut self, login: Login) {
        self.authorizer = Some(Authorizer::new(login));
    }

    /// The device's name, for messages.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// `HOST:PORT`, as the device is called in requests.
    pub fn host(&self) -> String {
        self.route.host()
    }

    /// Whether requests go over TLS.
    pub fn is_secure(&self) -> bool {
        matches!(&self.route, Route::Network(endpoint) if endpoint.is_secure())
    }

    /// Whether requests end up on a USB cable.
    pub fn is_usb(&self) -> bool {
        self.is_usb
    }

    /// Sends a request and reads its whole response, whatever the status.
    pub fn send(&mut self, request: Request, stop: &Stop) -> Result<Response, TransportError> {
        self.upload(request, &mut io::empty(), stop)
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

    /// Sends a POST whose body goes on with `document`. A device that refuses before it has taken
    /// everything gets no more, and its answer is returned.
    pub fn upload(
        &mut self,
        request: Request,
        document: &mut dyn Document,
        stop: &Stop,
    ) -> Result<Response, TransportError> {
        self.follow(request, document, stop).map_err(|fault| fault.on(&self.name))
    }

    /// Sends the request again only after an answer which says that it was not carried out.
    fn follow(
        &mut self,
        request: Request,
        document: &mut dyn Document,
        stop: &Stop,
    ) -> Result<Response, Fault> {
        let length = document.seek(SeekFrom::End(0)).map_err(Fault::Source)?;
        let (mut path, mut redirects, mut has_logged_in) = (request.path.to_owned(), 0, false);
        // Where this one request has been sent, if the others are to stay where they are.
        let mut detour: Option<Route> = None;
        loop {
            if stop.is_requested() {
                return Err(Fault::Stopped);
            }
            document.rewind().map_err(Fault::Source)?;
            let request = Request { path: &path, ..request };
            let route = detour.as_mut().unwrap_or(&mut self.route);
            let authorizer = self.authorizer.as_mut();
            let authorization = authorizer.and_then(|it| it.header(request, route.is_private()));
            let rest = (&mut *document as &mut dyn Read, length);
            let response = route.exchange(request, authorization, rest, stop)?;
            match (response.status, &response.redirect) {
                // "See other" may mean that the document has been taken.
                (303, _) if length > 0 => return Ok(response),
                (301..=303 | 307 | 308, Some(location)) => {
                    redirects += 1;
                    if redirects > MAX_REDIRECTS {
                        return Err(Fault::RedirectLoop);
                    }
                    let location = Location::parse(location, &path)
                        .ok_or(Fault::Malformed("it redirects to no valid address"))?;
                    match route.redirected(&location)? {
                        Some(moved) if location.path == path => *route = moved,
                        Some(moved) => detour = Some(moved),
                        None => {}
                    }
                    path = location.path;
                }
                (426, _) if route.upgrade() => {}
                (401, _) if !has_logged_in => {
                    let Some(authorizer) = &mut self.authorizer else { return Ok(response) };
                    authorizer.take_up(&response.challenges, route.is_private())?;
                    has_logged_in = true;
                }
                (401, _) => return Err(Fault::WrongPassword),
                _ => return Ok(response),
            }
        }
    }
}

impl Route {
    fn host(&self) -> String {
        match self {
            Self::Network(endpoint) => endpoint.host_header(),
            Self::Local(_) => "localhost:631".into(),
            Self::Usb(_) => "localhost:80".into(),
        }
    }

    fn exchange(
        &mut self,
        request: Request,
        authorization: Option<String>,
        (rest, length): (&mut dyn Read, u64),
        stop: &Stop,
    ) -> Result<Response, Fault> {
        let mut run = |wire: &mut dyn Wire, host: String, connection: Option<&str>| {
            let mut headers = vec![("Host", request.host.map_or(host, String::from))];
            headers.extend(authorization.clone().map(|value| ("Authorization", value)));
            headers.extend(connection.map(|value| ("Connection", value.into())));
            Exchange::new(wire, request, stop).run(&headers, rest, length)
        };
        let host = self.host();
        let (response, _) = match self {
            Self::Network(endpoint) => {
                // Connecting may settle on another port.
                let mut wire = endpoint.connect(request.patience, stop)?;
                run(&mut *wire, endpoint.host_header(), None).inspect_err(|_| wire.abort())
            }
            Self::Local(path) => {
                run(&mut wire::connect_locally(path).map_err(Fault::Unreachable)?, host, None)
            }
            Self::Usb(link) => {
                let connection = link.connection_header();
                link.exchange(|wire| run(wire, host, connection))
            }
        }?;
        Ok(response)
    }

    /// `None` if only the path changes. A cable leads to one device, whatever that calls itself.
    fn redirected(&self, location: &Location) -> Result<Option<Self>, Fault> {
        match (self, &location.origin) {
            (Self::Network(endpoint), Some(origin)) => {
                Ok(Some(Self::Network(endpoint.redirected(origin)?)))
            }
            _ => Ok(None),
        }
    }

    /// Turns to TLS, unless it has already or cannot.
    fn upgrade(&mut self) -> bool {
        match self {
            Self::Network(endpoint) if !endpoint.is_secure() => {
                endpoint.security = Security::Upgrade;
                true
            }
            _ => false,
        }
    }

    /// Whether no other computer can read what is sent.
    fn is_private(&self) -> bool {
        !matches!(self, Self::Network(endpoint) if !endpoint.is_private())
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, ErrorKind};
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn little_waits_in_the_kernel_and_none_of_it_arrives_after_a_failure() {
        const LENGTH: usize = 900_000;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        rustix::net::sockopt::set_socket_recv_buffer_size(&listener, 4096).unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        let mut request = Request::post("/", "application/ipp", b"");
        request.patience = Duration::from_millis(1);
        let mut job = Cursor::new(vec![0; LENGTH]);
        let mut client = Client::at(&Url::parse(&url).unwrap());
        let error = client.upload(request, &mut job, &Stop::default()).unwrap_err();
        let is_early = job.position() < LENGTH as u64 / 2;
        assert!(matches!(error.fault, Fault::Stalled(_)) && is_early, "{error}");
        let rest = io::copy(&mut listener.accept().unwrap().0, &mut io::sink());
        assert_eq!(rest.unwrap_err().kind(), ErrorKind::ConnectionReset);
    }
}
