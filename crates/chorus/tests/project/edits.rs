use souffleur_chorus::{Placement, Project};
use souffleur_song::read_lyrics;

fn project(lyrics: &str) -> Project {
    let mut project = Project::default();
    project.set_lyrics(&read_lyrics(lyrics).unwrap());
    for take in ["a/anna.wav", "ben.wav", "b/anna.wav", "a/../ben.wav"] {
        project.add_take(take.into());
    }
    project
}

fn takes(project: &Project) -> Vec<Vec<usize>> {
    project.phrases().iter().map(|phrase| phrase.singers.iter().map(|singer| singer.take).collect()).collect()
}

#[test]
fn phrases_are_split_filled_copied_and_joined_and_an_old_value_stays_as_it_was() {
    let mut project = project("one two three\nfour five six");
    assert_eq!([0, 1, 2, 3].map(|take| project.take_name(take)), ["anna", "ben", "anna-2", ""]);
    project.place(0, Placement { take: 0, depth: 2.0, pan: -3.0 });
    assert_eq!(project.phrases()[0].singers, [Placement { take: 0, depth: 1.0, pan: -1.0 }]);
    let before = project.clone();
    [4, 2, 2, 0, 6].into_iter().for_each(|word| project.split(word));
    project.place_in_a_row(1, &[1, 2]);
    project.remove(1, 0);
    assert_eq!(takes(&project), [vec![0], vec![1, 2], vec![0]]);
    project.copy_line_up(1, 2);
    project.remove_take(1);
    assert_eq!(takes(&project), [[0], [1], [1]]);
    project.join(1);
    assert_eq!((project.words_of_phrase(0), project.phrase_of_word(5)), (0..4, 1));
    assert_eq!((takes(&before), before.takes().len()), (vec![vec![0]], 3));
}

#[test]
fn phrases_stay_on_their_words_when_the_lyrics_are_corrected() {
    let mut project = project("sing it loud\nsing it low\nsing it now");
    [3, 6].into_iter().for_each(|word| project.split(word));
    let before = project.clone();
    project.set_lyrics(&read_lyrics("oh come and\nsing it loud\nsing it very low\nsing it now").unwrap());
    assert_eq!(Vec::from_iter(project.phrases().iter().map(|phrase| phrase.first_word)), [0, 6, 10]);
    assert!(!project.has_same_sources(&before));
}

#[test]
fn japanese_can_be_split_inside_a_line() {
    let project = project("春の小川はさらさら行くよ");
    let words: Vec<_> = project.lyrics().lyrics.words.iter().map(|word| word.text.as_str()).collect();
    assert_eq!((words[0], words.concat().as_str()), ("春の", "春の小川はさらさら行くよ"));
}
