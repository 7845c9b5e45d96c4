//! Pinyin, with or without tones, cut into syllables.

use unicode_normalization::UnicodeNormalization;

/// Initials, and the finals that they take. v is ü.
const SYLLABLES: [(&str, &str); 9] = [
    (",", "a ai an ang ao e ei en eng er o ou"),
    ("b,p,m,f", "a ai an ang ao e ei en eng i ian iao ie in ing iu o ou u"),
    ("d,t,n,l", "a ai an ang ao e ei en eng i ia ian iang iao ie in ing iu o ong ou u uan ui un uo"),
    ("n,l", "v ve ue"),
    ("g,k,h,zh,ch,sh,r,z,c,s", "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo"),
    ("zh,ch,sh,r,z,c,s", "i"),
    ("j,q,x", "i ia ian iang iao ie in ing iong iu u uan ue un"),
    ("y", "a an ang ao e i in ing o ong ou u uan ue un"),
    ("w", "a ai an ang ei en eng o u"),
];
/// Only as words of their own.
const HUMS: [&str; 3] = ["m", "hm", "ng"];
const LONGEST_SYLLABLE: usize = "zhuang".len();

/// `None` unless all of `word`, which is in lower case, is pinyin.
pub(super) fn syllables(word: &str) -> Option<Vec<String>> {
    let letters = word.nfd().collect::<String>().replace("u\u{308}", "v").replace(|c: char| !c.is_ascii(), "");
    if HUMS.contains(&letters.as_str()) {
        return Some(vec![letters]);
    }
    let mut found = Vec::new();
    for mut rest in letters.split('\'') {
        while !rest.is_empty() {
            // Within a word, only an apostrophe lets a syllable begin with a vowel.
            let fits =
                |&end: &usize| is_syllable(&rest[..end]) && !rest[end..].starts_with(['a', 'e', 'i', 'o', 'u', 'v']);
            let (syllable, after) = rest.split_at((1..=rest.len().min(LONGEST_SYLLABLE)).rev().find(fits)?);
            found.push(syllable.replace("lue", "lve").replace("nue", "nve"));
            rest = after;
        }
    }
    Some(found)
}

fn is_syllable(text: &str) -> bool {
    SYLLABLES.iter().any(|(initials, finals)| {
        let mut rests = initials.split(',').filter_map(|initial| text.strip_prefix(initial));
        rests.any(|rest| finals.split(' ').any(|known| known == rest))
    })
}
