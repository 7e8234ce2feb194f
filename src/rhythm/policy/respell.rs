//! A reading in another meter or at another level, with its own bar lines.
//!
//! The networks count a scherzo better in 6/8 than in its own 3/4. So the reading that was found with
//! no hint is always offered in the hinted spelling too.

use std::sync::Arc;

use super::approach::Approach;
use super::candidate::{Candidate, Kind, NetworkInput, Parse};
use super::context::Context;
use super::heard_draft::HeardDraft;
use super::meters::COMMON_METERS;
use crate::music::{Meter, Time};
use crate::rhythm::transducer::Guide;

/// The new bar's length over the old one's, likeliest first.
const BARS: [(i64, i64); 7] = [(1, 1), (1, 2), (2, 1), (1, 3), (1, 4), (3, 1), (4, 1)];
const MOST_SPELLINGS: usize = 3;
/// The seconds that a beat may have.
const COUNTABLE: std::ops::Range<f64> = 0.12..3.3;
/// The log of the ratio within which a bar is as long as a tapped one.
const TAP_SLACK: f64 = 0.2;

/// Spellings of a parse that obey the hinted meter and tempo.
pub(crate) fn respelled(
    context: &Context,
    drafted: &Arc<HeardDraft>,
    parse: &Parse,
) -> Vec<Candidate> {
    let Parse { candidate: earlier, draft: parse, .. } = parse;
    let hints = context.hints;
    let timeline = &parse.timeline;
    let NetworkInput { approach, plan, .. } = &*earlier.input;
    let old = timeline.main_meter();
    let open = std::iter::once(old).chain(COMMON_METERS.map(|common| common.0)).collect();
    let mut meters: Vec<Meter> = if hints.meters.is_empty() { open } else { hints.meters.clone() };
    let swings = approach.swing.is_some();
    meters.retain(|&meter| context.allows(meter, swings) && hints.meter_changes.is_empty());
    let taps = &drafted.approach.taps;
    let old_bar = 60.0 / timeline.tempo() * f64::from(old.beats());

    let respell = |((times, parts), meter): ((i64, i64), Meter)| {
        let bar = old_bar * times as f64 / parts as f64;
        let beat = bar / f64::from(meter.beats());
        let period = (meter.bar_length() * parts).divided(times)?;
        let scaled = |time: Time| time.scaled(period, old.bar_length());
        let is_tapped = taps.usual() == 0.0 || (bar / taps.usual()).ln().abs() < TAP_SLACK;
        // The old beats must be beats or their plain divisions, and the other way round.
        let [new_beat, old_beat] = [meter.beat_length(), scaled(old.beat_length())?];
        let is_plain = |part: Time, beat: Time, meter: Meter| {
            beat % part == Time::ZERO || (part * meter.beat_divisions() * 2) % beat == Time::ZERO
        };
        let nests = is_plain(old_beat, new_beat, meter) && is_plain(new_beat, old_beat, old);
        let countable = COUNTABLE.contains(&beat) && hints.off_tempo(60.0 / beat) == 0.0;
        let keeps_swing = !swings || period == old.bar_length();
        (nests && countable && is_tapped && keeps_swing).then_some(())?;

        let timing = approach.timing.without_bars().scaled(timeline, period, old.bar_length());
        let approach = Approach { timing, taps: taps.clone(), ..approach.clone() };
        let plan = plan.recounted(meter, plan.beat * beat * timeline.tempo() / 60.0);
        let input = NetworkInput::new(drafted, approach, &plan, parse).into();
        let mut candidate = Candidate::new(context, Kind::Respelled, input, &[]);
        let strokes = candidate.constraints.timing.strokes(context.notes());
        for (constraint, stroke) in candidate.constraints.strokes_mut().zip(strokes) {
            let (position, there) = timeline.place(stroke.notes.start);
            let guide = |position| Guide { position, period: period.min(meter.bar_length()) };
            constraint.guide = scaled(position).filter(|_| there == old).map(guide);
        }
        Some(candidate)
    };
    let ways =
        BARS.into_iter().filter_map(|bars| meters.iter().find_map(|&meter| respell((bars, meter))));
    ways.take(MOST_SPELLINGS).collect()
}
