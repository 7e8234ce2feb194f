//! The table of weights, and the cost that it gives a choice.

use super::Features;

pub(super) const FORMAT: &[u8] = b"SWHB\x01\0\0\0";
pub(super) const WIDTH: usize = 32;
/// Stored steps in a weight of one.
pub(super) const STEPS: f32 = 512.0;

/// The sum of some features' rows.
#[derive(Clone, Copy)]
pub(crate) struct Sum([i16; WIDTH]);

impl Sum {
    pub const NONE: Sum = Sum([0; WIDTH]);
}

pub(crate) struct CostModel {
    output: [i16; WIDTH],
    rows: Vec<[i16; WIDTH]>,
}

impl CostModel {
    /// Reads a built-in file: the format, the output weights, then the rows.
    pub fn from_bytes(bytes: &[u8]) -> CostModel {
        let body = bytes.strip_prefix(FORMAT).expect("built-in model have the current format");
        let mut rows = body.chunks_exact(2 * WIDTH).map(|row| {
            std::array::from_fn(|lane| i16::from_le_bytes([row[2 * lane], row[2 * lane + 1]]))
        });
        CostModel { output: rows.next().unwrap_or_default(), rows: rows.collect() }
    }

    #[inline]
    pub(crate) fn add(&self, mut sum: Sum, features: &Features) -> Sum {
        for &feature in features.active() {
            let row = &self.rows[usize::from(feature)];
            for (sum, weight) in sum.0.iter_mut().zip(row) {
                *sum = sum.saturating_add(*weight);
            }
        }
        sum
    }

    /// In nats, up to a constant that all the options of a choice share.
    #[inline]
    pub(crate) fn cost(&self, sum: Sum) -> f32 {
        let terms = sum.0.iter().zip(&self.output);
        let total = terms.map(|(&sum, &weight)| i32::from(sum.max(0)) * i32::from(weight));
        total.fold(0, i32::wrapping_add) as f32 / (STEPS * STEPS)
    }
}

/// Shifts costs so that they are -ln of probabilities.
pub(crate) fn normalise(costs: &mut [f32]) {
    /// Options dearer than the best by this much have no probability to speak of.
    const NEGLIGIBLE: f32 = 8.0;
    let least = costs.iter().copied().fold(f32::INFINITY, f32::min);
    let likely = costs.iter().filter(|&&cost| cost - least < NEGLIGIBLE);
    let shift = likely.map(|cost| (least - cost).exp()).sum::<f32>().ln() - least;
    costs.iter_mut().for_each(|cost| *cost += shift);
}
