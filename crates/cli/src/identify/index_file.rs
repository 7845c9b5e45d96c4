//! The index as it is stored. docs/search.md gives the layout.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::time::UNIX_EPOCH;

use souffleur_follow::search::Print;

use crate::failure::{Failure, Outcome};

const MAGIC: &[u8; 16] = b"souffleur index\n";
const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    /// Absolute, or else from the index's folder with `/` between its parts.
    pub(super) path: String,
    pub(super) stamp: Stamp,
    pub(super) print: Option<Print>,
}

/// Changes when a file does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    bytes: u64,
    modified_ns: u64,
}

impl Stamp {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::metadata(path)?;
        let age = metadata.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        Ok(Self { bytes: metadata.len(), modified_ns: age.as_nanos() as u64 })
    }
}

pub(super) fn encode(entries: &[Entry]) -> Vec<u8> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    for Entry { path, stamp, print } in entries {
        let print = print.as_ref().map_or(&[][..], Print::as_bytes);
        let numbers = [stamp.bytes, stamp.modified_ns, path.len() as u64, print.len() as u64];
        bytes.extend(numbers.into_iter().flat_map(u64::to_le_bytes));
        bytes.extend_from_slice(path.as_bytes());
        bytes.extend_from_slice(print);
    }
    bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
    bytes
}

pub(super) fn read(path: &Path) -> Outcome<Vec<Entry>> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|mut file| {
        // Some other file, given by mistake, may be huge.
        file.by_ref().take(MAGIC.len() as u64).read_to_end(&mut bytes)?;
        if bytes == MAGIC { file.read_to_end(&mut bytes) } else { Ok(0) }
    });
    let entries = read.map_err(|cause| format!("cannot be read: {cause}")).and_then(|_| decode(&bytes));
    entries.map_err(|problem| Failure::Input(format!("{} {problem}", path.display())))
}

fn decode(bytes: &[u8]) -> Result<Vec<Entry>, String> {
    let damaged = |cause: &str| format!("is damaged: {cause}. Delete it, and run `souffleur index` again");
    let cut_short = || damaged("it is cut short");
    let after_magic = bytes.strip_prefix(MAGIC).ok_or("is not an index made by `souffleur index`")?;
    let (version, rest) = after_magic.split_first_chunk().ok_or_else(cut_short)?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        return Err(format!("needs a newer Souffleur: it is of version {version}, and this one reads {VERSION}"));
    }
    let (mut rest, checksum) = rest.split_last_chunk().ok_or_else(cut_short)?;
    if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum) {
        return Err(damaged("its checksum is wrong"));
    }
    let mut entries = Vec::new();
    while !rest.is_empty() {
        let entry = take_entry(&mut rest).ok_or_else(|| damaged(&format!("song {} is malformed", entries.len() + 1)));
        entries.push(entry?);
    }
    Ok(entries)
}

fn take_entry(rest: &mut &[u8]) -> Option<Entry> {
    let mut number = || Some(u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?));
    let stamp = Stamp { bytes: number()?, modified_ns: number()? };
    let (path_bytes, print_bytes) = (number()?.try_into().ok()?, number()?.try_into().ok()?);
    let path = str::from_utf8(rest.split_off(..path_bytes)?).ok()?.to_owned();
    let print = if print_bytes == 0 { None } else { Some(Print::from_bytes(rest.split_off(..print_bytes)?)?) };
    Some(Entry { path, stamp, print })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &[u8] = include_bytes!("../../tests/fixtures/sample-1.index");

    #[test]
    fn the_saved_sample_opens_whole() {
        let entries = decode(SAMPLE).unwrap();
        let songs = Vec::from_iter(entries.iter().map(|entry| (entry.path.as_str(), entry.print.is_some())));
        assert_eq!(songs, [("song.xml", false), ("take.wav", true)]);
        assert_eq!(encode(&entries), SAMPLE);
    }

    #[test]
    fn any_cut_and_any_changed_byte_is_refused() {
        for place in 0..SAMPLE.len() {
            let mut changed = SAMPLE.to_vec();
            changed[place] ^= 1;
            assert!(decode(&SAMPLE[..place]).is_err() && decode(&changed).is_err(), "byte {place}");
        }
    }

    #[test]
    fn a_length_beyond_the_file_is_refused_also_under_a_right_checksum() {
        let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes(), &[0xFF; 32]].concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        assert!(decode(&bytes).unwrap_err().contains("song 1 is malformed"));
    }
}
