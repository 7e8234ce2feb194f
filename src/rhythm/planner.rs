//! Sets up searches of one performance, and holds what they share.

use std::cell::Cell;

use super::counting::Counting;
use super::grid::Pin;
use super::lane::Lane;
use super::model::Model;
use super::stroke::{Stroke, strokes};
use super::survey::Survey;
use super::table::Table;
use super::weights::Weights;
use super::{Error, Hints, Offer, Reading, Request, beam, exact, search};
use crate::grammar::Grammar;
use crate::listen::{Evidence, Head};
use crate::music::{Meter, Performance, Seconds};

/// The share of the work that is the pruning of the first search.
const PRUNING_SHARE: f32 = 0.8;

/// All that one search needs.
#[derive(Clone)]
pub(super) struct Plan {
    pub model: Model,
    pub strokes: Vec<Stroke>,
}

pub(super) struct Planner<'a> {
    pub performance: &'a Performance,
    pub request: &'a Request<'a>,
    pub weights: Weights,
    evidence: Option<&'a Evidence>,
    survey: Option<Survey>,
    grammars: Vec<Grammar>,
    /// One for each grammar.
    tables: Vec<Table>,
    progress: Cell<f32>,
}

impl<'a> Planner<'a> {
    pub fn new(
        performance: &'a Performance,
        evidence: Option<&'a Evidence>,
        request: &'a Request<'a>,
        weights: Weights,
    ) -> Self {
        let grammars = match &request.offer {
            Offer::Given(grammars) => grammars.clone(),
            Offer::Any(_) => Vec::new(),
        };
        let tables = grammars.iter().map(|grammar| Table::new(grammar.layout())).collect();
        let survey = evidence.map(|evidence| Survey::of(evidence, performance.notes.len()));
        Planner {
            performance,
            request,
            weights,
            evidence,
            survey,
            grammars,
            tables,
            progress: Cell::new(0.0),
        }
    }

    pub fn into_grammars(self) -> Vec<Grammar> {
        self.grammars
    }

    pub fn hints(&self) -> &'a Hints {
        self.request.hints
    }

    pub fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()
    }

    pub fn counting(&self, tempo: Option<(f64, f64)>) -> Counting<'_> {
        Counting {
            survey: self.survey.as_ref(),
            weights: &self.weights,
            tempo,
            swing: self.hints().swing,
        }
    }

    /// For each stroke, its moment and a rough chance that it starts a bar.
    pub fn downbeat_chances(&self) -> Vec<(Seconds, f64)> {
        let chance = |stroke: &Stroke| match self.evidence {
            Some(evidence) => (-evidence.cost(stroke.notes.start, Head::Downbeat, 1)).exp(),
            None => (stroke.accent / 2.0).clamp(0.02, 1.0),
        };
        let strokes = strokes(&self.performance.notes, None, None, &self.weights);
        strokes.iter().map(|stroke| (stroke.moment.seconds(), f64::from(chance(stroke)))).collect()
    }

    /// The grammars on offer for a meter.
    pub fn grammars_for(&mut self, meter: Meter) -> Vec<usize> {
        if let Offer::Any(make) = self.request.offer
            && !self.grammars.iter().any(|grammar| grammar.meter() == meter)
            && let Some(grammar) = make(meter)
        {
            self.tables.push(Table::new(grammar.layout()));
            self.grammars.push(grammar);
        }
        (0..self.grammars.len()).filter(|&index| self.grammars[index].meter() == meter).collect()
    }

    /// The meters that the user offers, or else those worth trying.
    pub fn meters(&self, tempo: Option<(f64, f64)>) -> Vec<Meter> {
        let Offer::Given(grammars) = &self.request.offer else {
            return self.counting(tempo).meters();
        };
        let meters: Vec<Meter> = grammars.iter().map(Grammar::meter).collect();
        meters
            .iter()
            .enumerate()
            .filter(|(index, meter)| !meters[..*index].contains(meter))
            .map(|(_, &meter)| meter)
            .collect()
    }

    /// A search among `meters`, at a tempo within `tempo` beats a minute.
    pub fn plan(&mut self, meters: &[Meter], tempo: Option<(f64, f64)>, pin: Option<Pin>) -> Plan {
        let offered: Vec<(usize, Meter)> = meters
            .iter()
            .flat_map(|&meter| {
                self.grammars_for(meter).into_iter().map(move |grammar| (grammar, meter))
            })
            .collect();
        let counting = self.counting(tempo);
        let lanes_of = |&(grammar, meter): &(usize, Meter)| match self.request.offer {
            Offer::Given(_) => counting.given(grammar, meter),
            Offer::Any(_) => counting.chosen(grammar, meter),
        };
        let lanes: Vec<Lane> = offered.iter().flat_map(lanes_of).collect();
        if lanes.is_empty() {
            let lanes = offered
                .iter()
                .map(|&(grammar, meter)| counting.lane(grammar, meter, meter))
                .collect();
            return self.plan_lanes(lanes, self.weights.without_counting(), pin);
        }
        self.plan_lanes(lanes, self.weights, pin)
    }

    pub fn plan_lanes(&self, lanes: Vec<Lane>, weights: Weights, pin: Option<Pin>) -> Plan {
        let weights = match &pin {
            Some(pin) if pin.sequenced => weights.on_grid().sequenced(),
            Some(_) => weights.on_grid(),
            None => weights,
        };
        let strokes = strokes(&self.performance.notes, self.evidence, pin.as_ref(), &weights);
        Plan { model: Model { weights, lanes, pin }, strokes }
    }

    /// `None` if no word fits the plan, even with the beam widened.
    pub fn search(&self, plan: &Plan) -> Result<Option<Reading>, Error> {
        let keep_going = |share: f32| {
            self.progress.set(self.progress.get().max(share * PRUNING_SHARE));
            (self.request.keep_going)(self.progress.get())
        };
        let mut model = plan.model.clone();
        for _ in 0..3 {
            if let Some(lattice) =
                beam::prune(&model, &self.tables, &plan.strokes, self.evidence, &keep_going)?
                && let Some(found) = search::on_lattice(&lattice, &model, &self.grammars)?
            {
                return Ok(Some(Reading::new(found, plan, self.hints().swing)));
            }
            log::debug!("the pruning lost every path; widening the search");
            model.weights = model.weights.widened();
            // A coarse grammar may have no place near a note.
            model.pin.iter_mut().for_each(|pin| pin.reach = pin.reach * 4);
        }
        Ok(None)
    }

    /// The best word of the whole product. `pruned` is the plan's pruned result, which bounds it.
    pub fn search_exactly(&self, plan: &Plan, pruned: &Reading) -> Result<Reading, Error> {
        let keep_going = || (self.request.keep_going)(self.progress.get());
        let grammars = (&self.grammars[..], &self.tables[..]);
        let found = exact::search(plan, self.evidence, grammars, pruned.weight, &keep_going)?;
        Ok(Reading::new(found.ok_or(Error::Unwritable)?, plan, self.hints().swing))
    }
}
