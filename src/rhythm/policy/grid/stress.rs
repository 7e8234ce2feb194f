//! Where in a file's bars the music puts its weight.

use std::f64::consts::TAU;

use crate::music::Time;
use crate::rhythm::model::Sections;

/// What the strokes say about a file's bar lines.
#[derive(Debug)]
pub(crate) struct Stress {
    /// The weight on the first beat, in the middle of the bar, and on the heaviest other sixteenth.
    first: f64,
    middle: f64,
    elsewhere: f64,
    /// The weight on the first beats of odd and of even bars.
    alternate: [f64; 2],
    /// How closely the weight gathers around the bar lines, from -1 to 1.
    pub gathering: f64,
    pub bars: usize,
}

impl Stress {
    /// Each stroke comes with its time on the grid and its chance of being a downbeat.
    pub fn of(strokes: impl Iterator<Item = (Time, f64)>, sections: &Sections) -> Stress {
        let (mut by_sixteenth, mut middle, mut alternate) = (Vec::new(), 0.0, [0.0; 2]);
        let (mut total, mut along, mut bars, mut last_bar) = (f64::MIN_POSITIVE, 0.0, 0, None);
        for (time, weight) in strokes {
            let (start, meter) = sections.at(time);
            let length = (meter.bar_length().quarters() * 4.0).max(1.0) as i64;
            let exact = (time - start).quarters() * 4.0;
            let (bar, place) = (
                (exact.round() as i64).div_euclid(length),
                (exact.round() as i64).rem_euclid(length),
            );
            bars += usize::from(last_bar.replace((start, bar)) != Some((start, bar)));
            total += weight;
            along += weight * (TAU * exact / length as f64).cos();
            if place == 0 {
                alternate[bar.rem_euclid(2) as usize] += weight;
            } else if 2 * place == length {
                middle += weight;
            } else {
                by_sixteenth.resize(by_sixteenth.len().max(place as usize + 1), 0.0);
                by_sixteenth[place as usize] += weight;
            }
        }
        let elsewhere = by_sixteenth.into_iter().fold(0.0, f64::max);
        Stress {
            first: alternate[0] + alternate[1],
            middle,
            elsewhere,
            alternate,
            gathering: along / total,
            bars,
        }
    }

    /// How many times the first beat's weight lies on one other place, the middle apart.
    pub fn off_the_bar(&self) -> f64 {
        self.elsewhere / self.first.max(f64::MIN_POSITIVE)
    }

    /// How many times heavier the middle of the bar is, or every other bar than its neighbour.
    pub fn off_by_halves(&self) -> f64 {
        let [odd, even] = self.alternate;
        (self.middle / self.first.max(f64::MIN_POSITIVE))
            .max(odd.max(even) / odd.min(even).max(f64::MIN_POSITIVE))
    }
}
