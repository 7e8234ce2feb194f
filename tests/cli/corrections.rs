//! A file of corrections that does not suit its take, or the flags.

use std::fs::File;
use std::time::{Duration, SystemTime};

use swparse::{Edit, Editor, Options};

use crate::sandbox::{PLAIN, Sandbox, WALTZ, fixture};

#[test]
fn corrections_that_are_left_from_an_earlier_take_get_a_warning() {
    let mut editor = Editor::new(&fixture(WALTZ), Options::default(), b"").unwrap();
    let first = editor.score().notes().next().unwrap().played;
    editor.edit(&Edit::Correct(vec![swparse::Correction::Slip(first.time, first.pitch)])).unwrap();
    let sandbox = Sandbox::with(WALTZ);
    sandbox.write("take.mid.hints", editor.hints());
    assert!(!sandbox.run("take.mid").succeeds().stderr.contains("warning"));
    sandbox.write("take.mid", fixture(PLAIN));
    sandbox.run("take.mid").succeeds().says(&["made for another recording"]);

    sandbox.write("take.mid.hints", "hints 1\nkey D\n");
    assert!(!sandbox.run("take.mid").succeeds().stderr.contains("warning"));
    let untied = File::options().append(true).open(sandbox.path("take.mid.hints")).unwrap();
    untied.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    sandbox.run("take.mid").succeeds().says(&["take.mid.hints", "older than its recording"]);
}

#[test]
fn a_correction_says_what_it_overrides_and_when_it_matches_nothing() {
    let sandbox = Sandbox::with(WALTZ);
    sandbox.write("take.mid.hints", "hints 1\nkey D\ntempo 110-140\nvoices 2\nkey A at 9:00\n");
    let said =
        ["`key D` overrides --key G", "overrides --tempo 125", "`key A at 540` matches nothing"];
    let ran = sandbox.run("take.mid --key G --tempo 125 --max-voices 2").succeeds().says(&said);
    assert!(!ran.stderr.contains("voices"));
}

#[test]
fn an_error_names_the_file_and_the_line() {
    let sandbox = Sandbox::with(WALTZ);
    for line in [
        "slip 20 at 3",
        "downbeat 500",
        "tempo 5",
        "meter 3/4 at 500",
        "voices 9",
        "model none",
        "bar 3",
    ] {
        sandbox.write("take.mid.hints", format!("hints 1\nkey D\n\n{line}\n"));
        sandbox.run("take.mid").fails(1, &["take.mid.hints: line 4: "]);
    }
}
