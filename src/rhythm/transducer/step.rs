//! The step from one onset to the next.
//!
//! Its cost is a sum of terms, each of which depends on less than the whole step. A search works
//! each out as seldom as it can:
//!
//! | term | depends on |
//! | --- | --- |
//! | [`Transducer::pass`] | each stroke between the two onsets |
//! | [`Transducer::bars_after`] | the meters on either side of a bar line |
//! | [`Transducer::start`] | the stroke and its spot |
//! | [`Input::span`] | the stroke and the written interval |
//! | [`Transducer::arrive`] | all that, and the tempo |

use super::constraints::{Constraints, Demand, Pin, StrokeConstraint};
use super::costs::Costs;
use super::emission::Emissions;
use super::heard::Heard;
use super::hypothesis::{HypothesisId, Interval, MeterHypothesis, Spot};
use super::pulse::{Expectation, Gap, OCTAVE, Pulse, STEPS_PER_NAT};
use super::roles::{RoleCosts, role_costs};
use super::stroke::{Moment, Stroke, StrokeId, accents};
use super::taps::{self, Tapped};
use super::timing::Timing;
use super::weighting::CostTable;
use crate::grammar::Grammar;
use crate::listen::classes;
use crate::music::{Meter, Note, Seconds, Style, Time, is_lone_line};

/// In nats. A piece does not open with a tie, unless its grammar has no rest for the pickup bar.
pub(crate) const OPENING_TIE: f32 = 10.0;
/// The most empty bars between two onsets of free playing; any more silence is a pause.
const EMPTY_BARS: i64 = 8;
/// A bar line in a silence may miss its hinted moment by this share of the silence, or of a second.
pub(crate) const BAR_LINE_SLACK: f64 = 0.15;
/// The share of its length by which a rest that was counted may be off.
const REST_SLACK: f64 = 0.07;
/// In quarter notes: longer than any take, and short enough to be a `Time`.
const ENDLESS: f64 = 1e7;

pub struct Transducer<'a> {
    pub costs: Costs,
    pub timing: Timing,
    /// Each of the constraints' meters, once for each of its grammars.
    pub hypotheses: Vec<MeterHypothesis>,
    /// What `Symbol::Bar` indexes.
    pub grammars: Vec<Grammar>,
    /// For each hypothesis, an index into `grammars`.
    pub grammar_of: Vec<u16>,
    pub strokes: Vec<Stroke>,
    /// For each stroke.
    pub roles: Vec<RoleCosts>,
    pub heard: Heard<'a>,
    pub constraints: &'a Constraints,
    /// For each stroke, or none if they do not count.
    accents: Vec<f32>,
}

/// An input symbol: a stroke, with all that is known of it.
pub struct Input {
    pub stroke: StrokeId,
    pub moment: Moment,
    /// When the next stroke comes.
    pub next: Option<Moment>,
    pub roles: RoleCosts,
    pub constraint: StrokeConstraint,
    /// Whether that says anything of its place in the bar. Most do not, and are priced sooner.
    is_held: bool,
    pub emissions: Emissions,
    /// What it pays under each hypothesis, whatever it does there.
    pub priors: Vec<f32>,
}

/// A stroke as the start of a leaf. With a [`Pulse`], it is all that the next step depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Onset {
    pub stroke: StrokeId,
    pub hypothesis: HypothesisId,
    pub position: Time,
    /// See [`Timing::advance`].
    pub at: Time,
}

/// The costs for a stroke to start no leaf.
pub struct Passing {
    /// As part of the last onset. No stroke may do that after a grace note.
    pub stay: f32,
    /// As a grace note to the next.
    pub grace: f32,
}

/// An onset and its pulse, about to meet a later stroke.
pub struct Departure {
    expectation: Expectation,
    pub pulse: Pulse,
    at: Time,
    /// Its time in the score, if it is confined to a bar.
    onset: Option<Time>,
    tapped: Option<Tapped>,
    silence: Seconds,
}

/// Where a step ends.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub hypothesis: HypothesisId,
    pub spot: &'a Spot,
    /// From the previous onset.
    pub written: Time,
    pub interval: Interval,
}

/// What a bar holds, of the last onset and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BarKind {
    HoldsLast,
    Empty,
    HoldsNext,
}

