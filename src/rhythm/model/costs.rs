//! The tuned numbers of the transducer. Costs are in the grammar's unit, nats.
//!
//! Those with the networks were set on music that they were not trained on.

use super::constraints::Heed;
use super::timing::Timing;

/// How much each of a network's answers on counting weighs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HeadWeights {
    pub phase: f32,
    pub beat: f32,
    pub downbeat: f32,
    pub interval: f32,
    pub tempo: f32,
    pub meter: f32,
}

impl HeadWeights {
    pub const NONE: HeadWeights =
        HeadWeights { phase: 0.0, beat: 0.0, downbeat: 0.0, interval: 0.0, tempo: 0.0, meter: 0.0 };

    /// The share of their weight that faint answers keep.
    const FAINT: f32 = 0.13;

    fn heeding(self, heed: Heed) -> HeadWeights {
        match heed {
            Heed::All => self,
            Heed::NoBars => HeadWeights { beat: 0.0, downbeat: 0.0, ..self },
            Heed::Pulse => HeadWeights {
                phase: 0.5 * self.phase,
                beat: HeadWeights::FAINT * self.beat,
                downbeat: HeadWeights::FAINT * self.downbeat,
                ..self
            },
            Heed::Faintly => HeadWeights {
                phase: HeadWeights::FAINT * self.phase,
                interval: HeadWeights::FAINT * self.interval,
                ..HeadWeights::NONE
            },
            Heed::NoCounting => HeadWeights { downbeat: self.downbeat, ..HeadWeights::NONE },
            Heed::Clock | Heed::Nothing => HeadWeights::NONE,
        }
    }
}

/// How much each source of evidence counts against the grammar, whose weight is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Costs {
    pub timing: f32,
    /// The spread of an interval around what the tempo predicts, as a share of it.
    pub relative_spread: f32,
    /// Its further spread, in seconds, whatever its length.
    pub absolute_spread: f32,
    /// How much wider the spread is for a late note than for an early one.
    pub lateness: f32,
    /// The seconds of playing that the tempo is averaged over.
    pub tempo_memory: f32,
    /// For forgetting the tempo and taking a new one from the next interval.
    pub tempo_jump: f32,
    /// For a halt, however long, after which the old tempo goes on.
    pub halt: f32,
    /// For each octave by which the interval that it is written in exceeds the one before.
    pub long_halt: f32,
    /// For each onset, by the square of the octaves by which the tempo strays from its anchor,
    pub anchor: f32,
    /// beyond these octaves.
    pub anchor_slack: f32,
    /// For an interval unlike the one before.
    pub new_interval: f32,
    pub meter_change: f32,
    /// For each stroke in another meter than its section's.
    pub other_meter: f32,
    /// For one bar of another length.
    pub odd_bar: f32,
    /// For starting on a downbeat. It offsets the grammar's price on a pickup's unwritten rests.
    pub no_pickup: f32,
    /// For leaving the place that a hint implies.
    pub off_guide: f32,
    /// For the distance from a true grid.
    pub off_grid: f32,

    /// The gap to the previous stroke, as evidence of a chord.
    pub chord_gap: f32,
    /// For any stroke that starts no leaf.
    pub no_leaf: f32,
    /// For a stroke that is outside the rhythm, whatever its gap.
    pub extra: f32,
    pub grace: f32,
    /// For long, loud or full strokes off the beat, and slight ones on it.
    pub beat_accent: f32,
    /// The same, for the first beat of the bar.
    pub bar_accent: f32,
    /// For each onset, by the square of the octaves between the tempo and a moderate one.
    pub unusual_tempo: f32,
    /// For each halving of the beat that an interval needs. The grammars are counted on full
    /// textures, and alone they would write a plain tune in sixteenths.
    pub brevity: f32,

    /// The first network's heads that do not depend on how beats are counted.
    pub function: f32,
    pub ratio: f32,
    pub heard_halt: f32,
    /// If a stroke may be the last chord struck again in a halt: the weight of its word on that.
    pub restrike: Option<f32>,
    /// Its other heads, and the bar network's.
    pub first: HeadWeights,
    pub second: HeadWeights,
}

