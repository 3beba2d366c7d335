//! From a printer's attributes to the form of document that suits it.

use super::message::Attributes;
use crate::printer::command_set::CommandSet;
use crate::printer::{BackSide, Description, Format, Language, Margins, Pixels, Sides};
use crate::transport::DeviceId;

/// The attributes that a job depends on. Asking for all of them can take a printer many seconds.
pub(super) const WANTED: &[&str] = &[
    "document-format-supported",
    "media-bottom-margin-supported",
    "media-col-default",
    "media-col-ready",
    "media-default",
    "media-left-margin-supported",
    "media-ready",
    "media-right-margin-supported",
    "media-supported",
    "media-top-margin-supported",
    "operations-supported",
    "output-mode-supported",
    "print-color-mode-supported",
    "print-scaling-supported",
    "printer-device-id",
    "printer-make-and-model",
    "printer-resolution-supported",
    "pwg-raster-document-resolution-supported",
    "pwg-raster-document-sheet-back",
    "pwg-raster-document-sheet-back-supported",
    "pwg-raster-document-type-supported",
    "sides-supported",
    "urf-supported",
];

/// A raster goes to the paper as it is, with no interpreter to run out of memory or to rescale it.
/// Several printers list PWG raster and do not print it, while Apple tests that they print its own.
pub(super) const FOR_A_PRINTER: &[Language] = &[
    Language::AppleRaster,
    Language::PwgRaster,
    Language::Pdf,
    Language::PostScript,
    Language::Pcl,
];
/// CUPS offers the rasters too, but only by converting them to PDF.
pub(super) const FOR_A_QUEUE: &[Language] =
    &[Language::Pdf, Language::PostScript, Language::AppleRaster, Language::PwgRaster];
/// Each paper's name, its name in IPP 1.1, and its size in hundredths of a millimetre. A printer
/// may give any of the three.
const PAPERS: [(&str, &str, (u32, u32)); 3] = [
    ("iso_a4_210x297mm", "iso-a4", (21_000, 29_700)),
    ("na_letter_8.5x11in", "na-letter", (21_590, 27_940)),
    ("na_legal_8.5x14in", "na-legal", (21_590, 35_560)),
];

const FORMATS: &str = "document-format-supported";
/// Leaves it to the printer to tell the language from the bytes.
const ANY_FORMAT: &str = "application/octet-stream";

/// What to call a document in this language.
pub(super) fn document_format(printer: &Attributes, language: Language) -> &'static str {
    Some(mime_type(language)).filter(|name| printer.lists(FORMATS, name)).unwrap_or(ANY_FORMAT)
}

fn mime_type(language: Language) -> &'static str {
    match language {
        Language::PwgRaster => "image/pwg-raster",
        Language::AppleRaster => "image/urf",
        Language::Pdf => "application/pdf",
        Language::PostScript => "application/postscript",
        Language::Pcl => "application/vnd.hp-PCL",
    }
}

pub(super) fn sides_keyword(sides: Sides) -> &'static str {
    match sides {
        Sides::One => "one-sided",
        Sides::TwoLongEdge => "two-sided-long-edge",
        Sides::TwoShortEdge => "two-sided-short-edge",
    }
}

/// Fails with the formats that the printer offers, if none of the `languages` will do.
pub(super) fn describe<'a>(
    printer: &'a Attributes,
    languages: &[Language],
) -> Result<Description, Vec<&'a str>> {
    let commands = command_set(printer);
    // Print servers and older lasers name their languages only in the IEEE 1284 ID.
    let unlisted = || {
        let chosen = if let [only] = languages { Some(*only) } else { None };
        let format = commands.format(chosen).filter(|format| languages.contains(&format.language));
        format.filter(|_| printer.lists(FORMATS, ANY_FORMAT) && !commands.is_empty())
    };
    let format = (languages.iter())
        .filter(|&&language| printer.lists(FORMATS, mime_type(language)))
        // All levels of PCL have one MIME type.
        .filter(|&&language| language != Language::Pcl || !commands.has_older_pcl())
        .find_map(|&language| format_in(language, printer))
        .or_else(unlisted)
        .ok_or_else(|| printer.texts(FORMATS).collect::<Vec<_>>())?;

    let paper = |which: &str| {
        let sizes = printer.collections(&format!("media-col-{which}")).filter_map(size);
        printer.texts(&format!("media-{which}")).map(standard_name).chain(sizes.filter_map(name_of))
    };
    let usual = paper("default").next();
    let mut loaded: Vec<_> = paper("ready").collect();
    loaded.sort_by_key(|&media| Some(media) != usual);
    loaded.extend(usual);
    loaded.dedup();

    let trays =
        printer.collections("media-col-ready").chain(printer.collections("media-col-default"));
    Ok(Description {
        model: printer.text("printer-make-and-model").unwrap_or("IPP printer").into(),
        format,
        loaded: loaded.into_iter().map(String::from).collect(),
        media: printer.texts("media-supported").map(standard_name).map(String::from).collect(),
        sides: [Sides::TwoLongEdge, Sides::TwoShortEdge]
            .into_iter()
            .filter(|&sides| printer.lists("sides-supported", sides_keyword(sides)))
            .collect(),
        margins_by_size: trays.filter_map(|tray| Some((size(tray)?, margins(tray, "")?))).collect(),
        other_margins: margins(printer, "-supported").unwrap_or(Margins::USUAL),
    })
}

