//! Pop arrangements, which come with beats but no score, snapped to their beats' divisions.

use super::SourceError;
use crate::music::{Meter, Seconds, Time};
use crate::training::take::{Played, TUNE, Take, Truth, Written, median};

/// In beats: a note further than this from the grid has no known place.
const TOLERANCE: f64 = 0.09;
/// The share of its notes that a song must have on the grid.
const LEAST_ON_GRID: f64 = 0.9;

struct Beat {
    time: Seconds,
    /// Its number in the bar, and the bar's meter.
    place: Option<(i64, Meter)>,
}

pub(super) fn read(midi: &[u8], beats: &str) -> Result<Option<Take>, SourceError> {
    let performance = crate::midi::read(midi)?;
    let beats = read_beats(beats)?;
    let in_beats = |time: Seconds| {
        let next = beats.partition_point(|beat| beat.time <= time).clamp(1, beats.len() - 1);
        let (start, end) = (beats[next - 1].time, beats[next].time);
        (next - 1) as f64 + (time - start) / (end - start)
    };
    let places: Vec<f64> = performance.notes.iter().map(|note| in_beats(note.onset)).collect();
    let lags = places.iter().map(|place| place - place.round());
    let lag = median(lags.filter(|lag| lag.abs() < 0.12)).unwrap_or(0.0);
    let on_grid = |place: f64, parts: i64| {
        let steps = (place - lag) * parts as f64;
        let near = (steps - steps.round()).abs() < TOLERANCE * parts as f64;
        Time::from_quarters(steps.round() as i64, parts).filter(|&time| near && time >= Time::ZERO)
    };
    let fitting = |parts| places.iter().filter(|&&place| on_grid(place, parts).is_some()).count();
    // Songs in triplets are left out, since the beats do not say whether they are in 12/8.
    if (fitting(4) as f64) < LEAST_ON_GRID * places.len() as f64 || fitting(3) > fitting(4) {
        return Ok(None);
    }
    let notes = performance.notes.iter().zip(&places).map(|(&note, &place)| {
        let written = on_grid(place, 4).and_then(|onset| {
            let (number, meter) = beats.get(onset.quarters() as usize)?.place?;
            let sixteenths = (4.0 * (in_beats(note.release) - place) + 0.3).round().max(1.0);
            let position = Time::QUARTER * number + onset % Time::QUARTER;
            let is_tune = note.instrument == 0 && performance.instruments.len() > 1;
            Some(Written {
                staff: u8::from(!is_tune && note.pitch < 60),
                voice: if is_tune { TUNE } else { note.instrument },
                ..Written::new(onset, Time::nearest(sixteenths / 4.0), position, meter)
            })
        });
        Played { note, truth: written.map_or(Truth::Unknown, Truth::Written) }
    });
    Ok(Some(Take::of(notes.collect(), performance.pedal.clone())))
}

fn read_beats(text: &str) -> Result<Vec<Beat>, SourceError> {
    let mut rows: Vec<(Seconds, bool)> = Vec::new();
    for line in text.lines() {
        let cells = line.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>()?;
        let [time, _, downbeat] = cells[..] else {
            return Err(format!("not three numbers: {line:?}").into());
        };
        rows.push((time, downbeat > 0.0));
    }
    if rows.len() < 2 {
        return Err("fewer than two beats".into());
    }
    let bars = rows.chunk_by(|_, next| !next.1).flat_map(|bar| {
        let whole = bar[0].1 && (2..=4).contains(&bar.len());
        let meter = Meter::new(bar.len() as u8, 4).filter(|_| whole);
        (0..).zip(bar).map(move |(n, row)| Beat { time: row.0, place: meter.map(|m| (n, m)) })
    });
    Ok(bars.collect())
}
