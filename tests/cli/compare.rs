//! `compare` and `grammar check`.

use serde_json::{Value, json};

use crate::sandbox::{AS_WALTZ, Sandbox, WALTZ};

/// A part with a note for each word, as a letter and its eighths. `|` ends a bar of 2/4.
fn score(text: &str) -> String {
    let note = |word: &str| {
        let (step, eighths) = word.split_at(1);
        format!(
            "<note><pitch><step>{step}</step><octave>4</octave></pitch><duration>{eighths}</duration></note>"
        )
    };
    let bar = |(number, bar): (u32, &str)| {
        let notes: String = bar.split_whitespace().map(note).collect();
        let time = "<time><beats>2</beats><beat-type>4</beat-type></time>";
        format!(
            "<measure number=\"{number}\"><attributes><divisions>2</divisions>{time}</attributes>{notes}</measure>"
        )
    };
    let bars: String = (1..).zip(text.split('|')).map(bar).collect();
    let list = "<part-list><score-part id=\"P\"><part-name>P</part-name></score-part></part-list>";
    format!("<score-partwise>{list}<part id=\"P\">{bars}</part></score-partwise>")
}

fn with_scores(a: &str, b: &str) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("a.xml", score(a));
    sandbox.write("b.xml", score(b));
    sandbox
}

fn json(sandbox: &Sandbox, arguments: &str) -> Value {
    serde_json::from_slice(&sandbox.run(&format!("compare --json {arguments}")).succeeds().stdout)
        .unwrap()
}

#[test]
fn the_edits_are_listed_by_bar() {
    let sandbox = with_scores("C2 D2 | E2 F2 | G4", "C1 C1 D2 | E2 F2 | A4");
    let expected = "distance 2\nnotes: 5 in A, 6 in B\nbar 1\n  split C4:1 -> C4:1/2 C4:1/2 (1)\n\
                    bar 3\n  change G4:2 -> A4:2 (1)\n";
    assert_eq!(sandbox.run("compare a.xml b.xml --model fragment").succeeds().text(), expected);
    let document = json(&sandbox, "a.xml b.xml");
    assert_eq!((&document["distance"], &document["exact"]), (&json!(3.0), &json!(true)));
    assert_eq!(
        document["edits"][2]["b"],
        json!({"bar": "3", "notes": [{"pitch": 69, "length": "2"}]})
    );
    assert_eq!(json(&sandbox, "a.xml b.xml --burst")["distance"], 2.0);
}

#[test]
fn an_upper_bound_is_called_one() {
    let sandbox = with_scores("C2 D2 | E2 F2", "C1 C1 D1 D1 | E1 E1 F2");
    let ran = sandbox.run("compare a.xml b.xml --model fragment").succeeds();
    assert!(ran.text().starts_with("distance 3 (an upper bound)\n"));
}

#[test]
fn a_take_is_no_distance_from_its_own_score() {
    let sandbox = Sandbox::with(WALTZ);
    sandbox.run(&format!("take.mid -o score.mxl {AS_WALTZ}")).succeeds();
    let document = json(&sandbox, &format!("score.mxl take.mid {AS_WALTZ}"));
    assert_eq!((&document["distance"], &document["edits"]), (&json!(0.0), &json!([])));
    assert_ne!(document["notes"][0], 0);
}

#[test]
fn a_bad_or_overlong_score_is_named() {
    let sandbox = with_scores("C2 D2", &"C1 D1 E1 F1 |".repeat(3751));
    sandbox.write("cut.xml", &score("C2 D2")[..200]);
    sandbox.write("noise.mid", "not MIDI");
    sandbox.run("compare a.xml b.xml").fails(1, &["b.xml", "15004 notes", "15000"]);
    sandbox.run("compare cut.xml a.xml").fails(1, &["cut.xml", "line 1"]);
    sandbox.run("compare a.xml noise.mid").fails(1, &["noise.mid", "MIDI"]);
    sandbox.run("compare a.xml missing.xml").fails(1, &["missing.xml"]);
    sandbox.run("compare - -").fails(2, &["standard input"]);
}

#[test]
fn a_check_fails_only_for_unusable_rules() {
    let sandbox = Sandbox::empty();
    let sound = "vpa 1\nmeter 2/4\nbar -> (beat beat)\nbeat -> note | tie\n";
    sandbox.write("sound.vpa", sound);
    sandbox.write("spare.vpa", format!("{sound}spare -> note\n"));
    let ran = sandbox.run("grammar check sound.vpa --rhythm 2|2").succeeds();
    assert!(ran.text().contains("closest bars") && ran.text().ends_with("can write 2 | 2\n"));
    assert!(
        sandbox.run("grammar check spare.vpa").fails(1, &["spare.vpa"]).text().contains("line 5")
    );
    sandbox
        .run("grammar check sound.vpa --rhythm 1")
        .fails(2, &["--rhythm", "whole number of bars"]);
}
