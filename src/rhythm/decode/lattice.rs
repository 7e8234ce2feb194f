//! What the pruning leaves of the performance's swA: onsets, and the intervals between them.
//!
//! It knows nothing of trees. The marking search finds those, on its product with the grammar.

use std::ops::Range;

use super::path::{Landing, Path, Step};
use crate::automata::{Product, Search, Semiring, Swa, Tropical, best_labelled};
use crate::grammar::{BarState, Leaf, Symbol, Trees};
use crate::music::Time;
use crate::rhythm::Error;
use crate::rhythm::index::index_type;
use crate::rhythm::transducer::{BarKind, HypothesisId, OPENING_TIE, Onset, Transducer};

/// Ten times what a built-in grammar needs for the longest file that is read.
const MOST_MARKINGS: usize = 100_000_000;

index_type! {
    /// An onset in the lattice, or in the trail that it is cut from.
    pub struct NodeId(u32);
}

/// The node before the first onset.
pub(super) const START: NodeId = NodeId::new(0);

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub written: Time,
    pub cost: f32,
    /// How many strokes before `to` are its grace notes.
    pub graces: u32,
}

struct Node {
    onset: Onset,
    arcs: Range<u32>,
    /// The cost of ending after this onset.
    ending: f32,
    /// The least and the greatest time until something else starts.
    soonest: Time,
    latest: Time,
}

pub struct Lattice {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
}

const NEVER: Time = Time::from_units(i64::MAX);

impl Lattice {
    pub(super) fn new(
        onsets: impl Iterator<Item = Onset>,
        mut arcs: Vec<Arc>,
        endings: impl Iterator<Item = (NodeId, f32)>,
    ) -> Lattice {
        arcs.sort_by_key(|arc| arc.from);
        arcs.shrink_to_fit();
        let ending = f32::INFINITY;
        let soonest = NEVER;
        let latest = Time::ZERO;
        let mut nodes =
            Vec::from_iter(onsets.map(|onset| Node { onset, arcs: 0..0, ending, soonest, latest }));
        for (index, arc) in arcs.iter().enumerate() {
            let node = &mut nodes[arc.from];
            let index = index as u32;
            node.arcs = if node.arcs.is_empty() { index } else { node.arcs.start }..index + 1;
            (node.soonest, node.latest) =
                (node.soonest.min(arc.written), node.latest.max(arc.written));
        }
        for (node, cost) in endings {
            let node = &mut nodes[node];
            (node.ending, node.latest) = (node.ending.min(cost), NEVER);
        }
        Lattice { nodes, arcs }
    }

    fn arcs(&self, node: NodeId) -> &[Arc] {
        let arcs = &self.nodes[node].arcs;
        &self.arcs[arcs.start as usize..arcs.end as usize]
    }

    fn strokes_read(&self, State { node, .. }: State) -> usize {
        if node == START { 0 } else { self.nodes[node].onset.stroke.get() + 1 }
    }

    /// The k-best search on the same product: the best ways that differ in their onsets, best first.
    /// `None` if it passes `limit` markings.
    pub fn best_ways(
        &self,
        model: &Transducer<'_>,
        k: usize,
        limit: usize,
    ) -> Option<Vec<Vec<Step>>> {
        let swa = LatticeSwa { lattice: self, model };
        let bars = Trees::bars(&model.grammars);
        let step = |(from, _): (State, BarState), symbol: &Symbol, (to, _): (State, BarState)| {
            let &Symbol::Leaf { kind, .. } = symbol else { return None };
            let taken = |arc: &&Arc| {
                (arc.to, arc.written, arc.graces > 0)
                    == (to.node, from.elapsed, kind == Leaf::Grace)
            };
            let arc = self.arcs(from.node).iter().find(taken)?;
            let Onset { stroke, position, .. } = self.nodes[arc.to].onset;
            let graces = arc.graces as usize;
            Some(Step { stroke: stroke.get(), graces, position })
        };
        let layer = |(state, _)| self.strokes_read(state);
        let ways = best_labelled(&Product::new(&swa, &bars), k, step, layer, limit).ok()?;
        Some(ways.into_iter().map(|way| way.0).collect())
    }

