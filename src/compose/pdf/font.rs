//! What stands in for a font that is not in the file, and for a glyph that its font lacks.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro_font::{FontCache, FontGlyph, FontResolverFn, GlyphId, OutlineGlyph, StandardFont};
use hayro_interpret::hayro_cmap::BfString;
use hayro_interpret::hayro_syntax::object::{Array, Dict, Name};
use hayro_interpret::kurbo::{Affine, BezPath};
use hayro_interpret::{CacheKey, InterpreterSettings};

use super::font_file;
use super::symbols::{Symbols, look_up};
use crate::compose::fonts::{self, BOX, EM, Face, Family, Look};

/// Bits of a font descriptor's flags.
const FIXED_PITCH: u32 = 1;
const SERIF: u32 = 2;
const SYMBOLIC: u32 = 4;

/// The built-in fonts are made to stand in for those that begin so.
const CORE: [&str; 5] = ["Helvetica", "Arial", "Times", "Courier", "ZapfDingbats"];
/// The characters of a core font's glyphs from number 98 on. Those from 3 on are ASCII.
const CORE_GLYPHS: &str =
    "ÄÅÇÉÑÖÜáàâäãåçéèêëíìîïñóòôöõúùûü†°¢£§•¶ß®©™´¨≠ÆØ∞±≤≥¥µ∂∑∏π∫ªºΩæø¿¡¬√ƒ≈∆«»…";

/// The fonts of a document that have been met.
#[derive(Default)]
pub(super) struct Fonts<'a>(HashMap<u128, Rc<Font<'a>>>);

impl<'a> Fonts<'a> {
    pub fn get(&mut self, dict: &Dict<'a>) -> Rc<Font<'a>> {
        let id = self.0.len();
        Rc::clone(self.0.entry(dict.cache_key()).or_insert_with(|| Rc::new(Font::new(id, dict))))
    }
}

#[derive(Default)]
enum Program<'a> {
    #[default]
    Embedded,
    /// Embedded, but any of its glyphs may be lost.
    CutShort,
    /// The interpreter has put one of its built-in fonts in its place, which this is.
    Substituted(hayro_font::Font<'a>),
    Unreadable,
}

/// The default is for text whose font is not known.
#[derive(Default)]
pub(super) struct Font<'a> {
    pub id: Option<usize>,
    pub name: String,
    program: Program<'a>,
    look: Look,
    symbols: Option<Symbols>,
    /// Its codes take several bytes.
    is_composite: bool,
    /// Its codes are the numbers of its glyphs.
    is_identity: bool,
    /// An encoding says which character each code is.
    is_encoded: bool,
    has_unicode: bool,
    installed: OnceCell<Option<&'static Face>>,
    replacements: RefCell<HashMap<u32, Option<Rc<Replacement>>>>,
}

/// What to draw instead of the interpreter's glyph, and in its coordinates.
pub(super) struct Replacement {
    pub outline: BezPath,
    pub lack: Option<Lack>,
}

/// Why a replacement does not say what the glyph did.
#[derive(Clone, Copy)]
pub(super) enum Lack {
    Character(char),
    /// Not even the character is known.
    Meaning,
}

/// An outline and its advance.
type Shape = (BezPath, f64);

fn shape((face, glyph): (&Face, skrifa::GlyphId)) -> Shape {
    (face.outline(glyph), face.advance(glyph))
}

