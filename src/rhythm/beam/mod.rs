//! The pruning: a beam over the flattened grammars, which leaves a narrow lattice of the swA.
//!
//! Each lane keeps its own beam, so that a meter which starts badly can still win on the whole piece.

mod frontier;
mod routes;
mod trail;

use self::frontier::{Frontier, Hypothesis, Step};
use self::routes::{Route, Routes};
use self::trail::{Link, START, Trail};
use super::Error;
use super::cues::Cues;
use super::lattice::Lattice;
use super::model::{Arrival, Model};
use super::pulse::{Expectation, Pulse};
use super::stroke::Stroke;
use super::table::Table;
use crate::grammar::Leaf;
use crate::listen::Evidence;
use crate::music::Time;

/// Strokes between two calls of `keep_going`.
const PROGRESS_STEP: usize = 256;
/// A change of meter is only tried towards a lane whose fare is at most this much dearer.
const CHANGE_FARE: f32 = 0.5;

/// `None` if every hypothesis was lost.
pub(super) fn prune(
    model: &Model,
    tables: &[Table],
    strokes: &[Stroke],
    evidence: Option<&Evidence>,
    keep_going: &dyn Fn(f32) -> bool,
) -> Result<Option<Lattice>, Error> {
    let mut beam = Beam {
        model,
        strokes,
        routes: model
            .lanes
            .iter()
            .map(|lane| Routes::new(lane, &tables[usize::from(lane.grammar)]))
            .collect(),
        frontier: Frontier::new(model),
        trail: Trail::new(),
        waiting: vec![0.0; model.lanes.len()],
        fares: Vec::new(),
        shortlist: Vec::new(),
        expectations: Vec::new(),
    };
    let mut hypotheses = Vec::new();
    for (index, stroke) in strokes.iter().enumerate() {
        if index % PROGRESS_STEP == 0 && !keep_going(index as f32 / strokes.len() as f32) {
            return Err(Error::Cancelled);
        }
        beam.advance(index, &Cues::of(stroke, evidence, &model.weights), &mut hypotheses);
    }
    let endings = hypotheses.iter().filter(|hypothesis| hypothesis.graces == 0).map(|hypothesis| {
        let to_bar_line = beam.routes[usize::from(hypothesis.lane)]
            .leaving(hypothesis.slot, hypothesis.leaf)
            .to_bar_line;
        (hypothesis.node, hypothesis.cost + to_bar_line, hypothesis.carried)
    });
    let endings: Vec<_> = endings.filter(|ending| ending.1.is_finite()).collect();
    Ok(beam.trail.into_lattice(&endings))
}

struct Beam<'a> {
    model: &'a Model,
    strokes: &'a [Stroke],
    routes: Vec<Routes<'a>>,
    frontier: Frontier,
    trail: Trail,
    /// For each lane, the cost of having met only grace notes so far.
    waiting: Vec<f32>,
    fares: Vec<f32>,
    shortlist: Vec<Route>,
    expectations: Vec<Expectation>,
}

