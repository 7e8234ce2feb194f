//! What one search is held to, as plain data.

use super::hypothesis::MeterHypothesis;
use super::pulse::LogSteps;
use super::stroke::Stroke;
use super::timing::Timing;
use crate::music::{Meter, Seconds, Time};

#[derive(Clone)]
pub(crate) struct Constraints {
    pub timing: Timing,
    /// The meters that a bar may have.
    pub meters: Vec<MeterHypothesis>,
    pub heed: Heed,
    /// For each of the timing's strokes. Those past the end are free.
    pub strokes: Vec<StrokeConstraint>,
}

/// How much of the networks' evidence counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Heed {
    All,
    /// Beats, but not which of them start bars.
    NoBars,
    /// The bars only faintly, and the timing more than usual.
    Pulse,
    /// All of it, but faintly: the user has seen what they make of it, and wants something else.
    Faintly,
    /// The networks may count other beats than those asked for.
    NoCounting,
    /// The user insists on a tempo that they do not hear, so timing outweighs them.
    Clock,
    /// The file leaves them nothing to say.
    Nothing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct StrokeConstraint {
    pub demand: Demand,
    /// Where in its bar a hint implies that it lies. This overrules the network's count.
    pub guide: Option<Time>,
    /// The length of a beat that its section keeps near.
    pub anchor: Option<LogSteps>,
    /// Its section's meter, and whether that is the user's word.
    pub meter: Option<Meter>,
    pub meter_binds: bool,
    /// Whether it may lie in no bar of odd length.
    pub in_full_bar: bool,
    /// Whether the first network counts another beat or meter here than the section's.
    pub miscounted: bool,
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
    Pinned(Pin),
}

/// The part that a stroke plays in the rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pin {
    /// It starts a leaf, this far into its bar.
    At(Time),
    /// It stays with the onset before it.
    Stays,
    Grace,
}

impl Demand {
    pub fn starts_leaf(self) -> bool {
        matches!(self, Demand::Before(_) | Demand::AfterBarLine(_) | Demand::Pinned(Pin::At(_)))
    }
}

impl Constraints {
    /// Marks the strokes whose place is demanded, and the first of each meter that the user changes to.
    pub(super) fn mark_hinted(&self, strokes: &mut [Stroke]) {
        let mut last = None;
        for (index, stroke) in strokes.iter_mut().enumerate() {
            let own = self.strokes.get(index).copied().unwrap_or_default();
            let changes = last.replace(own.meter).is_some_and(|last| last != own.meter);
            stroke.moment.is_hinted = own.demand.starts_leaf() || (own.meter_binds && changes);
        }
    }

    pub fn stroke_mut(&mut self, stroke: usize) -> &mut StrokeConstraint {
        if self.strokes.len() <= stroke {
            self.strokes.resize(stroke + 1, StrokeConstraint::default());
        }
        &mut self.strokes[stroke]
    }
}
