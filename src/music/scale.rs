//! Writing the same bars in other note values.

use std::fmt;
use std::str::FromStr;

use super::{Meter, Time};

/// A factor on all note values. The bar lines stay, so 3/4 becomes 3/2 or 3/8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// Half as long.
    Half,
    /// As the search finds them.
    #[default]
    Same,
    /// Twice as long.
    Double,
}

impl Scale {
    /// `None` if half of it is not exact.
    pub(crate) fn of(self, time: Time) -> Option<Time> {
        Some(self.near(time)).filter(|_| self != Scale::Half || time.divided(2).is_some())
    }

    pub(crate) fn near(self, time: Time) -> Time {
        match self {
            Scale::Half => Time::from_units(time.units() / 2),
            Scale::Same => time,
            Scale::Double => time * 2,
        }
    }

    pub(crate) fn inverse(self) -> Scale {
        match self {
            Scale::Half => Scale::Double,
            Scale::Same => Scale::Same,
            Scale::Double => Scale::Half,
        }
    }

    pub(crate) fn meter(self, meter: Meter) -> Option<Meter> {
        let denominator = match self {
            Scale::Half => meter.denominator() * 2,
            Scale::Same => meter.denominator(),
            Scale::Double => meter.denominator() / 2,
        };
        Meter::new(meter.numerator(), denominator)
    }
}

/// `1/2`, `1` or `2`.
impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.near(Time::QUARTER).fmt(f)
    }
}

/// Why some text names no [`Scale`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a scale is 2, 1 or 1/2")]
#[non_exhaustive]
pub struct ParseScaleError;

impl FromStr for Scale {
    type Err = ParseScaleError;

    fn from_str(text: &str) -> Result<Scale, ParseScaleError> {
        match text.trim() {
            "1/2" | "0.5" => Ok(Scale::Half),
            "1" => Ok(Scale::Same),
            "2" => Ok(Scale::Double),
            _ => Err(ParseScaleError),
        }
    }
}
