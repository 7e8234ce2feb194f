//! From the best word to bars and the places of notes.

use super::planner::Plan;
use crate::grammar::Symbol;
use crate::music::{Bar, Clock, Meter, Placement, Role, Seconds, Time, Timeline};

/// The tempo given to a piece of one onset, in seconds a quarter note.
const LONE_QUARTER: Seconds = 0.6;
/// What the transducer charges for an onset that gives no cause for doubt.
const USUAL_COST: f32 = 3.0;
/// A bar in which so many misplaced notes are to be expected has a confidence of one half.
const DOUBTFUL: f32 = 3.5;

/// One way to hear a performance.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub timeline: Timeline,
    /// The best nested word, over the merged onsets of all notes.
    pub word: Vec<Symbol>,
    /// Its cost in nats.
    pub weight: f64,
}

/// A word, with the stroke that starts each of its notes.
pub(super) struct Found {
    pub word: Vec<Symbol>,
    pub weight: f64,
    pub landings: Vec<Landing>,
    /// For each grammar on offer.
    pub meters: Vec<Meter>,
}

pub(super) struct Landing {
    pub stroke: usize,
    /// How many strokes before it are its grace notes.
    pub graces: usize,
    /// Its time on a true grid.
    pub at: Time,
    /// The transducer's cost since the onset before.
    pub cost: f32,
}

impl Reading {
    pub(super) fn new(found: Found, plan: &Plan, swing: bool) -> Reading {
        let (mut bars, mut onsets, mut now) = (Vec::new(), Vec::new(), Time::ZERO);
        for symbol in &found.word {
            match *symbol {
                Symbol::Bar { grammar } => {
                    let grammar = usize::from(grammar);
                    bars.push(Bar {
                        start: now,
                        meter: found.meters[grammar],
                        grammar,
                        confidence: 1.0,
                    });
                }
                Symbol::Leaf { kind, length } => {
                    onsets.extend(kind.is_onset().then_some(now));
                    now += length;
                }
                Symbol::Divide { .. } | Symbol::Close => {}
            }
        }
        rate(&mut bars, &onsets, &found.landings, plan);

        let pin = plan.model.pin.as_ref();
        let played =
            found.landings.iter().map(|landing| plan.strokes[landing.stroke].moment.seconds());
        let clock = match pin {
            Some(pin) => pin.clock.shifted(found.landings[0].at - onsets[0]),
            None => Clock::new(onsets.iter().copied().zip(played), LONE_QUARTER),
        };
        let (on_file_grid, sequenced) = (pin.is_some(), pin.is_some_and(|pin| pin.sequenced));
        let placements = placements(plan, &onsets, &found.landings);
        let timeline = Timeline { bars, placements, clock, on_file_grid, sequenced, swing };
        Reading { timeline, word: found.word, weight: found.weight }
    }

    /// The bar that holds a time, or the nearest.
    pub(crate) fn bar_at(&self, time: Time) -> &Bar {
        let bars = &self.timeline.bars;
        &bars[bars.partition_point(|bar| bar.start <= time).max(1) - 1]
    }

    /// How far into its bar a note is.
    pub(super) fn position(&self, note: usize) -> Time {
        let onset = self.timeline.placements[note].onset;
        onset - self.bar_at(onset).start
    }

    /// The meter of the most bars.
    pub(crate) fn main_meter(&self) -> Meter {
        let mut meters: Vec<Meter> = self.timeline.bars.iter().map(|bar| bar.meter).collect();
        meters.sort_unstable();
        meters
            .chunk_by(|a, b| a == b)
            .max_by_key(|run| run.len())
            .map_or(Meter::of(4, 4), |run| run[0])
    }

    /// The median tempo of the bars, in their own beats a minute.
    pub(super) fn tempo(&self) -> f64 {
        let clock = &self.timeline.clock;
        let tempo = |bar: &Bar| {
            60.0 * f64::from(bar.meter.beats())
                / (clock.seconds_at(bar.start + bar.meter.bar_length())
                    - clock.seconds_at(bar.start))
        };
        let mut tempos: Vec<f64> = self.timeline.bars.iter().map(tempo).collect();
        tempos.sort_by(f64::total_cmp);
        tempos[tempos.len() / 2]
    }
}

fn placements(plan: &Plan, onsets: &[Time], landings: &[Landing]) -> Vec<Placement> {
    let mut placements = Vec::new();
    let mut next = 0;
    for (index, stroke) in plan.strokes.iter().enumerate() {
        let placement = match landings.get(next) {
            Some(landing) if landing.stroke == index => {
                next += 1;
                Placement { onset: onsets[next - 1], role: Role::Main }
            }
            Some(landing) if landing.stroke - landing.graces <= index => {
                Placement { onset: onsets[next], role: Role::Grace }
            }
            _ => Placement {
                onset: onsets[next - 1],
                role: if stroke.extra { Role::Extra } else { Role::Main },
            },
        };
        placements.resize(stroke.notes.end, placement);
    }
    placements
}

/// A bar's confidence falls with the number of its notes that are likely to be misplaced.
fn rate(bars: &mut [Bar], onsets: &[Time], landings: &[Landing], plan: &Plan) {
    let mut errors = vec![0.0; bars.len()];
    let mut first_stroke = 0;
    for (onset, landing) in onsets.iter().zip(landings) {
        let doubt: f32 =
            plan.strokes[first_stroke..=landing.stroke].iter().map(|stroke| stroke.doubt).sum();
        let surprise = plan.model.weights.surprise * (landing.cost - USUAL_COST).max(0.0);
        errors[bars.partition_point(|bar| bar.start <= *onset) - 1] += doubt + surprise;
        first_stroke = landing.stroke + 1;
    }
    for (bar, errors) in bars.iter_mut().zip(errors) {
        bar.confidence = (-errors / DOUBTFUL).exp2();
    }
}
