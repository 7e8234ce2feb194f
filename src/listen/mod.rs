//! A small network that listens to a performance and gives evidence on each note.
//!
//! Its trunk runs over strokes, and answers the questions of rhythm. A lighter branch runs over
//! notes, and answers those of notation. `docs/model.md` says how it was trained.

pub(crate) mod classes;
mod dense;
mod evidence;
pub(crate) mod features;
mod layers;
mod network;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::{LazyLock, Mutex};
use std::thread;

use crate::music::{Note, Pedal, Performance, strokes};
pub(crate) use evidence::{Evidence, Head};
use features::Features;
use network::Network;

const WEIGHTS: &[u8] = include_bytes!("network.weights");
static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::read(WEIGHTS).expect("the built-in weights are sound"));

/// The most strokes that one pass of the network answers for.
const WINDOW: usize = 384;
/// Further strokes that a pass hears on either side.
const MARGIN: usize = 48;

/// Gives the network's evidence on every note. It is the same for any number of threads.
pub(crate) fn listen(performance: &Performance, threads: usize) -> Evidence {
    let Performance { notes, pedal, .. } = performance;
    let (heard, stand_ins) = without_doublings(notes);
    let mut steps = steps_of(&heard, pedal, threads);
    if heard.len() < notes.len() {
        let rows = steps.as_chunks::<{ Head::OUTPUTS }>().0;
        steps = stand_ins.iter().map(|&note| rows[note]).collect::<Vec<_>>().into_flattened();
    }
    Evidence::from_steps(steps)
}

/// The notes less those that double a key in their stroke, and which of them stands for each note.
/// One piano cannot double a key, and without doublings a window has a bounded number of notes.
fn without_doublings(notes: &[Note]) -> (Vec<Note>, Vec<usize>) {
    let (mut heard, mut stand_ins) = (Vec::new(), Vec::with_capacity(notes.len()));
    let mut last_on_key = [None; 256];
    for stroke in strokes(notes) {
        let first = Some(heard.len());
        for &note in &notes[stroke] {
            let last = &mut last_on_key[usize::from(note.pitch)];
            if *last < first {
                *last = Some(heard.len());
                heard.push(note);
            }
            stand_ins.extend(*last);
        }
    }
    (heard, stand_ins)
}

fn steps_of(notes: &[Note], pedal: &[Pedal], threads: usize) -> Vec<u8> {
    let strokes = strokes(notes);
    let mut steps = vec![0; notes.len() * Head::OUTPUTS];
    let count = strokes.len().div_ceil(WINDOW);
    let mut unclaimed = &mut steps[..];
    let windows = Mutex::new((0..count).map(|index| {
        let window = strokes.len() * index / count..strokes.len() * (index + 1) / count;
        let notes = notes_of(&strokes, &window);
        let (own, rest) = std::mem::take(&mut unclaimed).split_at_mut(notes.len() * Head::OUTPUTS);
        unclaimed = rest;
        (window, own)
    }));
    let next = || windows.lock().ok()?.next();
    let work = || {
        while let Some((window, steps)) = next() {
            hear(notes, pedal, &strokes, window, steps);
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(count) {
            // If the system has no thread to spare, the others take its share.
            drop(thread::Builder::new().spawn_scoped(scope, work));
        }
        work();
    });
    steps
}

fn notes_of(strokes: &[Range<usize>], some: &Range<usize>) -> Range<usize> {
    strokes[some.start].start..strokes[some.end - 1].end
}

/// Fills in the `steps` of the notes of a window of strokes.
fn hear(
    notes: &[Note],
    pedal: &[Pedal],
    strokes: &[Range<usize>],
    window: Range<usize>,
    steps: &mut [u8],
) {
    let widen = |by: usize| window.start.saturating_sub(by)..(window.end + by).min(strokes.len());
    let (heard, context) = (widen(MARGIN), widen(MARGIN + features::REACH));
    let notes = &notes[notes_of(strokes, &context)];
    let skipped = strokes[window.start].start - strokes[context.start].start;
    let wanted = heard.start - context.start..heard.end - context.start;
    let features = Features::of(notes, pedal, wanted);
    let (of_strokes, of_notes) = NETWORK.logits(&features);
    for stroke in window.start - heard.start..window.end - heard.start {
        let mut shared = [0; Head::OUTPUTS];
        write_steps(&Head::OF_STROKES, of_strokes.row(stroke), &mut shared);
        for row in features.strokes[stroke].clone() {
            let own =
                &mut steps[(features.order[row] - skipped) * Head::OUTPUTS..][..Head::OUTPUTS];
            own.copy_from_slice(&shared);
            write_steps(&Head::OF_NOTES, of_notes.row(row), own);
        }
    }
}

/// Turns the logits of some heads into costs, at those heads' places among a note's steps.
fn write_steps(heads: &[Head], mut logits: &[f32], steps: &mut [u8]) {
    for head in heads {
        let own;
        (own, logits) = logits.split_at(head.classes());
        let highest = own.iter().copied().fold(f32::MIN, f32::max);
        let total = highest + own.iter().map(|logit| (logit - highest).exp()).sum::<f32>().ln();
        for (step, logit) in steps[head.offset()..].iter_mut().zip(own) {
            *step = ((total - logit) / Evidence::STEP + 0.5) as u8;
        }
    }
}