impl Costs {
    /// For the grammar and timing alone.
    pub const ALONE: Costs = Costs {
        timing: 1.0,
        relative_spread: 0.05,
        absolute_spread: 0.01,
        lateness: 1.2,
        tempo_memory: 0.8,
        tempo_jump: 10.0,
        halt: 11.0,
        long_halt: 0.0,
        anchor: 8.0,
        anchor_slack: 0.15,
        new_interval: 1.5,
        meter_change: 60.0,
        other_meter: 3.0,
        odd_bar: 14.0,
        no_pickup: 3.0,
        off_guide: 6.0,
        off_grid: 3.0,
        chord_gap: 1.5,
        no_leaf: 0.0,
        extra: 12.0,
        restrike: None,
        grace: 4.0,
        beat_accent: 0.8,
        bar_accent: 1.25,
        unusual_tempo: 0.4,
        brevity: 0.7,
        function: 0.0,
        ratio: 0.0,
        heard_halt: 0.0,
        first: HeadWeights::NONE,
        second: HeadWeights::NONE,
    };

    /// With the first network.
    pub const DRAFT: Costs = Costs {
        timing: 1.4,
        relative_spread: 0.07,
        tempo_jump: 12.0,
        halt: 1.5,
        long_halt: 2.0,
        meter_change: 350.0,
        no_pickup: 0.5,
        extra: 9.0,
        restrike: Some(2.5),
        grace: 1.5,
        beat_accent: 0.0,
        bar_accent: 0.0,
        unusual_tempo: 0.0,
        brevity: 0.0,
        function: 5.5,
        ratio: 2.5,
        heard_halt: 2.0,
        first: HeadWeights {
            phase: 1.5,
            beat: 1.0,
            downbeat: 1.3,
            interval: 1.2,
            tempo: 0.2,
            meter: 0.3,
        },
        ..Costs::ALONE
    };

    /// With both.
    pub const FINAL: Costs = Costs {
        meter_change: 20.0,
        odd_bar: 24.0,
        extra: 12.0,
        function: 4.0,
        ratio: 1.8,
        first: HeadWeights {
            phase: 1.0,
            beat: 0.2,
            downbeat: 0.3,
            interval: 0.5,
            tempo: 0.0,
            meter: 0.0,
        },
        second: HeadWeights {
            phase: 1.6,
            beat: 1.0,
            downbeat: 1.3,
            interval: 0.8,
            tempo: 0.1,
            meter: 0.0,
        },
        ..Costs::DRAFT
    };

    /// How many times more timing counts under [`Heed::Clock`].
    const INSISTENCE: f32 = 4.0;

    pub fn under(self, timing: &Timing, heed: Heed) -> Costs {
        // On a grid the first network is told where the beats are, and knows best what lies between.
        let HeadWeights { phase, interval, .. } = Costs::DRAFT.first;
        let told = !timing.is_free() && self.first.phase > 0.0;
        let first = if told { HeadWeights { phase, interval, ..self.first } } else { self.first };
        let mut costs =
            Costs { first: first.heeding(heed), second: self.second.heeding(heed), ..self };
        if heed == Heed::Nothing {
            costs.restrike = None;
            costs = Costs { function: 0.0, ratio: 0.0, beat_accent: 0.0, bar_accent: 0.0, ..costs };
        }
        if heed == Heed::Faintly {
            let [ratio, function] =
                [costs.ratio, 3.0 * costs.function].map(|own| HeadWeights::FAINT * own);
            costs = Costs { ratio, function, ..costs };
        }
        if heed == Heed::Pulse {
            let timing = 2.0 * costs.timing;
            costs = Costs {
                timing,
                tempo_jump: 30.0,
                odd_bar: 100.0,
                anchor: 30.0,
                halt: 8.0,
                ..costs
            };
        }
        if heed == Heed::Clock {
            let (timing, halt) =
                (Costs::INSISTENCE * costs.timing, Costs::INSISTENCE * Costs::ALONE.halt);
            costs = Costs {
                timing,
                halt,
                tempo_jump: f32::INFINITY,
                ratio: 0.0,
                new_interval: 0.0,
                ..costs
            };
        }
        if !timing.is_free() {
            (costs.first.tempo, costs.second.tempo, costs.unusual_tempo) = (0.0, 0.0, 0.0);
            costs.restrike = None;
            costs = Costs { anchor: 0.0, heard_halt: 0.0, odd_bar: Costs::ALONE.odd_bar, ..costs };
        }
        if timing.is_sequenced() {
            // Whatever lies on the grid is a note of the rhythm.
            costs = Costs { off_grid: 8.0, no_leaf: 16.0, timing: 0.0, ..costs };
        } else if !timing.is_free() && self.second.phase > 0.0 {
            // Both networks have heard where each stroke lies on the click, and allow for rolled
            // chords and ornaments as a distance from it cannot.
            costs = Costs { off_grid: 1.0, timing: 0.2, ..costs };
        }
        costs
    }

    pub fn heeds_accents(&self) -> bool {
        self.beat_accent > 0.0 || self.bar_accent > 0.0
    }
}
