//! Reads the values that annotations are described with.

use encoding_rs::Encoding;
use hayro_interpret::RectExt;
use hayro_interpret::hayro_syntax::object::{self, Array, Dict, MaybeRef, Name, Object};
use hayro_interpret::hayro_syntax::xref::XRef;
use hayro_interpret::kurbo::{Cap, Join, Point, Rect, Stroke};

use crate::compose::raster::Rgba;

/// Where PDFDocEncoding differs from Latin-1, from code 128 on.
const PDF_DOC: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{FFFD}€";

/// A string, or whatever else programs put where one belongs.
pub(super) fn text(object: &Object<'_>) -> Option<String> {
    Some(match object {
        Object::String(string) => decode(string),
        Object::Name(name) => decode(name),
        Object::Stream(stream) => decode(&stream.decoded_data().ok()?),
        Object::Number(number) => number.as_f64().to_string(),
        Object::Boolean(truth) => truth.to_string(),
        _ => return None,
    })
}

pub(super) fn text_at(dict: &Dict<'_>, key: &str) -> Option<String> {
    text(&dict.get(key)?)
}

/// The words of a text in XHTML, without their styles.
pub(super) fn rich_text(object: &Object<'_>) -> Option<String> {
    let piece = |piece: &str| match piece.split_once('>') {
        Some((tag, text)) if tag == "/p" || tag.starts_with("br") => format!("\n{text}"),
        Some((_, text)) => text.to_owned(),
        None => piece.to_owned(),
    };
    let escaped: String = text(object)?.split('<').map(piece).collect();
    let mut pieces = escaped.trim().split('&');
    let first = pieces.next()?.to_owned();
    Some(pieces.fold(first, |text, piece| {
        match piece.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest))) {
            Some((sign, rest)) => text + sign.encode_utf8(&mut [0; 4]) + rest,
            None => text + "&" + piece,
        }
    }))
}

fn entity(name: &str) -> Option<char> {
    Some(match name {
        "lt" => '<',
        "gt" => '>',
        "quot" => '"',
        "apos" => '\'',
        "amp" => '&',
        "nbsp" => ' ',
        "#13" | "#xD" => '\n',
        _ => char::from_u32(match name.strip_prefix("#x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => name.strip_prefix('#')?.parse().ok()?,
        })?,
    })
}

fn decode(bytes: &[u8]) -> String {
    let letter = |&byte: &u8| {
        byte.checked_sub(128).and_then(|at| PDF_DOC.chars().nth(at.into())).unwrap_or(byte.into())
    };
    match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (Some((encoding, _)), _) => encoding.decode(bytes).0.into_owned(),
        // The standard asks for a mark before UTF-8, which scripts forget.
        (None, Ok(text)) => text.to_owned(),
        (None, Err(_)) => bytes.iter().map(letter).collect(),
    }
}

pub(super) fn name(dict: &Dict<'_>, key: &str) -> String {
    dict.get::<Name<'_>>(key).map(|name| decode(&name)).unwrap_or_default()
}

/// Unlike `hayro`'s own iterator, this goes on after a reference to nothing, or to the object from
/// which the list was reached.
pub(super) fn dicts<'a>(list: &Array<'a>, file: &'a XRef) -> Vec<Dict<'a>> {
    let resolve = |item| match item {
        MaybeRef::Ref(reference) => file.get(reference.into()),
        MaybeRef::NotRef(object) => Object::into_dict(object),
    };
    list.raw_iter().filter_map(resolve).collect()
}

pub(super) fn rect(dict: &Dict<'_>, key: &str) -> Option<Rect> {
    Some(dict.get::<object::Rect>(key)?.to_kurbo().abs())
}

/// The annotation's rectangle without its margins.
pub(super) fn inner_rect(annotation: &Dict<'_>) -> Rect {
    let [left, bottom, right, top] = annotation.get::<[f64; 4]>("RD").unwrap_or_default();
    let Rect { x0, y0, x1, y1 } = rect(annotation, "Rect").unwrap_or_default();
    Rect::new(x0 + left, y0 + bottom, x1 - right, y1 - top)
}

pub(super) fn points(numbers: &[f64]) -> Vec<Point> {
    numbers.as_chunks().0.iter().map(|&[x, y]| Point::new(x, y)).collect()
}

pub(super) fn points_at(dict: &Dict<'_>, key: &str) -> Vec<Point> {
    points(&dict.get::<Vec<f64>>(key).unwrap_or_default())
}

/// Grey, RGB or CMYK by the count of its components. With none it is transparent.
pub(super) fn colour(components: &[f32]) -> Rgba {
    Rgba::from_shares(match *components {
        [grey] => [grey, grey, grey, 1.0],
        [red, green, blue] => [red, green, blue, 1.0],
        [cyan, magenta, yellow, black] => {
            let [red, green, blue] = [cyan, magenta, yellow].map(|ink| (1.0 - ink) * (1.0 - black));
            [red, green, blue, 1.0]
        }
        _ => [0.0; 4],
    })
}

pub(super) fn colour_at(dict: &Dict<'_>, key: &str) -> Option<Rgba> {
    Some(colour(&dict.get::<Vec<f32>>(key)?))
}

/// The pen for its border or its lines, which may have no width.
pub(super) fn pen(annotation: &Dict<'_>) -> Stroke {
    let (width, dashes) = if let Some(style) = annotation.get::<Dict<'_>>("BS") {
        (style.get("W"), (name(&style, "S") == "D").then(|| style.get("D").unwrap_or(vec![3.0])))
    } else {
        let mut border =
            annotation.get::<Vec<Object<'_>>>("Border").unwrap_or_default().into_iter().skip(2);
        (
            border.next().and_then(Object::into_f32),
            border.next().and_then(|dashes| Vec::<f64>::try_from(dashes).ok()),
        )
    };
    let pen = Stroke::new(width.map_or(1.0, f64::from).max(0.0))
        .with_caps(Cap::Butt)
        .with_join(Join::Miter);
    pen.with_dashes(0.0, dashes.unwrap_or_default())
}