impl<'a> Font<'a> {
    fn new(id: usize, dict: &Dict<'a>) -> Self {
        let descendant = dict
            .get::<Array<'_>>("DescendantFonts")
            .and_then(|list| list.iter::<Dict<'_>>().next());
        let descriptor = descendant.as_ref().unwrap_or(dict).get::<Dict<'_>>("FontDescriptor");
        let descriptor = descriptor.unwrap_or_default();
        let flags = descriptor.get::<u32>("Flags").unwrap_or(0);
        let name = dict
            .get::<Name<'_>>("BaseFont")
            .map(|name| String::from_utf8_lossy(&name).into_owned())
            .unwrap_or_default();
        // The name of a subset begins with six letters and a plus.
        let name = name
            .split_once('+')
            .filter(|(tag, _)| tag.len() == 6)
            .map_or(&*name, |(_, rest)| rest)
            .to_owned();
        let mut look = Look::of_name(&name);
        if look.family == Family::Sans && !is_core(&name) && flags & (FIXED_PITCH | SERIF) != 0 {
            look.family = if flags & FIXED_PITCH != 0 { Family::Mono } else { Family::Serif };
        }
        Self {
            id: Some(id),
            program: Program::of(dict, &descriptor),
            look,
            symbols: Symbols::of_font(&name).filter(|_| name != "Symbol" || descendant.is_some()),
            is_composite: descendant.is_some(),
            is_identity: dict
                .get::<Name<'_>>("Encoding")
                .is_some_and(|name| name.starts_with(b"Identity")),
            is_encoded: dict.contains_key("Encoding")
                || flags & SYMBOLIC == 0
                || is_core(&name)
                || name == "Symbol",
            has_unicode: dict.contains_key("ToUnicode"),
            name,
            ..Self::default()
        }
    }

    pub fn is_unreadable(&self) -> bool {
        matches!(self.program, Program::Unreadable)
    }

    fn lacks(&self, glyph: &OutlineGlyph) -> bool {
        glyph.glyph_id() == GlyphId::NOTDEF
            || matches!(self.program, Program::CutShort) && glyph.outline().is_empty()
    }

    /// `None` if the glyph is right as it is.
    pub fn replacement(&self, glyph: &OutlineGlyph) -> Option<Rc<Replacement>> {
        if !matches!(self.program, Program::Substituted(_)) && !self.lacks(glyph) {
            return None;
        }
        let mut known = self.replacements.borrow_mut();
        known.entry(glyph.char_code()).or_insert_with(|| self.replace(glyph).map(Rc::new)).clone()
    }

    fn replace(&self, glyph: &OutlineGlyph) -> Option<Replacement> {
        let (code, is_missing) = (glyph.char_code(), self.lacks(glyph));
        let is_substituted = matches!(self.program, Program::Substituted(_));
        if self.is_composite && !self.is_identity && code == 0 {
            // The interpreter's word for a code that the CMap lacks. It then reads on out of step.
            let outline = self.fitted(self.letters(&BOX.to_string()).ok()?, glyph);
            return Some(Replacement { outline, lack: Some(Lack::Meaning) });
        }
        let text = self.text_of(glyph);
        let is_blank = |letter: char| {
            letter.is_whitespace() || letter.is_control() || fonts::is_invisible(letter)
        };
        if text.as_ref().map_or(is_missing && code <= 32 && !self.is_composite, |text| {
            text.chars().all(is_blank)
        }) && (is_missing || self.is_composite)
        {
            return Some(Replacement { outline: BezPath::new(), lack: None });
        }
        let found = if let Some(own) =
            self.installed_glyph(code, text.as_deref()).filter(|_| is_substituted)
        {
            Ok(shape(own))
        } else if let Some(symbols) = self.symbols {
            self.sign(symbols, code, text.as_deref()).ok_or(Lack::Meaning)
        } else if !is_missing && !self.is_composite && self.is_encoded {
            return None;
        } else if let Some(text) = text {
            self.letters(&text)
        } else if self.is_composite && is_substituted || matches!(self.program, Program::CutShort) {
            Err(Lack::Meaning)
        } else {
            // Viewers show the same, be it a letter that may be wrong or the font's own box.
            let outline = glyph.outline();
            let lack = (is_substituted || !outline.is_empty()).then_some(Lack::Meaning);
            return Some(Replacement { outline, lack });
        };
        let lack = found.as_ref().err().copied();
        let found = found.or_else(|_| self.letters(&BOX.to_string())).ok()?;
        Some(Replacement { outline: self.fitted(found, glyph), lack })
    }

    /// What a glyph stands for, as far as the file says.
    fn text_of(&self, glyph: &OutlineGlyph) -> Option<String> {
        let stated = glyph.as_unicode().filter(|_| self.is_encoded || self.has_unicode).map(
            |text| match text {
                // A soft hyphen that is drawn is a hyphen.
                BfString::Char('\u{AD}') => "-".to_owned(),
                BfString::Char(letter) => letter.to_string(),
                BfString::String(letters) => letters,
            },
        );
        let is_numbered = self.is_identity
            && is_core(&self.name)
            && matches!(self.program, Program::Substituted(_));
        stated.or_else(|| {
            let number = glyph.char_code().checked_sub(3).filter(|_| is_numbered)?;
            (' '..='~').chain(CORE_GLYPHS.chars()).nth(number as usize).map(String::from)
        })
    }

    /// The glyph in the very font that is named, if the machine has it.
    fn installed_glyph(
        &self,
        code: u32,
        text: Option<&str>,
    ) -> Option<(&'static Face, skrifa::GlyphId)> {
        let is_built_in = (is_core(&self.name) || self.name == "Symbol") && !self.is_composite;
        let face = (*self
            .installed
            .get_or_init(|| (!is_built_in).then(|| fonts::by_name(&self.name, self.look))?))?;
        let glyph = match text {
            _ if self.symbols.is_some() && !self.is_composite => {
                face.glyph(char::from_u32(0xF000 + code)?)?
            }
            Some(text) => face.glyph(text.parse().ok()?)?,
            None if self.is_identity => skrifa::GlyphId::new(code),
            None => return None,
        };
        Some((face, glyph))
    }

    fn sign(&self, symbols: Symbols, code: u32, text: Option<&str>) -> Option<Shape> {
        let stated = text
            .and_then(|text| text.parse::<char>().ok())
            .filter(|_| self.has_unicode || self.is_composite);
        let code = match (stated, symbols) {
            // Windows keeps a symbol font's codes here.
            (Some(private @ '\u{F020}'..='\u{F0FF}'), _) => private as u32 & 0xFF,
            (Some(sign @ '\u{2190}'..), _) | (Some(sign), Symbols::Greek)
                if self.is_composite || sign >= '\u{2190}' =>
            {
                return self.letters(&sign.to_string()).ok();
            }
            (Some(letter), _) if self.is_composite => letter.into(),
            (None, _) if self.is_composite => return None,
            _ => code,
        };
        match symbols {
            _ if code == 32 => Some((BezPath::new(), EM)),
            Symbols::Listed(table) => {
                self.letters(&look_up(table, code.try_into().ok()?)?.to_string()).ok()
            }
            Symbols::Greek => {
                let resolver = InterpreterSettings::default().font_resolver;
                let font = FontCache::new().standard_font(StandardFont::Symbol, &resolver)?;
                let id = Some(font.map_code(u8::try_from(code).ok()?.into()))
                    .filter(|&id| id != GlyphId::NOTDEF)?;
                let FontGlyph::Outline(glyph) = font.glyph(id, code) else { return None };
                Some((glyph.outline(), font.code_advance(code).x))
            }
        }
    }

    /// The characters side by side, from any font that has them.
    fn letters(&self, text: &str) -> Result<Shape, Lack> {
        let (mut all, mut width) = (BezPath::new(), 0.0);
        for letter in text.chars().filter(|&letter| !fonts::is_invisible(letter)) {
            let (outline, advance) =
                shape(fonts::stand_in(letter, self.look).ok_or(Lack::Character(letter))?);
            all.extend(Affine::translate((width, 0.0)) * outline);
            width += advance;
        }
        Ok((all, width))
    }

    /// Makes a shape as wide as the file says that the glyph is.
    fn fitted(&self, (outline, natural): Shape, glyph: &OutlineGlyph) -> BezPath {
        let (stretched, is_vertical) = match &self.program {
            Program::Substituted(font) => {
                (font.glyph_stretch(glyph.glyph_id(), glyph.char_code()), !font.is_horizontal())
            }
            _ => (1.0, false),
        };
        let room = glyph.advance_width().map(f64::from).filter(|&room| room > 0.0 && natural > 0.0);
        let fit = match room {
            _ if is_vertical => {
                upright_in_column(self.text_of(glyph).as_deref().unwrap_or_default(), natural)
            }
            Some(room) => {
                let scale = (room / natural).min(1.1);
                Affine::translate(((room - scale * natural) / 2.0, 0.0))
                    * Affine::scale_non_uniform(scale, 1.0)
            }
            None => Affine::IDENTITY,
        };
        // The interpreter has stretched the coordinates to fit its own substitute.
        Affine::scale_non_uniform(if stretched.is_normal() { stretched.recip() } else { 1.0 }, 1.0)
            * fit
            * outline
    }
}

impl<'a> Program<'a> {
    /// Loads the font as the interpreter will, to see whether it asks for a substitute.
    fn of(dict: &Dict<'a>, descriptor: &Dict<'a>) -> Self {
        let InterpreterSettings { font_resolver, cmap_resolver, .. } =
            InterpreterSettings::default();
        let has_asked = Arc::new(AtomicBool::new(false));
        let asked = Arc::clone(&has_asked);
        let listening: FontResolverFn = Arc::new(move |query| {
            asked.store(true, Ordering::Relaxed);
            font_resolver(query)
        });
        match FontCache::new().font(dict, &listening, &cmap_resolver) {
            Some(font) if has_asked.load(Ordering::Relaxed) => Self::Substituted(font),
            Some(_) if font_file::is_cut_short(descriptor) => Self::CutShort,
            Some(_) => Self::Embedded,
            None => Self::Unreadable,
        }
    }
}

fn is_core(name: &str) -> bool {
    CORE.iter().any(|core| name.starts_with(core)) && !name.contains("Unicode")
}

/// In a column of Chinese or Japanese, dashes and brackets are turned, and stops stand top right.
fn upright_in_column(text: &str, width: f64) -> Affine {
    if text.contains(|sign| "ー－―—…‥〜～＝（）「」『』【】〔〕［］｛｝〈〉《》".contains(sign))
    {
        Affine::rotate_about(-std::f64::consts::FRAC_PI_2, (EM / 2.0, 0.38 * EM))
    } else if text.contains(['、', '。', '，', '．']) {
        Affine::translate((0.6 * EM, 0.6 * EM))
    } else {
        Affine::translate(((EM - width) / 2.0, 0.0))
    }
}
