//! The timings, feels, taps and networks that a draft is made under.

use super::context::Context;
use super::feel::{self, Feel, USUAL_SWING};
use super::meters::COMMON_METERS;
use super::view::View;
use super::window::Window;
use super::{tapped_bars, tapping};
use crate::listen::classes::{self, METERS};
use crate::listen::{Evidence, Head, Known};
use crate::music::{Meter, Seconds, Style, Taps};
use crate::rhythm::Error;
use crate::rhythm::decode::Draft;
use crate::rhythm::hints::Grid;
use crate::rhythm::transducer::{
    Constraints, MeterHypothesis, StrokeConstraint, Timing, Weighting,
};

/// A second meter is tried in the draft if it has this share of the likeliest one's probability.
const LEAST_SHARE: f32 = 0.6;
/// A stroke pays so many times the log of its meter's probability, of which any meter has this much.
const METER_WEIGHT: f32 = 0.5;
const LEAST_CHANCE: f32 = 1e-4;
/// Without the networks, a draft on a grid tries so many of the commonest meters.
const METERS_ON_A_GRID: usize = 3;
/// How far playing strays from its usual tempo, as a factor.
const RUBATO: f64 = 1.17;

#[derive(Clone)]
pub struct Approach {
    pub view: View,
    pub timing: Timing,
    pub style: Style,
    /// The share of a quarter note that the first of two swung eighths takes.
    pub swing: Option<f64>,
    /// Whether it stays swung however even its pairs measure.
    pub must_swing: bool,
    /// One a bar.
    pub taps: Taps,
    /// How many of the user's taps each of those stands for.
    pub taps_a_bar: usize,
    /// Whether it is only for a take that has no reading otherwise.
    pub is_fallback: bool,
}

/// Likeliest first. `before` is the best reading of the round before.
pub(crate) fn approaches(
    context: &Context,
    view: View,
    before: Option<&Draft>,
) -> Result<Vec<Approach>, Error> {
    let Context { fit, hints, request, .. } = *context;
    if let Some(Window { timing, style, earlier, .. }) = context.window {
        return Ok(vec![Approach {
            view,
            timing: timing.clone(),
            style: *style,
            swing: earlier.swing,
            must_swing: earlier.swing.is_some(),
            taps: Taps::default(),
            taps_a_bar: 1,
            is_fallback: false,
        }]);
    }
    let grid = fit.and_then(|fit| fit.timing(hints, &request));
    let is_certain = grid.is_some() && fit.is_some_and(|fit| fit.is_certain());
    let free = match (hints.grid, fit) {
        (Grid::File, None) => return Err(Error::NoGrid),
        (Grid::File, _) => None,
        _ => Some(Timing::Free),
    };
    let tappings = tapping::bar_taps(context, before);
    let may_be_beats = tappings.iter().any(|&(_, taps_a_bar)| taps_a_bar > 1);
    let on_beats = before.filter(|_| !is_certain && free.is_some() && may_be_beats);
    let on_beats = on_beats.and_then(|Draft { timeline, .. }| {
        let meter = hints.meter.unwrap_or_else(|| timeline.main_meter());
        tapping::grid(context, &Taps::new(hints.taps.clone()), timeline, meter)
    });
    let mut ways = Vec::from_iter(on_beats.map(|grid| (Timing::Grid(grid), (Taps::default(), 1))));
    for timing in grid.into_iter().chain(free) {
        ways.extend(tappings.iter().map(|tapping| (timing.clone(), tapping.clone())));
    }
    let mut approaches = Vec::new();
    for (timing, (taps, taps_a_bar)) in ways {
        let approach = |Feel { style, swing }| Approach {
            view,
            timing: timing.clone(),
            style,
            swing,
            must_swing: hints.swing == Some(true)
                || (swing.is_some() && fit.is_some_and(|fit| fit.swing.is_some())),
            taps: taps.clone(),
            taps_a_bar,
            is_fallback: is_certain && timing.is_free(),
        };
        approaches.extend(feel::styles(context, &timing).into_iter().map(approach));
    }
    Ok(approaches)
}

impl Approach {
    pub fn swung(self) -> Approach {
        Approach { style: Style::Swing, swing: Some(USUAL_SWING), must_swing: true, ..self }
    }

