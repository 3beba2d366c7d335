//! The fonts that are installed. They are looked at only once a page needs one.

use std::sync::{Arc, LazyLock, OnceLock};

use fontdb::{Database, FaceInfo, Style, Weight};
use skrifa::Tag;
use skrifa::raw::tables::cmap::Cmap;
use skrifa::raw::{FontData, FontRead, FontRef};

use super::face::{Face, Family, Look};

/// The families that have the widths and the looks of Helvetica, Times and Courier.
const LOOK_ALIKES: [(Family, [&str; 5]); 3] = [
    (Family::Sans, ["arial", "liberationsans", "arimo", "nimbussans", "helvetica"]),
    (Family::Serif, ["timesnewroman", "liberationserif", "tinos", "nimbusroman", "times"]),
    (Family::Mono, ["couriernew", "liberationmono", "cousine", "nimbusmonops", "courier"]),
];

static MACHINE: LazyLock<Machine> = LazyLock::new(Machine::survey);

struct Machine {
    database: Database,
    /// The plainest first, and in the same order on every run.
    fonts: Vec<Installed>,
}

struct Installed {
    id: fontdb::ID,
    name: String,
    family: String,
    is_bold: bool,
    is_italic: bool,
    /// Its table of characters, which is much smaller than the font.
    cmap: OnceLock<Vec<u8>>,
    face: OnceLock<Option<Face>>,
}

impl Machine {
    fn survey() -> Self {
        let mut database = Database::new();
        database.load_system_fonts();
        let mut faces: Vec<&FaceInfo> = database.faces().collect();
        faces.sort_by_key(|face| {
            let oddness = face.weight.0.abs_diff(Weight::NORMAL.0)
                + 100 * face.stretch.to_number().abs_diff(5);
            // Unifont has nearly every character, but only as coarse dots.
            (face.post_script_name.contains("Unifont"), oddness, &face.post_script_name)
        });
        // Its glyphs are only signs for the blocks of Unicode.
        faces.retain(|face| !face.post_script_name.contains("LastResort"));
        let fonts = faces.into_iter().map(Installed::new).collect();
        Self { database, fonts }
    }
}

impl Installed {
    fn new(face: &FaceInfo) -> Self {
        Self {
            id: face.id,
            name: folded(&face.post_script_name),
            family: face.families.first().map(|(family, _)| folded(family)).unwrap_or_default(),
            is_bold: face.weight >= Weight::SEMIBOLD,
            is_italic: face.style != Style::Normal,
            cmap: OnceLock::new(),
            face: OnceLock::new(),
        }
    }

    fn face(&self) -> Option<&Face> {
        let load = |data: &[u8], index| Face::new(Arc::new(data.to_vec()), index);
        self.face.get_or_init(|| MACHINE.database.with_face_data(self.id, load)?).as_ref()
    }

    /// The font, if it draws the character. Fonts of coloured emoji list it but have no outline.
    fn with(&self, character: char) -> Option<&Face> {
        let table = |data: &[u8], index| {
            Some(
                FontRef::from_index(data, index)
                    .ok()?
                    .table_data(Tag::new(b"cmap"))?
                    .as_bytes()
                    .to_vec(),
            )
        };
        let cmap = self.cmap.get_or_init(|| {
            MACHINE.database.with_face_data(self.id, table).flatten().unwrap_or_default()
        });
        Cmap::read(FontData::new(cmap)).ok()?.map_codepoint(character)?;
        self.face().filter(|face| {
            face.glyph(character).is_some_and(|glyph| !face.outline(glyph).is_empty())
        })
    }

    fn has_style_of(&self, look: Look) -> bool {
        (self.is_bold, self.is_italic) == (look.is_bold, look.is_italic)
    }
}

/// A name without what differs between its spellings.
fn folded(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The font that a document names, as in `Verdana-Bold` or `Verdana,Bold`.
pub(in crate::compose) fn by_name(name: &str, look: Look) -> Option<&'static Face> {
    let (whole, family) = (folded(name), folded(name.split([',', '-']).next()?));
    let fonts = || MACHINE.fonts.iter().filter(|_| !family.is_empty());
    let of_family = |font: &&Installed| font.family == family || font.family == whole;
    let named = fonts().find(|font| font.name == whole);
    named.or_else(|| fonts().filter(of_family).find(|font| font.has_style_of(look)))?.face()
}

/// A font of this look that has the character.
pub(super) fn look_alike(character: char, look: Look) -> Option<&'static Face> {
    let (_, families) = LOOK_ALIKES.iter().find(|(family, _)| *family == look.family)?;
    let fonts = |family| {
        MACHINE.fonts.iter().filter(move |font| font.family == family && font.has_style_of(look))
    };
    families.iter().copied().flat_map(fonts).find_map(|font| font.with(character))
}

/// Any font that has the character, in this style if there is one.
pub(super) fn any(character: char, look: Look) -> Option<&'static Face> {
    let fonts = || MACHINE.fonts.iter();
    fonts()
        .filter(|font| font.has_style_of(look))
        .chain(fonts())
        .find_map(|font| font.with(character))
}
