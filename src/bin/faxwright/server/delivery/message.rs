//! What a mail says. All of it is plain text, and no caller's or user's words can end a line.

use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lettre::Message;
use lettre::address::Envelope;
use lettre::message::header::{ContentTransferEncoding, ContentType, HeaderName, HeaderValue};
use lettre::message::{Attachment, Mailbox, MultiPart, SinglePart};
use serde_json::Value;

use super::queue::{Delivery, Event};
use crate::failure::Failure;
use crate::report::{Row, report_line};
use crate::server::outbox::proof::{self, local_time, text};
use crate::server::users::User;
use crate::server::{Server, inbox, outbox};
use crate::terminal::printable;

/// With its frame, an encoded word then keeps within RFC 2047's line of 76.
const BYTES_IN_A_WORD: usize = 39;

pub struct Mail {
    subject: String,
    paragraph: String,
    rows: Vec<Row>,
    /// A file's name, and its bytes.
    attachment: Option<(String, Vec<u8>)>,
    date: SystemTime,
}

impl Mail {
    pub fn of(server: &Server, delivery: &Delivery) -> Result<Self, Failure> {
        let Delivery { event, data, created, .. } = delivery;
        let mail = match event {
            Event::Received => Self { attachment: pages(server, delivery)?, ..Self::of_fax(data) },
            _ => Self { attachment: report(server, delivery)?, ..Self::of_job(data, *event) },
        };
        let date = SystemTime::UNIX_EPOCH + Duration::from_millis(created.unsigned_abs());
        Ok(Self { date, ..mail })
    }

    pub fn test(host: &str) -> Self {
        let paragraph = format!("The fax server on {host} can send mail to this address.");
        Self::new("Test message from the fax server".into(), paragraph, Vec::new())
    }

    fn new(subject: String, paragraph: String, rows: Vec<Row>) -> Self {
        Self { subject, paragraph, rows, attachment: None, date: SystemTime::now() }
    }

    fn of_fax(fax: &Value) -> Self {
        let field = |name: &str| text(&fax[name]);
        let sender = ["remote_ident", "caller_name", "caller_number"].into_iter().find_map(field);
        let sender = sender.unwrap_or_else(|| "an unknown sender".into());
        let (kind, paragraph) = if fax["status"] != "complete" {
            ("Incomplete fax", "This fax is incomplete. What arrived of it is attached.")
        } else if fax["damaged_rows"].as_u64() > Some(0) {
            ("Damaged fax", "The fax is attached. Some rows were damaged, and may read wrongly.")
        } else {
            ("Fax", "The fax is attached.")
        };
        let rows = [
            ("Remote ident", field("remote_ident")),
            ("Caller", field("caller_name")),
            ("Caller ID", field("caller_number")),
            ("Dialled", field("dialled")),
            ("Subaddress", field("subaddress")),
            ("Received", local_time(&fax["time"])),
            ("Pages", field("pages")),
            ("Line", field("modem")),
            ("Error", field("error")),
            ("Warnings", field("warnings")),
            ("Fax", field("id")),
        ];
        let rows = rows.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        Self::new(format!("{kind} from {sender}, {}", page_count(fax)), paragraph.into(), rows)
    }

    fn of_job(job: &Value, event: Event) -> Self {
        let number = text(&job["number"]).unwrap_or_default();
        let (subject, paragraph) = match event {
            Event::Sent => {
                (format!("Fax sent to {number}, {}", page_count(job)), "Your fax was sent.")
            }
            _ => (
                format!("Fax to {number} failed: {}", text(&job["error"]).unwrap_or_default()),
                "Your fax failed, and will not be tried again unless you ask for that.",
            ),
        };
        Self::new(subject, paragraph.into(), proof::rows(job))
    }

    /// `to` has been through `parse_mail`, and `id` is one of ours.
    pub fn addressed(self, from: &Mailbox, to: &str, id: &str) -> Result<Message, Failure> {
        let to: lettre::Address = to.parse().map_err(Failure::usage)?;
        let envelope = Envelope::new(Some(from.email.clone()), vec![to.clone()]);
        let header = |name, value: &str| {
            HeaderValue::new(HeaderName::new_from_ascii_str(name), value.into())
        };
        let head = Message::builder()
            .envelope(envelope.map_err(Failure::new)?)
            .from(from.clone())
            .to(to.into())
            .date(self.date)
            .message_id(Some(format!("<{id}@{}>", from.email.domain())))
            .raw_header(subject(&self.subject))
            // So that no out-of-office reply comes back.
            .raw_header(header("Auto-Submitted", "auto-generated"))
            .raw_header(header("X-Auto-Response-Suppress", "OOF, AutoReply"));
        let lines = [self.paragraph, String::new()].into_iter();
        let lines = lines.chain(self.rows.iter().map(report_line));
        let body = SinglePart::builder()
            .header(ContentType::TEXT_PLAIN)
            .header(ContentTransferEncoding::QuotedPrintable)
            .body(lines.map(|line| one_line(&line) + "\r\n").collect::<String>());
        let message = match self.attachment {
            None => head.singlepart(body),
            Some((name, bytes)) => {
                let kind = if name.ends_with(".pdf") { "application/pdf" } else { "image/tiff" };
                let kind = ContentType::parse(kind).map_err(Failure::new)?;
                let file = Attachment::new(name).body(bytes, kind);
                head.multipart(MultiPart::mixed().singlepart(body).singlepart(file))
            }
        };
        message.map_err(Failure::new)
    }
}

