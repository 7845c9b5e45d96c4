//! Word-timed lyrics as files. In each, no text of the user's can be read as a tag, a time or a new line.

use serde_json::json;
use souffleur_song::Song;

use super::timed::TimedLine;
use crate::terminal::{is_command, printable_json};

/// Raised only if a field is removed or changes its meaning.
const JSON_VERSION: u32 = 1;

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) extension: &'static str,
    pub(super) content: Content,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Words(fn(&Song, &[TimedLine]) -> String),
    TempoMap,
}

pub(super) const FORMATS: [Format; 6] = [
    Format { extension: "lrc", content: Content::Words(lrc) },
    Format { extension: "srt", content: Content::Words(srt) },
    Format { extension: "vtt", content: Content::Words(web_vtt) },
    Format { extension: "json", content: Content::Words(json) },
    Format { extension: "mid", content: Content::TempoMap },
    Format { extension: "midi", content: Content::TempoMap },
];

pub(super) fn by_extension(extension: &str) -> Option<Format> {
    FORMATS.into_iter().find(|format| format.extension.eq_ignore_ascii_case(extension))
}

/// Enhanced LRC: a time before each word, and one after the last.
pub(super) fn lrc(song: &Song, lines: &[TimedLine]) -> String {
    let time = |ms: u64| format!("{:02}:{:02}.{:02}", ms / 60_000, ms / 1000 % 60, ms / 10 % 100);
    let plain = |text: &str| widen(text, "[]<>");
    let mut file = format!("[ti:{}]\n", plain(&song.title));
    for line in lines {
        let words = line.words(&song.lyrics, |_, text, timing| {
            timing.map(|timing| format!("<{}>", time(timing.span_ms.start))).unwrap_or_default() + &plain(text)
        });
        file += &format!("[{}]{} <{}>\n", time(line.span_ms.start), words.join(" "), time(line.span_ms.end));
    }
    file
}

/// SRT has no times within a cue, so each word has a cue: its line, with the word underlined.
fn srt(song: &Song, lines: &[TimedLine]) -> String {
    let (mut file, mut number) = (String::new(), 0);
    for line in lines {
        for (&sung, timing) in &line.heard {
            let end_ms = line.heard.range(sung + 1..).next().map_or(line.span_ms.end, |(_, next)| next.span_ms.start);
            let words = line.words(&song.lyrics, |word, text, _| {
                // Players obey HTML's tags and entities, and SubStation's braces and backslashes.
                let text = widen(text, if text.contains([';', '#']) { "<>{}\\&" } else { "<>{}\\" });
                if word == sung { format!("<u>{text}</u>") } else { text }
            });
            number += 1;
            let [start, end] = [timing.span_ms.start, end_ms].map(|ms| cue_time(ms, ','));
            file += &format!("{number}\n{start} --> {end}\n{}\n\n", words.join(" "));
        }
    }
    file
}

fn web_vtt(song: &Song, lines: &[TimedLine]) -> String {
    let mut file = "WEBVTT\n".to_owned();
    for line in lines {
        let words = line.words(&song.lyrics, |_, text, timing| {
            // A time within a cue must be later than the cue's start.
            let start_ms = timing.map(|timing| timing.span_ms.start).filter(|&ms| ms > line.span_ms.start);
            let text = widen(text, "").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            start_ms.map(|ms| format!("<{}>", cue_time(ms, '.'))).unwrap_or_default() + &text
        });
        let [start, end] = [line.span_ms.start, line.span_ms.end].map(|ms| cue_time(ms, '.'));
        file += &format!("\n{start} --> {end}\n{}\n", words.join(" "));
    }
    file
}

fn json(song: &Song, lines: &[TimedLine]) -> String {
    let seconds = |ms: u64| ms as f64 / 1000.0;
    let line = |line: &TimedLine| {
        let words = line.words(&song.lyrics, |word, text, timing| {
            json!({
                "word": word + 1,
                "text": text,
                "start_s": timing.map(|timing| seconds(timing.span_ms.start)),
                "end_s": timing.map(|timing| seconds(timing.span_ms.end)),
                "confidence": timing.map(|timing| (1000.0 * f64::from(timing.confidence)).round() / 1000.0),
            })
        });
        json!({
            "line": line.line + 1,
            "text": song.lyrics.line_text(&song.lyrics.lines[line.line]),
            "start_s": seconds(line.span_ms.start),
            "end_s": seconds(line.span_ms.end),
            "words": words,
        })
    };
    let lines: Vec<_> = lines.iter().map(line).collect();
    printable_json(&json!({ "version": JSON_VERSION, "title": song.title, "lines": lines }))
}

