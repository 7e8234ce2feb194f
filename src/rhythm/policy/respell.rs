//! A reading in another meter or at another level, with its own bar lines.
//!
//! The networks count a scherzo better in 6/8 than in its own 3/4. So the reading that was found with
//! no hint is always offered in the hinted spelling too.

use std::rc::Rc;

use super::approach::Approach;
use super::candidate::{Basis, Briefing, Candidate, Kind, Parse};
use super::context::Context;
use super::meters::COMMON_METERS;
use crate::music::{Meter, Time};
use crate::rhythm::model::Guide;

/// The new bar's length over the old one's, likeliest first.
const BARS: [(i64, i64); 7] = [(1, 1), (1, 2), (2, 1), (1, 3), (1, 4), (3, 1), (4, 1)];

/// Up to three spellings of a parse that obey the hinted meter and tempo.
pub(crate) fn respelled(context: &Context, basis: &Rc<Basis>, parse: &Parse) -> Vec<Candidate> {
    let (earlier, parse) = (&parse.candidate, &parse.draft);
    let (hints, timeline) = (context.hints, &parse.timeline);
    let (Briefing { approach, plan, .. }, old) = (&*earlier.briefing, timeline.main_meter());
    let open = std::iter::once(old).chain(COMMON_METERS.map(|own| own.0)).collect();
    let mut meters: Vec<Meter> = if hints.meters.is_empty() { open } else { hints.meters.clone() };
    let swings = approach.swing.is_some();
    meters.retain(|&meter| context.allows(meter, swings) && hints.meter_changes.is_empty());
    let taps = &basis.approach.taps;
    let old_bar = 60.0 / timeline.tempo() * f64::from(old.beats());

    let respell = |((times, parts), meter): ((i64, i64), Meter)| {
        let bar = old_bar * times as f64 / parts as f64;
        let beat = bar / f64::from(meter.beats());
        let period = (meter.bar_length() * parts).divided(times)?;
        let scaled = |time: Time| time.scaled(period, old.bar_length());
        let is_tapped = taps.usual() == 0.0 || (bar / taps.usual()).ln().abs() < 0.2;
        // The old beats must be beats or their plain divisions, and the other way round.
        let [new_beat, old_beat] = [meter.beat_length(), scaled(old.beat_length())?];
        let is_plain = |part: Time, beat: Time, meter: Meter| {
            beat % part == Time::ZERO || (part * meter.beat_divisions() * 2) % beat == Time::ZERO
        };
        let nests = is_plain(old_beat, new_beat, meter) && is_plain(new_beat, old_beat, old);
        let countable = (0.12..3.3).contains(&beat) && hints.off_tempo(60.0 / beat) == 0.0;
        let keeps_swing = !swings || period == old.bar_length();
        (nests && countable && is_tapped && keeps_swing).then_some(())?;

        let timing = approach.timing.without_bars().scaled(timeline, period, old.bar_length());
        let approach = Approach { timing, taps: taps.clone(), ..approach.clone() };
        let plan = plan.recounted(meter, plan.beat * beat * timeline.tempo() / 60.0);
        let briefing = Briefing::new(basis, approach, &plan, parse).into();
        let mut candidate = context.candidate(Kind::Respelled, briefing, &[]);
        let strokes = candidate.constraints.timing.strokes(context.notes());
        for (own, stroke) in candidate.constraints.strokes.iter_mut().zip(strokes) {
            let (position, there) = timeline.place(stroke.notes.start);
            let guide = |position| Guide { position, period: period.min(meter.bar_length()) };
            own.guide = scaled(position).filter(|_| there == old).map(guide);
        }
        Some(candidate)
    };
    let ways =
        BARS.into_iter().filter_map(|bars| meters.iter().find_map(|&meter| respell((bars, meter))));
    ways.take(3).collect()
}
