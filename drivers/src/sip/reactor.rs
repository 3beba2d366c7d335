//! The sockets and threads that drive the stack.
//!
//! One thread waits on the port and the timers, one on each TCP connection, and one looks the
//! provider up again now and then. Any thread may work on the stack, under its lock, and sends what
//! comes of it. Nothing blocks while that lock is held.

use std::io::{self, ErrorKind, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::{UnixDatagram, UnixStream};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::address::Transport;
use super::error::SipError;
use super::locate::{any_address_like, locate};
use super::message;
use super::options::{Options, Role};
use super::provider::Provider;
use super::registration::{Aim, Registration};
use super::stack::Stack;
use super::stream::Connection;
use super::transaction::{Output, SILENCE};

/// Beyond so many, the oldest connection that the provider made is closed.
const MOST_CONNECTIONS: usize = 64;
const BETWEEN_LOOK_UPS: Duration = Duration::from_secs(300);
/// How long closing waits for the provider to confirm what is still under way.
const LONGEST_FAREWELL: Duration = Duration::from_secs(2);

enum Port {
    Udp(UdpSocket),
    Tcp(TcpListener),
    /// With no certificate of our own, TLS has only the connections that we make.
    None,
}

impl Port {
    fn bind(transport: Transport, address: SocketAddr) -> io::Result<(Self, SocketAddr)> {
        match transport {
            Transport::Udp => {
                let socket = UdpSocket::bind(address)?;
                socket.set_nonblocking(true)?;
                // Room for a burst of calls. The system may grant less.
                let _ = rustix::net::sockopt::set_socket_recv_buffer_size(&socket, 1 << 20);
                socket.local_addr().map(|local| (Self::Udp(socket), local))
            }
            Transport::Tcp => {
                let listener = TcpListener::bind(address)?;
                listener.set_nonblocking(true)?;
                listener.local_addr().map(|local| (Self::Tcp(listener), local))
            }
            Transport::Tls => {
                Ok((Self::None, SocketAddr::new(address.ip(), transport.default_port())))
            }
        }
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        match self {
            Self::Udp(socket) => Some(socket.as_fd()),
            Self::Tcp(listener) => Some(listener.as_fd()),
            Self::None => None,
        }
    }
}

/// Our end of a connection's thread. Dropping it closes the connection.
struct Link {
    id: u64,
    peer: SocketAddr,
    outbox: UnixStream,
    was_accepted: bool,
}

struct State {
    stack: Stack,
    port: Arc<Port>,
    links: Vec<Link>,
    last_link: u64,
    /// When the main thread will next look at the timers by itself.
    alarm: Option<Instant>,
    is_closed: bool,
}

pub(super) struct Shared {
    state: Mutex<State>,
    /// Told of every change, and of each call that rings. Only one waiter need wake for a call.
    changed: Condvar,
    ringing: Condvar,
    wake: UnixDatagram,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// For what sends nothing and sets no timer.
    pub fn peek<T>(&self, look: impl FnOnce(&mut Stack) -> T) -> T {
        look(&mut self.lock().stack)
    }

    pub fn act<T>(self: &Arc<Self>, act: impl FnOnce(&mut Stack) -> T) -> T {
        self.change(|state| act(&mut state.stack))
    }

    /// Looks after each change, until there is something to be seen or the time is up.
    pub fn wait<T>(
        &self,
        within: Duration,
        look: impl FnMut(&mut Stack) -> Option<T>,
    ) -> Option<T> {
        self.wait_on(&self.changed, within, look)
    }

    /// As [`wait`](Self::wait), but looks only when a call rings.
    pub fn wait_for_ring<T>(
        &self,
        within: Duration,
        look: impl FnMut(&mut Stack) -> Option<T>,
    ) -> Option<T> {
        let seen = self.wait_on(&self.ringing, within, look);
        if seen.is_some() {
            self.ringing.notify_one();
        }
        seen
    }

    fn wait_on<T>(
        &self,
        signal: &Condvar,
        within: Duration,
        mut look: impl FnMut(&mut Stack) -> Option<T>,
    ) -> Option<T> {
        let mut seen = None;
        drop(signal.wait_timeout_while(self.lock(), within, |state| {
            seen = look(&mut state.stack);
            seen.is_none()
        }));
        seen
    }

    fn change<T>(self: &Arc<Self>, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.lock();
        state.stack.provider.now = Instant::now();
        let result = change(&mut state);
        loop {
            state.stack.tick();
            let outputs = std::mem::take(&mut state.stack.provider.transactions.outputs);
            if outputs.is_empty() {
                break;
            }
            outputs.into_iter().for_each(|output| self.put_out(output, &mut state));
        }
        let deadline = state.stack.next_deadline();
        if deadline.is_some_and(|deadline| state.alarm.is_none_or(|alarm| deadline < alarm)) {
            state.alarm = deadline;
            let _ = self.wake.send(&[0]);
        }
        if state.stack.is_ringing() {
            self.ringing.notify_one();
        }
        self.changed.notify_all();
        result
    }

    fn put_out(self: &Arc<Self>, output: Output, state: &mut State) {
        let (peer, cause) = match output {
            _ if state.is_closed => return,
            Output::Send(peer, bytes) => {
                state.stack.trace("to", peer, &bytes);
                let Err(error) = self.send(peer, &bytes, state) else { return };
                (peer, error.to_string())
            }
            Output::Disconnect(peer) if state.links.iter().any(|link| link.peer == peer) => {
                (peer, SILENCE.into())
            }
            Output::Disconnect(_) => return,
        };
        state.links.retain(|link| link.peer != peer);
        state.stack.lose(peer, &cause);
    }

    fn send(self: &Arc<Self>, peer: SocketAddr, bytes: &[u8], state: &mut State) -> io::Result<()> {
        if let Port::Udp(socket) = &*state.port {
            return match socket.send_to(bytes, peer) {
                Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
                _ => Ok(()),
            };
        }
        match state.links.iter().find(|link| link.peer == peer) {
            Some(link) => (&link.outbox).write_all(bytes),
            // The connection that the request came by is gone.
            None if bytes.starts_with(b"SIP/") => Ok(()),
            None => self.link(peer, None, state)?.write_all(bytes),
        }
    }

    /// Starts the thread of a connection that has been `accepted`, or else is to be made.
    fn link<'a>(
        self: &Arc<Self>,
        peer: SocketAddr,
        accepted: Option<TcpStream>,
        state: &'a mut State,
    ) -> io::Result<&'a UnixStream> {
        let (outbox, far_side) = UnixStream::pair()?;
        outbox.set_nonblocking(true)?;
        state.last_link += 1;
        let (id, was_accepted, shared) = (state.last_link, accepted.is_some(), Arc::clone(self));
        let Provider { options, local, .. } = &state.stack.provider;
        let tls_name =
            (options.transport() == Transport::Tls).then(|| options.first_hop().host.clone());
        let local = local.ip();
        thread::Builder::new().name("sip connection".into()).spawn(move || {
            let open = || Connection::open(local, peer, tls_name.as_deref());
            let take = |message: &[u8]| shared.act(|stack| stack.take(message, peer));
            let connection = accepted.map_or_else(open, Connection::accept);
            // `far_side` stays open until the cause is told, or a sender would report a broken pipe.
            let Err(error) = connection.and_then(|connection| connection.carry(&far_side, take))
            else {
                return;
            };
            shared.change(|state| {
                if state.links.extract_if(.., |link| link.id == id).count() > 0 {
                    state.stack.lose(peer, &error.to_string());
                }
            });
        })?;
        state.links.push(Link { id, peer, outbox, was_accepted });
        Ok(&state.links[state.links.len() - 1].outbox)
    }

    fn admit(self: &Arc<Self>, socket: TcpStream, peer: SocketAddr, state: &mut State) {
        if !state.stack.provider.has_address(peer.ip()) {
            return state.stack.note_stranger(peer.ip());
        }
        if let Some(oldest) = state.links.iter().position(|link| link.was_accepted)
            && state.links.len() >= MOST_CONNECTIONS
        {
            let closed = state.links.remove(oldest);
            state.stack.lose(closed.peer, "too many connections");
        }
        // Without a thread the connection closes, which is all that can be said to the provider.
        let _ = self.link(peer, Some(socket), state);
    }

    fn run(self: &Arc<Self>, port: &Port, wake: &UnixDatagram) {
        let mut buffer = vec![0; message::LONGEST + 1];
        loop {
            let (alarm, is_closed) = self.change(|state| {
                state.stack.tick();
                state.alarm = state.stack.next_deadline();
                (state.alarm, state.is_closed)
            });
            if is_closed {
                return;
            }
            let wait = alarm.map(|alarm| alarm.saturating_duration_since(Instant::now()));
            let fds = [wake.as_fd()].into_iter().chain(port.fd());
            let mut fds: Vec<_> =
                fds.map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN)).collect();
            let _ = poll(&mut fds, wait.and_then(|wait| Timespec::try_from(wait).ok()).as_ref());
            while wake.recv(&mut buffer).is_ok() {}
            match port {
                Port::Udp(socket) => self.drain(socket, &mut buffer),
                Port::Tcp(listener) => match listener.accept() {
                    Ok((socket, peer)) => self.change(|state| self.admit(socket, peer, state)),
                    Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                    // Out of files, perhaps, and the listener stays readable.
                    Err(_) => thread::sleep(Duration::from_millis(50)),
                },
                Port::None => {}
            }
        }
    }

    /// Takes a batch of datagrams, so that a flood costs little and starves neither timers nor calls.
    fn drain(&self, socket: &UdpSocket, buffer: &mut [u8]) {
        for _ in 0..64 {
            let Ok((length, source)) = socket.recv_from(buffer) else { return };
            let stack = &mut self.lock().stack;
            stack.provider.now = Instant::now();
            stack.take(&buffer[..length], source);
        }
    }
}

