//! Where each note ends as written, which is seldom where its key came up.
//!
//! Each chord gets a few candidate ends. Every note prices them by the cost model, and the chord takes
//! the cheapest ends, with a price on parting.

mod describe;
mod ends;
mod exact;
mod staff;

use ends::End;
pub(super) use staff::PlayedStaff;

use super::likes::Likes;
use crate::notation::context::Context;
use crate::notation::costs::{BuiltIn, CostModel, Features, Sum, normalise};
use crate::notation::moments::{Moments, side_by_side};
use crate::notation::tone::Tone;
use crate::viterbi;

static MODEL: BuiltIn = BuiltIn::new(include_bytes!("../../costs/lengths.weights"));

// Costs in nats.
/// For neighbours in a chord that end apart.
const PARTING: f32 = 0.8;
/// The same in a strum, whose strings ring on as they may.
const PARTING_IN_STRUM: f32 = 30.0;
/// Taken off for ending before the staff's next onset, and after it. The likeliest end alone would
/// write too few rests and held notes, since each has several lengths that share its probability.
const RESTING: f32 = 0.7;
const HOLDING: f32 = 0.3;
/// For a rest under a key that stays down, for each second of it beyond the first so many. Scores do
/// have such rests, but a player who reads one lets go.
const OVERHELD: f32 = 6.0;
const SLOW_RELEASE: f64 = 0.3;

/// Sets each tone's end, after its onset. Says whether the file gave the lengths exactly.
pub(crate) fn choose(context: Context, likes: &Likes, tones: &mut [Tone]) -> bool {
    choose_by(None, context, likes, tones)
}

/// With another model than the built-in one, if one is given.
pub(super) fn choose_by(
    model: Option<&CostModel>,
    context: Context,
    likes: &Likes,
    tones: &mut [Tone],
) -> bool {
    let exact = context.timeline.sequenced && exact::read(context, tones);
    if exact && tones.iter().all(|tone| tone.end > tone.onset) {
        return true;
    }
    let both = tones.to_vec();
    let both = Moments::new(context, &both);
    side_by_side(context, tones, |tones| {
        let played = PlayedStaff::new(context, likes, tones, &both);
        let model = model.unwrap_or_else(|| MODEL.load(|| played.fingerprint()));
        let bonuses = [RESTING, 0.0, HOLDING];
        let (mut ends, mut costs, mut chosen) = (Vec::new(), Vec::new(), Vec::new());
        for (at, moment) in played.staff.iter() {
            played.list_ends(at, &mut ends);
            costs.clear();
            for index in moment.tones.clone() {
                let (first, mut shared) = (costs.len(), Features::new());
                let note = played.describe_note(index, &mut shared);
                let sum = model.add(Sum::NONE, &shared);
                costs.extend(ends.iter().map(|end| {
                    let mut features = shared.further();
                    let open = played.describe_end(index, end, &note, &mut features);
                    if open { model.cost(model.add(sum, &features)) } else { f32::INFINITY }
                }));
                normalise(&mut costs[first..]);
                for (cost, end) in costs[first..].iter_mut().zip(&ends) {
                    let overheld = played.overheld(index, end) - SLOW_RELEASE;
                    *cost += OVERHELD * overheld.max(0.0) as f32;
                    *cost -= bonuses[end.ending() as usize];
                }
            }
            let strummed = context.is_strum(&tones[moment.tones.clone()]);
            let parting = if strummed { PARTING_IN_STRUM } else { PARTING };
            // The steps are the chord's notes, from the lowest.
            let path = viterbi::best_path(costs.chunks(ends.len()), viterbi::per_change(parting));
            chosen.extend(path.into_iter().map(|end| ends[end].time));
        }
        for (tone, end) in tones.iter_mut().zip(chosen) {
            if !exact || tone.end == tone.onset {
                tone.end = end;
            }
        }
    });
    exact
}
