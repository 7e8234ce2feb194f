//! One search that is worth making.

use std::sync::{Arc, OnceLock};

use super::approach::Approach;
use super::context::Context;
use super::heard_draft::HeardDraft;
use super::plan::Plan;
use crate::listen::{Answers, Evidence};
use crate::music::{Meter, Time};
use crate::rhythm::decode::{Draft, Lattice};
use crate::rhythm::transducer::{Constraints, Heard, Transducer, Weighting};

/// What the networks are told. Candidates that share one share their answers.
pub struct NetworkInput {
    pub drafted: Arc<HeardDraft>,
    pub approach: Approach,
    pub plan: Plan,
    /// Each note's time, in the parse that the bar network is to read.
    pub written: Vec<Time>,
    /// The notes that are known to start bars, in order.
    pub downbeats: Vec<usize>,
    pub output: OnceLock<NetworkOutput>,
}

#[derive(Default)]
pub struct NetworkOutput {
    /// The first network's, if it has listened again.
    pub again: Option<Evidence>,
    pub second: Option<Answers>,
}

#[derive(Clone)]
pub struct Candidate {
    pub kind: Kind,
    pub input: Arc<NetworkInput>,
    pub constraints: Constraints,
}

/// Where a candidate comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The best plan, or the file's bars.
    Planned,
    OtherBars,
    OtherLevel,
    /// An earlier reading: in another spelling, or with its bar lines moved.
    Respelled,
    Moved,
}

/// A candidate with what the beam found for it.
#[derive(Clone)]
pub struct Parse {
    pub candidate: Candidate,
    pub draft: Arc<Draft>,
    /// `None` once it has been given up for its memory. The beam finds the same one again.
    pub lattice: Option<Arc<Lattice>>,
}

impl NetworkInput {
    pub(super) fn new(
        drafted: &Arc<HeardDraft>,
        approach: Approach,
        plan: &Plan,
        read: &Draft,
    ) -> Self {
        NetworkInput {
            drafted: Arc::clone(drafted),
            approach,
            plan: plan.clone(),
            written: read.written(),
            downbeats: Vec::new(),
            output: OnceLock::new(),
        }
    }

    pub fn heard<'a>(&'a self, context: &Context<'a>) -> Heard<'a> {
        let output = self.output.get();
        let again = output.and_then(|output| output.again.as_ref());
        let second = output.and_then(|output| output.second.as_ref());
        Heard { first: again.or(self.drafted.first(context)), second }
    }
}

impl Candidate {
    /// A search under the input's plan. `odd` has the lengths that a single bar may have.
    pub(super) fn new(
        context: &Context,
        kind: Kind,
        input: Arc<NetworkInput>,
        odd: &[Meter],
    ) -> Candidate {
        let mut constraints = input.plan.constraints(context, &input.approach, odd);
        context.window.inspect(|window| window.hold(&mut constraints));
        constraints.strokes.pack();
        Candidate { kind, input, constraints }
    }

    pub fn weighted(&self, weighting: Weighting) -> Candidate {
        let constraints = Constraints { weighting, ..self.constraints.clone() };
        Candidate { constraints, ..self.clone() }
    }

    pub fn transducer<'a>(&'a self, context: &Context<'a>) -> Transducer<'a> {
        context.transducer(&self.constraints, self.input.heard(context))
    }
}
