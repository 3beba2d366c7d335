//! Flags for shaping pages, and for the header line and the cover.

use clap::builder::{BoolishValueParser, StringValueParser};
use clap::{ArgAction, Args, ValueEnum};
use faxwright::Resolution;
use faxwright::station::documents::{ComposeOptions, Cover, Header, Mode};

use super::given::{Given, WithSource};

#[derive(Clone, Copy, ValueEnum)]
pub enum ResolutionName {
    /// 204 x 98 dpi
    Standard,
    /// 204 x 196 dpi
    Fine,
    /// 204 x 391 dpi
    Superfine,
}

impl From<ResolutionName> for Resolution {
    fn from(name: ResolutionName) -> Self {
        match name {
            ResolutionName::Standard => Self::STANDARD,
            ResolutionName::Fine => Self::FINE,
            ResolutionName::Superfine => Self::SUPERFINE,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    /// Photo for a photograph, and text for all else
    Auto,
    /// Crisp print on white, with shadows and tints removed
    Text,
    /// Greys as patterns of dots
    Photo,
}

#[derive(Args)]
#[command(next_help_heading = "Pages")]
pub struct ShapeFlags {
    /// Resolution of the pages [default: a fax page's own, or else fine]
    #[arg(long, value_enum)]
    resolution: Option<ResolutionName>,

    /// How greys and colours become black and white
    #[arg(long, value_enum, default_value = "auto")]
    mode: ModeName,

    /// Make black all that is darker than this, in place of --mode: 1 to 255, or a percentage
    #[arg(long, value_name = "LEVEL", value_parser = parse_threshold)]
    threshold: Option<u8>,

    /// Keep the pixel grid as it is, without fitting it to the fax width
    #[arg(long)]
    exact: bool,
}

impl ShapeFlags {
    pub fn options(&self) -> ComposeOptions {
        let mut options = ComposeOptions::default();
        options.resolution = self.resolution.map(Resolution::from);
        options.mode = match self.mode {
            ModeName::Auto => Mode::Auto,
            ModeName::Text => Mode::Text,
            ModeName::Photo => Mode::Photo,
        };
        options.threshold = self.threshold;
        options.exact = self.exact;
        options
    }
}

fn parse_threshold(text: &str) -> Result<u8, &'static str> {
    let level = match text.strip_suffix('%') {
        Some(percent) => percent
            .parse::<u8>()
            .ok()
            .and_then(|percent| u8::try_from((u32::from(percent) * 255).div_ceil(100)).ok()),
        None => text.parse().ok(),
    };
    level.filter(|&level| level > 0).ok_or("give a grey from 1 to 255, or from 1% to 100%")
}

#[derive(Args)]
pub struct IdentFlag {
    /// Our fax number, as the far end and the header line show it
    #[arg(long, env = "FAXWRIGHT_IDENT", value_name = "TEXT")]
    ident: Option<String>,
}

impl IdentFlag {
    pub fn ident(&self) -> &str {
        self.ident.as_deref().unwrap_or_default()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Header line and cover")]
pub struct HeaderFlags {
    #[command(flatten)]
    ident: IdentFlag,

    /// Our name, for the header line and the cover
    #[arg(long, env = "FAXWRIGHT_NAME", value_name = "TEXT")]
    name: Option<String>,

    /// Put the header line above each page, with this text in place of our name
    #[arg(long, value_name = "TEXT", overrides_with = "no_header")]
    header: Option<String>,

    /// Leave the header line out
    #[arg(long)]
    no_header: bool,

    /// Put a cover page first; --to, --from, --subject and --note imply it
    #[arg(long, env = "FAXWRIGHT_COVER", action = ArgAction::SetTrue)]
    #[arg(value_parser = WithSource(BoolishValueParser::new()))]
    cover: Given<bool>,

    /// Whom the fax is for
    #[arg(long, value_name = "TEXT")]
    to: Option<String>,

    /// Whom it is from [default: our name]
    #[arg(long, value_name = "TEXT")]
    from: Option<String>,

    /// What it is about
    #[arg(long, value_name = "TEXT")]
    subject: Option<String>,

    /// A message on the cover
    #[arg(long, value_name = "TEXT", env = "FAXWRIGHT_NOTE")]
    #[arg(value_parser = WithSource(StringValueParser::new()))]
    note: Option<Given<String>>,

    /// Leave out the cover that the settings ask for
    #[arg(long, conflicts_with_all = ["to", "from", "subject"])]
    no_cover: bool,
}

impl HeaderFlags {
    pub fn ident(&self) -> &str {
        self.ident.ident()
    }

    /// What the header line and the cover say of a fax sent now to `number`, which may be empty.
    pub fn header(&self, number: &str) -> Header {
        let mut header = Header::now();
        header.ident = self.ident().to_owned();
        header.name = self.header.as_ref().or(self.name.as_ref()).cloned().unwrap_or_default();
        header.number = number.to_owned();
        header
    }

    /// Whether a call puts the line on its pages.
    pub fn line_by_default(&self) -> bool {
        !self.no_header
    }

    /// Whether a conversion does.
    pub fn line_on_request(&self) -> bool {
        self.header.is_some()
    }

    /// Whether the command itself asks for a cover, and not only the settings.
    pub fn is_cover_typed(&self) -> bool {
        let has_field = [&self.to, &self.from, &self.subject].iter().any(|field| field.is_some());
        has_field || self.cover.was_typed || self.note.as_ref().is_some_and(|note| note.was_typed)
    }

    pub fn cover(&self) -> Option<Cover> {
        let note = self.note.as_ref().map(|note| note.value.clone());
        let is_set = self.cover.value || note.as_ref().is_some_and(|note| !note.is_empty());
        let fields = [&self.to, &self.from, &self.subject, &note];
        (self.is_cover_typed() || is_set && !self.no_cover).then(|| {
            let mut cover = Cover::default();
            [cover.to, cover.from, cover.subject, cover.note] =
                fields.map(|field| field.clone().unwrap_or_default());
            if cover.from.is_empty() {
                cover.from = self.name.clone().unwrap_or_default();
            }
            cover
        })
    }
}
