//! The moments at which someone tapped the bar lines.

use super::Seconds;
use crate::statistics::median;

/// A tap this soon after another, as a share of the usual bar, is a bounce of the same one.
const BOUNCE: f64 = 0.3;
/// A longer wait than so many usual bars parts two tapped stretches.
const BREAK: f64 = 3.4;

/// In order, about one a bar. They are late and uneven, and one may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Taps {
    moments: Vec<Seconds>,
    /// The usual time from one to the next. Zero if there are fewer than two.
    usual: Seconds,
}

impl Taps {
    pub fn new(mut moments: Vec<Seconds>) -> Taps {
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let usual = |moments: &[Seconds]| {
            median(moments.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(0.0)
        };
        let bounce = BOUNCE * usual(&moments);
        moments.dedup_by(|next, kept| *next - *kept < bounce);
        Taps { usual: usual(&moments), moments }
    }

    pub fn moments(&self) -> &[Seconds] {
        &self.moments
    }

    pub fn usual(&self) -> Seconds {
        self.usual
    }

    /// The runs of taps with no long wait between them.
    pub fn stretches(&self) -> impl Iterator<Item = &[Seconds]> {
        self.moments.chunk_by(|a, b| b - a < BREAK * self.usual)
    }

    /// The ends of the tapped bar that holds a moment. Each stretch reaches one usual bar further at
    /// either end.
    pub fn bar_at(&self, moment: Seconds) -> Option<(Seconds, Seconds)> {
        let next = self.moments.partition_point(|&tap| tap <= moment);
        let (before, after) = (self.moments[..next].last(), self.moments.get(next));
        match (before.copied(), after.copied()) {
            (Some(from), Some(to)) if to - from < BREAK * self.usual => Some((from, to)),
            (Some(from), _) if moment - from < self.usual => Some((from, from + self.usual)),
            (_, Some(to)) if to - moment < self.usual => Some((to - self.usual, to)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounces_go_and_a_long_wait_is_not_a_bar() {
        let taps = Taps::new(vec![4.0, 2.0, 4.1, 6.0, 10.0, 30.0, 32.0, 34.0]);
        assert_eq!(taps.moments(), [2.0, 4.0, 6.0, 10.0, 30.0, 32.0, 34.0]);
        assert_eq!(taps.stretches().count(), 2);
        let bars = [1.0, 7.0, 11.0, 20.0, 29.0, 37.0].map(|moment| taps.bar_at(moment));
        let expected =
            [Some((0.0, 2.0)), Some((6.0, 10.0)), Some((10.0, 12.0)), None, Some((28.0, 30.0)), None];
        assert_eq!(bars, expected);
        assert_eq!(Taps::new(vec![1.0]).bar_at(1.0), None);
    }
}
