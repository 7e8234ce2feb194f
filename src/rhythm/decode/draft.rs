//! A first parse: onsets without trees, for the bar network to read.

use crate::music::{Meter, Seconds, Time};
use crate::rhythm::model::{Onset, Transducer};

pub(crate) struct Draft {
    /// Never empty.
    pub onsets: Vec<DraftOnset>,
    /// For each note, the time of the last onset that started by then, or else of the first.
    pub written: Vec<Time>,
    /// In nats.
    pub weight: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct DraftOnset {
    /// Its first note.
    pub note: usize,
    pub seconds: Seconds,
    /// From the first downbeat, and from its own bar's.
    pub time: Time,
    pub position: Time,
    pub meter: Meter,
}

impl Draft {
    /// Each step has an onset and the written time up to it.
    pub(super) fn new(steps: &[(Onset, Time)], weight: f64, model: &Transducer<'_>) -> Draft {
        let (mut onsets, mut written, mut time) = (Vec::new(), Vec::new(), Time::ZERO);
        for &(onset, interval) in steps {
            let (stroke, position) = (&model.strokes[onset.stroke], onset.position);
            written.resize(stroke.notes.start, if onsets.is_empty() { interval } else { time });
            time += interval;
            let meter = model.hypotheses[onset.hypothesis].counted();
            onsets.push(DraftOnset {
                note: stroke.notes.start,
                seconds: stroke.seconds,
                time,
                position,
                meter,
            });
        }
        written.resize(model.strokes.last().map_or(0, |last| last.notes.end), time);
        Draft { onsets, written, weight }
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
        crate::statistics::median(paces)
    }

    /// Where a moment falls, in quarter notes.
    pub fn quarters_at(&self, seconds: Seconds) -> f64 {
        let next = self.onsets.partition_point(|onset| onset.seconds <= seconds);
        let last = self.onsets[next.max(1) - 1];
        let quarter = match self.onsets.get(next).filter(|_| next > 0) {
            Some(next) => Some((next.seconds - last.seconds) / (next.time - last.time).quarters()),
            None => self.quarter_around(next.min(self.onsets.len() - 1), 8),
        };
        last.time.quarters() + quarter.map_or(0.0, |quarter| (seconds - last.seconds) / quarter)
    }
}
