//! How well a performance's onsets fit its file's beats.

use std::f64::consts::TAU;

use crate::music::{Clock, Note, Seconds, Time, strokes};
use crate::rhythm::model::Sections;
use crate::statistics::median;

/// The divisions of a beat at which onsets gather, if they follow it.
const DIVISIONS: [f64; 6] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0];
/// The lags tried in one beat.
const LAGS: i32 = 96;
/// A player's or an interface's lag is at most this long,
const SMALL_LAG: Seconds = 0.12;
/// and this share of a beat.
const SMALL_LAG_SHARE: f64 = 0.2;
/// A larger lag must fit this many times as well, or it is only the music's syncopation.
const SHIFT_ODDS: f64 = 1.25;
/// A sequenced note is near one of so many parts of a quarter note: a 32nd, a triplet 16th, or a
/// triplet within a triplet.
const EXACT_PARTS: [f64; 3] = [8.0, 6.0, 9.0];
/// How near, in quarter notes.
const EXACT: f64 = 0.006;
/// A file is sequenced if this share of its strokes is; ornaments and quintuplets are the rest.
const SEQUENCED_SHARE: f64 = 0.75;

/// The strokes, spread over the piece, that this is judged on.
const SAMPLE: usize = 251;
/// Fewer strokes than this fit some lag by chance.
const FEWEST_LAGGED: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// How late the notes are against the grid, in quarter notes.
    pub lag: f64,
    /// Whether that is too much for a lag: the grid has the tempo, but not the beats.
    pub shifted: bool,
    /// Whether the notes lie exactly on the grid once the lag is taken off,
    pub sequenced: bool,
    /// and whether they do as they stand.
    pub exact: bool,
    /// How closely the onsets gather on the beat or on one division of it, from 0 to 1.
    pub gathering: f64,
    /// -ln of the chance that unrelated onsets would gather so closely.
    pub significance: f64,
    /// The usual seconds in a quarter note.
    pub quarter: Seconds,
}

impl Fit {
    /// `notes` is not empty.
    pub fn of(notes: &[Note], clock: &Clock, sections: &Sections) -> Fit {
        let times: Vec<f64> = strokes(notes)
            .into_iter()
            .map(|stroke| clock.quarters_at(notes[stroke.start].onset))
            .collect();
        let middle = Time::nearest(times[times.len() / 2]);
        let beat = sections.at(middle).1.beat_length().quarters();
        let quarter = median(times.iter().step_by(times.len() / 64 + 1).map(|&time| {
            let time = Time::nearest(time);
            clock.seconds_at(time + Time::QUARTER) - clock.seconds_at(time)
        }))
        .unwrap_or_default();

        // The mean of each stroke's phase on the unit circle, for each division.
        let mut means = [(0.0, 0.0); DIVISIONS.len()];
        for &time in &times {
            let (start, meter) = sections.at(Time::nearest(time));
            let (sin, cos) =
                (TAU * (time - start.quarters()) / meter.beat_length().quarters()).sin_cos();
            let (mut turned, mut turns) = ((cos, sin), 1.0);
            for (mean, division) in means.iter_mut().zip(DIVISIONS) {
                while turns < division {
                    (turned, turns) = (
                        (turned.0 * cos - turned.1 * sin, turned.0 * sin + turned.1 * cos),
                        turns + 1.0,
                    );
                }
                *mean = (
                    mean.0 + turned.0 / times.len() as f64,
                    mean.1 + turned.1 / times.len() as f64,
                );
            }
        }
        let along = |lag: f64| {
            means.iter().zip(DIVISIONS).map(move |(mean, division)| {
                let (sin, cos) = (TAU * division * lag / beat).sin_cos();
                mean.0 * cos + mean.1 * sin
            })
        };
        let best_lag = |bound: f64| {
            let lags = (-LAGS / 2..LAGS / 2).map(|step| f64::from(step) / f64::from(LAGS) * beat);
            // Of lags that fit alike, as in a run of sixteenths, the least.
            let scored = lags
                .filter(|lag| lag.abs() <= bound)
                .map(|lag| (lag, along(lag).sum::<f64>() - 0.1 * lag.abs() / beat));
            scored.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
        };
        let (small, any) =
            (best_lag((SMALL_LAG / quarter).min(SMALL_LAG_SHARE * beat)), best_lag(beat));

        let sample: Vec<f64> = times.iter().copied().step_by(times.len() / SAMPLE + 1).collect();
        let is_sequenced = |lag: &f64| {
            let exact = |time: &&f64| {
                EXACT_PARTS.iter().any(|parts| residue(**time - lag, 1.0 / parts).abs() <= EXACT)
            };
            sample.iter().filter(exact).count() as f64 >= SEQUENCED_SHARE * sample.len() as f64
        };
        let shifted = any.1 > SHIFT_ODDS * small.1;
        let rough = if shifted { any.0 } else { small.0 };
        // If the file is sequenced under a lag, most of its strokes give that lag exactly.
        let mut exact_lags = sample.iter().take(8).map(|time| rough + residue(time - rough, 0.25));
        let exact_lag = exact_lags.find(is_sequenced).filter(|_| sample.len() >= FEWEST_LAGGED);
        let exact = is_sequenced(&0.0);
        let lag = exact_lag.unwrap_or(if exact { 0.0 } else { rough });
        let sequenced = exact || exact_lag.is_some();
        let gathering = along(lag).fold(0.0, f64::max);
        Fit {
            lag,
            shifted,
            sequenced,
            exact,
            gathering,
            significance: gathering * gathering * times.len() as f64,
            quarter,
        }
    }
}

/// The signed distance from the nearest multiple of `step`.
fn residue(value: f64, step: f64) -> f64 {
    value - (value / step).round() * step
}
