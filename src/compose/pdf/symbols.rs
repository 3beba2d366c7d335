//! What the signs of well-known symbol fonts mean, for when the font itself is not at hand.

/// Runs of codes, each by its first. A sign that is not listed has no likeness in common fonts.
type Table = &'static [(u8, &'static str)];

const WINGDINGS: Table = &[
    (0x21, "✏✂✁"),
    (0x28, "☎✆✉✉"),
    (0x37, "⌨"),
    (0x3E, "✇✍✍✌"),
    (0x45, "☜☞☝☟"),
    (0x4A, "☺😐☹"),
    (0x4E, "☠⚐"),
    (0x51, "✈☼"),
    (0x54, "❄✝✞"),
    (0x58, "✠✡☪☯"),
    (0x5D, "☸♈♉♊♋♌♍♎♏♐♑♒♓&&●❍■☐☐❑❒♦⧫◆❖♦☒"),
    (0x7A, "⌘❀✿❝❞"),
    (0x81, "①②③④⑤⑥⑦⑧⑨⑩"),
    (0x8C, "❶❷❸❹❺❻❼❽❾❿"),
    (0x9E, "·•▪○○○◉◎❍▪☐"),
    (0xAA, "✦★✶✴✹✵"),
    (0xB5, "✪✰"),
    (0xD5, "⌫⌦"),
    (0xD8, "➢"),
    (0xDC, "➲"),
    (0xDF, "←→↑↓↖↗↙↘⬅➔⬆⬇"),
    (0xEF, "⇦⇨⇧⇩⬄⇳⬁⬀⬃⬂▭▫✗✓☒☑"),
];

const WINGDINGS_2: Table = &[
    (0x4F, "✗✓☒☑☒☒⊗⊗⊘⊘"),
    (0x6A, "①②③④⑤⑥⑦⑧⑨⑩"),
    (0x75, "❶❷❸❹❺❻❼❽❾❿"),
    (0x95, "·••●○○○○⊙◉▪▪◾■☐☐☐☐"),
];

const WINGDINGS_3: Table = &[(0x21, "←→↑↓"), (0x70, "▲▼△▽◀▶◁▷"), (0x7C, "◂▸▴"), (0x80, "▾▲▼◀▶")];

const WEBDINGS: Table = &[
    (0x33, "◂▸▴▾"),
    (0x3C, "■●"),
    (0x61, "✔"),
    (0x63, "☐"),
    (0x67, "■"),
    (0x6E, "●"),
    (0x72, "✕"),
];

/// Parts of the names of fonts whose letters stand for other things.
const OTHERS: [&str; 13] = [
    "dings",
    "sorts",
    "marlett",
    "mtextra",
    "bookshelfsymbol",
    "opensymbol",
    "fontawesome",
    "barcode",
    "code39",
    "code128",
    "3of9",
    "idautomation",
    "e13b",
];

#[derive(Clone, Copy)]
pub(super) enum Symbols {
    /// Those of the font Symbol: Greek and mathematics.
    Greek,
    Listed(Table),
}

impl Symbols {
    /// `None` for a font of letters.
    pub fn of_font(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
        let known = [
            ("wingdings2", WINGDINGS_2),
            ("wingdings3", WINGDINGS_3),
            ("wingdings", WINGDINGS),
            ("webdings", WEBDINGS),
        ];
        if let Some((_, table)) = known.iter().find(|(known, _)| name.starts_with(known)) {
            Some(Self::Listed(table))
        } else if name.starts_with("symbol") && !name.starts_with("symbola") {
            Some(Self::Greek)
        } else {
            OTHERS.iter().any(|part| name.contains(part)).then_some(Self::Listed(&[]))
        }
    }
}

pub(super) fn look_up(table: Table, code: u8) -> Option<char> {
    table.iter().find_map(|(first, signs)| signs.chars().nth(code.checked_sub(*first)?.into()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compose::fonts::Typeface;

    #[test]
    fn ticked_and_empty_boxes_are_at_their_codes() {
        let wingdings =
            [0xFE, 0xFD, 0xFC, 0xA8, 0x6F, 0x78, 0xA7].map(|code| look_up(WINGDINGS, code));
        assert_eq!(wingdings, ['☑', '☒', '✓', '☐', '☐', '☒', '▪'].map(Some));
        assert_eq!(
            [0x52, 0x54, 0xA3].map(|code| look_up(WINGDINGS_2, code)),
            ['☑', '☒', '☐'].map(Some)
        );
    }

    #[test]
    fn every_listed_sign_can_be_drawn() {
        let runs = [WINGDINGS, WINGDINGS_2, WINGDINGS_3, WEBDINGS].concat();
        let signs = runs.iter().flat_map(|(_, signs)| signs.chars());
        assert_eq!(signs.filter(|&sign| !Typeface::Proportional.has(sign)).collect::<String>(), "");
    }
}
