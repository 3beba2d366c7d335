//! Reads a page's instructions in the order in which they will be drawn, for what the interpreter
//! does not tell: the font of each text, the kind of each group, and what it will leave out.

use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use hayro_interpret::hayro_syntax::content::ops::TypedInstruction;
use hayro_interpret::hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier, Stream};
use hayro_interpret::hayro_syntax::page::Resources;

use super::content::{Content, is_end};
use super::findings::Findings;
use super::font::{Font, Fonts};
use super::layers::Layers;
use crate::compose::error::ComposeWarning;
use crate::compose::raster::Group;

/// The interpreter follows forms no deeper.
const MAX_DEPTH: usize = 48;
/// How many texts the interpreter may pass over before its place among them is lost.
const MAX_SKIPPED: usize = 32;

/// What the drawing is to know, in the order in which it will ask.
#[derive(Default)]
pub(super) struct Cues<'a> {
    /// The first bytes of each text, and its font.
    texts: VecDeque<([u8; 4], Option<Rc<Font<'a>>>)>,
    pub groups: VecDeque<Group>,
    /// How many shadings are still to come. The interpreter drops those that it cannot read.
    pub shadings: usize,
}

impl<'a> Cues<'a> {
    /// The font of the next text, which begins with this code.
    pub fn next_font(&mut self, code: u32) -> Option<Rc<Font<'a>>> {
        let begins =
            |head: u32| code == 0 || [24, 16, 8, 0].iter().any(|&rest| head >> rest == code);
        let at = self
            .texts
            .iter()
            .take(MAX_SKIPPED)
            .position(|(head, _)| begins(u32::from_be_bytes(*head)))?;
        self.texts.drain(..=at).next_back()?.1
    }
}

#[derive(Clone, Default)]
struct TextState<'a> {
    font: Option<Rc<Font<'a>>>,
    is_invisible: bool,
}

pub(super) struct Survey<'s, 'a> {
    layers: &'s Layers,
    fonts: &'s mut Fonts<'a>,
    findings: &'s mut Findings,
    pub cues: Cues<'a>,
    /// For each open marked content, whether it is shown.
    shown: Vec<bool>,
    forms: Vec<ObjectIdentifier>,
    /// How often a blend mode has been set.
    pub blendings: usize,
}

impl<'s, 'a> Survey<'s, 'a> {
    pub fn new(layers: &'s Layers, fonts: &'s mut Fonts<'a>, findings: &'s mut Findings) -> Self {
        let (cues, shown, forms) = Default::default();
        Self { layers, fonts, findings, cues, shown, forms, blendings: 0 }
    }

    /// Gives the mended content if it is malformed, and has then surveyed that instead.
    pub fn read(&mut self, content: &Content<'a>) -> Option<Content<'a>> {
        if self.walk(content, TextState::default()) {
            return None;
        }
        (self.cues, self.shown) = Default::default();
        let mended = content.mended();
        if !self.walk(&mended, TextState::default()) {
            self.findings.loss("the rest of the page is left out after a malformed instruction");
        }
        Some(mended)
    }

    /// Whether it came to the end.
    fn walk(&mut self, content: &Content<'a>, mut state: TextState<'a>) -> bool {
        use TypedInstruction::*;
        let (resources, mut instructions) = (&content.resources, content.instructions());
        let (mut saved, mut fonts, mut is_whole) = (Vec::new(), HashMap::new(), false);
        while let Some(instruction) = instructions.next() {
            let is_shown = self.shown.last() != Some(&false);
            is_whole = is_end(&instruction);
            match instruction {
                SaveState(_) => saved.push(state.clone()),
                RestoreState(_) => state = saved.pop().unwrap_or(state),
                TextRenderingMode(mode) => state.is_invisible = mode.0.as_i64() == 3,
                TextFont(font) => {
                    let load = || resources.get_font(font.0).map(|dict| self.fonts.get(&dict));
                    state.font = fonts.entry(font.0.to_vec()).or_insert_with(load).clone();
                }
                SetGraphicsState(name) => {
                    let parameters = resources.get_ext_g_state(name.0).unwrap_or_default();
                    self.set_state(&parameters, &mut state);
                }
                BeginMarkedContent(_) => self.shown.push(is_shown),
                BeginMarkedContentWithProperties(marked) => {
                    let layer = marked
                        .1
                        .clone()
                        .into_name()
                        .and_then(|name| resources.properties.get::<Dict<'_>>(name));
                    let shown_layer = layer.map(|layer| self.layers.is_on(&layer).then_some(layer));
                    self.shown.push(is_shown && !matches!(shown_layer, Some(None)));
                    // The drawing hides marked content itself, so only what should show can go wrong.
                    self.check_layer(shown_layer.flatten().filter(|_| is_shown));
                }
                EndMarkedContent(_) => drop(self.shown.pop()),
                _ if !is_shown => {}
                ShowText(text) => self.show(text.0, &state),
                NextLineAndShowText(text) => self.show(text.0, &state),
                ShowTextWithParameters(text) => self.show(text.2, &state),
                ShowTexts(texts) => {
                    let mut strings = texts.0.iter::<Object<'_>>().filter_map(Object::into_string);
                    if state.font.is_none() {
                        self.show(
                            &strings.flat_map(|text| text.to_vec()).collect::<Vec<u8>>(),
                            &state,
                        );
                    } else if let Some(first) = strings.find(|text| !text.is_empty()) {
                        self.show(&first, &state);
                    }
                }
                XObject(name) => self.call(resources.get_x_object(name.0), resources, &state),
                Shading(_) => self.cues.shadings += 1,
                NonStrokeColorNamed(colour) => self.check_pattern(colour.1, resources),
                StrokeColorNamed(colour) => self.check_pattern(colour.1, resources),
                _ => {}
            }
        }
        is_whole
    }

    fn show(&mut self, text: &[u8], state: &TextState<'a>) {
        if text.is_empty() {
            return;
        }
        // Without a font, ASCII is drawn in Helvetica, as viewers do, and all else is left out.
        let is_lost = state.font.as_ref().map_or(!text.is_ascii(), |font| font.is_unreadable());
        if is_lost && !state.is_invisible {
            self.findings.add(ComposeWarning::MissingFont.into());
        }
        let head = std::array::from_fn(|at| text.get(at).copied().unwrap_or(0));
        self.cues.texts.push_back((head, state.font.clone()));
    }

    fn set_state(&mut self, parameters: &Dict<'a>, state: &mut TextState<'a>) {
        let is_normal = |mode: Name<'_>| matches!(mode.as_str(), "Normal" | "Compatible");
        if parameters.contains_key("BM") && !parameters.get("BM").is_some_and(is_normal) {
            self.blendings += 1;
        }
        if let Some(font) =
            parameters.get::<Array<'_>>("Font").and_then(|pair| pair.iter::<Dict<'_>>().next())
        {
            state.font = Some(self.fonts.get(&font));
        }
        if let Some(mask) = parameters.get::<Dict<'_>>("SMask") {
            let form =
                mask.get::<Stream<'_>>("G").map(|form| form.dict().clone()).unwrap_or_default();
            let has_colours =
                form.get::<Dict<'_>>("Group").is_some_and(|group| group.contains_key("CS"));
            let is_alpha = mask.get::<Name<'_>>("S").is_some_and(|kind| kind.as_str() == "Alpha");
            if !form.contains_key("BBox") || !(is_alpha || has_colours) {
                self.findings.loss("a soft mask cannot be read, so what it fades is drawn in full");
            }
        }
    }

