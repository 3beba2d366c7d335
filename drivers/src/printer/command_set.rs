//! The page languages in an IEEE 1284 ID, whose words each maker spells in its own way.

use super::{Format, Language};
use crate::transport::DeviceId;

/// Words that stand beside `PCL` only where it is older than PCL 5.
const BEFORE_PCL_5: [&str; 4] = ["PCL3", "DESKJET", "DWPCL", "PRINTGEAR"];
/// The families of inkjets that say `PCL` and mean PCL 3.
const INKJETS: [&str; 8] =
    ["DESKJET", "DESIGNJET", "OFFICEJET", "PHOTOSMART", "INKJET", "ENVY", "APOLLO", "PSC"];

pub(super) struct CommandSet {
    words: Vec<String>,
    model: String,
}

impl CommandSet {
    /// `model` is what else the printer is called.
    pub fn new(id: &DeviceId, model: &str) -> Self {
        let squeezed = |word: &str| word.to_ascii_uppercase().replace([' ', '-'], "");
        let model = squeezed(&format!("{model},{}", id.model()));
        Self { words: id.languages().map(squeezed).collect(), model }
    }

    /// Whether the ID names no language at all.
    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    fn is(&self, names: &[&str]) -> bool {
        self.words.iter().any(|word| names.contains(&word.as_str()))
    }

    fn has(&self, parts: &[&str]) -> bool {
        self.words.iter().any(|word| parts.iter().any(|part| word.contains(part)))
    }

    fn has_postscript(&self) -> bool {
        self.is(&["PS", "PS2", "PS3"]) || self.has(&["POSTSCRIPT", "BRSCRIPT", "KPDL"])
    }

    /// Whether, if the printer says no more than PCL, it means a level below 5.
    pub fn has_older_pcl(&self) -> bool {
        // HP's inkjets have its management language, PML, and no job language. Its lasers have both.
        let is_inkjet = INKJETS.iter().any(|family| self.model.contains(family))
            || self.is(&["PML"]) && !self.is(&["PJL"]);
        !self.has(&["PCL5", "PCLXL", "PCL6"]) && (self.has(&BEFORE_PCL_5) || is_inkjet)
    }

    /// The best that the printer reads, or else the language that the user has `chosen`, who is
    /// believed wherever the ID leaves room for doubt.
    pub fn format(&self, chosen: Option<Language>) -> Option<Format> {
        let names_pcl = self.has(&["PCL5", "PCL6EMULATION"]) || self.is(&["PCL"]);
        let language = match chosen {
            None if self.has_postscript() => Language::PostScript,
            None if names_pcl && !self.has_older_pcl() => Language::Pcl,
            Some(Language::PostScript) if self.has_postscript() => Language::PostScript,
            Some(Language::Pcl) if names_pcl => Language::Pcl,
            Some(language @ (Language::PostScript | Language::Pcl)) if self.is_empty() => language,
            _ => return None,
        };
        // Beside PCL XL it is 5e, which has 600 dpi.
        let usual = Format::usual(language);
        let has_600_dpi = self.has(&["PCL5E", "PCL5C", "PCLXL", "PCL6"]);
        Some(if has_600_dpi { Format { dpi: (600, 600), ..usual } } else { usual })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choice(field: &str, chosen: Option<Language>) -> Option<(Language, u32)> {
        let id = DeviceId::from_text(&format!("CMD:{field};"));
        let format = CommandSet::new(&id, "").format(chosen)?;
        Some((format.language, format.dpi.0))
    }

    #[test]
    fn knows_postscript_under_its_many_names_and_prefers_it() {
        for field in ["PJL,PCL,POSTSCRIPT", "PCLXL,PostScript Emulation,PCL5E", "BR-Script3", "PS"]
        {
            assert_eq!(choice(field, None), Some((Language::PostScript, 600)), "{field}");
        }
    }

    #[test]
    fn uses_600_dpi_only_where_pcl_is_known_to_have_it() {
        for (field, dpi) in [
            ("PJL,PCL", 300),
            ("MLC,PCL,PJL,PML;MDL:HP LaserJet 1100", 300),
            ("PJL,PCL,PCLXL,URF", 600),
            ("ENHANCED PCL5e", 600),
            ("PCL3GUI,PCL,PCLXL;MDL:Officejet Pro X476", 600),
        ] {
            assert_eq!(choice(field, None), Some((Language::Pcl, dpi)), "{field}");
        }
    }

    #[test]
    fn does_not_take_the_namesakes_of_pcl_5_for_it() {
        for field in [
            "PCLXL",
            "PCLm",
            "PCL3GUI,PJL",
            "MLC,PCL,PML,DW-PCL,DESKJET",
            "MLC,PCL,PML",
            "PCL,C32;MDL:HP DeskJet 340",
            "PCL,MLC,PML,PJL;MODEL:OFFICEJET PRO 1150C",
            "PrintGear,PCL,PJL",
            "ESCPL2,BDC",
            "XPS",
        ] {
            assert_eq!(choice(field, None), None, "{field}");
        }
    }

    #[test]
    fn the_user_settles_a_doubt_but_cannot_send_what_the_printer_disowns() {
        let pcl = Some(Language::Pcl);
        for field in ["PCL,POSTSCRIPT", "MLC,PCL,PML", ""] {
            assert_eq!(choice(field, pcl), Some((Language::Pcl, 300)), "{field}");
        }
        assert_eq!((choice("ESCPL2", pcl), choice("PCL", Some(Language::Pdf))), (None, None));
    }
}
