//! The transducer's input symbols: notes struck together.

use std::ops::Range;

use super::grid::Pin;
use super::pulse::{LogSteps, spread};
use super::weights::Weights;
use crate::listen::classes::Function;
use crate::listen::{Evidence, Head};
use crate::music::{self, Note, Seconds, Time};

/// When a stroke was played.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    microseconds: i64,
    /// Its position on the file's grid, if that is followed.
    pub on_grid: Option<Time>,
}

impl Moment {
    pub fn seconds(self) -> Seconds {
        self.microseconds as f64 * 1e-6
    }
}

/// What a hint, or the wish for another reading, demands of a stroke.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Demand {
    #[default]
    Nothing,
    /// It starts a leaf, this long before a bar line.
    Before(Time),
    /// It starts a leaf, and a bar line falls in the silence, so many seconds before it.
    AfterBarLine(Seconds),
    /// It does not start a bar.
    NoDownbeat,
}

#[derive(Clone, Debug)]
pub(super) struct Stroke {
    pub notes: Range<usize>,
    pub moment: Moment,
    /// The cost of starting a leaf.
    pub start: f32,
    /// The cost of staying with the previous onset.
    pub stay: f32,
    /// Whether it would stay as an extra note, not as part of the chord.
    pub extra: bool,
    /// The cost of being a grace note to the next onset.
    pub grace: f32,
    /// How much it stands out from its neighbours; 0 is usual and 1 is marked.
    pub accent: f32,
    /// The chance, by the network, that its likeliest part in the rhythm is the wrong one.
    pub doubt: f32,
    pub demand: Demand,
    /// Where in its bar a hint implies that it lies. This overrules the network's count.
    pub guide: Option<Time>,
    /// The quarter note to keep near, where the network counts at half or double the piece's tempo.
    pub tempo: Option<LogSteps>,
}

/// The gaps inside a chord: shares and means, in seconds, of three exponentials.
const CHORD_GAPS: [(f32, f32); 3] = [(0.88, 0.011), (0.115, 0.04), (0.005, 0.2)];
/// -ln of the peak density of Student's t with three degrees of freedom.
const STUDENT_PEAK: f32 = 1.0;
/// The usual time from a grace note to the next note, in seconds, and its spread in nats.
const GRACE_GAP: (f32, f32) = (0.07, 0.45);
/// An extra note comes within about so many seconds of another.
const EXTRA_GAP: f32 = 0.3;
/// Seconds past which one gap is as long as another.
const LONG_GAP: f32 = 3.0;
/// In a sequenced file a chord is exact, and anything wider than this many seconds is rhythm.
const SEQUENCED_CHORD: Seconds = 0.004;
/// Strokes on each side that an accent is measured against.
const ACCENT_CONTEXT: usize = 8;

pub(super) fn strokes(
    notes: &[Note],
    evidence: Option<&Evidence>,
    pin: Option<&Pin>,
    weights: &Weights,
) -> Vec<Stroke> {
    let groups = match pin {
        Some(pin) if pin.sequenced => exact_chords(notes),
        _ => music::strokes(notes),
    };
    let times: Vec<Seconds> =
        groups.iter().map(|group| mean_onset(&notes[group.clone()])).collect();
    let accents = accents(notes, &groups, &times);
    let stroke = |(index, group): (usize, Range<usize>)| {
        let gap_at = |index: usize| match (index.checked_sub(1), times.get(index)) {
            (Some(before), Some(time)) => {
                (time - times[before]).clamp(0.001, LONG_GAP.into()) as f32
            }
            _ => LONG_GAP,
        };
        let (before, after) = (gap_at(index), gap_at(index + 1));
        let heard = evidence.map_or([0.0; 4], |evidence| heard_functions(evidence, group.clone()));
        let doubt = evidence.map_or(0.0, |evidence| doubt(evidence, group.start, heard));
        let [start, chord, grace, extra] = heard.map(|cost| cost * weights.function);
        // Densities of the gap's logarithm, so that they compare with the timing cost.
        let start = start + weights.chord_gap * (spread(before, weights).ln() + STUDENT_PEAK)
            - weights.no_leaf;
        let in_chord: f32 = CHORD_GAPS
            .iter()
            .map(|(share, mean)| share * before / mean * (-before / mean).exp())
            .sum();
        let chord = chord - weights.chord_gap * in_chord.max(1e-20).ln();
        let extra = extra + weights.extra + (before / EXTRA_GAP).max(1.0).powi(2) - 1.0;
        let slowness = ((after / GRACE_GAP.0).ln() / GRACE_GAP.1).max(0.0);
        let grace = grace + weights.grace + weights.chord_gap * slowness * slowness / 2.0;
        // On a grid a long rest is many bars, and dearer than any price on swallowing the note after it.
        let beyond_reach =
            |gap: f32| if pin.is_some() && gap >= LONG_GAP { f32::INFINITY } else { 0.0 };
        let (chord, extra, grace) = (
            chord + beyond_reach(before),
            extra + beyond_reach(before),
            grace + beyond_reach(before.max(after)),
        );
        // Every word pays the same shift, and none of the three is left negative.
        let least = start.min(chord).min(extra).min(grace);
        Stroke {
            notes: group,
            moment: Moment {
                microseconds: (times[index] * 1e6).round() as i64,
                on_grid: pin.map(|pin| Time::nearest(pin.clock.quarters_at(times[index]))),
            },
            start: start - least,
            stay: chord.min(extra) - least,
            extra: extra < chord,
            grace: grace - least,
            accent: accents[index],
            doubt,
            demand: Demand::Nothing,
            guide: None,
            tempo: None,
        }
    };
    groups.iter().cloned().enumerate().map(stroke).collect()
}

