//! Folders of recordings.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::sandbox::{PLAIN, Sandbox, WALTZ, fixture};

fn holding(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::empty();
    names.iter().for_each(|name| sandbox.write(name, fixture(PLAIN)));
    sandbox
}

/// Each line's input and status, sorted.
fn statuses(summary: &str) -> Vec<String> {
    let lines = summary.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut statuses: Vec<String> = lines
        .map(|line| {
            format!("{} {}", line["input"], line["status"]).replace('"', "").replace("\\\\", "/")
        })
        .collect();
    statuses.sort();
    statuses
}

#[test]
fn the_tree_is_mirrored_with_the_scores_of_single_runs() {
    let sandbox = holding(&[
        "in/a.MID",
        "in/a.kar",
        "in/x/b.midi",
        "in/x/y/c.Rmi",
        "in/notes.txt",
        "in/._a.mid",
    ]);
    sandbox.write("in/d.smf", fixture(WALTZ));
    sandbox.run("in -o out --jobs 3").succeeds().says(&["5 written, 0 skipped, 0 failed"]);
    let expected =
        ["a.MID.musicxml", "a.kar.musicxml", "d.musicxml", "x/b.musicxml", "x/y/c.musicxml"];
    assert_eq!(sandbox.files("out"), expected);
    assert_eq!(sandbox.text("out/d.musicxml"), sandbox.run("in/d.smf -o -").succeeds().text());
}

#[test]
fn several_inputs_keep_their_own_names() {
    let sandbox = holding(&["mon/take.mid", "tue/take.mid", "wed/take.mid", "wed/x.mid"]);
    sandbox.run("mon/take.mid tue/take.mid wed wed/x.mid -o out --format json").succeeds();
    assert_eq!(
        sandbox.files("out"),
        ["mon-take.json", "tue-take.json", "wed/take.json", "wed/x.json"]
    );
}

#[test]
fn without_an_output_folder_scores_go_beside_recordings() {
    let sandbox = holding(&["a.mid", "in/x/b.mid"]);
    sandbox.run("a.mid in").succeeds();
    assert_eq!(sandbox.files("."), ["a.mid", "a.musicxml", "in/x/b.mid", "in/x/b.musicxml"]);
}

#[test]
fn a_bad_file_stops_nothing_and_is_named_at_the_end() {
    let sandbox = holding(&["in/a.mid", "in/c.mid"]);
    sandbox.write("in/b.mid", "<html>");
    let ran = sandbox.run("in gone.mid -o out --summary s.jsonl -q");
    ran.fails(1, &["b.mid: ", "gone.mid: cannot read", "2 written, 0 skipped, 2 failed"]);
    assert_eq!(sandbox.files("out"), ["in/a.musicxml", "in/c.musicxml"]);
    let summary = sandbox.text("s.jsonl");
    assert_eq!(
        statuses(&summary),
        ["gone.mid failed", "in/a.mid ok", "in/b.mid failed", "in/c.mid ok"]
    );
    let line: Value =
        serde_json::from_str(summary.lines().find(|line| line.contains("a.mid")).unwrap()).unwrap();
    assert_eq!((&line["notes"], &line["key"]), (&27.into(), &"F".into()));
    assert!(
        line["meter"].is_string()
            && ["tempo", "confidence", "seconds"].iter().all(|field| line[field].is_number())
    );
}

