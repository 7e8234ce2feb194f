//! The tempo-tracking swT, from strokes to nested words.
//!
//! Its weight functions are the model's. `--exact` searches the whole of it; otherwise the beam
//! walks the same transitions and keeps a lattice of them.

use super::cues::Cues;
use super::model::{Arrival, Model, OPENING_TIE};
use super::pulse::{Expectation, Pulse};
use super::stroke::{Moment, Stroke};
use crate::automata::{Semiring, Swt, Tropical};
use crate::grammar::{Leaf, Symbol};
use crate::listen::Evidence;
use crate::music::Time;

/// An input symbol.
pub(super) struct Input<'a> {
    pub stroke: &'a Stroke,
    pub cues: Cues,
    /// When the next stroke comes. Rests read no input, and this is what bounds them.
    pub next: Option<Moment>,
}

pub(super) fn inputs<'a>(
    strokes: &'a [Stroke],
    evidence: Option<&Evidence>,
    model: &Model,
) -> Vec<Input<'a>> {
    let next = strokes.iter().skip(1).map(|stroke| Some(stroke.moment)).chain([None]);
    let input =
        |(stroke, next)| Input { stroke, cues: Cues::of(stroke, evidence, &model.weights), next };
    strokes.iter().zip(next).map(input).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LastOnset {
    pub moment: Moment,
    pub lane: u16,
    pub position: Time,
    /// On a true grid, its time there; else zero.
    pub at: Time,
    pub pulse: Pulse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub last: Option<LastOnset>,
    /// The musical time since the last onset.
    pub elapsed: Time,
    /// The lane of the open bar, and the position in it.
    pub lane: u16,
    pub position: Time,
    /// Whether grace notes await the next onset.
    pub graced: bool,
    stage: Stage,
    /// The moment of the next stroke, once one has been read; `None` after the last too.
    next: Option<Moment>,
}

/// Strokes that start no leaf are read before anything else is written. That gives each alignment
/// one run, and lets the next onset's moment bound the rests before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    Reading,
    /// In the bar of the last onset, or in an empty one.
    Writing,
    /// In a bar that was opened for the next onset.
    Arriving,
}

pub(super) struct Tracker<'a> {
    pub model: &'a Model,
}

fn weight(cost: f32) -> Tropical {
    Tropical(f64::from(cost))
}

