//! Cryptography: tokens, passwords and TLS.

use std::sync::Arc;

use argon2::Argon2;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::digest::SHA256;
use ring::rand::{SecureRandom, SystemRandom};
use tokio_rustls::rustls::crypto::{self, CryptoProvider};

use crate::failure::Failure;

pub fn random_text(bytes: usize) -> Result<String, Failure> {
    let mut random = vec![0; bytes];
    let filled = SystemRandom::new().fill(&mut random);
    filled.map_err(|_| Failure::new("the system gives no random numbers"))?;
    Ok(as_text(&random))
}

/// The prefix lets a scanner for leaked secrets know it.
pub fn new_token() -> Result<String, Failure> {
    Ok(format!("fxw_{}", random_text(32)?))
}

pub fn new_password() -> Result<String, Failure> {
    random_text(15)
}

pub fn as_text(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// SHA-256. It is enough for a token, which is too long to be guessed at any speed.
pub fn digest(bytes: &[u8]) -> String {
    as_text(ring::digest::digest(&SHA256, bytes).as_ref())
}

pub fn hash_password(password: &str) -> Result<String, Failure> {
    let salt = random_text(16)?;
    let hash = Argon2::default().hash_password_with_salt(password.as_bytes(), salt.as_bytes());
    Ok(hash.map_err(|why| Failure::new(format_args!("cannot hash a password: {why}")))?.to_string())
}

pub fn is_password(password: &str, hash: &str) -> bool {
    Argon2::default().verify_password(password.as_bytes(), hash).is_ok()
}

pub fn token_from_environment() -> Option<String> {
    let token = std::env::var("FAXWRIGHT_TOKEN").ok()?;
    Some(token.trim().to_owned()).filter(|token| !token.is_empty())
}

pub fn tls_provider() -> Arc<CryptoProvider> {
    #[allow(deprecated, reason = "it lacks post-quantum key exchange, but is what the drivers use")]
    crypto::ring::default_provider().into()
}
