//! Portuguese, of Brazil and of Portugal.

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, MILLION, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::vocabulary::Vocabulary;

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::parse(include_str!("../../../../../assets/lexicons/pt.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../assets/lexicons/pt.words"));

pub(super) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "ãõçâêôáíóú",
        typical_spellings: "ão ões nh lh ção cao# em# ou# eu# ei# eir ade# os# as# ado# ada# ido# ida# ando# endo# \
            ar# mos# o#",
        ..Clues::NONE
    },
    likely_accent: |word| word.rfind("ao").map(|at| format!("{}ã{}", &word[..at], &word[at + 1..])),
    letter_names: Some(
        "á bê cê dê é éfe gê agá i jóta cá éle ême êne ó pê quê érre ésse tê u vê dábliu xis ípsilon zê",
    ),
    sign_names: ["e", "mais", "por cento", "arroba", "euros", "dólares"],
    numerals: Some(Numerals::new(cardinal, "vírgula")),
    ..Profile::plain(["pt", "Portuguese"], Language::Spanish, &COMMON, |word| RULES.say(word))
};

const UNITS: &str = "zero um dois três quatro cinco seis sete oito nove dez onze doze treze catorze quinze dezesseis \
    dezessete dezoito dezenove";
const TENS: &str = "vinte trinta quarenta cinquenta sessenta setenta oitenta noventa";
const HUNDREDS: &str = "cento duzentos trezentos quatrocentos quinhentos seiscentos setecentos oitocentos novecentos";

fn cardinal(value: u64) -> String {
    let below_hundred = |value| match (value, value % 10) {
        (..20, _) => nth(UNITS, value),
        (_, 0) => nth(TENS, value / 10 - 2),
        (_, unit) => format!("{} e {}", nth(TENS, value / 10 - 2), nth(UNITS, unit)),
    };
    by_scales(value, below_hundred, |count, scale, rest| {
        let multiple = match (count, scale) {
            (1, HUNDRED) if rest == 0 => "cem".to_owned(),
            (_, HUNDRED) => nth(HUNDREDS, count - 1),
            (1, THOUSAND) => "mil".to_owned(),
            (_, THOUSAND) => format!("{} mil", cardinal(count)),
            (1, MILLION) => "um milhão".to_owned(),
            _ => format!("{} milhões", cardinal(count)),
        };
        let is_linked = rest > 0 && (rest < HUNDRED || rest.is_multiple_of(HUNDRED));
        if is_linked { multiple + " e" } else { multiple }
    })
}
