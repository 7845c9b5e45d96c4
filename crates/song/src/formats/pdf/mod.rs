//! PDF with a text layer. [`glyphs`] finds where each letter is drawn, and [`layout`] makes rows of text of them.

mod font;
mod glyphs;
mod layout;

use lopdf::{DecompressError, Document, Error, LoadOptions};

use super::Format;
use super::text::read_document;
use crate::error::{Problem, Result, within};
use crate::{Choices, Guess, Song, Topic, limits};

pub(super) const FORMAT: Format = Format { name: "PDF", recognises: |bytes| bytes.starts_with(b"%PDF-"), read };

/// A scan may still have its page number, or a stamp, as text.
const FEWEST_LETTERS: usize = 12;
const UNPACKED: &str = "bytes once unpacked";

fn read(bytes: &[u8], choices: &Choices) -> Result<Song> {
    let document = load(bytes)?;
    within(document.page_iter().take(limits::PDF_PAGES + 1).count(), limits::PDF_PAGES, "pages")?;
    let mut painter = glyphs::Painter::new(&document);
    let mut text = String::new();
    for (page, number) in document.page_iter().zip(1..) {
        let glyphs = painter.page(page).map_err(|problem| problem.at(format!("page {number}")))?;
        text += &layout::text(glyphs, text.is_empty());
        within(text.len(), limits::TEXT_BYTES, "bytes of lyrics")?;
    }
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    if painter.unknown_glyphs > letters {
        return Err(Problem::unsupported("it is a PDF whose fonts do not say which letters they draw; type the words"));
    } else if letters < FEWEST_LETTERS {
        return Err(Problem::unsupported(
            "it is a PDF with no text in it, such as a scan: its pages are pictures. Type the words, or have text \
             recognition (OCR) add them",
        ));
    }
    let mut song = read_document(&text, choices)?;
    if painter.has_notation {
        let text = "The PDF holds sheet music. Its notes are not read, and its words are taken row by row as printed.";
        song.guesses.insert(0, Guess::new(Topic::Text, text));
    }
    Ok(song)
}

/// The parser keeps every object, at many times its size in the file, so they are bounded before it runs.
fn load(bytes: &[u8]) -> Result<Document> {
    let (mut object_bytes, mut packs, mut in_stream) = (0, 0, false);
    for (index, &byte) in bytes.iter().enumerate() {
        if byte == b's' && bytes[index..].starts_with(b"stream") {
            in_stream = !bytes[..index].ends_with(b"end");
        }
        object_bytes += usize::from(!in_stream);
        packs += usize::from(byte == b'O' && bytes[index..].starts_with(b"ObjStm"));
    }
    within(object_bytes, limits::PDF_BYTES, "bytes of PDF objects")?;
    if !bytes.windows(3).any(|word| word == b"obj") {
        return Err(Problem::unsupported("it is a PDF with no pages"));
    }
    let options = LoadOptions::with_max_decompressed_size(limits::PDF_BYTES / packs.max(1));
    let locked = || Problem::unsupported("it is a PDF that needs a password; save a copy without one");
    match Document::load_mem_with_options(bytes, options) {
        Ok(document) if document.is_encrypted() => Err(locked()),
        Err(Error::InvalidPassword | Error::Decryption(_)) => Err(locked()),
        Ok(document) if document.page_iter().next().is_none() => {
            Err(Problem::malformed("none of its pages can be found"))
        }
        loaded => loaded.map_err(problem),
    }
}

fn problem(error: Error) -> Problem {
    match error {
        Error::Decompress(DecompressError::MemoryLimitExceeded { .. }) => {
            Problem::too_large(limits::PDF_BYTES, UNPACKED)
        }
        other => Problem::malformed(other),
    }
}
