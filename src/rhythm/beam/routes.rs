//! The ways on from each slot of one lane, worked out when first needed.

use rustc_hash::FxHashMap;

use crate::grammar::Leaf;
use crate::music::Time;
use crate::rhythm::lane::{Interval, Lane, Spot};
use crate::rhythm::table::Table;

/// A way from one onset to the next.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub written: Time,
    pub interval: Interval,
    pub slot: u32,
    pub lane: u16,
    /// The grammar's share of `cost`.
    pub grammar: f32,
    /// All but the timing, once on a shortlist.
    pub cost: f32,
}

pub(super) struct Leaving {
    /// Into this bar and the next, shortest first.
    pub near: Vec<Route>,
    pub to_bar_line: f32,
}

pub(super) struct Routes<'a> {
    pub lane: &'a Lane,
    pub table: &'a Table,
    /// One for each slot.
    pub spots: Vec<Spot>,
    /// What the stroke in hand pays at each slot.
    pub prices: Vec<f32>,
    pub has_graces: bool,
    /// Intervals past the next bar or from another lane, by their length as played.
    pub far: FxHashMap<Time, Option<Interval>>,
    priced_stroke: Option<usize>,
    /// By slot, after a plain note and after a graced one.
    leaving: Vec<[Option<Leaving>; 2]>,
}

impl<'a> Routes<'a> {
    pub fn new(lane: &'a Lane, table: &'a Table) -> Routes<'a> {
        Routes {
            lane,
            table,
            spots: table.slots.iter().map(|slot| lane.spot(slot.position)).collect(),
            prices: Vec::new(),
            has_graces: (0..table.slots.len()).any(|slot| table.holds(slot, Leaf::Grace)),
            far: FxHashMap::default(),
            priced_stroke: None,
            leaving: table.slots.iter().map(|_| [None, None]).collect(),
        }
    }

    pub fn price_spots(&mut self, stroke: usize, price: impl Fn(&Lane, &Spot) -> f32) {
        if self.priced_stroke.replace(stroke) != Some(stroke) {
            self.prices.clear();
            self.prices.extend(self.spots.iter().map(|spot| price(self.lane, spot)));
        }
    }

    pub fn leaving(&mut self, slot: u32, leaf: Leaf) -> &Leaving {
        let Routes { lane, table, spots, .. } = self;
        self.leaving[slot as usize][usize::from(leaf == Leaf::Grace)].get_or_insert_with(|| {
            let (from, onward) = (&spots[slot as usize], table.onward(slot as usize, leaf));
            let to_bar_line = onward[spots.len()];
            let this_bar = onward[..spots.len()]
                .iter()
                .copied()
                .enumerate()
                .map(|target| (Time::ZERO, target));
            let next_bar =
                table.entries[..spots.len()].iter().map(|entry| to_bar_line + entry).enumerate();
            let near = this_bar
                .chain(next_bar.map(|target| (lane.meter.bar_length(), target)))
                .filter(|(_, (_, grammar))| grammar.is_finite())
                .filter_map(|(bar, (slot, grammar))| {
                    let written = bar + spots[slot].position - from.position;
                    let interval = lane.interval(written, from, &spots[slot])?;
                    Some(Route {
                        written,
                        interval,
                        slot: slot as u32,
                        lane: 0,
                        grammar,
                        cost: grammar,
                    })
                });
            Leaving { near: near.collect(), to_bar_line }
        })
    }

    /// What [`Routes::leaving`] has already worked out.
    pub fn known(&self, slot: u32, leaf: Leaf) -> &Leaving {
        self.leaving[slot as usize][usize::from(leaf == Leaf::Grace)]
            .as_ref()
            .expect("`leaving` was called first")
    }
}
