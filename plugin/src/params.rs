//! The parameters that a host sees.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::prelude::*;
use souffleur_follow::{LINE_LEAD_S, Settings};

use crate::audio::Controls;
use crate::outputs::Output;
use crate::shared::Shared;
use crate::state;

/// One step below each range means "find it by ear".
const KEY_BY_EAR: i32 = -7;
const TUNING_BY_EAR: i32 = -51;
const LINE_LEAD_MS: i32 = (1000.0 * LINE_LEAD_S).round() as i32;
/// Some hosts know a parameter by its index, so the other inputs come after the outputs.
const INPUTS_BEFORE_OUTPUTS: usize = 8;

#[derive(Params)]
pub(crate) struct Inputs {
    #[id = "follow"]
    pub follow: BoolParam,
    #[id = "threshold"]
    pub threshold: FloatParam,
    #[id = "key"]
    pub key: IntParam,
    #[id = "tuning"]
    pub tuning: IntParam,
    #[id = "lead"]
    pub lead_ms: IntParam,
    #[id = "restart"]
    pub restart: BoolParam,
    #[id = "line_lead"]
    pub line_lead_ms: IntParam,
    #[id = "sensitivity"]
    pub voice_sensitivity: IntParam,
    #[id = "next_line"]
    pub next_line: BoolParam,
    #[id = "previous_line"]
    pub previous_line: BoolParam,
    #[id = "next_section"]
    pub next_section: BoolParam,
    #[id = "previous_section"]
    pub previous_section: BoolParam,
    #[id = "hold"]
    pub hold: BoolParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[id = "next_song"]
    pub next_song: BoolParam,
    #[id = "previous_song"]
    pub previous_song: BoolParam,
    #[id = "light"]
    pub light: BoolParam,
}

impl Default for Inputs {
    fn default() -> Self {
        let threshold_range = FloatRange::Linear { min: 0.5, max: 0.99 };
        Self {
            follow: BoolParam::new("Follow", true),
            threshold: as_percent(FloatParam::new("Threshold", Settings::default().threshold, threshold_range)),
            key: by_ear_or_set("Key", KEY_BY_EAR, "st"),
            tuning: by_ear_or_set("Tuning", TUNING_BY_EAR, "ct"),
            lead_ms: IntParam::new("Output lead", 0, IntRange::Linear { min: 0, max: 500 }).with_unit(" ms"),
            restart: BoolParam::new("Restart", false),
            line_lead_ms: IntParam::new("Line lead", LINE_LEAD_MS, IntRange::Linear { min: 0, max: 2000 })
                .with_unit(" ms"),
            voice_sensitivity: IntParam::new("Sensitivity", 0, IntRange::Linear { min: -100, max: 100 }).with_unit("%"),
            next_line: BoolParam::new("Next line", false),
            previous_line: BoolParam::new("Previous line", false),
            next_section: BoolParam::new("Next section", false),
            previous_section: BoolParam::new("Previous section", false),
            hold: BoolParam::new("Hold", false),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            next_song: BoolParam::new("Next song", false),
            previous_song: BoolParam::new("Previous song", false),
            light: BoolParam::new("Light", false),
        }
    }
}

impl Inputs {
    pub(crate) fn line_lead_s(&self) -> f64 {
        f64::from(self.line_lead_ms.value()) / 1000.0
    }
}

