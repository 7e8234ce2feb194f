//! The key signature of each bar.
//!
//! A visit to the dominant gets no signature of its own, and a trio does. A cost model that is fitted
//! to scores gives each bar a chance of each signature, from its home key, the local keys around it and
//! how the piece opens and closes. The Viterbi algorithm then takes the most chance for the fewest changes.

use std::ops::Range;

use super::homes;
use super::keys::{KEYS, KeyId, Passage, fifths_of, fifths_up};
use crate::music::{Key, KeySignature, Time};
use crate::notation::context::Context;
use crate::notation::costs::{Features, Fingerprint, Recorder, Sum, Table, normalise};
use crate::notation::tone::Tone;
use crate::viterbi;

/// In fifths above C.
const SIGNATURES: usize = 12;
// In bars that would surely have the wrong signature: the cost of a change,
const CHANGE: f32 = 2.5;
/// and of each bar under another signature than the file's.
const AGAINST_FILE: f32 = 0.7;
/// In nats, for the signature of the home key. The model has seen few pieces, and is too sure without it.
const HOME_BONUS: f32 = 3.0;
/// Bars either side that are near, and that are the same section.
const NEAR: usize = 3;
const SECTION: usize = 14;
/// The bars that open a piece.
const OPENING: usize = 4;
/// The local keys that a signature is judged by, as fifths above it and a mode: its own, its
/// neighbours', and those on the same tonics.
const RELATIVES: [(usize, usize); 8] =
    [(0, 0), (0, 1), (1, 0), (1, 1), (11, 0), (11, 1), (3, 0), (9, 1)];

/// How often each pitch class sounds, by fifths above C; how many bars have it for their lowest note;
/// and how many passages each key has.
#[derive(Clone, Copy, Default)]
struct Census {
    classes: [f32; SIGNATURES],
    basses: [f32; SIGNATURES],
    keys: [f32; KEYS],
}

pub(crate) struct Piece<'a> {
    tones: &'a [Tone],
    passages: &'a [Passage],
    /// Of all before each bar line.
    before: Vec<Census>,
    homes: [Vec<KeyId>; homes::CHANGES.len()],
}

impl<'a> Piece<'a> {
    /// There is at least one tone.
    pub fn new(context: Context, tones: &'a [Tone], passages: &'a [Passage], bars: usize) -> Self {
        let mut before = vec![Census::default()];
        let (mut census, mut rest) = (Census::default(), passages);
        for bar in 1..=bars {
            let end = context.bar(bar).start;
            let count = rest.iter().take_while(|own| tones[own.tones.start].onset < end).count();
            for passage in rest.split_off(..count).unwrap_or_default() {
                census.keys[passage.key.index()] += 1.0;
                for tone in &tones[passage.tones.clone()] {
                    census.classes[fifths_of(tone.pitch)] += 1.0;
                }
            }
            let [from, to] = [context.bar(bar - 1).start, end]
                .map(|at| tones.partition_point(|own| own.onset < at));
            let bass = tones[from..to].iter().map(|tone| tone.pitch).min();
            bass.inspect(|&bass| census.basses[fifths_of(bass)] += 1.0);
            before.push(census);
        }
        Piece { tones, passages, before, homes: homes::find(context, tones, passages, bars) }
    }

    pub fn bars(&self) -> usize {
        self.before.len() - 1
    }

    /// As shares.
    fn census(&self, bars: Range<usize>) -> Census {
        fn shares<const N: usize>(from: [f32; N], to: [f32; N]) -> [f32; N] {
            let total = (to.iter().sum::<f32>() - from.iter().sum::<f32>()).max(1.0);
            std::array::from_fn(|index| (to[index] - from[index]) / total)
        }
        let (from, to) = (self.before[bars.start], self.before[bars.end.min(self.bars())]);
        Census {
            classes: shares(from.classes, to.classes),
            basses: shares(from.basses, to.basses),
            keys: shares(from.keys, to.keys),
        }
    }

    fn last_chord(&self) -> &[Tone] {
        let last = self.tones[self.tones.len() - 1].onset;
        &self.tones[self.tones.partition_point(|tone| tone.onset < last)..]
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        self.describe_bar(0, &mut fingerprint);
        self.describe(0, 0, &mut fingerprint);
        fingerprint
    }

    pub fn describe_bar(&self, bar: usize, features: &mut impl Recorder) {
        features.size::<2, 8, 0>("bars", Some(self.bars() as f64));
        features.size::<1, 7, 0>("bars before", Some(bar as f64 + 1.0));
        features.size::<1, 7, 0>("bars after", Some((self.bars() - bar) as f64));
        features.class("last chord's size", self.last_chord().len(), 6);
    }

