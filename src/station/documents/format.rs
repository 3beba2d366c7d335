//! The formats that are written.

use std::path::Path;

/// A kind of file that pages are written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TIFF class F.
    Tiff,
    /// PDF, with each page at its true size.
    Pdf,
    /// PNG of one bit a pixel, in true proportions. It holds one page.
    Png,
    /// Netpbm's raw bitmap.
    Pbm,
    /// A raw stream, in MH by default. It holds one page.
    G3,
    /// A raw stream, in MMR by default. It holds one page.
    G4,
    /// A T.85 stream. It holds one page.
    Jbig,
}

impl Format {
    /// The format that a name's extension stands for, in any letter case.
    pub(super) fn from_path(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "tif" | "tiff" => Self::Tiff,
            "pdf" => Self::Pdf,
            "png" => Self::Png,
            "pbm" => Self::Pbm,
            "g3" => Self::G3,
            "g4" => Self::G4,
            "jbg" | "jbig" => Self::Jbig,
            _ => return None,
        })
    }

    /// Its usual extension, without the dot.
    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Tiff => "tif",
            Self::Pdf => "pdf",
            Self::Png => "png",
            Self::Pbm => "pbm",
            Self::G3 => "g3",
            Self::G4 => "g4",
            Self::Jbig => "jbg",
        }
    }
}
