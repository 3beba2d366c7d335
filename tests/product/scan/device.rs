//! A scanner or printer on the loopback that answers as a test tells it to, with or without TLS.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use rustls::crypto::ring::sign::any_supported_type;
use rustls::pki_types::PrivateKeyDer;
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Clone)]
pub struct Asked {
    /// Such as `GET /eSCL/ScannerStatus`.
    pub line: String,
    headers: Vec<String>,
    pub body: Vec<u8>,
    pub over_tls: bool,
}

impl Asked {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }
}

/// Its port takes plain HTTP and TLS alike, as those of CUPS do.
pub struct Device {
    pub port: u16,
    asked: Arc<Mutex<Vec<Asked>>>,
    /// The seed of the key in its certificate, and of the key that it signs with.
    seeds: Arc<[AtomicU8; 2]>,
}

impl Device {
    /// `answer` gives the bytes to send before hanging up, which is done without a word of TLS.
    pub fn start(mut answer: impl FnMut(&Asked) -> Vec<u8> + Send + 'static) -> Self {
        const HANDSHAKE: u8 = 0x16;
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let device = Self { port, asked: Arc::default(), seeds: Arc::default() };
        let (log, seeds) = (Arc::clone(&device.asked), Arc::clone(&device.seeds));
        let mut serve = move |stream: &mut dyn Stream, over_tls| {
            let asked = read_request(stream, over_tls)?;
            log.lock().unwrap().push(asked.clone());
            stream.write_all(&answer(&asked)).and_then(|()| stream.flush()).ok()
        };
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let mut first = [0];
                match stream.peek(&mut first) {
                    Ok(1) if first == [HANDSHAKE] => serve(&mut with_tls(stream, &seeds), true),
                    _ => serve(&mut stream, false),
                };
            }
        });
        device
    }

    pub fn url(&self, scheme: &str) -> String {
        format!("{scheme}://127.0.0.1:{}", self.port)
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }

    /// How many requests began with this text.
    pub fn count(&self, start: &str) -> usize {
        self.asked().iter().filter(|asked| asked.line.starts_with(start)).count()
    }

    /// From now on it shows the certificate of one key, and signs with the other.
    pub fn use_keys(&self, shown: u8, signing: u8) {
        self.seeds[0].store(shown, Ordering::SeqCst);
        self.seeds[1].store(signing, Ordering::SeqCst);
    }
}

pub fn answer(status: u16, header: &str, body: &[u8]) -> Vec<u8> {
    let length = format!("Content-Length: {}", body.len());
    let lines = [&format!("HTTP/1.1 {status} -"), header, &length];
    let head: String =
        lines.iter().filter(|line| !line.is_empty()).flat_map(|l| [l, "\r\n"]).collect();
    [head.as_bytes(), b"\r\n", body].concat()
}

trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

fn read_request(stream: &mut dyn Stream, over_tls: bool) -> Option<Asked> {
    let mut reader = BufReader::new(stream);
    let lines = (&mut reader).lines().map_while(Result::ok);
    let headers: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let line = headers.first()?.strip_suffix(" HTTP/1.1")?.into();
    let mut asked = Asked { line, headers, body: Vec::new(), over_tls };
    asked.body = vec![0; asked.header("Content-Length").map_or(0, |text| text.parse().unwrap())];
    reader.read_exact(&mut asked.body).ok().map(|()| asked)
}

/// An even seed makes for TLS 1.3, and an odd one for 1.2.
fn with_tls(stream: TcpStream, seeds: &[AtomicU8; 2]) -> impl Stream + use<> {
    const ED25519: &[u8] = b"\x30\x05\x06\x03\x2b\x65\x70";
    let der = |tag: u8, parts: &[&[u8]]| {
        let content = parts.concat();
        [&[tag, u8::try_from(content.len()).unwrap()], &content[..]].concat()
    };
    let key = |seed: u8| {
        let pkcs8 = der(0x30, &[b"\x02\x01\0", ED25519, &der(4, &[&der(4, &[&[seed; 32]])])]);
        any_supported_type(&PrivateKeyDer::Pkcs8(pkcs8.into())).unwrap()
    };
    let [shown, signing] = seeds.each_ref().map(|seed| seed.load(Ordering::SeqCst));
    // X.509 version 1, with no names, no dates and no signature.
    let (empty, public) = (b"\x30\0", key(shown).public_key().unwrap().to_vec());
    let content = der(0x30, &[b"\x02\x01\x01", ED25519, empty, empty, empty, &public]);
    let certificate = der(0x30, &[&content, ED25519, b"\x03\x01\0"]);
    let identity = CertifiedKey::new(vec![certificate.into()], key(signing));
    let version = [&rustls::version::TLS13, &rustls::version::TLS12][usize::from(shown % 2)];
    #[allow(deprecated, reason = "ring has no post-quantum key exchange")]
    let provider = rustls::crypto::ring::default_provider();
    let config = ServerConfig::builder_with_provider(provider.into())
        .with_protocol_versions(&[version])
        .unwrap()
        .with_no_client_auth()
        .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity)));
    StreamOwned::new(ServerConnection::new(config.into()).unwrap(), stream)
}
