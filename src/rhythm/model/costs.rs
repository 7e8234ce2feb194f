//! The tuned numbers of the transducer. Costs are in the grammar's unit, nats.

use super::constraints::Heed;
use super::timing::Timing;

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
    /// For an interval unlike the one before.
    pub new_interval: f32,
    pub meter_change: f32,
    /// For one bar of another length, which only a true grid allows.
    pub odd_bar: f32,
    /// By the square of the octaves from the piece's level, in a stretch that had left it.
    pub steady: f32,
    /// For starting on a downbeat. It offsets the grammar's price on a pickup's unwritten rests.
    pub no_pickup: f32,
    /// For leaving the place that a hint implies.
    pub off_guide: f32,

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

    // The network's heads.
    pub function: f32,
    pub phase: f32,
    pub beat: f32,
    pub downbeat: f32,
    pub interval: f32,
    pub ratio: f32,
    pub tempo: f32,
    pub meter: f32,

    /// For the distance from a true grid.
    pub off_grid: f32,
}

impl Costs {
    /// For the grammar and timing alone.
    const ALONE: Costs = Costs {
        timing: 1.0,
        relative_spread: 0.05,
        absolute_spread: 0.01,
        lateness: 1.2,
        tempo_memory: 0.8,
        tempo_jump: 10.0,
        new_interval: 1.5,
        meter_change: 60.0,
        odd_bar: 14.0,
        steady: 8.0,
        no_pickup: 3.0,
        off_guide: 6.0,
        chord_gap: 1.5,
        no_leaf: 0.0,
        extra: 12.0,
        grace: 4.0,
        beat_accent: 0.8,
        bar_accent: 1.25,
        unusual_tempo: 0.4,
        brevity: 0.7,
        function: 0.0,
        phase: 0.0,
        beat: 0.0,
        downbeat: 0.0,
        interval: 0.0,
        ratio: 0.0,
        tempo: 0.0,
        meter: 0.0,
        off_grid: 3.0,
    };

    const WITH_NETWORK: Costs = Costs {
        timing: 1.4,
        tempo_jump: 12.0,
        new_interval: 1.5,
        meter_change: 350.0,
        chord_gap: 1.5,
        extra: 9.0,
        grace: 1.5,
        beat_accent: 0.0,
        bar_accent: 0.0,
        unusual_tempo: 0.0,
        brevity: 0.0,
        function: 5.5,
        phase: 1.5,
        beat: 1.0,
        downbeat: 1.3,
        interval: 1.2,
        ratio: 2.5,
        tempo: 0.2,
        meter: 0.3,
        no_pickup: 0.5,
        relative_spread: 0.07,
        ..Costs::ALONE
    };

    pub fn of(network: bool) -> Costs {
        if network { Costs::WITH_NETWORK } else { Costs::ALONE }
    }

    pub fn under(self, timing: &Timing, heed: Heed) -> Costs {
        let mut costs = match heed {
            Heed::All => self,
            Heed::NoCounting => self.without_counting(),
            Heed::Nothing => self.deaf(),
        };
        if !timing.is_free() {
            (costs.tempo, costs.unusual_tempo) = (0.0, 0.0);
        }
        if timing.is_sequenced() {
            // Whatever lies on the grid is a note of the rhythm.
            costs = Costs { off_grid: 8.0, no_leaf: 16.0, timing: 0.0, ..costs };
        }
        costs
    }

    pub fn without_counting(self) -> Costs {
        Costs { phase: 0.0, beat: 0.0, interval: 0.0, tempo: 0.0, meter: 0.0, ..self }
    }

    fn deaf(self) -> Costs {
        let costs = Costs { beat_accent: 0.0, bar_accent: 0.0, ..self.without_counting() };
        Costs { function: 0.0, downbeat: 0.0, ratio: 0.0, ..costs }
    }

    pub fn heeds_accents(&self) -> bool {
        self.beat_accent > 0.0 || self.bar_accent > 0.0
    }
}
