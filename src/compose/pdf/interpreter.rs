//! `hayro`'s interpreter, set up for one document.

use hayro_interpret::kurbo::{Affine, Rect};
use hayro_interpret::{Context, Device, InterpreterCache, InterpreterSettings, interpret};

use super::content::Content;
use super::layers::Layers;

/// Its clones share the fonts and colour spaces that it has read.
#[derive(Clone)]
pub(super) struct Interpreter<'a> {
    cache: InterpreterCache<'a>,
    settings: InterpreterSettings,
    pub layers: &'a Layers,
}

impl<'a> Interpreter<'a> {
    pub fn new(layers: &'a Layers) -> Self {
        Self { cache: InterpreterCache::new(), settings: InterpreterSettings::default(), layers }
    }

    /// `bounds` is what the device can show.
    pub fn run(
        &self,
        content: &Content<'a>,
        transform: Affine,
        bounds: Rect,
        device: &mut impl Device<'a>,
    ) {
        let mut context = Context::new(
            transform,
            bounds,
            &self.cache,
            self.layers.stand_in(),
            self.settings.clone(),
        );
        interpret(content.instructions(), &content.resources, &mut context, device);
    }
}
