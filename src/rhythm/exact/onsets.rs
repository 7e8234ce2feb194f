//! The product as steps from onset to onset, with all their cost that the tempo has no part in.

use super::MOST_MARKINGS;
use crate::grammar::Leaf;
use crate::music::Time;
use crate::rhythm::Error;
use crate::rhythm::lane::{Interval, Spot};
use crate::rhythm::model::{Arrival, Model};
use crate::rhythm::pulse::{Expectation, LogSteps, Pulse};
use crate::rhythm::table::Table;
use crate::rhythm::tracker::{Input, LastOnset};

/// A stroke as the start of a leaf.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Onset {
    pub stroke: usize,
    pub lane: u16,
    pub slot: u16,
    pub graced: bool,
    /// On a true grid, its time there; else zero.
    pub at: Time,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub to: Onset,
    pub written: Time,
    pub interval: Interval,
    /// How many strokes before `to` are its grace notes.
    pub graces: usize,
    /// All but what `Model::timing` adds.
    pub fixed: f32,
    /// The grammar's share of that.
    pub grammar: f32,
    /// No way to the end that takes this step costs less than this, and its timing off a grid.
    pub least: f32,
    /// The share of `least` that comes after the step.
    pub after: f32,
}

/// Slots with the grammar's cost to reach each, cheapest first, and the cost to the bar line.
struct Reach {
    slots: Vec<(f32, u16)>,
    bar_line: f32,
}

impl Reach {
    fn new(mut costs: Vec<f32>) -> Reach {
        let bar_line = costs.pop().unwrap_or(f32::INFINITY);
        let mut slots: Vec<_> =
            costs.into_iter().zip(0..).filter(|way| way.0.is_finite()).collect();
        slots.sort_by(|a, b| a.0.total_cmp(&b.0));
        Reach { slots, bar_line }
    }
}

struct Bar<'a> {
    table: &'a Table,
    spots: Vec<Spot>,
    entries: Reach,
    /// By slot, after a plain note and after a graced one.
    onward: Vec<[Reach; 2]>,
}

/// What is known of a stroke at one slot.
#[derive(Clone, Copy)]
struct Costs {
    /// For starting a leaf there.
    price: f32,
    /// No way from there to the end costs less, after a plain note and after a graced one.
    to_end: [f32; 2],
}

pub(super) struct Onsets<'a> {
    pub model: &'a Model,
    pub inputs: &'a [Input<'a>],
    /// One for each lane.
    bars: Vec<Bar<'a>>,
    /// By stroke, lane and slot.
    costs: Vec<Vec<Vec<Costs>>>,
    /// By stroke: no onset there costs less than this, with all that follows it.
    pub least: Vec<f32>,
}

