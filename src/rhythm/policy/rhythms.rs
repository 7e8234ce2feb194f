//! The other rhythms that one bar may have, with the bars on either side as they are.

use std::ops::Range;

use super::context::Context;
use crate::music::{Seconds, Time, Timeline};
use crate::rhythm::decode::Step;
use crate::rhythm::kept::pins;
use crate::rhythm::transducer::{
    Confinement, Constraints, Demand, MeterHypothesis, Pin, Stroke, Weighting,
};

/// The onsets before the bar that set the tempo for it.
const LEAD_IN: usize = 6;

/// The few strokes around a bar, as a search of their own.
pub(crate) struct BarChoice {
    /// Of the take's strokes.
    pub excerpt: Range<usize>,
    /// For the excerpt.
    pub constraints: Constraints,
    /// In the excerpt, the bar's first stroke.
    first: usize,
    /// For each stroke of the excerpt: its moment, and where the reading has it.
    found: Vec<(Seconds, Pin)>,
}

impl BarChoice {
    /// For the bar that holds a moment. `None` if nothing is struck in it.
    pub fn new(
        context: &Context<'_>,
        constraints: &Constraints,
        timeline: &Timeline,
        moment: Seconds,
    ) -> Option<BarChoice> {
        let strokes = constraints.timing.strokes(context.notes());
        let chosen = timeline.bar_at(Time::nearest(timeline.clock.quarters_at(moment)));
        let bar = chosen.start..chosen.start + chosen.meter.bar_length();
        let onset = |stroke: &Stroke| timeline.placements[stroke.notes.start].onset;
        let [first, after] =
            [bar.start, bar.end].map(|at| strokes.partition_point(|stroke| onset(stroke) < at));
        let pins = Vec::from_iter(pins(timeline, &strokes).into_iter().map(Pin::as_searched));
        let starts = |stroke: &usize| matches!(pins[*stroke], Pin::At(_));
        let opening = (first..after).find(starts)?;
        let from = (0..first).rev().filter(starts).take(LEAD_IN).last().unwrap_or(first);
        let excerpt = from..(after..strokes.len()).find(starts).map_or(after, |next| next + 1);

        let free = if pins[opening] == Pin::At(Time::ZERO) { opening + 1 } else { first }..after;
        let mut narrowed = Constraints {
            weighting: Weighting::Faint,
            strokes: Default::default(),
            ..constraints.clone()
        };
        for index in excerpt.clone() {
            let constraint = narrowed.stroke_mut(index - from);
            *constraint = constraints.strokes.get(index).copied().unwrap_or_default();
            (constraint.guide, constraint.bar, constraint.in_full_bar) = (None, None, false);
            // Or else the runners-up of a full bar would all spill into a further one.
            let bar_start = timeline.bar_at(onset(&strokes[index])).start;
            constraint.confinement = Some(Confinement { bar_start, pin: None });
            constraint.demand =
                if free.contains(&index) { Demand::Nothing } else { Demand::Pinned(pins[index]) };
        }
        // The excerpt may open in a bar of odd length, so each meter in it stands for itself.
        let bars = timeline.bars.iter().filter(|bar| {
            bar.start <= onset(&strokes[excerpt.end - 1])
                && bar.start + bar.meter.bar_length() > onset(&strokes[from])
        });
        let meters = std::collections::BTreeSet::from_iter(bars.map(|bar| bar.meter));
        let plain = |meter| {
            let hypothesis =
                constraints.meters.iter().find(|hypothesis| hypothesis.meter == meter)?;
            Some(MeterHypothesis { interrupts: None, ..hypothesis.clone() })
        };
        narrowed.meters = meters.into_iter().filter_map(plain).collect();
        let found = excerpt.clone().map(|index| (strokes[index].seconds, pins[index])).collect();
        Some(BarChoice { excerpt, constraints: narrowed, first: first - from, found })
    }

    /// The pins that give a way through the excerpt, from the bar's first stroke on. `None` if it is the
    /// reading's own.
    pub fn rhythm(&self, way: &[Step]) -> Option<Vec<(Seconds, Pin)>> {
        let mut pins = vec![Pin::Stays; self.found.len()];
        for step in way {
            pins[step.stroke - step.graces..step.stroke].fill(Pin::Grace);
            pins[step.stroke] = Pin::At(step.position);
        }
        let differs = self.found.iter().zip(&pins).any(|(found, pin)| found.1 != *pin);
        // To a tenth of a millisecond, so that a file shows them in a few figures.
        let moments = self.found.iter().map(|found| (found.0 * 1e4).round() / 1e4);
        differs.then(|| moments.zip(pins).skip(self.first).collect())
    }
}
