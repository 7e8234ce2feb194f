//! The sw-VPA of a choice of grammars.
//!
//! This is Lemma 5: a state for each rule and child position, with the parent's on the stack.

use super::{Grammar, Leaf, PlaceId, Symbol};
use crate::automata::{Semiring, SwVpa, Tropical};

/// Accepts any sequence of bars `Bar tree Close`, at the sum of the costs of its rules.
#[derive(Clone, Debug)]
pub(crate) struct Bars {
    /// By state. The parts of a division are consecutive, and a `Close` follows them.
    steps: Vec<Step>,
    /// The ways to fill each place of each grammar.
    fillings: Vec<Fillings>,
    /// The state after each grammar's `Bar`.
    roots: Vec<BarState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BarState(u32);

impl BarState {
    /// At a bar line: the only initial and the only final state.
    pub const BETWEEN: BarState = BarState(0);

    fn next(self) -> BarState {
        BarState(self.0 + 1)
    }
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Between,
    /// An index into `Bars::fillings`.
    Fill(u32),
    Close,
}

#[derive(Clone, Debug)]
struct Fillings {
    leaves: Vec<(Symbol, Tropical)>,
    divisions: Vec<(Symbol, Tropical, BarState)>,
}

impl Bars {
    pub fn new(grammars: &[Grammar]) -> Bars {
        let mut bars = Bars { steps: vec![Step::Between], fillings: Vec::new(), roots: Vec::new() };
        for grammar in grammars {
            let base = bars.fillings.len() as u32;
            let root = bars.sequence(base, &[0]);
            bars.roots.push(root);
            for (place, origin) in grammar.layout().places.iter().zip(grammar.origins()) {
                let length = place.length;
                let leaves = Leaf::ALL.into_iter().zip(place.leaves);
                let leaves = leaves
                    .filter(|(_, cost)| cost.is_finite())
                    .map(|(kind, cost)| (Symbol::Leaf { kind, length }, Tropical(cost.into())));
                let divisions = place.divisions.iter().zip(&origin.divisions);
                let divisions = divisions.map(|(division, &rule)| {
                    let parts = grammar.rules().list[rule].shares();
                    let call = Symbol::Divide { parts, length, optional: division.optional };
                    (call, Tropical(division.cost.into()), bars.sequence(base, &division.parts))
                });
                let divisions = divisions.collect();
                bars.fillings.push(Fillings { leaves: leaves.collect(), divisions });
            }
        }
        bars
    }

    /// Adds the states that read `parts` and close them, and returns the first.
    fn sequence(&mut self, base: u32, parts: &[PlaceId]) -> BarState {
        let first = BarState(self.steps.len() as u32);
        self.steps.extend(parts.iter().map(|part| Step::Fill(base + part)));
        self.steps.push(Step::Close);
        first
    }
}

impl SwVpa for Bars {
    type State = BarState;
    /// The state to go on in.
    type Stack = BarState;
    type Symbol = Symbol;
    type Weight = Tropical;

    fn initial(&self, mut each: impl FnMut(Tropical, BarState)) {
        each(Tropical::ONE, BarState::BETWEEN);
    }

    fn final_weight(&self, state: BarState) -> Tropical {
        if state == BarState::BETWEEN { Tropical::ONE } else { Tropical::ZERO }
    }

    fn internals(&self, state: BarState, mut each: impl FnMut(&Symbol, Tropical, BarState)) {
        if let Step::Fill(place) = self.steps[state.0 as usize] {
            for (leaf, cost) in &self.fillings[place as usize].leaves {
                each(leaf, *cost, state.next());
            }
        }
    }

    fn calls(&self, state: BarState, mut each: impl FnMut(&Symbol, Tropical, BarState, BarState)) {
        match self.steps[state.0 as usize] {
            Step::Between => {
                for (grammar, &root) in (0..=u16::MAX).zip(&self.roots) {
                    each(&Symbol::Bar { grammar }, Tropical::ONE, state, root);
                }
            }
            Step::Fill(place) => {
                for (call, cost, first) in &self.fillings[place as usize].divisions {
                    each(call, *cost, state.next(), *first);
                }
            }
            Step::Close => {}
        }
    }

    fn returns(
        &self,
        state: BarState,
        _call: &Symbol,
        pushed: BarState,
        mut each: impl FnMut(&Symbol, Tropical, BarState),
    ) {
        if let Step::Close = self.steps[state.0 as usize] {
            each(&Symbol::Close, Tropical::ONE, pushed);
        }
    }

    fn unmatched_returns(&self, _: BarState, _: impl FnMut(&Symbol, Tropical, BarState)) {}
}
