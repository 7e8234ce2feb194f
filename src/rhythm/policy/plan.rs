//! The ways of counting a piece: a meter and a beat for each section.

use super::anchor::{anchors, classes_apart};
use super::approach::Approach;
use super::context::Context;
use super::counts::{Count, Planner};
use super::heard_draft::HeardDraft;
use super::sections::sections;
use super::votes::{Block, blocks};
use crate::compute::statistics::median;
use crate::listen::Known;
use crate::listen::classes::{self, LONGEST_BEAT, METERS};
use crate::music::{Meter, Seconds};
use crate::rhythm::scorer::Features;
use crate::rhythm::transducer::{Constraints, MeterHypothesis, log_steps};

/// The first network is taken to count otherwise where its beat is off by this factor.
const MISCOUNTED_RATIO: f32 = 1.4;
/// Blocks either side of a change of meter in which the search places it.
const CHANGE_BLOCKS: usize = 3;
/// So many blocks stand for a section.
const SAMPLED_BLOCKS: usize = 64;

/// One way to count the piece.
#[derive(Clone, Debug)]
pub struct Plan {
    /// In order, from the first note.
    stretches: Vec<Stretch>,
    /// The meter of the longest section, and its usual beat.
    pub meter: Meter,
    pub beat: Seconds,
    /// By the planner: the log of the chance that it is the best of its list, and the grounds for that.
    pub merit: f32,
    #[cfg_attr(not(feature = "training"), expect(dead_code, reason = "only fitting reads them"))]
    pub features: Features,
    /// How far it is from what the hints ask; zero if it obeys them.
    pub misfit: f64,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// Its first note.
    note: usize,
    meter: Meter,
    beat: Seconds,
    /// Whether the meter may yet change here.
    near_change: bool,
    /// The class of tempo that the first network hears.
    first_tempo: usize,
}

/// At least one plan, best first.
pub fn plans(context: &Context<'_>, drafted: &HeardDraft) -> Vec<Plan> {
    let hints = context.hints;
    let draft = &drafted.draft;
    let blocks = blocks(
        draft,
        drafted.first(context).map(|first| &first.strokes),
        drafted.posterior.as_ref(),
    );
    let mut meters = if hints.meters.is_empty() { METERS.to_vec() } else { hints.meters.clone() };
    meters.retain(|&meter| {
        context.allows(meter, drafted.approach.swing.is_some()) || meter == draft.onsets[0].meter
    });

    let hinted = |block: &Block| hints.meter_at(draft.onsets[block.onsets.end - 1].seconds);
    let runs = blocks.chunk_by(|a, b| hinted(a) == hinted(b));
    let spans = runs.flat_map(|run| match hinted(&run[0]) {
        Some(_) => vec![run],
        None => sections(run, &meters).into_iter().map(|span| &run[span]).collect(),
    });
    let sections = spans.map(|blocks| {
        let anchors = anchors(blocks);
        let sample =
            blocks.iter().zip(anchors.iter().copied()).step_by(blocks.len() / SAMPLED_BLOCKS + 1);
        let planner = Planner { context, drafted, sample: sample.collect() };
        let counts =
            planner.counts(&hinted(&blocks[0]).map_or_else(|| meters.clone(), |meter| vec![meter]));
        (blocks, anchors, planner, counts)
    });
    let sections: Vec<_> = sections.collect();
    let main = (0..sections.len()).max_by_key(|&index| sections[index].0.len()).unwrap_or(0);
    let (.., planner, counts) = &sections[main];
    let total = counts.iter().map(|count| (count.merit - counts[0].merit).exp()).sum::<f32>().ln();

    let plan = |chosen: &Count| {
        let mut stretches = Vec::with_capacity(blocks.len());
        for (index, (blocks, anchors, planner, counts)) in sections.iter().enumerate() {
            let count = if index == main { chosen } else { &counts[0] };
            stretches.extend(blocks.iter().zip(anchors).enumerate().map(
                |(place, (block, &anchor))| Stretch {
                    note: block.note,
                    meter: count.meter,
                    beat: planner.beat(block, count, anchor),
                    near_change: (index > 0 && place < CHANGE_BLOCKS)
                        || (index + 1 < sections.len() && place + CHANGE_BLOCKS >= blocks.len()),
                    first_tempo: block.first_tempo,
                },
            ));
        }
        let Count { meter, misfit, merit, .. } = *chosen;
        let beat = median(planner.beats(chosen)).unwrap_or(1.0);
        let merit = merit - counts[0].merit - total;
        Plan { stretches, meter, beat, merit, features: chosen.features.clone(), misfit }
    };
    counts.iter().map(plan).collect()
}

