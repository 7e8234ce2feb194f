//! From the best word to bars and the places of notes.

use super::confidence;
use super::decode::{Landing, Path};
use super::model::Transducer;
use crate::grammar::{Grammar, Symbol};
use crate::music::{Bar, Clock, Meter, Placement, Role, Seconds, Time, Timeline};

/// The tempo given to a piece of one onset, in seconds a quarter note.
const LONE_QUARTER: Seconds = 0.6;

/// One way to hear a performance.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub timeline: Timeline,
    /// What `Bar::grammar` and `Symbol::Bar` index.
    pub grammars: Vec<Grammar>,
    /// The best nested word, over the merged onsets of all notes.
    pub word: Vec<Symbol>,
    /// Its cost in nats.
    pub weight: f64,
}

impl Reading {
    pub(super) fn new(path: Path, model: &Transducer<'_>) -> Reading {
        let (mut bars, mut onsets, mut now) = (Vec::new(), Vec::new(), Time::ZERO);
        for symbol in &path.word {
            match *symbol {
                Symbol::Bar { grammar } => {
                    let grammar = usize::from(grammar);
                    bars.push(Bar {
                        start: now,
                        meter: model.grammars[grammar].meter(),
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
        confidence::rate(&mut bars, &onsets, &path.landings, model);

        let played =
            path.landings.iter().map(|landing| model.strokes[landing.stroke].moment.seconds());
        let timeline = Timeline {
            bars,
            placements: placements(model, &onsets, &path.landings),
            clock: match model.timing.grid() {
                Some(grid) => grid.clock.shifted(path.landings[0].at - onsets[0]),
                None => Clock::new(onsets.iter().copied().zip(played), LONE_QUARTER),
            },
            on_file_grid: !model.timing.is_free(),
            sequenced: model.timing.is_sequenced(),
            swing: model.constraints.swing,
        };
        Reading { timeline, grammars: model.grammars.clone(), word: path.word, weight: path.weight }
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

fn placements(model: &Transducer<'_>, onsets: &[Time], landings: &[Landing]) -> Vec<Placement> {
    let mut placements = Vec::new();
    let mut next = 0;
    for (index, stroke) in model.strokes.iter().enumerate() {
        let placement = match landings.get(next) {
            Some(landing) if landing.stroke.get() == index => {
                next += 1;
                Placement { onset: onsets[next - 1], role: Role::Main }
            }
            Some(landing) if landing.stroke.get() - landing.graces <= index => {
                Placement { onset: onsets[next], role: Role::Grace }
            }
            _ => Placement {
                onset: onsets[next - 1],
                role: if model.roles[index].extra { Role::Extra } else { Role::Main },
            },
        };
        placements.resize(stroke.notes.end, placement);
    }
    placements
}
