//! The map between musical time and seconds.

use std::ops::Range;

use super::{Seconds, Time};

/// A piecewise linear, increasing map between musical time and seconds.
///
/// Beyond its first and last point it goes on at the tempo it has there.
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    points: Vec<(Time, Seconds)>,
}

impl Clock {
    /// Points that do not advance on both scales are skipped. If fewer than two remain, the clock
    /// runs at `quarter` seconds a quarter note.
    pub fn new(given: impl IntoIterator<Item = (Time, Seconds)>, quarter: Seconds) -> Clock {
        let mut points: Vec<(Time, Seconds)> = Vec::new();
        for point in given {
            if points.last().is_none_or(|last| point.0 > last.0 && point.1 > last.1) {
                points.push(point);
            }
        }
        if points.len() < 2 {
            let (time, seconds) = points.pop().unwrap_or_default();
            points = vec![(time, seconds), (time + Time::QUARTER, seconds + quarter)];
        }
        points.shrink_to_fit();
        Clock { points }
    }

    /// At least two points, increasing on both scales.
    pub fn points(&self) -> &[(Time, Seconds)] {
        &self.points
    }

    /// The same clock with its zero moved to `origin`.
    pub fn shifted(&self, origin: Time) -> Clock {
        Clock {
            points: self.points.iter().map(|&(time, seconds)| (time - origin, seconds)).collect(),
        }
    }

    pub fn seconds_at(&self, time: Time) -> Seconds {
        let (times, moments) = self.segment(self.points.partition_point(|point| point.0 <= time));
        let elapsed = (moments.end - moments.start) * (time - times.start).quarters();
        moments.start + elapsed / (times.end - times.start).quarters()
    }

    /// The position at that moment, in quarter notes.
    pub fn quarters_at(&self, seconds: Seconds) -> f64 {
        let (times, moments) =
            self.segment(self.points.partition_point(|point| point.1 <= seconds));
        let elapsed = (times.end - times.start).quarters() * (seconds - moments.start);
        times.start.quarters() + elapsed / (moments.end - moments.start)
    }

    fn segment(&self, points_before: usize) -> (Range<Time>, Range<Seconds>) {
        let end = points_before.clamp(1, self.points.len() - 1);
        let (from_time, from_moment) = self.points[end - 1];
        let (to_time, to_moment) = self.points[end];
        (from_time..to_time, from_moment..to_moment)
    }
}
