//! Spanish.

use std::sync::LazyLock;

use crate::Language;
use crate::pronounce::numbers::{HUNDRED, MILLION, Numerals, THOUSAND, by_scales, nth};
use crate::pronounce::profile::{Clues, Profile};
use crate::pronounce::rules::Rules;
use crate::pronounce::vocabulary::Vocabulary;

static RULES: LazyLock<Rules> = LazyLock::new(|| Rules::parse(include_str!("../../../../../assets/lexicons/es.rules")));
static COMMON: Vocabulary = Vocabulary::new(include_str!("../../../../../assets/lexicons/es.words"));

pub(super) static PROFILE: Profile = Profile {
    clues: Clues {
        own_letters: "ñáíóú",
        typical_spellings: "os# as# ado# ada# ido# ida# ando# endo# cion ción dad# ar# #ll ue ia# ía rte# rme# \
            ito# ita# mos# o# é#",
        ..Clues::NONE
    },
    likely_accent: |word| word.rfind("ia").map(|at| format!("{}í{}", &word[..at], &word[at + 1..])),
    letter_names: Some(
        "a be ce de e efe ge hache i jota ka ele eme ene o pe cu erre ese te u uve uvedoble equis ye zeta",
    ),
    sign_names: ["y", "más", "por ciento", "arroba", "euros", "dólares"],
    numerals: Some(Numerals::new(cardinal, "coma")),
    ..Profile::plain(["es", "Spanish"], Language::Spanish, &COMMON, |word| RULES.say(word))
};

const UNITS: &str = "cero uno dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince \
    dieciséis diecisiete dieciocho diecinueve veinte";
const TENS: &str = "veinte treinta cuarenta cincuenta sesenta setenta ochenta noventa";
const HUNDREDS: &str =
    "ciento doscientos trescientos cuatrocientos quinientos seiscientos setecientos ochocientos novecientos";

fn cardinal(value: u64) -> String {
    let below_hundred = |value| match (value, value % 10) {
        (..=19, _) => nth(UNITS, value),
        (_, 0) => nth(TENS, value / 10 - 2),
        (21..30, unit) => format!("veinti {}", nth(UNITS, unit)),
        (_, unit) => format!("{} y {}", nth(TENS, value / 10 - 2), nth(UNITS, unit)),
    };
    by_scales(value, below_hundred, |count, scale, rest| match (count, scale) {
        (1, HUNDRED) if rest == 0 => "cien".to_owned(),
        (_, HUNDRED) => nth(HUNDREDS, count - 1),
        (1, THOUSAND) => "mil".to_owned(),
        (_, THOUSAND) => format!("{} mil", cardinal(count)),
        (1, MILLION) => "un millón".to_owned(),
        _ => format!("{} millones", cardinal(count)),
    })
}
