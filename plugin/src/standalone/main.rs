//! `souffleur-standalone`: Souffleur without a DAW.

fn main() -> std::process::ExitCode {
    souffleur_plugin::standalone::run()
}
