//! What the taps may be: one a bar, or one a beat.

use super::context::Context;
use super::tapped_bars;
use crate::compute::statistics::median;
use crate::music::{Clock, Meter, Seconds, Taps, Time, Timeline, strokes};
use crate::rhythm::decode::Draft;
use crate::rhythm::transducer::FileGrid;

/// A tap answers a stroke that comes this long before it, or this long after.
const LATEST_TAP: Seconds = 0.16;
const EARLIEST_TAP: Seconds = 0.06;
/// The taps reach this near to both ends of the take, in their own intervals.
const UNTAPPED_BEATS: f64 = 4.5;
/// An interval lacks a tap if it is this near to a multiple of its neighbours, and was read as one too.
const NEAR_MULTIPLE: f64 = 0.2;
const NEIGHBOURS: usize = 3;

/// The taps as bars, and one in each bar of them if they may be beats. Each is with the number of the
/// user's taps that one stands for. `read` is the reading without them.
pub(super) fn bar_taps(context: &Context<'_>, read: Option<&Draft>) -> Vec<(Taps, usize)> {
    /// With so many taps in one of the reading's bars they may be of beats, and likely are.
    const MAY_BE_BEATS: f64 = 1.6;
    const LIKELY_BEATS: f64 = 2.5;
    /// Slower taps are bars, unless the reading's beat is as slow.
    const LONGEST_TAPPED_BEAT: Seconds = 1.4;
    /// In beats: how far a tap on a downbeat may be from it.
    const TAP_REACH: f64 = 0.4;
    let taps = Taps::new(context.hints.taps.clone());
    let Some(read) = read.filter(|_| taps.usual() > 0.0) else { return vec![(taps, 1)] };
    let timeline = &read.timeline;
    let meter = timeline.main_meter();
    let in_bar = 60.0 / timeline.tempo() * f64::from(meter.beats()) / taps.usual();
    let beats = context.hints.meter.map_or(in_bar.round() as usize, |meter| meter.beats().into());
    let bars = (tapped_bars::measured(taps.clone(), read, context.hints), 1);
    let is_on_beats = taps.are_on_beats_of(timeline);
    if in_bar <= MAY_BE_BEATS || beats < 2 || (taps.usual() >= LONGEST_TAPPED_BEAT && !is_on_beats)
    {
        return vec![bars];
    }
    let reach = TAP_REACH * meter.beat_length().quarters();
    let is_downbeat = |moment: Seconds| {
        let played = timeline.clock.quarters_at(moment);
        played - timeline.bar_at(Time::nearest(played + reach)).start.quarters() < reach
    };
    let thinned = tapped_bars::measured(taps.one_in(beats, is_downbeat), read, context.hints);
    let thinned = (thinned, beats);
    // Bars of one beat would divide it otherwise, as 3/4 does that of 6/8.
    let divides_alike =
        context.hints.meter.is_none_or(|given| given.is_compound() == meter.is_compound());
    if beats >= Taps::FEWEST_SURE_BEATS && is_on_beats && divides_alike {
        vec![thinned]
    } else if in_bar > LIKELY_BEATS {
        vec![thinned, bars]
    } else {
        vec![bars, thinned]
    }
}

/// Taps on every beat of a whole take, as a click that was played to. `read` is the reading without them.
pub(super) fn grid(
    context: &Context<'_>,
    taps: &Taps,
    read: &Timeline,
    meter: Meter,
) -> Option<FileGrid> {
    let notes = context.notes();
    let moments = taps.moments();
    let reach = UNTAPPED_BEATS * taps.usual();
    if moments.first()? - notes[0].onset > reach || notes.last()?.onset - moments.last()? > reach {
        return None;
    }
    let onsets = Vec::from_iter(strokes(notes).into_iter().map(|stroke| notes[stroke.start].onset));
    let lateness = |&tap: &Seconds| {
        let answered = &onsets[onsets.partition_point(|&onset| onset < tap - LATEST_TAP)..];
        let answered = answered.iter().take_while(|&&onset| onset <= tap + EARLIEST_TAP);
        median(answered.map(|onset| tap - onset))
    };
    let lag = median(moments.iter().filter_map(lateness)).unwrap_or(0.0);
    let written =
        |pair: &[Seconds]| read.clock.quarters_at(pair[1]) - read.clock.quarters_at(pair[0]);
    let mut beats = 0;
    let mut points = vec![(Time::ZERO, moments[0] - lag)];
    for (index, pair) in moments.windows(2).enumerate() {
        let around =
            &moments[index.saturating_sub(NEIGHBOURS)..moments.len().min(index + 2 + NEIGHBOURS)];
        let played = (pair[1] - pair[0]) / median(around.windows(2).map(|pair| pair[1] - pair[0]))?;
        let counted = written(pair) / median(around.windows(2).map(written))?;
        let is_multiple = |ratio: f64| (ratio - played.round()).abs() < NEAR_MULTIPLE;
        let is_break = played > UNTAPPED_BEATS && counted > UNTAPPED_BEATS;
        if is_break {
            return None;
        }
        beats += if is_multiple(played) && is_multiple(counted) {
            played.round().max(1.0) as i64
        } else {
            1
        };
        points.push((meter.beat_length() * beats, pair[1] - lag));
    }
    let quarter = taps.usual() / meter.beat_length().quarters();
    let mut grid = FileGrid::new(Clock::new(points, quarter), quarter, false, None);
    grid.is_tapped = true;
    Some(grid)
}
