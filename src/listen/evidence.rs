//! What the network says about each note, as costs.

use super::classes;

/// One question that the network answers for every note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Head {
    /// See [`classes::Function`].
    Function,
    /// Where in its beat the note starts: [`classes::phase`].
    Phase,
    /// Which beat of how many holds the note: [`classes::beat`].
    Beat,
    /// 1 if the note starts a bar.
    Downbeat,
    /// Beats from the onset before this note's onset: [`classes::span`].
    Interval,
    /// That interval over the one before it: [`classes::ratio`].
    Ratio,
    /// The local length of a beat: [`classes::tempo`].
    Tempo,
    /// [`classes::meter`].
    Meter,
    /// 0 for the upper staff, 1 for the lower.
    Staff,
    /// See [`classes::Layer`].
    Voice,
    /// See [`classes::Ending`].
    Ending,
    /// The written length in beats: [`classes::span`].
    Length,
    /// How many onsets, of either staff, fall strictly inside the note: [`classes::covered`].
    Covered,
    /// See [`classes::Sign`].
    Sign,
}

impl Head {
    /// In the order of the network's outputs.
    pub const ALL: [Head; 14] = {
        use Head::*;
        [
            Function, Phase, Beat, Downbeat, Interval, Ratio, Tempo, Meter, Staff, Voice, Ending,
            Length, Covered, Sign,
        ]
    };

    /// The heads whose answer all notes of a stroke share.
    pub const OF_STROKES: [Head; 7] = {
        use Head::*;
        [Phase, Beat, Downbeat, Interval, Ratio, Tempo, Meter]
    };

    pub const OF_NOTES: [Head; 7] = {
        use Head::*;
        [Function, Staff, Voice, Ending, Length, Covered, Sign]
    };

    pub const fn classes(self) -> usize {
        match self {
            Head::Function => 5,
            Head::Sign => classes::Sign::ALL.len(),
            Head::Phase => classes::PHASES,
            Head::Beat => classes::BEATS,
            Head::Downbeat | Head::Staff => 2,
            Head::Interval | Head::Length => classes::SPANS,
            Head::Ratio => classes::RATIOS,
            Head::Tempo => classes::TEMPOS,
            Head::Meter => classes::METERS.len() + 1,
            Head::Voice => 4,
            Head::Ending => 3,
            Head::Covered => classes::COVERED,
        }
    }

    /// Where each head starts among a note's outputs, and then where the last one ends.
    const OFFSETS: [usize; Head::ALL.len() + 1] = {
        let mut offsets = [0; Head::ALL.len() + 1];
        let mut index = 0;
        while index < Head::ALL.len() {
            offsets[index + 1] = offsets[index] + Head::ALL[index].classes();
            index += 1;
        }
        offsets
    };

    /// The classes of all heads together.
    pub const OUTPUTS: usize = Head::OFFSETS[Head::ALL.len()];

    pub const fn offset(self) -> usize {
        Head::OFFSETS[self as usize]
    }
}

/// For each note and head, -ln of the probability of each class.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Evidence {
    /// A byte each, which keeps a four-hour recording under 40 MB.
    steps: Vec<u8>,
}

impl Evidence {
    /// Nats in one stored step; costs saturate at 255 steps.
    pub const STEP: f32 = 1.0 / 16.0;

    /// Takes `Head::OUTPUTS` steps a note, in the order of `Performance::notes`.
    pub fn from_steps(steps: Vec<u8>) -> Evidence {
        Evidence { steps }
    }

    /// The cost of a class, in nats.
    pub fn cost(&self, note: usize, head: Head, class: usize) -> f32 {
        f32::from(self.steps(note, head)[class]) * Evidence::STEP
    }

    /// The costs of all of a head's classes, in units of [`Evidence::STEP`].
    pub fn steps(&self, note: usize, head: Head) -> &[u8] {
        &self.steps[note * Head::OUTPUTS + head.offset()..][..head.classes()]
    }
}
