//! Inter for Latin, Greek and Cyrillic, and the system's fonts for other scripts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use egui::{Context, FontData, FontDefinitions, FontFamily};
use fontdb::{Database, Family, Query};
use souffleur_song::Song;

use super::errands::{Errands, Pending};

/// Looked for before any song needs them, for file names and typed text.
const COMMON_SAMPLES: &str = "あア漢们這한я♩♯♭";
const MOST_NAMED: usize = 3;
/// For each group of scripts, the fonts to try before any other.
const FALLBACKS: [&[&str]; 4] = [
    &["Noto Sans CJK JP", "Noto Sans JP", "Hiragino Sans", "Yu Gothic", "Meiryo", "IPAGothic", "Droid Sans Fallback"],
    &["PingFang SC", "Microsoft YaHei", "WenQuanYi Micro Hei"],
    &["Apple SD Gothic Neo", "Malgun Gothic", "NanumGothic"],
    &["DejaVu Sans", "Segoe UI Symbol", "Arial Unicode MS", "Apple Symbols"],
];

pub(super) fn bold() -> FontFamily {
    FontFamily::Name("bold".into())
}

fn definitions(fallbacks: &[Arc<FontData>]) -> FontDefinitions {
    let mut fonts = FontDefinitions::empty();
    let names: Vec<_> = (0..fallbacks.len()).map(|index| format!("system {index}")).collect();
    fonts.font_data.extend(names.iter().cloned().zip(fallbacks.iter().cloned()));
    for (family, weight) in [(FontFamily::Proportional, 450.0), (FontFamily::Monospace, 450.0), (bold(), 650.0)] {
        let mut inter = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        inter.tweak.coords.push(b"wght", weight);
        let name = format!("Inter {weight}");
        fonts.font_data.insert(name.clone(), Arc::new(inter));
        fonts.families.insert(family, [name].into_iter().chain(names.iter().cloned()).collect());
    }
    fonts
}

/// Keeps the window supplied with fonts for the loaded song.
#[derive(Default)]
pub(super) struct Fonts {
    cover: Arc<Cover>,
    /// What the latest search was for.
    searched: Option<Option<Arc<Song>>>,
    searching: Pending<Cover>,
}

#[derive(Clone, Default)]
struct Cover {
    fallbacks: Vec<Arc<FontData>>,
    /// Every character that has been looked for, and whether a font has it.
    known: BTreeMap<char, bool>,
    /// Those of the song that none has.
    missing: Vec<char>,
}

impl Fonts {
    pub(super) fn install(&self, context: &Context) {
        context.set_fonts(definitions(&self.cover.fallbacks));
    }

    /// Call for each frame.
    pub(super) fn cover(&mut self, song: Option<&Arc<Song>>, context: &Context, errands: &mut Errands) {
        if let Some(cover) = self.searching.collect() {
            let has_grown = cover.fallbacks.len() > self.cover.fallbacks.len();
            self.cover = Arc::new(cover);
            if has_grown {
                self.install(context);
            }
        }
        let is_searched =
            self.searched.as_ref().is_some_and(|was| was.as_ref().map(Arc::as_ptr) == song.map(Arc::as_ptr));
        if !is_searched && !self.searching.is_waiting() {
            let (song, cover) = (self.searched.insert(song.cloned()).clone(), self.cover.clone());
            self.searching = errands.run(move |_| cover.extended(song.as_deref(), Database::load_system_fonts));
        }
    }

    pub(super) fn missing_message(&self) -> Option<String> {
        let missing = &self.cover.missing;
        let named: Vec<_> = missing.iter().take(MOST_NAMED).map(|&c| format!("U+{:04X}", u32::from(c))).collect();
        let more = missing.len().checked_sub(MOST_NAMED + 1).map_or(String::new(), |n| format!(" and {} more", n + 1));
        let advice = "Install a font for this script, such as Noto Sans CJK, and reopen the project.";
        (!missing.is_empty()).then(|| format!("No font on this computer has {}{more}. {advice}", named.join(", ")))
    }
}

