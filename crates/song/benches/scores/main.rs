//! How long scores take to load, at three sizes, and how long those over a limit take to be refused.

mod oversized;

use std::fmt::Write;
use std::time::Instant;

const PARTS: usize = 24;
/// A long first movement: 96,000 notes as written, and its first quarter is repeated.
const MOVEMENT_BARS: usize = 500;

fn symphony(bars: usize) -> Vec<u8> {
    let mut xml = String::from("<score-partwise>\n");
    for part in 0..PARTS {
        let _ = writeln!(xml, "<part id='P{part}'>");
        for bar in 1..=bars {
            let _ = writeln!(xml, "<measure number='{bar}'><attributes><divisions>2</divisions></attributes>");
            for index in 0..8 {
                let (step, octave) = (char::from(b'A' + ((bar + part + index) % 7) as u8), 2 + part % 4);
                let lyric = if part == 0 { "<lyric><text>Freude</text></lyric>" } else { "" };
                let _ = writeln!(
                    xml,
                    "  <note default-x='{index}'>\n    <pitch>\n      <step>{step}</step>\n      <octave>{octave}</octave>\n    \
                     </pitch>\n    <duration>1</duration>\n    <voice>1</voice>\n    <type>eighth</type>\n    \
                     <stem>up</stem>\n    <beam number='1'>continue</beam>\n{lyric}  </note>"
                );
            }
            xml += if bar == bars / 4 { "<barline><repeat direction='backward'/></barline>" } else { "" };
            xml += "</measure>\n";
        }
        xml += "</part>\n";
    }
    (xml + "</score-partwise>").into()
}

fn performance(bars: usize) -> Vec<u8> {
    let strikes = (0..PARTS as u8).flat_map(|part| [0, 0x90 + part % 8, 40 + part, 90]);
    let releases = (0..PARTS as u8).flat_map(|part| [if part == 0 { 48 } else { 0 }, 0x80 + part % 8, 40 + part, 0]);
    let eighth: Vec<u8> = b"\0\xFF\x05\x03la ".iter().copied().chain(strikes).chain(releases).collect();
    oversized::midi(&eighth.repeat(8 * bars))
}

fn time(name: &str, bytes: &[u8]) {
    let start = Instant::now();
    let outcome = souffleur_song::read_bytes(name, bytes);
    let elapsed_ms = start.elapsed().as_secs_f64() * 1e3;
    let outcome = outcome.map_or_else(|error| error.cause, |song| format!("{} notes", song.notes.len()));
    println!("{elapsed_ms:8.1} ms  {name}, {} kB: {outcome}", bytes.len() / 1_000);
}

fn main() {
    for bars in [MOVEMENT_BARS / 100, MOVEMENT_BARS / 10, MOVEMENT_BARS] {
        time("MusicXML", &symphony(bars));
        time("MIDI", &performance(bars));
    }
    for (_, make) in oversized::FILES {
        time("refused", &make());
    }
}
