//! From a printer's attributes to the form of document that suits it.

use super::message::Attributes;
use crate::printer::{BackSide, Description, Format, Language, Margins, Pixels, Sides, Trouble};

/// The attributes that are read here. Asking for all of them can take a printer many seconds.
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
    "print-color-mode-supported",
    "print-scaling-supported",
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
pub(super) const FOR_A_PRINTER: &[Language] = &[
    Language::PwgRaster,
    Language::AppleRaster,
    Language::Pdf,
    Language::PostScript,
    Language::Pcl,
];
/// CUPS offers the rasters too, but only by converting them to PDF.
pub(super) const FOR_A_QUEUE: &[Language] =
    &[Language::Pdf, Language::PostScript, Language::PwgRaster, Language::AppleRaster];

pub(super) fn mime_type(language: Language) -> &'static str {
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

pub(super) fn describe(
    printer: &Attributes,
    languages: &[Language],
) -> Result<Description, Trouble> {
    const FORMATS: &str = "document-format-supported";
    let format = (languages.iter())
        .filter(|&&language| printer.lists(FORMATS, mime_type(language)))
        .find_map(|&language| format_in(language, printer))
        .ok_or_else(|| {
            let offered: Vec<_> = printer.texts(FORMATS).take(12).collect();
            Trouble::NoLanguage(if offered.is_empty() { "none".into() } else { offered.join(", ") })
        })?;

    let usual = printer.text("media-default");
    let mut loaded: Vec<_> = printer.texts("media-ready").collect();
    loaded.sort_by_key(|&media| Some(media) != usual);
    loaded.extend(usual);

    let trays =
        printer.collections("media-col-ready").chain(printer.collections("media-col-default"));
    Ok(Description {
        model: printer.text("printer-make-and-model").unwrap_or("IPP printer").into(),
        format,
        loaded: loaded.into_iter().map(String::from).collect(),
        media: printer.texts("media-supported").map(String::from).collect(),
        sides: [Sides::TwoLongEdge, Sides::TwoShortEdge]
            .into_iter()
            .filter(|&sides| printer.lists("sides-supported", sides_keyword(sides)))
            .collect(),
        margins_by_size: trays.filter_map(|tray| Some((size(tray)?, margins(tray, "")?))).collect(),
        other_margins: margins(printer, "-supported").unwrap_or(Margins::USUAL),
    })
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

/// `urf-supported` holds words such as `W8`, `RS300-600` and `DM3`.
fn apple_format(printer: &Attributes) -> Option<Format> {
    const URF: &str = "urf-supported";
    let backs =
        [("DM2", BackSide::Flipped), ("DM3", BackSide::Rotated), ("DM4", BackSide::ManualTumble)];
    let resolutions = printer.texts(URF).filter_map(|word| word.strip_prefix("RS"));
    let resolutions =
        resolutions.flat_map(|list| list.split('-')).filter_map(|dpi| dpi.parse().ok());
    Some(Format {
        language: Language::AppleRaster,
        dpi: best(resolutions.map(|dpi| (dpi, dpi)))?,
        pixels: first_listed(printer, URF, &[("W8", Pixels::Grey8), ("SRGB24", Pixels::Rgb24)])?,
        back: first_listed(printer, URF, &backs).unwrap_or(BackSide::Normal),
    })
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
