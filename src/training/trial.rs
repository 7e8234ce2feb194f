//! Held-out takes, parsed as a user's would be and marked against their scores.

use super::arrange::{Texture, arrange};
use super::random::Random;
use super::sample::{Sample, Source, opening, shorten};
use super::sources::Corpus;
use super::take::{Take, Written};
use crate::grammar::Grammar;
use crate::listen::Evidence;
use crate::music::{Meter, Performance, astray};
use crate::rhythm::{self, Hints, Offer, Reading, Request};

/// The bars of a cut from a performance, and of the opening of a sequenced piece.
const CUT_BARS: i64 = 16;
const OPENING_BARS: i64 = 64;
/// A reading needs no barring again if no more than this share of the beats is astray.
const WELL_BARRED: f64 = 0.1;

pub(super) struct Trial {
    /// What kind of take it is.
    pub kind: &'static str,
    pub take: Take,
    pub performance: Performance,
}

/// The held-out performances, whole and cut, and so many simulated takes of other music.
pub(super) fn trials(
    corpus: &Corpus,
    cuts: usize,
    simulated: usize,
    random: &mut Random,
) -> Vec<Trial> {
    let mut takes = Vec::new();
    let mut cut = |take: &Take, texture| {
        let start = random.below(take.notes.len() * 9 / 10);
        let start = start + opening(&take.notes[start..], random)?;
        let mut take = take.excerpt(start..take.notes.len());
        shorten(&mut take, CUT_BARS, usize::MAX);
        Some(if texture == Texture::Whole { take } else { arrange(take, texture, random) })
    };
    for performances in corpus.concerts.values() {
        takes.extend(performances.iter().map(|take| ("concert", Some(take.clone()))));
        for take in performances.iter().cycle().take(cuts) {
            takes.extend([
                ("cut", cut(take, Texture::Whole)),
                ("line", cut(take, Texture::TopLine)),
            ]);
        }
    }
    for take in &corpus.salon {
        let mut opening = take.clone();
        shorten(&mut opening, OPENING_BARS, usize::MAX);
        takes.push(("salon", Some(opening)));
        takes.extend((0..cuts / 3).map(|_| ("cut", cut(take, Texture::Whole))));
    }
    let sources = [
        Source::Keyboard,
        Source::Keyboard,
        Source::Keyboard,
        Source::Song,
        Source::Tune,
        Source::Composed,
    ];
    for &source in sources.iter().cycle().take(simulated) {
        let sample = Sample::draw(corpus, source, 200, false, random);
        takes.push(("simulated", sample.map(|sample| sample.take)));
    }
    takes.into_iter().filter_map(|(kind, take)| Trial::new(kind, take?)).collect()
}

impl Trial {
    pub fn new(kind: &'static str, take: Take) -> Option<Trial> {
        let take = Take { style: take.style, ..Take::of(take.notes, take.pedal) };
        let performance = take.performance();
        (take.onsets().len() >= 12).then_some(Trial { kind, take, performance })
    }

    /// Each note that has a place in the score, by its index.
    pub fn truth(&self) -> impl Iterator<Item = (usize, Written)> {
        self.take
            .notes
            .iter()
            .enumerate()
            .filter_map(|(note, played)| Some((note, played.measured()?)))
    }

    /// The meter of the most notes.
    pub fn meter(&self) -> Meter {
        let mut meters: Vec<Meter> = self.truth().map(|(_, written)| written.meter).collect();
        meters.sort_unstable();
        meters
            .chunk_by(|a, b| a == b)
            .max_by_key(|run| run.len())
            .map_or(Meter::of(4, 4), |run| run[0])
    }

    pub fn parse(
        &self,
        evidence: Option<&Evidence>,
        hints: &Hints,
        readings: usize,
    ) -> Vec<Reading> {
        let any = |meter| Some(Grammar::for_meter(meter));
        let offer = hints
            .meter
            .map_or(Offer::Any(&any), |meter| Offer::Given(vec![Grammar::for_meter(meter)]));
        let request = Request { offer, hints, readings, threads: 1, keep_going: &|_| true };
        rhythm::parse(&self.performance, evidence, &request).unwrap_or_default()
    }

    pub fn astray(&self, reading: &Reading) -> f64 {
        astray(
            self.truth()
                .map(|(note, written)| ((written.position, written.meter), reading.place(note))),
        )
    }

    pub fn is_barred(&self, reading: &Reading) -> bool {
        self.astray(reading) <= WELL_BARRED
    }
}