/// A bar line after an onset, with nothing struck in between.
#[derive(Clone, Copy)]
pub struct BarLine {
    /// From the onset.
    pub after: Time,
    /// That of the bar which it closes,
    pub hypothesis: HypothesisId,
    /// and whether that bar is empty or the onset's own.
    pub closes_empty_bar: bool,
}

impl Input {
    /// The cost of the interval before it, whatever the tempo.
    #[inline]
    pub fn span(&self, interval: Interval) -> f32 {
        self.emissions.interval[usize::from(interval.class)]
            + if interval.lilts { self.emissions.lilt } else { 0.0 }
    }
}

impl<'a> Transducer<'a> {
    pub fn new(
        notes: &[Note],
        heard: Heard<'a>,
        constraints: &'a Constraints,
        costs: &CostTable,
        grammars_for: &dyn Fn(Meter, Style) -> Vec<Grammar>,
    ) -> Transducer<'a> {
        let timing = constraints.timing.clone();
        let costs = costs.costs(is_lone_line(notes), heard, &timing, constraints.weighting);
        let mut hypotheses = Vec::new();
        let mut grammars = Vec::new();
        let mut grammar_of = Vec::new();
        for hypothesis in &constraints.meters {
            let has_meter = |grammar: &Grammar| grammar.meter() == hypothesis.meter;
            if !grammars.iter().any(has_meter) {
                grammars.extend(grammars_for(hypothesis.meter, constraints.style));
            }
            for (_, index) in grammars.iter().zip(0..).filter(|(grammar, _)| has_meter(grammar)) {
                hypotheses.push(hypothesis.clone());
                grammar_of.push(index);
            }
        }
        let mut strokes = timing.strokes(notes);
        constraints.mark_hinted(&mut strokes);
        Transducer {
            roles: role_costs(notes, &strokes, heard.first, &costs),
            accents: if costs.heeds_accents() { accents(notes, &strokes) } else { Vec::new() },
            costs,
            timing,
            hypotheses,
            grammars,
            grammar_of,
            strokes,
            heard,
            constraints,
        }
    }

    /// Keeps a run of the strokes, for which the constraints were made.
    pub fn narrow(&mut self, run: std::ops::Range<usize>) {
        self.strokes = self.strokes[run.clone()].to_vec();
        self.constraints.mark_hinted(&mut self.strokes);
        self.roles = self.roles[run.clone()].to_vec();
        self.accents = self.accents.get(run).unwrap_or_default().to_vec();
    }

    pub fn hypothesis_ids(&self) -> impl Iterator<Item = HypothesisId> + use<> {
        (0..self.hypotheses.len()).map(HypothesisId::new)
    }

    /// The input word.
    pub fn inputs(&self) -> impl Iterator<Item = Input> {
        self.strokes.iter().enumerate().map(|(index, stroke)| {
            let constraint = self.constraints.strokes.get(index).copied().unwrap_or_default();
            let accent = self.accents.get(index).copied().unwrap_or_default();
            let emissions =
                Emissions::of(stroke.notes.start, accent, &constraint, self.heard, &self.costs)
                    .within(self.hypotheses.iter().map(MeterHypothesis::counted));
            let prior = |hypothesis: &MeterHypothesis| {
                let section = match constraint.meter {
                    _ if constraint.in_full_bar && hypothesis.interrupts.is_some() => f32::INFINITY,
                    Some(meter) if constraint.meter_binds && meter != hypothesis.counted() => {
                        f32::INFINITY
                    }
                    Some(meter) if meter != hypothesis.counted() => self.costs.other_meter,
                    _ => 0.0,
                };
                hypothesis.prior + emissions.meter[classes::meter(hypothesis.counted())] + section
            };
            Input {
                stroke: StrokeId::new(index),
                moment: stroke.moment,
                next: self.strokes.get(index + 1).map(|next| next.moment),
                roles: self.roles[index],
                priors: self.hypotheses.iter().map(prior).collect(),
                constraint,
                is_held: constraint.holds_place(),
                emissions,
            }
        })
    }

    #[inline]
    pub fn pass(&self, input: &Input, hypothesis: HypothesisId) -> Passing {
        let prior = |pin: Pin| match input.constraint.demand {
            _ if input.constraint.is_confined_from(pin) => f32::INFINITY,
            demand if demand == Demand::Nothing || demand == Demand::Pinned(pin) => {
                input.priors[hypothesis]
            }
            _ => f32::INFINITY,
        };
        let grace = if input.next.is_some() { input.roles.grace } else { f32::INFINITY };
        Passing { stay: input.roles.stay + prior(Pin::Stays), grace: grace + prior(Pin::Grace) }
    }

    /// What a stroke pays to start a leaf at a spot, whatever came before.
    #[inline(always)]
    pub fn start(&self, input: &Input, hypothesis: HypothesisId, spot: &Spot) -> f32 {
        let heard = input.roles.start + input.emissions.at(spot);
        let held = if input.is_held { self.held(input, hypothesis, spot) } else { 0.0 };
        heard + held + input.priors[hypothesis]
    }

    /// What the stroke's constraint adds to that.
    fn held(&self, input: &Input, hypothesis: HypothesisId, spot: &Spot) -> f32 {
        let allowed = match input.constraint.demand {
            Demand::Nothing | Demand::AfterBarLine(_) | Demand::AfterNoBarLine(_) => true,
            Demand::InBar => spot.position != Time::ZERO,
            Demand::Pinned(pin) => pin == Pin::At(spot.position),
            Demand::Before(lead) => {
                (spot.position + lead) % self.hypotheses[hypothesis].meter.bar_length()
                    == Time::ZERO
            }
        };
        let meter = self.hypotheses[hypothesis].meter;
        let allowed = allowed && input.constraint.bar.is_none_or(|bar| bar == meter);
        if !allowed || input.constraint.is_confined_from(Pin::At(spot.position)) {
            return f32::INFINITY;
        }
        let StrokeConstraint { guide, tapped, .. } = input.constraint;
        let astray = guide
            .is_some_and(|guide| (guide.position - spot.position) % guide.period != Time::ZERO);
        let off_guide = if astray { self.costs.off_guide } else { 0.0 };
        let off_tap = tapped.map_or(0.0, |place| {
            taps::place_cost(place, &self.hypotheses[hypothesis], spot.position, &self.costs)
        });
        off_guide + off_tap
    }

    /// A stroke as the first onset, with its whole cost.
    pub fn open(
        &self,
        input: &Input,
        hypothesis: HypothesisId,
        spot: &Spot,
    ) -> Option<(Onset, f32)> {
        let may_open = |count: &&MeterHypothesis| {
            count.interrupts.is_none() || count.is_tapped || input.constraint.bar.is_some()
        };
        let count = Some(&self.hypotheses[hypothesis]).filter(may_open)?;
        let played = input.moment.on_grid.unwrap_or_default();
        let at = self.timing.nearest(played, spot.position, count.meter)?;
        let no_pickup = if spot.position == Time::ZERO { self.costs.no_pickup } else { 0.0 };
        let cost =
            self.start(input, hypothesis, spot) + (no_pickup + self.off_grid(input, at, spot));
        Some((Onset { stroke: input.stroke, hypothesis, position: spot.position, at }, cost))
    }

    /// The part of [`Transducer::arrive`] that depends on the place on a file's grid.
    #[inline]
    pub fn off_grid(&self, input: &Input, at: Time, spot: &Spot) -> f32 {
        let is_bar_line = matches!(input.constraint.demand, Demand::Before(_));
        self.costs.off_grid * self.timing.off_grid(input.moment, at, spot, is_bar_line)
    }

    /// The price of a bar at `at` under `to`, after one under `from`, if that may be.
    #[inline]
    pub fn bar_line(&self, from: HypothesisId, to: HypothesisId, at: Time) -> Option<f32> {
        let (old, new) = (&self.hypotheses[from], &self.hypotheses[to]);
        let odd_bar = if new.is_tapped { 0.0 } else { self.costs.odd_bar };
        match (self.timing.meter_at(at), old.interrupts, new.interrupts) {
            (Some(meter), ..) => {
                (new.meter == meter && (from == to || old.meter != meter)).then_some(0.0)
            }
            (None, Some(host), Some(next)) => {
                ((from != to || new.is_tapped) && host == next).then_some(odd_bar)
            }
            (None, Some(host), None) => {
                Some(if new.meter == host { 0.0 } else { self.costs.meter_change })
            }
            (None, None, Some(host)) => (old.meter == host).then_some(odd_bar),
            _ if from == to => Some(0.0),
            _ => (self.grammar_of[from] != self.grammar_of[to]).then_some(self.costs.meter_change),
        }
    }

    /// The hypotheses that a bar at `at` may have if it holds the next onset, with their prices.
    #[inline]
    pub fn bars_after(
        &self,
        from: HypothesisId,
        at: Time,
    ) -> impl Iterator<Item = (HypothesisId, f32)> {
        self.hypothesis_ids().filter_map(move |to| Some((to, self.bar_line(from, to, at)?)))
    }

    /// The hypothesis of a bar at `at` that holds no onset.
    fn empty_bar(&self, from: HypothesisId, at: Time) -> HypothesisId {
        let old = &self.hypotheses[from];
        let meter = self.timing.meter_at(at).or(old.interrupts).filter(|&meter| meter != old.meter);
        let fits = |&to: &HypothesisId| Some(self.hypotheses[to].meter) == meter;
        meter.and_then(|_| self.hypothesis_ids().find(fits)).unwrap_or(from)
    }

    /// The bar lines that follow an onset for as long as nothing is struck.
    #[inline]
    pub fn bar_lines(&self, from: Onset) -> impl Iterator<Item = BarLine> {
        let length = |hypothesis: HypothesisId| self.hypotheses[hypothesis].meter.bar_length();
        let after = length(from.hypothesis) - from.position;
        let first = BarLine { after, hypothesis: from.hypothesis, closes_empty_bar: false };
        std::iter::successors(Some(first), move |line| {
            let hypothesis = self.empty_bar(line.hypothesis, from.at + line.after);
            Some(BarLine {
                after: line.after + length(hypothesis),
                hypothesis,
                closes_empty_bar: true,
            })
        })
    }

    /// The bars of a grammar that may open after a bar under `from`, at `at`, with their prices.
    /// With no `from`, the piece's first bar.
    pub fn open_bar(
        &self,
        from: Option<(HypothesisId, BarKind)>,
        at: Time,
        grammar: u16,
        mut each: impl FnMut(f32, HypothesisId, BarKind),
    ) {
        let mut open = |(to, cost): (HypothesisId, f32), kind| {
            if self.grammar_of[to] == grammar {
                each(cost, to, kind);
            }
        };
        match from {
            None => self.hypothesis_ids().for_each(|to| open((to, 0.0), BarKind::HoldsNext)),
            Some((_, BarKind::HoldsNext)) => {}
            Some((from, _)) => {
                self.bars_after(from, at).for_each(|bar| open(bar, BarKind::HoldsNext));
                open((self.empty_bar(from, at), 0.0), BarKind::Empty);
            }
        }
    }

    /// The time played from a stroke to a later moment.
    pub fn gap(&self, from: StrokeId, to: Moment) -> Gap {
        let from = self.strokes[from].moment;
        let on_grid = to.on_grid.zip(from.on_grid).map(|(to, from)| to - from);
        let mut gap = Gap::new(to.seconds() - from.seconds(), on_grid, &self.costs);
        gap.ends_at_hint = to.is_hinted && on_grid.is_none();
        gap
    }

    #[inline]
    pub fn depart(&self, from: &Onset, pulse: Pulse, gap: &Gap) -> Departure {
        let expectation = Expectation::new(pulse, gap, &self.costs);
        let constraint = self.constraints.strokes.get(from.stroke.get());
        let onset = constraint
            .and_then(|constraint| Some(constraint.confinement?.bar_start + from.position));
        let tapped = constraint
            .and_then(|constraint| constraint.tapped)
            .map(|place| Tapped::new(place, &self.hypotheses[from.hypothesis], from.position));
        Departure { expectation, pulse, at: from.at, onset, tapped, silence: gap.seconds }
    }

    /// The shortest and the longest interval that may be written from an onset to a moment, at any
    /// of the departures' tempos. With no departure, at any tempo.
    #[inline]
    pub fn reach(&self, from: &Onset, departures: &[Departure], to: Moment) -> (Time, Time) {
        let hypothesis = &self.hypotheses[from.hypothesis];
        let by_tempo =
            departures.iter().map(|each| each.expectation.longest(hypothesis.tempos.0)).max();
        let by_tempo = by_tempo.map_or(f32::MAX, |log| ((log + 1) as f32 / STEPS_PER_NAT).exp());
        // Swing writes the second eighth of a pair half as long again as it sounds.
        let by_tempo = Time::nearest(f64::from(by_tempo).min(ENDLESS))
            * (1 + i64::from(hypothesis.swing.is_some()));
        let (shortest, longest) = match self.timing.window(to) {
            Some((earliest, latest)) => (earliest - from.at, latest - from.at),
            None => (Time::ZERO, hypothesis.meter.bar_length() * (EMPTY_BARS + 1)),
        };
        (shortest, longest.min(by_tempo))
    }

    /// No cost that [`Transducer::arrive`] hands over for this interval is less.
    #[inline]
    pub fn least(&self, input: &Input, departure: &Departure, interval: Interval) -> f32 {
        departure.expectation.least(interval.played, input.emissions.halt[1])
    }

    /// The rest of a step's cost, with each pulse that may follow.
    #[inline]
    pub fn arrive(
        &self,
        input: &Input,
        departure: &Departure,
        arrival: &Arrival<'_>,
        mut each: impl FnMut(f32, Pulse),
    ) {
        let Departure { expectation, pulse, at, onset, tapped, silence } = departure;
        let Arrival { spot, written, interval, .. } = *arrival;
        let hypothesis = &self.hypotheses[arrival.hypothesis];
        let emissions = &input.emissions;
        if i32::from(interval.played) > expectation.longest(hypothesis.tempos.0) {
            return;
        }
        let crosses = |ago| crosses_bar_line(arrival, hypothesis.meter, *silence, ago);
        match input.constraint.demand {
            Demand::AfterBarLine(ago) if !crosses(ago) => return,
            Demand::AfterNoBarLine(ago) if crosses(ago) => return,
            _ => {}
        }
        if let (Some(confinement), Some(onset)) = (input.constraint.confinement, *onset)
            && onset + written != confinement.bar_start + spot.position
        {
            return;
        }
        let ratio =
            if pulse.settled > 0 { emissions.ratio(interval.written, pulse.interval) } else { 0.0 };
        let halvings = f32::from((hypothesis.beat - interval.written).clamp(0, 2 * OCTAVE))
            / f32::from(OCTAVE);
        let miscount = tapped.zip(input.constraint.tapped).map_or(0.0, |(from, place)| {
            from.step_cost(Tapped::new(place, hypothesis, spot.position), written, hypothesis)
        });
        let fixed = ratio
            + miscount
            + self.costs.brevity * halvings
            + self.off_grid(input, *at + written, spot);
        let halts = match ends_a_rest(arrival, hypothesis.meter, *silence, *pulse) {
            true => [emissions.halt[0], f32::INFINITY],
            false => emissions.halt,
        };
        expectation.meet(interval.played, hypothesis.tempos, halts, |cost, next| {
            let beat = next.tempo + hypothesis.beat;
            let off = input.constraint.anchor.map_or(0, |anchor| beat.abs_diff(anchor));
            let octaves =
                (f32::from(off) / f32::from(OCTAVE) - self.costs.anchor_slack).clamp(0.0, 1.0);
            let tempo = emissions.tempo(beat) + self.costs.anchor * octaves * octaves;
            each(fixed + cost + tempo, Pulse { interval: interval.written, ..next });
        });
    }
}

