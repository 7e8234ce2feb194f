//! The chance that a reading needs no barring again.
//!
//! It is a logistic regression on a few signs, chiefly on how well the reading agrees with what the
//! networks said before they were told its meter. `examples/calibrate.rs` fits the coefficients.

use super::bars::warps;
use crate::listen::{Answers, Head, classes};
use crate::music::{BarPlace, Meter, Seconds, Time, Timeline};
use crate::rhythm::model::Stroke;
use crate::statistics::mean;

/// Each sign, with its coefficient with the networks and without them.
pub(crate) const SIGNS: [(&str, f32, f32); 18] = [
    ("constant", -0.24, 1.19),
    ("length", -0.28, -0.18),
    ("warped bars", -2.81, -5.93),
    ("cost", -0.16, -0.99),
    ("support for the meter", 0.36, 0.00),
    ("first: downbeats", 0.89, 0.00),
    ("first: downbeats missed", 0.35, 0.00),
    ("second: downbeats", 0.87, 0.00),
    ("second: downbeats missed", -3.89, 0.00),
    ("second: worst stretch", 0.45, 0.00),
    ("second: beats", 2.32, 0.00),
    ("told: downbeats", -2.56, 0.00),
    ("told: place", -4.03, 0.00),
    ("told: worst stretch", 1.45, 0.00),
    ("told: phase", 0.62, 0.00),
    ("meter changes", -0.35, 0.00),
    ("hinted meter", -0.20, 0.73),
    ("hinted bar line", 1.20, 0.26),
];
/// What it adds to the log of the odds that a reading has the bars of its file's header.
const FILE_BARS: f32 = 4.0;
/// A barring with less confidence than this gets a word of doubt.
const SURE: f32 = 0.7;
/// The meter is in doubt if its spellings have less than this share of the votes.
const SURE_SUPPORT: f32 = 0.75;
/// The parts into which a piece is cut to find its worst.
const STRETCHES: usize = 6;

/// What is least sure about a reading's bars, with the hint that would give the likeliest other one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// The bars may be those of this meter.
    Meter(Meter),
    /// A bar may start at this moment.
    Downbeat(Seconds),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Barring {
    /// From 0 to 1.
    pub confidence: f32,
    pub doubt: Option<Doubt>,
    #[cfg(feature = "training")]
    pub signs: Vec<f32>,
}

/// All that speaks for or against a reading.
pub(crate) struct Witnesses<'a> {
    /// The first network, the bar network before it was told the reading's meter, and after.
    pub answers: Option<[&'a Answers; 3]>,
    /// The share of the votes that are for a spelling of its meter, and the likeliest unrelated meter.
    pub support: f32,
    pub rival: Option<Meter>,
    pub meter_hinted: bool,
    pub bar_line_hinted: bool,
    pub has_file_bars: bool,
}

/// `weight` is the reading's, in nats.
pub(crate) fn judge(
    timeline: &Timeline,
    weight: f64,
    strokes: &[Stroke],
    witnesses: &Witnesses<'_>,
) -> Barring {
    let onsets: Vec<(&Stroke, BarPlace)> = (strokes
        .chunk_by(|a, b| timeline.together(a.notes.start, b.notes.start)))
    .map(|chord| (&chord[0], timeline.place(chord[0].notes.start)))
    .collect();
    let bars = &timeline.bars;
    let changes = bars.windows(2).filter(|pair| pair[0].meter != pair[1].meter).count();
    let mut signs = vec![
        1.0,
        (bars.len() as f32 / 16.0).ln(),
        mean(warps(timeline)).sqrt(),
        (weight as f32 / strokes.len() as f32).max(0.1).ln(),
        witnesses.support,
    ];
    signs.extend(witnesses.answers.map_or([0.0; 10], |answers| agreement(&onsets, answers)));
    signs.extend([
        (changes as f32).min(4.0).sqrt(),
        witnesses.meter_hinted.into(),
        witnesses.bar_line_hinted.into(),
    ]);

    let coefficients =
        SIGNS.map(|(_, heard, alone)| if witnesses.answers.is_some() { heard } else { alone });
    let odds = signs.iter().zip(coefficients).map(|(sign, weight)| sign * weight).sum::<f32>()
        + if witnesses.has_file_bars { FILE_BARS } else { 0.0 };
    let confidence = 1.0 / (1.0 + (-odds).exp());
    let unsure_meter = witnesses.answers.is_none() || witnesses.support < SURE_SUPPORT;
    let doubt = (confidence < SURE).then(|| match witnesses.rival.filter(|_| unsure_meter) {
        Some(rival) => Some(Doubt::Meter(rival)),
        None => likeliest_other_downbeat(&onsets, witnesses).map(Doubt::Downbeat),
    });
    Barring {
        confidence,
        doubt: doubt.flatten(),
        #[cfg(feature = "training")]
        signs,
    }
}