impl<'a> Onsets<'a> {
    pub fn new(
        model: &'a Model,
        tables: &'a [Table],
        inputs: &'a [Input<'a>],
    ) -> Result<Self, Error> {
        let tables = model.lanes.iter().map(|lane| &tables[usize::from(lane.grammar)]);
        if tables.clone().map(|table| table.slots.len().pow(2)).sum::<usize>() > MOST_MARKINGS {
            return Err(Error::TooManyMarkings { limit: MOST_MARKINGS });
        }
        let bars = tables.zip(&model.lanes).map(|(table, lane)| Bar {
            table,
            spots: table.slots.iter().map(|slot| lane.spot(slot.position)).collect(),
            entries: Reach::new(table.entries.clone()),
            onward: (0..table.slots.len())
                .map(|slot| {
                    [Leaf::Note, Leaf::Grace].map(|leaf| Reach::new(table.onward(slot, leaf)))
                })
                .collect(),
        });
        let bars: Vec<Bar> = bars.collect();
        let costs_of = |Input { stroke, cues, .. }: &Input| {
            let in_lane = |(bar, lane): (&Bar, _)| {
                let prices = bar.spots.iter().map(|spot| model.spot_cost(stroke, cues, lane, spot));
                let unknown = [f32::INFINITY; 2];
                prices
                    .map(|price| Costs { price: price + lane.fare(cues), to_end: unknown })
                    .collect()
            };
            bars.iter().zip(&model.lanes).map(in_lane).collect()
        };
        let costs = inputs.iter().map(costs_of).collect();
        Ok(Onsets { model, inputs, bars, costs, least: vec![0.0; inputs.len()] })
    }

    fn spot(&self, onset: Onset) -> &Spot {
        &self.bars[usize::from(onset.lane)].spots[usize::from(onset.slot)]
    }

    fn costs(&self, onset: Onset) -> Costs {
        self.costs[onset.stroke][usize::from(onset.lane)][usize::from(onset.slot)]
    }

    fn off_grid(&self, onset: Onset) -> f32 {
        let pinned = self.model.pin.as_ref().zip(self.inputs[onset.stroke].stroke.moment.on_grid);
        let cost = pinned.map(|(pin, played)| pin.cost(played, onset.at, self.spot(onset)));
        cost.map_or(0.0, |cost| self.model.weights.off_grid * cost)
    }

    /// What an onset costs whatever came before it.
    pub fn price(&self, onset: Onset) -> f32 {
        self.costs(onset).price + self.off_grid(onset)
    }

    /// No way from just after this onset to the end costs less.
    pub fn after(&self, onset: Onset) -> f32 {
        let by_stroke = self.least[onset.stroke] - self.price(onset);
        self.costs(onset).to_end[usize::from(onset.graced)].max(by_stroke)
    }

    /// The transducer's record of an onset.
    pub fn remembered(&self, onset: Onset, pulse: Pulse) -> LastOnset {
        let (moment, position) =
            (self.inputs[onset.stroke].stroke.moment, self.spot(onset).position);
        LastOnset { moment, lane: onset.lane, position, at: onset.at, pulse }
    }

    /// A stroke at each slot that can hold it.
    fn slots(&self, stroke: usize) -> impl Iterator<Item = Onset> {
        self.bars.iter().zip(0..).flat_map(move |(bar, lane)| {
            let kinds = (0..bar.spots.len() as u16).flat_map(|slot| [(slot, false), (slot, true)]);
            let onsets = kinds.map(move |(slot, graced)| Onset {
                stroke,
                lane,
                slot,
                graced,
                at: Time::ZERO,
            });
            onsets.filter(|onset| {
                bar.table
                    .holds(onset.slot.into(), if onset.graced { Leaf::Grace } else { Leaf::Note })
            })
        })
    }

    /// All that a stroke can be, whatever came before.
    pub fn of_stroke(&self, stroke: usize) -> Vec<Onset> {
        let mut onsets: Vec<Onset> = self.slots(stroke).collect();
        if let Some((pin, played)) =
            self.model.pin.as_ref().zip(self.inputs[stroke].stroke.moment.on_grid)
        {
            // Bars start on sixteenths, or on a finer unit of some meter.
            let sixteenth = Time::WHOLE.units() / 16;
            let finest =
                self.model.lanes.iter().map(|lane| lane.meter.denominator()).fold(16, u8::max);
            let unit = Time::WHOLE.units() / i64::from(finest);
            let reach = pin.reach.units() + sixteenth;
            let placed = |onset: Onset| {
                let meter = self.model.lanes[usize::from(onset.lane)].meter;
                let mut times: Vec<Time> = (-reach..=reach)
                    .step_by(sixteenth as usize)
                    .map(|shift| played + Time::from_units(shift))
                    .filter_map(|near| pin.nearest(near, self.spot(onset).position, meter))
                    .collect();
                times.dedup();
                let offsets = (0..sixteenth).step_by(unit as usize).map(Time::from_units);
                let times =
                    times.into_iter().flat_map(move |at| offsets.clone().map(move |by| at + by));
                times.map(move |at| Onset { at, ..onset })
            };
            onsets = onsets.into_iter().flat_map(placed).collect();
        }
        onsets.retain(|&onset| self.price(onset).is_finite());
        onsets
    }

    /// Bounds the cost from each of a stroke's onsets to the end, given the bounds of later strokes.
    pub fn bound(&mut self, onsets: &[Onset]) {
        for &onset in onsets {
            let mut least =
                self.costs(onset).to_end[usize::from(onset.graced)].min(self.ending(onset));
            self.steps(onset, least.min(f32::MAX), |step| {
                least = least.min(step.least);
                least
            });
            let costs =
                &mut self.costs[onset.stroke][usize::from(onset.lane)][usize::from(onset.slot)];
            costs.to_end[usize::from(onset.graced)] = least;
        }
    }

    /// The costs for a stroke to stay with the onset before it, and to grace the next.
    fn passing(&self, stroke: usize, lane: u16) -> (f32, f32) {
        let Input { stroke, cues, .. } = &self.inputs[stroke];
        let fare = self.model.lanes[usize::from(lane)].fare(cues);
        let fare = if stroke.must_start() { f32::INFINITY } else { fare };
        (stroke.stay + fare, stroke.grace + fare)
    }

    /// The first onsets, each with the transducer's cost and the grammar's.
    pub fn openings(&self) -> impl Iterator<Item = (Onset, f32, f32)> {
        let firsts = (0..self.inputs.len()).flat_map(|stroke| self.slots(stroke));
        firsts.filter(|onset| onset.graced == (onset.stroke > 0)).filter_map(|onset| {
            let (lane, stroke) = (usize::from(onset.lane), self.inputs[onset.stroke].stroke);
            let (at, cost) =
                self.model.opening(stroke, &self.model.lanes[lane], self.spot(onset))?;
            let graces: f32 =
                (0..onset.stroke).map(|grace| self.passing(grace, onset.lane).1).sum();
            let at = if self.model.pin.is_some() { at } else { Time::ZERO };
            let grammar = self.bars[lane].table.openings[usize::from(onset.slot)];
            Some((Onset { at, ..onset }, graces + cost + self.costs(onset).price, grammar))
        })
    }

    fn onward(&self, from: Onset) -> &Reach {
        &self.bars[usize::from(from.lane)].onward[usize::from(from.slot)][usize::from(from.graced)]
    }

    /// The cost of this onset's being the last.
    pub fn ending(&self, last: Onset) -> f32 {
        let others =
            (last.stroke + 1..self.inputs.len()).map(|stroke| self.passing(stroke, last.lane).0);
        self.onward(last).bar_line + others.sum::<f32>()
    }

    /// Hands over the steps whose `least` is within `budget`. `each` returns the budget from then on.
    pub fn steps(&self, from: Onset, mut budget: f32, mut each: impl FnMut(Step) -> f32) {
        let (mut staying, mut gracing, mut graces) = (0.0f32, f32::INFINITY, 0);
        for stroke in from.stroke + 1..self.inputs.len() {
            for (passed, graces) in [(staying, 0), (gracing, graces)] {
                self.steps_to(from, stroke, (passed, graces), &mut budget, &mut each);
            }
            let (stay, grace) = self.passing(stroke, from.lane);
            graces = if gracing < staying { graces + 1 } else { 1 };
            (staying, gracing) = (staying + stay, staying.min(gracing) + grace);
            if staying.min(gracing) > budget {
                break;
            }
        }
    }

    fn steps_to(
        &self,
        from: Onset,
        stroke: usize,
        (passed, graces): (f32, usize),
        budget: &mut f32,
        each: &mut impl FnMut(Step) -> f32,
    ) {
        let (model, source, input) = (self.model, self.spot(from), &self.inputs[stroke]);
        let mut into_bar = |budget: &mut f32,
                            reach: &Reach,
                            lane: usize,
                            start: Time,
                            (before, toll)| {
            for &(grammar, slot) in &reach.slots {
                let grammar: f32 = before + grammar;
                let so_far: f32 = passed + toll + grammar;
                if so_far + self.least[stroke] > *budget {
                    break;
                }
                let costs = self.costs[stroke][lane][usize::from(slot)];
                if so_far + costs.price + costs.to_end[usize::from(graces > 0)] > *budget {
                    continue;
                }
                let spot = &self.bars[lane].spots[usize::from(slot)];
                let written = start + spot.position;
                let at = if model.pin.is_some() { from.at + written } else { Time::ZERO };
                let to = Onset { stroke, lane: lane as u16, slot, graced: graces > 0, at };
                let off_grid = self.off_grid(to);
                if so_far + off_grid > *budget {
                    continue;
                }
                let Some(interval) = model.lanes[lane].interval(written, source, spot) else {
                    continue;
                };
                let fixed = so_far + costs.price + input.cues.interval[usize::from(interval.class)];
                let after = self.after(to);
                let least = fixed + off_grid + after;
                if least <= *budget {
                    *budget =
                        each(Step { to, written, interval, graces, fixed, grammar, least, after });
                }
            }
        };

        let (mut lane, onward) = (usize::from(from.lane), self.onward(from));
        let (mut start, mut silence) = (Time::ZERO - source.position, onward.bar_line);
        into_bar(budget, onward, lane, start, (0.0, 0.0));
        let horizon = model.longest_of(
            LogSteps::MAX.into(),
            from.at,
            input.stroke.moment,
            &model.lanes[lane],
        );
        loop {
            start += model.lanes[lane].meter.bar_length();
            if start > horizon || passed + silence + self.least[stroke] > *budget {
                return;
            }
            for (next, bar) in self.bars.iter().enumerate() {
                if let Some(toll) = model.bar_line(lane, next, from.at + start) {
                    into_bar(budget, &bar.entries, next, start, (silence, toll));
                }
            }
            lane = model.empty_bar(lane, from.at + start);
            silence += self.bars[lane].entries.bar_line;
        }
    }

    /// What a pulse at `from` expects of a stroke, and the longest that may be written before it.
    pub fn expect(&self, from: Onset, pulse: Pulse, stroke: usize) -> (Expectation, Time) {
        let [since, next] = [from.stroke, stroke].map(|index| self.inputs[index].stroke.moment);
        let expectation =
            Expectation::new(pulse, &self.model.gap(since, next), &self.model.weights);
        let lane = &self.model.lanes[usize::from(from.lane)];
        let longest = self.model.longest(&expectation, from.at, next, lane);
        (expectation, longest)
    }

    /// The rest of a step's cost, with each pulse that may follow.
    pub fn timing(
        &self,
        from: Onset,
        (pulse, expectation): (Pulse, &Expectation),
        step: &Step,
        each: impl FnMut(f32, Pulse),
    ) {
        let (Step { to, written, interval, .. }, model) = (*step, self.model);
        let (lane, Input { stroke, cues, .. }) =
            (&model.lanes[usize::from(to.lane)], &self.inputs[to.stroke]);
        let arrival =
            Arrival { lane, spot: self.spot(to), at: from.at + written, written, interval };
        let since = self.inputs[from.stroke].stroke.moment;
        model.timing(stroke, cues, since, pulse, expectation, &arrival, each);
    }
}
