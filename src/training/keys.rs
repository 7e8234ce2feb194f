//! Fits the cost model of key signatures: to whole scores, their openings, and cuts from them.

use super::arrange::{Texture, arrange};
use super::copyist::{timeline, tones};
use super::random::Random;
use super::sample::{opening, shorten};
use super::sources::Corpus;
use super::take::{Played, Take};
use crate::notation::context::Context;
use crate::notation::costs::Features;
use crate::notation::costs::fit::{Example, Learner};
use crate::notation::pitch::keys;
use crate::notation::pitch::signatures::Piece;

const ROUNDS: usize = 20;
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

/// The bytes of the table.
pub fn fit_signatures(corpus: &Corpus, seed: u64) -> Vec<u8> {
    let (mut learner, random) = (Learner::new(seed, DECAY), &mut Random::new(seed));
    let concerts: Vec<Take> = corpus.concerts.values().map(|takes| takes[0].clone()).collect();
    let sources = [
        (&corpus.keyboard, 0.55),
        (&concerts, 0.1),
        (&corpus.salon, 0.08),
        (&corpus.songs, 0.17),
        (&corpus.hymns, 0.03),
        (&corpus.tunes, 0.07),
    ];
    for round in 0..ROUNDS {
        let mut examples = Vec::new();
        for _ in 0..ROUND_TAKES {
            let source = random.weighted(&sources);
            if let Some(take) = part(random.one_of(source), random) {
                gather(&take, random, &mut examples);
            }
        }
        learner.study(&mut examples, LEARNING_RATE * (1.0 - round as f32 / ROUNDS as f32));
    }
    learner.to_bytes()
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

fn gather(take: &Take, random: &mut Random, examples: &mut Vec<Example>) {
    let tones = tones(take);
    let Some(last) = tones.last() else { return };
    let (performance, timeline) = (take.performance(), timeline(take));
    let context =
        Context { performance: &performance, timeline: &timeline, evidence: None, threads: 1 };
    let passages = keys::passages(&tones);
    let piece = Piece::new(context, &tones, &passages, context.bar_index(last.onset) + 1);
    let fingerprint = piece.fingerprint();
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
