//! Drafts alone, for the bar network to learn from.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::decode::Decoder;
use super::model::{Heard, Transducer};
use super::policy::{Context, swing};
use super::{Hints, Offer, Request};
use crate::grammar::Grammar;
use crate::listen::Evidence;
use crate::music::{Meter, Performance, Time};

/// Keeps its grammars and their tables from take to take.
pub(crate) struct Drafter {
    decoder: Decoder<'static>,
    grammars: RefCell<BTreeMap<Meter, Grammar>>,
}

impl Default for Drafter {
    fn default() -> Drafter {
        Drafter { decoder: Decoder::new(&|_| true), grammars: RefCell::default() }
    }
}

impl Drafter {
    /// The time of each note in a draft of free playing.
    pub fn draft(
        &self,
        performance: &Performance,
        evidence: &Evidence,
        hints: &Hints,
    ) -> Option<Vec<Time>> {
        let grammar = |meter: Meter| {
            let mut grammars = self.grammars.borrow_mut();
            Some(grammars.entry(meter).or_insert_with(|| Grammar::for_meter(meter)).clone())
        };
        let offer = (hints.meter.and_then(grammar))
            .map_or(Offer::Any(&grammar), |given| Offer::Given(vec![given]));
        let request = Request { offer, hints, readings: 1, threads: 1, keep_going: &|_| true };
        let (evidence, notes) = (Some(evidence), &performance.notes);
        let swing = swing::guess(hints, evidence, notes.len());
        let constraints = Context { performance, evidence, request: &request, swing }.free();
        let heard = Heard { first: evidence, second: None };
        let grammars = |meter| request.offer.grammars(meter);
        let mut transducer = Transducer::new(notes, heard, &constraints, grammars);
        Some(self.decoder.draft(&mut transducer).ok()??.written)
    }
}
