//! A small tree of XML elements. Prefixes are dropped, since devices choose their own.

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

const MAX_DEPTH: usize = 32;

#[derive(Debug, Default)]
pub(super) struct Element {
    name: String,
    text: String,
    children: Vec<Element>,
}

impl Element {
    /// The document's root, which must have this name.
    pub fn parse(bytes: &[u8], root: &str) -> Result<Self, String> {
        let text = String::from_utf8_lossy(bytes);
        let mut reader = Reader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut open: Vec<Self> = Vec::new();
        loop {
            let content = match reader.read_event().map_err(|error| error.to_string())? {
                Event::Start(_) if open.len() == MAX_DEPTH => {
                    return Err("nested too deeply".into());
                }
                Event::Start(tag) => {
                    open.push(Self { name: tag.local_name().as_ref().into(), ..Self::default() });
                    continue;
                }
                Event::End(_) => {
                    let element = open.pop().unwrap_or_default();
                    match open.last_mut() {
                        Some(parent) => parent.children.push(element),
                        None if element.name == root => return Ok(element),
                        None => return Err(format!("it is not {root}")),
                    }
                    continue;
                }
                Event::Text(text) => text.to_string(),
                Event::CData(text) => text.to_string(),
                Event::GeneralRef(name) => {
                    unescape(&format!("&{};", &*name)).unwrap_or_default().into_owned()
                }
                Event::Eof => return Err(format!("it is not a whole {root} document")),
                _ => continue,
            };
            if let Some(element) = open.last_mut() {
                element.text += &content;
            }
        }
    }

    /// The elements of this name below this one, at any depth.
    pub fn all(&self, name: &str) -> Vec<&Self> {
        let children = self.children.iter();
        children
            .flat_map(|child| if child.name == name { vec![child] } else { child.all(name) })
            .collect()
    }

    pub fn first(&self, name: &str) -> Option<&Self> {
        self.all(name).first().copied()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    /// The text of the first element of this name, or none at all.
    pub fn text_of(&self, name: &str) -> &str {
        self.first(name).map_or("", Self::text)
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.text_of(name).parse().ok()
    }
}
