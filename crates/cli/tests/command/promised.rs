//! Scripts name these verbs and flags. They may be added to, and never changed.

use super::Desk;

const SONG_FLAGS: &str = "--lyrics --take --language --encoding --verses --translation --lyrics-part --parts --order";

#[test]
fn every_promised_verb_has_its_flags() {
    let desk = Desk(tempfile::tempdir().unwrap());
    for (verb, flags) in [
        ("follow", &["--trace", SONG_FLAGS][..]),
        ("align", &["--trace -o --output --out-dir --format", SONG_FLAGS]),
        ("inspect", &["--json", SONG_FLAGS]),
        ("convert", &["-o --output --format", SONG_FLAGS]),
        ("melody", &["--trace --midi --voice"]),
        ("demo", &["--fast --words --save"]),
        ("identify", &["--index --json"]),
        ("index", &["--prune"]),
        ("set-list", &["-o --output --title --key --json"]),
        ("chorus new", &["--lyrics --figures --split"]),
        ("chorus sync", &["--json"]),
        ("chorus render", &["--cache -o --output --stems --no-stems --voices"]),
        ("chorus song", &["--cache -o --output"]),
        ("chorus singers", &["--cache --voice --style --sort --reverse --semitones --height --figures --json"]),
    ] {
        let run = desk.run(&format!("{verb} --help"));
        assert_eq!(run.code, Some(0), "{verb}");
        // Only where a line begins with them: the examples name flags too.
        let leading = run.out.lines().flat_map(|line| line.split_whitespace().take_while(|word| word.starts_with('-')));
        let offered: Vec<_> = leading.map(|flag| flag.trim_end_matches([',', '.'])).collect();
        for flag in flags.iter().flat_map(|flags| flags.split(' ')) {
            assert!(offered.contains(&flag), "{verb} has no {flag}");
        }
    }
}
