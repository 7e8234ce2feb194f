//! From the best word to bars and the places of notes.

use super::confidence::{self, Barring};
use super::decode::{Landing, Path};
use super::model::Transducer;
use crate::grammar::{Grammar, Symbol};
use crate::music::{Bar, BarPlace, Clock, Meter, Placement, Role, Scale, Seconds, Time, Timeline};
use crate::statistics::median;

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
    pub barring: Barring,
    /// Whether the file's tempo is kept, but its bar lines contradict the music.
    pub overruled: bool,
    /// The beats a minute that the playing suggests, if a hint forced others on it.
    pub forced_from: Option<f64>,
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

        let played =
            path.landings.iter().map(|landing| model.strokes[landing.stroke].moment.seconds());
        let mut timeline = Timeline {
            bars,
            placements: placements(model, &onsets, &path.landings),
            clock: match model.timing.grid() {
                Some(grid) => grid.clock.shifted(path.landings[0].at - onsets[0]),
                None => Clock::new(
                    onsets.iter().copied().zip(played),
                    model.hypotheses[0].nearest_quarter(LONE_QUARTER),
                ),
            },
            on_file_grid: !model.timing.is_free(),
            sequenced: model.timing.is_sequenced(),
            swing: model.hypotheses.iter().any(|hypothesis| hypothesis.swing.is_some()),
        };
        confidence::rate(&mut timeline, &onsets, &path.landings, model);
        Reading {
            grammars: model.grammars.clone(),
            word: path.word,
            weight: path.weight,
            ..Reading::of(timeline)
        }
    }

    /// With no word behind it.
    pub(crate) fn of(timeline: Timeline) -> Reading {
        let (grammars, word, barring) = Default::default();
        Reading {
            timeline,
            grammars,
            word,
            weight: 0.0,
            barring,
            overruled: false,
            forced_from: None,
        }
    }

    /// The bar that holds a time, or the nearest.
    pub(crate) fn bar_at(&self, time: Time) -> &Bar {
        self.timeline.bar_at(time)
    }

    pub(crate) fn place(&self, note: usize) -> BarPlace {
        self.timeline.place(note)
    }

    /// The same bars, in other values. `None` if those cannot be written.
    pub(crate) fn scaled(mut self, scale: Scale) -> Option<Reading> {
        self.grammars =
            self.grammars.iter().map(|grammar| grammar.scaled(scale)).collect::<Option<_>>()?;
        for symbol in &mut self.word {
            if let Symbol::Leaf { length, .. } | Symbol::Divide { length, .. } = symbol {
                *length = scale.of(*length)?;
            }
        }
        let Timeline { bars, placements, clock, .. } = &mut self.timeline;
        for bar in bars {
            (bar.start, bar.meter) = (scale.of(bar.start)?, self.grammars[bar.grammar].meter());
        }
        for placement in placements {
            placement.onset = scale.of(placement.onset)?;
        }
        let points = clock.points().iter().map(|&(time, seconds)| (scale.near(time), seconds));
        *clock = Clock::new(points, LONE_QUARTER);
        Some(self)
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
    pub(crate) fn tempo(&self) -> f64 {
        let clock = &self.timeline.clock;
        let Timeline { bars, placements, .. } = &self.timeline;
        let (first, last) = (placements[0].onset, placements[placements.len() - 1].onset);
        let tempo = |bar: &Bar| {
            let end = bar.start + bar.meter.bar_length();
            let (from, to) =
                if first < last { (bar.start.max(first), end.min(last)) } else { (bar.start, end) };
            let beats = (to - from).quarters() / bar.meter.beat_length().quarters();
            (from < to).then(|| 60.0 * beats / (clock.seconds_at(to) - clock.seconds_at(from)))
        };
        median(bars.iter().filter_map(tempo)).unwrap_or(60.0 / LONE_QUARTER)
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
