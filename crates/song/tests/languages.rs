//! The languages that `Language` has no variant for, and those that cannot be pronounced.

use souffleur_song::{
    Coverage, Edition, Language, Lyrics, Phone, Pronunciation, Source, SungLanguage, pronounce, read_lyrics,
};

fn lyrics(text: &str, code: &str) -> Lyrics {
    let mut lyrics = read_lyrics(text).unwrap().lyrics;
    lyrics.choose_language(SungLanguage::from_code(code));
    lyrics
}

fn names(variants: &[Vec<Phone>]) -> String {
    let ways = variants.iter().map(|way| way.iter().map(|phone| phone.name()).collect::<Vec<_>>().join(" "));
    ways.collect::<Vec<_>>().join("|")
}

/// Each case is a text, and the likeliest variants of its first word.
fn check(code: &str, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(text, expected)| {
        let ways = names(&pronounce(&lyrics(text, code))[0].variants);
        (!format!("{ways}|").starts_with(&format!("{expected}|"))).then(|| format!("{text}: {ways}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>(), [""; 0]);
}

/// For each line its code, after the name of the lacking language if it is in one.
fn detected(text: &str) -> Vec<String> {
    let lyrics = lyrics(text, "");
    let sung = pronounce(&lyrics);
    let told = |word: &Pronunciation| match word.lacking_language {
        Some(name) => format!("{name} as {}", word.sung_language.code()),
        None => word.sung_language.code().to_owned(),
    };
    lyrics.lines.iter().map(|line| told(&sung[line.words.start])).collect()
}

fn lit<'a>(text: &'a str, sung: &Pronunciation) -> Vec<&'a str> {
    sung.phrases.iter().map(|phrase| &text[phrase.text.clone()]).collect()
}

#[test]
fn each_language_variant_is_the_same_sung_language() {
    for language in Language::ALL {
        let sung = SungLanguage::from(language);
        assert_eq!((sung.code(), sung.name()), (language.code(), language.name()));
        assert_eq!(lyrics("la", sung.code()).language, Some(language));
    }
    let codes: Vec<_> = SungLanguage::all().map(SungLanguage::code).collect();
    assert_eq!(codes, ["en", "ja", "es", "de", "fr", "it", "pt", "zh", "ko"]);
}

#[test]
fn italian() {
    check(
        "it",
        &[
            ("cielo", "ch e l o|ch eh l ao"),
            ("occhi", "o k i"),
            ("figlio", "f i l y o"),
            ("sogno", "s o n y o"),
            ("lascia", "l a sh a"),
            ("cuore", "k w o dx e"),
            ("mio", "m i o"),
            ("piazza", "p y a t s a"),
            ("c'è", "ch eh"),
            ("l'acqua", "l a k w a"),
            ("casa", "k a z a|k a s a"),
            ("28", "v e n t o t o"),
            ("2000", "d u e m i l a"),
        ],
    );
}

#[test]
fn portuguese() {
    check(
        "pt",
        &[
            ("coração", "k o dx a s ah ww"),
            ("nao", "n ah ww"),
            ("noite", "n o yy ch i"),
            ("dias", "jh i ah s|jh i a sh|d i ah sh"),
            ("rio", "hh i u|x i u"),
            ("filho", "f i l y u"),
            ("sol", "s o ww|s ao ww|s o l"),
            ("bem", "b e yy|b ah yy"),
            ("amor", "ah m o dx|ah m ao"),
            ("21", "v i n ch i i u ng"),
        ],
    );
}

#[test]
fn korean() {
    check(
        "ko",
        &[
            ("사랑해", "s a dx a ng hh eh"),
            ("한국어", "hh a n g u g ah"),
            ("감사합니다", "k a m s a hh a m n i d a"),
            ("같이", "k a ch i|g a ch i"),
            ("좋아", "ch o a"),
            ("좋다", "ch o t a"),
            ("싫어", "sh i dx ah"),
            ("설날", "s ah l a l"),
            ("독립", "t o ng n i p"),
            ("없어", "ah p s ah"),
            ("닭", "t a k"),
            ("나의", "n a e"),
            ("\u{1107}\u{1169}\u{11B7}", "p o m"),
            ("12월", "sh i b i w ah l"),
            ("love해", "l ah v hh eh"),
        ],
    );
}

#[test]
fn mandarin() {
    check(
        "zh",
        &[
            ("我爱你", "w ao a yy n i"),
            ("我愛你", "w ao a yy n i"),
            ("的", "d ah|d i"),
            ("是", "sh er|s ih"),
            ("四", "s ih"),
            ("月", "ue eh"),
            ("想", "sh y a ng"),
            ("女", "n ue"),
            ("105", "y i b a yy l i ng w u"),
            ("15个", "sh er w u g ah"),
            ("nǚ'ér", "n ue er"),
            ("xiangnian", "sh y a ng n y eh n"),
            ("爱you", "a yy y u"),
        ],
    );
}

#[test]
fn a_character_is_read_as_its_word_asks_in_both_scripts() {
    for (text, pinyin) in [
        ("音乐让我快乐", "yin yue rang wo kuai le"),
        ("音樂讓我快樂", "yin yue rang wo kuai le"),
        ("長大了，路還長", "zhang da le lu hai chang"),
        ("看著你睡著", "kan zhe ni shui zhao"),
    ] {
        assert_eq!(pronounce(&lyrics(text, ""))[0].romanised, pinyin);
    }
}

#[test]
fn every_syllable_of_the_lexicon_can_be_typed_back() {
    let text: String = ('\u{4E00}'..='\u{9FA5}').step_by(3).flat_map(|character| [character, ' ']).collect();
    let mut lyrics = lyrics(&text, "zh");
    let own = pronounce(&lyrics);
    lyrics.words.iter_mut().zip(&own).for_each(|(word, own)| word.pronunciation = Some(own.romanised.clone()));
    let differing =
        own.iter().zip(pronounce(&lyrics)).filter(|(own, typed)| own.variants.first() != typed.variants.first());
    assert_eq!(differing.map(|(own, _)| own.romanised.as_str()).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn chinese_is_lit_by_the_character_also_when_it_is_corrected() {
    let text = "一行，白鹭";
    let mut lyrics = lyrics(text, "");
    assert_eq!(lit(text, &pronounce(&lyrics)[0]), ["一", "行，", "白", "鹭"]);
    for correction in ["yi hang bai lu", "yì háng bái lù", "yi4hang2 bai2lu4", "yihang bailu", "一航白路"] {
        lyrics.words[0].pronunciation = Some(correction.to_owned());
        let sung = &pronounce(&lyrics)[0];
        assert_eq!(lit(text, sung), ["一", "行，", "白", "鹭"], "{correction}");
        assert_eq!(names(&sung.phrases[1].variants), "x a ng|hh a ng", "{correction}");
        assert_eq!(names(&sung.variants[..1]), "y i x a ng b a yy l u", "{correction}");
    }
    for (correction, phones) in [("yi hang", "y i x a ng"), ("そら", "s o dx a"), ("/k a/", "k a")] {
        lyrics.words[0].pronunciation = Some(correction.to_owned());
        let sung = &pronounce(&lyrics)[0];
        assert_eq!((names(&sung.variants[..1]).as_str(), sung.phrases.len()), (phones, 0));
    }
}

#[test]
fn chinese_is_told_from_japanese() {
    assert_eq!(detected("床前明月光\n疑是地上霜\nI miss you"), ["zh", "zh", "en"]);
    assert_eq!(detected("春夏秋冬\n君と歩いた道\n無我夢中 不可思議"), ["ja"; 3]);
    assert_eq!(detected("桜\n満開"), ["ja", "ja"]);
    assert_eq!(detected("君と歩いた道\n我们一起走过\n我的心在等待"), ["ja", "zh", "zh"]);
    assert_eq!(detected("我の小小世界\n有一條長長的河流\n流過山也流過海"), ["zh"; 3]);
    assert_eq!(pronounce(&lyrics("春夏秋冬", "ja"))[0].sung_language.code(), "ja");
}

#[test]
fn related_languages_are_told_apart() {
    for (code, text) in [
        ("it", "Sul mare luccica l'astro d'argento\nPlacida è l'onda, prospero è il vento"),
        ("it", "Caro mio ben, credimi almen\nsenza di te languisce il cor"),
        ("pt", "Se essa rua fosse minha\nEu mandava ladrilhar\nPara o meu amor passar"),
        ("pt", "eu nao sei por que voce foi embora\nmeu coracao ficou na janela"),
        ("es", "De la sierra morena vienen bajando\nun par de ojitos negros de contrabando"),
        ("es", "porque te amo tanto\nnada me importa si estás aquí"),
        ("ko", "아리랑 아리랑 아라리요\n고개로 넘어간다 baby"),
        ("zh", "hao yi duo mei li de mo li hua\nfen fang mei li man zhi ya"),
    ] {
        assert_eq!(detected(text), vec![code; text.lines().count()], "{text}");
    }
}

#[test]
fn a_lacking_language_is_named_and_read_as_a_near_one() {
    for (told, text) in [
        ("Latin as it", "Ave Maria, gratia plena\nDominus tecum\nbenedicta tu in mulieribus"),
        ("Dutch as de", "Ik loop met jou naar het water\nwant de nacht is nog niet voorbij"),
        ("Swedish as de", "Jag vill gå med dig till havet\noch det är inte långt"),
        ("Polish as it", "Nie wiem czy to jest sen\nale serce już się nie boi"),
        ("Cantonese as zh", "佢哋唔喺度\n我嘅心冇人知"),
    ] {
        assert_eq!(detected(text), vec![told; text.lines().count()], "{text}");
        assert!(pronounce(&lyrics(text, "")).iter().all(|word| word.coverage == Coverage::Pronounced));
        assert!(pronounce(&lyrics(text, "de")).iter().all(|word| word.lacking_language.is_none()));
    }
    let mixed = "Ik loop met jou naar het water\nwant de nacht is nog niet voorbij\nand I will love you";
    assert_eq!(detected(mixed)[2], "en");
    let basque = "Gaur goizean itsasora joan naiz\nhaizeak zure izena ekarri dit\nmendiak isilik daude oraindik\n\
        txoriak hegan doaz etxerantz\nbihotzean gordetzen ditut hitzak\nilargiak bidea erakusten digu\n\
        elkarrekin abestuko dugu berriro";
    assert_eq!(detected(basque), ["an unknown language as es"; 7]);
}

#[test]
fn a_chosen_language_is_saved_arranged_and_read_again_with_the_corrections() {
    let text = "[Verse]\nla gente\n\n[Chorus]\ngente sola\n";
    let mut edition = Edition::open(Source { name: "a.txt".into(), bytes: text.as_bytes().into() }).unwrap();
    let italian = SungLanguage::from_code("it");
    edition.song.lyrics.words[0].pronunciation = Some("/l o/".into());
    edition.song.lyrics.choose_language(italian);
    edition.setup.order = Some(vec![1]);
    let bytes = edition.to_file().unwrap();
    assert!(String::from_utf8_lossy(&bytes).contains(r#""[it]""#));
    let saved = Edition::open(Source { name: "a.souffleur".into(), bytes: bytes.into() }).unwrap();
    let mut again = saved.read_again(|setup| setup.set_encoding(Some(souffleur_song::Encoding::Utf8))).unwrap();
    assert_eq!(names(&pronounce(&again.arranged().unwrap().lyrics)[0].variants[..1]), "jh e n t e");
    let lyrics = &mut again.song.lyrics;
    assert_eq!(lyrics.chosen_language(), italian);
    assert_eq!(lyrics.words.iter().filter_map(|word| word.correction()).collect::<Vec<_>>(), ["/l o/"]);
    lyrics.choose_language(None);
    assert_eq!(lyrics.words.iter().filter_map(|word| word.pronunciation.as_deref()).collect::<Vec<_>>(), ["/l o/"]);
}

#[test]
fn any_text_and_correction_give_sound_variants_and_phrases() {
    let alphabet: Vec<char> =
        "aeingzhuvüǚãç''-.,0025& \n()的行长々𠀀のーっ한국없ㅋ\u{1112}\u{1161}㍿Я😀".chars().collect();
    let mut random = fastrand::Rng::with_seed(5);
    let mut text = |length| (0..length).map(|_| alphabet[random.usize(..alphabet.len())]).collect::<String>();
    for round in 0..1_500 {
        let mut lyrics = lyrics(&format!("a {}", text(40)), ["", "it", "pt", "zh", "ko"][round % 5]);
        lyrics.words.last_mut().unwrap().pronunciation = Some(text(round % 7));
        for (word, sung) in lyrics.words.iter().zip(pronounce(&lyrics)) {
            let all = sung.phrases.iter().map(|phrase| &phrase.variants).chain([&sung.variants]);
            assert!(all.clone().all(|ways| ways.len() <= 3) && all.flatten().all(|way| !way.is_empty()), "{word:?}");
            assert!(sung.phrases.is_empty() || lit(&word.text, &sung).concat() == word.text, "{word:?}");
        }
    }
}
