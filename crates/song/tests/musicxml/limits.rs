//! Each limit is refused by name. `cargo bench --bench scores` times the same files.

#[path = "../../benches/scores/oversized.rs"]
mod oversized;

use souffleur_song::{ReadErrorKind, read_bytes};

#[test]
fn each_limit_is_refused_by_name() {
    for (cause, make) in oversized::FILES {
        let error = read_bytes("large", &make()).map(|song| song.title).unwrap_err();
        assert!(matches!(error.kind, ReadErrorKind::TooLarge | ReadErrorKind::Unsupported), "{error}");
        assert!(error.cause.ends_with(cause), "{error}, not {cause}");
    }
}
