//! What a recording begins with.

pub(super) const HEAD_BYTES: usize = 12;
/// Photographs are kept in the same boxes as MP4.
const IMAGE_BRANDS: [&[u8]; 6] = [b"heic", b"heix", b"mif1", b"msf1", b"avif", b"crx "];

/// Where a mark is also a word, a byte that no text has must be beside it.
pub(super) fn is_recording(head: &[u8; HEAD_BYTES]) -> bool {
    match (&head[..4], &head[4..8], &head[8..]) {
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") | (b"riff", [0x2E, 0x91, 0xCF, 0x11], _) => true,
        (b"FORM", _, b"AIFF" | b"AIFC") | (b"caff", [0, 1, ..], _) => true,
        (b"fLaC" | b"OggS" | [0x1A, 0x45, 0xDF, 0xA3], ..) => true,
        ([0, ..], b"ftyp", brand) => !IMAGE_BRANDS.contains(&brand),
        ([0, ..], b"moov" | b"mdat" | b"wide", _) => true,
        ([b'I', b'D', b'3', version], ..) => *version < 9,
        ([0xFF, second, ..], ..) => {
            let (is_mp3_frame, is_aac_frame) = (second & 0xE6 == 0xE2, second & 0xF6 == 0xF0);
            is_mp3_frame || is_aac_frame
        }
        _ => false,
    }
}
