//! The ways of counting a piece that are worth a final search: a meter and a beat for each section.

use super::anchor::classes_apart;
use super::context::{ANY_TEMPO, Context};
use super::counts::{Count, Planner, Section};
use super::meters::{odd_bars, respells};
use super::votes::{Block, blocks};
use crate::listen::classes::{self, METERS};
use crate::listen::{Answers, Head, Known};
use crate::music::{Meter, Seconds};
use crate::rhythm::decode::Draft;
use crate::rhythm::model::{
    Constraints, Heed, MeterHypothesis, StrokeConstraint, Timing, log_steps,
};
use crate::statistics::{mean, median};

/// How sure of its downbeats the bar network must be for one bar of odd length to be believed. Short
/// of that, such a bar only lets the search follow its changes of mind.
const SURE_OF_DOWNBEATS: f32 = 0.85;
/// Or it must lie within so many bars before a hinted bar line.
const ODD_BAR_REACH: f64 = 2.5;
/// The first network is taken to count otherwise where its beat is off by this factor.
const MISCOUNTED_RATIO: f32 = 1.4;
/// Blocks either side of a change of meter in which the search places it.
const CHANGE_BLOCKS: usize = 3;

/// One way to count the piece.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// In order, from the first note.
    stretches: Vec<Stretch>,
    /// The meter of the longest section, and its usual beat.
    pub meter: Meter,
    pub beat: Seconds,
    /// The share of that section's votes that are for some spelling of its meter.
    pub support: f32,
    /// Whether the downbeats are clear enough to show a bar of odd length in free playing.
    clear_downbeats: bool,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// Its first note.
    note: usize,
    meter: Meter,
    beat: Seconds,
    /// Whether the meter may yet change here.
    near_change: bool,
    miscounted: bool,
}

/// At least one plan, best first. `second` is the bar network's opinion of the draft.
pub(crate) fn plans(
    context: &Context<'_>,
    timing: &Timing,
    draft: &Draft,
    second: Option<&Answers>,
) -> Vec<Plan> {
    let blocks = blocks(draft, context.evidence.map(|evidence| &evidence.strokes), second);
    let mut meters = context.request.offer.meters().unwrap_or_else(|| METERS.to_vec());
    meters.retain(|&meter| context.allows(meter) || meter == draft.onsets[0].meter);
    let planner = Planner { context, timing, draft, second, meters: &meters };
    let sections: Vec<Section> =
        planner.spans(&blocks).into_iter().map(|span| planner.section(&blocks[span])).collect();
    let main = (0..sections.len()).max_by_key(|&index| sections[index].blocks.len()).unwrap_or(0);

    let clear_downbeats = second.is_some_and(|own| clarity(own, draft) >= SURE_OF_DOWNBEATS);

    let plan = |count: &Count| {
        let mut stretches = Vec::with_capacity(blocks.len());
        for (index, section) in sections.iter().enumerate() {
            let count = if index == main { *count } else { section.counts[0] };
            for (place, (block, anchor)) in section.blocks.iter().zip(&section.anchors).enumerate()
            {
                let beat = planner.beat(block, count, *anchor);
                let near_change = (index > 0 && place < CHANGE_BLOCKS)
                    || (index + 1 < sections.len()
                        && place + CHANGE_BLOCKS >= section.blocks.len());
                let apart = (classes::tempo(beat) as f32 - block.first_tempo as f32).abs();
                let miscounted = apart > classes_apart(MISCOUNTED_RATIO);
                stretches.push(Stretch {
                    note: block.note,
                    meter: count.meter,
                    beat,
                    near_change,
                    miscounted,
                });
            }
        }
        let Section { blocks, anchors, .. } = &sections[main];
        let kin = |block: &Block| {
            METERS
                .into_iter()
                .filter(|&other| respells(other, count.meter))
                .map(|m| block.meter(m))
                .sum::<f32>()
        };
        let beats =
            blocks.iter().zip(anchors).map(|(block, &anchor)| planner.beat(block, *count, anchor));
        let (beat, support) = (median(beats).unwrap_or(1.0), mean(blocks.iter().map(kin)));
        Plan { stretches, meter: count.meter, beat, support, clear_downbeats }
    };
    sections[main].counts.iter().map(plan).collect()
}

/// The share of the downbeats that a network hears which it expects to be right.
fn clarity(answers: &Answers, draft: &Draft) -> f32 {
    let chances = draft.onsets.iter().map(|own| answers.probability(own.note, Head::Downbeat, 1));
    chances.clone().map(|chance| chance * chance).sum::<f32>() / chances.sum::<f32>().max(1e-3)
}

impl Plan {
    fn stretch(&self, note: usize) -> &Stretch {
        &self.stretches[self.stretches.partition_point(|stretch| stretch.note <= note).max(1) - 1]
    }

    /// What the bar network is told of a note's stroke, beside what it knew.
    pub fn tell(&self, note: usize, known: Known) -> Known {
        let Stretch { meter, beat, .. } = *self.stretch(note);
        Known { meter: known.meter.or(Some(meter)), beat: Some(beat), ..known }
    }

    /// The same plan with its usual beat moved to `beat`.
    pub fn at(&self, beat: Seconds) -> Plan {
        let moved =
            |own: &Stretch| Stretch { beat: own.beat * beat / self.beat, miscounted: true, ..*own };
        Plan { stretches: self.stretches.iter().map(moved).collect(), beat, ..self.clone() }
    }

    pub fn constraints(&self, context: &Context<'_>, timing: &Timing) -> Constraints {
        let hints = context.request.hints;
        let mut meters: Vec<Meter> = Vec::new();
        let hinted = hints.meter_changes.iter().map(|change| change.1).chain(hints.meter);
        for meter in self.stretches.iter().map(|stretch| stretch.meter).chain(hinted) {
            if !meters.contains(&meter) {
                meters.push(meter);
            }
        }
        let hypothesis = |&meter: &Meter| MeterHypothesis::new(meter, ANY_TEMPO, context.swing);
        let mut hypotheses: Vec<_> = meters.iter().map(hypothesis).collect();
        // A bar of odd length is also the least violent way to meet a hinted bar line.
        let (odd_anywhere, bar_lines) =
            (self.clear_downbeats || !timing.is_free(), hints.bar_lines());
        if hints.meter.is_none() && (odd_anywhere || !bar_lines.is_empty()) {
            let host = hypothesis(&self.meter);
            let odd = odd_bars(self.meter, !timing.is_free())
                .into_iter()
                .filter(|&odd| context.allows(odd));
            hypotheses.extend(odd.map(|meter| MeterHypothesis {
                meter,
                interrupts: Some(self.meter),
                ..host.clone()
            }));
        }
        let strokes = timing.strokes(&context.performance.notes).into_iter().map(|stroke| {
            let (stretch, hinted) =
                (self.stretch(stroke.notes.start), hints.meter_at(stroke.seconds));
            let reach = ODD_BAR_REACH * stretch.beat * f64::from(stretch.meter.beats());
            let next = bar_lines.get(bar_lines.partition_point(|&line| line < stroke.seconds));
            StrokeConstraint {
                in_full_bar: !odd_anywhere && next.is_none_or(|line| line - stroke.seconds > reach),
                anchor: Some(log_steps(stretch.beat)),
                meter: hinted.or(Some(stretch.meter).filter(|_| !stretch.near_change)),
                meter_binds: hinted.is_some(),
                miscounted: stretch.miscounted,
                ..StrokeConstraint::default()
            }
        });
        Constraints {
            timing: timing.clone(),
            meters: hypotheses,
            heed: Heed::All,
            strokes: strokes.collect(),
        }
    }
}
