//! Reading a posted form within limits. Its files go to disk as they arrive.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header::CONTENT_LENGTH;
use axum::http::{HeaderMap, StatusCode};
use ring::digest::{Context, SHA256};
use tokio::time::{Instant, timeout_at};

use super::error::Refusal;
use crate::failure::Failure;
use crate::server::outbox::preparation::Upload;
use crate::server::scratch::cannot_write;
use crate::server::{Server, secret};

pub const MOST_BYTES: usize = 64 << 20;
const MOST_NUMBERS: usize = 100;
const MOST_FILES: usize = 100;
const MOST_PARTS: usize = 400;
const LONGEST_TEXT: usize = 16 << 10;
const LONGEST_KEY: usize = 255;
/// In bytes, and well within what any file system allows.
const LONGEST_FILE_NAME: usize = 200;
const UPLOAD_TIME: Duration = Duration::from_secs(600);
const LONGEST_SILENCE: Duration = Duration::from_secs(30);

fn beyond_limit() -> Refusal {
    Refusal::too_large(format_args!("an upload has up to {} MiB", MOST_BYTES >> 20))
}

/// Waits for the client, but not for ever.
struct Patience<'a> {
    server: &'a Server,
    deadline: Instant,
}

impl Patience<'_> {
    fn wait<T>(&self, part: impl Future<Output = Result<T, MultipartError>>) -> Result<T, Refusal> {
        let deadline = self.deadline.min(Instant::now() + LONGEST_SILENCE);
        let arrived = self.server.runtime.block_on(async { timeout_at(deadline, part).await });
        arrived.map_err(|_| Refusal::too_slow())?.map_err(|error| match error.status() {
            StatusCode::PAYLOAD_TOO_LARGE => beyond_limit(),
            _ => Failure::usage(format_args!("the form is broken: {}", error.body_text())).into(),
        })
    }
}

pub fn read(server: &Server, request: Request) -> Result<Upload, Refusal> {
    let length =
        request.headers().get(CONTENT_LENGTH).and_then(|text| text.to_str().ok()?.parse().ok());
    if length > Some(MOST_BYTES) {
        return Err(beyond_limit());
    }
    let idempotency_key = idempotency_key(request.headers())?;
    let form = server.runtime.block_on(Multipart::from_request(request, &()));
    let mut form = form.map_err(|_| Failure::usage("a job is posted as multipart/form-data"))?;
    let patience = Patience { server, deadline: Instant::now() + UPLOAD_TIME };
    let folder = server.scratch.folder()?;
    let (mut numbers, mut files, mut options) = (Vec::new(), Vec::new(), Vec::new());
    let mut recipients = Vec::new();
    let (mut whole, mut parts) = (Context::new(&SHA256), 0);
    while let Some(mut field) = patience.wait(form.next_field())? {
        let name = field.name().unwrap_or_default().to_owned();
        let (mut content, mut text) = (Context::new(&SHA256), Vec::new());
        let mut file = None;
        // A browser sends a file with no name for a chooser that was left empty.
        let is_left_empty = field.file_name() == Some("");
        let is_text_field = field.file_name().is_none() && field.content_type().is_none();
        if name == "file" && is_text_field {
            let hint = "with curl, put an @ before the file's name: -F file=@letter.pdf";
            let failure = Failure::usage("the field \"file\" holds text, and no uploaded file");
            return Err(failure.with_hint(Some(hint)).into());
        } else if name == "file" && !is_left_empty {
            file = Some(new_file(folder.path(), field.file_name(), &mut files)?);
        }
        while let Some(chunk) = patience.wait(field.chunk())? {
            content.update(&chunk);
            if name == "file" && file.is_none() && !chunk.is_empty() {
                file = Some(new_file(folder.path(), None, &mut files)?);
            }
            match &mut file {
                Some(file) => file.write_all(&chunk).map_err(cannot_write)?,
                None if text.len() + chunk.len() <= LONGEST_TEXT => text.extend(chunk),
                None => {
                    return Err(Refusal::too_large(format!(
                        "a text has up to {LONGEST_TEXT} bytes"
                    )));
                }
            }
        }
        whole.update(name.as_bytes());
        whole.update(content.finish().as_ref());
        let not_text = |_| Failure::usage(format_args!("the field {name:?} is not UTF-8 text"));
        let text = String::from_utf8(text).map_err(not_text)?;
        match &*name {
            "file" => {}
            "number" => numbers.push(text),
            "recipient" => recipients.push(text),
            _ => options.push((name, text)),
        }
        parts += 1;
        if numbers.len() > MOST_NUMBERS || files.len() > MOST_FILES || parts > MOST_PARTS {
            let most =
                format!("{MOST_NUMBERS} numbers, {MOST_FILES} files and {MOST_PARTS} fields");
            return Err(Refusal::too_large(format_args!("a form has up to {most}")));
        }
    }
    let fingerprint = secret::as_text(whole.finish().as_ref());
    Ok(Upload { numbers, recipients, files, options, idempotency_key, fingerprint, folder })
}

fn idempotency_key(headers: &HeaderMap) -> Result<String, Failure> {
    let key = headers.get("idempotency-key").map_or(Some(""), |key| key.to_str().ok());
    let invalid = || {
        Failure::usage(format_args!("an Idempotency-Key has up to {LONGEST_KEY} ASCII characters"))
    };
    key.filter(|key| key.len() <= LONGEST_KEY).map(String::from).ok_or_else(invalid)
}

fn new_file(folder: &Path, name: Option<&str>, files: &mut Vec<PathBuf>) -> Result<File, Failure> {
    let folder = folder.join(files.len().to_string());
    let path = folder.join(file_name(name.unwrap_or_default()));
    let file =
        fs::create_dir(folder).and_then(|()| File::create_new(&path)).map_err(cannot_write)?;
    files.push(path);
    Ok(file)
}

/// The end of a name that the client chose, with nothing in it that leads out of a folder.
fn file_name(given: &str) -> String {
    let name = given.rsplit(['/', '\\']).next().unwrap_or_default().replace(char::is_control, "");
    let name = &name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST_FILE_NAME))..];
    if name.trim_matches('.').is_empty() { "document" } else { name }.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_stays_in_its_folder() {
        assert_eq!(file_name("../../etc/pass\0wd"), "passwd");
        assert_eq!(file_name(r"C:\Scans\Überweisung.pdf"), "Überweisung.pdf");
        assert_eq!([file_name(".."), file_name("a/")], ["document"; 2]);
        assert_eq!(file_name(&"é".repeat(300)).len(), 200);
    }
}
