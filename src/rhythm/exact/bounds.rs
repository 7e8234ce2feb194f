//! The cheapest way through the onsets, by Russian doll search.
//!
//! A bound that leaves out the tempo is too low by a little at each note, which over a few bars
//! is too low to rule anything out. So each ending of the performance is solved in turn, shortest
//! first, from every place in the bar and every pulse. Its cost bounds the longer endings, and is
//! too low only by what a free start is worth.

use rustc_hash::FxHashMap;

use super::MOST_MARKINGS;
use super::onsets::{Onset, Onsets, Step};
use crate::music::Time;
use crate::rhythm::Error;
use crate::rhythm::pulse::{Expectation, LogSteps, Pulse};
use crate::rhythm::stroke::Demand;

/// In all passes together: about fifteen seconds of work.
const MOST_VISITS: usize = 30_000_000;
/// How much a ceiling first rises when nothing fits under it, in nats, and how that rise grows.
const RISE: (f32, f32) = (0.5, 1.15);
/// The pruned search merges tempos, so its cost may be a little under that of any true run.
const DOUBT: f32 = 50.0;
/// How much more than is asked for to work out at once for a free start, in nats.
const SPARE: f32 = 2.0;

/// An onset with a pulse, and the cheapest way to it.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub onset: Onset,
    pub pulse: Pulse,
    /// Without the onset's own leaf.
    pub from_start: f32,
    pub graces: usize,
    /// The transducer's cost since the onset before.
    pub heard: f32,
    before: Option<u32>,
}

/// A cheapest way from the start, and its cost. `known` is about the cost of some way.
pub(super) fn cheapest_way(
    onsets: &mut Onsets,
    known: f32,
    keep_going: &dyn Fn() -> bool,
) -> Result<Option<(Vec<Visit>, f32)>, Error> {
    let mut sweep =
        Sweep { keep_going, visits: Vec::new(), layers: Vec::new(), made: 0, ceiling: 0.0 };
    for stroke in (0..onsets.inputs.len()).rev() {
        let starts = onsets.of_stroke(stroke);
        onsets.bound(&starts);
        let (onsets_now, mut free) = (&*onsets, FreeStarts::default());
        let floor = starts.iter().map(|&start| onsets_now.price(start) + onsets_now.after(start));
        let floor = floor.fold(f32::INFINITY, f32::min);
        let found = sweep.deepen(onsets_now, floor, known + DOUBT, |sweep| {
            let starts = starts.iter().map(|&start| free.leave(onsets_now, start, sweep));
            starts.fold(f32::INFINITY, f32::min)
        })?;
        onsets.least[stroke] = found.map_or(known + DOUBT, |(total, _)| total);
    }

    let onsets = &*onsets;
    let opening = |(onset, heard, grammar): (Onset, f32, f32)| {
        let (pulse, from_start) = (Pulse::default(), heard + grammar);
        Visit { onset, pulse, from_start, graces: onset.stroke, heard, before: None }
    };
    let firsts = onsets.openings().map(opening).filter(|first| first.from_start.is_finite());
    let firsts: Vec<_> = firsts.map(|first| (first, onsets.after(first.onset))).collect();
    let floor =
        firsts.iter().map(|(first, after)| first.from_start + after).fold(f32::INFINITY, f32::min);
    let found = sweep.deepen(onsets, floor, known + DOUBT, |sweep| {
        firsts.iter().for_each(|&(first, after)| sweep.offer(first, after));
        f32::INFINITY
    })?;
    log::debug!("{} onsets visited", sweep.made);
    Ok(found.map(|(total, last)| {
        let visit = |index: Option<u32>| index.map(|index| sweep.visits[index as usize]);
        let mut way: Vec<_> =
            std::iter::successors(visit(last), |next| visit(next.before)).collect();
        way.reverse();
        (way, total)
    }))
}

/// The cost of a way, and its last visit.
type Ending = Option<(f32, Option<u32>)>;

