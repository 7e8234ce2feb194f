//! The mix: which music the network hears, in which texture, and from which player.

use std::ops::Range;

use super::arrange::{Texture, arrange};
use super::chance::Chance;
use super::compose::compose;
use super::figurate::figurate;
use super::perform::{Player, perform};
use super::rebar::rebar;
use super::sources::Corpus;
use super::take::{Played, Take};
use super::vary;
use crate::listen::{Head, features};
use crate::music::{Time, strokes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    /// A real performance.
    Concert,
    /// Its notes, from the simulated player.
    Replayed,
    Song,
    Pop,
    Composed,
    /// A song turned into passage work.
    Variation,
}

impl Source {
    pub const ALL: [Source; 6] = [
        Source::Concert,
        Source::Replayed,
        Source::Song,
        Source::Pop,
        Source::Composed,
        Source::Variation,
    ];

    fn textures(self) -> &'static [(Texture, f64)] {
        use Texture::*;
        match self {
            Source::Concert | Source::Replayed | Source::Variation => &[
                (Whole, 0.54),
                (TopLine, 0.33),
                (BassLine, 0.03),
                (Outline, 0.05),
                (Hand(0), 0.03),
                (Hand(1), 0.02),
            ],
            Source::Song => &[
                (Accompaniment, 0.34),
                (Whole, 0.15),
                (TuneAndBass, 0.1),
                (Outline, 0.03),
                (Tune, 0.15),
                (TopLine, 0.2),
                (BassLine, 0.03),
            ],
            Source::Pop => &[(Whole, 0.45), (Accompaniment, 0.2), (TuneAndBass, 0.15), (Tune, 0.2)],
            Source::Composed => &[(Whole, 0.55), (Tune, 0.4), (BassLine, 0.05)],
        }
    }

    fn rebarred_share(self) -> f64 {
        match self {
            Source::Concert | Source::Replayed => 0.35,
            _ => 0.0,
        }
    }

    fn players(self) -> [(Player, f64); 4] {
        let artists = if matches!(self, Source::Pop | Source::Composed) { 0.12 } else { 0.65 };
        let rest = 1.0 - artists;
        [
            (Player::Artist, artists),
            (Player::Amateur, 0.72 * rest),
            (Player::Click, 0.18 * rest),
            (Player::Sequencer, 0.1 * rest),
        ]
    }
}

/// The shares of the sources other than real performances.
const SIMULATED: [(Source, f64); 5] = [
    (Source::Song, 0.48),
    (Source::Variation, 0.21),
    (Source::Replayed, 0.05),
    (Source::Pop, 0.07),
    (Source::Composed, 0.19),
];
/// The share of lessons that begin where their take begins, as a short recording does.
const TRUE_STARTS: f64 = 0.45;
/// Enough notes for a lesson of any texture.
const EXCERPT_NOTES: usize = 1300;
const FEWEST_STROKES: usize = 8;

/// A take, and the strokes of it that the network is to see.
pub(super) struct Lesson {
    pub take: Take,
    pub wanted: Range<usize>,
    pub source: Source,
    pub texture: Texture,
}

impl Lesson {
    /// Draws a lesson of at most `room` strokes. With `varied` off, real playing stays as it was.
    pub fn draw(
        corpus: &Corpus,
        source: Source,
        room: usize,
        varied: bool,
        chance: &mut Chance,
    ) -> Option<Lesson> {
        let texture = chance.weighted(source.textures());
        let true_start = chance.happens(TRUE_STARTS);
        let mut take = excerpt(corpus, source, true_start, chance)?;
        if source == Source::Variation {
            take = figurate(&take.excerpt(0..take.notes.len().min(EXCERPT_NOTES / 2)), chance)?;
        }
        if varied && chance.happens(source.rebarred_share()) {
            take = rebar(take, chance)?;
        }
        let mut take = arrange(take, texture, chance);
        let skipped = if true_start { 0 } else { 4 + chance.below(features::REACH / 2) };
        let bars = if true_start { *chance.one_of(&[4, 8, 8, 12, 16, 16, 32, 32]) } else { 999 };
        shorten(&mut take, bars, skipped + room + features::REACH / 2);
        let mut take = play(take, source, varied, chance)?;
        if varied {
            vary::record(&mut take, texture.is_line(), chance);
        }
        let count = strokes(&take.plain_notes()).len();
        let wanted = skipped..count.min(skipped + room);
        (wanted.len() >= FEWEST_STROKES.min(room)).then_some(Lesson {
            take,
            wanted,
            source,
            texture,
        })
    }

