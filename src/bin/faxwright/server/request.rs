//! One HTTP request, on a connection of its own. HTTPS goes by the system's certificates.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1;
use hyper::{Request, Response, Uri};
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsConnector;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::secret;

const CONNECT_TIME: Duration = Duration::from_secs(15);

pub type Fault = Box<dyn Error + Send + Sync>;

/// `http` or `https`, a host, and no user.
pub fn parse_url(text: &str) -> Option<Uri> {
    let url: Uri = text.parse().ok()?;
    let place = url.authority().filter(|place| !place.as_str().contains('@'))?;
    let has_place = !place.host().is_empty() && (place.port().is_some() || place == place.host());
    (has_place && matches!(url.scheme_str(), Some("http" | "https"))).then_some(url)
}

/// `url` gives only the host. Redirects are not followed.
pub async fn send(url: &Uri, request: Request<Full<Bytes>>) -> Result<Response<Incoming>, Fault> {
    let is_secure = url.scheme_str() == Some("https");
    let host = url.host().unwrap_or_default().trim_matches(['[', ']']).to_owned();
    let port = url.port_u16().unwrap_or(if is_secure { 443 } else { 80 });
    let stream = timeout(CONNECT_TIME, TcpStream::connect((&*host, port))).await??;
    if !is_secure {
        return exchange(stream, request).await;
    }
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    let config = ClientConfig::builder_with_provider(secret::tls_provider())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth();
    let handshake = TlsConnector::from(Arc::new(config)).connect(host.try_into()?, stream);
    exchange(timeout(CONNECT_TIME, handshake).await??, request).await
}

async fn exchange(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    request: Request<Full<Bytes>>,
) -> Result<Response<Incoming>, Fault> {
    let (mut sender, connection) = http1::handshake(TokioIo::new(stream)).await?;
    tokio::spawn(connection);
    Ok(sender.send_request(request).await?)
}
