//! Emission costs: the evidence on one stroke, weighted and ready to add.

use std::sync::LazyLock;

use super::constraints::StrokeConstraint;
use super::costs::Costs;
use super::pulse::{LogSteps, OCTAVE, log_steps};
use super::stroke::Stroke;
use crate::listen::classes::{
    self, BEATS, LONGEST_BEAT, METERS, PHASES, RATIOS, SHORTEST_BEAT, SPANS, TEMPOS,
};
use crate::listen::{Evidence, Head};
use crate::music::Time;

/// A cost for each class of each head, of which the least is zero.
#[derive(Clone, Debug)]
pub(crate) struct Emissions {
    pub phase: [f32; PHASES],
    pub beat: [f32; BEATS],
    pub downbeat: [f32; 2],
    pub interval: [f32; SPANS],
    pub meter: [f32; METERS.len() + 1],
    ratio: [f32; RATIOS],
    /// With the last class twice, to interpolate up to it.
    tempo: [f32; TEMPOS + 1],
}

/// The beat that listeners tap most readily, in seconds.
const MODERATE_BEAT: f64 = 0.6;
/// Beyond 8:1 no ratio has a class of its own.
const WIDEST_RATIO: i32 = 3 * OCTAVE as i32 + 4;

/// The class of a ratio of intervals, by the difference of their logarithms.
static RATIO_CLASSES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let other = |steps: i32| (RATIOS - 2 + usize::from(steps > 0)) as u8;
    let mut table: Vec<u8> = (-WIDEST_RATIO..=WIDEST_RATIO).map(other).collect();
    for (longer, shorter) in (1..=8).flat_map(|a| (1..=8).map(move |b| (a, b))) {
        let class = classes::ratio(Time::QUARTER * longer, Time::QUARTER * shorter);
        let centre = (WIDEST_RATIO + i32::from(log_steps(longer as f64 / shorter as f64))) as usize;
        // Each logarithm was rounded.
        table[centre - 1..=centre + 1].fill(class as u8);
    }
    table
});

/// The shortest beat and the width of a tempo class, in `LogSteps`.
static TEMPO_SCALE: LazyLock<(f32, f32)> = LazyLock::new(|| {
    (
        f32::from(log_steps(SHORTEST_BEAT)),
        f32::from(log_steps(LONGEST_BEAT / SHORTEST_BEAT)) / (TEMPOS - 1) as f32,
    )
});

impl Emissions {
    pub fn of(
        stroke: &Stroke,
        accent: f32,
        constraint: &StrokeConstraint,
        evidence: Option<&Evidence>,
        costs: &Costs,
    ) -> Emissions {
        let costs = &if constraint.tempo.is_some() { costs.without_counting() } else { *costs };
        // A guide moves the bar lines, so the network's own count would only fight it.
        let counting = if constraint.guide.is_some() { 0.0 } else { 1.0 };
        let mut own = Emissions {
            phase: head(stroke, evidence, Head::Phase, costs.phase * counting),
            beat: head(stroke, evidence, Head::Beat, costs.beat * counting),
            downbeat: head(stroke, evidence, Head::Downbeat, costs.downbeat * counting),
            interval: head(stroke, evidence, Head::Interval, costs.interval),
            meter: head(stroke, evidence, Head::Meter, costs.meter),
            ratio: head(stroke, evidence, Head::Ratio, costs.ratio),
            tempo: [0.0; TEMPOS + 1],
        };
        own.tempo[..TEMPOS].copy_from_slice(&head::<TEMPOS>(
            stroke,
            evidence,
            Head::Tempo,
            costs.tempo,
        ));

        let (marked, slight) = (accent.max(0.0) * counting, (-accent).max(0.0) * counting);
        own.phase[0] += costs.beat_accent * slight;
        own.phase[1..].iter_mut().for_each(|cost| *cost += costs.beat_accent * marked);
        own.downbeat[1] += costs.bar_accent * slight;
        own.downbeat[0] += costs.bar_accent * marked;
        own.ratio[1..].iter_mut().for_each(|cost| *cost += costs.new_interval);
        if costs.unusual_tempo > 0.0 {
            let (moderate, classes_an_octave) =
                (classes::tempo(MODERATE_BEAT) as f32, f32::from(OCTAVE) / TEMPO_SCALE.1);
            for (class, cost) in own.tempo.iter_mut().enumerate() {
                *cost +=
                    costs.unusual_tempo * ((class as f32 - moderate) / classes_an_octave).powi(2);
            }
        }
        own.tempo[TEMPOS] = own.tempo[TEMPOS - 1];
        own
    }

    #[inline]
    pub fn ratio(&self, interval: LogSteps, previous: LogSteps) -> f32 {
        let steps = (i32::from(interval) - i32::from(previous)).clamp(-WIDEST_RATIO, WIDEST_RATIO);
        self.ratio[usize::from(RATIO_CLASSES[(steps + WIDEST_RATIO) as usize])]
    }

    /// The cost of a beat of so many seconds.
    #[inline]
    pub fn tempo(&self, beat: LogSteps) -> f32 {
        let (shortest, width) = *TEMPO_SCALE;
        let class = ((f32::from(beat) - shortest) / width).clamp(0.0, (TEMPOS - 1) as f32);
        let below = class as usize;
        self.tempo[below] + (self.tempo[below + 1] - self.tempo[below]) * (class - below as f32)
    }
}

/// The mean over the stroke's notes, less that of the best class.
fn head<const CLASSES: usize>(
    stroke: &Stroke,
    evidence: Option<&Evidence>,
    head: Head,
    weight: f32,
) -> [f32; CLASSES] {
    let Some(evidence) = evidence else { return [0.0; CLASSES] };
    let mut sums = [0u32; CLASSES];
    for note in stroke.notes.clone() {
        for (sum, &steps) in sums.iter_mut().zip(evidence.steps(note, head)) {
            *sum += u32::from(steps);
        }
    }
    let least = sums.iter().copied().min().unwrap_or(0);
    let scale = weight * Evidence::STEP / stroke.notes.len() as f32;
    sums.map(|sum| (sum - least) as f32 * scale)
}