impl Tracker<'_> {
    fn pass_by(&self, state: State, input: &Input<'_>, mut each: impl FnMut(Tropical, State)) {
        if state.stage != Stage::Reading || input.stroke.must_start() {
            return;
        }
        let fare = self.model.lanes[usize::from(state.lane)].fare(&input.cues);
        if state.last.is_some() && !state.graced {
            each(weight(input.stroke.stay + fare), State { next: input.next, ..state });
        }
        if input.next.is_some() {
            each(
                weight(input.stroke.grace + fare),
                State { next: input.next, graced: true, ..state },
            );
        }
    }

    /// Whether the next onset can still come once so much time has been written.
    fn within_reach(&self, state: State, elapsed: Time) -> bool {
        let (Some(last), Some(next)) = (state.last, state.next) else { return true };
        let lane = &self.model.lanes[usize::from(last.lane)];
        let expectation =
            Expectation::new(last.pulse, &self.model.gap(last.moment, next), &self.model.weights);
        elapsed <= self.model.longest(&expectation, last.at, next, lane)
    }

    fn open_bar(&self, state: State, grammar: u16, mut each: impl FnMut(Tropical, State)) {
        let (model, from) = (self.model, usize::from(state.lane));
        let mut open = |cost, lane: usize, stage| {
            if model.lanes[lane].grammar == grammar {
                each(
                    weight(cost),
                    State { lane: lane as u16, position: Time::ZERO, stage, ..state },
                );
            }
        };
        match state.last {
            _ if state.stage == Stage::Arriving => {}
            None => open(0.0, from, Stage::Arriving),
            Some(last) if state.next.is_some() => {
                let at = last.at + state.elapsed;
                open(0.0, model.empty_bar(from, at), Stage::Writing);
                for to in 0..model.lanes.len() {
                    model
                        .bar_line(from, to, at)
                        .into_iter()
                        .for_each(|cost| open(cost, to, Stage::Arriving));
                }
            }
            Some(_) => {}
        }
    }

    fn start_leaf(
        &self,
        state: State,
        input: &Input<'_>,
        length: Time,
        mut each: impl FnMut(Tropical, State),
    ) {
        let (model, Input { stroke, cues, next }) = (self.model, input);
        let lane = &model.lanes[usize::from(state.lane)];
        let spot = lane.spot(state.position);
        let fixed = model.spot_cost(stroke, cues, lane, &spot) + lane.fare(cues);
        let mut arrive = |cost: f32, at, pulse| {
            let at = if model.pin.is_some() { at } else { Time::ZERO };
            let last = Some(LastOnset {
                moment: stroke.moment,
                lane: state.lane,
                position: state.position,
                at,
                pulse,
            });
            let position = state.position + length;
            let stage = Stage::Reading;
            each(
                weight(fixed + cost),
                State {
                    last,
                    elapsed: length,
                    position,
                    graced: false,
                    stage,
                    next: *next,
                    ..state
                },
            );
        };
        let Some(last) = state.last else {
            return model
                .opening(stroke, lane, &spot)
                .into_iter()
                .for_each(|(at, cost)| arrive(cost, at, Pulse::default()));
        };
        let in_empty_bar =
            state.stage != Stage::Arriving && last.position + state.elapsed != state.position;
        let from = model.lanes[usize::from(last.lane)].spot(last.position);
        if !in_empty_bar
            && self.within_reach(state, state.elapsed)
            && let Some(interval) = lane.interval(state.elapsed, &from, &spot)
        {
            let (at, written) = (last.at + state.elapsed, state.elapsed);
            let expectation = Expectation::new(
                last.pulse,
                &model.gap(last.moment, stroke.moment),
                &model.weights,
            );
            let arrival = Arrival { lane, spot: &spot, at, written, interval };
            model.timing(
                stroke,
                cues,
                last.moment,
                last.pulse,
                &expectation,
                &arrival,
                |cost, pulse| {
                    arrive(cost + cues.interval[usize::from(interval.class)], at, pulse);
                },
            );
        }
    }
}

impl<'a> Swt for Tracker<'a> {
    type State = State;
    type Input = Input<'a>;
    type Output = Symbol;
    type Weight = Tropical;

    fn initial(&self, mut each: impl FnMut(Tropical, State)) {
        for lane in 0..self.model.lanes.len() as u16 {
            let (elapsed, position, stage) = (Time::ZERO, Time::ZERO, Stage::Reading);
            each(
                Tropical::ONE,
                State { last: None, elapsed, lane, position, graced: false, stage, next: None },
            );
        }
    }

    fn final_weight(&self, state: State) -> Tropical {
        if state.last.is_some() && !state.graced { Tropical::ONE } else { Tropical::ZERO }
    }

    fn step(
        &self,
        state: State,
        input: Option<&Input<'a>>,
        output: Option<&Symbol>,
        mut each: impl FnMut(Tropical, State),
    ) {
        let writing = State {
            stage: if state.stage == Stage::Reading { Stage::Writing } else { state.stage },
            ..state
        };
        match (input, output.copied()) {
            (Some(input), None) => self.pass_by(state, input, each),
            (Some(input), Some(Symbol::Leaf { kind, length }))
                if kind.is_onset() && state.graced == (kind == Leaf::Grace) =>
            {
                self.start_leaf(state, input, length, each);
            }
            (None, Some(Symbol::Leaf { kind, length })) if !kind.is_onset() => {
                let (elapsed, position) = (state.elapsed + length, state.position + length);
                if self.within_reach(state, elapsed) {
                    let cost =
                        if state.last.is_none() && kind == Leaf::Tie { OPENING_TIE } else { 0.0 };
                    each(weight(cost), State { elapsed, position, ..writing });
                }
            }
            (None, Some(Symbol::Bar { grammar })) => self.open_bar(state, grammar, each),
            (None, Some(Symbol::Divide { .. } | Symbol::Close)) => each(Tropical::ONE, writing),
            _ => {}
        }
    }
}
