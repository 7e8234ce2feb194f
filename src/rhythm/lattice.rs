//! What the pruning leaves of the performance's swA: onsets, and the intervals between them.
//!
//! It knows nothing of trees. The marking search finds those, on its product with the grammar.

use std::ops::Range;

use super::model::{Model, OPENING_TIE};
use crate::automata::{Semiring, Swa, Tropical};
use crate::grammar::{Leaf, Symbol};
use crate::music::Time;

/// A stroke as the start of a leaf.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Onset {
    pub stroke: u32,
    pub lane: u16,
    pub position: Time,
    /// On a true grid, its time there.
    pub at: Time,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Arc {
    pub from: u32,
    pub to: u32,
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

/// Node 0 is the start, before any onset.
pub(super) struct Lattice {
    nodes: Vec<Node>,
    arcs: Vec<Arc>,
}

const NEVER: Time = Time::from_units(i64::MAX);

impl Lattice {
    pub fn new(
        onsets: impl Iterator<Item = Onset>,
        mut arcs: Vec<Arc>,
        endings: impl Iterator<Item = (u32, f32)>,
    ) -> Lattice {
        arcs.sort_by_key(|arc| arc.from);
        let mut nodes: Vec<Node> = onsets
            .map(|onset| Node {
                onset,
                arcs: 0..0,
                ending: f32::INFINITY,
                soonest: NEVER,
                latest: Time::ZERO,
            })
            .collect();
        for (index, arc) in arcs.iter().enumerate() {
            let (node, index) = (&mut nodes[arc.from as usize], index as u32);
            node.arcs = if node.arcs.is_empty() { index } else { node.arcs.start }..index + 1;
            (node.soonest, node.latest) =
                (node.soonest.min(arc.written), node.latest.max(arc.written));
        }
        for (node, cost) in endings {
            let node = &mut nodes[node as usize];
            (node.ending, node.latest) = (node.ending.min(cost), NEVER);
        }
        Lattice { nodes, arcs }
    }

    pub fn onset(&self, node: u32) -> Onset {
        self.nodes[node as usize].onset
    }

    pub fn arcs(&self, node: u32) -> &[Arc] {
        let arcs = &self.nodes[node as usize].arcs;
        &self.arcs[arcs.start as usize..arcs.end as usize]
    }

    /// How many strokes have been read, up to the node's own.
    pub fn layer(&self, node: u32) -> usize {
        if node == 0 { 0 } else { self.onset(node).stroke as usize + 1 }
    }
}

/// What the open bar holds of the last onset and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum BarKind {
    HoldsLast,
    Empty,
    AwaitsNext,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// The last onset.
    pub node: u32,
    /// The lane of the bar that is open.
    lane: u16,
    bar: BarKind,
    /// From the last onset.
    elapsed: Time,
}

/// The lattice as an automaton over nested words.
pub(super) struct LatticeSwa<'a> {
    pub lattice: &'a Lattice,
    pub model: &'a Model,
}

impl LatticeSwa<'_> {
    /// The arcs whose onset lies in a bar that opens now.
    fn arriving(&self, state: State) -> impl Iterator<Item = Onset> {
        let onsets = self
            .lattice
            .arcs(state.node)
            .iter()
            .map(|arc| (arc.written, self.lattice.onset(arc.to)));
        onsets
            .filter(move |(written, onset)| *written - onset.position == state.elapsed)
            .map(|(_, onset)| onset)
    }

    fn open_bar(&self, state: State, grammar: u16, mut each: impl FnMut(Tropical, State)) {
        let is_offered = |lane: u16| self.model.lanes[usize::from(lane)].grammar == grammar;
        for onset in self.arriving(state).filter(|onset| is_offered(onset.lane)) {
            each(Tropical::ONE, State { lane: onset.lane, bar: BarKind::AwaitsNext, ..state });
        }
        let later = |arc: &Arc| arc.written - self.lattice.onset(arc.to).position > state.elapsed;
        if self.lattice.arcs(state.node).iter().any(later) {
            let lane = self.model.empty_bar(
                usize::from(state.lane),
                self.lattice.onset(state.node).at + state.elapsed,
            ) as u16;
            if is_offered(lane) {
                each(Tropical::ONE, State { lane, bar: BarKind::Empty, ..state });
            }
        }
    }

    /// Whether some onset may fall strictly inside a span that starts now.
    fn divides(&self, state: State, length: Time) -> bool {
        self.lattice.arcs(state.node).iter().any(|arc| match arc.written - state.elapsed {
            Time::ZERO => self.lattice.nodes[arc.to as usize].soonest < length,
            ahead => ahead > Time::ZERO && ahead < length,
        })
    }
}

impl Swa for LatticeSwa<'_> {
    type State = State;
    type Symbol = Symbol;
    type Weight = Tropical;

    fn initial(&self, mut each: impl FnMut(Tropical, State)) {
        each(
            Tropical::ONE,
            State { node: 0, lane: 0, bar: BarKind::HoldsLast, elapsed: Time::ZERO },
        );
    }

    fn final_weight(&self, state: State) -> Tropical {
        match state.bar {
            BarKind::HoldsLast => {
                Tropical(f64::from(self.lattice.nodes[state.node as usize].ending))
            }
            BarKind::Empty | BarKind::AwaitsNext => Tropical::ZERO,
        }
    }

    fn read(&self, state: State, symbol: Option<&Symbol>, mut each: impl FnMut(Tropical, State)) {
        let nodes = &self.lattice.nodes;
        match symbol.copied() {
            None => {}
            Some(Symbol::Bar { .. }) if state.bar == BarKind::AwaitsNext => {}
            Some(Symbol::Bar { grammar }) => self.open_bar(state, grammar, each),
            Some(Symbol::Divide { length, optional: true, .. }) if !self.divides(state, length) => {
            }
            Some(Symbol::Divide { .. } | Symbol::Close) => each(Tropical::ONE, state),
            Some(Symbol::Leaf { kind, length }) if kind.is_onset() => {
                for arc in
                    self.lattice.arcs(state.node).iter().filter(|arc| arc.written == state.elapsed)
                {
                    let next = &nodes[arc.to as usize];
                    let in_this_bar = match state.bar {
                        BarKind::HoldsLast => {
                            next.onset.position - nodes[state.node as usize].onset.position
                                == arc.written
                        }
                        BarKind::Empty => false,
                        BarKind::AwaitsNext => true,
                    };
                    if in_this_bar
                        && next.onset.lane == state.lane
                        && (arc.graces > 0) == (kind == Leaf::Grace)
                        && length <= next.latest
                    {
                        each(
                            Tropical(f64::from(arc.cost)),
                            State {
                                node: arc.to,
                                bar: BarKind::HoldsLast,
                                elapsed: length,
                                ..state
                            },
                        );
                    }
                }
            }
            Some(Symbol::Leaf { kind, length }) => {
                let elapsed = state.elapsed + length;
                if elapsed <= nodes[state.node as usize].latest {
                    let cost = if state.node == 0 && kind == Leaf::Tie { OPENING_TIE } else { 0.0 };
                    each(Tropical(f64::from(cost)), State { elapsed, ..state });
                }
            }
        }
    }
}
