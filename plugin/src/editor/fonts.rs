//! Inter for Latin, Greek and Cyrillic, and the system's fonts for other scripts.

use std::sync::Arc;

use egui::{FontData, FontDefinitions, FontFamily};

/// For each group of scripts, the first of these that the system has is used.
const FALLBACKS: [&[&str]; 4] = [
    &["Noto Sans CJK JP", "Noto Sans JP", "Hiragino Sans", "Yu Gothic", "Meiryo", "IPAGothic", "Droid Sans Fallback"],
    &["PingFang SC", "Microsoft YaHei", "WenQuanYi Micro Hei"],
    &["Apple SD Gothic Neo", "Malgun Gothic", "NanumGothic"],
    &["DejaVu Sans", "Segoe UI Symbol", "Arial Unicode MS", "Apple Symbols"],
];

pub(super) fn bold() -> FontFamily {
    FontFamily::Name("bold".into())
}

pub(super) fn definitions(fallbacks: &[Arc<FontData>]) -> FontDefinitions {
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

/// Reads the disk. The files are mapped, so a large font costs only the glyphs that are drawn.
pub(super) fn find_fallbacks() -> Vec<Arc<FontData>> {
    let mut system = fontdb::Database::new();
    system.load_system_fonts();
    let load = |names: &&[&str]| {
        let families: Vec<_> = names.iter().map(|name| fontdb::Family::Name(name)).collect();
        let face = system.query(&fontdb::Query { families: &families, ..fontdb::Query::default() })?;
        // SAFETY: a mapped file must not change. Systems replace an installed font, and do not write into it.
        let (bytes, index) = unsafe { system.make_shared_face_data(face) }?;
        Some(Arc::new(FontData::from_blob(bytes, index)))
    };
    FALLBACKS.iter().filter_map(load).collect()
}
