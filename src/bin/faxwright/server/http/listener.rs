//! Connections, with or without TLS.

use std::fmt::Display;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::routes::router;
use crate::failure::Failure;
use crate::server::{Server, secret};

/// More wait their turn. This leaves the lines their share of the usual 1024 open files.
const MOST_CONNECTIONS: usize = 200;
/// For the TLS handshake, and for each request's headers.
const GREETING_TIME: Duration = Duration::from_secs(10);
const MOST_HEADER_BYTES: usize = 64 << 10;
/// Closing on a client that is still sending would destroy the refusal before it is read.
const LINGER: Duration = Duration::from_secs(2);

/// A connection of either kind.
pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Listener {
    socket: std::net::TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
}

impl Listener {
    /// `tls` is the certificate's file and the key's.
    pub fn bind(address: SocketAddr, tls: Option<(&Path, &Path)>) -> Result<Self, Failure> {
        let tls = tls.map(|(certificate, key)| acceptor(certificate, key)).transpose()?;
        let failure = |why| Failure::new(format_args!("cannot listen on {address}: {why}"));
        let socket = std::net::TcpListener::bind(address).map_err(failure)?;
        socket.set_nonblocking(true).map_err(failure)?;
        Ok(Self { address: socket.local_addr().map_err(failure)?, socket, tls })
    }

    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Serves for as long as the runtime lives.
    pub fn start(self, server: Arc<Server>) -> Result<(), Failure> {
        let runtime = server.runtime.clone();
        let _context = runtime.enter();
        let socket = TcpListener::from_std(self.socket).map_err(Failure::new)?;
        runtime.spawn(accept(socket, self.tls, router(server)));
        Ok(())
    }
}

fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor, Failure> {
    let unusable = |path: &Path, why: &dyn Display| {
        Failure::new(format_args!("cannot use {} for TLS: {why}", path.display()))
    };
    let chain = CertificateDer::pem_file_iter(certificate).and_then(Iterator::collect);
    let chain: Vec<_> = chain.map_err(|why| unusable(certificate, &why))?;
    let private_key = PrivateKeyDer::from_pem_file(key).map_err(|why| unusable(key, &why))?;
    let config = ServerConfig::builder_with_provider(secret::tls_provider())
        .with_safe_default_protocol_versions()
        .and_then(|config| config.with_no_client_auth().with_single_cert(chain, private_key));
    Ok(Arc::new(config.map_err(|why| unusable(certificate, &why))?).into())
}

async fn accept(socket: TcpListener, tls: Option<TlsAcceptor>, router: Router) {
    let places = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, peer)) = socket.accept().await else {
            // Out of open files, most likely, which trying at once would not mend.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        // Without it, answers are only a little slower.
        let _ = stream.set_nodelay(true);
        let (tls, router) = (tls.clone(), router.clone());
        tokio::spawn(async move {
            let stream: Box<dyn Stream> = match tls {
                None => Box::new(stream),
                Some(tls) => match timeout(GREETING_TIME, tls.accept(stream)).await {
                    Ok(Ok(stream)) => Box::new(stream),
                    _ => return,
                },
            };
            converse(stream, peer, router).await;
            drop(place);
        });
    }
}

/// However a connection ends, that is the client's affair.
async fn converse(mut stream: Box<dyn Stream>, peer: SocketAddr, router: Router) {
    let router = TowerToHyperService::new(router);
    let service = service_fn(move |mut request: hyper::Request<Incoming>| {
        request.extensions_mut().insert(peer);
        router.call(request)
    });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new())
        .header_read_timeout(GREETING_TIME)
        .max_buf_size(MOST_HEADER_BYTES);
    let _ = http.serve_connection(TokioIo::new(&mut stream), service).await;
    let linger = async {
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    let _ = timeout(LINGER, linger).await;
}