/// One pass over the strokes, which keeps every way that may end under a ceiling.
struct Sweep<'a> {
    keep_going: &'a dyn Fn() -> bool,
    ceiling: f32,
    visits: Vec<Visit>,
    /// By stroke, the index of each visit.
    layers: Vec<FxHashMap<Onset, FxHashMap<Pulse, u32>>>,
    /// The visits of all passes.
    made: usize,
}

impl Sweep<'_> {
    /// Raises the ceiling from `floor` until some way fits under it, which is then a cheapest.
    /// `begin` offers the first visits, and returns the cost of ending without any.
    fn deepen(
        &mut self,
        onsets: &Onsets,
        floor: f32,
        highest: f32,
        mut begin: impl FnMut(&mut Self) -> f32,
    ) -> Result<Ending, Error> {
        let (mut rise, mut tried) = (RISE.0, floor);
        while tried < highest {
            if !(self.keep_going)() {
                return Err(Error::Cancelled);
            }
            (tried, rise) = (tried + rise, rise * RISE.1);
            self.ceiling = tried;
            self.visits.clear();
            self.layers = vec![FxHashMap::default(); onsets.inputs.len()];
            let mut best = (begin(self), None);
            for stroke in 0..self.layers.len() {
                for (onset, pulses) in std::mem::take(&mut self.layers[stroke]) {
                    let cost = |index: &u32| self.visits[*index as usize].from_start;
                    let cheapest = pulses.values().min_by(|a, b| cost(a).total_cmp(&cost(b)));
                    let Some(&cheapest) = cheapest else { continue };
                    let total = cost(&cheapest) + onsets.ending(onset);
                    best = if total < best.0 { (total, Some(cheapest)) } else { best };
                    self.expand(onsets, onset, cost(&cheapest), pulses.into_values())?;
                }
            }
            if best.0 <= self.ceiling {
                return Ok(Some(best));
            }
        }
        Ok(None)
    }

    /// `after` is the least that the rest of the way can cost.
    fn offer(&mut self, visit: Visit, after: f32) {
        if visit.from_start + after > self.ceiling || self.visits.len() > MOST_MARKINGS {
            return;
        }
        let pulses = self.layers[visit.onset.stroke].entry(visit.onset).or_default();
        let index = *pulses.entry(visit.pulse).or_insert(self.visits.len() as u32);
        match self.visits.get_mut(index as usize) {
            Some(known) if visit.from_start < known.from_start => *known = visit,
            Some(_) => {}
            None => {
                self.visits.push(visit);
                self.made += 1;
            }
        }
    }

    fn expand(
        &mut self,
        onsets: &Onsets,
        onset: Onset,
        cheapest: f32,
        visits: impl Iterator<Item = u32>,
    ) -> Result<(), Error> {
        let mut steps = steps_within(onsets, onset, self.ceiling - cheapest);
        steps.sort_by(|a, b| a.to.stroke.cmp(&b.to.stroke).then(a.least.total_cmp(&b.least)));
        let by_stroke: Vec<_> = steps.chunk_by(|a, b| a.to.stroke == b.to.stroke).collect();
        for index in visits {
            let Visit { pulse, from_start, .. } = self.visits[index as usize];
            let budget = self.ceiling - from_start;
            for steps in by_stroke.iter().filter(|steps| steps[0].least <= budget) {
                let (expectation, longest) = onsets.expect(onset, pulse, steps[0].to.stroke);
                let affordable = steps.iter().take_while(|step| step.least <= budget);
                for step in affordable.filter(|step| step.written <= longest) {
                    onsets.timing(onset, (pulse, &expectation), step, |timing, pulse| {
                        self.offer(
                            arrival(step, from_start, timing, pulse, Some(index)),
                            step.after,
                        );
                    });
                }
            }
        }
        for (count, limit) in [(self.visits.len(), MOST_MARKINGS), (self.made, MOST_VISITS)] {
            if count > limit {
                return Err(Error::TooManyMarkings { limit });
            }
        }
        Ok(())
    }
}

