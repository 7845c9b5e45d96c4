//! An OSC message as one line of text, with keys on the screen for hosts that keep the keyboard.

use egui::{Align2, Rect, Ui};
use souffleur_song::{CueMessage, OscArgument};

use crate::editor::errands::Pending;
use crate::editor::pages::Scene;
use crate::editor::theme::*;
use crate::editor::widgets;

const KEYS: [&str; 3] = ["1234567890/.-_", "abcdefghijklmn", "opqrstuvwxyz:\""];
/// With its padding, a message this long still fits one packet.
const MOST_BYTES: usize = 400;

#[derive(Default)]
pub(super) struct OscText {
    text: String,
    capitals: bool,
    pasting: Pending<Result<String, String>>,
}

impl OscText {
    pub(super) fn new(address: &str, arguments: &[OscArgument]) -> Self {
        Self { text: write(address, arguments), ..Self::default() }
    }

    /// Gives the message, if the text is one.
    pub(super) fn show(&mut self, ui: &mut Ui, mut rect: Rect, scene: &mut Scene) -> Option<CueMessage> {
        match self.pasting.collect() {
            Some(Ok(text)) if text.len() <= MOST_BYTES => self.text = text.trim().replace(['\r', '\n'], " "),
            Some(Ok(_)) => scene.shared.notify("The clipboard holds too much text for an OSC message."),
            Some(Err(cause)) => scene.shared.notify(cause),
            None => {}
        }
        let canvas = Canvas::new(ui, scene.unit);
        let (field, remark) = (canvas.cut_top(&mut rect, 30.0, 2.0), canvas.cut_top(&mut rect, 20.0, 2.0));
        canvas.fill(field, BACKGROUND);
        self.keys(&canvas, rect, scene);
        let message = parse(&self.text);
        let (text, ink) = match &message {
            Err(cause) if !self.text.is_empty() => (cause.as_str(), ALARM),
            _ => ("An address, then any values: /go 3 0.5 \"Act 1\"", MUTED),
        };
        canvas.text(remark, Align2::LEFT_CENTER, text, canvas.regular(12.5), ink);

        let hint = ("/address", canvas.regular(15.0));
        widgets::text_field(ui, scene.unit, field, hint, &mut self.text, usize::MAX);
        message.ok()
    }

    fn keys(&mut self, canvas: &Canvas, mut rect: Rect, scene: &mut Scene) {
        let height = (rect.height() / canvas.unit / 4.0 - 3.0).min(32.0);
        let width = |count: usize| (rect.width() / canvas.unit + 3.0) / count as f32 - 3.0;
        let (narrow, wide) = (width(KEYS[0].len()), width(5));
        for keys in KEYS {
            let mut row = canvas.cut_top(&mut rect, height, 3.0);
            for key in keys.chars().map(|key| if self.capitals { key.to_ascii_uppercase() } else { key }) {
                if canvas.button(canvas.cut_left(&mut row, narrow, 3.0), &key.to_string(), Emphasis::Plain) {
                    self.text.push(key);
                }
            }
        }
        let mut row = canvas.cut_top(&mut rect, height, 0.0);
        let mut button =
            |label, is_on| canvas.button(canvas.cut_left(&mut row, wide, 3.0), label, Emphasis::selected_if(is_on));
        self.capitals ^= button("Capitals", self.capitals);
        if button("Space", false) {
            self.text.push(' ');
        }
        if button("Erase", false) {
            self.text.pop();
        }
        if button("Clear", false) {
            self.text.clear();
        }
        if button("Paste", false) {
            self.pasting = scene.errands.paste(Ok);
        }
    }
}

/// Text is always quoted, with any quote in it doubled.
pub(super) fn write(address: &str, arguments: &[OscArgument]) -> String {
    let arguments = arguments.iter().map(|argument| match argument {
        OscArgument::Int(number) => number.to_string(),
        OscArgument::Float(number) => format!("{number:?}"),
        OscArgument::Text(text) => format!("\"{}\"", text.replace('"', "\"\"")),
    });
    [address.to_owned()].into_iter().chain(arguments).collect::<Vec<_>>().join(" ")
}

fn parse(text: &str) -> Result<CueMessage, String> {
    if text.len() > MOST_BYTES {
        return Err(format!("The message is over {MOST_BYTES} bytes long."));
    }
    if !text.matches('"').count().is_multiple_of(2) {
        return Err("A quote is not closed.".into());
    }
    let mut is_quoted = false;
    let parts_here = |letter: char| {
        is_quoted ^= letter == '"';
        letter.is_whitespace() && !is_quoted
    };
    let mut parts = text.split(parts_here).filter(|part| !part.is_empty());
    let address = parts.next().unwrap_or_default().to_owned();
    crate::remote::check_osc_address(&address)?;
    let argument = |part: &str| match (part.parse(), part.parse::<f32>()) {
        (Ok(whole), _) => OscArgument::Int(whole),
        (_, Ok(number)) if number.is_finite() => OscArgument::Float(number),
        _ => {
            let unquoted = part.strip_prefix('"').and_then(|part| part.strip_suffix('"'));
            OscArgument::Text(unquoted.unwrap_or(part).replace("\"\"", "\""))
        }
    };
    Ok(CueMessage::Osc { address, arguments: parts.map(argument).collect() })
}

#[cfg(test)]
mod tests {
    use super::OscArgument::*;
    use super::*;

    #[test]
    fn a_message_reads_back_with_its_types_and_bad_ones_are_refused() {
        let arguments = vec![Int(-3), Float(1.0), Text("7".into()), Text("say \"go\" now".into()), Text(String::new())];
        let text = write("/cue/go", &arguments);
        assert_eq!(parse(&text), Ok(CueMessage::Osc { address: "/cue/go".into(), arguments }));
        assert_eq!(
            parse(" /a  inf "),
            Ok(CueMessage::Osc { address: "/a".into(), arguments: vec![Text("inf".into())] })
        );
        for bad in ["", "go 1", "/go \"open", &"/go".repeat(200)] {
            assert!(parse(bad).is_err(), "{bad}");
        }
    }
}
