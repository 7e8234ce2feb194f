//! Emission costs: the evidence on one stroke, weighted and ready to add.

use std::sync::LazyLock;

use super::constraints::StrokeConstraint;
use super::costs::Costs;
use super::heard::Heard;
use super::hypothesis::Spot;
use super::pulse::{LogSteps, OCTAVE, log_steps};
use crate::listen::classes::{
    self, BEATS, LONGEST_BEAT, METERS, PHASES, RATIOS, SHORTEST_BEAT, SPANS, TEMPOS,
};
use crate::listen::{Answers, Evidence, Head};
use crate::music::{Meter, Time, Timeline};

/// A cost for each class of each head.
#[derive(Clone, Debug)]
pub struct Emissions {
    pub phase: [f32; PHASES],
    pub beat: [f32; BEATS],
    pub downbeat: [f32; 2],
    pub interval: [f32; SPANS],
    pub meter: [f32; METERS.len() + 1],
    /// For coming in time, and after a halt.
    pub halt: [f32; 2],
    /// See [`Costs::lilt`].
    pub lilt: f32,
    ratio: [f32; RATIOS],
    /// With the last class twice, to interpolate up to it.
    tempo: [f32; TEMPOS + 1],
}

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

/// The classes of tempo, in `LogSteps`.
struct TempoScale {
    shortest: LogSteps,
    width: f32,
    /// For each step from the shortest beat: the class below it, and how far it is towards the next.
    places: Vec<(u8, f32)>,
}

static TEMPO_SCALE: LazyLock<TempoScale> = LazyLock::new(|| {
    let (range, last) = (log_steps(LONGEST_BEAT / SHORTEST_BEAT), (TEMPOS - 1) as f32);
    let width = f32::from(range) / last;
    let classes = (0..=range + 1).map(|steps| (f32::from(steps) / width).min(last));
    let places = classes.map(|class| (class as u8, class.fract())).collect();
    TempoScale { shortest: log_steps(SHORTEST_BEAT), width, places }
});

impl Emissions {
    /// Of the stroke that starts with `note`.
    pub fn of(
        note: usize,
        accent: f32,
        constraint: &StrokeConstraint,
        heard: Heard<'_>,
        costs: &Costs,
    ) -> Emissions {
        let mut emissions = Emissions {
            phase: [0.0; _],
            beat: [0.0; _],
            downbeat: [0.0; _],
            interval: [0.0; _],
            meter: [0.0; _],
            halt: [0.0, costs.halt],
            lilt: costs.lilt,
            ratio: [costs.new_interval; _],
            tempo: [0.0; _],
        };
        emissions.ratio[0] = 0.0;
        // A guide moves the bar lines, so the networks' own count would only fight it.
        let guided = if constraint.guide.is_some() { costs.guided } else { 1.0 };
        let counting = guided * costs.counting;
        // After a halt, the time that has passed misleads the networks about the interval.
        let in_time =
            heard.first.map_or(1.0, |first| first.strokes.probability(note, Head::Halt, 0));
        if let Some(Evidence { strokes: first, .. }) = heard.first {
            add(&mut emissions.ratio, first.steps(note, Head::Ratio), costs.ratio * in_time);
            add(&mut emissions.halt, first.steps(note, Head::Halt), costs.heard_halt);
            let Costs { first_phase, first_beat, first_downbeat, first_interval, .. } = *costs;
            let span = first_interval * in_time;
            let tempo = costs.first_tempo;
            let weights = [first_phase, first_beat, first_downbeat, span, tempo, costs.first_meter];
            emissions.count(first, note, weights, counting * f32::from(!constraint.miscounted));
        }
        if let Some(second) = heard.second {
            let Costs { second_phase, second_beat, second_downbeat, second_interval, .. } = *costs;
            let span = second_interval * in_time;
            let tempo = costs.second_tempo;
            let weights = [second_phase, second_beat, second_downbeat, span, tempo, 0.0];
            emissions.count(second, note, weights, counting);
        }
        if costs.heeds_accents() {
            let marked = accent.max(0.0) * guided;
            let slight = (-accent).max(0.0) * guided;
            emissions.phase[0] += costs.beat_accent * slight;
            emissions.phase[1..].iter_mut().for_each(|cost| *cost += costs.beat_accent * marked);
            emissions.downbeat[1] += costs.bar_accent * slight;
            emissions.downbeat[0] += costs.bar_accent * marked;
        }
        if costs.unusual_tempo > 0.0 {
            let moderate = classes::tempo(Timeline::LONE_QUARTER) as f32;
            let an_octave = f32::from(OCTAVE) / TEMPO_SCALE.width;
            for (class, cost) in emissions.tempo.iter_mut().enumerate() {
                *cost += costs.unusual_tempo * ((class as f32 - moderate) / an_octave).powi(2);
            }
        }
        emissions.tempo[TEMPOS] = emissions.tempo[TEMPOS - 1];
        emissions
    }

