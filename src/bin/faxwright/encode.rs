//! `faxwright encode`.

use faxwright::codec::Coding;
use faxwright::station::documents::{Conversion, Faxing, Format};

use crate::convert::ConvertFlags;
use crate::failure::Failure;
use crate::flags::compose::{HeaderFlags, ShapeFlags};
use crate::flags::documents::{CodingName, ReadFlags, check_lettering};

/// Make fax pages of documents: TIFF class F, raw G3 or G4, or JBIG
///
/// Reads PDF, pictures, plain text and fax files. A black and white page that is 1728 pixels wide
/// passes through pixel for pixel; anything else is fitted to that width in true proportions.
///
/// --bit-order and --align apply to what is written, which is otherwise MSB first and unaligned.
/// They describe a raw input only together with --width.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  faxwright encode letter.pdf photo.jpg -o fax.tif
  faxwright encode page.pbm --coding mr --bit-order lsb -o page.g3
  faxwright encode scans/*.png --coding mmr --out-dir faxes")]
#[command(mut_arg("bit_order", |flag| flag.help("Which end of a byte gets the first bit [default: msb]").help_heading(None)))]
#[command(mut_arg("align", |flag| flag.help("Start each row on a byte boundary").help_heading(None)))]
pub struct Args {
    #[command(flatten)]
    files: ConvertFlags,

    /// The coding to write [default: mh, unless OUT ends in .g4 or .jbg]
    #[arg(long, value_enum, ignore_case = true)]
    coding: Option<CodingName>,

    #[command(flatten)]
    read: ReadFlags,

    #[command(flatten)]
    shape: ShapeFlags,

    #[command(flatten)]
    header: HeaderFlags,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut faxing = Faxing::new(args.shape.options());
    faxing.header = args.header.header("");
    faxing.header_line = args.header.line_on_request();
    faxing.cover = args.header.cover();
    check_lettering(&faxing, &args.read.options())?;

    let mut conversion = Conversion::default();
    conversion.faxing = Some(faxing);
    conversion.read = args.read.options();
    conversion.write.coding = args.coding.map(Coding::from);
    conversion.write.bit_order = conversion.read.bit_order.unwrap_or_default();
    conversion.write.alignment = conversion.read.alignment.unwrap_or_default();
    if conversion.read.width.is_none() {
        (conversion.read.bit_order, conversion.read.alignment) = (None, None);
    }
    let is_jbig = conversion.write.coding == Some(Coding::Jbig);
    args.files.run(conversion, if is_jbig { Format::Jbig } else { Format::Tiff })
}
