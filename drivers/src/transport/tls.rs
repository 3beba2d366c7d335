//! TLS to a device whose certificate nobody vouches for.
//!
//! The handshake proves that the device holds the key of the certificate that it shows. Whether
//! that is the right certificate is for [`Pin`](super::trust::Pin) to say, before anything is sent.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustls::client::Resumption;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{self, WebPkiSupportedAlgorithms};
use rustls::pki_types::{CertificateDer, ServerName, SubjectPublicKeyInfoDer, UnixTime};
use rustls::{
    CertificateError, ClientConfig, ClientConnection, DigitallySignedStruct, Error, SignatureScheme,
};

use super::Fault;
use super::wire::{Socket, Wire};
use crate::Stop;

/// A small printer takes a few seconds over one RSA signature.
const LONGEST_HANDSHAKE: Duration = Duration::from_secs(15);
/// What one TLS record holds.
const RECORD: usize = 16 * 1024;

pub(super) struct Tls {
    connection: ClientConnection,
    socket: Socket<TcpStream>,
    /// Encrypted, and yet to be taken by the socket.
    unsent: Vec<u8>,
    /// How many of the caller's bytes are in `unsent`.
    pending: usize,
    is_aborted: bool,
}

impl Tls {
    pub fn start(
        socket: Socket<TcpStream>,
        host: &str,
        patience: Duration,
        stop: &Stop,
    ) -> Result<Self, Fault> {
        let connection =
            connection_to(host).map_err(|error| Fault::Handshake(error.to_string()))?;
        let mut tls =
            Self { connection, socket, unsent: Vec::new(), pending: 0, is_aborted: false };
        let (start, longest) = (Instant::now(), patience.min(LONGEST_HANDSHAKE));
        while tls.connection.is_handshaking() {
            if stop.is_requested() {
                return Err(Fault::Stopped);
            } else if start.elapsed() > longest {
                return Err(Fault::HandshakeStalled(longest));
            }
            match tls.flush().and_then(|_| tls.fill()) {
                Ok(true) => {}
                Ok(false) => return Err(Fault::Handshake("the device hung up".into())),
                Err(Fault::Lost(cause)) => return Err(Fault::Handshake(cause.to_string())),
                Err(fault) => return Err(fault),
            }
        }
        tls.flush()?;
        Ok(tls)
    }

    pub fn certificate(&self) -> &[u8] {
        self.connection.peer_certificates().and_then(<[_]>::first).map_or(&[], |first| first)
    }

    /// Returns whether all has gone out.
    fn flush(&mut self) -> Result<bool, Fault> {
        while self.connection.wants_write() {
            self.connection.write_tls(&mut self.unsent).map_err(Fault::Lost)?;
        }
        if !self.unsent.is_empty() {
            let written = self.socket.send(&self.unsent)?;
            self.unsent.drain(..written);
        }
        Ok(self.unsent.is_empty())
    }

    /// Takes in what the device says in a moment. Returns whether it is still there.
    fn fill(&mut self) -> Result<bool, Fault> {
        match self.connection.read_tls(self.socket.stream()) {
            Ok(0) => return Ok(false),
            Err(error) if !super::wire::is_a_wait(&error) => return Err(Fault::Lost(error)),
            _ => {}
        }
        let processed = self.connection.process_new_packets();
        processed.map(|_| true).map_err(|error| Fault::Lost(std::io::Error::other(error)))
    }
}

impl Wire for Tls {
    /// Bytes count as written only when the socket has them, so the caller offers them again.
    fn send(&mut self, bytes: &[u8]) -> Result<usize, Fault> {
        if self.pending == 0 {
            let record = &bytes[..bytes.len().min(RECORD)];
            self.pending = self.connection.writer().write(record).map_err(Fault::Lost)?;
        }
        Ok(if self.flush()? { std::mem::take(&mut self.pending) } else { 0 })
    }

    /// Few devices say goodbye in TLS before they hang up. HTTP's own framing shows a cut.
    fn receive(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let is_there = !self.connection.wants_read() || self.fill()?;
        let mut bytes = Vec::new();
        let has_ended = match self.connection.reader().read_to_end(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::WouldBlock => !is_there,
            _ => true,
        };
        Ok((!bytes.is_empty() || !has_ended).then_some(bytes))
    }

    fn can_close(&self) -> bool {
        true
    }

    fn abort(&mut self) {
        self.is_aborted = true;
        self.socket.abort();
    }
}

impl Drop for Tls {
    fn drop(&mut self) {
        if !self.is_aborted && self.pending == 0 {
            self.connection.send_close_notify();
            let _ = self.flush();
        }
    }
}

fn connection_to(host: &str) -> Result<ClientConnection, Error> {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, and nor have the devices")]
    let provider = crypto::ring::default_provider();
    let verifier = AnyCertificate(provider.signature_verification_algorithms);
    let mut config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    config.resumption = Resumption::disabled();
    // The name is only a hint to the device, and an address makes for none.
    let unnamed = ServerName::from(std::net::Ipv4Addr::UNSPECIFIED);
    let name = ServerName::try_from(host.to_owned()).unwrap_or(unnamed);
    ClientConnection::new(config.into(), name)
}

/// Checks the signatures of the handshake, and neither the certificate's name, dates nor issuer:
/// a device makes its own, often before it knows its name or the time.
#[derive(Debug)]
struct AnyCertificate(WebPkiSupportedAlgorithms);

/// Many devices have X.509 version 1, which webpki reads only as a trust anchor.
fn public_key(certificate: &CertificateDer) -> Result<SubjectPublicKeyInfoDer<'static>, Error> {
    const SEQUENCE: u8 = 0x30;
    let anchor = webpki::anchor_from_trusted_cert(certificate);
    let key = anchor.map_err(|_| CertificateError::BadEncoding)?.subject_public_key_info;
    let head = match u16::try_from(key.len()).map(u16::to_be_bytes) {
        Ok([0, short @ ..0x80]) => vec![SEQUENCE, short],
        Ok([0, low]) => vec![SEQUENCE, 0x81, low],
        Ok([high, low]) => vec![SEQUENCE, 0x82, high, low],
        Err(_) => return Err(CertificateError::BadEncoding.into()),
    };
    Ok([&head[..], &key[..]].concat().into())
}

impl ServerCertVerifier for AnyCertificate {
    fn verify_server_cert(
        &self,
        _: &CertificateDer,
        _: &[CertificateDer],
        _: &ServerName,
        _: &[u8],
        _: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        let key = webpki::RawPublicKeyEntity::try_from(&key);
        let key = key.map_err(|_| CertificateError::BadEncoding)?;
        // In TLS 1.2 a scheme names no curve, and so stands for several algorithms.
        let schemes = self.0.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        (schemes.flat_map(|(_, algorithms)| *algorithms))
            .any(|&algorithm| key.verify_signature(algorithm, message, signed.signature()).is_ok())
            .then(HandshakeSignatureValid::assertion)
            .ok_or(CertificateError::BadSignature.into())
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate)?;
        crypto::verify_tls13_signature_with_raw_key(message, &key, signed, &self.0)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.0.supported_schemes()
    }
}