    /// With the swing that a draft shows. `None` if it has none after all, and need not have.
    pub fn measured(self, draft: &Draft) -> Option<Approach> {
        if self.swing.is_none() {
            return Some(self);
        }
        Some(Approach { swing: Some(feel::measured_swing(draft, self.must_swing)?), ..self })
    }

    /// What the networks are told of a moment, before there is a plan.
    pub fn known_at(&self, context: &Context<'_>, moment: Seconds) -> Known {
        let known = context.hints.known_at(moment);
        Known {
            tapped: self.taps.bar_at(moment).filter(|_| !self.taps.is_irregular_at(moment)),
            swing: known.swing.or(self.swing.map(|_| true)),
            ..known
        }
    }

    /// Those of a search in these meters, with nothing demanded of any stroke.
    pub fn constraints(&self, context: &Context<'_>, meters: Vec<MeterHypothesis>) -> Constraints {
        let strokes = self.timing.strokes(context.notes());
        let hinted = context.hints.meters_of(strokes.iter().map(|stroke| stroke.seconds));
        let tapped = self.taps.places(strokes.iter().map(|stroke| stroke.seconds));
        let strokes = hinted.into_iter().zip(tapped).map(|(meter, tapped)| StrokeConstraint {
            meter,
            tapped,
            ..StrokeConstraint::default()
        });
        let weighting = match self.timing.has_bars() && self.timing.is_sequenced() {
            true => Weighting::File,
            false => Weighting::Usual,
        };
        let timing = self.timing.clone();
        let style = self.style;
        let mut constraints =
            Constraints { timing, style, meters, weighting, strokes: strokes.collect() };
        tapped_bars::allow_odd_bars(&mut constraints, context.hints);
        constraints
    }

    /// `first` is the first network's evidence under this approach.
    pub fn draft_constraints(
        &self,
        context: &Context<'_>,
        first: Option<&Evidence>,
    ) -> Constraints {
        let hints = context.hints;
        let mut meters = match self.timing.file_meters() {
            Some(meters) => meters.into_iter().map(|meter| (meter, 0.0)).collect(),
            None => self.draft_meters(context, first),
        };
        for &(_, meter) in &hints.meter_changes {
            meters.extend(meters.iter().all(|known| known.0 != meter).then_some((meter, 0.0)));
        }
        let tempos = hints.usual_tempos().filter(|_| self.timing.is_free());
        let tempos = tempos.map(|(slowest, fastest)| (slowest / RUBATO, fastest * RUBATO));
        let hypothesis = |(meter, prior)| MeterHypothesis {
            prior,
            ..MeterHypothesis::new(meter, tempos, self.swing)
        };
        let mut constraints =
            self.constraints(context, meters.into_iter().map(hypothesis).collect());
        if constraints.weighting == Weighting::Usual {
            constraints.weighting =
                if self.timing.is_free() { self.view.drafting } else { Weighting::Uncounted };
        }
        context.window.inspect(|window| window.hold(&mut constraints));
        constraints
    }

    /// Each with the nats that a stroke pays for it.
    fn draft_meters(&self, context: &Context<'_>, first: Option<&Evidence>) -> Vec<(Meter, f32)> {
        let given = &context.hints.meters;
        let swings = self.swing.is_some();
        let Some(evidence) = first.filter(|_| self.timing.is_free()) else {
            let common = &COMMON_METERS
                [..if self.timing.is_free() { COMMON_METERS.len() } else { METERS_ON_A_GRID }];
            let common = common.iter().copied().filter(|&(meter, _)| context.allows(meter, swings));
            let hinted = given.iter().map(|&meter| (meter, 0.0));
            return if given.is_empty() { common.collect() } else { hinted.collect() };
        };
        let share = |meter| {
            LEAST_CHANCE + feel::mean_chance(context, evidence, Head::Meter, classes::meter(meter))
        };
        let open = METERS.into_iter().filter(|&meter| context.allows(meter, swings));
        let meters = if given.is_empty() { open.collect() } else { given.clone() };
        let mut ranked: Vec<(Meter, f32)> =
            meters.into_iter().map(|meter| (meter, share(meter))).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        if given.is_empty() {
            ranked.truncate(1 + usize::from(ranked[1].1 >= LEAST_SHARE * ranked[0].1));
        }
        ranked.into_iter().map(|(meter, share)| (meter, -METER_WEIGHT * share.ln())).collect()
    }
}
