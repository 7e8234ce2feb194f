//! The key signature of each bar.
//!
//! A visit to the dominant gets no signature of its own, and a trio does. A cost model that is fitted
//! to scores gives each bar a chance of each signature, from its home key, the local keys around it and
//! how its section and the piece open and close. The Viterbi algorithm then takes the most chance for
//! the fewest and likeliest changes.

use std::ops::Range;

use super::census::{Census, OPENING, Piece, SIGNATURES};
use super::changes::BarLines;
use super::fifths::{KEYS, KeyId, fifths_of, fifths_up};
use crate::compute::viterbi;
use crate::music::{Key, KeySignature, Style, Time};
use crate::notation::choice::{CostModel, Features, Fingerprint, Recorder, Sum, normalise};
use crate::notation::context::Context;

// In usual bars that would surely have the wrong signature: the cost of each nat of a change,
const CHANGE: f32 = 2.0;
/// and of each bar under another signature than the file's: its only one, which may be a
/// template's, or one of several, which someone has put there.
const AGAINST_LONE_KEY: f32 = 0.7;
const AGAINST_CHANGING_KEYS: f32 = 2.0;
/// In pop, for a bar that has none of its notes in the signature. A chorus in another key gets its own,
/// where a composer, from whom the model has learned, would write accidentals.
const FOREIGN_NOTES: f32 = 5.0;
/// In fifths above a signature's major tonic.
const SCALE: [usize; 7] = [11, 0, 1, 2, 3, 4, 5];
/// The least chance of a change where the file has one.
const DECLARED_CHANGE: f32 = 0.3;
/// In nats, for the signature of the home key. The model has seen few pieces, and is too sure without it.
const HOME_BONUS: f32 = 1.5;
/// And for that again, or for the opening's signature where the home key is the opening's.
const STEADY_BONUS: f32 = 1.0;
/// Bars either side that are near, and that are in the same part of the piece.
const NEAR: usize = 3;
const FAR: usize = 14;
/// The chance of a change that it takes to start a section, a short one and a long one.
const SECTION_CHANCES: [f32; 2] = [0.04, 0.25];
/// The local keys that a signature is judged by, as fifths above it and a mode: its own, its
/// neighbours', and those on the same tonics.
const RELATIVES: [(usize, usize); 8] =
    [(0, 0), (0, 1), (1, 0), (1, 1), (11, 0), (11, 1), (3, 0), (9, 1)];

/// The cost models that settle a piece's keys.
#[derive(Clone, Copy)]
pub(crate) struct KeyModels<'a> {
    pub changes: &'a CostModel,
    pub signatures: &'a CostModel,
    pub modes: &'a CostModel,
}

/// Some bars between two likely changes.
#[derive(Clone)]
struct Section {
    bars: Range<usize>,
    census: Census,
    /// The chances of those changes. There is none at the piece's ends.
    edges: [Option<f32>; 2],
    /// The main keys of its opening and of its close.
    outer: [KeyId; 2],
    /// The share of its bars that were heard before it, and the home key of the middle one there.
    reprised: f32,
    reprise_home: Option<KeyId>,
}

/// A piece, with where its signature may change.
pub struct Form<'a> {
    piece: &'a Piece<'a>,
    changes: Vec<f32>,
    sections: [Vec<Section>; SECTION_CHANCES.len()],
    whole: Census,
    opening: Census,
}

/// What a bar's signature is judged by.
pub struct Surroundings<'a> {
    bar: usize,
    /// Of the bar, and of those that are [`NEAR`] and [`FAR`].
    around: [Census; 3],
    sections: [&'a Section; SECTION_CHANCES.len()],
}

fn sections(piece: &Piece, changes: &[f32], least: f32) -> Vec<Section> {
    // A change's chance is spread over a few bar lines, and the likeliest of them takes it all.
    let peaks = (1..changes.len()).filter_map(|bar| {
        let near = bar.saturating_sub(NEAR)..changes.len().min(bar + NEAR + 1);
        let is_peak = near.clone().all(|at| (changes[at], at) <= (changes[bar], bar));
        let chance: f32 = changes[near].iter().sum();
        (is_peak && chance >= least).then_some((bar, Some(chance)))
    });
    let edges = Vec::from_iter([(0, None)].into_iter().chain(peaks).chain([(changes.len(), None)]));
    let section = |edges: &[(usize, Option<f32>)]| {
        let (start, opening_chance) = edges[0];
        let (end, closing_chance) = edges[1];
        let outer = [start..end.min(start + OPENING), end.saturating_sub(OPENING).max(start)..end];
        let earlier =
            Vec::from_iter(piece.first_heard[start..end].iter().filter(|&&bar| bar < start));
        let home = earlier.get(earlier.len() / 2).map(|&&bar| piece.homes[1][bar]);
        Section {
            reprised: earlier.len() as f32 / (end - start) as f32,
            reprise_home: home.filter(|_| earlier.len() >= NEAR),
            bars: start..end,
            census: piece.census(start..end),
            edges: [opening_chance, closing_chance],
            outer: outer.map(|bars| piece.census(bars).main_key()),
        }
    };
    edges.windows(2).map(section).collect()
}