    pub fn describe(&self, bar: usize, signature: usize, features: &mut impl Recorder) {
        let around = |reach: usize| self.census(bar.saturating_sub(reach)..bar + reach + 1);
        let (whole, opening) = (self.census(0..self.bars()), self.census(0..OPENING));
        let degree = |pitch: u8| fifths_up(signature, fifths_of(pitch));
        features.class("signature", signature, SIGNATURES);
        let outer = [0, self.passages.len() - 1].map(|passage| self.passages[passage].key);
        for key in self.homes.iter().map(|homes| homes[bar]).chain(outer) {
            features.class(
                "key",
                SIGNATURES * key.mode() + fifths_up(signature, key.signature()),
                KEYS,
            );
        }
        let first = &self.tones[self.passages[0].tones.clone()];
        let bass = first.iter().map(|tone| tone.pitch).min().unwrap_or(0);
        let last = self.last_chord();
        for pitch in [bass, last[0].pitch, last[last.len() - 1].pitch] {
            features.class("outer note", degree(pitch), SIGNATURES);
        }
        for census in [around(NEAR), around(SECTION), whole] {
            for (fifths, mode) in RELATIVES {
                let share = census.keys[SIGNATURES * mode + (signature + fifths) % SIGNATURES];
                features.class("key's share", (5.9 * share.sqrt()).ceil() as usize, 7);
            }
        }
        for degree in [0, 1, 3, 4] {
            let share = around(SECTION).basses[(signature + degree) % SIGNATURES];
            features.class("share of basses", (8.0 * share.sqrt()) as usize, 8);
        }
        for (census, degrees) in [
            (around(0), &[5, 6, 10, 11][..]),
            (around(SECTION), &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
            (opening, &[0, 3, 5, 6, 8, 10, 11]),
        ] {
            for degree in degrees {
                let share = census.classes[(signature + degree) % SIGNATURES];
                features.class("degree's share", (14.0 * share.sqrt()) as usize, 8);
            }
        }
    }

    pub fn mode_fingerprint(&self) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        self.describe_mode(0..1, 0, false, &mut fingerprint);
        fingerprint
    }

    /// Of some bars that have one signature.
    pub fn describe_mode(
        &self,
        bars: Range<usize>,
        signature: usize,
        minor: bool,
        features: &mut impl Recorder,
    ) {
        let (key, other) = (KeyId::of(signature, minor), KeyId::of(signature, !minor));
        let (start, end, last) = (bars.start, bars.end, self.last_chord());
        features.flags("mode and close", [minor, end == self.bars()]);
        let parts =
            [start..start + 1, start..start + OPENING, end.saturating_sub(2).max(start)..end, bars];
        for census in parts.map(|bars| self.census(bars)) {
            let class = |share: f32| 8 * usize::from(minor) + (7.9 * share.sqrt()) as usize;
            features.class("key's share", class(census.keys[key.index()]), 16);
            for degree in [key.tonic(), key.tonic() + 1, other.tonic()].map(|own| own % SIGNATURES)
            {
                features.class("share of basses", class(census.basses[degree]), 16);
                features.class("degree's share", class(2.0 * census.classes[degree].min(0.5)), 16);
            }
            let leading = census.classes[(key.tonic() + 5) % SIGNATURES];
            features.class("leading note's share", class(6.0 * leading.min(0.16)), 16);
        }
        for pitch in [last[0].pitch, last[last.len() - 1].pitch] {
            let degree = fifths_up(key.tonic(), fifths_of(pitch));
            features.class(
                "last note",
                if end == self.bars() { degree } else { SIGNATURES },
                SIGNATURES + 1,
            );
        }
    }

    fn is_minor(&self, context: Context, bars: Range<usize>, signature: usize) -> bool {
        let model = context.tables.get(Table::Modes);
        let [major, minor] = [false, true].map(|minor| {
            let mut features = Features::new();
            self.describe_mode(bars.clone(), signature, minor, &mut features);
            model.cost(model.add(Sum::NONE, &features))
        });
        minor < major
    }

    /// One for each bar, as is `given`: the keys that the user names, from some bar to the end.
    pub fn signatures(&self, context: Context, given: &[Option<Key>]) -> Vec<Key> {
        let (model, declared) =
            (context.tables.get(Table::Signatures), declared(context, self.bars()));
        let free = given.iter().take_while(|key| key.is_none()).count();
        let emission = |bar: usize| {
            let mut shared = Features::new();
            self.describe_bar(bar, &mut shared);
            let sum = model.add(Sum::NONE, &shared);
            let mut costs: [f32; SIGNATURES] = std::array::from_fn(|signature| {
                let mut features = shared.further();
                self.describe(bar, signature, &mut features);
                model.cost(model.add(sum, &features))
            });
            costs[self.homes[1][bar].signature()] -= HOME_BONUS;
            normalise(&mut costs);
            std::array::from_fn::<_, SIGNATURES, _>(|signature| {
                let against = |key: Key| key.fifths().rem_euclid(12) as usize != signature;
                // The signature changes where the user says, and no sooner.
                if bar + 1 == free && given.get(free).is_some_and(|key| !key.is_some_and(against)) {
                    return f32::INFINITY;
                }
                1.0 - (-costs[signature]).exp()
                    + AGAINST_FILE * f32::from(declared[bar].is_some_and(against))
            })
        };
        let path = viterbi::best_path((0..free).map(emission), viterbi::per_change(CHANGE));
        let mut keys: Vec<Key> = Vec::with_capacity(path.len());
        for run in viterbi::runs(&path) {
            let home =
                KeyId::of(path[run.start], self.is_minor(context, run.clone(), path[run.start]));
            for file in &declared[run] {
                let own = home.named_near(home.usual_fifths(keys.last().copied()));
                keys.push(match *file {
                    Some(file) if (file.fifths() - own.fifths()) % 12 == 0 => Key(KeySignature {
                        fifths: file.fifths(),
                        minor: file.is_minor() || own.is_minor(),
                    }),
                    Some(file) if context.timeline.on_file_grid => file,
                    _ => own,
                });
            }
        }
        keys.extend(given.iter().flatten());
        keys
    }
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
