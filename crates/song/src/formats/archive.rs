//! Zip archives: compressed MusicXML, and Word documents.

use std::io::Cursor;

use zip::ZipArchive;
use zip::result::ZipError;

use super::text::read_document;
use super::{Format, musicxml, word, xml};
use crate::error::{Problem, Result, within};
use crate::read::read_bounded;
use crate::{Song, limits, text};

pub(super) const FORMAT: Format =
    Format { name: "compressed MusicXML, Word", recognises: |bytes| bytes.starts_with(b"PK\x03\x04"), read };

const WORD_BODIES: [&str; 2] = ["word/document.xml", "word/document2.xml"];
/// An entry by which each is known.
const OTHER_DOCUMENTS: [(&str, &str); 2] =
    [("content.xml", "an OpenDocument file"), ("Index/Document.iwa", "a Pages or Keynote file")];
const CONTAINER: &str = "META-INF/container.xml";

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

fn read(bytes: &[u8], choices: &crate::Choices) -> Result<Song> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(zip_problem)?;
    if let Some(name) = WORD_BODIES.into_iter().find(|name| archive.index_for_name(name).is_some()) {
        let body = unzip(&mut archive, name).and_then(|body| word::plain_text(&text::decode_unaided(&body)));
        return read_document(&body.map_err(|problem| problem.at(name))?, choices);
    }
    if let Some((_, kind)) = OTHER_DOCUMENTS.iter().find(|(name, _)| archive.index_for_name(name).is_some()) {
        return Err(Problem::unsupported(format!("it is {kind}; save it as Word, RTF, PDF or text")));
    }
    let name = score_name(&mut archive)?;
    unzip(&mut archive, &name)
        .and_then(|score| (musicxml::FORMAT.read)(&score, choices))
        .map_err(|problem| problem.at(name))
}

fn score_name(archive: &mut Archive) -> Result<String> {
    if archive.index_for_name(CONTAINER).is_some() {
        return root_file(archive).map_err(|problem| problem.at(CONTAINER));
    }
    let is_score = |name: &str| (name.ends_with(".xml") || name.ends_with(".musicxml")) && !name.contains('/');
    let name = archive.file_names().flatten().find(|name| is_score(name));
    name.map(String::from)
        .ok_or_else(|| Problem::unsupported("it is a zip archive with no MusicXML score or Word document"))
}

fn root_file(archive: &mut Archive) -> Result<String> {
    let bytes = unzip(archive, CONTAINER)?;
    let text = text::decode_unaided(&bytes);
    let container = xml::parse(&text)?;
    let path = container.descendants().find(|node| node.has_tag_name("rootfile"));
    let path = path.and_then(|node| node.attribute("full-path"));
    path.map(String::from).ok_or_else(|| Problem::malformed("it names no score"))
}

fn unzip(archive: &mut Archive, name: &str) -> Result<Vec<u8>> {
    let entry = archive.by_name(name).map_err(zip_problem)?;
    within(usize::try_from(entry.size()).unwrap_or(usize::MAX), limits::FILE_BYTES, "bytes once unzipped")?;
    // The stated size may be false.
    let bytes = read_bounded(entry, limits::FILE_BYTES).map_err(Problem::malformed)?;
    within(bytes.len(), limits::FILE_BYTES, "bytes once unzipped")?;
    Ok(bytes)
}

fn zip_problem(error: ZipError) -> Problem {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => Problem::unsupported(error),
        _ => Problem::malformed(error),
    }
}
