//! What `--help` shows below the options.

use clap::Command;

const EXIT_CODES: &str = "
Exit codes:
  0    Done
  2    The command line is wrong
  3    An input file is missing, damaged, unsupported or too large
  4    The output cannot be written
  101  A fault in Souffleur
  130  Cancelled with Ctrl-C";

/// What each does, and its arguments.
const EXAMPLES: &[(&str, &str)] = &[
    ("See it work, with no files of your own", "demo"),
    ("Follow a recording through a score, and keep each estimate", "follow song.musicxml take.wav --trace take.tsv"),
    ("Follow by French lyrics alone", "follow paroles.txt take.mp3 --language fr"),
    ("Time the words for karaoke", "align lyrics.txt take.flac -o take.lrc"),
    ("Subtitle two songs", "align one.txt one.flac two.mid two.mp3 --out-dir timed --format vtt"),
    ("Find which of two songs a clip is", "identify clip.wav one.mp3 two.musicxml"),
    ("Search a library", "identify clip.wav --index all.index"),
    ("Index a folder of music", "index all.index Music"),
    ("Forget the files that are gone", "index all.index --prune"),
    ("Write the sung notes as MIDI", "melody take.wav --midi tune.mid"),
    ("See the parts, sections and words that were read", "inspect song.musicxml"),
    ("Join a score and its lyrics in one file", "convert song.mid --lyrics song.txt -o song.souffleur"),
    ("Learn a song from a rehearsal", "convert song.txt --take rehearsal.wav -o song.souffleur"),
    ("Make a set list, with the second song a tone lower", "set-list one.txt two.mid --key 2=-2 -o gig.setlist"),
    ("Show a set list", "set-list gig.setlist"),
    ("Make a project from a folder of takes", "chorus new song.chorus backing.wav takes --lyrics song.txt"),
    ("Find the offset and key of two takes", "chorus sync backing.wav anna.wav ben.mp3"),
    ("List the high voices", "chorus singers song.chorus --height high"),
    ("Write the mix alone", "chorus render song.chorus -o mix.wav --no-stems"),
    ("Make a song to follow from the takes", "chorus song song.chorus -o song.souffleur"),
    ("Write the demo's files, to try in a DAW", "demo --save grace"),
    ("Complete in bash", "completions bash > ~/.local/share/bash-completion/completions/souffleur"),
    ("Complete in fish", "completions fish > ~/.config/fish/completions/souffleur.fish"),
];
/// How many of them the command's own help shows.
const FIRST_STEPS: usize = 4;

pub(crate) fn with_examples(command: Command) -> Command {
    command.after_help(listed(&EXAMPLES[..FIRST_STEPS]) + EXIT_CODES).mut_subcommands(|verb| exemplified(verb, ""))
}

fn exemplified(verb: Command, parent: &str) -> Command {
    let words = format!("{parent}{} ", verb.get_name());
    let examples = EXAMPLES.iter().filter(|(_, arguments)| format!("{arguments} ").starts_with(&words));
    verb.after_help(listed(examples)).mut_subcommands(|verb| exemplified(verb, &words))
}

fn listed<'a>(examples: impl IntoIterator<Item = &'a (&'a str, &'a str)>) -> String {
    let lines = examples.into_iter().map(|(purpose, arguments)| format!("  # {purpose}\n  souffleur {arguments}\n"));
    format!("Examples:\n{}", lines.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_is_a_valid_command_line() {
        for (_, line) in EXAMPLES {
            let words = line.split(' ').take_while(|word| *word != ">");
            if let Err(error) = crate::command().try_get_matches_from(["souffleur"].into_iter().chain(words)) {
                panic!("{line}: {error}");
            }
        }
    }

    #[test]
    fn every_verb_shows_an_example_of_itself() {
        let mut left = vec![("souffleur".to_owned(), crate::command())];
        while let Some((words, verb)) = left.pop() {
            assert!(verb.get_after_help().unwrap().to_string().contains(&format!("\n  {words}")), "{words}");
            left.extend(verb.get_subcommands().map(|verb| (format!("{words} {}", verb.get_name()), verb.clone())));
        }
    }
}
