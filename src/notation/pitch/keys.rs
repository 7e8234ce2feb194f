//! The key of each passage, and the few key signatures that serve them.
//!
//! Both are found by the Viterbi algorithm over the 24 keys. The first search is key-finding by
//! pitch-class profiles: a passage pays -ln of the share that the key gives each of its pitch classes,
//! and a modulation pays by its distance on the circle of fifths. The second explains those local keys
//! by a home key that is dear to change, since a visit to the dominant gets no new signature.
//!
//! The numbers are set by judgement. No program fits them, and `PROFILES` is not taken from a cited
//! source. `NEW_SIGNATURE`, `FOREIGN_OPENING` and two entries of `RELATIONS` were then tuned on the
//! training scores.

use std::ops::Range;

use crate::music::{Key, KeySignature, Time};
use crate::notation::context::Context;
use crate::notation::tone::Tone;
use crate::viterbi;

/// Twelve signatures in order of fifths from C, major and then minor.
const KEYS: usize = 24;

/// The share of each pitch class, by fifths above the tonic, in a major and in a minor passage.
const PROFILES: [[f32; 12]; 2] = [
    [0.190, 0.195, 0.125, 0.095, 0.145, 0.085, 0.018, 0.010, 0.012, 0.010, 0.013, 0.102],
    [0.195, 0.200, 0.105, 0.020, 0.014, 0.065, 0.018, 0.014, 0.085, 0.140, 0.040, 0.104],
];
/// The fewest notes in a passage that gets a local key.
const PASSAGE_NOTES: usize = 6;

// Costs in nats.
/// For a change of local key, and for each fifth between the two signatures.
const MODULATION: f32 = 5.0;
const MODULATION_PER_FIFTH: f32 = 0.8;
/// For a change of home key, to be set against the sum of `RELATIONS` over the bars.
const NEW_SIGNATURE: f32 = 62.0;
/// For a home key other than the first and the last local key.
const FOREIGN_OPENING: f32 = 12.0;
const FOREIGN_CLOSE: f32 = 4.0;
/// For a home key whose tonic is not the last bass note.
const FOREIGN_LAST_BASS: f32 = 3.0;
/// For each sharp or flat of the opening key, and for a minor one: it decides when little else does.
const ACCIDENTAL: f32 = 0.3;
const MINOR: f32 = 0.3;
/// For each bar under another signature than the file's.
const AGAINST_FILE: f32 = 1.5;

/// The cost of a bar in a local key: by the home key's mode, the local key's mode, and the fifths
/// from the home signature up to the local one.
const RELATIONS: [[[f32; 12]; 2]; 2] = [
    [
        [0.0, 1.1, 2.6, 3.4, 3.4, 3.8, 3.8, 3.6, 3.0, 3.0, 3.0, 1.8],
        [1.5, 2.0, 2.8, 3.6, 3.8, 3.8, 3.8, 3.6, 3.0, 2.2, 2.6, 1.9],
    ],
    [
        [0.4, 2.2, 3.2, 2.4, 3.0, 3.8, 3.8, 3.8, 3.8, 3.6, 2.8, 1.8],
        [0.0, 1.3, 2.8, 3.4, 3.8, 3.8, 3.8, 3.8, 3.6, 3.4, 2.6, 1.5],
    ],
];

/// One of the [`KEYS`] as it sounds: C♯ major and D♭ major are the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct KeyId(usize);

impl KeyId {
    /// In fifths above C, from 0 to 11, as is the tonic.
    fn signature(self) -> usize {
        self.0 % 12
    }

    fn tonic(self) -> usize {
        (self.signature() + 3 * self.mode()) % 12
    }

    fn is_minor(self) -> bool {
        self.0 >= 12
    }

    /// For the tables that have a row for major and one for minor.
    fn mode(self) -> usize {
        self.is_minor().into()
    }

    fn rarity(self) -> f32 {
        ACCIDENTAL * f32::from(self.usual_fifths(None).abs()) + MINOR * f32::from(self.is_minor())
    }

    /// The simpler of two signatures that sound alike; for five to seven, the side of the one `before`.
    fn usual_fifths(self, before: Option<Key>) -> i8 {
        let sharps = self.signature() as i8;
        let flat = match (sharps, before.map(Key::fifths)) {
            (6, Some(before)) if before != 0 => before < 0,
            (6, _) => self.is_minor(),
            (5 | 7, Some(before)) if (before - sharps) % 12 == 0 => before < 0,
            _ => sharps > 6,
        };
        sharps - 12 * i8::from(flat)
    }

    /// The name of this key that lies within six fifths of a signature.
    pub(super) fn named_near(self, fifths: i8) -> Key {
        let up = (self.signature() as i8 - fifths + 6).rem_euclid(12) - 6;
        Key(KeySignature { fifths: fifths + up, minor: self.is_minor() })
    }
}

fn for_each_key<T>(mut value: impl FnMut(KeyId) -> T) -> [T; KEYS] {
    std::array::from_fn(|key| value(KeyId(key)))
}

pub(crate) struct Tonality {
    /// For each bar.
    pub signatures: Vec<Key>,
    /// Each local key with its start, in order.
    pub local: Vec<(Time, KeyId)>,
}