impl Beam<'_> {
    fn advance(&mut self, index: usize, cues: &Cues, hypotheses: &mut Vec<Hypothesis>) {
        self.fares.clear();
        self.fares.extend(self.model.lanes.iter().map(|lane| lane.fare(cues)));
        self.open(index, cues);

        // Hypotheses at one slot share their routes. The best go first, to narrow the beam early.
        let pinned = self.model.pin.is_some();
        let source = |h: &Hypothesis| {
            (h.family, h.slot, h.leaf as u8, if pinned { h.at } else { Time::ZERO })
        };
        hypotheses
            .sort_unstable_by(|a, b| source(a).cmp(&source(b)).then(a.cost.total_cmp(&b.cost)));
        let mut groups: Vec<&[Hypothesis]> =
            hypotheses.chunk_by(|a, b| source(a) == source(b)).collect();
        groups.sort_by(|a, b| a[0].cost.total_cmp(&b[0].cost));
        for group in groups {
            self.pass_by(index, group);
            self.start_leaves(index, cues, group);
        }

        let paid = self.frontier.settle(index, &self.routes, &mut self.trail, hypotheses);
        self.trail.base += f64::from(paid);
        self.trail.collect_garbage(hypotheses);
    }

    /// The stroke as the first onset of the piece.
    fn open(&mut self, index: usize, cues: &Cues) {
        let stroke = &self.strokes[index];
        let leaf = if index == 0 { Leaf::Note } else { Leaf::Grace };
        for (number, lane) in self.model.lanes.iter().enumerate() {
            let carried = self.waiting[number] + self.fares[number];
            let so_far = carried - self.trail.base as f32;
            let hopeless = stroke.must_start() || so_far > self.model.weights.beam;
            self.waiting[number] = if hopeless { f32::INFINITY } else { carried + stroke.grace };
            if !carried.is_finite() {
                continue;
            }
            let routes = &self.routes[number];
            for (slot, spot) in
                routes.spots.iter().enumerate().filter(|(slot, _)| routes.table.holds(*slot, leaf))
            {
                let Some((at, off_grid)) = self.model.opening(stroke, lane, spot) else { continue };
                let cost = self.model.spot_cost(stroke, cues, lane, spot) + off_grid;
                let hypothesis = Hypothesis {
                    cost: so_far + cost + routes.table.openings[slot],
                    carried: 0.0,
                    node: START,
                    onset: index as u32,
                    slot: slot as u32,
                    lane: number as u16,
                    leaf,
                    graces: 0,
                    pulse: Pulse::default(),
                    family: u16::MAX,
                    at,
                };
                let link = Link {
                    from: START,
                    written: spot.position,
                    cost: carried + cost,
                    graces: index as u32,
                };
                self.frontier.offer(hypothesis, Step::Arrived(link));
            }
        }
    }

    /// The stroke as part of the last onset, or as a grace note to the next.
    fn pass_by(&mut self, index: usize, group: &[Hypothesis]) {
        let stroke = &self.strokes[index];
        let (fare, last) =
            (self.fares[usize::from(group[0].lane)], index + 1 == self.strokes.len());
        for hypothesis in group.iter().filter(|_| !stroke.must_start()) {
            let mut pass = |cost: f32, graces| {
                let (cost, carried) = (hypothesis.cost + cost, hypothesis.carried + cost);
                if cost <= self.frontier.limit(hypothesis, hypothesis.lane) {
                    self.frontier
                        .offer(Hypothesis { cost, carried, graces, ..*hypothesis }, Step::Passed);
                }
            };
            if hypothesis.graces == 0 {
                pass(stroke.stay + fare, 0);
            }
            if !last && self.routes[usize::from(hypothesis.lane)].has_graces {
                pass(stroke.grace + fare, hypothesis.graces + 1);
            }
        }
    }

    /// The stroke as the next onset.
    fn start_leaves(&mut self, index: usize, cues: &Cues, group: &[Hypothesis]) {
        let (model, stroke) = (self.model, &self.strokes[index]);
        let lane = &model.lanes[usize::from(group[0].lane)];
        if group[0].cost + stroke.start > self.frontier.limit(&group[0], group[0].lane) {
            return;
        }
        let since = |hypothesis: &Hypothesis| self.strokes[hypothesis.onset as usize].moment;
        let mut gap = (group[0].onset, model.gap(since(&group[0]), stroke.moment));
        self.expectations.clear();
        for hypothesis in group {
            if hypothesis.onset != gap.0 {
                gap = (hypothesis.onset, model.gap(since(hypothesis), stroke.moment));
            }
            self.expectations.push(Expectation::new(hypothesis.pulse, &gap.1, &model.weights));
        }
        let longest = self
            .expectations
            .iter()
            .map(|expectation| expectation.longest(lane.tempos.0))
            .max()
            .unwrap_or(0);
        let longest = model.longest_of(longest, group[0].at, stroke.moment, lane);
        let shortest =
            stroke.moment.on_grid.map_or(Time::ZERO, |played| played - model.reach() - group[0].at);
        self.list_routes(index, cues, &group[0], (shortest, longest));

        for route in &self.shortlist {
            let (lane, routes) =
                (&model.lanes[usize::from(route.lane)], &self.routes[usize::from(route.lane)]);
            for (hypothesis, expectation) in group.iter().zip(&self.expectations) {
                let before_timing = hypothesis.cost + route.cost;
                let limit = self.frontier.limit(hypothesis, route.lane);
                if before_timing > limit {
                    break;
                }
                if before_timing + expectation.least(route.interval.log) > limit {
                    continue;
                }
                let leaf = if hypothesis.graces > 0 { Leaf::Grace } else { Leaf::Note };
                if !routes.table.holds(route.slot as usize, leaf) {
                    continue;
                }
                let (at, written) = (hypothesis.at + route.written, route.written);
                let arrival = Arrival {
                    lane,
                    spot: &routes.spots[route.slot as usize],
                    at,
                    written,
                    interval: route.interval,
                };
                let since = self.strokes[hypothesis.onset as usize].moment;
                model.timing(
                    stroke,
                    cues,
                    since,
                    hypothesis.pulse,
                    expectation,
                    &arrival,
                    |timing, pulse| {
                        let cost = before_timing + timing;
                        if cost <= self.frontier.limit(hypothesis, route.lane) {
                            let paid = hypothesis.carried + (route.cost - route.grammar) + timing;
                            let link = Link {
                                from: hypothesis.node,
                                written,
                                cost: paid,
                                graces: hypothesis.graces,
                            };
                            let (onset, slot, lane) = (index as u32, route.slot, route.lane);
                            let next = Hypothesis {
                                cost,
                                carried: 0.0,
                                node: START,
                                onset,
                                slot,
                                lane,
                                leaf,
                                graces: 0,
                                pulse,
                                at,
                                family: hypothesis.family,
                            };
                            self.frontier.offer(next, Step::Arrived(link));
                        }
                    },
                );
            }
        }
    }

    /// Fills the shortlist with the routes that the best hypothesis at a slot can afford.
    fn list_routes(
        &mut self,
        index: usize,
        cues: &Cues,
        best: &Hypothesis,
        (shortest, longest): (Time, Time),
    ) {
        let (model, stroke) = (self.model, &self.strokes[index]);
        let home = usize::from(best.lane);
        self.shortlist.clear();
        let routes = &mut self.routes[home];
        routes.price_spots(index, |lane, spot| {
            model.spot_cost(stroke, cues, lane, spot) + self.fares[home]
        });
        routes.leaving(best.slot, best.leaf);
        let routes = &self.routes[home];
        let (from, leaving) =
            (routes.spots[best.slot as usize], routes.known(best.slot, best.leaf));
        let mut bar_line = routes.lane.meter.bar_length() - from.position;
        let stays = model.bar_line(home, home, best.at + bar_line).is_some();
        let near = if stays { longest } else { longest.min(bar_line - Time::from_units(1)) };
        let budget = self.frontier.limit(best, best.lane) - best.cost;
        for route in leaving.near.iter().take_while(|route| route.written <= near) {
            let cost = route.grammar
                + routes.prices[route.slot as usize]
                + cues.interval[usize::from(route.interval.class)];
            if cost <= budget && route.written >= shortest {
                self.shortlist.push(Route { cost, lane: best.lane, ..*route });
            }
        }

        let (mut lane, mut grammar, mut next_bar) = (home, leaving.to_bar_line, true);
        while bar_line <= longest && grammar.is_finite() {
            for (to, target) in model.lanes.iter().enumerate() {
                let Some(change) = model.bar_line(lane, to, best.at + bar_line) else { continue };
                let unpromising = change > 0.0
                    && model.pin.is_none()
                    && self.fares[to] > self.fares[home] + CHANGE_FARE;
                let budget = self.frontier.limit(best, to as u16) - best.cost - grammar - change;
                if (next_bar && to == home)
                    || unpromising
                    || budget < 0.0
                    || bar_line + target.meter.bar_length() < shortest
                {
                    continue;
                }
                let routes = &mut self.routes[to];
                routes.price_spots(index, |lane, spot| {
                    model.spot_cost(stroke, cues, lane, spot) + self.fares[to]
                });
                for (slot, spot) in routes
                    .spots
                    .iter()
                    .enumerate()
                    .take_while(|(_, spot)| bar_line + spot.position <= longest)
                {
                    let (entry, written) = (routes.table.entries[slot], bar_line + spot.position);
                    if entry + routes.prices[slot] <= budget
                        && entry.is_finite()
                        && written >= shortest
                        && let Some(interval) = *routes
                            .far
                            .entry(written + spot.delay - from.delay)
                            .or_insert_with(|| target.interval(written, &from, spot))
                    {
                        let grammar = grammar + entry;
                        let cost = grammar
                            + change
                            + routes.prices[slot]
                            + cues.interval[usize::from(interval.class)];
                        self.shortlist.push(Route {
                            written,
                            interval,
                            slot: slot as u32,
                            lane: to as u16,
                            grammar,
                            cost,
                        });
                    }
                }
            }
            lane = model.empty_bar(lane, best.at + bar_line);
            grammar += self.routes[lane].table.empty_bar();
            bar_line += model.lanes[lane].meter.bar_length();
            next_bar = false;
        }
    }
}