impl<'a> Form<'a> {
    /// `changes` has each bar's chance of a new signature.
    pub fn new(piece: &'a Piece<'a>, changes: Vec<f32>) -> Form<'a> {
        let sections = SECTION_CHANCES.map(|least| sections(piece, &changes, least));
        let whole = piece.census(0..piece.bars());
        let opening = piece.census(0..OPENING);
        Form { piece, changes, sections, whole, opening }
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let mut fingerprint = Fingerprint::default();
        let bar = self.describe_bar(0, &mut fingerprint);
        self.describe(&bar, 0, &mut fingerprint);
        fingerprint
    }

    /// The bare numbers here and in `describe` only pick and bin the table's inputs.
    pub fn describe_bar(&self, bar: usize, features: &mut impl Recorder) -> Surroundings<'_> {
        let piece = self.piece;
        let bars = self.piece.bars();
        features.size::<2, 8, 0>("bars", Some(bars as f64));
        features.size::<1, 7, 0>("bars before", Some(bar as f64 + 1.0));
        features.size::<1, 7, 0>("bars after", Some((bars - bar) as f64));
        features.class("last chord's size", piece.last_chord().len(), 6);
        let sections = (self.sections.each_ref())
            .map(|all| &all[all.partition_point(|section| section.bars.end <= bar)]);
        for section in sections {
            features.size::<2, 7, 0>("section's bars", Some(section.bars.len() as f64));
            features.class("section's reprise", (5.0 * section.reprised.sqrt()) as usize, 5);
            for edge in section.edges {
                features.size::<-5, 0, 0>("section's edge", edge.map(f64::from));
            }
        }
        let around =
            [0, NEAR, FAR].map(|reach| piece.census(bar.saturating_sub(reach)..bar + reach + 1));
        Surroundings { bar, around, sections }
    }

    pub fn describe(&self, at: &Surroundings, signature: usize, features: &mut impl Recorder) {
        let piece = self.piece;
        let [here, near, far] = &at.around;
        let [short, long] = at.sections;
        let degree = |pitch: u8| fifths_up(signature, fifths_of(pitch));
        features.class("signature", signature, SIGNATURES);
        let outer = [0, piece.passages.len() - 1].map(|passage| piece.passages[passage].key);
        let homes = piece.homes.iter().map(|homes| homes[at.bar]);
        let of_sections = at
            .sections
            .map(|section| [section.outer[0], section.census.main_key(), section.outer[1]]);
        for key in homes.chain(outer).chain(of_sections.into_iter().flatten()) {
            features.class(
                "key",
                SIGNATURES * key.mode() + fifths_up(signature, key.signature()),
                KEYS,
            );
        }
        for home in at.sections.map(|section| section.reprise_home) {
            let fifths = home.map(|home| fifths_up(signature, home.signature()));
            features.class("reprise's home", fifths.unwrap_or(SIGNATURES), SIGNATURES + 1);
        }
        let first = &piece.tones[piece.passages[0].tones.clone()];
        let bass = first.iter().map(|tone| tone.pitch).min().unwrap_or(0);
        let last = piece.last_chord();
        for pitch in [bass, last[0].pitch, last[last.len() - 1].pitch] {
            features.class("outer note", degree(pitch), SIGNATURES);
        }
        for (census, relatives) in
            [(near, 2), (&short.census, 4), (&long.census, 8), (&self.whole, 8)]
        {
            for (fifths, mode) in &RELATIVES[..relatives] {
                let share = census.keys[SIGNATURES * mode + (signature + fifths) % SIGNATURES];
                features.class("key's share", (5.9 * share.sqrt()).ceil() as usize, 7);
            }
        }
        for degree in [0, 1, 3, 4] {
            let share = long.census.basses[(signature + degree) % SIGNATURES];
            features.class("share of basses", (8.0 * share.sqrt()) as usize, 8);
        }
        for (census, degrees) in [
            (here, &[5, 6, 10, 11][..]),
            (far, &[5, 6, 10, 11]),
            (&long.census, &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]),
            (&self.opening, &[0, 3, 5, 6, 8, 10, 11]),
        ] {
            for degree in degrees {
                let share = census.classes[(signature + degree) % SIGNATURES];
                features.class("degree's share", (14.0 * share.sqrt()) as usize, 8);
            }
        }
    }

    /// Of each signature in a bar, as -ln of its chance.
    fn costs(&self, model: &CostModel, bar: usize) -> [f32; SIGNATURES] {
        let mut shared = Features::new();
        let at = self.describe_bar(bar, &mut shared);
        let sum = model.add(Sum::NONE, &shared);
        let mut costs = std::array::from_fn(|signature| {
            let mut features = shared.further();
            self.describe(&at, signature, &mut features);
            model.cost(model.add(sum, &features))
        });
        costs[self.piece.homes[1][bar].signature()] -= HOME_BONUS;
        normalise(&mut costs);
        costs
    }

    /// Each bar's signature, in fifths above C. `further` has the other costs of a bar and a signature.
    pub fn best(&self, model: &CostModel, further: impl Fn(usize, usize) -> f32) -> Vec<usize> {
        let (homes, bars) = (&self.piece.homes[1], self.piece.bars());
        let mut costs = Vec::from_iter((0..bars).map(|bar| self.costs(model, bar)));
        let at_opening = |signature: usize| {
            costs.iter().take(2 * OPENING).map(|bar| (-bar[signature]).exp()).sum::<f32>()
        };
        let opening = (0..SIGNATURES).max_by(|&a, &b| at_opening(a).total_cmp(&at_opening(b)));
        let usual_notes = self.piece.tones.len() as f32 / self.piece.bars() as f32;
        let emission = |(bar, costs): (usize, &mut [f32; SIGNATURES])| {
            let home = homes[bar].signature();
            costs[opening.filter(|_| home == homes[0].signature()).unwrap_or(home)] -= STEADY_BONUS;
            normalise(costs);
            // By its notes, so that it does not matter how long the parse has made the bars.
            let weight = self.piece.tones_in(bar..bar + 1).len().max(1) as f32 / usual_notes;
            std::array::from_fn::<_, SIGNATURES, _>(|signature| {
                weight * (1.0 - (-costs[signature]).exp() + further(bar, signature))
            })
        };
        let cost = |chance: &f32| -CHANGE * chance.max(f32::EPSILON).ln();
        let changes = Vec::from_iter(self.changes.iter().map(cost));
        viterbi::best_path(costs.iter_mut().enumerate().map(emission), |bar, from, to| {
            f32::from(from != to) * changes[bar]
        })
    }
}