/// `tones` are those of all parts, in order. A `given` key holds throughout.
pub(crate) fn find(context: Context, tones: &[Tone], bars: usize, given: Option<Key>) -> Tonality {
    let passages = passages(tones);
    let local = local_keys(tones, &passages);
    let signatures = match given {
        Some(key) => vec![key; bars],
        None => signatures(context, tones, &passages, &local, bars),
    };
    let named =
        passages.iter().zip(&local).map(|(passage, &local)| (tones[passage.start].onset, local));
    Tonality { local: named.collect(), signatures }
}

fn passages(tones: &[Tone]) -> Vec<Range<usize>> {
    let mut passages: Vec<Range<usize>> = Vec::new();
    for chord in crate::notation::tone::chords(tones) {
        match passages.last_mut() {
            Some(passage) if passage.len() < PASSAGE_NOTES => passage.end = chord.end,
            _ => passages.push(chord),
        }
    }
    passages
}

/// A pitch's class, in fifths above C.
fn fifths_of(pitch: u8) -> usize {
    usize::from(pitch) * 7 % 12
}

fn fifths_up(from: usize, to: usize) -> usize {
    (12 + to - from) % 12
}

fn local_keys(tones: &[Tone], passages: &[Range<usize>]) -> Vec<KeyId> {
    let costs: [[f32; KEYS]; 12] = std::array::from_fn(|class| {
        for_each_key(|key| -PROFILES[key.mode()][fifths_up(key.tonic(), class)].ln())
    });
    let emission = |step: usize| {
        // Doublings and repetitions say little more than one note does.
        let mut counts = [0.0_f32; 12];
        tones[passages[step].clone()].iter().for_each(|tone| counts[fifths_of(tone.pitch)] += 1.0);
        let mut total = if step == 0 { for_each_key(KeyId::rarity) } else { [0.0; KEYS] };
        for (count, costs) in counts.into_iter().zip(&costs).filter(|(count, _)| *count > 0.0) {
            total.iter_mut().zip(costs).for_each(|(total, cost)| *total += count.sqrt() * cost);
        }
        total
    };
    let changes: [[f32; KEYS]; KEYS] = for_each_key(|from| {
        for_each_key(|to| {
            let up = fifths_up(from.signature(), to.signature());
            let distance = if from.tonic() == to.tonic() { 1 } else { up.min(12 - up) };
            if from == to { 0.0 } else { MODULATION + MODULATION_PER_FIFTH * distance as f32 }
        })
    });
    let path =
        viterbi::best_path((0..passages.len()).map(emission), |_, from, to| changes[from][to]);
    path.into_iter().map(KeyId).collect()
}

fn signatures(
    context: Context,
    tones: &[Tone],
    passages: &[Range<usize>],
    local: &[KeyId],
    bars: usize,
) -> Vec<Key> {
    let declared = declared(context, bars);
    let mut costs = vec![[0.0; KEYS]; bars];
    let mut counts = vec![0.0_f32; bars];
    for (passage, &local) in passages.iter().zip(local) {
        let bar = context.bar_index(tones[passage.start].onset);
        counts[bar] += 1.0;
        for (home, cost) in (0..).map(KeyId).zip(&mut costs[bar]) {
            *cost += RELATIONS[home.mode()][local.mode()]
                [fifths_up(home.signature(), local.signature())];
        }
    }
    let last_bass = tones.last().map(|last| tones.partition_point(|tone| tone.onset < last.onset));
    let emission = |bar: usize| {
        for_each_key(|home| {
            let mut cost = costs[bar][home.0] / counts[bar].max(1.0).sqrt();
            if bar == 0 {
                cost += f32::from(local.first() != Some(&home)) * FOREIGN_OPENING;
            }
            if bar + 1 == bars {
                let closes = local.last().is_some_and(|&last| last.tonic() == home.tonic());
                let grounded = last_bass.is_some_and(|b| fifths_of(tones[b].pitch) == home.tonic());
                cost +=
                    f32::from(!closes) * FOREIGN_CLOSE + f32::from(!grounded) * FOREIGN_LAST_BASS;
            }
            let against = |file: Key| file.fifths().rem_euclid(12) as usize != home.signature();
            cost + f32::from(declared[bar].is_some_and(against)) * AGAINST_FILE
        })
    };
    let homes = viterbi::best_path((0..bars).map(emission), viterbi::per_change(NEW_SIGNATURE));
    let mut before = None;
    let name = |(home, declared): (KeyId, Option<Key>)| {
        let own = home.named_near(home.usual_fifths(before));
        let key = match declared {
            Some(file) if (file.fifths() - own.fifths()) % 12 == 0 => Key(KeySignature {
                fifths: file.fifths(),
                minor: file.is_minor() || own.is_minor(),
            }),
            Some(file) if context.timeline.on_file_grid => file,
            _ => own,
        };
        *before.insert(key)
    };
    homes.into_iter().map(KeyId).zip(declared.iter().copied()).map(name).collect()
}

/// The file's key in each bar. A lone C major is what programs write when told nothing.
fn declared(context: Context, bars: usize) -> Vec<Option<Key>> {
    let keys = &context.performance.header.keys;
    let mut declared = vec![None; bars];
    if keys.iter().any(|&(_, key)| key != KeySignature { fifths: 0, minor: false }) {
        let mut current = 0;
        for (index, declared) in declared.iter_mut().enumerate() {
            let bar = context.bar(index);
            let middle = bar.start + Time::from_units(bar.meter.bar_length().units() / 2);
            let seconds = context.timeline.clock.seconds_at(middle);
            current += keys[current + 1..].iter().take_while(|key| key.0 < seconds).count();
            *declared = Some(Key(keys[current].1));
        }
    }
    declared
}
