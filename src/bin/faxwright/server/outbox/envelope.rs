//! All that goes with a job's pages: the header line, the cover, and what the call asks for.

use std::time::{Duration, UNIX_EPOCH};

use faxwright::station::call::{CallOptions, Fax, Ident};
use faxwright::station::documents::{Cover, Header};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::server::scratch::Scratch;

#[derive(Clone, Debug, Default)]
pub struct Envelope {
    /// The names of the files, and what was noticed in drawing them.
    pub documents: Vec<String>,
    pub warnings: Vec<String>,
    pub ident: String,
    pub name: String,
    /// What the sender calls whoever has the number.
    pub recipient: String,
    pub has_header: bool,
    pub cover: Option<Cover>,
    /// The time on the cover.
    pub time: i64,
    pub subaddress: Option<Ident>,
    pub password: Option<Ident>,
    pub ignore_rtn: bool,
    pub allow_incomplete: bool,
}

impl Envelope {
    /// The stored pages behind the cover, ready to be sent. A cover by itself has an empty `tiff`.
    pub fn enclose(&self, scratch: &Scratch, tiff: &[u8], number: &str) -> Result<Fax, Failure> {
        let mut fax = Fax::new();
        if !tiff.is_empty() {
            for input in scratch.read(tiff, None)? {
                fax.add(input?.page)?;
            }
        }
        if let Some(first) = self.missing_characters().first().filter(|_| !self.allow_incomplete) {
            return Err(Failure::new(format_args!("the header line or the cover: {first}"))
                .with_hint(Some("to send it all the same, set allow_incomplete"))
                .with_code("incomplete_document"));
        }
        let header = self.header(number);
        if let Some(cover) = &self.cover {
            fax.add_cover(cover, &header)?;
        }
        if self.has_header {
            fax.set_header(header);
        }
        Ok(fax)
    }

    /// What on the cover and the header line will not come out as it was typed.
    pub fn missing_characters(&self) -> Vec<String> {
        let mut missing = self.cover.as_ref().map(Cover::warnings).unwrap_or_default();
        if self.has_header || self.cover.is_some() {
            missing.extend(self.header("").warnings());
        }
        missing.iter().map(ToString::to_string).collect()
    }

    fn header(&self, number: &str) -> Header {
        let mut header = Header::now();
        (header.ident, header.name) = (self.ident.clone(), self.name.clone());
        // Pasted digits of another script might not be in the fonts.
        header.number = number.chars().filter(char::is_ascii).collect();
        header.time = UNIX_EPOCH + Duration::from_millis(self.time.unsigned_abs());
        header
    }

    pub fn add_to(&self, options: &mut CallOptions) {
        (options.subaddress, options.password) = (self.subaddress.clone(), self.password.clone());
        options.ignore_rtn = self.ignore_rtn;
    }

    /// As it is stored.
    pub fn to_json(&self) -> Value {
        let cover = self.cover.as_ref().map(|cover| {
            json!({"to": cover.to, "from": cover.from, "subject": cover.subject, "note": cover.note})
        });
        json!({
            "documents": self.documents,
            "warnings": self.warnings,
            "ident": self.ident,
            "name": self.name,
            "recipient": self.recipient,
            "has_header": self.has_header,
            "cover": cover,
            "time": self.time,
            "subaddress": self.subaddress.as_ref().map(Ident::as_str),
            "password": self.password.as_ref().map(Ident::as_str),
            "ignore_rtn": self.ignore_rtn,
            "allow_incomplete": self.allow_incomplete,
        })
    }

    pub fn from_json(stored: &Value) -> Self {
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let texts = |name: &str| stored[name].as_array().into_iter().flatten().map(text).collect();
        let cover = stored["cover"].is_object().then(|| {
            let mut cover = Cover::default();
            [cover.to, cover.from, cover.subject, cover.note] =
                ["to", "from", "subject", "note"].map(|name| text(&stored["cover"][name]));
            cover
        });
        Self {
            documents: texts("documents"),
            warnings: texts("warnings"),
            ident: text(&stored["ident"]),
            name: text(&stored["name"]),
            recipient: text(&stored["recipient"]),
            has_header: stored["has_header"] == true,
            cover,
            time: stored["time"].as_i64().unwrap_or_default(),
            subaddress: stored["subaddress"].as_str().and_then(|text| text.parse().ok()),
            password: stored["password"].as_str().and_then(|text| text.parse().ok()),
            ignore_rtn: stored["ignore_rtn"] == true,
            allow_incomplete: stored["allow_incomplete"] == true,
        }
    }
}