impl Piece<'_> {
    /// One for each bar, as is `given`: the keys that the user names, from some bar to the end.
    pub(super) fn signatures(&self, models: KeyModels, style: Style) -> Vec<Key> {
        let context = self.context;
        let declared = declared(self.context, self.bars());
        let against_file = if declared.iter().all(|key| *key == declared[0]) {
            AGAINST_LONE_KEY
        } else {
            AGAINST_CHANGING_KEYS
        };
        let foreign_notes = |bar: usize, signature: usize| {
            let classes = self.census(bar..bar + 1).classes;
            1.0 - SCALE.iter().map(|degree| classes[(signature + degree) % SIGNATURES]).sum::<f32>()
        };
        let further = |bar: usize, signature: usize| {
            let against = |key: Key| key.fifths().rem_euclid(12) as usize != signature;
            against_file * f32::from(declared[bar].is_some_and(against))
                + if style == Style::Pop {
                    FOREIGN_NOTES * foreign_notes(bar, signature)
                } else {
                    0.0
                }
        };
        let mut changes = BarLines::of(self).chances(models.changes);
        for (chance, keys) in changes[1..].iter_mut().zip(declared.windows(2)) {
            *chance = chance.max(f32::from(keys[0] != keys[1]) * DECLARED_CHANGE);
        }
        let path = Form::new(self, changes).best(models.signatures, further);
        let mut keys: Vec<Key> = Vec::with_capacity(path.len());
        for run in viterbi::runs(&path) {
            let home = KeyId::of(
                path[run.start],
                self.is_minor(models.modes, run.clone(), path[run.start]),
            );
            for file in &declared[run] {
                let found = home.named_near(home.usual_fifths(keys.last().copied()));
                keys.push(match *file {
                    Some(file) if (file.fifths() - found.fifths()) % 12 == 0 => Key(KeySignature {
                        fifths: file.fifths(),
                        minor: file.is_minor() || found.is_minor(),
                    }),
                    Some(file) if context.timeline.on_file_grid => file,
                    _ => found,
                });
            }
        }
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
            current += keys[current + 1..].iter().take_while(|&&(from, _)| from < seconds).count();
            let (_, key) = keys[current];
            *declared = Some(Key(key));
        }
    }
    declared
}
