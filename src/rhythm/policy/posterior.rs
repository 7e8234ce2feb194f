//! What the network says of a piece as a whole.

use crate::listen::classes::{LONGEST_BEAT, METERS, SHORTEST_BEAT, TEMPOS};
use crate::listen::{Evidence, Head};
use crate::music::{Meter, Seconds};

/// The notes over which a meter must lead to count as a section's.
const SECTION: usize = 256;
/// One note in so many is enough for a mean.
const STRIDE: usize = 3;

pub(crate) struct MeterPosterior {
    /// The mean probability of each class of meter.
    shares: Shares,
    /// The highest such mean in any one section.
    peaks: Shares,
    /// The median length of a beat.
    pub beat: Seconds,
}

type Shares = [f32; METERS.len() + 1];

impl MeterPosterior {
    /// `notes` is not zero.
    pub fn of(evidence: &Evidence, notes: usize) -> MeterPosterior {
        let mean = |range: std::ops::Range<usize>| {
            let sampled = range.step_by(STRIDE);
            let count = sampled.len() as f32;
            sampled.fold(Shares::default(), |sums, note| {
                std::array::from_fn(|class| {
                    sums[class] + (-evidence.cost(note, Head::Meter, class)).exp() / count
                })
            })
        };
        let sections = notes.div_ceil(SECTION);
        let (mut shares, mut peaks) = (Shares::default(), Shares::default());
        for section in 0..sections {
            for (class, share) in mean(section * notes / sections..(section + 1) * notes / sections)
                .into_iter()
                .enumerate()
            {
                shares[class] += share / sections as f32;
                peaks[class] = peaks[class].max(share);
            }
        }
        let likeliest = |note| {
            (0..TEMPOS).min_by_key(|&class| evidence.steps(note, Head::Tempo)[class]).unwrap_or(0)
        };
        let mut tempos: Vec<usize> = (0..notes).step_by(STRIDE).map(likeliest).collect();
        tempos.sort_unstable();
        let beat = SHORTEST_BEAT
            * (LONGEST_BEAT / SHORTEST_BEAT)
                .powf(tempos[tempos.len() / 2] as f64 / (TEMPOS - 1) as f64);
        MeterPosterior { shares, peaks, beat }
    }

    pub fn share(&self, classes: &[usize]) -> f32 {
        classes.iter().map(|&class| self.shares[class]).sum::<f32>().clamp(1e-4, 1.0)
    }

    /// Each meter that the network knows with its share and its peak, likeliest first.
    pub fn ranking(&self) -> Vec<(Meter, f32, f32)> {
        let mut ranking: Vec<_> = METERS
            .iter()
            .enumerate()
            .map(|(class, &meter)| (meter, self.shares[class], self.peaks[class]))
            .collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranking
    }
}
