//! `faxwright decode`.

use clap::ValueEnum;
use faxwright::Resolution;
use faxwright::codec::Coding;
use faxwright::station::documents::{Compression, Conversion, Format};

use crate::convert::ConvertFlags;
use crate::failure::Failure;
use crate::flags::compose::ResolutionName;
use crate::flags::documents::StreamFlags;

#[derive(Clone, Copy, ValueEnum)]
enum CompressionName {
    None,
    Packbits,
    Lzw,
    Deflate,
    Mh,
    Mr,
    Mmr,
}

/// Turn faxes into pages to view or print: PDF, PNG, PBM or TIFF
///
/// Reads TIFF, SFF, DCX, QFX, JBIG and raw G3 or G4 streams, whose coding, bit order and width it detects.
/// Damage costs only the rows that it touched, and is reported. PDF and PNG have true proportions;
/// PBM and TIFF keep the stored pixels.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  faxwright decode fax.tif -o fax.pdf
  faxwright decode capture.g3 -o page-%d.png
  faxwright decode inbox/*.tif --out-dir pdf")]
pub struct Args {
    #[command(flatten)]
    files: ConvertFlags,

    /// How a TIFF output is compressed [default: mh]
    #[arg(long, value_enum, ignore_case = true, value_name = "KIND")]
    compression: Option<CompressionName>,

    /// Keep the pixel grid in PNG and PDF, without a change of proportions
    #[arg(long)]
    exact: bool,

    #[command(flatten)]
    stream: StreamFlags,

    /// The resolution of an input that states none [default: by the page's height]
    #[arg(long, value_enum, help_heading = "Reading")]
    resolution: Option<ResolutionName>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut conversion = Conversion::default();
    conversion.read = args.stream.options();
    conversion.read.resolution = args.resolution.map(Resolution::from);
    conversion.read.refuse_text = true;
    let write = &mut conversion.write;
    write.exact = args.exact;
    match args.compression {
        None => {}
        Some(CompressionName::None) => write.compression = Some(Compression::None),
        Some(CompressionName::Packbits) => write.compression = Some(Compression::PackBits),
        Some(CompressionName::Lzw) => write.compression = Some(Compression::Lzw),
        Some(CompressionName::Deflate) => write.compression = Some(Compression::Deflate),
        Some(CompressionName::Mh) => write.coding = Some(Coding::Mh),
        Some(CompressionName::Mr) => write.coding = Some(Coding::Mr),
        Some(CompressionName::Mmr) => write.coding = Some(Coding::Mmr),
    }
    args.files.run(conversion, if args.compression.is_some() { Format::Tiff } else { Format::Pdf })
}