    /// The marking search, on the product of the lattice and the model's grammars.
    pub fn best_path(&self, model: &Transducer<'_>) -> Result<Option<Path>, Error> {
        let swa = LatticeSwa { lattice: self, model };
        let bars = Trees::bars(&model.grammars);
        let mut strokes_read = |(state, _): (State, BarState)| self.strokes_read(state);
        let mut search = Search::new(MOST_MARKINGS);
        let run = search.best(&Product::new(&swa, &bars), &mut strokes_read)?;
        log::debug!("{} markings", search.markings());
        Ok(run.map(|run| {
            let states = std::iter::once(run.start).chain(run.states);
            let mut nodes: Vec<NodeId> = states.map(|(state, _)| state.node).collect();
            nodes.dedup();
            let landings = nodes.windows(2).filter_map(|pair| {
                let Onset { stroke, at, .. } = self.nodes[pair[1]].onset;
                let arc = self.arcs(pair[0]).iter().find(|arc| arc.to == pair[1])?;
                Some(Landing { stroke, graces: arc.graces as usize, at, cost: arc.cost })
            });
            Path { word: run.word, weight: run.weight.0, landings: landings.collect() }
        }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    /// The last onset.
    node: NodeId,
    /// The bar that is open.
    hypothesis: HypothesisId,
    bar: BarKind,
    /// From the last onset.
    elapsed: Time,
}

/// The lattice as an automaton over nested words.
struct LatticeSwa<'a> {
    lattice: &'a Lattice,
    model: &'a Transducer<'a>,
}

impl LatticeSwa<'_> {
    /// Those of the transducer's bars that lead to some arc's onset. The arc has their price.
    fn open_bar(&self, state: State, grammar: u16, mut each: impl FnMut(Tropical, State)) {
        let Lattice { nodes, .. } = self.lattice;
        let has_bar = state.node != START || state.bar == BarKind::HoldsNext;
        let from = has_bar.then_some((state.hypothesis, state.bar));
        let at = nodes[state.node].onset.at + state.elapsed;
        self.model.open_bar(from, at, grammar, |_, hypothesis, bar| {
            let leads_on = |arc: &Arc| {
                let next = nodes[arc.to].onset;
                let bar_start = arc.written - next.position;
                match bar {
                    BarKind::Empty => bar_start > state.elapsed,
                    _ => bar_start == state.elapsed && next.hypothesis == hypothesis,
                }
            };
            if self.lattice.arcs(state.node).iter().any(leads_on) {
                each(Tropical::ONE, State { hypothesis, bar, ..state });
            }
        });
    }

    /// Whether some onset may fall strictly inside a span that starts now.
    fn divides(&self, state: State, length: Time) -> bool {
        self.lattice.arcs(state.node).iter().any(|arc| match arc.written - state.elapsed {
            Time::ZERO => self.lattice.nodes[arc.to].soonest < length,
            ahead => ahead > Time::ZERO && ahead < length,
        })
    }
}

impl Swa for LatticeSwa<'_> {
    type State = State;
    type Symbol = Symbol;
    type Weight = Tropical;

    fn initial(&self, mut each: impl FnMut(Tropical, State)) {
        let hypothesis = HypothesisId::default();
        let bar = BarKind::HoldsLast;
        each(Tropical::ONE, State { node: START, hypothesis, bar, elapsed: Time::ZERO });
    }

    fn final_weight(&self, state: State) -> Tropical {
        match state.bar {
            BarKind::HoldsLast => Tropical(f64::from(self.lattice.nodes[state.node].ending)),
            BarKind::Empty | BarKind::HoldsNext => Tropical::ZERO,
        }
    }

    fn read(&self, state: State, symbol: Option<&Symbol>, mut each: impl FnMut(Tropical, State)) {
        let nodes = &self.lattice.nodes;
        match symbol.copied() {
            None => {}
            Some(Symbol::Bar { grammar }) => self.open_bar(state, grammar, each),
            Some(Symbol::Divide { length, optional: true, .. }) if !self.divides(state, length) => {
            }
            Some(Symbol::Divide { .. } | Symbol::Close) => each(Tropical::ONE, state),
            Some(Symbol::Leaf { kind, length }) if kind.is_onset() => {
                for arc in
                    self.lattice.arcs(state.node).iter().filter(|arc| arc.written == state.elapsed)
                {
                    let next = &nodes[arc.to];
                    let in_this_bar = match state.bar {
                        BarKind::HoldsLast => {
                            next.onset.position - nodes[state.node].onset.position == arc.written
                        }
                        BarKind::Empty => false,
                        BarKind::HoldsNext => true,
                    };
                    if in_this_bar
                        && next.onset.hypothesis == state.hypothesis
                        && (arc.graces > 0) == (kind == Leaf::Grace)
                        && length <= next.latest
                    {
                        let node = arc.to;
                        let bar = BarKind::HoldsLast;
                        each(
                            Tropical(arc.cost.into()),
                            State { node, bar, elapsed: length, ..state },
                        );
                    }
                }
            }
            Some(Symbol::Leaf { kind, length }) => {
                let elapsed = state.elapsed + length;
                if elapsed <= nodes[state.node].latest {
                    let cost =
                        if state.node == START && kind == Leaf::Tie { OPENING_TIE } else { 0.0 };
                    each(Tropical(f64::from(cost)), State { elapsed, ..state });
                }
            }
        }
    }
}
