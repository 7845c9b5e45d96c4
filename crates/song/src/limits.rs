//! What a song may hold. Each limit is well above real use.

use std::ops::RangeInclusive;

/// Also the size of a score once it is unzipped.
pub const FILE_BYTES: usize = 64 << 20;
pub const XML_DEPTH: usize = 64;
/// Counted two ways: elements and runs of text, and the signs `<` and `=`, for which the parser reserves memory.
pub const XML_NODES: usize = 5_000_000;
/// Of one element.
pub const XML_ATTRIBUTES: usize = 64;
/// Elements that declare one.
pub const XML_NAMESPACES: usize = 1_000;
/// Of a show from another program.
pub const JSON_VALUES: usize = 2_000_000;
/// Of a PDF's objects, and again of its pages' drawing instructions once unpacked. Pictures and fonts do not count.
pub const PDF_BYTES: usize = 4 << 20;
pub const PDF_PAGES: usize = 200;
pub const PARTS: usize = 1_024;
pub const NOTES: usize = 1_000_000;
pub const BARS: usize = 50_000;
/// Over five hours at 120 quarters a minute.
pub const QUARTERS: usize = 40_000;
pub const WORDS: usize = 1_000_000;
/// All the text of the lyrics, and again of the section names, with repeats unfolded; and the names of the parts.
pub const TEXT_BYTES: usize = 8 << 20;
/// Tempo changes, fermatas and sections, each.
pub const MARKS: usize = 200_000;
pub const REPEAT_PASSES: usize = 100;
pub const REPEAT_DEPTH: usize = 8;
/// Bars with a D.C., a D.S. or a "to coda".
pub const JUMPS: usize = 64;
pub const TAKES: usize = 16;
/// The length of one take.
pub const TAKE_S: usize = 3_600;
/// A written tempo beyond this is brought back into it.
pub const TEMPO_BPM: RangeInclusive<f64> = 1.0..=2_000.0;
