//! The tuned numbers of the transducer. Costs are in the grammar's unit, nats.

/// How much each source of evidence counts against the grammar, whose weight is one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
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
    /// For each stroke, by -ln of the meter's share over the whole piece.
    pub piece_meter: f32,
    /// For each stroke, where the network is taken to count other beats than the score does.
    pub other_hearing: f32,

    /// For the distance from a true grid.
    pub off_grid: f32,
    /// How far from its written place a note is played to a click: on a beat, in seconds,
    pub click_spread: f32,
    /// and between beats, as a further share of a quarter note.
    pub click_rubato: f32,

    /// The misplaced notes to expect for each nat that an onset costs. It sets no place, only confidence.
    pub surprise: f32,

    /// Hypotheses that cost this much more than the best of their family are dropped,
    pub beam: f32,
    /// and families that lag this far behind the best of their lane.
    pub family_lag: f32,
    /// The most families in a lane, the most hypotheses in its best one, and in each other.
    pub families: f32,
    pub leaders: f32,
    pub members: f32,
}

impl Weights {
    /// For the grammar and timing alone.
    pub const ALONE: Weights = Weights {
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
        surprise: 0.1,
        no_pickup: 3.0,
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
        piece_meter: 0.0,
        other_hearing: 0.0,
        off_grid: 3.0,
        click_spread: 0.035,
        click_rubato: 0.07,
        beam: 11.0,
        family_lag: 15.0,
        families: 8.0,
        leaders: 8.0,
        members: 3.0,
    };

    pub const WITH_NETWORK: Weights = Weights {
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
        piece_meter: 0.3,
        other_hearing: 0.3,
        beam: 16.0,
        family_lag: 45.0,
        no_pickup: 0.5,
        relative_spread: 0.07,
        families: 7.0,
        surprise: 0.01,
        ..Weights::ALONE
    };

    /// On a true grid the tempo is known.
    pub fn on_grid(self) -> Weights {
        Weights { tempo: 0.0, unusual_tempo: 0.0, ..self }
    }

    /// In a sequenced file, whatever lies on the grid is a note of the rhythm.
    pub fn sequenced(self) -> Weights {
        Weights { off_grid: 8.0, no_leaf: 16.0, timing: 0.0, ..self }
    }

    /// For when the network counts other beats than the user asks for, and not a multiple of them.
    pub fn without_counting(self) -> Weights {
        Weights { phase: 0.0, beat: 0.0, interval: 0.0, tempo: 0.0, meter: 0.0, ..self }
    }

    /// For when the file leaves the network nothing to say.
    pub fn deaf(self) -> Weights {
        Weights {
            function: 0.0,
            downbeat: 0.0,
            ratio: 0.0,
            beat_accent: 0.0,
            bar_accent: 0.0,
            ..self.without_counting()
        }
    }

    pub fn widened(self) -> Weights {
        let [beam, family_lag, families, leaders, members] =
            [self.beam, self.family_lag, self.families, self.leaders, self.members]
                .map(|bound| 4.0 * bound);
        Weights { beam, family_lag, families, leaders, members, ..self }
    }
}
