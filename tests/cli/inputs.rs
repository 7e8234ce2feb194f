//! Odd, broken and extreme MIDI files, from the command line.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::{Sandbox, column};

/// Each file of a folder in `fixtures/awkward`, by name, as `take.mid`.
fn awkward(folder: &str) -> Vec<(String, Sandbox)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/awkward").join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let named = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    paths.map(|path| (named(&path), holding(&fs::read(&path).unwrap()))).collect()
}

fn one(folder: &str, name: &str) -> Sandbox {
    awkward(folder).into_iter().find(|file| file.0 == name).unwrap().1
}

fn holding(bytes: &[u8]) -> Sandbox {
    let sandbox = Sandbox::empty();
    sandbox.write("take.mid", bytes);
    sandbox
}

/// One track at 96 ticks a quarter note.
fn with_events(events: &[u8]) -> Sandbox {
    let length = (events.len() as u32).to_be_bytes();
    holding(&[b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk", &length[..], events].concat())
}

fn music(score: &Value) -> [Vec<String>; 4] {
    ["pitch", "bar", "position", "duration"].map(|field| column(score, "notes", field))
}

#[test]
fn every_way_of_saving_a_tune_gives_the_same_score() {
    let plain = music(&one("same", "plain").json(""));
    for (name, sandbox) in awkward("same") {
        assert_eq!(music(&sandbox.json("")), plain, "{name}");
    }
    for (name, sandbox) in awkward("kept") {
        let score = sandbox.json("");
        assert_eq!(column(&score, "notes", "pitch"), plain[0], "{name}");
        assert_eq!(column(&score, "notes", "form"), ["note"; 29], "{name}");
    }
}

#[test]
fn titles_are_readable_and_stay_text() {
    for (name, title) in [
        ("title-latin1", ">Étude für Jörg<"),
        ("title-shift-jis", ">さくらの歌<"),
        ("title-markup", ">&lt;b&gt;Tom &amp; "),
    ] {
        assert!(one("same", name).run("take.mid -o -").succeeds().text().contains(title), "{name}");
    }
}

#[test]
fn a_refusal_is_one_message_with_its_cause_and_leaves_no_file() {
    for (name, sandbox) in awkward("refused") {
        let cause = match &*name {
            "audio" => "audio",
            "division-zero" => "division is zero",
            "no-bytes" => "empty",
            "no-notes" => "no notes",
            _ => "web page",
        };
        assert_eq!(
            sandbox.run("take.mid").fails(1, &["take.mid", cause]).stderr.lines().count(),
            1
        );
        assert_eq!(sandbox.files("."), ["take.mid"]);
    }
}

#[test]
fn what_is_left_out_is_said() {
    let sandbox = one("same", "metronome-on-channel-10");
    sandbox.run("take.mid").succeeds().says(&["take.mid", "24 drum notes of a metronome"]);
    sandbox.run("take.mid --tracks 2 --no-drums").fails(1, &["all 24 notes are drums"]);
    let cut = holding(&one("same", "plain").read("take.mid")[..200]);
    cut.run("take.mid").succeeds().says(&["take.mid", "truncated", "at byte "]);
}

#[test]
fn info_lists_the_tracks_by_their_numbers() {
    let listing = one("same", "metronome-on-channel-10").run("info take.mid").succeeds();
    let rows: Vec<Vec<&str>> =
        listing.text().lines().map(|l| l.split_whitespace().take(4).collect()).collect();
    assert!(rows.ends_with(&[vec!["1", "1", "29", "C4-D5"], vec!["2", "10", "24", "C#2-C#2"]]));
    assert!(rows.contains(&vec!["meter", "4/4"]));
}

#[test]
fn quantized_midi_transcribes_to_the_same_onsets() {
    let sandbox = Sandbox::with("waltz-pickup-slowing");
    let first = sandbox.json("--meter 3/4");
    sandbox.run("take.mid --meter 3/4 -o tidy.mid").succeeds();
    let second = holding(&sandbox.read("tidy.mid")).json("--grid file");
    // A chord's notes come in the order played, which quantizing changes.
    let [first, second] = [first, second].map(|score| {
        let [pitches, bars, positions, _] = music(&score);
        let mut notes: Vec<_> = bars.into_iter().zip(positions).zip(pitches).collect();
        notes.sort();
        notes
    });
    assert_eq!(second, first);
}

#[test]
fn a_thousand_notes_at_one_instant_are_all_kept() {
    // They end apart, so that none is a copy of another.
    let keys = |gap, velocity| (0..1000).flat_map(move |n| [gap, 0x90, (n % 128) as u8, velocity]);
    let events: Vec<u8> = keys(0, 64).chain([96, 0xd0, 0]).chain(keys(1, 0)).collect();
    assert_eq!(column(&with_events(&events).json(""), "notes", "pitch").len(), 1000);
}

#[test]
fn a_silence_of_years_is_refused_by_name() {
    let silence = [0xff, 0xff, 0xff, 0x7f, 0xd0, 0].repeat(100);
    let events = [&[0, 0x90, 60, 64][..], &silence, &[0, 0x90, 62, 64]].concat();
    with_events(&events).run("take.mid").fails(1, &["limit of 24 hours"]);
}
