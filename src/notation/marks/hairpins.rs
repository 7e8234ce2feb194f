//! Hairpins, where the playing grows or fades steadily through a bar or two.

use crate::music::Time;
use crate::music::score::Mark;
use crate::notation::context::Context;
use crate::notation::tone::Tone;

/// The fewest onsets under a hairpin, and its most bars.
const FEWEST_ONSETS: usize = 6;
const MOST_BARS: usize = 2;
/// The least change of velocity, which is about two levels of dynamics,
const LEAST_CHANGE: f64 = 24.0;
/// and the least share of the velocities' variance that a straight line explains.
const LEAST_STEADINESS: f64 = 0.8;

pub(super) fn marks(context: Context, tones: &[Tone]) -> Vec<(Time, Mark)> {
    let loudest = |chord: &[Tone]| {
        let velocities = chord.iter().map(|tone| context.performance.notes[tone.note].velocity);
        (chord[0].onset, f64::from(velocities.max().unwrap_or_default()))
    };
    let onsets: Vec<(Time, f64)> = tones.chunk_by(|a, b| a.onset == b.onset).map(loudest).collect();
    let (mut marks, mut start) = (Vec::new(), 0);
    while start < onsets.len() {
        let (later, bar) = (&onsets[start..], context.bar_index(onsets[start].0));
        let within =
            |bars: usize| later.partition_point(|own| own.0 < context.bar(bar + bars).start);
        let found =
            (1..=MOST_BARS).rev().find_map(|bars| Some((bars, trend(&later[..within(bars)])?)));
        if let Some((bars, mark)) = found {
            marks.extend([(later[0].0, mark), (later[within(bars) - 1].0, Mark::HairpinEnd)]);
        }
        start += within(found.map_or(1, |(bars, _)| bars));
    }
    marks
}

fn trend(onsets: &[(Time, f64)]) -> Option<Mark> {
    let count = Some(onsets.len()).filter(|&count| count >= FEWEST_ONSETS)? as f64;
    let points =
        || onsets.iter().map(|&(time, velocity)| ((time - onsets[0].0).quarters(), velocity));
    let (x, y) =
        points().fold((0.0, 0.0), |sum, own| (sum.0 + own.0 / count, sum.1 + own.1 / count));
    let moment =
        |of: fn(f64, f64) -> f64| points().map(|own| of(own.0 - x, own.1 - y)).sum::<f64>();
    let (xx, xy, yy) = (moment(|x, _| x * x), moment(|x, y| x * y), moment(|_, y| y * y));
    let change = xy / xx * points().next_back()?.0;
    (change.abs() >= LEAST_CHANGE && xy * xy >= LEAST_STEADINESS * xx * yy)
        .then_some(if change > 0.0 { Mark::Crescendo } else { Mark::Diminuendo })
}