impl From<&Inputs> for Controls {
    fn from(inputs: &Inputs) -> Self {
        let mut settings = Settings::default();
        settings.threshold = inputs.threshold.value();
        settings.key_semitones = Some(inputs.key.value()).filter(|&key| key > KEY_BY_EAR).map(|key| key.min(6) as i8);
        settings.tuning_cents =
            Some(inputs.tuning.value()).filter(|&cents| cents > TUNING_BY_EAR).map(|cents| cents.min(50) as f32);
        settings.voice_sensitivity = inputs.voice_sensitivity.value() as f32 / 100.0;
        settings.light = inputs.light.value();
        Self {
            follow: inputs.follow.value(),
            restart: inputs.restart.value(),
            steps: [
                &inputs.next_line,
                &inputs.previous_line,
                &inputs.next_section,
                &inputs.previous_section,
                &inputs.next_song,
                &inputs.previous_song,
            ]
            .map(BoolParam::value),
            restored_steps: [false; _],
            hold: inputs.hold.value(),
            bypass: inputs.bypass.value(),
            lead_s: f64::from(inputs.lead_ms.value()) / 1000.0,
            line_lead_s: inputs.line_lead_s(),
            settings,
        }
    }
}

fn as_percent(param: FloatParam) -> FloatParam {
    param
        .with_unit("%")
        .with_value_to_string(formatters::v2s_f32_percentage(0))
        .with_string_to_value(formatters::s2v_f32_percentage())
}

fn by_ear_or_set(name: &str, by_ear: i32, unit: &'static str) -> IntParam {
    IntParam::new(name, by_ear, IntRange::Linear { min: by_ear, max: -by_ear - 1 })
        .with_value_to_string(Arc::new(
            move |value| if value == by_ear { "Auto".into() } else { format!("{value:+} {unit}") },
        ))
        .with_string_to_value(Arc::new(move |text| {
            let text = text.trim();
            if text.eq_ignore_ascii_case("auto") {
                Some(by_ear)
            } else {
                text.trim_end_matches(unit).trim().parse().ok()
            }
        }))
}

/// Gives the framework an output's name, range and text. Its value is in the outbox.
fn describe(output: Output) -> Box<dyn Described> {
    let count = |name| IntParam::new(name, 0, IntRange::Linear { min: 0, max: output.max() as i32 }).non_automatable();
    let amount =
        |name| FloatParam::new(name, 0.0, FloatRange::Linear { min: 0.0, max: output.max() as f32 }).non_automatable();
    let rounded = formatters::v2s_f32_rounded;
    match output {
        Output::Tempo => Box::new(amount("Tempo").with_unit(" bpm").with_value_to_string(rounded(1))),
        Output::Position => Box::new(as_percent(amount("Position"))),
        Output::Bar => Box::new(count("Bar")),
        Output::BeatPhase => Box::new(amount("Beat phase").with_value_to_string(rounded(2))),
        Output::Section => Box::new(count("Section")),
        Output::Line => Box::new(count("Line")),
        Output::Confidence => Box::new(as_percent(amount("Confidence"))),
        Output::Locked => Box::new(BoolParam::new("Locked", false).non_automatable()),
        Output::Pitch => Box::new(amount("Pitch").with_value_to_string(rounded(2))),
    }
}

trait Described: Send + Sync {
    fn pointer(&self) -> ParamPtr;
}

impl<P: Param + Send + Sync> Described for P {
    fn pointer(&self) -> ParamPtr {
        self.as_ptr()
    }
}

pub(crate) struct Parameters {
    pub inputs: Inputs,
    outputs: [Box<dyn Described>; Output::ALL.len()],
    shared: Arc<Shared>,
}

impl Parameters {
    pub(crate) fn new(shared: Arc<Shared>) -> Self {
        Self { inputs: Inputs::default(), outputs: Output::ALL.map(describe), shared }
    }
}

// SAFETY: every pointer in the map is to a parameter that `self` owns and never replaces.
unsafe impl Params for Parameters {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let outputs = Output::ALL.iter().zip(&self.outputs);
        let mut map = self.inputs.param_map();
        let later_inputs = map.split_off(INPUTS_BEFORE_OUTPUTS);
        map.extend(outputs.map(|(output, param)| (output.id().into(), param.pointer(), String::new())));
        map.extend(later_inputs);
        map
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::save(&self.shared)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        self.shared.restored_steps.note(&Controls::from(&self.inputs));
        state::load(&self.shared, fields);
    }
}