fn page_count(facts: &Value) -> String {
    format!("{} page{}", facts["pages"], if facts["pages"] == 1 { "" } else { "s" })
}

/// Mail programs also break a line at Unicode's separators.
fn one_line(text: &str) -> String {
    printable(text).replace(['\u{2028}', '\u{2029}'], " ")
}

/// Text that looks like an encoded word must itself be encoded, or the reader's program would decode
/// it into whatever a caller liked.
fn subject(text: &str) -> HeaderValue {
    let (name, text) = (HeaderName::new_from_ascii_str("Subject"), one_line(text));
    if !text.contains("=?") {
        return HeaderValue::new(name, text);
    }
    let (mut words, mut rest) = (Vec::new(), &*text);
    while !rest.is_empty() {
        let word;
        (word, rest) = rest.split_at(rest.floor_char_boundary(BYTES_IN_A_WORD));
        words.push(format!("=?utf-8?b?{}?=", STANDARD.encode(word)));
    }
    HeaderValue::dangerous_new_pre_encoded(name, text, words.join("\r\n "))
}

/// A file that cannot be made into a PDF goes as it is, for whatever can be read of it.
fn pages(server: &Server, delivery: &Delivery) -> Result<Option<(String, Vec<u8>)>, Failure> {
    let fax = inbox::stored(&server.database, delivery.fax)?;
    let mut time = text(&delivery.data["time"]).unwrap_or_default();
    time.retain(|character| character.is_ascii_alphanumeric() || character == '-');
    let name = format!("fax-{}-{time}", delivery.fax);
    Ok(Some(match fax.file(&server.scratch, "pages.pdf") {
        Ok(pdf) => (name + ".pdf", pdf),
        Err(failure) if failure.code == "cannot_write" => return Err(failure),
        Err(_) => (name + ".tif", fax.tiff),
    }))
}

/// The proof of sending. A job that is gone, or whose pages cannot be read, is reported without.
fn report(server: &Server, delivery: &Delivery) -> Result<Option<(String, Vec<u8>)>, Failure> {
    let job = outbox::store::find(&server.database, &User::of_server_token(), delivery.job)?;
    let pdf = job.and_then(|job| {
        let fax = outbox::store::fax(server, &job).ok()?;
        let page = fax.report_page(&proof::rows(&delivery.data)).ok()?;
        server.scratch.file("report.pdf", &mut std::iter::once(Ok(page))).ok()
    });
    Ok(pdf.map(|pdf| (format!("report-{}.pdf", delivery.job), pdf)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn mail(fax: &Value) -> String {
        let from = "fax@example.com".parse().unwrap();
        let message = Mail::of_fax(fax).addressed(&from, "a@example.com", "1").unwrap();
        String::from_utf8(message.formatted()).unwrap()
    }

    #[test]
    fn the_subject_says_what_is_wrong_with_a_fax() {
        let subject = |status, damaged_rows| {
            Mail::of_fax(&json!({"status": status, "damaged_rows": damaged_rows, "pages": 1}))
                .subject
        };
        assert_eq!(subject("complete", 0), "Fax from an unknown sender, 1 page");
        assert!(subject("complete", 3).starts_with("Damaged fax"));
        assert!(subject("incomplete", 3).starts_with("Incomplete fax"));
    }

    #[test]
    fn a_callers_name_starts_no_line_and_no_encoded_word() {
        for name in ["x\r\nBcc: b@c", "x\nBcc: b@c\r\n.\r\n", "\0\x1b\rBcc:", "=?utf-8?q?=0ABcc:?="]
        {
            let mail = mail(&json!({"caller_name": name, "pages": 1}));
            assert!(!mail.contains("?q?=0A"), "{mail}");
            for line in mail.split("\r\n") {
                assert!(!line.contains(char::is_control) && !line.starts_with("Bcc"), "{mail}");
            }
        }
    }
}