fn agreement(onsets: &[(&Stroke, BarPlace)], [first, second, told]: [&Answers; 3]) -> [f32; 10] {
    type Onsets<'a> = &'a [(&'a Stroke, BarPlace)];
    let chance = |answers: &Answers, stroke: &Stroke| {
        answers.probability(stroke.notes.start, Head::Downbeat, 1)
    };
    let downbeats = |answers: &Answers, onsets: Onsets| {
        mean(onsets.iter().filter(|own| own.1.0 == Time::ZERO).map(|own| chance(answers, own.0)))
    };
    // The share of the chances of a downbeat that lie neither on a bar line nor halfway between two.
    let missed = |answers: &Answers, onsets: Onsets| {
        let fits = |&(position, meter): &BarPlace| {
            position == Time::ZERO || (meter.beats() % 2 == 0 && position * 2 == meter.bar_length())
        };
        let sum = |all: bool| -> f32 {
            onsets.iter().filter(|own| all || !fits(&own.1)).map(|own| chance(answers, own.0)).sum()
        };
        sum(false) / sum(true).max(1e-3)
    };
    let own = |answers: &Answers, onsets: Onsets, head: Head, class: fn(Time, Meter) -> usize| {
        let chances = onsets.iter().map(|&(stroke, (position, meter))| {
            answers.probability(stroke.notes.start, head, class(position, meter))
        });
        mean(chances)
    };
    let stretches = || onsets.chunks(onsets.len().div_ceil(STRETCHES).max(24));
    let on_beats = onsets
        .iter()
        .filter(|(_, (position, meter))| *position % meter.beat_length() == Time::ZERO);
    [
        downbeats(first, onsets),
        missed(first, onsets).sqrt(),
        downbeats(second, onsets),
        missed(second, onsets).sqrt(),
        stretches().map(|part| missed(second, part)).fold(0.0, f32::max),
        mean(on_beats.map(|own| second.probability(own.0.notes.start, Head::Phase, 0))),
        downbeats(told, onsets),
        (1.0 - own(told, onsets, Head::Beat, classes::beat)).max(0.0).sqrt(),
        stretches().map(|part| own(told, part, Head::Beat, classes::beat)).fold(1.0, f32::min),
        own(told, onsets, Head::Phase, classes::phase),
    ]
}

/// The moment of the stroke that most sounds like a downbeat, of those that are not written as one.
fn likeliest_other_downbeat(
    onsets: &[(&Stroke, BarPlace)],
    witnesses: &Witnesses<'_>,
) -> Option<Seconds> {
    let chance = |stroke: &Stroke| match witnesses.answers {
        Some(all) => all
            .iter()
            .map(|answers| answers.probability(stroke.notes.start, Head::Downbeat, 1))
            .sum(),
        None => stroke.notes.len() as f32,
    };
    let others = onsets.iter().rev().filter(|own| own.1.0 != Time::ZERO).map(|own| own.0);
    others.max_by(|a, b| chance(a).total_cmp(&chance(b))).map(|stroke| stroke.seconds)
}
