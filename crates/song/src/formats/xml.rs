//! XML within limits, and short ways to ask a node for its children.

use roxmltree::{Document, Error, Node, ParsingOptions};

use crate::error::{Problem, Result, within};
use crate::limits;

pub(super) fn parse(text: &str) -> Result<Document<'_>> {
    check_structure(text)?;
    let options = ParsingOptions { allow_dtd: true, nodes_limit: limits::XML_NODES as u32, ..Default::default() };
    Document::parse_with_options(text.trim_start(), options).map_err(|error| match error {
        Error::NodesLimitReached => Problem::too_large(limits::XML_NODES, "XML nodes"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            Problem::malformed("it is cut short").at(format!("line {}", text.lines().count()))
        }
        _ => Problem::malformed(&error).at(format!("line {}", error.pos().row)),
    })
}

pub(super) fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let head = bytes[..bytes.len().min(256)].utf8_chunks().next()?.valid();
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}

/// The parser recurses into elements, expands entities, compares each attribute with the others of its element, and
/// reserves memory by the signs that it sees, so all of these are bounded before it runs.
fn check_structure(text: &str) -> Result<()> {
    within(text.bytes().filter(|byte| matches!(byte, b'<' | b'=')).count(), limits::XML_NODES, "XML nodes")?;
    let (mut nodes, mut namespaces) = (0, 0);
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some((between, tag)) = rest.split_once('<') {
        nodes += usize::from(!between.is_empty()) + usize::from(!tag.starts_with('/'));
        within(nodes, limits::XML_NODES, "XML nodes")?;
        let line = || format!("line {}", text[..text.len() - tag.len()].lines().count());
        let after = |end: &str| tag.split_once(end).map_or("", |(_, after)| after);
        rest = match tag.as_bytes() {
            [b'!', b'-', b'-', ..] => tag[3..].split_once("-->").map_or("", |(_, after)| after),
            [b'!', b'[', ..] => after("]]>"),
            [b'!', ..] if tag.starts_with("!ENTITY") => {
                return Err(Problem::unsupported("it defines XML entities").at(line()));
            }
            [b'?', ..] => after("?>"),
            [b'/', ..] => {
                depth = depth.saturating_sub(1);
                after(">")
            }
            _ => {
                let (inside, after) = tag.split_at(end_of_tag(tag));
                depth += usize::from(!inside.starts_with('!') && !inside.ends_with('/'));
                within(depth, limits::XML_DEPTH, "levels of XML").map_err(|problem| problem.at(line()))?;
                if inside.len() > limits::XML_ATTRIBUTES {
                    let attributes = inside.bytes().filter(|&byte| byte == b'=').count();
                    within(attributes, limits::XML_ATTRIBUTES, "attributes on one element")
                        .map_err(|problem| problem.at(line()))?;
                }
                namespaces += usize::from(inside.contains("xmlns"));
                within(namespaces, limits::XML_NAMESPACES, "elements that declare namespaces")?;
                after.strip_prefix('>').unwrap_or(after)
            }
        };
    }
    Ok(())
}

/// The first bracket that is not in quotes.
fn end_of_tag(tag: &str) -> usize {
    let mut quote = None;
    let end = tag.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && matches!(byte, b'<' | b'>')
    });
    end.unwrap_or(tag.len())
}

pub(super) fn children<'a>(node: Node<'a, 'a>, name: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

pub(super) fn child<'a>(node: Node<'a, 'a>, name: &'static str) -> Option<Node<'a, 'a>> {
    children(node, name).next()
}

pub(super) fn child_text<'a>(node: Node<'a, 'a>, name: &'static str) -> Option<&'a str> {
    child(node, name)?.text().map(str::trim).filter(|text| !text.is_empty())
}

/// `None` if there is no such child; an error if it holds anything but a number.
pub(super) fn child_number(node: Node, name: &'static str) -> Result<Option<f64>> {
    let parse = |text| finite(text).ok_or_else(|| malformed(node, &format!("<{name}> is not a number")));
    child_text(node, name).map(parse).transpose()
}

pub(super) fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// The whole numbers in a text such as "1, 2" or "3+2".
pub(super) fn whole_numbers(text: &str) -> impl Iterator<Item = usize> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<u32>().ok()).map(|n| n as usize)
}

/// Tells the lines of nodes that come in the order of the text, without counting from its start each time.
pub(super) struct Lines<'a> {
    text: &'a [u8],
    byte: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    /// `text` is what was given to [`parse`].
    pub(super) fn new(text: &'a str) -> Self {
        let parsed = text.trim_start();
        Self { text: parsed.as_bytes(), byte: 0, line: 1 + text[..text.len() - parsed.len()].matches('\n').count() }
    }

    pub(super) fn of(&mut self, node: Node) -> usize {
        let byte = node.range().start.max(self.byte);
        self.line += self.text[self.byte..byte].iter().filter(|&&byte| byte == b'\n').count();
        self.byte = byte;
        self.line
    }
}

pub(super) fn malformed(node: Node, cause: &str) -> Problem {
    Problem::malformed(cause).at(format!("line {}", node.document().text_pos_at(node.range().start).row))
}