impl Stroke {
    pub fn must_start(&self) -> bool {
        matches!(self.demand, Demand::Before(_) | Demand::AfterBarLine(_))
    }
}

fn mean_onset(notes: &[Note]) -> Seconds {
    notes.iter().map(|note| note.onset).sum::<f64>() / notes.len() as f64
}

fn exact_chords(notes: &[Note]) -> Vec<Range<usize>> {
    let mut chords: Vec<Range<usize>> = Vec::new();
    for (index, note) in notes.iter().enumerate() {
        match chords.last_mut() {
            Some(chord) if note.onset - notes[chord.start].onset <= SEQUENCED_CHORD => {
                chord.end += 1
            }
            _ => chords.push(index..index + 1),
        }
    }
    chords
}

/// The costs that a stroke starts a leaf, joins a chord, is a grace note, or is extra.
/// One note that starts a leaf is enough for the first; the others take all its notes.
fn heard_functions(evidence: &Evidence, notes: Range<usize>) -> [f32; 4] {
    let chance =
        |note, function: Function| (-evidence.cost(note, Head::Function, function as usize)).exp();
    let total = |function| notes.clone().map(|note| chance(note, function)).sum::<f32>();
    let starts = notes.clone().map(|note| chance(note, Function::Starts)).fold(0.0, f32::max);
    let others = [
        total(Function::Joins),
        total(Function::Grace),
        total(Function::Ornament) + total(Function::Slip),
    ];
    let least_other = notes
        .clone()
        .map(|note| {
            [Function::Joins, Function::Grace, Function::Ornament, Function::Slip]
                .map(|f| chance(note, f))
        })
        .map(|chances| chances.iter().sum())
        .fold(1.0, f32::min);
    let [joins, grace, extra] =
        others.map(|share| least_other * share / others.iter().sum::<f32>());
    [starts, joins, grace, extra].map(|chance| -chance.ln())
}

fn doubt(evidence: &Evidence, note: usize, functions: [f32; 4]) -> f32 {
    let [starts, others @ ..] = functions.map(|cost| (-cost).exp());
    let ratio = evidence
        .steps(note, Head::Ratio)
        .iter()
        .min()
        .map_or(0.0, |&steps| f32::from(steps) * Evidence::STEP);
    (1.0 - (starts * (-ratio).exp()).max(others.iter().sum())).max(0.0)
}

/// Length, loudness and fullness, each against the strokes around.
fn accents(notes: &[Note], groups: &[Range<usize>], times: &[Seconds]) -> Vec<f32> {
    /// The accent of one nat of length, one step of velocity, one nat of chord size and one semitone down.
    const WORTH: [f32; 4] = [0.9, 0.06, 0.7, 0.025];
    let weight_of = |(index, group): (usize, &Range<usize>)| {
        let notes = &notes[group.clone()];
        let held = notes.iter().map(|note| note.release - note.onset).fold(0.0, f64::max);
        let length = times
            .get(index + 1)
            .map_or(held, |next| held.max(next - times[index]))
            .clamp(0.05, 4.0);
        let velocity = notes.iter().map(|note| note.velocity).max().unwrap_or(0);
        let bass = notes.iter().map(|note| note.pitch).min().unwrap_or(0);
        let traits =
            [length.ln() as f32, f32::from(velocity), (notes.len() as f32).ln(), -f32::from(bass)];
        traits.iter().zip(WORTH).map(|(value, worth)| value * worth).sum::<f32>()
    };
    let weights: Vec<f32> = groups.iter().enumerate().map(weight_of).collect();
    (0..weights.len())
        .map(|index| {
            let around = &weights[index.saturating_sub(ACCENT_CONTEXT)
                ..weights.len().min(index + ACCENT_CONTEXT + 1)];
            (weights[index] - around.iter().sum::<f32>() / around.len() as f32).clamp(-2.0, 3.0)
        })
        .collect()
}
