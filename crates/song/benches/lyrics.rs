//! How long 1,000 words take to be read and pronounced, the first time that each language is used.

use std::time::Instant;

const WORDS: usize = 1_000;
const SAMPLES: [(&str, &str); 6] = [
    ("English", "Amazing grace, how sweet the sound that saved a wretch like me"),
    ("English, no word in the lexicon", "brillig slithy toves gimble wabe mimsy borogoves frumious outgrabe"),
    ("Japanese", "春の小川は さらさら流る 岸のすみれや れんげの花に 匂いめでたく 色うつくしく"),
    ("Spanish", "De la sierra morena, cielito lindo, vienen bajando"),
    ("German", "Der Mond ist aufgegangen, die goldnen Sternlein prangen"),
    ("French", "Au clair de la lune, mon ami Pierrot, prête-moi ta plume"),
];

fn main() {
    for (name, line) in SAMPLES {
        let text = format!("{line}\n").repeat(WORDS.div_ceil(line.split(' ').count()));
        let start = Instant::now();
        let song = souffleur_song::read_lyrics(&text).expect("the sample is lyrics");
        let words = souffleur_song::pronounce(&song.lyrics).len();
        println!("{name}: {words} words in {:.1} ms", start.elapsed().as_secs_f64() * 1e3);
    }
}
