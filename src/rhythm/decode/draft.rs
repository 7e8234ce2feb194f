//! A parse without its trees: the onsets that the beam chose.

use super::path::Landing;
use crate::compute::statistics::median;
use crate::music::{Bar, Clock, Meter, Placement, Role, Seconds, Time, Timeline};
use crate::rhythm::transducer::{HypothesisId, Onset, Transducer};

pub struct Draft {
    /// Never empty.
    pub onsets: Vec<DraftOnset>,
    pub timeline: Timeline,
    /// In nats.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct DraftOnset {
    /// Its first note.
    pub note: usize,
    pub seconds: Seconds,
    /// From the first downbeat, and from its own bar's.
    pub time: Time,
    pub position: Time,
    pub meter: Meter,
    /// The transducer's, since the onset before.
    pub cost: f32,
}

impl Draft {
    /// Each step has an onset, the written time up to it, and how it lands.
    pub(super) fn new(
        steps: Vec<(Onset, Time, Landing)>,
        weight: f64,
        model: &Transducer,
    ) -> Draft {
        let mut onsets = Vec::with_capacity(steps.len());
        let mut bars = Vec::<Bar>::new();
        let mut time = Time::ZERO;
        for (onset, interval, landing) in &steps {
            time += *interval;
            let stroke = &model.strokes[onset.stroke];
            let position = onset.position;
            let bar = |start, hypothesis: HypothesisId| Bar {
                start,
                meter: model.hypotheses[hypothesis].meter,
                grammar: model.grammar_of[hypothesis].into(),
                confidence: 1.0,
            };
            if let Some(&(last, ..)) = onsets.len().checked_sub(1).map(|last| &steps[last]) {
                let lines =
                    model.bar_lines(last).take_while(|line| line.after <= *interval - position);
                let mut start = bars.last().map_or(Time::ZERO, |bar| bar.start);
                for line in lines {
                    bars.extend(line.closes_empty_bar.then(|| bar(start, line.hypothesis)));
                    start = time - *interval + line.after;
                }
            }
            if bars.last().is_none_or(|last| last.start < time - position) {
                bars.push(bar(time - position, onset.hypothesis));
            }
            let note = stroke.notes.start;
            let seconds = stroke.seconds;
            let meter = model.hypotheses[onset.hypothesis].counted();
            onsets.push(DraftOnset { note, seconds, time, position, meter, cost: landing.cost });
        }
        let times: Vec<Time> = onsets.iter().map(|onset| onset.time).collect();
        let landings: Vec<Landing> = steps.into_iter().map(|step| step.2).collect();
        Draft { onsets, timeline: timeline(model, bars, &times, &landings), weight }
    }

    /// For each note, the time of the last onset that started by then, or else of the first.
    pub fn written(&self) -> Vec<Time> {
        let mut written = Vec::with_capacity(self.timeline.placements.len());
        for pair in self.onsets.windows(2) {
            written.resize(pair[1].note, pair[0].time);
        }
        written.resize(self.timeline.placements.len(), self.onsets[self.onsets.len() - 1].time);
        written
    }

    /// The onsets in each bar of the timeline.
    pub fn by_bar(&self) -> Vec<&[DraftOnset]> {
        let at = |time: Time| self.onsets.partition_point(|onset| onset.time < time);
        let onsets =
            |bar: &Bar| &self.onsets[at(bar.start)..at(bar.start + bar.meter.bar_length())];
        self.timeline.bars.iter().map(onsets).collect()
    }

    /// The median seconds in a quarter note, over so many intervals either side of an onset.
    pub fn quarter_around(&self, onset: usize, reach: usize) -> Option<Seconds> {
        let around =
            &self.onsets[onset.saturating_sub(reach)..self.onsets.len().min(onset + reach + 1)];
        // Pairs, so that swing and dotting even out.
        let paces = around.windows(around.len().clamp(2, 3)).map(|run| {
            let (first, last) = (run[0], run[run.len() - 1]);
            (last.seconds - first.seconds) / (last.time - first.time).quarters()
        });
        median(paces)
    }
}

/// `onsets` has the time of each landing.
pub(crate) fn timeline(
    model: &Transducer<'_>,
    bars: Vec<Bar>,
    onsets: &[Time],
    landings: &[Landing],
) -> Timeline {
    let played = landings.iter().map(|landing| model.strokes[landing.stroke].moment.seconds());
    let quarter = model.hypotheses[0].nearest_quarter(Timeline::LONE_QUARTER);
    Timeline {
        bars,
        placements: placements(model, onsets, landings),
        clock: match model.timing.of_file() {
            Some(grid) => grid.clock.shifted(landings[0].at - onsets[0]),
            None => Clock::new(onsets.iter().copied().zip(played), quarter),
        },
        on_file_grid: model.timing.of_file().is_some(),
        sequenced: model.timing.is_sequenced(),
        swing: model.hypotheses.iter().find_map(|hypothesis| hypothesis.swing),
    }
}

fn placements(model: &Transducer<'_>, onsets: &[Time], landings: &[Landing]) -> Vec<Placement> {
    let mut placements = Vec::with_capacity(model.strokes.last().map_or(0, |last| last.notes.end));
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
