use crate::Desk;

#[test]
fn each_shells_completions_name_nested_verbs_and_options() {
    let desk = Desk(tempfile::tempdir().unwrap());
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let run = desk.run(&format!("completions {shell}"));
        assert_eq!((run.code, run.err.as_str()), (Some(0), ""));
        assert!(["set-list", "singers", "no-stems"].iter().all(|word| run.out.contains(word)), "{shell}");
    }
    assert_eq!(desk.run("completions csh").code, Some(2));
}

#[test]
fn help_shows_examples_and_exit_codes() {
    let desk = Desk(tempfile::tempdir().unwrap());
    assert!(desk.run("--help").out.contains("101  A fault"));
    assert!(desk.run("chorus render --help").out.contains("  souffleur chorus render song.chorus"));
}