impl Plan {
    fn stretch(&self, note: usize) -> &Stretch {
        &self.stretches[self.stretches.partition_point(|stretch| stretch.note <= note).max(1) - 1]
    }

    pub fn bar(&self) -> Seconds {
        self.beat * f64::from(self.meter.beats())
    }

    /// What the bar network is told of a note's stroke, beside what it knew.
    pub fn tell(&self, note: usize, known: Known) -> Known {
        let Stretch { meter, beat, .. } = *self.stretch(note);
        Known { meter: known.meter.or(Some(meter)), beat: Some(beat), ..known }
    }

    /// The same curve of tempo in one meter, with its usual beat moved to `beat`.
    pub fn recounted(&self, meter: Meter, beat: Seconds) -> Plan {
        let moved = |stretch: &Stretch| Stretch {
            meter,
            beat: stretch.beat * beat / self.beat,
            near_change: false,
            ..*stretch
        };
        Plan { stretches: self.stretches.iter().map(moved).collect(), meter, beat, ..self.clone() }
    }

    /// `odd` has the lengths that a single bar may have.
    pub fn constraints(
        &self,
        context: &Context,
        approach: &Approach,
        odd: &[Meter],
    ) -> Constraints {
        let hints = context.hints;
        let mut meters = approach.timing.file_meters().unwrap_or_default();
        let hinted = hints.meter_changes.iter().map(|change| change.1).chain(hints.meter);
        for meter in self.stretches.iter().map(|stretch| stretch.meter).chain(hinted) {
            meters
                .extend((!meters.contains(&meter) && !approach.timing.has_bars()).then_some(meter));
        }
        // Tapped bars may be slower than any that the networks know.
        const NEARLY_TOO_SLOW: f64 = 1.5;
        const SLOWER: f64 = 2.0;
        const FASTER: f64 = 3.0;
        let tempo = 60.0 / self.beat;
        let tempos = (NEARLY_TOO_SLOW * self.beat > LONGEST_BEAT)
            .then_some((tempo / SLOWER, tempo * FASTER));
        let tempos = tempos.filter(|_| approach.taps.usual() > 0.0);
        let hypothesis = |&meter: &Meter| MeterHypothesis::new(meter, tempos, approach.swing);
        let odd = odd.iter().map(|&meter| hypothesis(&self.meter).interrupted_by(meter));
        let mut constraints =
            approach.constraints(context, meters.iter().map(hypothesis).chain(odd).collect());
        if approach.timing.has_bars() {
            return constraints;
        }
        for (constraint, stroke) in
            constraints.strokes_mut().zip(approach.timing.strokes(context.notes()))
        {
            let stretch = self.stretch(stroke.notes.start);
            let apart = (classes::tempo(stretch.beat) as f32 - stretch.first_tempo as f32).abs();
            // Until its bar line is demanded, a hinted change may fall on the nearest.
            constraint.meter_binds = constraint.meter.is_some() && hints.meter_changes.is_empty();
            constraint.meter =
                constraint.meter.or(Some(stretch.meter).filter(|_| !stretch.near_change));
            constraint.anchor = Some(log_steps(stretch.beat));
            constraint.miscounted = apart > classes_apart(MISCOUNTED_RATIO);
        }
        constraints
    }
}