impl Cover {
    /// Reads the disk if the song has a character that has not been looked for.
    fn extended(&self, song: Option<&Song>, load: fn(&mut Database)) -> Self {
        let (mut cover, shown) = (self.clone(), song.map(characters).unwrap_or_default());
        let mut wanted: BTreeSet<char> = COMMON_SAMPLES.chars().chain(shown.iter().copied()).collect();
        wanted.retain(|&character| !cover.known.contains_key(&character));
        cover.known.extend(wanted.iter().map(|&character| (character, true)));
        strike_off(&mut wanted, damascene_fonts_inter::INTER_VARIABLE, 0);
        for font in &cover.fallbacks {
            strike_off(&mut wanted, font.bytes(), font.index);
        }
        if !wanted.is_empty() {
            let mut system = Database::new();
            load(&mut system);
            cover.fallbacks.extend(search(&mut system, &mut wanted));
        }
        cover.known.extend(wanted.iter().map(|&character| (character, false)));
        cover.missing = shown.into_iter().filter(|character| !cover.known[character]).collect();
        cover
    }
}

/// Those that are drawn, beyond ASCII.
fn characters(song: &Song) -> BTreeSet<char> {
    let words = song.lyrics.words.iter();
    let texts = (words.flat_map(|word| word.chords.iter().map(|chord| &chord.name).chain([&word.text])))
        .chain(song.sections.iter().map(|section| &section.name))
        .chain(song.parts.iter().map(|part| &part.name))
        .chain([&song.title]);
    let is_format =
        |c| matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{206F}' | '\u{FE00}'..='\u{FEFF}');
    let is_drawn = |&c: &char| !(c.is_ascii() || c.is_control() || c.is_whitespace() || is_format(c));
    texts.flat_map(|text| text.chars()).filter(is_drawn).collect()
}

/// Takes from `wanted` what the font can draw, and tells whether that is anything.
fn strike_off(wanted: &mut BTreeSet<char>, font: &[u8], index: u32) -> bool {
    let Ok(face) = ttf_parser::Face::parse(font, index) else { return false };
    let (count, has_outlines) = (wanted.len(), face.tables().glyf.is_some() || face.tables().cff.is_some());
    wanted.retain(|&character| !has_outlines || face.glyph_index(character).is_none());
    wanted.len() < count
}

/// The files are mapped, so a large font costs only the glyphs that are drawn.
fn search(system: &mut Database, wanted: &mut BTreeSet<char>) -> Vec<Arc<FontData>> {
    let by_name = |name: &&str| system.query(&Query { families: &[Family::Name(name)], ..Query::default() });
    let mut faces: Vec<_> = FALLBACKS.iter().copied().flatten().filter_map(by_name).collect();
    // The "last resort" of macOS has a box for every character.
    let mut others: Vec<_> = system.faces().filter(|face| !face.post_script_name.contains("LastResort")).collect();
    others.sort_by_key(|face| (face.style != fontdb::Style::Normal, face.weight.0.abs_diff(400), face.monospaced));
    faces.extend(others.iter().map(|face| face.id));
    let mut found = Vec::new();
    for face in faces {
        if !wanted.is_empty()
            && system.with_face_data(face, |font, index| strike_off(wanted, font, index)) == Some(true)
        {
            // SAFETY: a mapped file must not change. Systems replace an installed font, and do not write into it.
            let shared = unsafe { system.make_shared_face_data(face) };
            found.extend(shared.map(|(bytes, index)| Arc::new(FontData::from_blob(bytes, index))));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn song() -> Song {
        Song { title: "さくら 我们 한국 привет ♩♯♭".into(), ..Song::default() }
    }

    #[test]
    fn without_system_fonts_cyrillic_is_drawn_and_the_rest_is_missed() {
        let missing = Cover::default().extended(Some(&song()), |_| {}).missing;
        assert!("さ们한".chars().all(|character| missing.contains(&character)) && !missing.contains(&'п'));
    }

    #[test]
    fn with_this_systems_fonts_each_character_is_either_drawn_or_missed() {
        let cover = Arc::new(Cover::default().extended(Some(&song()), Database::load_system_fonts));
        let context = Context::default();
        Fonts { cover: cover.clone(), ..Fonts::default() }.install(&context);
        let mut output = context.run_ui(egui::RawInput::default(), |ui| {
            for character in characters(&song()) {
                let is_drawn = ui.fonts_mut(|fonts| fonts.has_glyph(&egui::FontId::new(20.0, bold()), character));
                assert_ne!(is_drawn, cover.missing.contains(&character), "{character}");
            }
        });
        output.textures_delta.clear();
    }
}