fn steps_within(onsets: &Onsets, from: Onset, budget: f32) -> Vec<Step> {
    let mut steps = Vec::new();
    onsets.steps(from, budget, |step| {
        steps.push(step);
        budget
    });
    steps
}

fn arrival(step: &Step, so_far: f32, timing: f32, pulse: Pulse, before: Option<u32>) -> Visit {
    let (from_start, heard) = (so_far + step.fixed + timing, step.fixed - step.grammar + timing);
    Visit { onset: step.to, pulse, from_start, graces: step.graces, heard, before }
}

/// All that the timing of a step depends on: the two lanes, the stroke, the interval, and under a
/// hint or a grid the onset and the written interval.
type TimingKey = (u16, u16, usize, LogSteps, Option<(Onset, Time)>);

/// The first step of an ending, which may start with any pulse.
#[derive(Default)]
struct FreeStarts {
    /// By lane and stroke.
    expectations: FxHashMap<(u16, usize), Vec<(Pulse, Expectation)>>,
    /// A cost, and the pulses that can follow for no more, cheapest first.
    timings: FxHashMap<TimingKey, (f32, Vec<(f32, Pulse)>)>,
}

impl FreeStarts {
    /// Offers all that can follow `start`, and returns the cost of ending there.
    fn leave(&mut self, onsets: &Onsets, start: Onset, sweep: &mut Sweep) -> f32 {
        let price = onsets.price(start);
        if price + onsets.after(start) > sweep.ceiling {
            return f32::INFINITY;
        }
        for step in steps_within(onsets, start, sweep.ceiling - price) {
            let budget = sweep.ceiling - price - step.fixed - step.after;
            let timings = self.timings(onsets, start, &step, budget).iter();
            for &(timing, pulse) in timings.take_while(|(timing, _)| *timing <= budget) {
                sweep.offer(arrival(&step, price, timing, pulse, None), step.after);
            }
        }
        price + onsets.ending(start)
    }

    fn timings(
        &mut self,
        onsets: &Onsets,
        start: Onset,
        step: &Step,
        budget: f32,
    ) -> &[(f32, Pulse)] {
        let (model, to, interval) = (onsets.model, step.to, step.interval.log);
        let input = &onsets.inputs[to.stroke];
        let placed = model.pin.is_some() || input.stroke.demand != Demand::Nothing;
        let key = (start.lane, to.lane, to.stroke, interval, placed.then_some((to, step.written)));
        let (covered, timings) = self.timings.entry(key).or_insert((f32::NEG_INFINITY, Vec::new()));
        if *covered >= budget {
            return timings;
        }
        *covered = budget + SPARE;
        let expectations = self.expectations.entry((start.lane, to.stroke)).or_insert_with(|| {
            // A grid sets the tempo anew at each note.
            let tempos = model.pin.is_none().then(|| model.lanes[usize::from(start.lane)].tempos);
            let pulses = tempos.into_iter().flat_map(|tempos| Pulse::every(tempos, &model.weights));
            let pulses = pulses.chain([Pulse::default()]);
            pulses.map(|pulse| (pulse, onsets.expect(start, pulse, to.stroke).0)).collect()
        });
        let mut best = FxHashMap::default();
        for (pulse, expectation) in expectations {
            // The interval before is free too: take this one, and give back what that costs.
            let refund = if pulse.settled > 0 { input.cues.ratio(interval, interval) } else { 0.0 };
            onsets.timing(
                start,
                (Pulse { interval, ..*pulse }, expectation),
                step,
                |cost, next| {
                    if cost - refund <= *covered {
                        let known = best.entry(next).or_insert(f32::INFINITY);
                        *known = known.min(cost - refund);
                    }
                },
            );
        }
        *timings = best.into_iter().map(|(pulse, cost)| (cost, pulse)).collect();
        timings.sort_by(|a, b| a.0.total_cmp(&b.0));
        timings
    }
}
