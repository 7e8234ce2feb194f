//! The onsets behind the beam, from which the lattice is cut.

use super::frontier::Hypothesis;
use crate::music::Time;
use crate::rhythm::lattice::{Arc, Lattice, Onset};

/// The node before the first onset.
pub(super) const START: u32 = 0;
/// The lattice keeps the paths that cost at most this much more than the best.
pub(super) const RIVAL_MARGIN: f32 = 1.0;
/// The fewest nodes worth a collection of garbage.
const COLLECTION_FLOOR: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: u32,
    pub written: Time,
    /// The transducer's alone.
    pub cost: f32,
    pub graces: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub onset: Onset,
    pub link: Link,
    /// The second best way here, and how much more it costs.
    pub rival: Option<(Link, f32)>,
}

/// Each node comes after those that it links to.
pub(super) struct Trail {
    nodes: Vec<Node>,
    /// What has been taken off the costs of all hypotheses.
    pub base: f64,
    next_collection: usize,
}

impl Node {
    fn links(&self) -> impl Iterator<Item = (Link, f32)> {
        std::iter::once((self.link, 0.0)).chain(self.rival)
    }
}

impl Trail {
    pub fn new() -> Trail {
        let link = Link { from: START, written: Time::ZERO, cost: 0.0, graces: 0 };
        let start = Node { onset: Onset::default(), link, rival: None };
        Trail { nodes: vec![start], base: 0.0, next_collection: COLLECTION_FLOOR }
    }

    pub fn push(&mut self, node: Node) -> u32 {
        self.nodes.push(node);
        self.nodes.len() as u32 - 1
    }

    /// Drops the nodes that no hypothesis leads back to, once there are enough of them.
    pub fn collect_garbage(&mut self, hypotheses: &mut [Hypothesis]) {
        if self.nodes.len() >= self.next_collection {
            let renamed = self.keep(hypotheses.iter().map(|hypothesis| (hypothesis.node, 0.0)));
            hypotheses
                .iter_mut()
                .for_each(|hypothesis| hypothesis.node = renamed[hypothesis.node as usize]);
            self.next_collection = 2 * self.nodes.len() + COLLECTION_FLOOR;
        }
    }

    /// Each ending is a last node, its whole cost, and the transducer's cost after that node.
    pub fn into_lattice(mut self, endings: &[(u32, f32, f32)]) -> Option<Lattice> {
        let best = endings.iter().map(|ending| ending.1).min_by(f32::total_cmp)?;
        let endings: Vec<_> =
            endings.iter().filter(|ending| ending.1 - best <= RIVAL_MARGIN).collect();
        let renamed = self.keep(endings.iter().map(|ending| (ending.0, ending.1 - best)));
        let arcs = self.nodes.iter().enumerate().skip(1).flat_map(|(to, node)| {
            node.links().map(move |(Link { from, written, cost, graces }, _)| Arc {
                from,
                to: to as u32,
                written,
                cost,
                graces,
            })
        });
        let endings = endings.iter().map(|ending| (renamed[ending.0 as usize], ending.2));
        Some(Lattice::new(self.nodes.iter().map(|node| node.onset), arcs.collect(), endings))
    }

    /// Keeps what lies on a path within the margin to one of the given nodes, each with the slack
    /// that it has used up. Returns the new index of each node that was kept.
    fn keep(&mut self, ends: impl Iterator<Item = (u32, f32)>) -> Vec<u32> {
        let mut slack = vec![f32::INFINITY; self.nodes.len()];
        for (node, used) in ends.chain([(START, 0.0)]) {
            slack[node as usize] = slack[node as usize].min(used);
        }
        for (index, node) in self.nodes.iter_mut().enumerate().rev() {
            let used = slack[index];
            if used.is_finite() {
                node.rival = node.rival.filter(|(_, more)| used + more <= RIVAL_MARGIN);
                for (link, more) in node.links() {
                    slack[link.from as usize] = slack[link.from as usize].min(used + more);
                }
            }
        }
        let mut renamed = vec![START; self.nodes.len()];
        let mut kept = 0;
        for index in (0..self.nodes.len()).filter(|&index| slack[index].is_finite()) {
            let mut node = self.nodes[index];
            node.link.from = renamed[node.link.from as usize];
            if let Some((link, _)) = &mut node.rival {
                link.from = renamed[link.from as usize];
            }
            renamed[index] = kept as u32;
            self.nodes[kept] = node;
            kept += 1;
        }
        self.nodes.truncate(kept);
        renamed
    }
}