fn cue_time(ms: u64, point: char) -> String {
    format!("{:02}:{:02}:{:02}{point}{:03}", ms / 3_600_000, ms / 60_000 % 60, ms / 1000 % 60, ms % 1000)
}

/// For formats without escapes: the ASCII in `markup` becomes its full-width twin, and a control character U+FFFD.
fn widen(text: &str, markup: &str) -> String {
    let plain = |character: char| match character {
        _ if markup.contains(character) => char::from_u32(u32::from(character) + 0xFEE0),
        _ => Some(character).filter(|&character| !is_command(character)),
    };
    text.chars().map(|character| plain(character).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use souffleur_follow::SungWord;
    use souffleur_song::{Line, Lyrics, Word};

    use super::super::timed::timed_lines;
    use super::*;

    /// The first word overlaps the second, the third is not heard, and the last line is sung twice.
    fn written(extension: &str) -> String {
        let words = ["<b>R&B", "-->", "[00:01.00]", "{\\an8}&lt;\n\x1b"];
        let words = words.map(|text| Word { text: text.to_owned(), ..Word::default() }).to_vec();
        let lyrics = Lyrics { words, lines: vec![Line { words: 0..3 }, Line { words: 3..4 }], ..Lyrics::default() };
        let song = Song { title: "a]\n[b".to_owned(), lyrics, ..Song::default() };
        let sung = [(0, 1.0, 1.7), (1, 1.5, 2.0), (3, 59.9996, 59.9996), (3, 3600.0, 3601.0)];
        let sung = sung.map(|(word, start_s, end_s)| SungWord { word, start_s, end_s, confidence: 0.9 });
        let Content::Words(write) = by_extension(extension).unwrap().content else { panic!("it holds no words") };
        write(&song, &timed_lines(&song.lyrics, &sung))
    }

    #[test]
    fn lrc_keeps_text_as_text() {
        let expected = "[ti:a］�［b]\n\
            [00:01.00]<00:01.00>＜b＞R&B <00:01.50>--＞ ［00:01.00］ <00:02.00>\n\
            [01:00.00]<01:00.00>{\\an8}&lt;�� <01:00.01>\n\
            [60:00.00]<60:00.00>{\\an8}&lt;�� <60:01.00>\n";
        assert_eq!(written("LRC"), expected);
    }

    #[test]
    fn srt_keeps_text_as_text() {
        let expected = "1\n00:00:01,000 --> 00:00:01,500\n<u>＜b＞R&B</u> --＞ [00:01.00]\n\n\
            2\n00:00:01,500 --> 00:00:02,000\n＜b＞R&B <u>--＞</u> [00:01.00]\n\n\
            3\n00:01:00,000 --> 00:01:00,010\n<u>｛＼an8｝＆lt;��</u>\n\n\
            4\n01:00:00,000 --> 01:00:01,000\n<u>｛＼an8｝＆lt;��</u>\n\n";
        assert_eq!(written("srt"), expected);
    }

    #[test]
    fn web_vtt_keeps_text_as_text() {
        let expected = "WEBVTT\n\n00:00:01.000 --> 00:00:02.000\n&lt;b&gt;R&amp;B <00:00:01.500>--&gt; [00:01.00]\n\n\
            00:01:00.000 --> 00:01:00.010\n{\\an8}&amp;lt;��\n\n\
            01:00:00.000 --> 01:00:01.000\n{\\an8}&amp;lt;��\n";
        assert_eq!(written("vtt"), expected);
    }

    #[test]
    fn json_is_version_1() {
        let file: serde_json::Value = serde_json::from_str(&written("json")).unwrap();
        assert_eq!((&file["version"], &file["title"]), (&json!(1), &json!("a]\n[b")));
        let first = json!({ "line": 1, "text": "<b>R&B --> [00:01.00]", "start_s": 1.0, "end_s": 2.0, "words": [
            { "word": 1, "text": "<b>R&B", "start_s": 1.0, "end_s": 1.5, "confidence": 0.9 },
            { "word": 2, "text": "-->", "start_s": 1.5, "end_s": 2.0, "confidence": 0.9 },
            { "word": 3, "text": "[00:01.00]", "start_s": null, "end_s": null, "confidence": null },
        ]});
        assert_eq!((&file["lines"][0], &file["lines"][2]["line"]), (&first, &json!(2)));
    }
}
