use std::io::{Cursor, Write};

use lopdf::{Dictionary, Document, Object, Stream, dictionary};
use souffleur_song::limits;

use super::*;

/// One page. `resources` may add objects to the document.
fn pdf(content: &[u8], resources: impl FnOnce(&mut Document) -> Dictionary) -> Vec<u8> {
    let mut document = Document::with_version("1.5");
    let (pages, resources) = (document.new_object_id(), resources(&mut document));
    let contents = document.add_object(Stream::new(dictionary! {}, content.into()));
    let page = dictionary! { "Type" => "Page", "Parent" => pages, "Contents" => contents, "Resources" => resources };
    let kids = vec![Object::from(document.add_object(page))];
    document.objects.insert(pages, dictionary! { "Type" => "Pages", "Kids" => kids, "Count" => 1 }.into());
    let catalog = document.add_object(dictionary! { "Type" => "Catalog", "Pages" => pages });
    document.trailer.set("Root", catalog);
    document.compress();
    let mut bytes = Vec::new();
    document.save_modern(&mut bytes).unwrap();
    bytes
}

/// As browsers embed a font: two bytes for a glyph, with a map to its letter or without.
fn embedded_font(document: &mut Document, is_mapped: bool) -> Dictionary {
    let map = "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n/CMapName /A def\n/CMapType 2 def\n\
        1 begincodespacerange\n<0000> <FFFF>\nendcodespacerange\n1 beginbfrange\n<0001> <001A> <0061>\nendbfrange\n\
        1 beginbfchar\n<0020> <FB01>\nendbfchar\nendcmap\nCMapName currentdict /CMap defineresource pop\nend\nend";
    let glyphs = dictionary! { "Type" => "Font", "W" => vec![1.into(), 32.into(), 500.into()] };
    let mut font = dictionary! {
        "Type" => "Font", "Subtype" => "Type0", "Encoding" => "Identity-H", "DescendantFonts" => vec![glyphs.into()],
    };
    if is_mapped {
        font.set("ToUnicode", document.add_object(Stream::new(dictionary! {}, map.into())));
    }
    dictionary! { "Font" => dictionary! { "F" => font } }
}

fn zipped(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(content).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_word_document_gives_what_is_seen_in_it() {
    let song = read(seed("tide.docx"));
    assert_eq!(song.title, "Low tide");
    assert_eq!(shown(&song), "{Stanza 1} Lanterns glow|Café door|{Stanza 2} Row me|home");
}

#[test]
fn other_documents_are_refused_by_name() {
    assert!(refusal(zipped("content.xml", b"<a/>")).contains("OpenDocument"));
    assert!(refusal(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0\0\0").contains(".doc"));
    assert!(
        refusal(zipped("word/document.xml", "<p>".repeat(100).as_bytes())).contains("too large (word/document.xml")
    );
}

#[test]
fn a_chart_in_two_columns_keeps_its_chords_on_their_letters() {
    let song = read(seed("tide.pdf"));
    assert_eq!(song.title, "Low Tide");
    let expected = "{VERSE 1} [G]Lanterns [C]glow above|Café door is open|{CHORUS} Row [D7]me home now|Over the foam";
    assert_eq!(shown(&song), expected);
}

#[test]
fn an_embedded_font_is_read_by_its_map_on_a_page_that_is_drawn_upside_down() {
    let content = b"1 0 0 -1 0 800 cm BT /F 10 Tf 1 0 0 -1 50 50 Tm <0012000F0017> Tj 18 0 Td <000D0005> Tj \
        1 0 0 -1 50 62 Tm [<0020000E0004> -300 <0008000F000D0005>] TJ 1 1 -1 1 99 62 Tm <0001> Tj ET";
    assert_eq!(sung(&read(pdf(content, |document| embedded_font(document, true)))), "row me|find home");
    assert!(refusal(pdf(content, |document| embedded_font(document, false))).contains("fonts do not say"));
}

#[test]
fn a_scan_is_told_why_not() {
    let error = refusal(pdf(b"q 600 0 0 800 0 0 cm /Picture Do Q", |_| dictionary! {}));
    assert!(error.contains("is not supported") && error.contains("scan"), "{error}");
}

#[test]
fn a_small_pdf_that_unpacks_to_much_or_draws_itself_is_refused() {
    assert!(refusal(pdf(&vec![b' '; limits::PDF_BYTES + 1], |_| dictionary! {})).contains("is too large (page 1)"));
    let looped = pdf(b"/X Do", |document| {
        let form = document.add_object(Stream::new(dictionary! { "Subtype" => "Form" }, b"/X Do /X Do".into()));
        dictionary! { "XObject" => dictionary! { "X" => form } }
    });
    assert!(refusal(looped).contains("forms inside one another"));
}
