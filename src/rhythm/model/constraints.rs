//! What one search is held to, as plain data.

use super::hypothesis::MeterHypothesis;
use super::pulse::LogSteps;
use super::timing::Timing;
use crate::music::{Seconds, Time};

#[derive(Clone)]
pub(crate) struct Constraints {
    pub timing: Timing,
    /// The meters that a bar may have.
    pub meters: Vec<MeterHypothesis>,
    pub heed: Heed,
    /// Whether uneven pairs are to be written as straight eighths.
    pub swing: bool,
    /// For each of the timing's strokes. Those past the end are free.
    pub strokes: Vec<StrokeConstraint>,
}

/// How much of the network's evidence counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heed {
    All,
    /// The network counts other beats than those asked for, and not a multiple of them.
    NoCounting,
    /// The file leaves it nothing to say.
    Nothing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StrokeConstraint {
    pub demand: Demand,
    /// Where in its bar a hint implies that it lies. This overrules the network's count.
    pub guide: Option<Time>,
    /// The quarter note to keep near, where the network counts at half or double the piece's tempo.
    pub tempo: Option<LogSteps>,
}

/// What a hint, or the wish for another reading, demands of a stroke.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Demand {
    #[default]
    Nothing,
    /// It starts a leaf, this long before a bar line.
    Before(Time),
    /// It starts a leaf, and a bar line falls in the silence, so many seconds before it.
    AfterBarLine(Seconds),
    /// It does not start a bar.
    NoDownbeat,
}

impl Demand {
    pub fn starts_leaf(self) -> bool {
        matches!(self, Demand::Before(_) | Demand::AfterBarLine(_))
    }
}

impl Constraints {
    pub fn stroke_mut(&mut self, stroke: usize) -> &mut StrokeConstraint {
        if self.strokes.len() <= stroke {
            self.strokes.resize(stroke + 1, StrokeConstraint::default());
        }
        &mut self.strokes[stroke]
    }
}