fn command_set(printer: &Attributes) -> CommandSet {
    let id = DeviceId::from_text(printer.text("printer-device-id").unwrap_or_default());
    CommandSet::new(&id, printer.text("printer-make-and-model").unwrap_or_default())
}

/// `None` if the printer takes the language only in a form that we do not write.
fn format_in(language: Language, printer: &Attributes) -> Option<Format> {
    let usual = Format::usual(language);
    let engine = best(printer.resolutions("printer-resolution-supported"));
    match language {
        Language::PwgRaster => pwg_format(printer),
        Language::AppleRaster => apple_format(printer),
        Language::Pdf | Language::PostScript => {
            Some(Format { dpi: engine.unwrap_or(usual.dpi), ..usual })
        }
        Language::Pcl => Some(Format {
            dpi: engine.filter(|&dpi| dpi == (600, 600)).unwrap_or(usual.dpi),
            ..usual
        }),
    }
}

fn pwg_format(printer: &Attributes) -> Option<Format> {
    let kinds =
        [("black_1", Pixels::Black1), ("sgray_8", Pixels::Grey8), ("srgb_8", Pixels::Rgb24)];
    let backs = [
        ("flipped", BackSide::Flipped),
        ("rotated", BackSide::Rotated),
        ("manual-tumble", BackSide::ManualTumble),
    ];
    // The second name is Brother's.
    let back = first_listed(printer, "pwg-raster-document-sheet-back", &backs)
        .or_else(|| first_listed(printer, "pwg-raster-document-sheet-back-supported", &backs));
    Some(Format {
        language: Language::PwgRaster,
        dpi: best(printer.resolutions("pwg-raster-document-resolution-supported"))?,
        pixels: first_listed(printer, "pwg-raster-document-type-supported", &kinds)?,
        back: back.unwrap_or(BackSide::Normal),
    })
}

/// `urf-supported` holds words such as `W8-16`, `RS300-600` and `DM3`: a key, and its numbers.
fn apple_format(printer: &Attributes) -> Option<Format> {
    let words = printer.texts("urf-supported").flat_map(|list| list.split(','));
    let words: Vec<_> = words.map(|word| word.trim().to_ascii_uppercase()).collect();
    let numbers = |key: &'static str| {
        let lists = words.iter().filter_map(move |word| word.strip_prefix(key));
        lists.flat_map(|list| list.split('-')).filter_map(|number| number.parse::<u32>().ok())
    };
    let kinds = [("W", 8, Pixels::Grey8), ("SRGB", 24, Pixels::Rgb24)];
    let (.., pixels) = kinds.into_iter().find(|(key, bits, _)| numbers(key).any(|n| n == *bits))?;
    let back = match numbers("DM").next() {
        Some(2) => BackSide::Flipped,
        Some(3) => BackSide::Rotated,
        Some(4) => BackSide::ManualTumble,
        _ => BackSide::Normal,
    };
    let dpi = best(numbers("RS").map(|dpi| (dpi, dpi)))?;
    Some(Format { language: Language::AppleRaster, dpi, pixels, back })
}

fn first_listed<T: Copy>(printer: &Attributes, name: &str, choices: &[(&str, T)]) -> Option<T> {
    choices.iter().find(|(keyword, _)| printer.lists(name, keyword)).map(|&(_, choice)| choice)
}

/// At 600 dpi a fax pixel is three dots, so strokes come out even; more only makes the job larger.
fn best(offered: impl Iterator<Item = (u32, u32)>) -> Option<(u32, u32)> {
    offered
        .filter(|&(across, down)| across.min(down) >= 72 && across.max(down) <= 2400)
        .min_by_key(|&(across, down)| across.abs_diff(600) + down.abs_diff(600))
}

/// A paper's name in PWG 5101.1.
fn standard_name(media: &str) -> &str {
    let old = media.strip_suffix("-white").unwrap_or(media);
    PAPERS.into_iter().find(|&(_, name, _)| name == old).map_or(media, |(name, ..)| name)
}

/// What the printer calls the paper of this standard name.
pub(super) fn media_keyword<'a>(printer: &'a Attributes, media: &'a str) -> &'a str {
    let listed = printer.texts("media-supported").filter(|listed| standard_name(listed) == media);
    listed.min_by_key(|&listed| listed != media).unwrap_or(media)
}

fn name_of<'a>((width, length): (u32, u32)) -> Option<&'a str> {
    let is_near = |size: (u32, u32)| size.0.abs_diff(width).max(size.1.abs_diff(length)) < 100;
    PAPERS.into_iter().find(|&(.., size)| is_near(size)).map(|(name, ..)| name)
}

fn size(tray: &Attributes) -> Option<(u32, u32)> {
    let size = tray.collections("media-size").next()?;
    let side = |name| u32::try_from(size.number(name)?).ok();
    Some((side("x-dimension")?, side("y-dimension")?))
}

/// Where several are listed there is no telling which applies, so the widest is taken.
fn margins(attributes: &Attributes, suffix: &str) -> Option<Margins> {
    const WIDEST_BELIEVED: i32 = 5000;
    let edge = |edge| {
        let widths = attributes.numbers(&format!("media-{edge}-margin{suffix}"));
        widths.filter(|width| (0..=WIDEST_BELIEVED).contains(width)).max().map(i32::unsigned_abs)
    };
    Some(Margins {
        left: edge("left")?,
        right: edge("right")?,
        top: edge("top")?,
        bottom: edge("bottom")?,
    })
}
