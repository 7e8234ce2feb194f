//! Times each stage, on one core, at 1, 10 and 100 times the length of a usual piece.
//!
//! The stages are told apart by the library's own progress reports, so this is the path that a
//! user's call takes.

mod piece;

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Instant;

use swparse::{Error, Format, Options, Stage, Transcriber};

const USUAL_NOTES: usize = 2_500;
/// Multiples of that, each with its number of runs. The fastest run of each stage counts.
const SIZES: [(usize, usize); 3] = [(1, 15), (10, 5), (100, 2)];
const STAGES: [Stage; 4] = [Stage::Reading, Stage::Listening, Stage::Searching, Stage::Notating];
const COLUMNS: [&str; 5] = ["reading", "network", "search", "notation", "writing"];

/// Milliseconds for each of `COLUMNS`.
fn time(transcriber: &Transcriber, midi: &[u8]) -> Result<[f64; 5], Error> {
    let mut times = [0.0; 5];
    let mut last = Instant::now();
    let mut lap = || std::mem::replace(&mut last, Instant::now()).elapsed().as_secs_f64() * 1e3;
    let scores = transcriber.readings(midi, 1, |progress| {
        if let Some(column) = STAGES.iter().position(|&stage| stage == progress.stage) {
            times[column] += lap();
        }
        ControlFlow::Continue(())
    })?;
    black_box(scores[0].to_bytes(Format::MusicXml)?);
    times[4] = lap();
    Ok(times)
}

fn main() -> Result<(), Error> {
    // `cargo test --benches` only wants to see that it runs.
    let sizes = if std::env::args().any(|arg| arg == "--bench") { &SIZES[..] } else { &[(1, 1)] };
    let transcriber = Transcriber::new(Options::default())?;
    println!("Milliseconds on one core, with no hints.\n");
    println!("| notes | {} | all | µs a note | against the row above |", COLUMNS.join(" | "));
    println!("{}|", "| --: ".repeat(COLUMNS.len() + 4));
    let mut above = None;
    for &(multiple, runs) in sizes {
        let notes = multiple * USUAL_NOTES;
        let midi = piece::performance(notes);
        let mut best = [f64::INFINITY; 5];
        for _ in 0..runs {
            let times = time(&transcriber, &midi)?;
            best = std::array::from_fn(|column| best[column].min(times[column]));
        }
        let all: f64 = best.iter().sum();
        let cells = best.map(|time| format!("{time:.1}")).join(" | ");
        let growth =
            above.replace(all).map_or(String::new(), |above| format!("{:.1}", all / above));
        println!("| {notes} | {cells} | {all:.1} | {:.1} | {growth} |", all * 1e3 / notes as f64);
    }
    Ok(())
}
