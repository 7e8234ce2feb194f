//! Every format holds the same music.

use std::io::{Cursor, read_to_string};

use crate::sandbox::{AS_WALTZ, Sandbox, WALTZ, column};

#[test]
fn mxl_is_the_same_score_in_a_standard_container() {
    let sandbox = Sandbox::with(WALTZ);
    sandbox.run("take.mid -o score.MXL").succeeds();
    let bytes = sandbox.read("score.MXL");
    assert!(bytes[30..].starts_with(b"mimetypeapplication/vnd.recordare.musicxml"));
    assert_eq!(sandbox.run("take.mid -o - --format mxl").succeeds().stdout, bytes);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut member = |name| read_to_string(archive.by_name(name).unwrap()).unwrap();
    assert!(member("META-INF/container.xml").contains(r#"full-path="score.musicxml""#));
    assert_eq!(member("score.musicxml"), sandbox.run("take.mid -o -").succeeds().text());
}

#[test]
fn json_places_each_played_note() {
    let score = Sandbox::with(WALTZ).json(AS_WALTZ);
    let first = |list, fields: &[&str]| -> Vec<String> {
        fields.iter().map(|field| column(&score, list, field).swap_remove(0)).collect()
    };
    assert_eq!(score["version"], 1);
    assert_eq!(score["notes"].as_array().unwrap().len(), 55);
    assert_eq!(
        first(
            "notes",
            &["pitch", "bar", "position", "duration", "part", "staff", "spelling", "form"]
        ),
        ["69", "0", "2", "1", "1", "1", "A", "note"]
    );
    assert_eq!(
        first("bars", &["number", "onset", "duration", "meter", "key"]),
        ["0", "2", "1", "3/4", "D"]
    );
    assert_eq!(column(&score, "beats", "beat")[..5], ["3", "1", "2", "3", "1"]);
    assert!((score["beats"][1]["time"].as_f64().unwrap() - 2.42).abs() < 0.03);
    assert!(
        column(&score, "bars", "confidence")
            .iter()
            .all(|sure| (0.0..=1.0).contains(&sure.parse::<f64>().unwrap()))
    );
}

#[test]
fn the_word_has_a_balanced_line_for_each_bar() {
    let ran =
        Sandbox::with(WALTZ).run(&format!("take.mid {AS_WALTZ} -o - --format word")).succeeds();
    let lines: Vec<&str> = ran.text().lines().collect();
    assert_eq!(lines[0], "word 1");
    assert_eq!(lines[2], "[3/4 (note:1 note:1 note:1)]");
    assert_eq!(lines.len(), 10);
    assert!(lines.iter().all(|line| line.matches('(').count() == line.matches(')').count()));
}

#[test]
fn quantized_midi_reads_back_on_its_own_grid() {
    let sandbox = Sandbox::with("waltz-pickup-slowing");
    let played = sandbox.json(AS_WALTZ);
    sandbox.run(&format!("take.mid {AS_WALTZ} -o tidy.mid")).succeeds();
    sandbox.write("take.mid", sandbox.read("tidy.mid"));
    let tidy = sandbox.json("");
    assert_eq!([&tidy["grid"], &tidy["meter"]], ["file", "3/4"]);
    assert_eq!(column(&tidy, "notes", "position"), column(&played, "notes", "position"));
}

#[test]
fn the_report_stands_alone_and_keeps_a_title_as_text() {
    let sandbox = Sandbox::with(WALTZ);
    sandbox
        .run(&format!(
            "take.mid {AS_WALTZ} --report r.html --title </title><script>&x --composer <img>"
        ))
        .succeeds();
    let page = sandbox.text("r.html");
    assert!(page.contains("<h1>&lt;/title&gt;&lt;script&gt;&amp;x</h1>"));
    for outside in ["<script", "<img", "<link", "http:", "https:", "url(", "NaN", "inf\""] {
        assert!(!page.contains(outside), "{outside}");
    }
    assert_eq!(page.matches("<title>Bar ").count(), 9);
}