#[test]
fn resuming_redoes_only_what_is_missing_or_stale() {
    let sandbox = holding(&["in/done.mid", "in/lost.mid", "in/stale.mid"]);
    sandbox.write("in/mended.mid", "");
    sandbox.run("in -o out --summary s.jsonl").fails(1, &["3 written"]);
    sandbox.write("out/done.musicxml", "edited since");
    fs::remove_file(sandbox.path("out/lost.musicxml")).unwrap();
    sandbox.write("in/stale.mid", fixture("jig-steady"));
    let stale = File::options().append(true).open(sandbox.path("in/stale.mid")).unwrap();
    stale.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    sandbox.write("in/mended.mid", fixture(PLAIN));
    sandbox.write("s.jsonl", sandbox.text("s.jsonl") + r#"{"version":1,"inp"#);

    sandbox.run("in -o out --resume --summary s.jsonl").succeeds().says(&["3 written, 1 skipped"]);
    assert_eq!(sandbox.text("out/done.musicxml"), "edited since");
    let expected = ["in/done.mid ok", "in/lost.mid ok", "in/mended.mid ok", "in/stale.mid ok"];
    assert_eq!(statuses(&sandbox.text("s.jsonl")), expected);
    let fresh = sandbox.run("in -o out --resume --summary -").succeeds();
    assert_eq!(statuses(fresh.text()), expected.map(|line| line.replace(" ok", " skipped")));
}

#[test]
fn resuming_goes_by_the_takes_their_corrections_and_the_flags() {
    let sandbox = holding(&["in/a.mid", "in/c.mid"]);
    sandbox.write("in/b.mid", fixture("jig-steady"));
    sandbox.write("in/c.mid.hints", "hints 1\nkey Bm\n");
    let resume = |flags: &str, count: &str| {
        sandbox.run(&format!("in --resume {flags}")).succeeds().says(&[count])
    };
    resume("", "3 written");
    resume("-j1", "3 skipped");
    let jig = sandbox.text("in/b.musicxml");
    for (from, to) in [("a", "x"), ("b", "a"), ("x", "b")] {
        fs::rename(sandbox.path(&format!("in/{from}.mid")), sandbox.path(&format!("in/{to}.mid")))
            .unwrap();
    }
    resume("", "2 written, 1 skipped");
    assert_eq!(sandbox.text("in/a.musicxml"), jig);
    fs::remove_file(sandbox.path("in/c.mid.hints")).unwrap();
    resume("", "1 written, 2 skipped");
    resume("--plain", "3 written");
}

#[test]
fn shards_split_the_work_wherever_the_collection_lies() {
    let names =
        ["in/a.mid", "in/a.kar", "in/b.mid", "in/c.mid", "in/x/a.mid", "in/x/d.mid", "in/y/e.mid"];
    let sandbox = holding(&names);
    let mut all = Vec::new();
    for index in 1..=3 {
        sandbox.run(&format!("in -o out{index} --shard {index}/3")).succeeds();
        all.extend(sandbox.files(&format!("out{index}")));
    }
    all.sort();
    sandbox.run("in -o whole").succeeds();
    assert_eq!(all, sandbox.files("whole"));
    fs::rename(sandbox.path("in"), sandbox.path("moved")).unwrap();
    sandbox.run("./moved/ -o again --shard 2/3").succeeds();
    assert_eq!(sandbox.files("again"), sandbox.files("out2"));
    assert!((1..names.len()).contains(&sandbox.files("again").len()));
}

#[test]
fn midi_output_never_lands_among_the_recordings() {
    let sandbox = holding(&["in/a.mid", "in/in/a.mid"]);
    sandbox.run("in --format mid").fails(2, &["-o"]);
    sandbox.run("in --format mid -o in").fails(1, &["2 failed"]);
    sandbox.run("in --format mid -o .").fails(1, &["among the recordings", "1 failed"]);
    assert_eq!(
        [sandbox.read("in/a.mid"), sandbox.read("in/in/a.mid")],
        [fixture(PLAIN), fixture(PLAIN)]
    );
    // A folder within the input is fine, and is not walked on the next run.
    for _ in 0..2 {
        sandbox.run("in --format mid -o in/tidy").succeeds().says(&["2 written"]);
    }
}

#[test]
fn what_makes_no_sense_in_a_batch_is_refused() {
    let sandbox = holding(&["in/a.mid"]);
    for flags in [
        "--alternatives 2",
        "--report r.html",
        "--open",
        "--hints a.hints",
        "-o -",
        "-o one.musicxml",
        "--shard 0/2",
        "--shard 3/2",
        "--jobs 0",
        "--summary in/a.mid",
        "-",
    ] {
        sandbox.run(&format!("in {flags}")).fails(2, &[]);
    }
    fs::create_dir(sandbox.path("empty")).unwrap();
    sandbox.run("empty -o out").fails(1, &["empty", "no .mid"]);
    assert_eq!(sandbox.files("."), ["in/a.mid"]);
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_in_circles() {
    use std::os::unix::fs::symlink;

    let sandbox = holding(&["in/a.mid", "elsewhere/b.mid"]);
    for (target, link) in
        [(".", "in/circle"), ("../elsewhere", "in/more"), ("gone", "in/broken.mid")]
    {
        symlink(target, sandbox.path(link)).unwrap();
    }
    sandbox.run("in -o out").fails(1, &["broken.mid: cannot read", "2 written"]);
    assert_eq!(sandbox.files("out"), ["a.musicxml", "more/b.musicxml"]);
}

#[test]
fn a_program_that_reads_only_the_summary_learns_how_one_file_went() {
    let sandbox = holding(&["-take.mid"]);
    let line = |hints: &str| {
        let ran = sandbox.run(&format!("--summary=- -o out/ {hints} -- -take.mid"));
        serde_json::from_slice::<Value>(&ran.stdout).unwrap()
    };
    assert!(sandbox.path(line("--meter 4/4")["output"].as_str().unwrap()).is_file());
    assert!(
        line("--meter 6/8 --swing")["error"].as_str().unwrap().contains("--swing and --meter 6/8")
    );
}
