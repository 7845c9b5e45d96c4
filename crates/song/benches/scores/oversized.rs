//! Scores that each exceed one limit.

use std::io::{Cursor, Write};

use souffleur_song::limits;

const NOTE: &str = "<note><pitch><step>C</step><octave>4</octave></pitch><duration>1</duration></note>";
const OPEN: &str = "<measure><barline><repeat direction='forward'/></barline></measure>";

type Make = fn() -> Vec<u8>;

/// The end of each one's message, and how to make it.
pub(crate) const FILES: [(&str, Make); 16] = [
    ("bytes", || vec![b'<'; limits::FILE_BYTES + 1]),
    ("bytes once unzipped", zip_that_states_too_much),
    ("levels of XML", || score(&"<a>".repeat(100_000))),
    ("XML nodes", || score(&"=".repeat(limits::XML_NODES))),
    ("attributes on one element", || score(&format!("<a {}/>", "b='' ".repeat(100_000)))),
    ("declare namespaces", || score(&"<a xmlns:b='c'/>".repeat(100_000))),
    ("XML entities", || [b"<!DOCTYPE a [<!ENTITY b '&b;&b;'>]>".to_vec(), score("&b;")].concat()),
    ("bars", || score(&"<measure/>".repeat(limits::BARS + 1))),
    ("passes of one repeat", || score(&repeated(NOTE, 4_000_000_000))),
    ("bars once its repeats are unfolded", || score(&(OPEN.repeat(7) + &repeated(NOTE, 100).repeat(7)))),
    ("notes once its repeats are unfolded", || score(&repeated(&NOTE.repeat(10_001), 100))),
    ("jumps", || score(&"<measure><sound dacapo='yes'/></measure>".repeat(1_000))),
    ("words", || midi(&[&[0, 0xFF, 5, 0xFF, 0xFF, 0x7E][..], &b"a ".repeat((1 << 20) - 1)].concat())),
    ("notes", || midi(&[0, 0x90, 60, 90].repeat(limits::NOTES + 1))),
    ("marks", || midi(&[1, 0xFF, 0x51, 3, 7, 0, 0].repeat(limits::MARKS + 1))),
    ("quarter notes of length", || midi(&[0, 0x90, 60, 90, 0xFF, 0xFF, 0xFF, 0x7F, 60, 0])),
];

pub(crate) fn midi(track: &[u8]) -> Vec<u8> {
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk".as_slice(), &(track.len() as u32).to_be_bytes(), track].concat()
}

fn score(bars: &str) -> Vec<u8> {
    format!("<score-partwise><part id='P'>{bars}</part></score-partwise>").into()
}

fn repeated(notes: &str, times: u32) -> String {
    format!("<measure>{notes}<barline><repeat direction='backward' times='{times}'/></barline></measure>")
}

fn zip_that_states_too_much() -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("score.xml", zip::write::SimpleFileOptions::default()).expect("memory takes a file");
    archive.write_all(&score("")).expect("memory takes bytes");
    let mut bytes = archive.finish().expect("memory takes a directory").into_inner();
    let directory = bytes.windows(4).rposition(|sign| sign == b"PK\x01\x02").expect("the directory has an entry");
    bytes[directory + 24..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    bytes
}