/// Whether a phrase would end, and the next begin just when a bar or two of rest are over. A halt is
/// seldom so exact.
#[inline]
fn ends_a_rest(arrival: &Arrival<'_>, meter: Meter, silence: Seconds, pulse: Pulse) -> bool {
    if arrival.spot.position != Time::ZERO || arrival.written < meter.beat_length() * 2 {
        return false;
    }
    let played = silence / f64::from(f32::from(pulse.tempo) / STEPS_PER_NAT).exp();
    let with_rest = |bars| (arrival.written + meter.bar_length() * bars).quarters();
    (1..=2).any(|bars| (played / with_rest(bars) - 1.0).abs() < REST_SLACK)
}

/// Whether a bar line falls about `ago` before the end of a silence.
fn crosses_bar_line(arrival: &Arrival<'_>, meter: Meter, silence: Seconds, ago: Seconds) -> bool {
    let position = arrival.spot.position;
    let bar = meter.bar_length();
    let quarter = silence / arrival.written.quarters();
    let bars_back = ((ago / quarter - position.quarters()) / bar.quarters()).round().max(0.0);
    let back = position + bar * bars_back as i64;
    let slack = BAR_LINE_SLACK * silence.max(1.0);
    back != Time::ZERO && back < arrival.written && (back.quarters() * quarter - ago).abs() <= slack
}
