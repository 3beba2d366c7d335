//! The worker's side: opens one document, and draws the pages that it is asked for.

use std::io;

use super::wire::Wire;
use crate::compose::error::{ComposeError, guarded};
use crate::compose::kind::Kind;
use crate::compose::options::ComposeOptions;
use crate::compose::pdf::Pdf;
use crate::compose::picture::Pictures;
use crate::compose::prepare::prepare;
use crate::compose::remark::Composed;
use crate::compose::text::Text;

enum Document {
    Pictures(Pictures),
    Pdf(Box<Pdf>),
    Text(Text),
}

type Drawer<'d> = Box<dyn FnMut(usize, &ComposeOptions) -> Result<Composed, ComposeError> + 'd>;

impl Document {
    fn open(kind: Kind, bytes: Vec<u8>) -> Result<Self, ComposeError> {
        match kind {
            Kind::Picture => Pictures::open(bytes).map(Self::Pictures),
            Kind::Pdf => Pdf::open(bytes).map(|pdf| Self::Pdf(Box::new(pdf))),
            Kind::Text => Text::open(&bytes).map(Self::Text),
            Kind::Foreign(name) => Err(ComposeError::Unsupported(name)),
        }
    }

    fn page_count(&self) -> usize {
        match self {
            Self::Pictures(pictures) => pictures.count(),
            Self::Pdf(pdf) => pdf.page_count(),
            Self::Text(text) => text.page_count(),
        }
    }

    fn drawer(&self) -> Drawer<'_> {
        match self {
            Self::Pictures(pictures) => {
                Box::new(|index, options| prepare(pictures.decode(index)?, options))
            }
            Self::Pdf(pdf) => Box::new(pdf.drawer()),
            Self::Text(text) => {
                Box::new(|index, options| text.page(index, options.resolution_or_fine()))
            }
        }
    }
}

/// Goes on until the client hangs up. `before_step` is called before the document and each page.
pub(super) fn serve(mut wire: Wire, kind: Kind, before_step: impl Fn()) -> io::Result<()> {
    before_step();
    let bytes = wire.get_bytes()?;
    let opened = guarded(|| Document::open(kind, bytes));
    wire.send_count(opened.as_ref().map(Document::page_count))?;
    let Ok(document) = opened else { return Ok(()) };
    let mut draw = document.drawer();
    loop {
        let (index, options) = wire.receive_request()?;
        before_step();
        wire.send_page(guarded(|| draw(index, &options)).as_ref())?;
    }
}
