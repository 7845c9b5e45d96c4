//! A case as an SVG: the path against its truth, the error, and the confidence over the gate's state.

use anyhow::Result;

use super::case::{Case, Label, Trace, read_stretches};
use super::figures::Figures;

const WIDTH: f64 = 1400.0;
const HEIGHT: f64 = 800.0;
const LEFT: f64 = 70.0;
const RIGHT: f64 = WIDTH - 20.0;
const TRUTH_COLOUR: &str = "#d55e00";
const TRACE_COLOUR: &str = "#0050a0";
const STATE_COLOURS: [(&str, &str); 3] = [("locked", "#dff2df"), ("unsure", "#ffe2a8"), ("waiting", "#e4e4e4")];

pub(super) fn draw(case: &Case, trace: &Trace, figures: &Figures) -> Result<String> {
    let (column, labels) = match (&case.truth, &case.words) {
        (truth, _) if case.is_melody() => ("f0_hz", truth),
        _ if case.group == "beat" => ("tempo_bpm", &None),
        (None, words @ Some(_)) => ("word", words),
        (None, None) if trace.table.texts("quarter")?.iter().all(|cell| cell.is_empty()) => ("word", &None),
        (truth, _) => ("quarter", truth),
    };
    let stretches = labels.as_ref().map(|path| read_stretches(path, column)).transpose()?.unwrap_or_default();
    let shown = trace.table.numbers(column)?;
    let truth = || stretches.iter().flatten().map(|label| (label.time_s, label.place));
    let places = shown.iter().copied().chain(truth().map(|(_, place)| place));
    let highest = places.filter(|place| place.is_finite()).fold(1.0, f64::max);
    let end_s = trace.end_s().max(1.0);
    let path = Panel { top: 70.0, bottom: 500.0, low: 0.0, high: highest, end_s };
    let error = Panel { top: 525.0, bottom: 665.0, low: -2.0, high: 2.0, end_s };
    let confidence = Panel { top: 690.0, bottom: 770.0, low: 0.0, high: 1.0, end_s };

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT}' font-family='sans-serif' \
         font-size='12'>\n<rect width='{WIDTH}' height='{HEIGHT}' fill='white'/>\n"
    );
    svg += &text(LEFT, 20.0, "font-size='16'", &format!("{} / {}", case.group, case.name));
    svg += &text(LEFT, 42.0, "font-size='11'", &figures.to_string());
    svg += &legend();
    if let Ok(states) = trace.table.texts("state") {
        svg.extend([&path, &error, &confidence].map(|panel| panel.bands(&trace.times_s, &states)));
    }
    svg += &path.axes(column);
    svg += &path.dots(truth(), TRUTH_COLOUR);
    svg += &path.line(&trace.times_s, &shown);
    svg += &error.axes(&format!("{} at each label", if case.is_melody() { "semitones above" } else { "places ahead" }));
    let error_at = |label: &Label| {
        let found = trace.at(&shown, label.time_s).filter(|_| !case.is_melody() || label.place > 0.0)?;
        Some((label.time_s, if case.is_melody() { 12.0 * (found / label.place).log2() } else { found - label.place }))
    };
    svg += &error.dots(stretches.iter().flatten().filter_map(error_at), TRACE_COLOUR);
    let certainty = if case.is_melody() { "voiced" } else { "confidence" };
    svg += &confidence.axes(certainty);
    svg += &confidence.line(&trace.times_s, &trace.table.numbers(certainty).unwrap_or_default());
    svg.extend(ticks(0.0, end_s, 14.0).map(|s| text(path.x(s), 788.0, "text-anchor='middle'", &format!("{s} s"))));
    Ok(svg + "</svg>\n")
}

struct Panel {
    top: f64,
    bottom: f64,
    low: f64,
    high: f64,
    end_s: f64,
}

impl Panel {
    fn x(&self, time_s: f64) -> f64 {
        LEFT + (RIGHT - LEFT) * (time_s / self.end_s).clamp(0.0, 1.0)
    }

    /// What is out of range is drawn on the edge.
    fn y(&self, value: f64) -> f64 {
        self.bottom - (self.bottom - self.top) * ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    fn axes(&self, title: &str) -> String {
        let mut svg = text(LEFT, self.top - 5.0, "", title);
        for value in ticks(self.low, self.high, (self.bottom - self.top) / 30.0) {
            let y = self.y(value);
            svg += &format!("<path d='M{LEFT} {y:.1}H{RIGHT}' stroke='black' stroke-opacity='0.15'/>\n");
            svg += &text(LEFT - 6.0, y + 4.0, "text-anchor='end'", &value.to_string());
        }
        svg
    }

    fn bands(&self, times_s: &[f64], states: &[&str]) -> String {
        let (mut svg, mut row) = (String::new(), 0);
        for run in states.chunk_by(|a, b| a == b) {
            let left = self.x(times_s[row]);
            row += run.len();
            let right = self.x(times_s.get(row).copied().unwrap_or(self.end_s));
            if let Some((_, colour)) = STATE_COLOURS.iter().find(|(state, _)| *state == run[0]) {
                svg += &format!(
                    "<path d='M{left:.1} {}H{right:.1}V{}H{left:.1}z' fill='{colour}'/>\n",
                    self.top, self.bottom
                );
            }
        }
        svg
    }

    fn line(&self, times_s: &[f64], values: &[f64]) -> String {
        let points = times_s.iter().zip(values).filter(|(_, value)| value.is_finite());
        let points: String = points.map(|(&s, &value)| format!("{:.1},{:.1} ", self.x(s), self.y(value))).collect();
        format!("<polyline points='{points}' fill='none' stroke='{TRACE_COLOUR}'/>\n")
    }

    fn dots(&self, points: impl Iterator<Item = (f64, f64)>, colour: &str) -> String {
        let dot = |(s, value)| format!("<circle cx='{:.1}' cy='{:.1}' r='2'/>", self.x(s), self.y(value));
        format!("<g fill='{colour}'>{}</g>\n", points.filter(|(_, value)| !value.is_nan()).map(dot).collect::<String>())
    }
}

fn legend() -> String {
    let entries = [("truth", TRUTH_COLOUR), ("trace", TRACE_COLOUR)].into_iter().chain(STATE_COLOURS).zip(0..);
    let entry = |((name, colour), index): ((&str, &str), u8)| {
        let x = RIGHT - 400.0 + 80.0 * f64::from(index);
        format!("<rect x='{x}' y='9' width='12' height='12' fill='{colour}'/>") + &text(x + 16.0, 20.0, "", name)
    };
    entries.map(entry).collect()
}

/// Round values, at most about `count` of them.
fn ticks(low: f64, high: f64, count: f64) -> impl Iterator<Item = f64> {
    let least_step = ((high - low) / count).max(0.5);
    let decade = 10_f64.powf(least_step.log10().floor());
    let step =
        [1.0, 2.0, 5.0].map(|n| n * decade).into_iter().find(|&step| step >= least_step).unwrap_or(10.0 * decade);
    ((low / step).ceil() as i64..=(high / step) as i64).map(move |index| index as f64 * step)
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content =
        content.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ");
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}
