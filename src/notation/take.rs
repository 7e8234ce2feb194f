//! What the passes read, and the note that they work on.

use std::ops::Range;

use crate::listen::{Evidence, Head};
use crate::music::score::Signs;
use crate::music::{Bar, Note, Performance, Seconds, Time, Timeline};

/// A performance with all that the earlier stages found out about it.
#[derive(Clone, Copy)]
pub(crate) struct Take<'a> {
    pub performance: &'a Performance,
    pub timeline: &'a Timeline,
    pub evidence: Option<&'a Evidence>,
}

/// A note that gets a full-sized head. Each pass fills in more of it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tone {
    /// An index into `Performance::notes`.
    pub note: usize,
    pub pitch: u8,
    pub onset: Time,
    /// When it was struck and let go, with any ornament on it.
    pub struck: Seconds,
    pub release: Seconds,
    pub staff: u8,
    pub end: Time,
    pub voice: u8,
    pub signs: Signs,
}

impl Tone {
    pub fn new(index: usize, note: &Note, onset: Time) -> Tone {
        Tone {
            note: index,
            pitch: note.pitch,
            onset,
            struck: note.onset,
            release: note.release,
            staff: 0,
            end: onset,
            voice: 0,
            signs: Signs::default(),
        }
    }

    pub fn length(&self) -> Time {
        self.end - self.onset
    }

    pub fn held(&self) -> Seconds {
        self.release - self.struck
    }
}

/// The runs of tones that share an onset.
pub(crate) fn chords(tones: &[Tone]) -> Vec<Range<usize>> {
    let mut start = 0;
    let runs = tones.chunk_by(|a, b| a.onset == b.onset).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    runs.collect()
}

impl Take<'_> {
    /// Past the last bar, bars go on in its meter.
    pub fn bar_index(&self, time: Time) -> usize {
        let bars = &self.timeline.bars;
        let index = bars.partition_point(|bar| bar.start <= time).saturating_sub(1);
        let further = (time - bars[index].start).units() / bars[index].meter.bar_length().units();
        index + further as usize
    }

    pub fn bar(&self, index: usize) -> Bar {
        let last = self.timeline.bars.len() - 1;
        let bar = self.timeline.bars[index.min(last)];
        let further = index.saturating_sub(last) as i64;
        Bar { start: bar.start + bar.meter.bar_length() * further, ..bar }
    }

    pub fn bar_at(&self, time: Time) -> Bar {
        self.bar(self.bar_index(time))
    }

    /// The network's cost for a class, in nats; nothing without a network.
    pub fn cost(&self, note: usize, head: Head, class: usize) -> f32 {
        self.evidence.map_or(0.0, |evidence| evidence.cost(note, head, class))
    }

    pub fn probability(&self, note: usize, head: Head, class: usize) -> Option<f32> {
        self.evidence.map(|evidence| (-evidence.cost(note, head, class)).exp())
    }
}
