//! What one search is held to, as plain data.

use super::hypothesis::MeterHypothesis;
use super::pulse::LogSteps;
use super::runs::Runs;
use super::stroke::Stroke;
use super::timing::Timing;
use super::weighting::Weighting;
use crate::music::{Meter, Seconds, Style, TappedPlace, Time};

#[derive(Clone)]
pub struct Constraints {
    pub timing: Timing,
    /// The meters that a bar may have.
    pub meters: Vec<MeterHypothesis>,
    pub style: Style,
    pub weighting: Weighting,
    /// For each of the timing's strokes. Those past the end are free.
    pub strokes: Runs<StrokeConstraint>,
}

/// Where in its bar an earlier reading implies that a stroke lies, give or take whole periods.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guide {
    pub position: Time,
    pub period: Time,
}

/// Holds a stroke where an earlier reading has it. That takes paths from the beam, and changes no cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Confinement {
    /// When its bar starts, so that no bar is gained or lost between two onsets.
    pub bar_start: Time,
    /// `None` leaves it free within that bar.
    pub pin: Option<Pin>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StrokeConstraint {
    pub demand: Demand,
    pub confinement: Option<Confinement>,
    /// This overrules the networks' count.
    pub guide: Option<Guide>,
    pub tapped: Option<TappedPlace>,
    /// The length of a beat that its section keeps near.
    pub anchor: Option<LogSteps>,
    /// Its section's meter, and whether that is the user's word.
    pub meter: Option<Meter>,
    pub meter_binds: bool,
    /// Whether it may lie in no bar of odd length.
    pub in_full_bar: bool,
    /// The meter of the one bar in which it may start a leaf.
    pub bar: Option<Meter>,
    /// Whether the first network counts another beat or meter here than the section's.
    pub miscounted: bool,
}

/// What a hint, or the wish for another reading, demands of a stroke.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Demand {
    #[default]
    Nothing,
    /// It starts a leaf, this long before a bar line.
    Before(Time),
    /// It starts a leaf, and a bar line falls in the silence, so many seconds before it.
    AfterBarLine(Seconds),
    /// It starts a leaf, and no bar line falls so many seconds before it.
    AfterNoBarLine(Seconds),
    /// It starts a leaf, but no bar.
    InBar,
    Pinned(Pin),
}

/// The part that a stroke plays in the rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pin {
    /// It starts a leaf, this far into its bar.
    At(Time),
    /// It stays with the onset before it.
    Stays,
    /// The same, but outside the rhythm: in an ornament, or as a slip.
    Extra,
    Grace,
}

impl Pin {
    /// A search does not tell a chord from an extra stroke.
    pub(crate) fn as_searched(self) -> Pin {
        if self == Pin::Extra { Pin::Stays } else { self }
    }
}

impl Demand {
    /// Whether it puts a bar line where the user does, and not where a reading had it.
    pub fn is_a_mark(self) -> bool {
        matches!(self, Demand::Before(_) | Demand::AfterBarLine(_))
    }

    pub fn starts_leaf(self) -> bool {
        match self {
            Demand::Nothing => false,
            Demand::Pinned(pin) => matches!(pin, Pin::At(_)),
            _ => true,
        }
    }
}

impl StrokeConstraint {
    /// Whether some places in the bar are ruled out, or cost more.
    pub fn holds_place(&self) -> bool {
        self.demand != Demand::Nothing
            || self.bar.is_some()
            || self.confinement.is_some()
            || self.guide.is_some()
            || self.tapped.is_some()
    }

    #[inline]
    pub(super) fn is_confined_from(&self, pin: Pin) -> bool {
        self.confinement.and_then(|confinement| confinement.pin).is_some_and(|held| held != pin)
    }
}

impl Constraints {
    /// Ends all confinement, which is not for the exact search, nor for candidates that follow from these.
    pub fn release(&mut self) {
        if self.strokes.iter().any(|stroke| stroke.confinement.is_some()) {
            self.strokes_mut().for_each(|stroke| stroke.confinement = None);
        }
    }

    pub fn strokes_mut(&mut self) -> impl Iterator<Item = &mut StrokeConstraint> {
        self.strokes.unpack().iter_mut()
    }

    /// Marks the strokes whose place is demanded, and the first of each meter that the user changes to.
    pub(super) fn mark_hinted(&self, strokes: &mut [Stroke]) {
        let mut last = None;
        for (index, stroke) in strokes.iter_mut().enumerate() {
            let constraint = self.strokes.get(index).copied().unwrap_or_default();
            let changes =
                last.replace(constraint.meter).is_some_and(|last| last != constraint.meter);
            stroke.moment.is_hinted =
                constraint.demand.starts_leaf() || (constraint.meter_binds && changes);
        }
    }

    pub fn stroke_mut(&mut self, stroke: usize) -> &mut StrokeConstraint {
        let strokes = self.strokes.unpack();
        if strokes.len() <= stroke {
            strokes.resize(stroke + 1, StrokeConstraint::default());
        }
        &mut strokes[stroke]
    }
}
