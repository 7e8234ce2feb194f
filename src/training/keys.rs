//! Fits the cost models of key signatures and of modes: to whole scores, their openings, and cuts from them.

use super::arrange::{Texture, arrange};
use super::compose::harmonies;
use super::compose::jazz::{Lead, play_whole};
use super::copyist::{context, timeline, tones};
use super::random::Random;
use super::sample::{opening, shorten};
use super::sources::Corpus;
use super::take::{Played, Take};
use crate::music::Spelling;
use crate::notation::costs::Features;
use crate::notation::costs::fit::{Example, Learner};
use crate::notation::pitch::keys;
use crate::notation::pitch::signatures::Piece;

const ROUND_TAKES: usize = 1000;
/// The bars of a take that are learned from.
const BARS: usize = 6;
/// It falls evenly to nothing over the rounds.
const LEARNING_RATE: f32 = 0.002;
/// There are few pieces, and each would be learnt by heart.
const DECAY: f32 = 0.02;
/// The shares of takes that are whole, that start amid a piece, and that are a lone line.
const WHOLE: f64 = 0.35;
const CUT: f64 = 0.25;
const LINE: f64 = 0.12;

/// The files of the tables of signatures and of modes.
pub(super) fn fit_keys(corpus: &Corpus, seed: u64, rounds: usize) -> [Vec<u8>; 2] {
    let (mut learners, random) =
        ([0, 1].map(|own| Learner::new(seed + own, DECAY)), &mut Random::new(seed));
    let concerts: Vec<Take> = corpus.concerts.values().map(|takes| takes[0].clone()).collect();
    let standards = Vec::from_iter(corpus.tunes.iter().filter_map(|tune| standard(tune, random)));
    let sources = [
        (&corpus.keyboard, 0.45),
        (&concerts, 0.12),
        (&corpus.salon, 0.07),
        (&corpus.songs, 0.14),
        (&corpus.hymns, 0.03),
        (&corpus.tunes, 0.05),
        (&corpus.pop, 0.08),
        (&standards, 0.06),
    ];
    let sources = Vec::from_iter(sources.into_iter().filter(|source| !source.0.is_empty()));
    for round in 0..if sources.is_empty() { 0 } else { rounds } {
        let mut examples = [Vec::new(), Vec::new()];
        for _ in 0..ROUND_TAKES {
            let source = random.weighted(&sources);
            let piece = random.one_of(source);
            if let Some(take) = part(piece, random) {
                gather(&take, home(piece), random, &mut examples);
            }
        }
        let rate = LEARNING_RATE * (1.0 - round as f32 / rounds as f32);
        learners
            .iter_mut()
            .zip(&mut examples)
            .for_each(|(own, examples)| _ = own.study(examples, rate));
    }
    learners.map(|learner| learner.to_bytes())
}

/// A tune as a jazz pianist plays it.
fn standard(tune: &Take, random: &mut Random) -> Option<Take> {
    let fifths = tune.notes.iter().find_map(Played::measured)?.fifths;
    let mut take = play_whole(&Lead::of_tune(tune, &harmonies(tune, random)?, random)?, random)?;
    take.notes.iter_mut().for_each(|played| played.rewrite(|written| written.fifths = fifths));
    Some(take).filter(|take| !take.notes.is_empty())
}

/// The last signature, and whether it is minor. The tables name no mode, but a piece ends on its tonic.
fn home(piece: &Take) -> Option<(i8, bool)> {
    let last = piece.notes.iter().rev().find_map(Played::measured)?;
    let close = piece
        .notes
        .iter()
        .filter(|own| own.measured().is_some_and(|own| own.bar_start() == last.bar_start()));
    let tonic = usize::from(close.map(|played| played.note.pitch).min()? % 12);
    let mode = [false, true]
        .into_iter()
        .find(|&minor| Spelling(last.fifths + 3 * i8::from(minor)).class() == tonic);
    Some((last.fifths, mode?))
}

fn part(piece: &Take, random: &mut Random) -> Option<Take> {
    let (count, form) = (piece.notes.len(), random.between(0.0, 1.0));
    let start = if form < CUT { random.below(count) } else { 0 };
    let start = if start > 0 { start + opening(&piece.notes[start..], random)? } else { 0 };
    let mut take = piece.excerpt(start..count);
    if form < 1.0 - WHOLE {
        shorten(&mut take, *random.one_of(&[8, 16, 16, 16, 32, 64, 64]), usize::MAX);
    }
    Some(if random.happens(LINE) { arrange(take, Texture::TopLine, random) } else { take })
}

fn gather(
    take: &Take,
    home: Option<(i8, bool)>,
    random: &mut Random,
    [examples, modes]: &mut [Vec<Example>; 2],
) {
    let tones = tones(take);
    let Some(last) = tones.last() else { return };
    let (performance, timeline) = (take.performance(), timeline(take));
    let context = context(&performance, &timeline);
    let passages = keys::passages(&tones);
    let piece = Piece::new(context, &tones, &passages, context.bar_index(last.onset) + 1);
    let fingerprint = piece.fingerprint();
    let mut signatures = take.notes.iter().filter_map(Played::measured).map(|own| own.fifths);
    if let Some((fifths, minor)) = home.filter(|home| signatures.all(|own| own == home.0)) {
        for _ in 0..BARS / 2 {
            let mut example = Example::new(piece.mode_fingerprint(), &[]);
            for mode in [false, true] {
                let mut features = Features::new();
                piece.describe_mode(
                    0..piece.bars(),
                    fifths.rem_euclid(12) as usize,
                    mode,
                    &mut features,
                );
                example.offer(&features, mode == minor);
            }
            modes.push(example);
        }
    }
    for _ in 0..BARS {
        let Some(written) = Played::measured(random.one_of(&take.notes)) else { continue };
        let (bar, mut shared) =
            (context.bar_index(written.onset).min(piece.bars() - 1), Features::new());
        piece.describe_bar(bar, &mut shared);
        let mut example = Example::new(fingerprint, &[&shared]);
        for signature in 0..12 {
            let mut features = shared.further();
            piece.describe(bar, signature, &mut features);
            example.offer(&features, written.fifths.rem_euclid(12) as usize == signature);
        }
        examples.push(example);
    }
}
