//! The body of a Word document, as text.

use roxmltree::Node;

use super::xml::{self, child};
use crate::error::{Result, within};
use crate::limits;

/// Deleted and moved text, the codes of fields, ruby text, settings, and the second copy of a text box.
const UNSEEN: [&str; 7] = ["del", "moveFrom", "instrText", "rt", "pPr", "rPr", "Fallback"];

pub(super) fn plain_text(document: &str) -> Result<String> {
    let document = xml::parse(document)?;
    let mut paragraphs = Vec::new();
    gather(document.root_element(), &mut String::new(), &mut paragraphs);
    within(paragraphs.iter().map(String::len).sum(), limits::TEXT_BYTES, "bytes of lyrics")?;
    // Where lines end inside the paragraphs, those are the stanzas.
    let lines = |paragraph: &String| paragraph.trim().lines().count();
    let in_stanzas: usize = paragraphs.iter().map(lines).filter(|&count| count > 1).sum();
    let are_stanzas = 2 * in_stanzas > paragraphs.iter().map(lines).sum();
    if are_stanzas {
        paragraphs.retain(|paragraph| !paragraph.trim().is_empty());
    }
    Ok(paragraphs.join(if are_stanzas { "\n\n" } else { "\n" }))
}

/// The parser has bounded the depth.
fn gather(parent: Node, text: &mut String, paragraphs: &mut Vec<String>) {
    for node in parent.children().filter(Node::is_element) {
        match node.tag_name().name() {
            "p" => {
                let mut own =
                    String::from(if setting(node, "pPr", "pStyle") == Some("Title") { "Title: " } else { "" });
                gather(node, &mut own, paragraphs);
                paragraphs.push(own);
            }
            "r" if setting(node, "rPr", "vanish").is_some_and(|value| !matches!(value, "0" | "false")) => {}
            "t" => text.push_str(node.text().unwrap_or_default()),
            "br" | "cr" => text.push('\n'),
            "tab" => text.push('\t'),
            "noBreakHyphen" => text.push('-'),
            name if UNSEEN.contains(&name) => {}
            _ => gather(node, text, paragraphs),
        }
    }
}

/// Empty if it is set without a value.
fn setting<'a>(node: Node<'a, 'a>, group: &'static str, name: &'static str) -> Option<&'a str> {
    let mut attributes = child(child(node, group)?, name)?.attributes();
    Some(attributes.find(|attribute| attribute.name() == "val").map_or("", |attribute| attribute.value()))
}