    fn check_layer(&mut self, layer: Option<Dict<'a>>) {
        if layer.is_some_and(|it| self.layers.is_on(&it) != self.layers.is_on_for_hayro(&it)) {
            self.findings.loss("a layer's visibility expression cannot be followed");
        }
    }

    fn check_pattern(&mut self, name: Option<&Name<'_>>, resources: &Resources<'a>) {
        let is_sound = name.is_none_or(|name| match resources.get_pattern(name) {
            Some(Object::Dict(pattern)) => {
                matches!(pattern.get("Shading"), Some(Object::Dict(_) | Object::Stream(_)))
            }
            Some(Object::Stream(tile)) => {
                let is_set =
                    |key: &&str| tile.dict().get::<f64>(key).is_some_and(|number| number != 0.0);
                ["XStep", "YStep", "PaintType"].iter().all(is_set)
                    && tile.dict().contains_key("BBox")
            }
            _ => false,
        });
        if !is_sound {
            self.findings.loss("a pattern is missing or malformed, so what it fills is left out");
        }
    }

    fn call(
        &mut self,
        object: Option<Stream<'a>>,
        resources: &Resources<'a>,
        state: &TextState<'a>,
    ) {
        let dict = object.as_ref().map(|object| object.dict().clone()).unwrap_or_default();
        self.check_layer(dict.get("OC"));
        let has_size = || ["Width", "Height"].iter().all(|side| dict.get::<u32>(side).is_some());
        match (object, dict.get::<Name<'_>>("Subtype").as_ref().map(Name::as_str)) {
            _ if !self.layers.show(&dict) => {}
            (Some(form), Some("Form")) => self.call_form(&form, resources, state),
            (Some(_), Some("Image")) if has_size() => {}
            // PostScript inside a PDF is for old printers alone.
            (Some(_), Some("PS")) => {}
            (Some(_), None) => {
                self.findings.loss("an image or drawing of no stated kind is left out")
            }
            _ => self.findings.damage("an image or drawing on the page is missing"),
        }
    }

    fn call_form(&mut self, form: &Stream<'a>, resources: &Resources<'a>, state: &TextState<'a>) {
        if self.forms.contains(&form.obj_id()) || self.forms.len() >= MAX_DEPTH {
            return self.findings.loss("drawings nest without end");
        }
        let Some(content) = Content::of_form(form, resources) else {
            return self.findings.damage("the contents of the page are corrupt");
        };
        self.findings.flaw(content.flaw);
        if form.dict().get::<[f32; 4]>("BBox").is_none() {
            if content.marks() > 0 {
                self.findings.loss("a drawing that states no size is left out");
            }
            return;
        }
        let (place, blendings) = (self.cues.groups.len(), self.blendings);
        let group = form.dict().get::<Dict<'_>>("Group").map(|group| group_of(&group));
        self.cues.groups.extend(group);
        self.forms.push(form.obj_id());
        if !self.walk(&content, state.clone()) && content.mended().marks() > content.marks() {
            self.findings.loss("the rest of a drawing is left out after a malformed instruction");
        }
        self.forms.pop();
        if group.is_some() {
            self.cues.groups[place].has_blending = self.blendings > blendings;
        }
    }
}

/// All but whether there is blending in it.
pub(super) fn group_of(group: &Dict<'_>) -> Group {
    let is_set = |key| group.get::<bool>(key) == Some(true);
    Group { is_isolated: is_set("I"), is_knockout: is_set("K"), has_blending: false }
}