    /// Leaves only what tells one place in these meters from another. Every onset would pay for a meter
    /// that the networks do not hear, and strokes would be taken for ornaments to get out of that.
    pub fn within(mut self, meters: impl Iterator<Item = Meter> + Clone) -> Emissions {
        let beats = meters.clone().flat_map(|meter| {
            (0..meter.beats())
                .map(move |beat| classes::beat(meter.beat_length() * beat.into(), meter))
        });
        let least = beats.map(|class| self.beat[class]).fold(f32::MAX, f32::min);
        self.beat.iter_mut().for_each(|cost| *cost = (*cost - least).max(0.0));
        if meters.into_iter().all(|meter| meter.beats() == 1) {
            self.downbeat = [0.0; _];
        }
        self
    }

    /// Adds one network's count. `weights` has one for each of [`Head::OF_BARS`].
    fn count(&mut self, answers: &Answers, note: usize, weights: [f32; 6], factor: f32) {
        let Emissions { phase, beat, downbeat, interval, tempo, meter, .. } = self;
        let costs: [&mut [f32]; 6] = [phase, beat, downbeat, interval, tempo, meter];
        for ((costs, head), weight) in costs.into_iter().zip(Head::OF_BARS).zip(weights) {
            add(costs, answers.steps(note, head), weight * factor);
        }
    }

    #[inline]
    pub fn at(&self, spot: &Spot) -> f32 {
        self.phase[usize::from(spot.phase_class)]
            + self.beat[usize::from(spot.beat_class)]
            + self.downbeat[usize::from(spot.position == Time::ZERO)]
    }

    #[inline]
    pub fn ratio(&self, interval: LogSteps, previous: LogSteps) -> f32 {
        let steps = (i32::from(interval) - i32::from(previous)).clamp(-WIDEST_RATIO, WIDEST_RATIO);
        self.ratio[usize::from(RATIO_CLASSES[(steps + WIDEST_RATIO) as usize])]
    }

    /// The cost of a beat of so many seconds.
    #[inline]
    pub fn tempo(&self, beat: LogSteps) -> f32 {
        let TempoScale { shortest, places, .. } = &*TEMPO_SCALE;
        let (below, share) = places[((beat - shortest).max(0) as usize).min(places.len() - 1)];
        let [lower, upper] = [0, 1].map(|next| self.tempo[usize::from(below) + next]);
        lower + (upper - lower) * share
    }
}

/// Adds a head's costs, less that of its best class.
fn add(costs: &mut [f32], steps: &[u8], weight: f32) {
    if weight > 0.0 {
        let least = steps.iter().copied().min().unwrap_or(0);
        let scale = weight * Evidence::STEP;
        for (cost, steps) in costs.iter_mut().zip(steps) {
            *cost += f32::from(steps - least) * scale;
        }
    }
}