/// Keeps the stack running. Dropping it ends the calls and the registration, and frees the port.
pub(super) struct Reactor {
    pub shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Reactor {
    pub fn start(options: Options, aim: Option<Aim>) -> Result<Self, SipError> {
        let (server, transport) = (options.first_hop().clone(), options.transport());
        let found = locate(&server, transport).addresses;
        // One socket serves one family, and IPv4 is the likelier to work.
        let is_ipv4 =
            options.listen.map_or(found.iter().any(SocketAddr::is_ipv4), |own| own.is_ipv4());
        let servers: Vec<_> =
            found.into_iter().filter(|found| found.is_ipv4() == is_ipv4).collect();
        let first =
            *servers.first().ok_or_else(|| SipError::Unresolved { host: server.host.clone() })?;
        let is_known = options.role == Role::Trunk && aim.is_none();
        let usual = SocketAddr::new(any_address_like(first), if is_known { 5060 } else { 0 });
        let address = options.listen.unwrap_or(usual);
        let start = || {
            let (port, local) = Port::bind(transport, address)?;
            let provider = Provider::new(options, servers, local, Instant::now());
            let registration = aim.map(|aim| Registration::new(aim, provider.now));
            Self::spawn(Stack::new(provider, registration), Arc::new(port))
        };
        start().map_err(|source| SipError::Listen { address, source })
    }

    fn spawn(stack: Stack, port: Arc<Port>) -> io::Result<Self> {
        let (wake, woken) = UnixDatagram::pair()?;
        wake.set_nonblocking(true)?;
        woken.set_nonblocking(true)?;
        let state = State {
            stack,
            port: Arc::clone(&port),
            links: Vec::new(),
            last_link: 0,
            alarm: None,
            is_closed: false,
        };
        let (changed, ringing) = (Condvar::new(), Condvar::new());
        let shared = Arc::new(Shared { state: Mutex::new(state), changed, ringing, wake });
        let (strong, weak) = (Arc::clone(&shared), Arc::downgrade(&shared));
        thread::Builder::new().name("sip look-up".into()).spawn(move || follow_dns(&weak))?;
        let thread =
            thread::Builder::new().name("sip".into()).spawn(move || strong.run(&port, &woken))?;
        Ok(Self { shared, thread: Some(thread) })
    }
}

fn follow_dns(shared: &Weak<Shared>) -> Option<()> {
    loop {
        thread::sleep(BETWEEN_LOOK_UPS);
        let options = shared.upgrade()?.peek(|stack| stack.provider.options.clone());
        let mut found = locate(options.first_hop(), options.transport());
        shared.upgrade()?.peek(|Stack { provider, .. }| {
            found.addresses.retain(|address| address.is_ipv4() == provider.local.is_ipv4());
            if found.is_certain && !found.addresses.is_empty() {
                provider.servers = found.addresses;
            }
        });
    }
}

impl Drop for Reactor {
    fn drop(&mut self) {
        self.shared.act(Stack::close);
        self.shared.wait(LONGEST_FAREWELL, |stack| (!stack.is_busy()).then_some(()));
        self.shared.lock().is_closed = true;
        let _ = self.shared.wake.send(&[0]);
        let _ = self.thread.take().map(JoinHandle::join);
        let mut state = self.shared.lock();
        (state.port, state.links) = (Arc::new(Port::None), Vec::new());
    }
}
