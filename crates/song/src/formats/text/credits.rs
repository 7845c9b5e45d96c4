//! Lines about a song rather than of it: its writers, its rights, its key.

/// No credit with a label is longer.
const CREDIT_BYTES: usize = 300;
/// "Original Key", "Scripture Reference(s)"
const LABEL_WORDS: usize = 4;
const LABELS: &str = "artist artists author authors composer composers lyricist album lyrics words music key capo \
    tempo bpm tuning copyright songwriter songwriters writer writers source publisher producer producers arranger \
    arrangement translator translation tune meter metre ccli keywords topic book scripture genre duration \
    strumming difficulty subtitle year flow text musik melodie tonart quelle satz übersetzung paroles musique auteur \
    auteurs artiste tonalité parolier paroliers compositeur letra música autor autores artista tono cejilla fuente \
    compositor compositores fonte composição tom testo musica compositori 歌 唄 歌手 词 詞 曲 op sp";
/// A Chinese, Japanese or Korean label that holds one of these names a part in the making of a record.
const TRADES: &str = "作詞 作词 作曲 編曲 编曲 填词 词曲 訳詞 制作 製作 混音 母带 母帶 录音 錄音 监制 監製 出品 发行 \
    發行 吉他 贝斯 貝斯 鼓 键盘 钢琴 弦乐 和声 和聲 演唱 原唱 统筹 企划 策划 专辑 提供元 ソングライター 작사 작곡 편곡";
const DEEDS: &str = "words music lyrics written composed arranged produced translated performed recorded mixed \
    mastered published transcribed tabbed submitted adapted";
const PHRASES: [&str; 2] = ["paroles et musique", "letra y música"];
const RIGHTS: [&str; 9] = [
    "all rights reserved",
    "for use solely with",
    "used by permission",
    "lyrics licensed",
    "lyrics powered by",
    "lyrics provided by",
    "http://",
    "https://",
    "www.",
];
const NAME_PARTICLES: [&str; 13] =
    ["and", "y", "et", "und", "de", "del", "la", "van", "von", "der", "arr.", "tr.", "by"];

/// The label in lower case, and the value, of "Key: D".
pub(super) fn label_of(row: &str) -> Option<(String, &str)> {
    let (label, value) = row.split_once([':', '：']).filter(|_| row.len() <= CREDIT_BYTES)?;
    let is_short = (1..=LABEL_WORDS).contains(&label.split_whitespace().count());
    is_short.then(|| (label.trim().to_lowercase(), value.trim()))
}

/// A line of rights or an address. It is not sung, wherever it stands.
pub(super) fn is_notice(row: &str) -> bool {
    let row = row.trim();
    let lower = row.to_lowercase();
    let is_dated = |rest: &str| rest.trim_start_matches(['(', 'c', ')', ' ', ':']).starts_with(char::is_numeric);
    // In the wrong encoding, "é" reads as "Ã©".
    row.match_indices(['©', '℗']).any(|(byte, _)| !row[..byte].ends_with('Ã'))
        || row.starts_with("CCLI")
        || ["copyright", "(c)"].iter().any(|sign| lower.strip_prefix(sign).is_some_and(is_dated))
        || lower.trim_matches(['(', ')', '.']) == "public domain"
        || RIGHTS.iter().any(|phrase| lower.contains(phrase))
}

/// "Words: Ann Other", "Music by Ann Other", "Capo 2". In the middle of a song it may be sung.
pub(super) fn is_credit(row: &str) -> bool {
    let row = row.trim();
    if row.len() > CREDIT_BYTES {
        return false;
    }
    let lower = row.to_lowercase();
    label_of(row).is_some_and(|(label, value)| !value.is_empty() && is_label(&label))
        || row.split_once(" by ").is_some_and(|(deeds, name)| {
            are_deeds(&deeds.to_lowercase()) && (!name.starts_with(char::is_lowercase) || is_only_a_credit(deeds))
        })
        || PHRASES.iter().any(|phrase| lower.starts_with(phrase))
        || lower.strip_prefix("capo ").is_some_and(|fret| fret.contains(char::is_numeric))
        || ["Key - ", "Key of ", "Tempo - "].iter().any(|label| row.starts_with(label) && is_names(&row[label.len()..]))
}

/// Whereas "Written by the hand of God" may be sung.
fn is_only_a_credit(deeds: &str) -> bool {
    let deeds = deeds.to_lowercase();
    ["lyrics", "composed", "tabbed", "transcribed", " music"].iter().any(|deed| deeds.contains(deed))
}

fn is_label(label: &str) -> bool {
    let label = label.replace("(s)", "");
    let is_known = |part: &str| LABELS.split_whitespace().any(|known| known == part.trim());
    label.replace(" and ", "&").split(['・', '/', '&']).all(is_known)
        || label.strip_suffix(" by").is_some_and(are_deeds)
        || !label.is_ascii() && TRADES.split_whitespace().any(|trade| label.contains(trade))
}

fn are_deeds(text: &str) -> bool {
    text.split(' ').all(|word| matches!(word, "and" | "&") || DEEDS.split_whitespace().any(|deed| deed == word))
}

/// "Ann Other, Ben de Vries | Traditional": every word has a capital, and none comes twice in a row.
pub(super) fn is_names(row: &str) -> bool {
    let words = || row.split_whitespace().filter(|word| word.contains(char::is_alphabetic));
    let bare = |word| str::trim_matches(word, |c: char| !c.is_alphabetic());
    let is_name = |word| bare(word).starts_with(char::is_uppercase) || NAME_PARTICLES.contains(&word);
    row.len() <= CREDIT_BYTES
        && words().next().is_some()
        && !row.trim_end().ends_with(['!', '?', ',', ';', ':'])
        && words().all(is_name)
        && words().zip(words().skip(1)).all(|(a, b)| bare(a) != bare(b))
}
