//! A few bars of a reading that are searched again, and what that search is held to.

use crate::music::{Meter, Style, Time, Timeline};
use crate::rhythm::transducer::{Constraints, MeterHypothesis, StrokeConstraint, Timing};

pub struct Window {
    /// How its notes lay before, and the chance that this was right.
    pub earlier: Timeline,
    pub confidence: f32,
    pub timing: Timing,
    pub style: Style,
    /// For each stroke: its demand, its confinement, and which bars it may lie in.
    pub held: Vec<StrokeConstraint>,
    /// The meters that a single bar may have, each after the one that it interrupts.
    pub odd: Vec<(Meter, Meter)>,
    /// The bar line that is wanted, if there is one.
    pub shift: Option<Shift>,
}

/// Bars are counted anew from a time of the earlier reading.
#[derive(Clone, Copy)]
pub struct Shift {
    pub line: Time,
    /// The first onset that is counted so.
    pub from: Time,
}

impl Window {
    /// Adds what it holds to those of a search.
    pub fn hold(&self, constraints: &mut Constraints) {
        for (constraint, held) in constraints.strokes_mut().zip(&self.held) {
            let StrokeConstraint { demand, confinement, bar, in_full_bar, .. } = *held;
            let meter_binds = held.meter_binds && constraint.meter.is_some();
            *constraint = StrokeConstraint {
                demand,
                confinement,
                bar,
                in_full_bar,
                meter_binds,
                ..*constraint
            };
        }
        let odd = self.odd.iter().filter(|_| !self.timing.has_bars()).map(|&(host, meter)| {
            MeterHypothesis::new(host, None, self.earlier.swing).interrupted_by(meter)
        });
        constraints.meters.extend(odd);
    }
}
