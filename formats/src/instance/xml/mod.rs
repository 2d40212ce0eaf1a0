//! XML: GPX, KML, TSPLIB's graphs and the circles of an SVG. A document's own entities are never
//! expanded, so none is fetched and none can multiply.

mod graph;
mod places;
mod svg;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::input::{InputError, MAX_TREE_BYTES, line_at, push, too_large};
use crate::instance::reading::Reading;
use crate::options::ReadOptions;
use crate::words::shown;

const MAX_DEPTH: usize = 100;

pub(super) fn opens(first_line: &str) -> bool {
    first_line.strip_prefix('<').is_some_and(|rest| {
        let name = rest.split([' ', '>', '\t']).next().unwrap_or_default().to_lowercase();
        rest.starts_with(['?', '!'])
            || ["gpx", "kml", "svg", "html", "travellingsalesmanprobleminstance"]
                .contains(&name.as_str())
    })
}

pub(super) fn parse(text: &str, name: &str, options: &ReadOptions) -> Result<Reading, InputError> {
    if text.len() > MAX_TREE_BYTES {
        return Err(too_large(MAX_TREE_BYTES));
    } else if text[..text.floor_char_boundary(200)]
        .to_lowercase()
        .split(['<', '>', ' ', '\n'])
        .any(|word| word == "html")
    {
        return Err(InputError::at(1, "this is a web page, not an instance"));
    }
    let document = Document::parse(text)?;
    match document.elements.first().map_or("", |root| root.name) {
        "gpx" => places::read_gpx(&document, name, options),
        "kml" => places::read_kml(&document, name, options),
        "svg" => svg::read(&document, name, options),
        "travellingSalesmanProblemInstance" => graph::read(&document, name),
        other => Err(InputError::at(
            1,
            format!(
                "this is XML of the kind {}; only GPX, KML, SVG and TSPLIB's are read",
                shown(other)
            ),
        )),
    }
}

struct Document<'a> {
    text: &'a str,
    /// All elements, in the order of their opening tags.
    elements: Vec<Element<'a>>,
}

struct Element<'a> {
    /// The element's name, without a namespace's prefix.
    name: &'a str,
    /// What stands between the angle brackets of its opening tag.
    tag: &'a str,
    offset: usize,
    content: String,
    parent: Option<usize>,
    /// The index after its last descendant. The descendants follow the element itself.
    end: usize,
}

impl<'a> Document<'a> {
    fn parse(text: &'a str) -> Result<Self, InputError> {
        let mut reader = quick_xml::Reader::from_str(text);
        let mut elements = Vec::<Element<'a>>::new();
        let mut open = Vec::<usize>::new();
        loop {
            let offset = reader.buffer_position() as usize;
            let fault = |cause: String| {
                InputError::at(line_at(text, offset), format!("not valid XML: {cause}"))
            };
            let event = reader.read_event().map_err(|cause| fault(cause.to_string()))?;
            let content = match &event {
                Event::Start(_) if open.len() >= MAX_DEPTH => {
                    return Err(fault(format!(
                        "it is nested deeper than the limit of {MAX_DEPTH}"
                    )));
                }
                Event::Start(start) | Event::Empty(start) => {
                    let tag = text.get(offset + 1..offset + 1 + start.len()).unwrap_or_default();
                    let name = tag
                        .split(char::is_whitespace)
                        .next()
                        .and_then(|name| name.rsplit(':').next());
                    let parent = open.last().copied();
                    let end = elements.len() + 1;
                    open.extend(matches!(event, Event::Start(_)).then_some(elements.len()));
                    push(
                        &mut elements,
                        Element {
                            name: name.unwrap_or_default(),
                            tag,
                            offset,
                            content: String::new(),
                            parent,
                            end,
                        },
                    )?;
                    continue;
                }
                Event::End(_) => {
                    let end = elements.len();
                    if let Some(index) = open.pop() {
                        elements[index].end = end;
                    }
                    continue;
                }
                Event::Text(content) => content.to_string(),
                Event::CData(content) => content.to_string(),
                Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                    Ok(Some(letter)) => letter.into(),
                    _ => resolve_predefined_entity(entity)
                        .map_or_else(|| format!("&{};", &**entity), Into::into),
                },
                Event::Eof if open.is_empty() => return Ok(Self { text, elements }),
                Event::Eof => {
                    return Err(fault(
                        "it ends before its tags are closed; is it cut off?".to_owned(),
                    ));
                }
                _ => continue,
            };
            if let Some(&index) = open.last()
                && (!content.trim().is_empty() || content.len() == 1)
            {
                elements[index].content += &content;
            }
        }
    }

    /// The places of the elements with this name inside the one at `outer`.
    fn inside(&self, outer: usize, name: &'a str) -> impl Iterator<Item = usize> {
        (outer + 1..self.elements[outer].end)
            .filter(move |&index| self.elements[index].name == name)
    }

    /// The content of a child.
    fn child(&self, parent: usize, name: &'a str) -> Option<&str> {
        let mut next = parent + 1;
        while next < self.elements[parent].end && self.elements[next].name != name {
            next = self.elements[next].end;
        }
        (next < self.elements[parent].end).then(|| self.elements[next].content.trim())
    }

    /// The element itself, and then those around it.
    fn ancestors(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&inner| self.elements[inner].parent)
    }

    fn attribute(&self, index: usize, name: &str) -> Option<String> {
        let tag = self.elements[index].tag;
        let start =
            BytesStart::from_content(tag, tag.find(char::is_whitespace).unwrap_or(tag.len()));
        let attribute = start.try_get_attribute(name).ok()??;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        Some(value.unwrap_or_else(|_| attribute.value.clone()).trim().to_owned())
    }

    fn fault(&self, index: usize, cause: impl ToString) -> InputError {
        InputError::at(line_at(self.text, self.elements[index].offset), cause)
    }

    /// Turns the line of a table, with a header and a row for each of the `elements`, into theirs.
    fn locate(&self, error: InputError, elements: &[usize]) -> InputError {
        match error.line.and_then(|line| elements.get(line.checked_sub(2)?)) {
            Some(&index) => self.fault(index, error.cause),
            None => InputError::whole(error.cause),
        }
    }
}