    pub fn teaches(&self, head: Head) -> bool {
        let notation = Head::OF_NOTES.contains(&head) && head != Head::Function;
        match (self.source, self.texture) {
            (Source::Pop, _) => !notation,
            (_, Texture::Hand(_)) => head != Head::Staff,
            _ => true,
        }
    }
}

pub(super) fn draw_source(real_share: f64, chance: &mut Chance) -> Source {
    if chance.happens(real_share) { Source::Concert } else { chance.weighted(&SIMULATED) }
}

fn excerpt(corpus: &Corpus, source: Source, at_bar: bool, chance: &mut Chance) -> Option<Take> {
    let take = match source {
        Source::Composed => return Some(compose(chance)),
        Source::Song | Source::Variation => chance.one_of(&corpus.songs),
        Source::Pop => chance.one_of(&corpus.pop),
        Source::Concert | Source::Replayed => {
            let performances = corpus.concerts.values().nth(chance.below(corpus.concerts.len()))?;
            chance.one_of(performances)
        }
    };
    let count = take.notes.len();
    // Short pieces are drawn less often, or they would be learnt by heart.
    if !chance.happens((count as f64 / 3000.0).sqrt()) {
        return excerpt(corpus, source, at_bar, chance);
    }
    let mut start = chance.below(count).saturating_sub(count.min(400) / 2);
    if at_bar && chance.happens(0.15) {
        start = 0;
    } else if at_bar && start > 0 {
        start += opening(&take.notes[start..], chance)?;
    }
    Some(take.excerpt(start..count.min(start + EXCERPT_NOTES)))
}

/// The first note of the next bar, or now and then of the beat before it.
fn opening(notes: &[Played], chance: &mut Chance) -> Option<usize> {
    let first = notes.iter().find_map(Played::measured)?;
    let mut start = first.bar_start() + first.meter.bar_length();
    if chance.happens(0.15) {
        start = start.max(first.onset + first.meter.beat_length()) - first.meter.beat_length();
    }
    notes.iter().position(|played| played.measured().is_some_and(|written| written.onset >= start))
}

/// Ends a take after so many bars, or after so many written onsets.
fn shorten(take: &mut Take, bars: i64, onsets: usize) {
    let Some(first) = take.notes.iter().find_map(Played::measured) else { return };
    let pickup = i64::from(first.position > Time::ZERO);
    let end = first.bar_start() + first.meter.bar_length() * (bars + pickup);
    let end = take.onsets().get(onsets).map_or(end, |onset| onset.0.min(end));
    let past = |played: &Played| played.written().is_some_and(|written| written.onset >= end);
    take.notes.truncate(take.notes.iter().position(past).unwrap_or(take.notes.len()));
}

fn play(take: Take, source: Source, varied: bool, chance: &mut Chance) -> Option<Take> {
    if source == Source::Concert || (source == Source::Pop && (!varied || chance.happens(0.5))) {
        return Some(if varied { vary::retime(take, chance) } else { take });
    }
    let player = chance.weighted(&source.players());
    let pace = match source {
        Source::Replayed if player == Player::Amateur => chance.between(1.0, 1.8),
        // Piano music moves faster than songs do.
        Source::Song if player == Player::Artist => chance.between(0.5, 1.1),
        _ => 1.0,
    };
    Some(perform(&take, take.quarter()? * pace * chance.factor(0.14), player, chance))
}
